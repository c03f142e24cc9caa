@needs:meters=1 @needs:client=management
Feature: B43, S43 and S44, for public lighting meters

  @id:dtc-s44 @req:DTC-8.18-a @needs:lighting-meters=1 @catches:reported-numbers-off-by-one @catches:neighbouring-fields-swapped
  Scenario: S44 has the modes, states and thresholds
    When the head end reads S44 from the meter
    Then that report has the meter's values
    And that report is dated by the meter's clock

  @id:dtc-s44-one-relay @req:DTC-8.18-b @needs:one-relay-meters=1 @catches:refused-value-reported-as-0
  Scenario: The second output of a meter with one relay is empty
    When the head end reads S44 from the meter
    Then that report has OpModeO2, StatusO2 with no value

  @id:dtc-s43 @req:DTC-9.15-b @needs:lighting-meters=1 @changes:supply @catches:s43-has-first-rows-only
  Scenario: S43 has the tables, and the transition just made
    Given a B28 with PLOut1 1
    When the head end sends that order
    And the head end reads S43 from the meter
    Then that report has the meter's values
    And the S43 has the meter's astronomical times, and the tables, status and last transitions of each output
    And that report was uploaded and announced, and both statuses are 0

  @id:dtc-b43-settings @req:DTC-9.15-a @needs:two-relay-meters=1 @changes:settings @changes:supply @catches:order-fields-swapped
  Scenario: B43 sets the modes and thresholds
    Given a B43 with these fields
      | field      | value | or else |
      | OpModeO1   | 2     | 4       |
      | OpModeO2   | 3     | 4       |
      | PLfaultPTh | 61    | 62      |
      | PLVminPTh  | 510   | 520     |
      | PLVmaxPTh  | 30100 | 30200   |
    When the head end sends that order
    Then the meter's status is success
    And the meter holds what was ordered

  @id:dtc-b43-tables @req:DTC-9.15-a @req:DTC-15.1-b @changes:settings @changes:supply @catches:b43-swaps-outputs
  @catches:orders-drop-sign
  Scenario Outline: B43 sets the tables of output <output>
    Given a B43 with these TimeSwitch rows for output <output>
      | Bdate      | Edate      | SwOFF      | SwON       |
      | FFFF0101FF | FFFF061EFF | 011500000W | 054500000W |
      | FFFF0701FF | FFFF0C1FFF | 023000000W | 060000000W |
    And a B43 with these Offset rows for output <output>
      | Bdate      | Edate      | OffsetOFF | OffsetON |
      | FFFF0101FF | FFFF0C1FFF | -20       | 25       |
    When the head end sends that order
    Then the meter's status is success
    And the meter holds what was ordered
    And what the order does not name is unchanged

    @needs:lighting-meters=1
    Examples:
      | output |
      | 1      |

    @needs:two-relay-meters=1
    Examples:
      | output |
      | 2      |

  @id:dtc-b28-relay @req:DTC-9.8-g @changes:supply @catches:lighting-commands-inverted
  Scenario Outline: B28 with <field> <value> switches the relay <way>
    Given a B28 with <field> <value>
    When the head end sends that order
    Then the meter's status is success
    And the meter holds what was ordered

    @needs:lighting-meters=1
    Examples:
      | field  | value | way |
      | PLOut1 | 1     | off |
      | PLOut1 | 2     | on  |

    @needs:two-relay-meters=1
    Examples:
      | field  | value | way |
      | PLOut2 | 1     | off |
      | PLOut2 | 2     | on  |
