@needs:link=han
Feature: The serial line of the HAN port

  Background:
    Given the HAN port answers with the lab's line settings

  @id:han-one-stop-bit @req:HAN-4.3-a @needs:han-edition!=2017 @catches:han-needs-two-stop-bits
  Scenario: One stop bit is enough
    Given the HAN port has the edition of 2020 or a later one
    When the HAN client sends a read with 1 stop bit
    Then the HAN port answers it

  @id:han-default-speed @req:HAN-4.3-c @needs:factory-settings @catches:han-default-speed-19200
  Scenario: A new meter runs at 9600 bit/s
    When the HAN client sends a read at 9600 bit/s
    Then the HAN port answers it

  @id:han-speed @req:HAN-4.3-d @needs:han-speeds=9600 @needs:han-speeds=19200 @needs:client=management,secure-general @changes:settings
  @catches:han-speed-not-applied
  Scenario: The speed can be set to 19200 bit/s, and to 9600
    When the speed of the HAN port is set to 19200 bit/s over DLMS
    And the HAN client sends a read at 19200 bit/s
    Then the HAN port answers it
    When the speed of the HAN port is set to 9600 bit/s over DLMS
    And the HAN client sends a read at 9600 bit/s
    Then the HAN port answers it
