@needs:link=dlms @needs:client=management @changes:settings
Feature: Energy and instantaneous values
  A number stands for group C of an OBIS code: energy total 5 is 1-0:5.8.0.255, and instantaneous value 32 is
  1-0:32.7.0.255. The bench allows 5 % and one count, and 2 % for a voltage or the frequency.

  Background:
    Given the power limit is off, if the declaration names its switch
    And the tamper filter is clear, if the declaration names it

  @id:holley-energy-quadrant @req:HOLLEY-5.2.1-a @req:HOLLEY-5.2.1-c @needs:stimulus=load @needs:stimulus=reactive-load
  @catches:reactive-quadrants-mirrored @catches:apparent-energy-is-active @catches:phase-energy-is-the-total
  Scenario Outline: Energy in quadrant <quadrant> goes to the registers of that quadrant
    Given the meter carries 0 W and 0 var
    And the bench notes the energy totals
    When the meter has carried <watts> W and <var> var for 360 s, and then nothing
    Then the energy totals <active>, 15 have risen by 480 Wh
    And the energy totals <reactive> have risen by 360 varh
    And the energy totals <apparent> have risen by 600 VAh
    And the energy totals <active by phase> have risen by 160 Wh
    And the energy totals <reactive by phase> have risen by 120 varh
    And the other energy totals have stood still

    Examples:
      | quadrant | watts | var   | active | reactive | apparent | active by phase | reactive by phase |
      | I        | 4800  | 3600  | 1      | 3, 5     | 9        | 21, 41, 61      | 23, 43, 63        |
      | II       | -4800 | 3600  | 2      | 3, 6     | 10       | 22, 42, 62      | 23, 43, 63        |
      | III      | -4800 | -3600 | 2      | 4, 7     | 10       | 22, 42, 62      | 24, 44, 64        |
      | IV       | 4800  | -3600 | 1      | 4, 8     | 9        | 21, 41, 61      | 24, 44, 64        |

  @id:holley-energy-by-phase @req:HOLLEY-5.2.1-c @needs:stimulus=voltage-l1 @needs:stimulus=voltage-l2
  @needs:stimulus=voltage-l3 @needs:stimulus=current-l1 @needs:stimulus=current-l2 @needs:stimulus=current-l3
  @catches:registers-swap-l2-and-l3
  Scenario: Each phase has its own energy
    Given L1 is held at 230 V and 0 A
    And L2 is held at 230 V and 0 A
    And L3 is held at 230 V and 0 A
    And the bench notes the energy totals
    When L1 is held at 230 V and 8 A
    And L2 is held at 230 V and 10 A
    And L3 is held at 230 V and 12 A
    And 360 s have passed on the clock
    And L1 is held at 230 V and 0 A
    And L2 is held at 230 V and 0 A
    And L3 is held at 230 V and 0 A
    Then the energy totals 21 have risen by 184 Wh
    And the energy totals 41 have risen by 230 Wh
    And the energy totals 61 have risen by 276 Wh

  @id:holley-energy-rate @req:HOLLEY-5.2.1-b @req:HOLLEY-5.2.4-a @needs:stimulus=load @needs:stimulus=reactive-load
  @needs:object-codes=calendar,tariff-scripts @changes:clock @changes:data @catches:apparent-energy-has-no-rates
  Scenario Outline: In tariff <tariff> each energy is counted at that rate
    Given the meter carries 0 W and 0 var
    And the meter has been put into tariff <tariff>
    And the bench notes the energy registers
    When the meter carries 6000 VA in each quadrant for 40 s
    Then for each of 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, the energy has risen in the total and in rate <tariff> alone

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

    @needs:script-codes=t5 @catches:rates-end-at-4
    Examples:
      | tariff |
      | 5      |

    @needs:script-codes=t6 @catches:rates-end-at-4
    Examples:
      | tariff |
      | 6      |

    @needs:script-codes=t7 @catches:rates-end-at-4
    Examples:
      | tariff |
      | 7      |

    @needs:script-codes=t8 @catches:rates-end-at-4
    Examples:
      | tariff |
      | 8      |

  @id:holley-instantaneous-power @req:HOLLEY-5.2.1-d @needs:stimulus=load @needs:stimulus=reactive-load
  @catches:instantaneous-values-in-kilo
  Scenario Outline: The powers in quadrant <quadrant>
    When the meter carries <watts> W and <var> var
    Then the instantaneous values <P> are 4800 W
    And the instantaneous values <Q> are 3600 var
    And the instantaneous values <S> are 6000 VA
    And the instantaneous values <P by phase> are 1600 W
    And the instantaneous values <Q by phase> are 1200 var
    And the instantaneous values <S by phase> are 2000 VA
    And the instantaneous values <no P> are 0 W
    And the instantaneous values <no Q> are 0 var
    And the instantaneous values <no S> are 0 VA
    And the instantaneous values 13, 33, 53, 73 are 0.8

    Examples:
      | quadrant | watts | var   | P | Q | S  | P by phase | Q by phase | S by phase | no P | no Q | no S |
      | I        | 4800  | 3600  | 1 | 3 | 9  | 21, 41, 61 | 23, 43, 63 | 29, 49, 69 | 2    | 4    | 10   |
      | III      | -4800 | -3600 | 2 | 4 | 10 | 22, 42, 62 | 24, 44, 64 | 30, 50, 70 | 1    | 3    | 9    |

  @id:holley-instantaneous-phases @req:HOLLEY-5.2.1-e @needs:stimulus=voltage-l1 @needs:stimulus=voltage-l2
  @needs:stimulus=voltage-l3 @needs:stimulus=current-l1 @needs:stimulus=current-l2 @needs:stimulus=current-l3
  @catches:registers-swap-l2-and-l3
  Scenario: The voltage and current of each phase, and the frequency
    When L1 is held at 215 V and 4 A
    And L2 is held at 230 V and 5 A
    And L3 is held at 245 V and 6 A
    Then the instantaneous values 32 are 215 V
    And the instantaneous values 52 are 230 V
    And the instantaneous values 72 are 245 V
    And the instantaneous values 31 are 4 A
    And the instantaneous values 51 are 5 A
    And the instantaneous values 71 are 6 A
    And the instantaneous values 14 are 50 Hz

  @id:holley-neutral-current @req:HOLLEY-A-b @needs:stimulus=neutral-current @catches:neutral-current-not-measured
  Scenario: The neutral current
    When the neutral carries 3 A
    Then the instantaneous values 91 are 3 A
