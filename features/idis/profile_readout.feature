@needs:link=dlms @needs:client=management @changes:clock @changes:settings @changes:data
Feature: Reading profiles
  In a table, {} is what follows from the row above. A meter may send null-data for that, or the value itself.

  @id:idis-profile-table-15 @req:IDIS-7.5.6.1 @req:IDIS-7.5.6.4 @req:IDIS-7.7.1 @req:IDIS-6.3.1-m @req:IDIS-7.5.7-a
  @needs:stimulus=mains @catches:range-excludes-its-end @catches:range-excludes-its-start @catches:range-refused
  @catches:compresses-undeclared
  Scenario: A normal readout
    Given the clock keeps normal time all year
    And load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 23:00
    And the power is down from 2004-08-13 03:30 to 2004-08-13 03:31
    And the example goes on until 2004-08-13 05:00
    When the client reads it from 2004-08-13 00:00 to 2004-08-13 04:00
    Then the readout has these entries:
      | time                | PDN | CAD | DST | DNV | CIV | ERR |
      | 2004-08-13 00:00:00 | 0   | 0   | 0   | 0   | 0   | 0   |
      | 2004-08-13 01:00:00 | 0   | 0   | 0   | 0   | 0   | 0   |
      | 2004-08-13 02:00:00 | 0   | 0   | 0   | 0   | 0   | 0   |
      | 2004-08-13 03:00:00 | 0   | 0   | 0   | 0   | 0   | 0   |
      | 2004-08-13 04:00:00 | 1   | 0   | 0   | 0   | 0   | 0   |
    And the readout has null-data if compression is declared, and else none

  @id:idis-profile-table-16 @req:IDIS-7.5.6.2.1 @req:IDIS-7.5.6.2 @needs:stimulus=mains @catches:compresses-across-responses
  Scenario: A readout whose times may be compressed
    Given the clock keeps normal time all year
    And load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 23:00
    And the power is down from 2004-08-13 03:30 to 2004-08-13 03:31
    And the example goes on until 2004-08-13 05:00
    When the client reads it from 2004-08-13 00:00 to 2004-08-13 04:00
    Then the readout has these entries:
      | time                | PDN | CAD | DST | DNV | CIV | ERR |
      | 2004-08-13 00:00:00 | 0   | 0   | 0   | 0   | 0   | 0   |
      | {}                  | 0   | 0   | 0   | 0   | 0   | 0   |
      | {}                  | 0   | 0   | 0   | 0   | 0   | 0   |
      | {}                  | 0   | 0   | 0   | 0   | 0   | 0   |
      | {}                  | 1   | 0   | 0   | 0   | 0   | 0   |

  @id:idis-profile-table-17 @req:IDIS-7.5.6.2.2 @req:IDIS-7.5.6.2 @needs:stimulus=mains @catches:compresses-changed-status
  Scenario: A readout whose times and statuses may be compressed
    Given the clock keeps normal time all year
    And load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 23:00
    And the power is down from 2004-08-13 03:30 to 2004-08-13 03:31
    And the example goes on until 2004-08-13 05:00
    When the client reads it from 2004-08-13 00:00 to 2004-08-13 04:00
    Then the readout has these entries:
      | time                | PDN | CAD | DST | DNV | CIV | ERR |
      | 2004-08-13 00:00:00 | 0   | 0   | 0   | 0   | 0   | 0   |
      | {}                  | {}  | {}  | {}  | {}  | {}  | {}  |
      | {}                  | {}  | {}  | {}  | {}  | {}  | {}  |
      | {}                  | {}  | {}  | {}  | {}  | {}  | {}  |
      | {}                  | 1   | 0   | 0   | 0   | 0   | 0   |

  @id:idis-profile-table-18 @req:IDIS-7.5.6.2.3 @req:IDIS-7.5.6.2 @needs:stimulus=mains @needs:stimulus=load
  @catches:compresses-to-zero @catches:compresses-changed-value
  Scenario: A readout whose times, statuses and values may be compressed
    Given the meter measures a steady 5000 W
    And the clock keeps normal time all year
    And load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 23:00
    And the power is down from 2004-08-13 03:30 to 2004-08-13 03:31
    And the example goes on until 2004-08-13 05:00
    When the client reads it from 2004-08-13 00:00 to 2004-08-13 04:00
    Then the readout has these entries:
      | time                | PDN | CAD | DST | DNV | CIV | ERR |
      | 2004-08-13 00:00:00 | 0   | 0   | 0   | 0   | 0   | 0   |
      | {}                  | {}  | {}  | {}  | {}  | {}  | {}  |
      | {}                  | {}  | {}  | {}  | {}  | {}  | {}  |
      | {}                  | {}  | {}  | {}  | {}  | {}  | {}  |
      | {}                  | 1   | 0   | 0   | 0   | 0   | 0   |
    And each row of the readout has the values that it has when it is read alone

  @id:idis-profile-time-after-gap @req:IDIS-7.5.6.2.1 @req:IDIS-6.3.1-m @catches:compresses-time-after-gap
  Scenario: The time after a gap is not left out
    Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 21:00
    And at 2004-08-12 21:15 the clock is adjusted to 2004-08-13 00:22
    And the example goes on until 2004-08-13 02:00
    When the client reads it from 2004-08-12 21:00 to 2004-08-13 02:00
    Then the readout has these entries:
      | time                |
      | 2004-08-12 21:00:00 |
      | {}                  |
      | 2004-08-13 01:00:00 |
      | {}                  |

  @id:idis-profile-range @req:IDIS-6.3.1-n @req:IDIS-7.7.1 @req:IDIS-7.5.6.4
  @catches:range-excludes-its-start @catches:range-refused
  Scenario Outline: A range of <profile> includes its ends and nothing beyond them
    Given <profile> captures every 5 minutes, and the example starts at 2004-08-13 00:00
    And the example goes on until 2004-08-13 00:20
    When the client reads it from 2004-08-13 00:05 to 2004-08-13 00:15
    Then the readout has these entries:
      | time                |
      | 2004-08-13 00:05:00 |
      | 2004-08-13 00:10:00 |
      | 2004-08-13 00:15:00 |

    Examples:
      | profile        |
      | load profile 1 |
      | load profile 2 |

  @id:idis-log-range-ends @req:IDIS-7.7.1 @catches:range-excludes-its-start
  Scenario: A range of an event log includes its ends
    Given the clock has been set to 2004-08-12 10:00:00
    And the clock has been set to 2004-08-12 11:00:00
    And the clock has been set to 2004-08-12 12:00:00
    And 30 s have passed on the clock
    And the clock has been set to 2004-08-12 13:00:00
    When the client reads the standard log from the time of its third last event to that of its second last
    Then it gets the events of that range, with those at its ends

  @id:idis-range-over-summer-start @req:IDIS-7.7.2-a @catches:range-in-normal-time
  Scenario: A range over the start of daylight saving
    Given the clock keeps Central European time
    And load profile 1 captures every 15 minutes, and the example starts at 2004-03-28 01:30
    And the example goes on until 2004-03-28 03:45 summer
    When the client reads it from (01:40, 0x8000, 0xFF) to (03:20, 0x8000, 0xFF)
    Then the readout has these entries:
      | time                       |
      | 2004-03-28 01:45:00 winter |
      | 2004-03-28 03:00:00 summer |
      | 2004-03-28 03:15:00 summer |

  @id:idis-range-example-1a @req:IDIS-7.7.2-b @catches:range-means-winter
  Scenario: Example 1A: a bare range, asked for in summer time
    Given the clock keeps Central European time
    And load profile 1 captures every 15 minutes, and the example starts at 2004-10-31 01:45
    And the example goes on until 2004-10-31 02:17 summer
    When the client reads it from (02:14, 0x8000, 0xFF) to (02:16, 0x8000, 0xFF)
    Then the readout has these entries:
      | time                       |
      | 2004-10-31 02:15:00 summer |

  @id:idis-range-example-2a @req:IDIS-7.7.2-b @catches:range-means-summer
  Scenario: Example 2A: a bare range, asked for in winter time
    Given the clock keeps Central European time
    And load profile 1 captures every 15 minutes, and the example starts at 2004-10-31 01:45
    And the example goes on until 2004-10-31 02:17 winter
    When the client reads it from (02:14, 0x8000, 0xFF) to (02:16, 0x8000, 0xFF)
    Then the readout has these entries:
      | time                       |
      | 2004-10-31 02:15:00 winter |

  @id:idis-range-example-3a @req:IDIS-7.7.2-b @catches:range-means-summer
  Scenario: Example 3A: a bare range that starts before the repeated hour
    Given the clock keeps Central European time
    And load profile 1 captures every 15 minutes, and the example starts at 2004-10-31 01:45
    And the example goes on until 2004-10-31 02:17 winter
    When the client reads it from (01:59, 0x8000, 0xFF) to (02:16, 0x8000, 0xFF)
    Then the readout has these entries:
      | time                       |
      | 2004-10-31 02:00:00 summer |
      | 2004-10-31 02:15:00 summer |
      | 2004-10-31 02:30:00 summer |
      | 2004-10-31 02:45:00 summer |
      | 2004-10-31 02:00:00 winter |
      | 2004-10-31 02:15:00 winter |

  @id:idis-range-example-1b @req:IDIS-7.7.2-c @catches:range-ignores-status
  Scenario: Example 1B: a status of summer time
    Given the clock keeps Central European time
    And load profile 1 captures every 15 minutes, and the example starts at 2004-10-31 01:45
    And the example goes on until 2004-10-31 02:17 winter
    When the client reads it from (02:14, 0x8000, 0x80) to (02:16, 0x8000, 0x80)
    Then the readout has these entries:
      | time                       |
      | 2004-10-31 02:15:00 summer |

  @id:idis-range-example-2b @req:IDIS-7.7.2-c @catches:range-means-summer
  Scenario: Example 2B: a status of winter time
    Given the clock keeps Central European time
    And load profile 1 captures every 15 minutes, and the example starts at 2004-10-31 01:45
    And the example goes on until 2004-10-31 02:17 winter
    When the client reads it from (02:14, 0x8000, 0x00) to (02:16, 0x8000, 0x00)
    Then the readout has these entries:
      | time                       |
      | 2004-10-31 02:15:00 winter |

  @id:idis-range-example-3b @req:IDIS-7.7.2-c @catches:range-means-summer
  Scenario: Example 3B: a status of each season
    Given the clock keeps Central European time
    And load profile 1 captures every 15 minutes, and the example starts at 2004-10-31 01:45
    And the example goes on until 2004-10-31 02:17 winter
    When the client reads it from (01:59, 0x8000, 0x80) to (02:16, 0x8000, 0x00)
    Then the readout has these entries:
      | time                       |
      | 2004-10-31 02:00:00 summer |
      | 2004-10-31 02:15:00 summer |
      | 2004-10-31 02:30:00 summer |
      | 2004-10-31 02:45:00 summer |
      | 2004-10-31 02:00:00 winter |
      | 2004-10-31 02:15:00 winter |

  @id:idis-range-example-1c @req:IDIS-7.7.2-d @catches:range-ignores-deviation
  Scenario: Example 1C: the deviation of summer time
    Given the clock keeps Central European time
    And load profile 1 captures every 15 minutes, and the example starts at 2004-10-31 01:45
    And the example goes on until 2004-10-31 02:17 winter
    When the client reads it from (02:14, 0xFF88, 0x00) to (02:16, 0xFF88, 0x00)
    Then the readout has these entries:
      | time                       |
      | 2004-10-31 02:15:00 summer |

  @id:idis-range-example-2c @req:IDIS-7.7.2-d @catches:range-reverses-deviation
  Scenario: Example 2C: the deviation of winter time
    Given the clock keeps Central European time
    And load profile 1 captures every 15 minutes, and the example starts at 2004-10-31 01:45
    And the example goes on until 2004-10-31 02:17 winter
    When the client reads it from (02:14, 0xFFC4, 0x00) to (02:16, 0xFFC4, 0x00)
    Then the readout has these entries:
      | time                       |
      | 2004-10-31 02:15:00 winter |

  @id:idis-range-example-3c @req:IDIS-7.7.2-d @catches:range-reverses-deviation
  Scenario: Example 3C: the deviation of each season
    Given the clock keeps Central European time
    And load profile 1 captures every 15 minutes, and the example starts at 2004-10-31 01:45
    And the example goes on until 2004-10-31 02:17 winter
    When the client reads it from (01:59, 0xFF88, 0x00) to (02:16, 0xFFC4, 0x00)
    Then the readout has these entries:
      | time                       |
      | 2004-10-31 02:00:00 summer |
      | 2004-10-31 02:15:00 summer |
      | 2004-10-31 02:30:00 summer |
      | 2004-10-31 02:45:00 summer |
      | 2004-10-31 02:00:00 winter |
      | 2004-10-31 02:15:00 winter |
