@needs:meters=1 @needs:client=management @changes:supply @changes:settings @changes:data
Feature: B03, disconnecting and reconnecting a meter
  Order 0 opens the breaker, order 1 closes it, and order 2 closes one that is ready for reconnection.
  The meter is in control mode 2, where a remote reconnection closes the breaker, as 9.3 assumes.

  Background:
    Given the concentrator has these parameters
      | ValuesCheckDelay      | 2 |
      | RetryDisconMeterOrder | 0 |
    And the control mode is 2

  Rule: Each order has one outcome in each state

    # The text does not say whether an order that asks for the present state succeeds or is refused, so both pass.
    @id:dtc-b03-order @req:DTC-9.3-a @catches:b03-orders-swapped
    Scenario Outline: Order <order> on a breaker that is <before>
      Given the breaker is <before>
      When the head end sends B03 order <order>
      Then the breaker is <after>
      And the meter's status is <status>

      Examples:
        | order | before                 | after        | status               |
        | 0     | connected              | disconnected | success              |
        | 0     | ready for reconnection | disconnected | success              |
        | 0     | disconnected           | disconnected | success or error 3/6 |
        | 1     | disconnected           | connected    | success              |
        | 1     | connected              | connected    | success or error 3/6 |

    # No remote transition leads from this state to "connected", and the text gives no outcome.
    @id:dtc-b03-close-when-ready @req:DTC-9.3-a @catches:b03-orders-swapped
    Scenario: Order 1 on a breaker that is ready for reconnection
      Given the breaker is ready for reconnection
      When the head end sends B03 order 1
      Then the breaker is not disconnected
      And the meter's status tells truly whether the breaker is connected

    @id:dtc-b03-reconnect @req:DTC-9.3-b @catches:b03-reconnect-skips-disconnection
    Scenario: Order 2 on a breaker that is ready for reconnection
      Given the breaker is ready for reconnection
      When the head end sends B03 order 2
      Then the breaker is connected
      And the meter's status is success

    @id:dtc-b03-reconnect-refused @req:DTC-9.3-b @req:DTC-16.1.12 @catches:b03-reconnects-from-any-state
    Scenario Outline: Order 2 on a breaker that is <state>
      Given the breaker is <state>
      When the head end sends B03 order 2
      Then the meter's status is error 3/6
      And the breaker is <state>

      Examples:
        | state        |
        | connected    |
        | disconnected |

  @needs:tap
  Rule: The billing values come first, and the read-back last

    @id:dtc-b03-billing-first @req:DTC-9.3-c @req:DTC-9.1.3
    @catches:b03-switches-before-billing @catches:b03-sends-billing-late
    Scenario: The head end has the S27 before the breaker moves
      Given the breaker is connected
      When the head end sends B03 order 0
      Then the meter saw billing script 1 or 7 and then a read of the billing buffer
      And the order's S27 reached the head end before the meter saw a breaker command
      And that S27 has the values of the meter's newest billing entry

    @id:dtc-b03-flow @req:DTC-16.1.10 @catches:b03-billing-marked-final @catches:b03-no-read-back @catches:meter-status-not-sent
    Scenario: The messages of a disconnection
      Given the breaker is connected
      When the head end sends B03 order 0
      Then an S27 for the meter came by the Report service, with the order's IdPet and status 1
      And the order's S27 reached the head end before the meter saw a breaker command
      And the breaker's state was read 2 s or more after the command, and before the meter's status was sent
      And the order is answered in this order: S27, meter status, final status

    @id:dtc-b03-clock-off @req:DTC-16.1.10-b @changes:clock @catches:billing-window-of-a-minute
    Scenario Outline: The S27 of a meter whose clock is 10 min <way>
      Given the breaker is connected
      And the meter's clock is 10 min <way>
      When the head end sends B03 order 0
      Then that S27 has the values of the meter's newest billing entry
      And the meter's status is success

      Examples:
        | way  |
        | fast |
        | slow |

    @id:dtc-b03-reconnect-phase-a @req:DTC-16.1.11 @catches:b03-refusal-reported-as-unconfirmed
    Scenario: Order 2 on a meter that refuses the disconnection
      Given the breaker is ready for reconnection
      And the meter refuses the command to disconnect
      When the head end sends B03 order 2
      Then the meter's status is error 3/4
      And the breaker is ready for reconnection

    @id:dtc-b03-read-back @req:DTC-9.1.2 @catches:b03-no-read-back @catches:b03-reads-back-at-once
    Scenario Outline: The state is read back after a ValuesCheckDelay of <delay> s
      Given the concentrator has ValuesCheckDelay <delay>
      And the breaker is connected
      When the head end sends B03 order 0
      Then the breaker's state was read <delay> s or more after the command, and before the meter's status was sent

      Examples:
        | delay |
        | 3     |

      @catches:b03-fixed-check-delay
      Examples:
        | delay |
        | 10    |

    @id:dtc-b03-reconnect-sequence @req:DTC-9.3-b @catches:b03-reconnect-skips-disconnection @catches:b03-no-read-back
    Scenario: Order 2 disconnects, checks, and reconnects
      Given the breaker is ready for reconnection
      When the head end sends B03 order 2
      Then the meter saw, in this order: state read, disconnect, state read, reconnect, state read

    @id:dtc-b03-retries @req:DTC-8.1.3-e @needs:stimulus=plc-link @catches:b03-no-retries
    Scenario: A meter that misses the first attempt is tried again
      Given the concentrator has these parameters
        | RetryDisconMeterOrder  | 2  |
        | TimeRetryIntervalOrder | 10 |
      And the breaker is connected
      And meter 1 is out of reach
      When the head end sends B03 order 0, and the meter is back after the first attempt
      Then the meter's status is success
      And the breaker is disconnected

  @req:DTC-16.1.12
  Rule: Each way of failing has its own code

    Background:
      Given the breaker is connected

    @id:dtc-b03-refused @needs:stimulus=defect @catches:b03-refusal-reported-as-unconfirmed @catches:b03-always-ends-with-success
    Scenario: The meter refuses the command
      Given the meter has the defect breaker-commands-refused
      When the head end sends B03 order 0
      Then the meter's status is error 3/4
      And the order ends with an error

    @id:dtc-b03-not-confirmed @req:DTC-9.1.2 @needs:stimulus=breaker @catches:b03-no-read-back
    Scenario: The meter takes the command, and the breaker does not move
      Given the breaker is jammed
      When the head end sends B03 order 0
      Then the meter's status is error 3/5
      And the order ends with an error

    @id:dtc-b03-billing-fails @req:DTC-9.1.3 @needs:stimulus=defect @catches:b03-goes-on-without-billing
    Scenario: The S27 fails, so the breaker is left alone
      Given the meter has the defect billing-reset-refused
      When the head end sends B03 order 0
      Then the breaker is connected
      And the meter's status is error 3/6
      And the order ends with an error

  Rule: MaxOrderOutdate widens the window from Fini to Ffin

    Background:
      Given the breaker is connected

    @id:dtc-b03-inside-window @req:DTC-8.20.1-a @catches:b03-window-without-tolerance
    Scenario Outline: An order with Fini at <fini> s and Ffin at <ffin> s is executed
      Given the concentrator has MaxOrderOutdate 600
      When the head end sends B03 order 0 with Fini <fini> s and Ffin <ffin> s from now
      Then the breaker is disconnected
      And the order ends with status 0

      Examples:
        | fini  | ffin  |
        | +540  | +3600 |
        | -3600 | -480  |

    @id:dtc-b03-outside-window @req:DTC-8.20.1-b @catches:b03-ignores-window
    Scenario Outline: An order with Fini at <fini> s and Ffin at <ffin> s is rejected
      Given the concentrator has MaxOrderOutdate 600
      When the head end sends B03 order 0 with Fini <fini> s and Ffin <ffin> s from now
      Then the breaker is connected
      And the order is rejected as outdated

      Examples:
        | fini  | ffin  |
        | +720  | +3600 |
        | -3600 | -660  |

    @id:dtc-b03-not-scheduled @req:DTC-8.20.1-b @catches:b03-keeps-early-order
    Scenario: An order that came too early is not executed when its time comes
      Given B03 order 0 has succeeded
      And the breaker is connected
      And the concentrator has MaxOrderOutdate 5
      When the head end sends B03 order 0 with Fini +30 s and Ffin +3600 s from now
      And 40 s pass
      Then the breaker is connected

    @id:dtc-b03-window-at-retry @req:DTC-8.20.1-c @needs:tap @needs:stimulus=plc-link @catches:b03-window-checked-once
    Scenario: A retry that falls after the window is not made
      Given the concentrator has these parameters
        | MaxOrderOutdate        | 5  |
        | RetryDisconMeterOrder  | 2  |
        | TimeRetryIntervalOrder | 30 |
      And meter 1 is out of reach
      When the head end sends B03 order 0 with Ffin +10 s from now, and the meter is back after the first attempt
      Then the breaker is connected
      And the order ends with an error

  Rule: One order is one conversation

    @id:dtc-b03-one-idpet @req:DTC-6.1 @catches:b03-billing-has-idpet-0
    Scenario: All its messages have its IdPet
      Given the breaker is connected
      When the head end sends B03 order 0
      Then an S27, a meter status and a request status came, each with the order's IdPet

    @id:dtc-b03-one-final-status @req:DTC-9.1.4-b @catches:b03-billing-marked-final @catches:b03-no-final-status
    Scenario: It has one final status, and that comes last
      Given the breaker is connected
      When the head end sends B03 order 0
      Then the order has one final status, and no message after it
      And the order ends with status 0

    @id:dtc-b03-several-meters @req:DTC-9.1.4-a @req:DTC-9.1.4-b @needs:meters=3 @needs:stimulus=breaker
    @catches:b03-stops-at-first-error @catches:b03-always-ends-with-success
    Scenario: One meter of three fails
      Given every meter's breaker is connected
      And the breaker of meter 2 is jammed
      When the head end sends B03 order 0
      Then the meters end like this
        | meter | status    | breaker      |
        | 1     | success   | disconnected |
        | 2     | error 3/5 | connected    |
        | 3     | success   | disconnected |
      And the order ends with status 4
      And the order has one final status, and no message after it

  Rule: S18 tells what was done last

    @id:dtc-s18 @req:DTC-9.3-d @req:DTC-6.6-orders @catches:s18-gives-time-of-request @catches:s18-order-inverted
    Scenario Outline: S18 after order <order>
      Given the breaker is <state>
      And B03 order <order> has succeeded
      When 10 s pass
      And the head end asks for S18
      Then the S18 has Orden <orden> and a time within that order

      Examples:
        | order | state                  | orden |
        | 0     | connected              | 0     |
        | 1     | disconnected           | 1     |
        | 2     | ready for reconnection | 1     |
