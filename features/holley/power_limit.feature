@needs:link=dlms @needs:client=management @needs:object-codes=power-limit-enabled
Feature: The power limit
  Each time counts from the last change of the load or of the supply. The bench allows 3 s less and 10 s more.

  @id:holley-power-limit-default @req:HOLLEY-5.2.8-j @needs:factory-settings @catches:power-limit-comes-disabled
  Scenario: It is enabled at first
    Then the power limit is enabled

  @needs:object-codes=relay,power-limit,power-limit-delay,reconnection-delay,most-reconnections @needs:stimulus=load
  @changes:supply @changes:settings @changes:data
  Rule: An overload opens the relay for a while, and at last for good

    Background:
      Given the meter's relay is connected in mode 5
      And the consumer draws 500 W
      And the power limit is switched on
      And the setting "power-limit" is 2000 W
      And the setting "power-limit-delay" is 20 s
      And the setting "reconnection-delay" is 30 s
      And the setting "most-reconnections" is 1

    @id:holley-overload @req:HOLLEY-5.2.8-e @req:HOLLEY-5.2.8-f @catches:overload-cuts-at-once
    @catches:no-automatic-reconnection @catches:reconnection-after-the-wrong-delay
    Scenario: The supply is cut after t1, and returns after t2
      Given the setting "reconnection-delay" is 60 s
      When the consumer draws 3000 W
      Then the supply is cut 20 s later
      And the supply returns 60 s later

    @id:holley-overload-events @req:HOLLEY-5.2.9-relay-overload @needs:object-codes=relay-log
    @needs:event-codes=cut-for-overload,restored-after-overload @catches:local-moves-not-logged
    Scenario: Both moves are logged
      Given the bench follows "relay-log"
      When the consumer draws 3000 W
      And the supply is cut 20 s later
      And the supply returns 30 s later
      Then "relay-log" records "cut-for-overload", "restored-after-overload"

    @id:holley-no-overload @req:HOLLEY-5.2.8-e
    Scenario Outline: <watts> W is no overload
      Given the tamper filter is clear, if the declaration names it
      When the consumer draws <watts> W
      Then the supply stays on for 40 s

      @catches:power-limit-cuts-at-80-percent
      Examples:
        | watts |
        | 1800  |

      @catches:power-limit-counts-export
      Examples:
        | watts |
        | -3000 |

    @id:holley-short-overloads @req:HOLLEY-5.2.8-e @catches:overload-timer-keeps-running
    Scenario: Short overloads do not add up
      When the consumer draws 3000 W
      Then the supply stays on for 12 s
      When the consumer draws 500 W
      Then the supply stays on for 5 s
      When the consumer draws 3000 W
      Then the supply stays on for 12 s

    @id:holley-overload-mode @req:HOLLEY-5.2.8-a @req:HOLLEY-5.2.8-b
    Scenario Outline: In mode <mode> the supply <then> after an overload
      Given the meter's relay is connected in mode <mode>
      When the consumer draws 3000 W
      Then the supply is cut 20 s later
      And the supply <then>

      @catches:overload-ignores-control-mode
      Examples:
        | mode | then               |
        | 1    | stays off for 50 s |
        | 2    | stays off for 50 s |
        | 3    | stays off for 50 s |
        | 4    | stays off for 50 s |

      @catches:no-automatic-reconnection
      Examples:
        | mode | then               |
        | 6    | returns 30 s later |

    @id:holley-overload-mode-0 @req:HOLLEY-5.2.8-b @catches:overload-ignores-control-mode
    Scenario: In mode 0 it is not cut
      Given the meter's relay is connected in mode 0
      When the consumer draws 3000 W
      Then the supply stays on for 40 s

    @id:holley-overload-button @req:HOLLEY-5.2.8-g @needs:stimulus=button @catches:button-is-dead
    Scenario: The button brings the supply back before t2 has passed
      Given the setting "reconnection-delay" is 120 s
      And the consumer draws 3000 W
      And the supply is cut 20 s later
      When the meter's relay gets the button
      Then the supply is on

    @id:holley-overload-lock @req:HOLLEY-5.2.8-h @needs:stimulus=button @catches:reconnections-not-counted
    @catches:one-reconnection-too-few @catches:button-ends-overload-lock
    Scenario: After the last automatic reconnection only a command helps
      Given the setting "most-reconnections" is 2
      When the consumer draws 3000 W
      Then the supply is cut 20 s later
      And the supply returns 30 s later
      And the supply is cut 20 s later
      And the supply returns 30 s later
      And the supply is cut 20 s later
      And the supply stays off for 60 s
      When the consumer draws 500 W
      And the meter's relay gets the button
      Then the supply stays off for 10 s
      When the head end has reconnected the supply, with the button if the relay waits for it
      Then the supply is on

    @id:holley-count-after-low-power @req:HOLLEY-5.2.8-i @catches:reconnection-count-never-reset
    Scenario: A load under the threshold resets the count
      Given the consumer draws 3000 W
      And the supply is cut 20 s later
      And the supply returns 30 s later
      When the consumer draws 500 W
      And 60 s have passed on the clock
      And the consumer draws 3000 W
      Then the supply is cut 20 s later
      And the supply returns 30 s later

    @id:holley-count-after-power-cut @req:HOLLEY-5.2.8-i @needs:stimulus=mains @catches:reconnection-count-never-reset
    Scenario: So does a power cut
      Given the consumer draws 3000 W
      And the supply is cut 20 s later
      And the supply returns 30 s later
      # So that the next cut is still there when a slow modem is back.
      And the setting "reconnection-delay" is 240 s
      When the meter has been without power for 20 s
      Then the supply goes off
      And the supply comes on

    @id:holley-count-after-command @req:HOLLEY-5.2.8-i @needs:stimulus=button @catches:reconnection-count-never-reset
    Scenario: So does a connect command
      Given the consumer draws 3000 W
      And the supply is cut 20 s later
      And the supply returns 30 s later
      And the supply is cut 20 s later
      When the head end has reconnected the supply, with the button if the relay waits for it
      Then the supply is on
      And the supply goes off
      And the supply comes on

    @id:holley-power-limit-off @req:HOLLEY-5.2.8-j @catches:power-limit-always-on
    Scenario: It can be switched off
      Given the power limit is switched off
      When the consumer draws 3000 W
      Then the supply stays on for 40 s

    @id:holley-power-limit-zero @req:HOLLEY-5.2.8-k @catches:power-limit-of-0-cuts
    Scenario: A threshold of 0 disables it
      Given the setting "power-limit" is 0 W
      When the consumer draws 3000 W
      Then the supply stays on for 40 s

    @id:holley-new-reconnection-delay @req:HOLLEY-5.2.8-l @catches:new-delay-applies-at-once
    Scenario: A new t2 does not apply to a cut that has begun
      Given the consumer draws 3000 W
      And the supply is cut 20 s later
      When the setting "reconnection-delay" is changed to 120 s
      Then the supply returns 30 s later
