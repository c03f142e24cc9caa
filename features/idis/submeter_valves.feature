@needs:extensions=m @needs:client=management @needs:mbus-slave @changes:supply @changes:settings @changes:data
Feature: The valves of the submeters
  Each channel has a disconnect control, and a control log with codes of its own.

  Rule: Remote commands reach the valve of their channel

    @id:idis-valve-remote @req:IDIS-6.5-h @req:IDIS-10-e162
    @catches:valve-command-not-sent @catches:remote-operation-logged-as-local
    Scenario Outline: Valve <n> is closed and opened
      Given a submeter is installed on channel <n>
      And valve <n> is connected in control mode 2
      When the head end invokes remote_disconnect of valve <n>
      Then the submeter on channel <n> is told to close its valve
      And valve <n> becomes disconnected
      When the head end invokes remote_reconnect of valve <n>
      Then the submeter on channel <n> is told to open its valve
      And valve <n> becomes connected
      And the M-Bus control <n> log gains events <closed>, <opened> in that order

      Examples:
        | n | closed | opened |
        | 1 | 162    | 163    |
        | 2 | 172    | 173    |
        | 3 | 182    | 183    |
        | 4 | 192    | 193    |

    @id:idis-valve-log-entries @req:IDIS-6.3.2.2-b @catches:logs-omit-repeated-times
    Scenario: The control log is not compressed
      Given the bench watches the M-Bus control 1 log
      When the bench provokes valve-remote-disconnection-1 2 times, 5 s apart
      Then each entry of the M-Bus control 1 log is its time and its event, in full

  Rule: Scripts 1 to 8 are local operations

    @id:idis-valve-local @req:IDIS-6.5.2-b @req:IDIS-6.5.2-c @req:IDIS-10-e162 @catches:local-scripts-act-remotely
    Scenario Outline: Scripts <close> and <open> act locally on valve <n>
      Given a submeter is installed on channel <n>
      And valve <n> is connected in control mode 5
      When the schedule runs script <close> of the M-Bus disconnector script table
      Then the submeter on channel <n> is told to close or release its valve
      And valve <n> becomes ready for reconnection
      When the schedule runs script <open> of the M-Bus disconnector script table
      Then valve <n> becomes connected
      And the M-Bus control <n> log gains events <closed>, <opened> in that order

      Examples:
        | n | close | open | closed | opened |
        | 1 | 1     | 2    | 165    | 166    |
        | 2 | 3     | 4    | 175    | 176    |
        | 3 | 5     | 6    | 185    | 186    |
        | 4 | 7     | 8    | 195    | 196    |

    @id:idis-valve-script-ignored @catches:scripts-force-the-state
    Scenario Outline: In mode <mode> script <script> leaves valve 1 <state>
      Given a submeter is installed on channel 1
      And valve 1 is <state> in control mode <mode>
      When the schedule runs script <script> of the M-Bus disconnector script table
      Then valve 1 stays <state>

      @req:IDIS-6.5.2-b
      Examples:
        | script | mode | state     |
        | 1      | 0    | connected |

      @req:IDIS-6.5.2-c
      Examples:
        | script | mode | state                  |
        | 2      | 1    | ready for reconnection |

  Rule: Scripts 9 to 16 are remote operations at a set time

    @id:idis-valve-scheduled @req:IDIS-6.5.2-d
    @catches:switching-schedule-runs-at-once @catches:remote-operation-logged-as-local
    Scenario Outline: Scripts <close> and <open> act on valve <n>
      Given a submeter is installed on channel <n>
      And valve <n> is connected in control mode 2
      And script <close> of the M-Bus disconnector script table is scheduled to run in 30 s
      Then until shortly before the script is due valve <n> is connected
      When the script falls due
      Then the submeter on channel <n> is told to close its valve
      And valve <n> becomes disconnected
      When the schedule runs script <open> of the M-Bus disconnector script table
      Then valve <n> becomes connected
      And the M-Bus control <n> log gains events <closed>, <opened> in that order

      Examples:
        | n | close | open | closed | opened |
        | 1 | 9     | 10   | 162    | 163    |
        | 2 | 11    | 12   | 172    | 173    |
        | 3 | 13    | 14   | 182    | 183    |
        | 4 | 15    | 16   | 192    | 193    |

    @id:idis-valve-scripts-closed @req:IDIS-6.5.2-e @catches:switching-scripts-open-to-clients
    Scenario: No client executes a script
      Given a submeter is installed on channel 1
      And valve 1 is connected in control mode 2
      When the management client asks to execute script 9 of the M-Bus disconnector script table
      Then the meter refuses to execute the script
      And valve 1 stays connected

    @id:idis-valve-scripts-closed-unconfirmed @req:IDIS-6.5.2-e @needs:link=wrapper @needs:client=public
    @catches:switching-scripts-open-to-clients
    Scenario: The pre-established client is ignored
      Given a submeter is installed on channel 1
      And valve 1 is connected in control mode 2
      And a message of the pre-established client reaches the meter
      When the pre-established client sends an order to execute script 9 of the M-Bus disconnector script table
      Then valve 1 stays connected

  Rule: A meter that supports it logs what the submeter reports of its valve

    @id:idis-valve-opened-by-hand @req:IDIS-10-e160 @needs:optional-events=valve-manual-connection
    @catches:valve-position-not-read
    Scenario Outline: Valve <n> is opened by hand
      Given a submeter is installed on channel <n>
      And valve <n> is ready for reconnection in control mode 1
      When the consumer opens the valve of the submeter on channel <n> by hand
      Then the M-Bus control <n> log gains event <code>

      Examples:
        | n | code |
        | 1 | 161  |
        | 2 | 171  |
        | 3 | 181  |
        | 4 | 191  |

    @id:idis-valve-closed-by-hand @req:IDIS-10-e160 @needs:optional-events=valve-manual-disconnection
    @catches:valve-position-not-read
    Scenario Outline: Valve <n> is closed by hand
      Given the bench has provoked valve-remote-disconnection-<n>
      And valve <n> is connected in control mode 1
      When the consumer closes the valve of the submeter on channel <n> by hand
      Then the M-Bus control <n> log gains event <code>

      Examples:
        | n | code |
        | 1 | 160  |
        | 2 | 170  |
        | 3 | 180  |
        | 4 | 190  |

    @id:idis-valve-alarm @req:IDIS-10-e164 @needs:optional-events=valve-alarm
    @catches:mbus-events-all-for-next-channel
    Scenario Outline: The submeter on channel <n> reports a valve alarm
      Given the bench watches the M-Bus control <n> log
      When the bench provokes valve-alarm-<n>
      Then the M-Bus control <n> log gains event <code>

      Examples:
        | n | code |
        | 1 | 164  |
        | 2 | 174  |
        | 3 | 184  |
        | 4 | 194  |
