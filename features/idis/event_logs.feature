@needs:client=management
Feature: The event logs

  Rule: A log has the capacity that the text demands

    @id:idis-log-capacity @catches:logs-too-small
    Scenario Outline: The <log> log has room for <entries> entries
      Then the <log> log has room for at least <entries> entries

      @req:IDIS-6.10-a
      Examples:
        | log      | entries |
        | standard | 100     |

      @req:IDIS-6.10-b
      Examples:
        | log   | entries |
        | fraud | 30      |

      @req:IDIS-6.3.2.2-a @needs:extensions=m
      Examples:
        | log             | entries |
        | M-Bus control 1 | 10      |
        | M-Bus control 2 | 10      |
        | M-Bus control 3 | 10      |
        | M-Bus control 4 | 10      |

    @id:idis-log-fills @req:IDIS-6.10-a @changes:data @catches:log-keeps-half-its-entries
    Scenario: The standard log keeps 100 events
      Given the bench watches the standard log
      And the entries of the standard log may be overwritten
      When the bench provokes alarm-register-cleared 100 times, 1 s apart
      Then the standard log holds at least 100 entries

  Rule: An event object shows the last event

    @id:idis-event-object-at-rest @catches:event-objects-start-at-0
    Scenario Outline: That of the <log> log, as the meter is
      Then the event object of the <log> log shows its last event, or 255 if it has none

      @req:IDIS-6.10-d
      Examples:
        | log      |
        | standard |
        | fraud    |

      @req:IDIS-6.7-i
      Examples:
        | log           |
        | power quality |

      @req:IDIS-6.5-j @needs:extensions=d
      Examples:
        | log     |
        | breaker |

      @req:IDIS-6.5-j @needs:extensions=m
      Examples:
        | log             |
        | M-Bus control 1 |
        | M-Bus control 2 |
        | M-Bus control 3 |
        | M-Bus control 4 |

    @id:idis-event-object @changes:data @changes:settings @catches:event-objects-fall-back
    Scenario Outline: That of the <log> log, after an event
      Given the bench watches the <log> log
      And the bench has provoked <event>
      And that has left an entry in the <log> log
      Then the event object of the <log> log shows its last event, or 255 if it has none

      @req:IDIS-6.10-d
      Examples:
        | log      | event             |
        | standard | parameter-changed |

      @req:IDIS-6.10-d @needs:ciphered-client=management
      Examples:
        | log   | event         |
        | fraud | replay-attack |

      @req:IDIS-6.5-j @needs:extensions=d @changes:supply
      Examples:
        | log     | event                |
        | breaker | remote-disconnection |

      @req:IDIS-6.7-i @needs:stimulus=voltage-l1
      Examples:
        | log           | event           |
        | power quality | undervoltage-l1 |

      @req:IDIS-6.5-j @needs:extensions=m @needs:mbus-slave @changes:supply
      Examples:
        | log             | event                        |
        | M-Bus control 1 | valve-remote-disconnection-1 |
        | M-Bus control 2 | valve-remote-disconnection-2 |
        | M-Bus control 3 | valve-remote-disconnection-3 |
        | M-Bus control 4 | valve-remote-disconnection-4 |

  @changes:data @changes:settings
  Rule: A log can be read by range

    @id:idis-log-range @catches:logs-ignore-range
    Scenario Outline: A range of the <log> log
      Given the bench watches the <log> log
      When the bench provokes <event> 3 times, 5 s apart
      Then read by range around one of its new entries, the <log> log has the entries of that time alone

      @req:IDIS-6.10-c
      Examples:
        | log      | event             |
        | standard | parameter-changed |

      @req:IDIS-6.10-c @needs:ciphered-client=management
      Examples:
        | log   | event         |
        | fraud | replay-attack |

      @req:IDIS-6.5-i @needs:extensions=d @changes:supply
      Examples:
        | log     | event                |
        | breaker | remote-disconnection |

      @req:IDIS-6.7-h @needs:stimulus=voltage-l1
      Examples:
        | log           | event           |
        | power quality | undervoltage-l1 |

      @req:IDIS-6.5-i @req:IDIS-6.3.2.2-c @needs:extensions=m @needs:mbus-slave @changes:supply
      Examples:
        | log             | event                        |
        | M-Bus control 1 | valve-remote-disconnection-1 |
        | M-Bus control 2 | valve-remote-disconnection-2 |
        | M-Bus control 3 | valve-remote-disconnection-3 |
        | M-Bus control 4 | valve-remote-disconnection-4 |

      @req:IDIS-6.7-h @needs:stimulus=mains
      Examples:
        | log           | event              |
        | power failure | long-power-failure |

  @changes:data
  Rule: A log that was cleared says so

    # The table has no mark for event 255 in the communication log.
    @id:idis-log-reset @req:IDIS-10-e255 @catches:log-reset-not-logged @catches:log-reset-logged-everywhere
    Scenario Outline: A reset of the <log> log
      When the head end resets the <log> log twice
      Then the <log> log begins with event 255, and has it once
      And no log but the <log> log has gained event 255

      Examples:
        | log           |
        | standard      |
        | fraud         |
        | power quality |

      @needs:extensions=d
      Examples:
        | log     |
        | breaker |

      @needs:extensions=m
      Examples:
        | log             |
        | M-Bus           |
        | M-Bus control 1 |
        | M-Bus control 2 |
        | M-Bus control 3 |
        | M-Bus control 4 |
