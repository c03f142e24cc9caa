@needs:connection=direct @needs:client=management,secure-general @changes:settings
Feature: The limit of 69 kVA
  A direct meter takes 100 A in each of three phases, and no power setting goes beyond that.

  @id:eredes-power-within-limit @catches:power-ceiling-of-btn @catches:power-ceiling-exclusive
  Scenario Outline: The <setting> can be 69000 VA
    When the client sets the <setting> to 69000 VA
    Then the meter holds that power

    @req:EREDES-R028 @req:EREDES-R084
    Examples:
      | setting                  |
      | passive contracted power |

    @req:EREDES-R086
    Examples:
      | setting                 |
      | maximum power per phase |

    @req:EREDES-R089
    Examples:
      | setting                    |
      | power of a critical period |

    @req:EREDES-R090
    Examples:
      | setting        |
      | residual power |

  @id:eredes-power-beyond-limit @catches:no-power-ceiling
  Scenario Outline: The <setting> cannot be 69001 VA
    When the client sets the <setting> to 69001 VA
    Then the meter holds no more than 69000 VA
    And it should have refused that power

    @req:EREDES-R028 @req:EREDES-R084
    Examples:
      | setting                  |
      | passive contracted power |

    @req:EREDES-R086
    Examples:
      | setting                 |
      | maximum power per phase |

    @req:EREDES-R089
    Examples:
      | setting                    |
      | power of a critical period |

    @req:EREDES-R090
    Examples:
      | setting        |
      | residual power |

  @id:eredes-active-power-at-limit @req:EREDES-R083 @changes:data @catches:activation-caps-power
  Scenario: A contracted power of 69000 VA becomes active
    Given contract 1 will be put back as it is
    And the active contracted power is 50000 VA
    When the client sets the passive contracted power to 69000 VA
    And the client activates contract 1
    Then the active contracted power of each rate is 69000 VA

  @id:eredes-active-power-beyond-limit @req:EREDES-R083 @changes:data @catches:no-power-ceiling
  Scenario: A contracted power of 69001 VA never becomes active
    Given contract 1 will be put back as it is
    When the client sets the passive contracted power to 69001 VA
    And the client activates contract 1
    Then the active contracted power of each rate is at most 69000 VA

  @id:eredes-demand-period-kind @req:EREDES-C1.4 @catches:any-kind-of-demand-period
  Scenario Outline: A demand management period of kind <kind> is rejected
    Given the meter takes demand management periods of kinds 1 and 2
    When the client defines a demand management period of kind <kind>
    Then the meter rejects that period

    Examples:
      | kind |
      | 0    |
      | 3    |
