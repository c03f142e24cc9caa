@needs:link=dlms
Feature: Which meter this is
  A head end learns the meter's kind from its system title or from its logical device name.

  @id:idis-device-name @req:IDIS-6.1.2-a @req:IDIS-6.1-a @needs:client=public @catches:device-name-is-serial-number
  Scenario: The logical device name has the IDIS form
    When the public client reads the logical device name
    Then it has 3 letters, 3 digits of device type, 2 of function type and 8 characters of serial number

  @id:idis-sap-assignment @req:IDIS-6.1-a @needs:client=public @catches:sap-assignment-is-empty
  Scenario: The SAP assignment names the logical device
    When the public client reads the logical device name
    Then the SAP assignment gives the public client that name at address 1

  @id:idis-title-and-name @req:IDIS-6.1.1-a @req:IDIS-6.1.2-b @needs:client=management @needs:client=public
  @catches:device-name-has-no-function-type
  Scenario: The system title and the logical device name agree
    When the management client reads the system title
    And the public client reads the logical device name
    Then both give the same manufacturer, device type, function type and serial number

  @id:idis-device-type @req:IDIS-6.1.1-b @needs:client=management @catches:title-of-package-1
  Scenario Outline: The device type of a meter with <phases> is <type>
    When the management client reads the system title
    Then its device type is <type>

    @needs:phases=1
    Examples:
      | phases    | type |
      | one phase | 102  |

    @needs:phases=3
    Examples:
      | phases       | type |
      | three phases | 103  |

  @id:idis-function-type @req:IDIS-6.1.1-c @needs:client=management @catches:function-type-bits-reversed
  Scenario: The function type shows the declared extensions
    Given the extensions are declared
    When the management client reads the system title
    Then its function type has bit 0 for D, bit 1 for L and bit 2 for M, and bit 3 is 0
