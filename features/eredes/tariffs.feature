@req:EREDES-R082 @req:EREDES-R064
@needs:client=management,secure-general @needs:stimulus=load @needs:stimulus=reactive-load
@changes:settings @changes:clock @changes:data
Feature: Separate rates for active and reactive energy
  In a script selector 0xAABC, C is the active rate and B the reactive one.
  The bench installs a day with the table's switching times, and moves the clock to each of them.

  Background:
    Given power control does not cut the supply

  @id:eredes-tariff-example-1 @catches:reactive-follows-active-rate @catches:reactive-rate-kept-on-zero
  Scenario: The first example of R082
    Given contract 1 will be put back as it is
    And the meter measures 36 kW and 24 kvar
    Then with this day in force for 200 s after each time, only these rates count
      | time  | selector | active | reactive |
      | 00:00 | 0x0001   | 1      | 1        |
      | 02:00 | 0x0031   | 1      | 3        |
      | 08:00 | 0x0036   | 6      | 3        |
      | 10:00 | 0x0005   | 5      | 5        |

  @id:eredes-tariff-example-2 @catches:reactive-follows-active-rate @catches:rate-digits-swapped
  Scenario: The second example of R082
    Given contract 1 will be put back as it is
    And the meter measures 36 kW and 24 kvar
    Then with this day in force for 200 s after each time, only these rates count
      | time  | selector | active | reactive |
      | 00:00 | 0x0014   | 4      | 1        |
      | 08:00 | 0x0011   | 1      | 1        |
      | 19:00 | 0x0023   | 3      | 2        |
      | 22:00 | 0x0022   | 2      | 2        |

  @id:eredes-tariff-quadrants @catches:reactive-follows-active-rate
  Scenario Outline: The rates hold in quadrant <quadrant> too
    Given contract 1 will be put back as it is
    And the meter measures <kW> kW and <kvar> kvar
    Then with this day in force for 200 s after each time, only these rates count
      | time  | selector | active | reactive |
      | 00:00 | 0x0042   | 2      | 4        |

    Examples:
      | quadrant | kW  | kvar |
      | II       | -36 | 24   |
      | III      | -36 | -24  |
      | IV       | 36  | -24  |

  @id:eredes-tariff-none @catches:rate-kept-on-zero
  Scenario: With no active rate, energy counts in the totals alone
    Given contract 1 will be put back as it is
    And the meter measures 36 kW and 24 kvar
    Then with this day in force for 200 s after each time, only these rates count
      | time  | selector | active | reactive |
      | 00:00 | 0x0002   | 2      | 2        |
      | 06:00 | 0x0000   | none   | none     |

  @id:eredes-tariff-contract-2 @catches:reactive-follows-active-rate
  Scenario: Contract 2 has separate rates too
    Given contract 2 will be put back as it is
    And the meter measures 36 kW and 24 kvar
    Then with this day in force for 200 s after each time, only these rates count
      | time  | selector | active | reactive |
      | 00:00 | 0x0053   | 3      | 5        |

  @id:eredes-tariff-maximum-demand @catches:rate-digits-swapped @catches:maximum-demand-in-every-rate
  Scenario: The maximum demand follows the active rate
    Given contract 1 will be put back as it is
    And the demand period is 300 s long
    And the meter measures 36 kW and 24 kvar
    When selector 0x0042 is in force for 320 s from a reset of the maximum demands
    Then only rate 2 has a maximum demand
