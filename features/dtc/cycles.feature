@needs:meters=2 @needs:tap @changes:settings
Feature: Cycles
  A cycle repeats DLMS operations on the meters. The text does not give the form of its files, so the taps judge it.

  Background:
    Given the concentrator reaches the meters through their taps

  @id:dtc-cycle-runs @req:DTC-8.14-cycle @req:DTC-8.14-cycle-meters
  @catches:s12-lists-no-cycles @catches:cycle-period-ignored @catches:cycle-devices-ignored
  @catches:cycle-does-first-operation-only
  Scenario: A cycle for one meter that starts at once
    Given a cycle reads two attributes of meter 1 every minute
    When the cycle has had 150 s
    Then S12 lists that cycle with its period, meters and operations
    And the cycle has visited meter 1 2 or 3 times
    And its visits to meter 1 began at its start, and were a minute apart
    And the cycle has visited meter 2 0 times

  @id:dtc-cycle-all-meters @req:DTC-8.14-cycle-meters @catches:cycle-without-devices-idle
  Scenario: A cycle that names no meter
    Given a cycle reads two attributes of all meters every minute
    When the cycle has had 90 s
    Then the cycle has visited meter 1 1 or 2 times
    And the cycle has visited meter 2 1 or 2 times

  @id:dtc-cycle-start @req:DTC-8.14-cycle-times @catches:cycle-start-ignored
  Scenario: A cycle that waits for its start
    Given a cycle reads two attributes of meter 1 every minute, from 1 min on
    When the cycle has had 150 s
    Then its visits to meter 1 began at its start, and were a minute apart

  @id:dtc-cycle-stop @req:DTC-8.14-cycle-times @catches:cycle-never-ends
  Scenario: A cycle ends at its stop
    Given a cycle reads two attributes of meter 1 every minute, for 1 min
    When the cycle has had 180 s
    Then the cycle makes no further visit

  @id:dtc-cycle-reset @req:DTC-8.14-cycle-reset @catches:cyclereset-ignored
  Scenario: CycleReset
    Given a cycle reads two attributes of meter 1 every minute
    When the cycle has had 70 s
    And a B07 has CycleReset=Y
    Then S12 lists no cycle
    And the cycle makes no further visit
