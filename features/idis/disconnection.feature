@needs:extensions=d @needs:client=management @changes:supply @changes:settings
Feature: Disconnection and reconnection
  The breaker follows the state diagram of disconnect control. The letters are those of its transitions.

  Rule: Remote commands move the breaker as the control mode says

    @id:idis-breaker-remote-disconnect @req:IDIS-6.5-a @req:IDIS-10-e59
    @catches:switch-output-inverted @catches:remote-operation-logged-as-local
    Scenario Outline: (b) In mode <mode> remote_disconnect opens a connected breaker
      Given the breaker is connected in control mode <mode>
      When the head end invokes remote_disconnect of the breaker
      Then the breaker becomes disconnected
      And the breaker log gains event 62

      Examples:
        | mode |
        | 1    |
        | 2    |
        | 3    |
        | 4    |
        | 5    |
        | 6    |

    # The output does not move, so the text leaves some doubt about the event.
    @id:idis-breaker-remote-lock @req:IDIS-6.5-a @catches:ready-switch-ignores-disconnect
    Scenario Outline: (c) In mode <mode> remote_disconnect locks a breaker that is ready
      Given the breaker is ready for reconnection in control mode <mode>
      When the head end invokes remote_disconnect of the breaker
      Then the breaker becomes disconnected
      And the breaker log should gain event 62

      Examples:
        | mode |
        | 1    |
        | 2    |
        | 3    |
        | 4    |
        | 5    |
        | 6    |

    @id:idis-breaker-remote-reconnect @req:IDIS-6.5-a @req:IDIS-10-e59
    Scenario Outline: (<transition>) In mode <mode> remote_reconnect makes the breaker <state>
      Given the breaker is disconnected in control mode <mode>
      When the head end invokes remote_reconnect of the breaker
      Then the breaker becomes <state>
      And the breaker log gains event <event>

      @catches:reconnection-is-never-direct @catches:remote-operation-logged-as-local
      Examples:
        | transition | mode | state     | event |
        | a          | 2    | connected | 63    |
        | a          | 4    | connected | 63    |

      @catches:reconnection-is-always-direct @catches:readiness-not-logged
      Examples:
        | transition | mode | state                  | event |
        | d          | 1    | ready for reconnection | 59    |
        | d          | 3    | ready for reconnection | 59    |
        | d          | 5    | ready for reconnection | 59    |
        | d          | 6    | ready for reconnection | 59    |

    @id:idis-breaker-no-remote-closing @req:IDIS-6.5-a @catches:second-reconnection-closes
    Scenario Outline: In mode <mode> a second remote_reconnect does not close the breaker
      Given the breaker is ready for reconnection in control mode <mode>
      When the head end invokes remote_reconnect of the breaker
      Then the breaker stays ready for reconnection

      Examples:
        | mode |
        | 1    |
        | 3    |
        | 5    |
        | 6    |

  @needs:stimulus=button
  Rule: The button moves the breaker as the control mode says

    @id:idis-breaker-manual-reconnect @req:IDIS-6.5-b @req:IDIS-10-e59
    @catches:button-is-dead @catches:manual-operation-logged-as-local
    Scenario Outline: (e) In mode <mode> the button closes a breaker that is ready
      Given the breaker is ready for reconnection in control mode <mode>
      When the consumer presses the breaker's button
      Then the breaker becomes connected
      And the breaker log gains event 61

      Examples:
        | mode |
        | 1    |
        | 2    |
        | 3    |
        | 4    |
        | 5    |
        | 6    |

    @id:idis-breaker-manual-disconnect @req:IDIS-6.5-b @req:IDIS-10-e59
    @catches:button-is-dead @catches:manual-operation-logged-as-local
    Scenario Outline: (f) In mode <mode> the button opens a connected breaker
      Given the breaker is connected in control mode <mode>
      When the consumer presses the breaker's button
      Then the breaker becomes ready for reconnection
      And the breaker log gains event 60

      Examples:
        | mode |
        | 1    |
        | 2    |
        | 5    |

    @id:idis-breaker-button-ignored @req:IDIS-6.5-b
    Scenario Outline: In mode <mode> the button leaves the breaker <state>
      Given the breaker is <state> in control mode <mode>
      When the consumer presses the breaker's button
      Then the breaker stays <state>

      @req:IDIS-6.5-c @catches:button-ignores-control-mode
      Examples:
        | mode | state     |
        | 0    | connected |

      @catches:button-ignores-control-mode
      Examples:
        | mode | state     |
        | 3    | connected |
        | 4    | connected |
        | 6    | connected |

      @catches:button-closes-disconnected-breaker
      Examples:
        | mode | state        |
        | 1    | disconnected |
        | 2    | disconnected |
        | 3    | disconnected |
        | 4    | disconnected |
        | 5    | disconnected |
        | 6    | disconnected |

  Rule: In control mode 0 the breaker stays connected

    @id:idis-breaker-mode-0 @req:IDIS-6.5-c @catches:mode-0-disconnects
    Scenario: remote_disconnect does nothing
      Given the breaker is connected in control mode 0
      When the head end invokes remote_disconnect of the breaker
      Then the breaker stays connected

  Rule: Scripts 1 and 2 are local operations

    @id:idis-breaker-local-disconnect @req:IDIS-6.5.1-b @req:IDIS-10-e59 @catches:local-scripts-act-remotely
    Scenario Outline: (g) In mode <mode> script 1 opens a connected breaker
      Given the breaker is connected in control mode <mode>
      When the schedule runs script 1 of the disconnector script table
      Then the breaker becomes ready for reconnection
      And the breaker log gains event 64

      Examples:
        | mode |
        | 1    |
        | 2    |
        | 3    |
        | 4    |
        | 5    |
        | 6    |

    @id:idis-breaker-local-reconnect @req:IDIS-6.5.1-c @req:IDIS-10-e59 @catches:local-scripts-act-remotely
    Scenario Outline: (h) In mode <mode> script 2 closes a breaker that is ready
      Given the breaker is ready for reconnection in control mode <mode>
      When the schedule runs script 2 of the disconnector script table
      Then the breaker becomes connected
      And the breaker log gains event 69

      Examples:
        | mode |
        | 5    |
        | 6    |

    @id:idis-breaker-script-ignored @catches:scripts-force-the-state
    Scenario Outline: In mode <mode> script <script> leaves the breaker <state>
      Given the breaker is <state> in control mode <mode>
      When the schedule runs script <script> of the disconnector script table
      Then the breaker stays <state>

      @req:IDIS-6.5.1-b
      Examples:
        | script | mode | state        |
        | 1      | 0    | connected    |
        | 1      | 2    | disconnected |

      @req:IDIS-6.5.1-c
      Examples:
        | script | mode | state                  |
        | 2      | 1    | ready for reconnection |
        | 2      | 2    | ready for reconnection |
        | 2      | 3    | ready for reconnection |
        | 2      | 4    | ready for reconnection |
        | 2      | 5    | disconnected           |
        | 2      | 6    | disconnected           |

  Rule: Scripts 3 and 4 are remote operations at a set time

    @id:idis-breaker-scheduled @req:IDIS-6.5.1-d
    @catches:switching-schedule-runs-at-once @catches:remote-operation-logged-as-local
    Scenario Outline: Script <script> takes the breaker from <before> to <after>
      Given the breaker is <before> in control mode 2
      And script <script> of the disconnector script table is scheduled to run in 30 s
      Then until shortly before the script is due the breaker is <before>
      When the script falls due
      Then the breaker becomes <after>
      And the breaker log gains event <event>

      Examples:
        | script | before       | after        | event |
        | 3      | connected    | disconnected | 62    |
        | 4      | disconnected | connected    | 63    |

    @id:idis-breaker-scheduled-release @req:IDIS-6.5.1-d @catches:reconnection-is-always-direct
    Scenario: Script 4 obeys the control mode
      Given the breaker is disconnected in control mode 1
      When the schedule runs script 4 of the disconnector script table
      Then the breaker becomes ready for reconnection

  Rule: No client executes a script

    @id:idis-breaker-scripts-closed @req:IDIS-6.5.1-e @catches:switching-scripts-open-to-clients
    Scenario: The management client is refused
      Given the breaker is connected in control mode 2
      When the management client asks to execute script 3 of the disconnector script table
      Then the meter refuses to execute the script
      And the breaker stays connected

    @id:idis-breaker-scripts-closed-unconfirmed @req:IDIS-6.5.1-e @needs:link=wrapper @needs:client=public
    @catches:switching-scripts-open-to-clients
    Scenario: The pre-established client is ignored
      Given the breaker is connected in control mode 2
      And a message of the pre-established client reaches the meter
      When the pre-established client sends an order to execute script 3 of the disconnector script table
      Then the breaker stays connected

  Rule: A meter that supports it logs what the breaker should not do

    @id:idis-breaker-failure @req:IDIS-10-e68 @catches:switching-failure-unnoticed
    @needs:optional-events=switching-failure @needs:stimulus=breaker
    Scenario: The breaker does not move
      Given the breaker is connected in control mode 2
      And the breaker is jammed
      When the head end invokes remote_disconnect of the breaker
      Then the breaker log gains event 68
