@needs:link=dlms @needs:client=management @changes:settings @changes:clock @changes:data
Feature: Remote tariff programming
  The calendar below is as large as 6.2.1 says that a meter must take. A tariff is active if the active mask enables the
  registers of that rate and of no other. In 2010, 4 January, 5 April, 5 July and 4 October are Mondays.

  Background:
    Given the meter's calendars are saved, and it has no special days
    And a calendar "FOURRATE" has these day profiles, with the tariff from each time on:
      | day profile | 00:00 | 06:00 | 09:30 | 12:00 | 22:15 |
      | 1           | 2     | 3     | 4     | 1     | 3     |
      | 2           | 3     | 4     | 1     | 2     | 4     |
      | 3           | 4     | 1     | 2     | 3     | 1     |
      | 4           | 1     | 2     | 3     | 4     | 2     |
    And it has these seasons, with the day profile for each day of the week:
      | season | from  | Mon | Tue | Wed | Thu | Fri | Sat | Sun |
      | 1      | 01-04 | 1   | 2   | 3   | 1   | 2   | 3   | 4   |
      | 2      | 04-05 | 2   | 2   | 2   | 2   | 2   | 2   | 1   |
      | 3      | 07-05 | 3   | 3   | 3   | 3   | 3   | 3   | 2   |
      | 4      | 10-04 | 4   | 4   | 4   | 4   | 4   | 4   | 3   |

  @id:idis-calendar-size @req:IDIS-6.2.1-b @req:IDIS-6.2.1-c @req:IDIS-6.2.1-d @req:IDIS-6.2.1-e @req:IDIS-6.2.1-f
  @catches:calendar-name-cut-to-6 @catches:calendar-takes-2-seasons @catches:calendar-takes-2-weeks
  @catches:calendar-takes-3-days @catches:calendar-drops-fifth-switch
  Scenario: The meter takes 4 seasons, 4 weeks, 4 days of 5 switching times, and a name of 8 octets
    When the client writes that calendar to the passive side
    Then the meter carries out that change of the calendar
    And the meter's passive calendar reads as that calendar

  @id:idis-calendar-passive @req:IDIS-6.2.1-h @catches:passive-calendar-acts-at-once
  Scenario: The passive calendar has no effect
    Given the active calendar has tariff 4 from 00:00 and from 12:00
    When that calendar has been written to the passive side
    And the clock runs over 2010-01-04 12:00 by itself
    Then tariff 4 is active for energy
    And the active calendar still has the name "PLAIN"

  @id:idis-calendar-programmed-event @req:IDIS-10-e19 @needs:optional-events=passive-calendar-programmed
  @catches:calendar-logs-nothing
  Scenario: Programming the passive calendar is logged
    Given the bench watches the standard log
    When that calendar has been written to the passive side
    Then the standard log gains event 19

  @id:idis-calendar-activate-now @req:IDIS-6.2.1-j @req:IDIS-10-e9 @catches:activation-copies-name-alone
  @catches:calendar-logs-nothing
  Scenario: The method activates the passive calendar
    Given the active calendar has tariff 4 from 00:00 and from 12:00
    And that calendar has been written to the passive side
    And the bench watches the standard log
    When the client invokes the activation of the passive calendar
    Then the meter carries out that change of the calendar
    And the meter's active calendar reads as that calendar
    And the standard log gains event 9
    When the clock runs over 2010-01-04 12:00 by itself
    Then tariff 1 is active for energy

  @id:idis-calendar-activate-later @req:IDIS-6.2.1-i @req:IDIS-10-e9 @catches:activation-time-ignored
  @catches:activation-time-acts-at-once
  Scenario: The passive calendar is activated at its time
    Given the active calendar has tariff 4 from 00:00 and from 12:00
    And the clock has been set to 2010-01-03 10:00
    And that calendar has been written to the passive side
    And the bench watches the standard log
    When the client sets the calendar's activation time to 2010-01-04 00:00
    Then the meter carries out that change of the calendar
    When the clock runs over 2010-01-03 23:58 by itself
    Then the active calendar still has the name "PLAIN"
    When the clock runs over 2010-01-04 00:00 by itself
    Then the standard log gains event 9
    And the meter's active calendar reads as that calendar
    When the clock runs over 2010-01-04 12:00 by itself
    Then tariff 1 is active for energy

  @id:idis-tariff-switching-times @req:IDIS-6.2-a @req:IDIS-6.2.1-f @catches:switching-on-full-hours-only
  @catches:switching-in-utc
  Scenario: The tariff changes at each switching time, and not before
    Given that calendar is the active one
    Then as the clock runs over each of these times, that tariff becomes active:
      | time             | tariff |
      | 2010-01-04 00:00 | 2      |
      | 2010-01-04 05:59 | 2      |
      | 2010-01-04 06:00 | 3      |
      | 2010-01-04 09:29 | 3      |
      | 2010-01-04 09:30 | 4      |
      | 2010-01-04 12:00 | 1      |
      | 2010-01-04 22:14 | 1      |
      | 2010-01-04 22:15 | 3      |

  @id:idis-tariff-weekdays @req:IDIS-6.2-b @req:IDIS-6.2.1-e @catches:week-starts-on-sunday
  Scenario: Each day of the week has its day profile
    Given that calendar is the active one
    Then as the clock runs over each of these times, that tariff becomes active:
      | time             | tariff |
      | 2010-01-04 12:00 | 1      |
      | 2010-01-05 12:00 | 2      |
      | 2010-01-06 12:00 | 3      |
      | 2010-01-07 12:00 | 1      |
      | 2010-01-08 12:00 | 2      |
      | 2010-01-09 12:00 | 3      |
      | 2010-01-10 12:00 | 4      |

  @id:idis-tariff-seasons @req:IDIS-6.2-b @req:IDIS-6.2.1-c @catches:season-starts-a-day-late
  @catches:first-season-from-new-year
  Scenario: Each season holds from its first day until the next one, and the last into the new year
    Given that calendar is the active one
    Then as the clock runs over each of these times, that tariff becomes active:
      | time             | tariff |
      | 2010-04-04 12:00 | 4      |
      | 2010-04-05 12:00 | 2      |
      | 2010-07-04 12:00 | 1      |
      | 2010-07-05 12:00 | 3      |
      | 2010-10-03 12:00 | 2      |
      | 2010-10-04 12:00 | 4      |
      | 2011-01-02 12:00 | 3      |
      | 2011-01-03 12:00 | 4      |
      | 2011-01-04 12:00 | 2      |

  @id:idis-tariff-special-days @req:IDIS-6.2-c @catches:special-days-ignored @catches:special-day-year-ignored
  @catches:yearly-special-day-ignored
  Scenario: A special day has the day profile of its entry
    Given that calendar is the active one
    When the client writes these special days:
      | date        | day profile |
      | 2010-05-13  | 4           |
      | every 05-20 | 3           |
    Then the meter carries out that change of the calendar
    And as the clock runs over each of these times, that tariff becomes active:
      | time             | tariff |
      | 2010-05-12 12:00 | 2      |
      | 2010-05-13 12:00 | 4      |
      | 2010-05-14 12:00 | 2      |
      | 2010-05-20 12:00 | 3      |
      | 2011-05-13 12:00 | 2      |
      | 2011-05-20 12:00 | 3      |

  @id:idis-tariff-special-day-methods @req:IDIS-6.2-c @catches:special-day-deleted-by-position
  Scenario: Special days that are inserted and deleted one by one
    Given that calendar is the active one
    When the client inserts 2010-05-13 with day profile 4 as special day 2
    And the client inserts 2010-05-14 with day profile 3 as special day 1
    And the client deletes special day 2
    Then the special days table has the indices 1
    And as the clock runs over each of these times, that tariff becomes active:
      | time             | tariff |
      | 2010-05-13 12:00 | 2      |
      | 2010-05-14 12:00 | 3      |

  @id:idis-tariff-masks @req:IDIS-6.2.2-b @req:IDIS-6.2.3-a @req:IDIS-6.2.3-b @req:IDIS-6.2.4
  @catches:demand-mask-lags @catches:active-tariff-shows-number @catches:masks-shifted-by-one
  Scenario Outline: Script <tariff> activates the registers of its tariff
    Given that calendar is the active one
    When the clock runs over 2010-01-04 <before> by itself
    And the clock runs over 2010-01-04 <time> by itself
    Then tariff <tariff> is active for energy
    And tariff <tariff> is active for maximum demand
    And the currently active energy tariff has 1 to 8 octets, and is the name of that mask

    Examples:
      | tariff | before | time  |
      | 1      | 09:30  | 12:00 |
      | 2      | 22:15  | 00:00 |
      | 3      | 00:00  | 06:00 |
      | 4      | 06:00  | 09:30 |

  @id:idis-tariff-registers @req:IDIS-6.2-d @req:IDIS-6.2.2-b @needs:stimulus=load @needs:stimulus=reactive-load
  @catches:mask-changes-no-rate
  Scenario Outline: <energy> is counted at the rate of the active tariff
    Given that calendar is the active one
    And the meter measures <watts> W and <var> var
    Then in each of these tariffs, its own rate of <total> counts and the others stand still:
      | time             | tariff |
      | 2010-01-04 00:00 | 2      |
      | 2010-01-04 06:00 | 3      |
      | 2010-01-04 09:30 | 4      |
      | 2010-01-04 12:00 | 1      |

    Examples:
      | energy | total         | watts | var   |
      | A+     | 1-0:1.8.0.255 | 3000  | 0     |
      | A-     | 1-0:2.8.0.255 | -3000 | 0     |
      | R+     | 1-0:3.8.0.255 | 3000  | 2000  |
      | R-     | 1-0:4.8.0.255 | 3000  | -2000 |

  @id:idis-tariff-default @req:IDIS-6.2.2.1 @needs:stimulus=mains @needs:stimulus=power-reserve
  @catches:invalid-clock-keeps-tariff @catches:clock-stays-invalid
  Scenario: Tariff 1 is active while the clock is invalid
    Given the active calendar has tariff 3 from 00:00 and from 12:00
    When the clock runs over 2010-01-04 12:00 by itself
    Then tariff 3 is active for energy
    When the clock has lost its time in a power cut
    Then tariff 1 is active for energy
    When the clock runs over 2010-01-05 12:00 by itself
    Then tariff 3 is active for energy
