@needs:link=dlms @needs:client=management @needs:object-codes=calendar,tariff-scripts @changes:settings
Feature: Time of use
  In the full calendar, season s starts on the 1st of month s and has week s + 2. Week w has day w from Monday to
  Friday, and day 13 - w at the weekend. Day d starts with tariff d, and goes on to the next every two hours; after 8
  comes 1.

  @id:holley-calendar-size @req:HOLLEY-5.2.4-b @needs:script-codes=t1,t2,t3,t4,t5,t6,t7,t8
  @catches:calendar-of-9-seasons @catches:calendar-of-11-weeks @catches:calendar-of-11-days
  @catches:calendar-of-11-switches @catches:calendar-drops-fifth-switch
  Scenario: The meter takes a calendar of the full size
    Given a calendar of 10 seasons, 12 weeks and 12 days, each with 12 spans, over 8 tariffs
    When the head end writes it as the passive calendar
    Then the meter takes it, and reads it back

  @needs:stimulus=load @needs:stimulus=reactive-load @changes:clock @changes:data
  Rule: The active calendar decides the tariff

    Background:
      Given the power limit is off, if the declaration names its switch
      And the meter carries 6000 W and 0 var

    @id:holley-calendar-followed @req:HOLLEY-5.2.4-a @req:HOLLEY-5.2.4-b @needs:script-codes=t1,t2,t3,t4,t5,t6,t7,t8
    @catches:week-starts-on-sunday @catches:season-starts-a-day-late @catches:rates-end-at-4
    Scenario: The last season, week, day and span are followed like the first
      Given a calendar of 10 seasons, 12 weeks and 12 days, each with 12 spans, over 8 tariffs
      And it is the active calendar
      Then from each of these times, energy is counted in its tariff
        | time             | weekday  | season | week | day | span | tariff |
        | 2031-01-06 02:00 | Monday   | 1      | 3    | 3   | 2    | 4      |
        | 2031-01-10 04:00 | Friday   | 1      | 3    | 3   | 3    | 5      |
        | 2031-01-11 02:00 | Saturday | 1      | 3    | 10  | 2    | 3      |
        | 2031-09-01 04:00 | Monday   | 9      | 11   | 11  | 3    | 5      |
        | 2031-10-06 20:00 | Monday   | 10     | 12   | 12  | 11   | 6      |
        | 2031-10-06 22:00 | Monday   | 10     | 12   | 12  | 12   | 7      |
        | 2031-10-11 00:00 | Saturday | 10     | 12   | 1   | 1    | 1      |
        | 2031-10-11 14:00 | Saturday | 10     | 12   | 1   | 8    | 8      |
        | 2031-12-01 12:00 | Monday   | 10     | 12   | 12  | 7    | 2      |

    @id:holley-calendar-passive @req:HOLLEY-5.2.4-d @needs:script-codes=t2,t3 @catches:passive-calendar-acts-at-once
    @catches:activation-copies-name-alone
    Scenario: The passive calendar waits for its activation
      Given the meter has been put into tariff 2
      When the passive calendar has been given tariff 3 alone
      And the clock is about to reach 09:00 today
      And the clock has run past that time
      Then energy is counted in tariff 2
      When the head end activates the passive calendar
      And the clock is about to reach 09:00 today
      And the clock has run past that time
      Then energy is counted in tariff 3

    @id:holley-tariff-without-time @req:HOLLEY-5.2.4-c @needs:script-codes=t3 @needs:stimulus=mains
    @needs:stimulus=power-reserve @catches:invalid-clock-keeps-tariff
    Scenario: Tariff 1 counts while the time is invalid
      Given the meter has been put into tariff 3
      And energy is counted in tariff 3
      When a power cut has outlasted the clock's reserve
      Then energy is counted in tariff 1
