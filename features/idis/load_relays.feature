@needs:extensions=l @needs:client=management @changes:supply @changes:settings
Feature: Load relays
  A relay is a disconnect control of its own, and the load management script table acts on relay 1.

  Rule: Remote commands move a relay as its control mode says

    @id:idis-relay-remote @req:IDIS-6.8-a @catches:switch-output-inverted
    Scenario Outline: In mode <mode> <method> makes relay 1 <after>
      Given relay 1 is <before> in control mode <mode>
      When the head end invokes <method> of relay 1
      Then relay 1 becomes <after>

      Examples:
        | mode | method            | before       | after        |
        | 2    | remote_disconnect | connected    | disconnected |
        | 2    | remote_reconnect  | disconnected | connected    |

      @catches:relay-ignores-control-mode
      Examples:
        | mode | method           | before       | after                  |
        | 5    | remote_reconnect | disconnected | ready for reconnection |

    @id:idis-second-relay @req:IDIS-6.8-a @catches:relays-share-an-output
    Scenario: A second relay moves by itself
      Given the meter has a second relay
      And relay 1 is connected in control mode 2
      And relay 2 is connected in control mode 2
      When the head end invokes remote_disconnect of relay 2
      Then relay 2 becomes disconnected
      And relay 1 stays connected
      When the head end invokes remote_reconnect of relay 2
      Then relay 2 becomes connected

    @id:idis-relay-alone @req:IDIS-6.8-a @needs:extensions=d @catches:relay-moves-breaker
    Scenario: The breaker does not follow the relay
      Given the breaker is connected in control mode 2
      And relay 1 is connected in control mode 2
      When the head end invokes remote_disconnect of relay 1
      Then relay 1 becomes disconnected
      And the breaker stays connected

  # Extension L has no schedule, so the scripts are run by that of extension D.
  @needs:extensions=d
  Rule: Scripts 1 and 2 are local operations, and scripts 3 and 4 remote ones

    @id:idis-relay-script
    Scenario Outline: In mode <mode> script <script> takes relay 1 from <before> to <after>
      Given relay 1 is <before> in control mode <mode>
      When the schedule runs script <script> of the load management script table
      Then relay 1 becomes <after>

      @req:IDIS-6.8.1-b @catches:local-scripts-act-remotely
      Examples:
        | script | mode | before    | after                  |
        | 1      | 5    | connected | ready for reconnection |

      @req:IDIS-6.8.1-c @catches:local-scripts-act-remotely
      Examples:
        | script | mode | before                 | after     |
        | 2      | 5    | ready for reconnection | connected |

      @req:IDIS-6.8.1-d @catches:switching-scripts-numbered-from-0
      Examples:
        | script | mode | before       | after                  |
        | 3      | 2    | connected    | disconnected           |
        | 4      | 2    | disconnected | connected              |
        | 4      | 1    | disconnected | ready for reconnection |

    @id:idis-relay-script-ignored @catches:scripts-force-the-state
    Scenario Outline: In mode <mode> script <script> leaves relay 1 <state>
      Given relay 1 is <state> in control mode <mode>
      When the schedule runs script <script> of the load management script table
      Then relay 1 stays <state>

      @req:IDIS-6.8.1-b
      Examples:
        | script | mode | state     |
        | 1      | 0    | connected |

      @req:IDIS-6.8.1-c
      Examples:
        | script | mode | state                  |
        | 2      | 2    | ready for reconnection |

  Rule: No client executes a script

    @id:idis-relay-scripts-closed @req:IDIS-6.8.1-e @catches:switching-scripts-open-to-clients
    Scenario: The management client is refused
      Given relay 1 is connected in control mode 2
      When the management client asks to execute script 3 of the load management script table
      Then the meter refuses to execute the script
      And relay 1 stays connected

    @id:idis-relay-scripts-closed-unconfirmed @req:IDIS-6.8.1-e @needs:link=wrapper @needs:client=public
    @catches:switching-scripts-open-to-clients
    Scenario: The pre-established client is ignored
      Given relay 1 is connected in control mode 2
      And a message of the pre-established client reaches the meter
      When the pre-established client sends an order to execute script 3 of the load management script table
      Then relay 1 stays connected

  @needs:extensions=d
  Rule: The limiter and the fuse supervision leave the relays alone

    @id:idis-relay-not-limited @req:IDIS-6.8-b @needs:stimulus=load @catches:limiter-sheds-relay
    Scenario: An overload opens the breaker alone
      Given the breaker is connected in control mode 2
      And relay 1 is connected in control mode 2
      And the limiter watches the instantaneous current, if it can
      And the limiter acts after 10 s over its threshold, and after 60 s under it
      And the load is 300 W, and the limiter's threshold is that of 1000 W
      When the load rises over the threshold, to 2000 W
      Then within 30 s the breaker is ready for reconnection
      And relay 1 stays connected
