@needs:link=dlms @needs:client=management @changes:clock @changes:data
Feature: The real-time clock

  @id:holley-leap-year @req:HOLLEY-5.2.3-a @catches:february-always-has-28-days
  Scenario: February has 29 days in a leap year, and 28 in another
    When the meter's clock runs into 2032-02-29 00:00
    Then the meter's clock has just passed 2032-02-29 00:00
    When the meter's clock runs into 2031-03-01 00:00
    Then the meter's clock has just passed 2031-03-01 00:00

  @id:holley-summer-time @req:HOLLEY-5.1-dst @req:HOLLEY-5.2.3-d @catches:season-changes-an-hour-late
  @catches:clock-status-without-summer
  Scenario: The clock changes its season by the rule that it is given
    Given daylight saving of 60 minutes is enabled from 04-10 02:00 to 09-20 03:00
    When the meter's clock runs into 2031-04-10 02:00
    Then the meter's clock has just passed 2031-04-10 03:00
    And the clock's status has one of the bits 7
    When the meter's clock runs into 2031-09-20 03:00 of summer time
    Then the meter's clock has just passed 2031-09-20 02:00
    And the clock's status has none of the bits 7

  @id:holley-summer-time-disabled @req:HOLLEY-5.1-dst @catches:daylight-saving-always-enabled
  Scenario: Daylight saving can be disabled
    Given daylight saving of 60 minutes is disabled from 04-10 02:00 to 09-20 03:00
    When the meter's clock runs into 2031-04-10 02:00
    Then the meter's clock has just passed 2031-04-10 02:00

  @id:holley-clock-status @req:HOLLEY-5.2.3-d @needs:stimulus=mains @needs:stimulus=power-reserve
  @catches:clock-status-never-invalid @catches:clock-stays-invalid
  Scenario: The status shows a time that is invalid or doubtful, until the clock is set
    When a power cut has outlasted the clock's reserve
    Then the clock's status has one of the bits 0, 1
    When the meter's clock runs into 2031-01-15 12:00
    Then the clock's status has none of the bits 0, 1, 3
