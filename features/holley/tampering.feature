@needs:link=dlms @needs:client=management @needs:object-codes=relay @needs:object-codes=tamper-filter @changes:supply
@changes:settings @changes:data
Feature: Disconnection for tampering

  @id:holley-tamper-cuts @req:HOLLEY-5.2.8-m @req:HOLLEY-5.2.9-relay-tamper @needs:object-codes=relay-log
  @catches:tamper-bits-shifted @catches:tamper-cuts-logged-as-commands
  Scenario Outline: With its bit set, <cause> opens the relay
    Given the meter's relay is connected in mode 2
    And the tamper filter has only "<cause>"
    And the bench follows "relay-log"
    When the bench has caused "<cause>"
    Then the supply goes off
    And "relay-log" records "cut-for-<cause>"

    @needs:stimulus=current-l1 @needs:tamper-codes=current-reversal-l1 @needs:event-codes=cut-for-current-reversal-l1
    Examples:
      | cause               |
      | current-reversal-l1 |

    @needs:stimulus=current-l2 @needs:tamper-codes=current-reversal-l2 @needs:event-codes=cut-for-current-reversal-l2
    Examples:
      | cause               |
      | current-reversal-l2 |

    @needs:stimulus=current-l3 @needs:tamper-codes=current-reversal-l3 @needs:event-codes=cut-for-current-reversal-l3
    Examples:
      | cause               |
      | current-reversal-l3 |

    @needs:stimulus=current-l1 @needs:stimulus=current-l2 @needs:stimulus=current-l3 @needs:tamper-codes=phase-asymmetry
    @needs:event-codes=cut-for-phase-asymmetry
    Examples:
      | cause           |
      | phase-asymmetry |

    @needs:stimulus=meter-cover @needs:tamper-codes=meter-cover-opened @needs:event-codes=cut-for-meter-cover-opened
    Examples:
      | cause              |
      | meter-cover-opened |

    @needs:stimulus=terminal-cover @needs:tamper-codes=terminal-cover-opened
    @needs:event-codes=cut-for-terminal-cover-opened
    Examples:
      | cause                 |
      | terminal-cover-opened |

    @needs:stimulus=module @needs:tamper-codes=module-removed @needs:event-codes=cut-for-module-removed
    Examples:
      | cause          |
      | module-removed |

    @needs:stimulus=magnet @needs:tamper-codes=magnetic-field-detected
    @needs:event-codes=cut-for-magnetic-field-detected
    Examples:
      | cause                   |
      | magnetic-field-detected |

    @needs:stimulus=phase-sequence @needs:tamper-codes=phase-sequence-reversed
    @needs:event-codes=cut-for-phase-sequence-reversed
    Examples:
      | cause                   |
      | phase-sequence-reversed |

    @needs:stimulus=current-l1 @needs:stimulus=voltage-l1 @needs:tamper-codes=current-without-voltage-l1
    @needs:event-codes=cut-for-current-without-voltage-l1
    Examples:
      | cause                      |
      | current-without-voltage-l1 |

    @needs:stimulus=current-l2 @needs:stimulus=voltage-l2 @needs:tamper-codes=current-without-voltage-l2
    @needs:event-codes=cut-for-current-without-voltage-l2
    Examples:
      | cause                      |
      | current-without-voltage-l2 |

    @needs:stimulus=current-l3 @needs:stimulus=voltage-l3 @needs:tamper-codes=current-without-voltage-l3
    @needs:event-codes=cut-for-current-without-voltage-l3
    Examples:
      | cause                      |
      | current-without-voltage-l3 |

    @needs:stimulus=temperature @needs:tamper-codes=over-temperature @needs:event-codes=cut-for-over-temperature
    Examples:
      | cause            |
      | over-temperature |

    @needs:stimulus=voltage-l1 @needs:object-codes=high-voltage-threshold,high-voltage-delay
    @needs:tamper-codes=high-voltage @needs:event-codes=cut-for-high-voltage
    Examples:
      | cause        |
      | high-voltage |

  @id:holley-high-voltage-recovers @req:HOLLEY-5.2.8-p @req:HOLLEY-5.2.9-relay-high-voltage
  @needs:object-codes=relay-log @needs:stimulus=voltage-l1 @needs:object-codes=high-voltage-threshold,high-voltage-delay
  @needs:tamper-codes=high-voltage @needs:event-codes=restored-after-high-voltage @catches:high-voltage-locks-the-relay
  Scenario: High voltage is a local event, after which mode 5 closes the relay
    Given the meter's relay is connected in mode 5
    And the tamper filter has only "high-voltage"
    And the bench follows "relay-log"
    And the bench has caused "high-voltage"
    And the supply goes off
    When that cause has ended
    Then the supply comes on
    And "relay-log" records "restored-after-high-voltage"

  @id:holley-local-tamper-state @req:HOLLEY-5.2.8-p @catches:high-voltage-locks-the-relay
  Scenario Outline: As a local event, <cause> takes transition g
    Given the meter's relay is connected in mode 2
    And the tamper filter has only "<cause>"
    When the bench has caused "<cause>"
    Then the supply goes off
    And the meter's relay is now ready for reconnection

    @needs:stimulus=temperature @needs:tamper-codes=over-temperature
    Examples:
      | cause            |
      | over-temperature |

    @needs:stimulus=voltage-l1 @needs:object-codes=high-voltage-threshold,high-voltage-delay
    @needs:tamper-codes=high-voltage
    Examples:
      | cause        |
      | high-voltage |

  @needs:stimulus=terminal-cover @needs:tamper-codes=terminal-cover-opened
  Rule: Only a command ends a disconnection for tampering

    @id:holley-tamper-filtered @req:HOLLEY-5.2.8-m @needs:tamper-codes=meter-cover-opened,module-removed
    @catches:tamper-filter-ignored @catches:tamper-bits-shifted
    Scenario: A cause whose bit is clear does nothing
      Given the meter's relay is connected in mode 2
      And the tamper filter has all but "terminal-cover-opened"
      When the bench has caused "terminal-cover-opened"
      Then the supply stays on for 60 s

    @id:holley-tamper-mode @req:HOLLEY-5.2.8-n @req:HOLLEY-5.2.8-o @needs:stimulus=button
    @catches:tampering-is-a-local-event
    Scenario Outline: In mode <mode> neither time nor the button brings the supply back
      Given the meter's relay is connected in mode <mode>
      And the tamper filter has only "terminal-cover-opened"
      When the bench has caused "terminal-cover-opened"
      Then the supply goes off
      When that cause has ended
      Then the supply stays off for 30 s
      When the meter's relay gets the button
      Then the supply stays off for 10 s
      When the head end has reconnected the supply, with the button if the relay waits for it
      Then the supply is on
      And the supply stays on for 10 s

      Examples:
        | mode |
        | 1    |
        | 2    |
        | 3    |
        | 4    |
        | 5    |
        | 6    |

    @id:holley-tamper-mode-0 @req:HOLLEY-5.2.8-b @catches:tampering-cuts-in-mode-0
    Scenario: In mode 0 the relay stays closed
      Given the meter's relay is connected in mode 0
      And the tamper filter has only "terminal-cover-opened"
      When the bench has caused "terminal-cover-opened"
      Then the supply stays on for 60 s

    @id:holley-tamper-persists @req:HOLLEY-5.2.8-q @needs:object-codes=relay-log
    @needs:event-codes=remote-connection,cut-for-terminal-cover-opened @catches:command-overrides-tampering
    Scenario: While the cause lasts, a command closes the relay and the meter opens it again
      Given the meter's relay is connected in mode 2
      And the tamper filter has only "terminal-cover-opened"
      And the bench has caused "terminal-cover-opened"
      And the supply goes off
      And the bench follows "relay-log"
      When the meter's relay gets remote_reconnect
      Then "relay-log" records "remote-connection", "cut-for-terminal-cover-opened"
      And the supply is off

    @id:holley-tamper-status @req:HOLLEY-5.2.8-r @needs:object-codes=tamper-status @catches:tamper-status-never-cleared
    Scenario: A command clears the historical status
      Given the meter's relay is connected in mode 2
      And the tamper filter has only "terminal-cover-opened"
      And the bench has caused "terminal-cover-opened"
      And the supply goes off
      When that cause has ended
      And 30 s have passed on the clock
      Then the historical tamper status is set
      When the meter's relay gets remote_reconnect
      Then the supply is on
      And the historical tamper status is clear
