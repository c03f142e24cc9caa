@needs:link=dlms @needs:client=management
Feature: The form of the logs

  @id:holley-log-room @req:HOLLEY-5.2.9-a @catches:buffers-one-entry-short @catches:buffers-sorted-by-time
  Scenario Outline: The <log> states room for <count> entries
    Then "<log>" states room for <count> entries, first in first out

    @needs:object-codes=standard-log
    Examples:
      | log          | count |
      | standard-log | 50    |

    @needs:object-codes=fraud-log
    Examples:
      | log       | count |
      | fraud-log | 50    |

    @needs:object-codes=relay-log
    Examples:
      | log       | count |
      | relay-log | 50    |

    @needs:object-codes=firmware-log
    Examples:
      | log          | count |
      | firmware-log | 10    |

    @needs:object-codes=power-failure-log
    Examples:
      | log               | count |
      | power-failure-log | 50    |

    @needs:object-codes=communication-log
    Examples:
      | log               | count |
      | communication-log | 10    |

    @needs:object-codes=clock-log
    Examples:
      | log       | count |
      | clock-log | 20    |

    @needs:object-codes=tariff-log
    Examples:
      | log        | count |
      | tariff-log | 50    |

    @needs:object-codes=configuration-log
    Examples:
      | log               | count |
      | configuration-log | 50    |

    @needs:object-codes=power-quality-log
    Examples:
      | log               | count |
      | power-quality-log | 50    |

    @needs:object-codes=daily-log
    Examples:
      | log       | count |
      | daily-log | 300   |

  @id:holley-log-overflow @req:HOLLEY-5.2.9-a @changes:settings @changes:data @catches:full-buffers-take-no-more
  Scenario Outline: The full <log> keeps its last <count> entries
    Given the bench follows "<log>"
    When the bench has caused "<event>" <times> times
    Then "<log>" ends with <count> new entries in order of time, up to now

    @needs:object-codes=communication-log @needs:event-codes=module-replaced @needs:stimulus=module
    Examples:
      | log               | event           | times | count |
      | communication-log | module-replaced | 16    | 10    |

    @needs:object-codes=configuration-log @needs:event-codes=scroll-time-changed @needs:object-codes=scroll-time
    Examples:
      | log               | event               | times | count |
      | configuration-log | scroll-time-changed | 56    | 50    |

  @id:holley-log-form @req:HOLLEY-5.2.9-b @req:HOLLEY-5.2.9-c @changes:settings @changes:data
  @catches:logs-have-a-third-column @catches:last-entry-number-ignored @catches:range-gives-whole-buffer
  Scenario Outline: The <log> has times and values, and can be read in parts
    Given "<event>" has been logged 2 times
    Then each entry of "<log>" is a time and a value, in full
    And read by entry and by range, "<log>" gives just the entries asked for

    @needs:object-codes=standard-log @needs:event-codes=battery-low @needs:stimulus=battery
    Examples:
      | log          | event       |
      | standard-log | battery-low |

    @needs:object-codes=fraud-log @needs:event-codes=terminal-cover-opened @needs:stimulus=terminal-cover
    Examples:
      | log       | event                 |
      | fraud-log | terminal-cover-opened |

    @needs:object-codes=relay-log @needs:event-codes=remote-disconnection @needs:object-codes=relay @changes:supply
    Examples:
      | log       | event                |
      | relay-log | remote-disconnection |

    @needs:object-codes=firmware-log @needs:event-codes=firmware-activated @needs:firmware-image
    @needs:object-codes=image-transfer,firmware-version @changes:firmware
    Examples:
      | log          | event              |
      | firmware-log | firmware-activated |

    @needs:object-codes=power-failure-log @needs:event-codes=missing-voltage-l3 @needs:stimulus=current-l3
    @needs:stimulus=voltage-l3
    Examples:
      | log               | event              |
      | power-failure-log | missing-voltage-l3 |

    @needs:object-codes=communication-log @needs:event-codes=module-replaced @needs:stimulus=module
    Examples:
      | log               | event           |
      | communication-log | module-replaced |

    @needs:object-codes=clock-log @needs:event-codes=clock-set @changes:clock
    Examples:
      | log       | event     |
      | clock-log | clock-set |

    @needs:object-codes=tariff-log @needs:event-codes=billing-date-changed @needs:object-codes=billing-scheduler
    Examples:
      | log        | event                |
      | tariff-log | billing-date-changed |

    @needs:object-codes=configuration-log @needs:event-codes=scroll-time-changed @needs:object-codes=scroll-time
    @catches:logs-leave-repeated-codes-out
    Examples:
      | log               | event               |
      | configuration-log | scroll-time-changed |

    @needs:object-codes=power-quality-log @needs:event-codes=undervoltage-l1 @needs:stimulus=voltage-l1
    @needs:object-codes=sag-threshold,sag-delay
    Examples:
      | log               | event           |
      | power-quality-log | undervoltage-l1 |

  @needs:object-codes=daily-log,configuration-log,scroll-time @needs:event-codes=scroll-time-changed @changes:clock
  @changes:settings @changes:data
  Rule: At midnight the daily log takes the day's last 100 events

    Background:
      # This midnight takes what the day has had so far.
      Given the clock is about to reach 00:00 tomorrow
      And the clock has run past that time
      And the bench follows "configuration-log"
      And the bench follows "daily-log"

    @id:holley-daily-log @req:HOLLEY-5.2.9-daily @req:HOLLEY-5.2.9-b @req:HOLLEY-5.2.9-c
    @catches:daily-log-fills-at-once @catches:daily-log-stays-empty
    Scenario: An event appears at the next midnight
      When the bench has caused "scroll-time-changed" 3 times
      Then "daily-log" has gained exactly 0 entries
      When the clock is about to reach 00:00 tomorrow
      And the clock has run past that time
      Then "daily-log" has gained at least 3 entries
      And they should include the last event of "configuration-log"
      And each entry of "daily-log" is a time and a value, in full
      And read by entry and by range, "daily-log" gives just the entries asked for

    @id:holley-daily-log-limit @req:HOLLEY-5.2.9-daily @catches:daily-log-has-no-limit
    Scenario: No more than 100 of one day are kept
      When the bench has caused "scroll-time-changed" 105 times
      And the clock is about to reach 00:00 tomorrow
      And the clock has run past that time
      Then "daily-log" has gained exactly 100 entries
      And they should include the last event of "configuration-log"
