@needs:client=management
Feature: The clock and the calendar

  @id:energa-clock-set @req:ENERGA-clock-set @req:ENERGA-clock-event @changes:clock @changes:settings
  @catches:energa-former-time-is-new-time @catches:energa-event-codes-one-up
  Scenario Outline: The client <way> the clock by <seconds> s, which is more than the limit
    Given the value of "clock-shift-limit" is 60
    And the masks of the clock log record all and report nothing
    When the client <way> the Energa clock by <seconds> s
    Then the clock is <seconds> s from its former time
    And the clock log gains event 1
    And the clock log's new entry ends with the former time

    Examples:
      | way    | seconds |
      | sets   | 90      |
      | sets   | -90     |
      | shifts | 90      |
      | shifts | -90     |

  @id:energa-clock-small-step @req:ENERGA-clock-limit @changes:clock @changes:settings @catches:energa-clock-limit-fixed
  Scenario: A step within the limit is not logged
    Given the value of "clock-shift-limit" is 120
    And the masks of the clock log record all and report nothing
    When the client sets the Energa clock by 90 s
    Then the clock is 90 s from its former time
    And the clock log gains no event 1

  @id:energa-clock-parts @req:ENERGA-clock-parts @catches:energa-local-time-is-utc
  Scenario: The local date and time are the clock's
    Then the local date and the local time are those of the clock

  @id:energa-seasons @req:ENERGA-clock-seasons @needs:factory-settings @changes:clock @changes:data @changes:settings @catches:energa-event-codes-one-up
  Scenario Outline: The clock changes on the last Sunday of <month>
    Given the masks of the standard log record all and report nothing
    When the clock passes <from>:00 on the last Sunday of next <month>
    Then the Energa clock shows <to>:00
    And the standard log gains event <event>

    @req:ENERGA-events-standard-21
    Examples:
      | month | from | to | event |
      | March | 2    | 3  | 21    |

    @req:ENERGA-events-standard-22
    Examples:
      | month   | from | to | event |
      | October | 3    | 2  | 22    |

  @changes:settings
  Rule: The calendar gives each hour its zone

    Background:
      Given the script selectors 1 to 4 give the zones 1 to 4, and there is no special day

    @id:energa-calendar-largest @req:ENERGA-calendar-size @req:ENERGA-calendar-zones @changes:clock @changes:data
    @catches:energa-calendar-of-4-seasons @catches:energa-calendar-stays-in-first-season
    Scenario: The largest calendar
      Then the meter takes and activates a calendar of 12 seasons, 12 weeks, and 24 days that change zone every hour
      And the active calendar has all of them
      And in each month of next year, a weekday and a Sunday have the zone of their day and hour

    @id:energa-calendar-activation @req:ENERGA-calendar-activation @catches:energa-calendar-active-at-once
    Scenario: The passive calendar waits for its time
      Given zone 1 is in force
      When the client writes a passive calendar with zone 3, to be activated in 60 s
      And 50 s pass
      Then the active zone is 1
      When 20 s pass
      Then the active zone is 3

    @id:energa-special-days @req:ENERGA-calendar-special-days @changes:clock @changes:data @catches:energa-calendar-reads-20-special-days
    Scenario: The thirtieth special day counts
      Given each day has zone 1, and another day profile has zone 2
      When the client gives that profile to 30 special days, every other day from tomorrow
      Then the last of them has zone 2, and the day after it zone 1
