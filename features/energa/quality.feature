@needs:client=management @changes:settings
Feature: Voltage quality and outages
  On a three-phase meter a case with the stimulus voltage-l1 also uses voltage-l2 and voltage-l3.

  @needs:stimulus=voltage-l1
  Rule: Sags and swells are counted and logged

    Background:
      Given the voltage limits are the usual ones around 230 V, each with a time of 10 s
      And the masks of the voltage log record all and report nothing
      And the bench notes the counters of voltage and outages

    # The table leaves its second event without a number. So the numbers count on from 1, or are one less from there on.
    @id:energa-sags @req:ENERGA-sags-counters @req:ENERGA-events-voltage @catches:energa-event-codes-one-up @catches:energa-sags-counted-twice
    Scenario Outline: <volts> V is a case of <kind>
      When each phase in turn has <volts> V for 20 s
      Then the <kind>-count of each phase has risen by 1
      And the voltage log gains, phase by phase, <counted> or, as printed, <printed>
      And the voltage log gains, phase by phase, 13, 14, 15 or, as printed, 12, 13, 14
      Given the bench notes the counters of voltage and outages
      When all phases together have <volts> V for 20 s
      Then the <kind>-count of all phases has risen by 1 or more

      Examples:
        | kind  | volts | counted | printed |
        | sag-1 | 200   | 1, 2, 3 | 1, 2    |

      @catches:energa-voltage-returns-one-down
      Examples:
        | kind       | volts | counted    | printed   |
        | sag-2      | 175   | 4, 5, 6    | 3, 4, 5   |
        | no-voltage | 105   | 7, 8, 9    | 6, 7, 8   |
        | swell      | 260   | 10, 11, 12 | 9, 10, 11 |

    @id:energa-sags-within @req:ENERGA-sags-thresholds @catches:energa-voltage-limits-halved
    Scenario Outline: <volts> V is no case of <kind>
      When each phase in turn has <volts> V for 20 s
      Then the <kind>-count of each phase has risen by 0

      Examples:
        | kind       | volts |
        | sag-1      | 212   |
        | sag-2      | 190   |
        | no-voltage | 125   |
        | swell      | 248   |

    @id:energa-sags-rated @req:ENERGA-sags-thresholds @catches:energa-rated-voltage-fixed
    Scenario: The thresholds follow the rated voltage
      Given the value of "rated-voltage" is 240
      When each phase in turn has 211 V for 20 s
      Then the sag-1-count of each phase has risen by 1

    @id:energa-sags-time @req:ENERGA-sags-time @catches:energa-voltage-times-ignored
    Scenario Outline: <volts> V for less than its time is no case of <kind>
      When each phase in turn has <volts> V for 5 s
      Then the <kind>-count of each phase has risen by 0

      Examples:
        | kind       | volts |
        | sag-1      | 200   |
        | sag-2      | 175   |
        | no-voltage | 105   |
        | swell      | 260   |

    @id:energa-no-voltage-total @req:ENERGA-sags-total @catches:energa-no-voltage-time-not-summed
    Scenario: The time below 50 % adds up
      Given the value of "no-voltage-time" is 2
      When the lab holds voltage-l1 at 105 for 40 s
      And the lab holds voltage-l1 at 105 for 30 s
      Then no-voltage-total has gained 70 s, within 5 s

  Rule: An outage that lasts as long as its threshold is a long one

    Background:
      Given the value of "long-failure-threshold" is 60
      And the masks of the outage log record all and report nothing
      And the bench notes the counters of voltage and outages

    @id:energa-outage-all @req:ENERGA-outages-long @req:ENERGA-events-outage @needs:stimulus=mains @catches:energa-event-codes-one-up @catches:energa-outage-threshold-fixed
    Scenario: An outage of all phases
      When the lab holds mains at off for 90 s
      Then the long-failures of all phases has risen by 1
      And long-failure-time-all has gained or become 90 s, within 5 s
      And the outage log gains events 1, 5 in that order

    @id:energa-outage-phase @req:ENERGA-outages-long @req:ENERGA-events-outage @needs:phases=3 @catches:energa-event-codes-one-up @catches:energa-outage-threshold-fixed
    Scenario Outline: An outage of L<phase>
      When the lab holds voltage-l<phase> at off for 90 s
      Then the long-failures of L<phase> has risen by 1
      And the long-failures of all phases has risen by 0
      And long-failure-time-l<phase> has gained or become 90 s, within 5 s
      And the outage log gains events <out>, <back> in that order

      @needs:stimulus=voltage-l1
      Examples:
        | phase | out | back |
        | 1     | 2   | 6    |

      @needs:stimulus=voltage-l2
      Examples:
        | phase | out | back |
        | 2     | 3   | 7    |

      @needs:stimulus=voltage-l3
      Examples:
        | phase | out | back |
        | 3     | 4   | 8    |

    @id:energa-outage-short @req:ENERGA-outages-long @needs:stimulus=mains @catches:energa-every-outage-is-long
    Scenario: A shorter outage is not counted
      When the lab holds mains at off for 40 s
      Then the long-failures of all phases has risen by 0

    @id:energa-outage-level @req:ENERGA-outages-level @needs:phases=3 @needs:stimulus=voltage-l2 @catches:energa-outage-below-half
    Scenario: 5 % of the rated voltage is no outage
      When the lab holds voltage-l2 at 12 for 90 s
      Then the outage log gains no event 3

  @needs:soak
  Rule: The indices W1 to W4 are those of a week

    Background:
      Given each power quality index has the threshold 0.05
      And the masks of the power quality log record all and report nothing

    @id:energa-quality-index @req:ENERGA-quality-indices @req:ENERGA-events-quality @catches:energa-event-codes-one-up @catches:energa-quality-index-unscaled
    Scenario Outline: A week of <stimulus> at <level> raises W<index>
      When the lab holds <stimulus> at <level>
      And 8 days pass for the meter
      Then a weekly entry of the last 8 days has W<index> above 0.05
      And the power quality log gains event <index>

      @needs:stimulus=voltage-l1
      Examples:
        | index | stimulus   | level |
        | 1     | voltage-l1 | 190   |

      @needs:stimulus=harmonics
      Examples:
        | index | stimulus  | level |
        | 2     | harmonics | 20    |

      @needs:phases=3 @needs:stimulus=voltage-l2
      Examples:
        | index | stimulus   | level |
        | 3     | voltage-l2 | 150   |

      @needs:stimulus=flicker
      Examples:
        | index | stimulus | level |
        | 4     | flicker  | 5     |

    @id:energa-quality-clean @req:ENERGA-events-quality @catches:energa-quality-event-every-week
    Scenario: Two weeks of clean supply raise no event
      When 8 days pass for the meter
      Given the bench watches the power quality log
      When 8 days pass for the meter
      Given the weekly entries of the last 8 days have no index above 0.05
      Then the power quality log gains no event 1, 2, 3, 4
