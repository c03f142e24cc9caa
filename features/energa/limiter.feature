@needs:client=management @changes:settings
Feature: The limiter of the 15-minute power
  The four limits are set alike, since the text does not say which one holds when.

  @id:energa-passive-limits @req:ENERGA-limiter-passive @req:ENERGA-events-disconnect-limiter @changes:supply
  @catches:energa-passive-values-stay-passive @catches:energa-event-codes-one-up
  Scenario: Passive limits become active, and each change is logged
    Given the power limits are 0 W
    And the masks of the disconnect log record all and report nothing
    When the client writes the passive limits 41000, 42000, 43000, 44000 W, and has them activated
    Then the active limits are 41000, 42000, 43000, 44000 W
    And the disconnect log gains event 10
    When the client writes the passive limits 45000 W, and has them activated
    Then the disconnect log gains event 8
    When the client writes the passive limits 0 W, and has them activated
    Then the disconnect log gains event 9

  @id:energa-delay-range @req:ENERGA-limiter-delay-range @catches:energa-delay-of-one-byte
  Scenario: The delay goes from 1 to 60 minutes
    Then "reconnection-delay" takes each of 60, 3600

  @needs:stimulus=load @changes:supply @changes:clock
  Rule: In mode 1 the limiter opens the breaker, and makes it ready after the delay

    Background:
      Given nothing has flowed in this quarter of an hour

    @id:energa-limiter-opens @req:ENERGA-limiter-disconnects @req:ENERGA-limiter-delay @req:ENERGA-events-disconnect-automatic
    @needs:stimulus=button @catches:energa-limiter-never-acts @catches:energa-delay-fixed @catches:energa-event-codes-one-up
    Scenario: A mean of 600 W against a limit of 200 W (g, h, e)
      Given the class 75 breaker is connected in mode 1
      And the value of "reconnection-delay" is 120
      And the power limits are 200 W
      And the masks of the disconnect log record all and report nothing
      When the consumer draws 3000 W for the last 180 s of a quarter of an hour
      Then the class 75 breaker is disconnected
      And the breaker becomes ready for reconnection 120 s after the limiter acted
      When the client writes the passive limits 0 W, and has them activated
      And the breaker gets a press of the button
      Then the disconnect log gains events 6, 7, 1 in that order

    @id:energa-limiter-mean @req:ENERGA-limiter-mean @catches:energa-limiter-on-instantaneous-power
    Scenario: A short peak whose mean is 200 W stays within a limit of 1000 W
      Given the class 75 breaker is connected in mode 1
      And the power limits are 1000 W
      When the consumer draws 3000 W for 60 s, and nothing for the rest of the quarter of an hour
      Then the class 75 breaker is connected

    @id:energa-limiter-off @req:ENERGA-limiter-off @catches:energa-limit-0-is-a-limit
    Scenario: A limit of 0 is no limit
      Given the class 75 breaker is connected in mode 1
      And the power limits are 0 W
      When the consumer draws 3000 W for the last 180 s of a quarter of an hour
      Then the class 75 breaker is connected

    @id:energa-limiter-modes @req:ENERGA-limiter-modes @catches:energa-every-mode-is-mode-1
    Scenario Outline: It does not act in mode <mode>
      Given the class 75 breaker is connected in mode <mode>
      And the power limits are 200 W
      When the consumer draws 3000 W for the last 180 s of a quarter of an hour
      Then the class 75 breaker is connected

      Examples:
        | mode |
        | 0    |
        | 2    |
        | 3    |
        | 4    |

    @id:energa-delay-interrupted @req:ENERGA-limiter-delay-interrupted @catches:energa-delay-runs-on
    Scenario Outline: A <way> reconnect command ends the delay
      Given the limiter has just opened the breaker, with a delay of 240 s
      And that quarter of an hour has ended
      When the breaker gets a <way> reconnect command
      Then the class 75 breaker is connected or ready for reconnection
      When the breaker gets a <way> disconnect command
      And 270 s have passed since the limiter acted
      Then the class 75 breaker is disconnected

      Examples:
        | way    |
        | remote |

      @needs:local-link
      Examples:
        | way     |
        | optical |
