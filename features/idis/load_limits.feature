@needs:extensions=d @needs:client=management @changes:supply @changes:settings
Feature: The limiter and the fuse supervision
  Both watch a measured value, and run scripts 1 and 2 of the disconnector script table when it passes their threshold.

  @needs:stimulus=load
  Rule: The limiter opens the breaker when the load has been too high for long enough

    @id:idis-limiter-disconnects @req:IDIS-6.5-d @req:IDIS-10-e65
    @catches:limiter-runs-no-script @catches:limiter-logs-nothing
    Scenario Outline: The <value> passes the threshold
      Given the breaker is connected in control mode 2
      And the limiter watches the <value>
      And the limiter acts after 10 s over its threshold, and after 60 s under it
      And the load is 300 W, and the limiter's threshold is that of 1000 W
      When the load rises over the threshold, to 2000 W
      Then within 30 s the breaker is ready for reconnection
      And the breaker log gains event 64
      And the breaker log gains event 65

      Examples:
        | value                 |
        | instantaneous current |
        | sliding demand        |

    @id:idis-limiter-waits @req:IDIS-6.5-e @catches:limiter-ignores-durations
    Scenario: It waits for the minimal duration
      Given the breaker is connected in control mode 2
      And the limiter watches the instantaneous current
      And the limiter acts after 60 s over its threshold, and after 60 s under it
      And the load is 300 W, and the limiter's threshold is that of 1000 W
      When the load rises over the threshold, to 2000 W
      Then 45 s after that the breaker is still connected
      And within 35 s the breaker is ready for reconnection

    @id:idis-limiter-short-peaks @req:IDIS-6.5-e @catches:limiter-timer-keeps-running
    Scenario: Short peaks do not add up
      Given the breaker is connected in control mode 2
      And the limiter watches the instantaneous current
      And the limiter acts after 60 s over its threshold, and after 10 s under it
      And the load is 300 W, and the limiter's threshold is that of 1000 W
      When 3 times the load is 2000 W for 30 s, and then 300 W for 20 s
      Then the breaker stays connected
      And the breaker log gains no event 64

  @needs:stimulus=load
  Rule: The limiter closes the breaker again where the control mode allows that

    Background:
      Given the limiter watches the instantaneous current, if it can

    @id:idis-limiter-reconnects @req:IDIS-6.5-d @req:IDIS-6.5-e @req:IDIS-10-e65
    @catches:limiter-ignores-durations @catches:limiter-never-recovers
    Scenario: In mode 5 it reconnects after the minimal duration
      Given the breaker is connected in control mode 5
      And the limiter acts after 10 s over its threshold, and after 60 s under it
      And the load is 300 W, and the limiter's threshold is that of 1000 W
      And the limiter has opened the breaker, because the load rose to 2000 W
      When the load falls to 300 W
      Then 35 s after that the breaker is still ready for reconnection
      And within 45 s the breaker is connected
      And the breaker log gains event 66
      And the breaker log gains event 69

    @id:idis-limiter-leaves-open @req:IDIS-6.5-d @req:IDIS-6.5.1-c @catches:scripts-force-the-state
    Scenario: In mode 2 it leaves the breaker to the consumer
      Given the breaker is connected in control mode 2
      And the limiter acts after 10 s over its threshold, and after 10 s under it
      And the load is 300 W, and the limiter's threshold is that of 1000 W
      And the limiter has opened the breaker, because the load rose to 2000 W
      When the load falls to 300 W
      Then 30 s after that the breaker is still ready for reconnection
      And the breaker log gains event 66
      And the breaker stays ready for reconnection

  @needs:stimulus=load
  Rule: The head end sets the thresholds

    Background:
      Given the breaker is connected in control mode 2
      And the limiter watches the instantaneous current, if it can
      And the limiter acts after 10 s over its threshold, and after 60 s under it
      And the load is 1000 W, and the limiter's threshold is that of 2000 W

    @id:idis-limiter-threshold-event @req:IDIS-10-e67 @catches:threshold-change-not-logged
    Scenario: A new threshold is logged
      Given the bench watches the breaker log
      When the head end sets the limiter's threshold to that of 3000 W
      Then the breaker log gains event 67

    @id:idis-limiter-emergency @req:IDIS-6.5-f @catches:emergency-threshold-not-applied @catches:emergency-never-ends
    Scenario: An emergency lowers the threshold for its duration
      Given the limiter belongs to emergency group 7, with the threshold of 500 W
      When the head end orders an emergency of 90 s for group 7, to begin in 20 s
      Then after 5 s more the limiter's normal threshold is active
      And after 25 s more the limiter's emergency threshold is active
      And within 30 s the breaker is ready for reconnection
      And after 90 s more the limiter's normal threshold is active

    @id:idis-limiter-other-emergency @req:IDIS-6.5-f @catches:emergency-groups-ignored
    Scenario: An emergency of another group does not concern it
      Given the limiter belongs to emergency group 7, with the threshold of 500 W
      When the head end orders an emergency of 90 s for group 8, to begin in 10 s
      Then after 30 s more the limiter's normal threshold is active
      And the breaker stays connected

  Rule: Each phase has its own fuse supervision

    @id:idis-fuse-disconnects @req:IDIS-6.5-g @catches:fuse-monitor-runs-no-script
    Scenario Outline: Too much current in L<phase> opens the breaker
      Given the breaker is connected in control mode 2
      And 1 A flow in L<phase>, and its fuse supervision has a threshold of 4 A
      When the current in L<phase> rises over the threshold, to 8 A
      Then the fuse supervision of L<phase> watches a current of that phase
      And within 30 s the breaker is ready for reconnection
      And the breaker log gains event 64

      @needs:stimulus=current-l1
      Examples:
        | phase |
        | 1     |

      @needs:phases=3 @needs:stimulus=current-l2
      Examples:
        | phase |
        | 2     |

      @needs:phases=3 @needs:stimulus=current-l3
      Examples:
        | phase |
        | 3     |

    # Table 47 ties these events to extension L, although the monitors belong to extension D.
    @id:idis-fuse-events @req:IDIS-10-e70 @needs:extensions=l @catches:threshold-events-swapped
    Scenario Outline: The supervision of L<phase> logs events <over> and <under>
      Given the breaker is connected in control mode 2
      And 1 A flow in L<phase>, and its fuse supervision has a threshold of 4 A
      When the current in L<phase> rises over the threshold, to 8 A
      Then within 30 s the breaker is ready for reconnection
      When the current in L<phase> falls under the threshold, to 1 A
      Then the breaker log gains events <over>, <under> in that order

      @needs:stimulus=current-l1
      Examples:
        | phase | over | under |
        | 1     | 70   | 71    |

      @needs:phases=3 @needs:stimulus=current-l2
      Examples:
        | phase | over | under |
        | 2     | 72   | 73    |

      @needs:phases=3 @needs:stimulus=current-l3
      Examples:
        | phase | over | under |
        | 3     | 74   | 75    |
