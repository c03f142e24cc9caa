@needs:tap @changes:settings
Feature: Priorities and queues
  A tap keeps the concentrator waiting for a meter while further requests come, and then shows which it serves.
  The requests are called A, B, C and so on, as they are sent. Priority 0 is the highest.

  Background:
    Given the concentrator has these parameters
      | Priority       | Y  |
      | MaxQueueNum    | 20 |
      | FTPRandomDelay | 0  |

  @id:dtc-ten-priorities @req:DTC-7.1.1-priorities @needs:meters=1
  @catches:priorities-ignored @catches:three-priorities-only @catches:priority-9-is-highest
  Scenario: Ten priorities, sent from the lowest to the highest
    When request A has priority 4, and while its first meter is being read, requests B to K come with priorities 9, 8, 7, 6, 5, 4, 3, 2, 1, 0
    Then the meters are read for A, K, J, I, H, G, F, E, D, C, B

  @id:dtc-first-in-first-out @req:DTC-7.1.1-fifo @needs:meters=1 @catches:last-in-first-out
  Scenario: One priority
    When request A has priority 4, and while its first meter is being read, requests B to D come with priorities 4, 4, 4
    Then the meters are read for A, B, C, D

  @id:dtc-pre-emption @req:DTC-7.1.1-pre-emption @needs:meters=3 @catches:no-pre-emption @catches:priorities-ignored
  Scenario: A higher priority goes between two meters, and the lower goes on where it stopped
    When request A has priority 6, and while its first meter is being read, request B comes with priority 1
    Then the meters are read for A, B, B, B, A, A
    And each request has its data, a status for each meter, and status 0

  @id:dtc-two-requests @req:DTC-16.1.6 @req:DTC-7.1.1-fifo @needs:meters=2
  @catches:last-in-first-out @catches:requests-take-turns
  Scenario: Two requests of one priority for two meters
    Given the concentrator has NumMeters 1
    When request A has priority 4, and while its first meter is being read, request B comes with priority 4
    Then the meters are read for A, A, B, B
    And each request has its data, a status for each meter, and status 0

  @id:dtc-two-requests-one-meter-fails @req:DTC-16.1.7 @needs:meters=2 @needs:stimulus=plc-link
  @catches:requests-not-retried
  Scenario: The same, where the first access to meter 2 fails
    Given the concentrator has NumMeters 1
    And meter 2 does not answer, and is tried again 3 times, every 60 s
    When requests A and B for each meter come with one priority, and meter 2 is back after their first attempts
    Then each request has its data, a status for each meter, and status 0
    And the data of meter 1 should come for both before that of meter 2 comes for either

  @id:dtc-task-in-the-queues @req:DTC-7.1.1-tasks @needs:meters=2
  Scenario Outline: A task of priority <task>, and a request of priority <request>
    When task A has priority <task>, and while its first meter is being read, request B comes with priority <request>
    Then the meters are read for <order>

    @catches:tasks-go-first
    Examples:
      | task | request | order      |
      | 3    | 2       | A, B, B, A |

    @catches:tasks-go-last
    Examples:
      | task | request | order      |
      | 2    | 2       | A, A, B, B |

  Rule: A request that finds MaxQueueNum others in its queue is rejected
    The text leaves open whether the one that is running counts, so request C may end either way.

    @id:dtc-queue-full @req:DTC-7.1.1-limit @req:DTC-7.2.4-status-10 @needs:meters=1
    @catches:queue-has-no-limit @catches:queue-of-one
    Scenario: MaxQueueNum 2
      Given the concentrator has MaxQueueNum 2
      When request A has priority 4, and while its first meter is being read, requests B to D come with priorities 4, 4, 4
      Then requests A and B end with status 0
      And request D ends with status 10
      And no meter is read for request D

    @id:dtc-queue-limit-spares-tasks @req:DTC-7.1.1-limit-tasks @needs:meters=2 @needs:stimulus=plc-link
    @catches:tasks-fill-the-queue
    Scenario: Scheduled tasks take up no place
      Given meter 2 does not answer, and is tried again 2 times, every 60 s
      And the concentrator has MaxQueueNum 1
      And two tasks are waiting for that meter
      When the head end requests S05 of the last day for the meter
      Then the request ends with status 0
