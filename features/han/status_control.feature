@needs:link=han
Feature: The status control of the HAN port
  Register 0x0009 tells a master what has changed, so that it need not read more.

  @id:han-status-version @req:HAN-5.3-e @needs:connection=direct,transformer
  @catches:han-version-never-raised @catches:han-status-bytes-swapped
  Scenario: The version is that of the declared edition
    Then bits 4 and 5 of the status control show the declared edition:
      | edition | version |
      | 2017    | 0       |
      | 2020    | 1       |
      | 2024    | 2       |

  @id:han-status-meter-type @req:EREDES-R125 @needs:han-edition!=2017,2020 @needs:connection=direct,transformer
  @catches:han-version-never-raised @catches:han-status-without-meter-type
  Scenario: Since 2024 the version has three bits, and the top bit tells BTE from BTN
    Then bits 4 to 6 of the status control are 2
    And bit 7 of the status control is 1 on a BTE meter, and 0 on a BTN meter

  Rule: The entries counter follows the load profile

    @id:han-entries-counter-at-rest @req:HAN-5.3-a @catches:han-entries-counter-counts-requests
    Scenario: It stands still between two entries
      When the HAN client reads the status control 3 times while the load profile gains no entry
      Then the entries counter is the same each time

    @id:han-entries-counter @req:HAN-5.3-a @needs:client=management,secure-general @changes:clock @changes:data
    @catches:han-entries-counter-stuck
    Scenario: It rises with each entry
      When the meter's clock is run over the end of a capture period 2 times
      Then the entries counter rose by one each time

    @id:han-entries-counter-overflow @req:HAN-5.3-b @needs:client=management,secure-general @changes:clock @changes:data
    @catches:han-entries-counter-stops-at-255
    Scenario: It goes from 255 to 0
      When the meter's clock is run over the ends of capture periods until the entries counter has passed 255
      Then the entries counter rose by one each time
      And the entries counter went from 255 to 0

  @needs:client=management,secure-general @changes:settings
  Rule: Two pairs of bits follow the meter's configuration

    @id:han-reset-counter @req:HAN-5.3-c @changes:data @catches:han-reset-counter-stuck @catches:han-reset-counter-stops-at-3
    Scenario: The reset counter rises with each change of the measurements, and goes from 3 to 0
      When the load profile's measurements are changed 4 times over DLMS
      Then the reset counter rose by one each time, and from 3 to 0

    # The period limits the power to what is in force already.
    @id:han-demand-status @req:HAN-5.3-d @req:HAN-5.1.3.2 @needs:connection=direct @changes:supply
    @catches:han-status-without-demand-period @catches:han-demand-period-without-kind
    Scenario Outline: A <kind> period shows as <status>
      Given a demand management period of kind <status> is running
      Then bits 2 and 3 of the status control are <status>
      And 0x0013 has the value that DLMS gives
      And 0x0014 has the value that DLMS gives

      Examples:
        | kind         | status |
        | non-critical | 1      |
        | critical     | 2      |
