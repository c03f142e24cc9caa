@needs:link=dlms @needs:client=management @needs:object-codes=demand-period
Feature: Demand in blocks
  Demand 1 is 1-0:1.4.0.255, and maximum demand 1 is 1-0:1.6.0.255. A period that the bench begins starts at 10:00.

  @id:holley-demand-default @req:HOLLEY-5.2.1-f @needs:factory-settings @catches:demand-period-is-900
  Scenario: The period is 1800 s at first
    Then the setting "demand-period" reads 1800 s

  @id:holley-demand-periods @req:HOLLEY-5.2.1-f @req:HOLLEY-5.2.1-g @changes:settings @catches:demand-slides
  Scenario Outline: The period can be <seconds> s
    Then the setting "demand-period" takes <seconds> s
    And each of the demands 1, 2, 3, 4, 9, 10 has one period of <seconds> s

    Examples:
      | seconds |
      | 300     |
      | 600     |
      | 900     |
      | 1800    |
      | 3600    |

    @catches:no-demand-period-of-1200
    Examples:
      | seconds |
      | 1200    |

  @needs:stimulus=load @needs:stimulus=reactive-load @changes:settings @changes:clock @changes:data
  Rule: A demand is the mean of its period

    Background:
      Given the power limit is off, if the declaration names its switch
      And the tamper filter is clear, if the declaration names it
      And the meter carries 0 W and 0 var
      And the setting "demand-period" is 300 s

    @id:holley-demand-block @req:HOLLEY-5.2.1-g @req:HOLLEY-5.2.1-h @catches:demand-is-last-power
    Scenario Outline: Half a period of load gives half the demand, in quadrant <quadrant>
      Given a demand period has just begun
      When the meter has carried <watts> W and <var> var for 150 s, and then nothing
      And that demand period has ended
      Then the last demand <P> is 2400 W
      And the last demand <Q> is 1800 var
      And the last demand <S> is 3000 VA

      Examples:
        | quadrant | watts | var   | P | Q | S  |
        | I        | 4800  | 3600  | 1 | 3 | 9  |
        | III      | -4800 | -3600 | 2 | 4 | 10 |

    @id:holley-demand-maximum @req:HOLLEY-5.2.1-i @req:HOLLEY-5.2.6-l
    @needs:object-codes=billing-scripts,billing-lock-out @needs:script-codes=billing @catches:maximum-is-last-demand
    @catches:maximum-has-start-time @catches:billing-keeps-maxima
    Scenario: The maximum and its time follow a higher demand only, until the next billing
      Given the setting "billing-lock-out" is 0 s
      And a demand period has just begun
      When the head end has ordered a billing
      Then the maximum demand 1 is 0 W
      When the meter has carried 2000 W and 0 var for 150 s, and then nothing
      And the next demand period has begun
      Then the maximum demand 1 is 1000 W
      When the meter has carried 6000 W and 0 var for 150 s, and then nothing
      And the next demand period has begun
      And the meter has carried 4000 W and 0 var for 150 s, and then nothing
      And that demand period has ended
      Then the maximum demand 1 is 3000 W
      And the time of the maximum demand 1 is 10:10
      When the head end has ordered a billing
      Then the maximum demand 1 is 0 W

    @id:holley-demand-rate @req:HOLLEY-5.2.1-j @needs:object-codes=billing-scripts,billing-lock-out
    @needs:script-codes=billing @needs:object-codes=calendar,tariff-scripts @catches:maxima-ignore-the-tariff
    Scenario Outline: In tariff <tariff> each maximum is kept at that rate
      Given the setting "billing-lock-out" is 0 s
      And the meter has been put into tariff <tariff>
      And a demand period has just begun
      And the head end has ordered a billing
      And the maximum demand 1 is 0 W
      And the bench notes the maximum demand registers
      When the meter carries 6000 VA in each quadrant for 20 s
      And that demand period has ended
      Then for each of 1, 2, 3, 4, 9, 10, the maximum demand has risen in the total and in rate <tariff> alone

      @needs:script-codes=t1
      Examples:
        | tariff |
        | 1      |

      @needs:script-codes=t2
      Examples:
        | tariff |
        | 2      |

      @needs:script-codes=t3
      Examples:
        | tariff |
        | 3      |

      @needs:script-codes=t4
      Examples:
        | tariff |
        | 4      |

      @needs:script-codes=t5
      Examples:
        | tariff |
        | 5      |

      @needs:script-codes=t6
      Examples:
        | tariff |
        | 6      |

      @needs:script-codes=t7
      Examples:
        | tariff |
        | 7      |

      @needs:script-codes=t8
      Examples:
        | tariff |
        | 8      |

  @needs:stimulus=load @needs:stimulus=reactive-load @changes:settings @changes:clock @changes:data @req:HOLLEY-5.2.1-k
  @catches:demand-never-restarts
  Rule: Four things make the demand start anew

    Background:
      Given the power limit is off, if the declaration names its switch
      And the meter carries 0 W and 0 var
      And the setting "demand-period" is 900 s
      And a demand period has just begun
      And the meter has carried 6000 W and 0 var for 120 s, and then nothing
      And the running demand of import is above 0

    @id:holley-demand-after-power-cut @needs:stimulus=mains
    Scenario: A power cut
      When the meter has been without power for 20 s
      Then the running demand of import is 0

    @id:holley-demand-after-clock
    Scenario: A setting of the clock
      When the clock has been put forward by 300 s
      Then the running demand of import is 0

    @id:holley-demand-after-new-period
    Scenario: Another demand period
      When the setting "demand-period" is changed to 1800 s
      And the setting "demand-period" is changed to 900 s
      Then the running demand of import is 0

    @id:holley-demand-after-billing @needs:object-codes=billing-scripts,billing-lock-out @needs:script-codes=billing
    Scenario: A monthly billing
      Given the setting "billing-lock-out" is 0 s
      When the head end has ordered a billing
      Then the running demand of import is 0
