@needs:client=management
Feature: The alarm registers, bit by bit
  docs/idis-events.md says what the bench does to provoke each event.

  @needs:push-listener @changes:settings @changes:data
  Rule: Each event sets the bit of its alarm

    Background:
      Given the meter pushes its alarms to the bench

    @id:idis-alarm-lasting @catches:alarm-bit-off-by-one
    Scenario Outline: <event> sets bit <bit> of register <register>
      Given only bit <bit> of register <register> passes the filters
      When the bench provokes <event>
      Then bit <bit> of register <register> and of its descriptor is set

      @req:IDIS-7.3.2.3 @needs:stimulus=mains @needs:stimulus=power-reserve @changes:clock
      Examples:
        | event         | register | bit |
        | clock-invalid | 1        | 0   |

      @req:IDIS-7.3.2.3 @needs:optional-events=replace-battery @needs:stimulus=battery
      Examples:
        | event           | register | bit |
        | replace-battery | 1        | 1   |

      @req:IDIS-7.3.2.3 @req:IDIS-7.3.2.3-b @needs:optional-events=terminal-cover-opened @needs:stimulus=terminal-cover
      Examples:
        | event                 | register | bit |
        | terminal-cover-opened | 1        | 13  |

      @req:IDIS-7.3.2.3 @req:IDIS-7.3.2.3-b @needs:optional-events=magnetic-field-detected @needs:stimulus=magnet
      Examples:
        | event                   | register | bit |
        | magnetic-field-detected | 1        | 13  |

      @req:IDIS-7.3.2.3 @req:IDIS-7.3.2.3-b @needs:optional-events=meter-cover-opened @needs:stimulus=meter-cover
      Examples:
        | event              | register | bit |
        | meter-cover-opened | 1        | 13  |

      @req:IDIS-7.3.2.3 @req:IDIS-7.3.2.3-b @needs:authenticated-client=management
      Examples:
        | event                  | register | bit |
        | authentication-failure | 1        | 13  |

      @req:IDIS-7.3.2.3 @req:IDIS-7.3.2.3-b @needs:tagged-client=management
      Examples:
        | event              | register | bit |
        | decryption-failure | 1        | 13  |

      @req:IDIS-7.3.2.3 @req:IDIS-7.3.2.3-b @needs:ciphered-client=management
      Examples:
        | event         | register | bit |
        | replay-attack | 1        | 13  |

      @req:IDIS-7.3.2.3 @needs:extensions=m @needs:mbus-slave
      Examples:
        | event                      | register | bit |
        | mbus-communication-error-1 | 1        | 16  |
        | mbus-communication-error-2 | 1        | 17  |
        | mbus-communication-error-3 | 1        | 18  |
        | mbus-communication-error-4 | 1        | 19  |
        | mbus-permanent-error-1     | 1        | 24  |
        | mbus-permanent-error-2     | 1        | 25  |
        | mbus-permanent-error-3     | 1        | 26  |
        | mbus-permanent-error-4     | 1        | 27  |
        | mbus-replace-battery-1     | 1        | 28  |
        | mbus-replace-battery-2     | 1        | 29  |
        | mbus-replace-battery-3     | 1        | 30  |
        | mbus-replace-battery-4     | 1        | 31  |

      @req:IDIS-7.3.2.3 @needs:extensions=m @needs:mbus-slave
      Examples:
        | event                | register | bit |
        | mbus-fraud-attempt-1 | 1        | 20  |
        | mbus-fraud-attempt-2 | 1        | 21  |
        | mbus-fraud-attempt-3 | 1        | 22  |
        | mbus-fraud-attempt-4 | 1        | 23  |

      @req:IDIS-7.3.2.4 @needs:phases=3 @needs:stimulus=voltage-l1
      Examples:
        | event              | register | bit |
        | missing-voltage-l1 | 2        | 2   |

      @req:IDIS-7.3.2.4 @needs:phases=3 @needs:stimulus=voltage-l2
      Examples:
        | event              | register | bit |
        | missing-voltage-l2 | 2        | 3   |

      @req:IDIS-7.3.2.4 @needs:phases=3 @needs:stimulus=voltage-l3
      Examples:
        | event              | register | bit |
        | missing-voltage-l3 | 2        | 4   |

      @req:IDIS-7.3.2.4 @needs:optional-events=missing-neutral @needs:stimulus=neutral
      Examples:
        | event           | register | bit |
        | missing-neutral | 2        | 8   |

      @req:IDIS-7.3.2.4 @needs:optional-events=phase-asymmetry @needs:phases=3
      @needs:stimulus=current-l1 @needs:stimulus=current-l2 @needs:stimulus=current-l3
      Examples:
        | event           | register | bit |
        | phase-asymmetry | 2        | 9   |

      @req:IDIS-7.3.2.4 @needs:optional-events=current-reversal @needs:stimulus=current
      Examples:
        | event            | register | bit |
        | current-reversal | 2        | 10  |

      @req:IDIS-7.3.2.4 @needs:phases=3 @needs:optional-events=phase-sequence-reversed @needs:stimulus=phase-sequence
      Examples:
        | event                   | register | bit |
        | phase-sequence-reversed | 2        | 11  |

      @req:IDIS-7.3.2.4 @needs:optional-events=unexpected-consumption @needs:stimulus=bypass
      @needs:extensions=d @changes:supply
      Examples:
        | event                  | register | bit |
        | unexpected-consumption | 2        | 12  |

      @req:IDIS-7.3.2.4 @needs:optional-events=external-alert @needs:stimulus=alert-input
      Examples:
        | event          | register | bit |
        | external-alert | 2        | 17  |

      @req:IDIS-7.3.2.4 @needs:extensions=m @needs:mbus-slave
      @needs:optional-events=valve-alarm
      Examples:
        | event         | register | bit |
        | valve-alarm-1 | 2        | 27  |
        | valve-alarm-2 | 2        | 28  |
        | valve-alarm-3 | 2        | 29  |
        | valve-alarm-4 | 2        | 30  |

    # The cause is over when the bench looks, so the register may have dropped the bit. The descriptor keeps it.
    @id:idis-alarm-passing @catches:alarm-bits-reversed
    Scenario Outline: <event> sets bit <bit> of descriptor <register>
      Given only bit <bit> of register <register> passes the filters
      When the bench provokes <event>
      Then descriptor <register> gains bit <bit>

      @req:IDIS-7.3.2.3 @needs:stimulus=internal-error
      Examples:
        | event                | register | bit |
        | program-memory-error | 1        | 8   |
        | ram-error            | 1        | 9   |
        | nv-memory-error      | 1        | 10  |
        | measurement-error    | 1        | 11  |
        | watchdog-error       | 1        | 12  |

      @req:IDIS-7.3.2.4 @needs:stimulus=mains
      Examples:
        | event      | register | bit |
        | power-down | 2        | 0   |
        | power-up   | 2        | 1   |

      @req:IDIS-7.3.2.4 @needs:stimulus=voltage-l1
      Examples:
        | event             | register | bit |
        | voltage-normal-l1 | 2        | 5   |

      @req:IDIS-7.3.2.4 @needs:phases=3 @needs:stimulus=voltage-l2
      Examples:
        | event             | register | bit |
        | voltage-normal-l2 | 2        | 6   |

      @req:IDIS-7.3.2.4 @needs:phases=3 @needs:stimulus=voltage-l3
      Examples:
        | event             | register | bit |
        | voltage-normal-l3 | 2        | 7   |

      @req:IDIS-7.3.2.4 @needs:key-transfer @needs:spare-key @changes:keys
      Examples:
        | event       | register | bit |
        | key-changed | 2        | 13  |

      @req:IDIS-7.3.2.4 @needs:stimulus=voltage-l1 @needs:optional-events=bad-voltage-quality-l1
      Examples:
        | event                  | register | bit |
        | bad-voltage-quality-l1 | 2        | 14  |

      @req:IDIS-7.3.2.4 @needs:phases=3 @needs:stimulus=voltage-l2 @needs:optional-events=bad-voltage-quality-l2
      Examples:
        | event                  | register | bit |
        | bad-voltage-quality-l2 | 2        | 15  |

      @req:IDIS-7.3.2.4 @needs:phases=3 @needs:stimulus=voltage-l3 @needs:optional-events=bad-voltage-quality-l3
      Examples:
        | event                  | register | bit |
        | bad-voltage-quality-l3 | 2        | 16  |

      @req:IDIS-7.3.2.4 @needs:optional-events=local-communication-attempt @needs:local-link
      Examples:
        | event                       | register | bit |
        | local-communication-attempt | 2        | 18  |

      @req:IDIS-7.3.2.4 @needs:extensions=m @needs:mbus-slave
      Examples:
        | event                   | register | bit |
        | mbus-device-installed-1 | 2        | 19  |
        | mbus-device-installed-2 | 2        | 20  |
        | mbus-device-installed-3 | 2        | 21  |
        | mbus-device-installed-4 | 2        | 22  |

      @req:IDIS-7.3.2.4 @needs:optional-events=switching-failure @needs:stimulus=breaker @needs:extensions=d @changes:supply
      Examples:
        | event             | register | bit |
        | switching-failure | 2        | 31  |

    @id:idis-alarm-reserved-bits @req:IDIS-7.3.2.3-c @catches:own-alarms-in-reserved-bits
    Scenario: The reserved bits stay clear
      Given every bit passes the filters
      When the bench provokes parameter-changed
      Then bits 2 to 7, 14, 15 of alarm register 1 are clear
      And bits 23 to 26 of alarm register 2 are clear

    @id:idis-fraud-alarm-stays @req:IDIS-7.3.2-b @catches:fraud-alarm-resets-itself
    @needs:optional-events=terminal-cover-opened @needs:stimulus=terminal-cover
    Scenario: The fraud bit outlasts its cause
      Given only bit 13 of register 1 passes the filters
      And the bench has provoked terminal-cover-opened
      And the bench has provoked terminal-cover-closed
      Then bit 13 of register 1 and of its descriptor is set

  Rule: The error register has the bits of alarm register 1

    @id:idis-error-register @req:IDIS-7.3-a @changes:data @catches:error-register-has-own-bits
    Scenario Outline: <event> is bit <bit>
      Given the error register has been cleared
      When the bench provokes <event>
      Then the error register gains no other bit than <bit>, and should gain that one

      @needs:ciphered-client=management
      Examples:
        | event         | bit |
        | replay-attack | 13  |

      @needs:stimulus=internal-error
      Examples:
        | event     | bit |
        | ram-error | 9   |

  Rule: An alarm monitor turns its descriptor into a push

    @id:idis-alarm-monitor @req:IDIS-7.3.2.1.3-d @catches:alarm-monitor-watches-register
    Scenario Outline: Alarm monitor <n>
      Then alarm monitor <n> watches <descriptor> with the one threshold 0
      And the upward action of alarm monitor <n> is script 4 of the push script table

      Examples:
        | n | descriptor       |
        | 1 | 0.0.97.98.20.255 |
        | 2 | 0.0.97.98.21.255 |

  @needs:push-listener @changes:settings @catches:push-takes-billing-data-only
  Rule: A push can carry the data of supervision

    @id:idis-quality-push @req:IDIS-6.7.1-a
    Scenario: Quality of supply, on a schedule
      Given the first interval push is scheduled, and carries sag-count-l1, power-failure-count, power-quality-event
      Then the scheduled push has the values that these objects show

    @id:idis-supervision-push @req:IDIS-6.10.1-a
    Scenario: Meter supervision, on a schedule
      Given the first interval push is scheduled, and carries standard-event, fraud-event, alarm-register-1
      Then the scheduled push has the values that these objects show

    @id:idis-quality-alarm-push @req:IDIS-6.7.1-b @needs:stimulus=voltage-l1 @changes:data
    Scenario: Quality of supply, with an alarm
      Given the meter pushes its alarms to the bench
      And only bit 5 of register 2 passes the filters
      And the push on alarm also carries sag-count-l1, sag-duration-l1
      When the bench provokes voltage-normal-l1
      Then the push on alarm has the values that these objects show

    @id:idis-supervision-alarm-push @req:IDIS-6.10.1-b @needs:ciphered-client=management @changes:data
    Scenario: Meter supervision, with an alarm
      Given the meter pushes its alarms to the bench
      And only bit 13 of register 1 passes the filters
      And the push on alarm also carries fraud-event, alarm-register-1
      When the bench provokes replay-attack
      Then the push on alarm has the values that these objects show
