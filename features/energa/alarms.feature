@needs:client=management @changes:data
Feature: Errors and alarms
  No client may clear either register, so a bit that is already set makes a case inconclusive.

  @id:energa-errors @req:ENERGA-errors @catches:energa-flag-bits-one-up
  Scenario Outline: Error bit <bit> is <stimulus> <state>
    Given bit <bit> of the errors is clear
    When the lab holds <stimulus> at <state>
    Then bit <bit> of the errors rises

    @needs:stimulus=battery
    Examples:
      | stimulus | state | bit |
      | battery  | spent | 1   |

    @needs:stimulus=internal-error
    Examples:
      | stimulus       | state          | bit |
      | internal-error | program-memory | 8   |
      | internal-error | ram            | 9   |
      | internal-error | nv-memory      | 10  |
      | internal-error | measurement    | 11  |
      | internal-error | watchdog       | 12  |

  @id:energa-clock-error @req:ENERGA-errors @needs:stimulus=mains @needs:stimulus=power-reserve @changes:clock @catches:energa-flag-bits-one-up
  Scenario: Error bit 0 is a clock that has lost its time
    Given the meter's clock is put back afterwards
    And bit 0 of the errors is clear
    When the lab holds power-reserve at exhausted
    And the lab holds mains at off for 120 s
    Then bit 0 of the errors rises

  @id:energa-alarms @req:ENERGA-alarms @req:ENERGA-alarms-mask @changes:settings
  @catches:energa-flag-bits-one-up @catches:energa-alarm-mask-ignored @catches:energa-masked-alarm-comes-late
  Scenario Outline: Alarm bit <bit> is <stimulus> <state>, if the mask lets it through
    Given the alarm mask has all but bit <bit>
    And bit <bit> of the alarms is clear
    When the lab holds <stimulus> at <state>, or for 200 s if it is the mains
    Then bit <bit> of the alarms stays clear
    Given the lab has let go of <stimulus>
    And the alarm mask has only bit <bit>
    When the lab holds <stimulus> at <state>, or for 200 s if it is the mains
    Then bit <bit> of the alarms rises, and no other

    @needs:stimulus=battery
    Examples:
      | stimulus | state | bit |
      | battery  | spent | 1   |

    @needs:stimulus=meter-cover
    Examples:
      | stimulus    | state | bit |
      | meter-cover | open  | 2   |

    # It cannot be read during the cut, and the text does not say that it stays. So a bit that is clear again only warns.
    @needs:stimulus=mains
    Examples:
      | stimulus | state | bit |
      | mains    | off   | 13  |

    @needs:stimulus=neutral
    Examples:
      | stimulus | state | bit |
      | neutral  | open  | 14  |
