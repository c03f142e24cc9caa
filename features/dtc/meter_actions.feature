@needs:meters=1 @needs:client=management
Feature: B28, actions in a meter

  @id:dtc-b28-billing @req:DTC-9.8-a @changes:data
  Scenario Outline: MBRst <script> ends the billing period of <contracts>
    Given a B28 with MBRst <script>
    When the head end sends that order
    Then the meter holds what was ordered
    And the meter's status is success

    @catches:mbrst-ends-all-contracts
    Examples:
      | script | contracts  |
      | 1      | contract 1 |
      | 2      | contract 2 |

    @catches:mbrst-ends-contract-1
    Examples:
      | script | contracts |
      | 7      | both      |

  @id:dtc-b28-flags @req:DTC-9.8-b @req:DTC-9.8-i @needs:tap @changes:data @catches:b28-resets-alarms-and-errors-together
  Scenario Outline: <field> resets <object>
    Given a B28 with <field> 0
    When the head end sends that order
    Then the meter saw a reset of <object>, and no other action
    And the meter's status is success or error 3/5

    Examples:
      | field  | object          |
      | AlRst  | 0.0.97.98.0.255 |
      | ErrRst | 0.0.97.97.0.255 |

  @id:dtc-b28-alarm-cleared @req:DTC-9.8-b @needs:stimulus=terminal-cover @changes:data @catches:alrst-resets-errors
  Scenario: AlRst clears an alarm whose cause is gone
    Given the meter has an alarm, since its terminal cover was opened and closed
    And a B28 with AlRst 0
    When the head end sends that order
    Then the meter holds what was ordered
    And the meter's status is success

  @id:dtc-b28-events @req:DTC-9.8-c @changes:data @changes:supply @changes:settings @catches:evrst-clears-one-log
  Scenario: EvRst clears the logs
    Given the control mode is 2
    And the breaker is disconnected
    And the breaker is connected
    And a B28 with EvRst 0
    When the head end sends that order
    Then the meter holds what was ordered
    And the meter's status is success

  @id:dtc-b28-events-applicable @req:DTC-9.8-c @req:DTC-9.8-d @needs:tap @changes:data @catches:evrst-clears-one-log
  @catches:evrst-touches-security-logs
  Scenario: EvRst goes to each log of the meter, and to no other
    Given a B28 with EvRst 0
    When the head end sends that order
    Then the meter saw a reset of each event log that it has, and no request for a security log

  @id:dtc-b28-maximums @req:DTC-9.8-f @changes:data @catches:maxpowrst-resets-import-total-only
  Scenario: MaxPowRst resets the maximum demands
    Given a B28 with MaxPowRst 0
    When the head end sends that order
    Then the meter holds what was ordered
    And the meter's status is success

  # What a global reset deletes is the meter's affair, and cannot be put back. So it is kept from the meter.
  @id:dtc-b28-global-reset @req:DTC-9.8-e @needs:tap @changes:data @catches:global-reset-script-as-integer
  Scenario Outline: <field> runs script <script>
    Given a B28 with <field> <value>
    And the meter refuses each change of that order
    When the head end sends that order
    Then the concentrator tried to run script <script> of the global reset, as a long-unsigned

    Examples:
      | field | value | script |
      | DRst  | 1     | 1      |

    @catches:qosrst-runs-data-reset
    Examples:
      | field  | value | script |
      | QoSRst | 0     | 3      |

  @id:dtc-b28-clock @req:DTC-9.8-h @changes:clock @catches:clksync-does-nothing
  Scenario: ClkSync sets the clock
    Given the meter's clock is 10 min slow
    And a B28 with ClkSync 0
    When the head end sends that order
    Then the meter holds what was ordered
    And the meter's status is success

  @id:dtc-b28-clock-at-retry @req:DTC-9.8-h @needs:tap @needs:stimulus=plc-link @changes:clock @changes:settings
  @catches:clksync-sends-time-of-order
  Scenario: A retry has the time of the retry
    Given the concentrator has these parameters
      | RetryDisconMeterOrder  | 2  |
      | TimeRetryIntervalOrder | 30 |
    And the meter's clock is 10 min slow
    And a B28 with ClkSync 0
    And meter 1 is out of reach
    When the head end sends that order, and the meter is back after the first attempt
    Then the meter holds what was ordered
