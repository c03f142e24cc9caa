@needs:link=dlms @needs:client=management
Feature: The clock
  A deviation is UTC minus local time. Central European time is the zone of the text's examples: time zone -60, with
  daylight saving from 02:00 on the last Sunday of March to 03:00 on the last Sunday of October.

  @id:idis-clock-deviation @req:IDIS-6.6.1.1-b @catches:deviation-sign-reversed @catches:deviation-not-specified
  Scenario: The present deviation follows from the time zone
    Then the clock's deviation is its time zone, less the offset if daylight saving is active

  @changes:clock @changes:data
  Rule: The forms of table 4 set the clock

    @id:idis-clock-local-time @req:IDIS-6.6.1-a @req:IDIS-6.6.1-b @req:IDIS-6.6.1.1-a @req:IDIS-6.6.1.1-b
    @catches:clock-needs-deviation @catches:written-time-taken-as-utc @catches:deviation-sign-reversed
    Scenario Outline: The local time alone, in <season>
      Given the clock keeps Central European time
      When the client writes the time <time> with deviation 0x8000 and status 0xFF
      Then the meter takes that time
      And the clock reads <time> with deviation <deviation>
      And the clock's time zone is -60

      @catches:time-zone-includes-summer @catches:deviation-without-summer
      Examples: Ljubljana, as in 6.6.1.1
        | season | time             | deviation |
        | summer | 2010-07-13 15:00 | -120      |

      Examples:
        | season | time             | deviation |
        | winter | 2010-01-13 15:00 | -60       |

    @id:idis-clock-other-zone @req:IDIS-6.6.1.1-b @catches:time-zone-is-fixed
    Scenario Outline: The deviation in time zone <zone>
      Given the clock has time zone <zone> and the daylight saving of Central Europe
      When the client writes the time 2010-07-13 15:00 with deviation 0x8000 and status 0xFF
      Then the meter takes that time
      And the clock reads 2010-07-13 15:00 with deviation <deviation>

      Examples:
        | zone | deviation |
        | 0    | -60       |
        | -180 | -240      |

    @id:idis-clock-with-status @req:IDIS-6.6.1-c @needs:clock-forms=status @catches:written-status-ignored
    Scenario Outline: Status <status> tells the season in the repeated hour
      Given the clock keeps Central European time
      And the clock has been set to <before>
      When the client writes the time 2010-10-31 02:30 with deviation 0x8000 and status <status>
      Then the meter takes that time
      And the clock reads 2010-10-31 02:30 with deviation <deviation>

      Examples:
        | status | before           | deviation |
        | 0x80   | 2010-10-31 05:00 | -120      |
        | 0x00   | 2010-10-31 01:00 | -60       |

    @id:idis-clock-with-deviation @req:IDIS-6.6.1-d @needs:clock-forms=deviation @catches:written-deviation-ignored
    Scenario Outline: The time of <place> is turned into the meter's own
      Given the clock keeps Central European time
      When the client writes the time 2010-07-13 <time> with deviation <deviation> and status 0x00
      Then the meter takes that time
      And the clock reads 2010-07-13 15:00 with deviation -120

      Examples:
        | place     | time  | deviation |
        | Greenwich | 13:00 | 0         |
        | the west  | 08:00 | 300       |
        | the east  | 18:30 | -330      |

    @id:idis-clock-ignored-fields @req:IDIS-6.6.1-e
    Scenario Outline: Day of the week <weekday> and hundredths <hundredths> are ignored
      When the client writes the time 2010-07-13 15:00 with day of the week <weekday> and hundredths <hundredths>
      Then the meter takes that time
      And the clock reads 2010-07-13 15:00
      And the clock's day of the week is 2, or is not specified

      @catches:written-weekday-checked
      Examples:
        | weekday | hundredths |
        | 5       | 0          |
        | 0xFF    | 0          |

      @catches:written-hundredths-checked
      Examples:
        | weekday | hundredths |
        | 2       | 0xFF       |
        | 2       | 99         |

  @changes:clock @changes:settings @changes:data
  Rule: The shift limit tells a correction from an adjustment

    @id:idis-clock-below-limit @req:IDIS-6.6.1-f @catches:small-step-ignored
    Scenario Outline: A step of <step> s under a limit of <limit> s has no event
      Given the clock's shift limit is <limit> s
      And the clock has been set to 2010-07-13 15:05
      And the bench watches the standard log
      When the client moves the clock by <step> s
      Then the clock has moved by that much
      And the standard log gains no event 4, 5

      @catches:every-step-logged
      Examples:
        | limit | step |
        | 60    | 59   |
        | 60    | -50  |

      @catches:shift-limit-is-fixed
      Examples:
        | limit | step |
        | 120   | 90   |

    @id:idis-clock-at-limit @req:IDIS-6.6.1-g @req:IDIS-10-e4 @catches:adjustment-events-have-new-time
    Scenario Outline: A step of <step> s at a limit of <limit> s has both events
      Given the clock's shift limit is <limit> s
      And the clock has been set to 2010-07-13 15:05
      And the bench watches the standard log
      When the client moves the clock by <step> s
      Then the clock has moved by that much
      And the standard log gains events 4, 5 in that order
      And event 4 has the time before that step, and event 5 the time after it

      Examples:
        | limit | step |
        | 60    | 70   |

      @catches:limit-itself-not-logged @catches:step-back-not-logged
      Examples:
        | limit | step |
        | 60    | -60  |

      @catches:shift-limit-is-fixed
      Examples:
        | limit | step |
        | 30    | 40   |

  @changes:clock @changes:settings @changes:data
  Rule: The clock changes its season by itself

    Background:
      Given the clock keeps Central European time

    @id:idis-clock-summer-begins @req:IDIS-6.6.1.1-b @req:IDIS-10-e3
    @catches:season-event-has-new-time @catches:season-changes-an-hour-late
    Scenario: Daylight saving begins
      Given the clock has been set to 2004-03-28 01:50
      And the bench watches the standard log
      When the clock runs over 2004-03-28 02:00 winter by itself
      Then the clock reads 2004-03-28 03:00 with deviation -120
      And the standard log gains event 3
      And event 3 of the standard log has the time 2004-03-28 02:00

    @id:idis-clock-summer-ends @req:IDIS-6.6.1.1-b @req:IDIS-10-e3 @catches:season-event-has-new-time
    Scenario: Daylight saving ends
      Given the clock has been set to 2004-10-31 01:55
      And the bench watches the standard log
      And the clock has been hurried on to 2004-10-31 02:59:50 summer
      When 12 s have passed on the clock
      Then the clock reads 2004-10-31 02:00 with deviation -60
      And the standard log gains event 3
      And event 3 of the standard log has the time 2004-10-31 03:00

    @id:idis-clock-set-over-season @req:IDIS-10-e3 @catches:season-event-for-any-change
    Scenario: Setting the clock into the other season is no regular change
      Given the clock has been set to 2004-03-28 01:00
      And the bench watches the standard log
      When the clock has been set to 2004-03-28 04:00
      Then the clock reads 2004-03-28 04:00 with deviation -120
      And the standard log gains no event 3

    @id:idis-clock-power-cut-over-season @req:IDIS-10-e3 @needs:stimulus=mains @catches:season-event-for-any-change
    Scenario: A change of season in a power cut has no event
      Given the clock has been set to 2004-03-28 01:50
      And the bench watches the standard log
      And the clock has been set to 2004-03-28 01:59:20
      When the clock runs on through a power cut of 80 s
      Then the standard log gains events 1, 2 in that order
      And the standard log gains no event 3

  @changes:clock @changes:data
  Rule: A clock can lose its time

    @id:idis-clock-invalid-event @req:IDIS-10-e6 @needs:stimulus=mains @needs:stimulus=power-reserve
    @catches:lost-time-not-logged
    Scenario: An exhausted reserve is logged at the power-up
      Given the bench watches the standard log
      When the clock has lost its time in a power cut
      Then the standard log gains event 6
