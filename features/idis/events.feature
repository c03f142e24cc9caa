@needs:client=management @changes:data @changes:settings
Feature: The events of table 47
  docs/idis-events.md says what the bench does to provoke each event. The events of the breaker, the voltage and the
  submeters are checked with those subjects.

  Rule: An event goes into its own log, with its own code

    @id:idis-event @catches:logs-use-internal-codes
    Scenario Outline: <event> is event <code> of the <log> log
      Given the bench watches the <log> log
      When the bench provokes <event>
      Then the <log> log gains event <code>

      @req:IDIS-10-e12 @needs:stimulus=internal-error
      Examples:
        | event                | log      | code |
        | program-memory-error | standard | 12   |
        | ram-error            | standard | 13   |
        | nv-memory-error      | standard | 14   |
        | watchdog-error       | standard | 15   |
        | measurement-error    | standard | 16   |

      @req:IDIS-10-e47
      Examples:
        | event             | log      | code |
        | parameter-changed | standard | 47   |

      @req:IDIS-10-e48 @needs:key-transfer @needs:spare-key @changes:keys
      Examples:
        | event       | log      | code |
        | key-changed | standard | 48   |

      @req:IDIS-10-e46 @needs:authenticated-client=management
      Examples:
        | event                  | log   | code |
        | authentication-failure | fraud | 46   |

      @req:IDIS-10-e49 @needs:tagged-client=management
      Examples:
        | event              | log   | code |
        | decryption-failure | fraud | 49   |

      @req:IDIS-10-e50 @needs:ciphered-client=management
      Examples:
        | event         | log   | code |
        | replay-attack | fraud | 50   |

      @req:IDIS-10-e7 @needs:optional-events=replace-battery @needs:stimulus=battery
      Examples:
        | event           | log      | code |
        | replace-battery | standard | 7    |

      @req:IDIS-10-e7 @needs:optional-events=battery-low @needs:stimulus=battery
      Examples:
        | event       | log      | code |
        | battery-low | standard | 8    |

      @req:IDIS-10-e20 @needs:optional-events=external-alert @needs:stimulus=alert-input
      Examples:
        | event          | log      | code |
        | external-alert | standard | 20   |

      @req:IDIS-10-e40 @needs:optional-events=terminal-cover-opened @needs:stimulus=terminal-cover
      Examples:
        | event                 | log   | code |
        | terminal-cover-opened | fraud | 40   |

      @req:IDIS-10-e40 @needs:optional-events=magnetic-field-detected @needs:stimulus=magnet
      Examples:
        | event                   | log   | code |
        | magnetic-field-detected | fraud | 42   |

      @req:IDIS-10-e40 @needs:optional-events=meter-cover-opened @needs:stimulus=meter-cover
      Examples:
        | event              | log   | code |
        | meter-cover-opened | fraud | 44   |

      @req:IDIS-10-e52 @needs:optional-events=unexpected-consumption @needs:stimulus=bypass
      @needs:extensions=d @changes:supply
      Examples:
        | event                  | log      | code |
        | unexpected-consumption | standard | 52   |

      @req:IDIS-10-e88 @needs:phases=3 @needs:optional-events=phase-sequence-reversed @needs:stimulus=phase-sequence
      Examples:
        | event                   | log      | code |
        | phase-sequence-reversed | standard | 88   |

      @req:IDIS-10-e88 @needs:optional-events=missing-neutral @needs:stimulus=neutral
      Examples:
        | event           | log      | code |
        | missing-neutral | standard | 89   |

      @req:IDIS-10-e90 @needs:optional-events=phase-asymmetry @needs:phases=3
      @needs:stimulus=current-l1 @needs:stimulus=current-l2 @needs:stimulus=current-l3
      Examples:
        | event           | log           | code |
        | phase-asymmetry | power quality | 90   |

      @req:IDIS-10-e91 @needs:optional-events=current-reversal @needs:stimulus=current
      Examples:
        | event            | log   | code |
        | current-reversal | fraud | 91   |

    # A meter need not log the clearing of a register that was clear.
    @id:idis-event-register-cleared @catches:logs-use-internal-codes
    @needs:push-listener @needs:ciphered-client=management
    Scenario Outline: Clearing the <register> register is event <code> of the standard log
      Given the meter pushes its alarms to the bench
      And only bit 13 of register 1 passes the filters
      And the bench has provoked replay-attack
      And the <register> register has a bit set
      And the bench watches the standard log
      When the bench provokes <register>-register-cleared
      Then the standard log gains event <code>

      @req:IDIS-10-e10
      Examples:
        | register | code |
        | error    | 10   |

      @req:IDIS-10-e11
      Examples:
        | register | code |
        | alarm    | 11   |

    @id:idis-event-end @req:IDIS-10-e40 @catches:end-of-tampering-not-sensed
    Scenario Outline: <end> is event <code> of the fraud log
      Given the bench has provoked <begin>
      And the bench watches the fraud log
      When the bench provokes <end>
      Then the fraud log gains event <code>

      @needs:optional-events=terminal-cover-closed @needs:stimulus=terminal-cover
      Examples:
        | begin                 | end                   | code |
        | terminal-cover-opened | terminal-cover-closed | 41   |

      @needs:optional-events=magnetic-field-gone @needs:stimulus=magnet
      Examples:
        | begin                   | end                 | code |
        | magnetic-field-detected | magnetic-field-gone | 43   |

      @needs:optional-events=meter-cover-closed @needs:stimulus=meter-cover
      Examples:
        | begin              | end                | code |
        | meter-cover-opened | meter-cover-closed | 45   |

    # It also judges all that earlier cases, and the meter's life so far, have left in the logs.
    @id:idis-events-by-log @req:IDIS-10-a @catches:logs-use-internal-codes @catches:standard-events-in-every-log
    Scenario: No log has a reserved code, or one of another log
      Given the bench has provoked alarm-register-cleared
      Then each log holds only its own codes of table 47, and those of the manufacturer
