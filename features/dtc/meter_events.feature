@needs:meters=1 @needs:client=management @changes:supply @changes:settings @changes:clock
Feature: S09, the events of a meter
  Events are written as group/code. The breaker's are 2/2 for a remote disconnection and 2/3 for a reconnection.

  Background:
    Given the control mode is 2
    And the breaker is connected
    And the breaker is disconnected
    And the breaker is connected
    And the breaker is disconnected
    And the breaker is connected
    And the meter's clock is 1 min slow
    And the meter's clock is 1 min fast
    And the meter has run for 70 s

  @id:dtc-s09 @req:DTC-8.7-a @catches:s09-reads-first-subgroups-only @catches:s09-gives-subgroup-as-group
  Scenario: The events of all logs
    When the head end asks for the meter's events of the last hour
    Then the S09 has the meter's events *, and no others
    And the S09 was uploaded and announced, and both statuses are 0

  @id:dtc-s09-order @req:DTC-8.7-order @catches:s09-ordered-by-date
  Scenario: The order of the events
    When the head end asks for the meter's events of the last hour
    Then the S09 is in the order of group and code

  @id:dtc-s09-details @req:DTC-8.7-b
  Scenario Outline: The details of the <log> log
    When the head end asks for the meter's events of the last hour
    Then D1 and D2 of the events in log <number> are those of the meter's entries

    @catches:s09-details-reversed
    Examples:
      | log     | number |
      | breaker | 20     |

    @catches:s09-without-details
    Examples:
      | log             | number |
      | synchronization | 13     |

  @id:dtc-s09-filter @req:DTC-7.3.2-filter @catches:s09-ignores-filter
  Scenario Outline: A query for <purpose>
    When the head end asks for the meter's events of the last hour, with the filter <filter>
    Then the S09 has the meter's events <events>, and no others

    Examples:
      | purpose   | filter                               | events  |
      | one group | EvGroup:2;EvCode:                    | 2/*     |
      | one code  | EvGroup:2;EvCode:3                   | 2/3     |
      | two terms | EvGroup:1;EvCode:+EvGroup:2;EvCode:2 | 1/* 2/2 |

    @catches:s09-filter-adds-exclusions
    Examples:
      | purpose      | filter                                 | events          |
      | an exclusion | EvGroup:1,2;EvCode:-EvGroup:2;EvCode:2 | 1/* 2/* but 2/2 |
