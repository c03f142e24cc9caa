Feature: The supervision meter, and the statistics of communication
  The concentrator measures the transformer with a meter of its own, whose id has an S in fourth place.

  @changes:settings
  Rule: Four curves summarise the voltages and currents of each period

    # A value such as 220/240 is either of the two.
    @id:dtc-curves @req:DTC-8.17-meter @req:DTC-17
    @needs:own-stimulus=voltage-l1 @needs:own-stimulus=voltage-l2 @needs:own-stimulus=voltage-l3
    @needs:own-stimulus=current-l1 @needs:own-stimulus=current-l2 @needs:own-stimulus=current-l3
    @catches:curves-mixed-up @catches:curve-period-fixed @catches:supervision-meter-as-concentrator
    Scenario Outline: <report> gives the <summary>
      Given the curve <report> is captured every 60 s
      When the transformer alternates between these values, for half a capture period each
        | voltage-l1 | 220 | 240 |
        | voltage-l2 | 235 | 205 |
        | voltage-l3 | 230 | 250 |
        | current-l1 | 100 | 200 |
        | current-l2 | 300 | 120 |
        | current-l3 | 150 | 250 |
      And the head end requests <report> of the supervision meter for that time
      Then each entry has, phase by phase, the voltages <voltages> and the currents <currents>

      @req:DTC-11.10-a
      Examples:
        | report | summary | voltages      | currents      |
        | G03    | average | 230, 220, 240 | 150, 210, 200 |

      @req:DTC-11.11-a
      Examples:
        | report | summary | voltages      | currents      |
        | G04    | maximum | 240, 235, 250 | 200, 300, 250 |

      @req:DTC-11.12-a
      Examples:
        | report | summary | voltages      | currents      |
        | G05    | minimum | 220, 205, 230 | 100, 120, 150 |

      @req:DTC-11.13-a
      Examples:
        | report | summary | voltages                  | currents                  |
        | G06    | instant | 220/240, 235/205, 230/250 | 100/200, 300/120, 150/250 |

    @id:dtc-curve-disabled @catches:disabled-curve-as-empty
    Scenario Outline: A request for <report> fails while it is disabled
      Given the curve <report> is disabled
      When the head end requests <report> of the supervision meter
      Then the request ends with status 255

      @req:DTC-11.10-b
      Examples:
        | report |
        | G03    |

      @req:DTC-11.11-b
      Examples:
        | report |
        | G04    |

      @req:DTC-11.12-b
      Examples:
        | report |
        | G05    |

      @req:DTC-11.13-b
      Examples:
        | report |
        | G06    |

    @id:dtc-curve-of-a-meter @req:DTC-11.10-c @needs:meters=1 @catches:curves-for-any-meter
    Scenario: No other meter has these curves
      Given the curve G03 is captured every 60 s
      When 180 s pass
      And the head end requests G03 for the meter
      Then the request brings no values for that meter

  Rule: S39 gives the highest demand of a period

    @id:dtc-s39 @req:DTC-8.17-a @req:DTC-8.17-meter @req:DTC-17 @changes:data
    @needs:long-runs @needs:own-stimulus=load @needs:own-stimulus=reactive-load
    @catches:s39-instantaneous-peak @catches:supervision-meter-as-concentrator
    Scenario: A lasting load counts, and a surge does not
      When the transformer carries more than its maximum demand for two periods, after a short surge
      And the head end requests S39 of the supervision meter
      Then S39 gives that demand with its time, in total and for each phase

    @id:dtc-supervision-reset @req:DTC-9.8-svm @req:DTC-8.9-b @needs:own-stimulus=load @changes:data
    @catches:supervision-maximum-not-reset
    Scenario: B28 resets it
      Given the supervision meter has a maximum demand
      And the bench watches the concentrator's own log
      When B28 resets the supervision meter's maximum demand, with no load
      Then that order succeeds, and S39 gives a lower maximum demand
      And the concentrator logs the event 6/34

  @needs:own-stimulus=voltage-l1 @needs:own-stimulus=voltage-l2 @needs:own-stimulus=voltage-l3
  @needs:own-stimulus=load @needs:own-stimulus=reactive-load
  Rule: The supervision meter answers as a polyphase meter without a switch

    Background:
      Given the transformer has these values
        | voltage-l1    | 220    |
        | voltage-l2    | 230    |
        | voltage-l3    | 240    |
        | load          | 360000 |
        | reactive-load | 180000 |

    @id:dtc-supervision-s21 @req:DTC-8.1.2-svm @catches:supervision-energy-in-wh @catches:supervision-phase-energy-absent
    Scenario: S21 has the powers, and the energy of each phase
      Then S21 of the supervision meter has these values
        | L1v       | 220    |
        | L2v       | 230    |
        | L3v       | 240    |
        | Pimp      | 360000 |
        | Pimp2     | 120000 |
        | Qimp      | 180000 |
        | QR1phase3 | 60000  |
        | Eacti     | empty  |
        | Eanti     | empty  |
      And 300 s later its energy registers have gained, give or take 1 and 2 %
        | AIa  | 30 |
        | AIa1 | 10 |
        | AIa3 | 10 |
        | R1a  | 15 |
        | R1a2 | 5  |
        | AEa  | 0  |

    @id:dtc-supervision-s05 @req:DTC-8.1.5-svm-daily @needs:long-runs @catches:supervision-billing-a-day-late
    Scenario: S05 has its absolute totals
      Then S05 of the supervision meter has for the next midnight the totals between those of S21 before and after it

  Rule: Its reports agree with each other, and with the concentrator's parameters

    @id:dtc-supervision-billing @req:DTC-8.1.5-svm-others @catches:supervision-billing-in-s05-only
    Scenario Outline: <report> has the totals of S05
      Then <report> of the supervision meter has the totals that S05 has for the month's start

      Examples:
        | report |
        | S04    |
        | S4B    |
        | S5B    |

    @id:dtc-supervision-ratio @req:DTC-8.2-svm-a @changes:settings @changes:data @catches:supervision-ratio-fixed
    Scenario: S06 has the ratio that B07 sets
      Given the concentrator has CurrentRatio 240
      Then S06 of the supervision meter has Ip 240 times Is

  @changes:settings @changes:data
  Rule: B09, B29 and B30 configure it

    # The second value of a row is for a meter that already has the first.
    @id:dtc-supervision-b09 @req:DTC-8.2-svm-b @catches:supervision-b09-current-only @catches:supervision-ratio-fixed
    Scenario: B09 sets the transformer ratios and the demand period
      When B09 gives the supervision meter these parameters
        | Ip         | 1200 | 1500 |
        | Is         | 5    | 5    |
        | Tp         | 400  | 230  |
        | Ts         | 400  | 230  |
        | DemandIntP | 600  | 900  |
      Then the supervision meter's status is success
      And S06 of the supervision meter has those parameters

    @id:dtc-supervision-b29 @req:DTC-9.9-svm @req:DTC-9.9-svm-cleared @req:DTC-8.9-b
    @needs:long-runs @needs:own-stimulus=reactive-load
    @needs:own-stimulus=voltage-l1 @needs:own-stimulus=voltage-l2 @needs:own-stimulus=voltage-l3
    @needs:own-stimulus=current-l1 @needs:own-stimulus=current-l2 @needs:own-stimulus=current-l3
    @catches:supervision-phases-swapped @catches:supervision-profile-kept @catches:supervision-eight-channels
    Scenario: The load profile takes 14 tags, with the energies of each phase
      Given the transformer has these values
        | voltage-l1    | 220 |
        | voltage-l2    | 230 |
        | voltage-l3    | 240 |
        | current-l1    | 100 |
        | current-l2    | 200 |
        | current-l3    | 300 |
        | reactive-load | 0   |
      And the bench watches the concentrator's own log
      When B29 gives the supervision meter the channels Fh Bc AItot AIi LAvgVL1 LAvgVL2 LAvgVL3 AItotL1 AItotL2 AItotL3 AIiL1 AIiL2 AIiL3 AEiL1
      Then the supervision meter's status is success
      And the concentrator logs the event 7/2
      When the head end requests its S29 after two whole periods
      Then that S29 has no entry from before the order, and each has the channels Fh Bc AItot AIi LAvgVL1 LAvgVL2 LAvgVL3 AItotL1 AItotL2 AItotL3 AIiL1 AIiL2 AIiL3 AEiL1
      And its last entry has these averages, in V for a voltage and in W for an energy
        | LAvgVL1 | 220    |
        | LAvgVL2 | 230    |
        | LAvgVL3 | 240    |
        | AItot   | 140000 |
        | AItotL1 | 22000  |
        | AItotL2 | 46000  |
        | AItotL3 | 72000  |
        | AIi     | 140000 |
        | AIiL1   | 22000  |
        | AIiL2   | 46000  |
        | AIiL3   | 72000  |
        | AEiL1   | 0      |

    @id:dtc-supervision-b30 @req:DTC-8.1.5-svm-b30 @needs:long-runs @catches:supervision-b30-ignored
    Scenario: B30 is optional, and is never confirmed without effect
      When B30 leaves only the active energies in the supervision meter's daily billing
      Then that order is answered with an error, or the next midnight's S05 has no other energy

  @needs:meters=2 @needs:prime-meter @needs:stimulus=plc-link @needs:long-runs
  Rule: The statistics count a meter in failure as not active

    Background:
      Given each meter is active, and will be again at the end

    @id:dtc-g01 @req:DTC-11.8 @req:DTC-17 @catches:temporary-failure-counted-as-active @catches:g01-maximum-at-closure
    Scenario: G01 for the hour in which a meter fails
      When meter 1 fails within an hour, and stays away past its end
      Then G01 for that hour has the meter as active at first, and as failed at the end

    @id:dtc-g02 @req:DTC-11.9 @req:DTC-17 @catches:temporary-failure-counted-as-active @catches:g02-times-in-seconds
    Scenario: G02 for the day in which a meter fails and returns
      When meter 1 fails for 20 minutes, and the day ends
      Then G02 for that day has a line for each meter, and meter 1 away for at least 20 minutes
