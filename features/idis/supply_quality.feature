@needs:client=management @changes:data @changes:settings
Feature: Quality of supply
  The thresholds are the meter's own. The bench writes a time threshold only if it is too short or too long to test with.

  Rule: A sag or a swell that lasts is counted, measured and logged

    Background:
      Given the bench notes the counters of sags, swells and power failures
      And the bench watches the power quality log

    @id:idis-sag @req:IDIS-6.7-d @req:IDIS-6.7-e @req:IDIS-10-e76 @req:IDIS-10-e85
    @catches:excursions-counted-for-next-phase @catches:excursion-duration-in-tenths
    @catches:excursion-magnitude-is-threshold @catches:normal-voltage-not-logged
    Scenario Outline: A sag in L<phase>
      When L<phase> is 5 % beyond the sag threshold for 20 s longer than the time threshold
      Then the power quality log gains events <begin>, <end> in that order
      And the sag counter of L<phase> rises by 1, and no other sag or swell counter
      And the duration of the last sag of L<phase> is that time
      And the magnitude of the last sag of L<phase> is that voltage, or its depth

      @needs:stimulus=voltage-l1
      Examples:
        | phase | begin | end |
        | 1     | 76    | 85  |

      @needs:phases=3 @needs:stimulus=voltage-l2
      Examples:
        | phase | begin | end |
        | 2     | 77    | 86  |

      @needs:phases=3 @needs:stimulus=voltage-l3
      Examples:
        | phase | begin | end |
        | 3     | 78    | 87  |

    @id:idis-swell @req:IDIS-6.7-f @req:IDIS-6.7-g @req:IDIS-10-e76 @req:IDIS-10-e85
    @catches:excursions-counted-for-next-phase @catches:excursion-duration-in-tenths
    @catches:excursion-magnitude-is-threshold @catches:normal-voltage-not-logged
    Scenario Outline: A swell in L<phase>
      When L<phase> is 5 % beyond the swell threshold for 25 s longer than the time threshold
      Then the power quality log gains events <begin>, <end> in that order
      And the swell counter of L<phase> rises by 1, and no other sag or swell counter
      And the duration of the last swell of L<phase> is that time
      And the magnitude of the last swell of L<phase> is that voltage, or its depth

      @needs:stimulus=voltage-l1
      Examples:
        | phase | begin | end |
        | 1     | 79    | 85  |

      @needs:phases=3 @needs:stimulus=voltage-l2
      Examples:
        | phase | begin | end |
        | 2     | 80    | 86  |

      @needs:phases=3 @needs:stimulus=voltage-l3
      Examples:
        | phase | begin | end |
        | 3     | 81    | 87  |

    @id:idis-excursion-too-short @needs:stimulus=voltage-l1 @catches:voltage-time-thresholds-ignored
    Scenario Outline: A short <kind> does not count
      When L1 is 5 % beyond the <kind> threshold for half of the time threshold
      Then no sag or swell counter rises

      @req:IDIS-6.7-d
      Examples:
        | kind |
        | sag  |

      @req:IDIS-6.7-f
      Examples:
        | kind  |
        | swell |

    @id:idis-excursion-too-small @req:IDIS-10-e76 @needs:stimulus=voltage-l1 @catches:voltage-thresholds-fixed
    Scenario Outline: A voltage within the <kind> threshold does not count
      When L1 is 2 % within the <kind> threshold for 20 s longer than the time threshold
      Then no sag or swell counter rises
      And the power quality log gains no event <event>

      @req:IDIS-6.7-d
      Examples:
        | kind | event |
        | sag  | 76    |

      @req:IDIS-6.7-f
      Examples:
        | kind  | event |
        | swell | 79    |

  # A single-phase meter that loses its phase has a power failure.
  @needs:phases=3
  Rule: A voltage that stays under the cut threshold is missing

    Background:
      Given the bench watches the power quality log

    @id:idis-voltage-missing @req:IDIS-10-e82 @req:IDIS-10-e85
    @catches:voltage-missing-only-at-zero @catches:normal-voltage-not-logged
    Scenario Outline: L<phase> is missing
      When L<phase> is 20 % beyond the cut threshold for 20 s longer than the time threshold
      Then the power quality log gains events <begin>, <end> in that order

      @needs:stimulus=voltage-l1
      Examples:
        | phase | begin | end |
        | 1     | 82    | 85  |

      @needs:stimulus=voltage-l2
      Examples:
        | phase | begin | end |
        | 2     | 83    | 86  |

      @needs:stimulus=voltage-l3
      Examples:
        | phase | begin | end |
        | 3     | 84    | 87  |

    @id:idis-voltage-missing-briefly @req:IDIS-10-e82 @needs:stimulus=voltage-l2 @catches:voltage-time-thresholds-ignored
    Scenario: A short loss is not logged
      When L2 is 20 % beyond the cut threshold for half of the time threshold
      Then the power quality log gains no event 83

  Rule: Power failures are counted, and long ones are timed

    Background:
      Given the bench notes the counters of sags, swells and power failures

    # "In any phase" lets a meter count a failure of three phases once or three times.
    @id:idis-short-power-failure @req:IDIS-6.7-a @req:IDIS-6.7-b @req:IDIS-10-e1 @needs:stimulus=mains
    @catches:short-power-failures-not-counted @catches:every-power-failure-is-long @catches:power-down-not-logged
    Scenario: A short failure of all phases
      Given the bench watches the standard log
      When the power fails in all phases for half of the time threshold for long power failures
      Then the standard log gains events 1, 2 in that order
      And the counter of power failures rises by 1, or by 1 for each phase
      And the counter of long power failures rises by 0

    @id:idis-long-power-failure @req:IDIS-6.7-b @req:IDIS-6.7-c @needs:stimulus=mains
    @catches:no-power-failure-is-long @catches:power-failure-duration-in-minutes
    Scenario: A long failure of all phases
      Given the bench watches the power failure log
      When the power fails in all phases for 30 s longer than the time threshold for long power failures
      Then the counter of long power failures rises by 1, or by 1 for each phase
      And the power failure log gains an entry with that time
      And the duration of the last long power failure is that time

    @id:idis-phase-failure @req:IDIS-6.7-a @req:IDIS-6.7-b @req:IDIS-6.7-c @needs:phases=3 @needs:stimulus=voltage-l2
    @catches:only-total-power-failures-count
    Scenario: A long failure of one phase
      Given the bench watches the power failure log
      When the power fails in L2 for 60 s longer than the time threshold for long power failures
      Then the counter of power failures rises by 1
      And the counter of long power failures rises by 1
      And the power failure log gains an entry with that time

  Rule: A meter that supports it judges the ten-minute means of each phase

    Background:
      Given the bench watches the power quality log

    # Twenty-one minutes hold one whole interval, wherever the meter begins them.
    @id:idis-voltage-quality-bad @req:IDIS-7.3.2.4.1-a @req:IDIS-10-e92 @catches:bad-voltage-blamed-on-next-phase
    Scenario Outline: L<phase> at <percent> % is bad
      When L<phase> is at <percent> % of the nominal voltage for 21 minutes
      Then of the events of bad voltage quality, the meter logs <event> alone

      @needs:stimulus=voltage-l1 @needs:optional-events=bad-voltage-quality-l1
      Examples:
        | phase | percent | event |
        | 1     | 83      | 92    |
        | 1     | 112     | 92    |

      @needs:phases=3 @needs:stimulus=voltage-l2 @needs:optional-events=bad-voltage-quality-l2
      Examples:
        | phase | percent | event |
        | 2     | 83      | 93    |

      @needs:phases=3 @needs:stimulus=voltage-l3 @needs:optional-events=bad-voltage-quality-l3
      Examples:
        | phase | percent | event |
        | 3     | 83      | 94    |

    # Five percent of a week are 504 minutes.
    @id:idis-voltage-quality-share @req:IDIS-7.3.2.4.1-b @catches:bad-voltage-blamed-on-next-phase
    @needs:optional-events=bad-voltage-quality-l1 @needs:stimulus=voltage-l1 @needs:overnight
    Scenario: More than 5 % of a week at 88 % is bad
      When L1 is at 88 % of the nominal voltage for 530 minutes
      Then of the events of bad voltage quality, the meter logs 92 alone

    @id:idis-voltage-quality-normal @req:IDIS-7.3.2.4.1-c @catches:voltage-quality-band-too-narrow
    @needs:optional-events=bad-voltage-quality-l1 @needs:stimulus=voltage-l1
    Scenario: Twenty minutes at 92 % are normal
      When L1 is at 92 % of the nominal voltage for 21 minutes
      Then the meter does not call the voltage bad with event 92
