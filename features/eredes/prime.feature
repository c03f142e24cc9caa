@needs:local-link @needs:client=management @changes:settings
Feature: The injection phase, version and parameters of PRIME
  The bench works through the optical port, because these changes can take the meter off the power line.

  Background:
    Given the bench works through the optical port

  Rule: The signal is on the chosen phase, or in automatic mode on a live one

    @id:eredes-injection-manual @req:EREDES-R077-b @req:EREDES-R105 @req:EREDES-R106 @catches:injection-mode-ignored
    Scenario: A manual mode names the phase
      Given three-phase injection is on, in mode 0
      Then in injection mode 2 the signal is on L2
      And in injection mode 3 the signal is on L3
      And in injection mode 1 the signal is on L1

    @id:eredes-injection-manual-stays @req:EREDES-R077-b @needs:stimulus=voltage-l2 @catches:manual-injection-moves
    Scenario: In a manual mode the signal stays on a dead phase
      Given three-phase injection is on, in mode 2
      When the phase with the signal loses its voltage
      Then the signal stays on that phase

    @id:eredes-injection-automatic @req:EREDES-R077-c @req:EREDES-R106 @catches:injection-stays-on-dead-phase
    @needs:stimulus=voltage-l1 @needs:stimulus=voltage-l2 @needs:stimulus=voltage-l3
    Scenario: In automatic mode the signal leaves one dead phase, and then another
      Given three-phase injection is on, in mode 0
      When the phase with the signal loses its voltage
      Then the signal moves to a live phase
      When the phase with the signal loses its voltage
      Then the signal moves to a live phase

    @id:eredes-injection-events @req:EREDES-R077-a @req:EREDES-R053 @req:EREDES-R081 @catches:injection-events-swapped
    Scenario Outline: Writing <value> to the <setting> is event <code>
      Given three-phase injection is on, in mode 0
      And the configuration log records every event
      When the client writes <value> to the PRIME <setting>
      Then the PRIME <setting> reads <value>
      And the configuration log has event <code> once among its new events

      @req:EREDES-R104
      Examples:
        | setting          | value | code |
        | injection switch | false | 63   |

      @req:EREDES-R105
      Examples:
        | setting        | value | code |
        | injection mode | 3     | 64   |

  Rule: A script or its schedule activates the version

    @id:eredes-prime-version @req:EREDES-R078-a @req:EREDES-R116 @req:EREDES-R117 @req:EREDES-R053 @req:EREDES-R081
    @catches:prime-version-not-logged @catches:prime-version-not-shown
    Scenario Outline: Script <new> gives <version>
      Given the PRIME version is <old>
      And the configuration log records every event
      When the client executes PRIME version script <new>
      Then the PRIME version becomes <new>
      And the configuration log has event 65 once among its new events

      Examples:
        | old | new | version |
        | 2   | 1   | 1.3.6   |
        | 1   | 2   | 1.4     |
        | 1   | 3   | either  |

    @id:eredes-prime-version-scheduled @req:EREDES-R115
    @catches:prime-schedule-acts-at-once @catches:prime-schedule-never-acts
    Scenario: The schedule activates a version at its time
      Given the PRIME version is 1
      When the client schedules PRIME version 2 for 60 s from now
      Then after 40 s the PRIME version is still 1
      And the PRIME version becomes 2

    @id:eredes-prime-version-overdue @req:EREDES-R115 @catches:prime-schedule-ignores-past
    Scenario: A time in the past activates at once
      Given the PRIME version is 1
      When the client schedules PRIME version 2 for 3600 s ago
      Then the PRIME version becomes 2

  Rule: The parameters of PRIME 1.4 can be set

    Background:
      Given the PRIME version is 2

    @id:eredes-prime-parameter @req:EREDES-R079-a @catches:prime-parameters-not-kept
    Scenario Outline: The <setting> takes <first> and <second>
      When the client writes <first> to the PRIME <setting>
      Then the PRIME <setting> reads <first>
      When the client writes <second> to the PRIME <setting>
      Then the PRIME <setting> reads <second>

      @req:EREDES-R107
      Examples:
        | setting       | first | second |
        | power control | false | true   |

      @req:EREDES-R108
      Examples:
        | setting           | first    | second   |
        | channel selection | 01000000 | 00000000 |

      @req:EREDES-R110
      Examples:
        | setting              | first | second |
        | shortest search time | 10    | 20     |

      @req:EREDES-R111
      Examples:
        | setting             | first | second |
        | longest search time | 600   | 900    |

      @req:EREDES-R112
      Examples:
        | setting | first            | second           |
        | coding  | 0000000000001000 | 0000100000000000 |

      @req:EREDES-R113
      Examples:
        | setting  | first | second |
        | SAR size | 7     | 0      |

      @req:EREDES-R114
      Examples:
        | setting | first | second |
        | ARQ     | false | true   |

    @id:eredes-prime-active-channel @req:EREDES-R109 @req:EREDES-R108 @catches:prime-stays-on-channel-1
    Scenario: A channel that is selected becomes the active one
      When the client writes 00001000 to the PRIME channel selection
      Then the active PRIME channels become 00001000

  Rule: None of this moves the breaker

    @id:eredes-prime-changes-breaker @req:EREDES-R077-a @req:EREDES-R078-a @changes:supply
    @catches:prime-change-restarts-meter
    Scenario: An open breaker stays open through a change of injection phase and version
      Given three-phase injection is on, in mode 0
      And the PRIME version is 1
      And the breaker is disconnected
      And the breaker log records every event
      When the client writes 2 to the PRIME injection mode
      And the client executes PRIME version script 2
      Then the PRIME version becomes 2
      And the breaker is still disconnected, with no new event
