@needs:client=management,secure-general
Feature: The breaker, and the external output of a transformer meter
  A transformer meter has no breaker. Its disconnect control drives a relay for one outside the meter.

  @needs:connection=transformer @changes:supply @changes:settings
  Rule: The disconnect control drives the output

    @id:eredes-output-opens @req:EREDES-R031 @req:EREDES-R034 @req:EREDES-R074-a @req:EREDES-R032
    @catches:output-not-driven
    Scenario Outline: In control mode <mode> a remote command opens the output
      Given the breaker is connected
      And the control mode is <mode>
      When the client commands the output to open
      Then the output is open, with state 0

      Examples:
        | mode |
        | 1    |
        | 2    |
        | 3    |
        | 4    |
        | 5    |
        | 6    |

    @id:eredes-output-closes @req:EREDES-R031 @req:EREDES-R034 @req:EREDES-R074-a @req:EREDES-R032
    @catches:output-waits-for-button
    Scenario Outline: In control mode <mode> a remote command closes the output
      Given the breaker is disconnected
      And the control mode is <mode>
      When the client commands the output to close
      Then the output is closed, with state 1

      Examples:
        | mode |
        | 2    |
        | 4    |

    @id:eredes-output-mode-0 @req:EREDES-R032 @catches:output-ignores-mode
    Scenario: In control mode 0 the output stays closed
      Given the breaker is connected
      And the control mode is 0
      When the client commands the output to open
      Then the output is closed, with state 1

    @id:eredes-output-events @req:EREDES-R038 @req:EREDES-R052 @catches:output-events-swapped
    Scenario: Opening is event 2 and closing event 3
      Given the breaker is connected
      And the control mode is 2
      And the breaker log records every event
      When the client commands the output to open
      And the client commands the output to close
      Then the new events of the breaker log are 2 and 3

    @id:eredes-output-log-zeros @req:EREDES-R085 @catches:absent-columns-null
    Scenario: The log has zero for the power limit and the inhibition
      Given the breaker is connected
      And the control mode is 2
      And the breaker log records every event
      When the client commands the output to open
      Then the breaker log's new entry ends with double-long-unsigned 0 and enum 0

  Rule: The breaker log has the columns of annex C1.2

    @id:eredes-breaker-log-columns @req:EREDES-C1.2 @catches:breaker-log-of-four-columns
    Scenario Outline: The columns of a <connection> meter
      Then the breaker log has room for 20 entries of these columns
        | class | objects          | attribute | what         |
        | 8     | 0.0.1.0.0.255    | 2         | clock        |
        | 1     | 0.0.96.11.2.255  | 2         | event        |
        | 70    | 0.1.94.35.20.255 | 3         | state before |
        | 70    | 0.0.96.3.10.255  | 3         | state after  |
        | 3     | 0.1.94.35.31.255 | 2         | power limit  |
        | 1     | 0.1.94.35.21.255 | 2         | inhibition   |

      @needs:connection=direct
      Examples:
        | connection |
        | direct     |

      @needs:connection=transformer @req:EREDES-R085
      Examples:
        | connection  |
        | transformer |

    @id:eredes-breaker-log-states @req:EREDES-C1.2 @changes:supply @changes:settings @catches:previous-state-lost
    Scenario: An entry has the states before and after
      Given the breaker is connected
      And the control mode is 2
      And the breaker log records every event
      When the client commands the breaker to open
      Then the breaker log's new entry goes from state 1 to state 0
