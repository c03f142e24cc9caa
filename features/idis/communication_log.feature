@needs:link=wrapper @needs:client=management @needs:client=public
Feature: Communication supervision
  The meter logs what happens to its connection. A failure is brought about while the meter starts, since that is
  when every meter tries its modem, and the log is read once the meter is back.

  Rule: The log is as 6.12 says

    @id:idis-communication-log-capacity @req:IDIS-6.12-b @catches:communication-log-of-50
    Scenario: It holds at least 100 entries
      Then the communication log has room for 100 entries or more

    @id:idis-communication-log-range @req:IDIS-6.12-c @needs:stimulus=mains @changes:data
    @catches:communication-log-ignores-range
    Scenario: It can be read by range
      Given the communication log has entries of two times, after two restarts if need be
      Then a range of the communication log gives the entries of that time, and no others

    @id:idis-communication-event-object @req:IDIS-6.12-d @catches:communication-event-starts-at-0
    Scenario: Its event object holds the last event, or 255 before the first
      Then the communication event object holds the code of the log's last entry, or 255 if there is none

    @id:idis-communication-event-follows @req:IDIS-6.12-d @needs:medium=gprs @needs:stimulus=mains @changes:data
    @catches:communication-event-not-updated
    Scenario: Its event object follows a new event
      Given the bench watches the communication log
      When the meter loses its power, and comes back on the network
      Then the communication log gains event 146
      And the communication event object holds the code of the log's last entry, or 255 if there is none

  @req:IDIS-6.12-a @changes:data
  Rule: Each event of table 47 is logged

    Background:
      Given the bench watches the communication log

    @id:idis-modem-start-events @needs:medium=gprs @needs:stimulus=mains
    @catches:modem-failures-not-logged
    Scenario Outline: A start with the <stimulus> <state> is event <code>
      When the meter starts with the <stimulus> <state>, and then as usual
      Then the communication log gains event <code>

      @req:IDIS-10-e141 @needs:stimulus=modem
      Examples:
        | stimulus | state  | code |
        | modem    | silent | 141  |

      @req:IDIS-10-e142 @needs:stimulus=sim-card
      Examples:
        | stimulus | state   | code |
        | sim-card | removed | 142  |

      @req:IDIS-10-e144 @needs:stimulus=mobile-network
      Examples:
        | stimulus       | state        | code |
        | mobile-network | absent       | 144  |
        | mobile-network | without-gprs | 145  |

      @req:IDIS-10-e154 @needs:stimulus=modem @needs:optional-events=modem-diagnostic-failure
      Examples:
        | stimulus | state   | code |
        | modem    | garbled | 154  |

      @req:IDIS-10-e154 @needs:stimulus=mobile-network @needs:optional-events=signal-quality-low
      Examples:
        | stimulus       | state | code |
        | mobile-network | weak  | 156  |

    @id:idis-sim-found-again @req:IDIS-10-e142 @needs:medium=gprs @needs:stimulus=mains @needs:stimulus=sim-card
    @catches:modem-successes-not-logged
    Scenario: A SIM card that is found again is event 143
      When the meter starts with the sim-card removed, and then as usual
      Then the communication log gains events 142, 143 in that order

    @id:idis-modem-setting-events @needs:medium=gprs @needs:stimulus=mains @needs:local-link @changes:settings
    @catches:modem-failures-not-logged
    Scenario Outline: A start with <setting> is event <code>
      When the meter starts with <setting> in its settings, and then as usual
      Then the communication log gains event <code>

      @req:IDIS-10-e141
      Examples:
        | setting               | code |
        | an invalid AT command | 155  |

      @req:IDIS-10-e146 @req:IDIS-8.4.5.2
      Examples:
        | setting                 | code |
        | an unknown access point | 148  |

    @id:idis-pdp-context-events @req:IDIS-10-e146 @needs:medium=gprs @needs:local-link @needs:link=parallel
    @changes:settings @catches:modem-successes-not-logged
    Scenario: Leaving the network is event 147, and joining it event 146
      Given the inactivity timeout of the remote port is a few minutes at most
      And the meter has left the network in auto connect mode 104
      When auto connect is set to mode 101
      And the meter has woken up
      Then the communication log gains events 147, 146 in that order

    @id:idis-modem-test-events @needs:medium=gprs @needs:stimulus=modem @catches:modem-successes-not-logged
    Scenario Outline: A modem that is made to go through <state> logs <codes>
      When the vendor's test port puts the modem through <state>
      Then the communication log gains events <codes> in that order

      @req:IDIS-10-e149
      Examples:
        | state          | codes |
        | software-reset | 149   |

      @req:IDIS-10-e149 @needs:optional-events=modem-hardware-reset
      Examples:
        | state          | codes |
        | hardware-reset | 150   |

      @req:IDIS-10-e151
      Examples:
        | state    | codes    |
        | dialling | 151, 153 |

    @id:idis-incoming-call-events @req:IDIS-10-e151 @needs:medium=gprs @needs:modem @changes:settings
    @catches:modem-successes-not-logged
    Scenario: An incoming call is event 152, and its end event 153
      Given the bench's number is an allowed caller of type 0
      When the bench places a data call that the meter answers
      Then the communication log gains events 152, 153 in that order

    @id:idis-too-many-calls-event @req:IDIS-10-e157 @needs:medium=gprs @needs:modem @changes:settings
    @catches:modem-failures-not-logged
    Scenario: A call beyond the number that auto answer allows is event 157
      Given the bench's number is an allowed caller of type 0
      And auto answer shares the line, and allows 1 call in a window that is open now
      When the bench places a data call that the meter answers
      And the bench sends a data call
      Then the communication log gains event 157

    @id:idis-no-connection-event @req:IDIS-10-e140 @needs:optional-events=no-connection-timeout
    @catches:no-connection-not-logged
    Scenario: The declared time with no remote communication is event 140
      When the bench stays away for longer than the declared time
      Then the communication log gains event 140

    @id:idis-local-access-event @req:IDIS-10-e158 @needs:local-link @needs:optional-events=local-communication-attempt
    @catches:local-access-not-logged
    Scenario: An association on the local port is event 158
      Given the management client is at work on the local port
      Then the communication log gains event 158
