@needs:link=han
Feature: The load profile on the HAN port
  Function 0x44 reads the latest entries, and 0x45 those from a number on: the first, unless a step names another.

  @id:han-measurement-list @req:HAN-5.4.2-c @catches:han-unused-columns-are-zero @catches:han-list-lacks-clock-and-status
  Scenario: The list of measurements has no gaps
    Then the configured measurements start with 1 and 2
    And the others are ids that this kind of meter has, and then 0xFF to the end

  Rule: The entries come in order, with the columns asked for

    Background:
      Given the HAN port's load profile has at least 3 entries

    @id:han-entries-order @req:HAN-5.4.2-b @req:HAN-5.4.2.1-a @req:HAN-5.4.2.2-a
    @catches:han-newest-entries-oldest-first @catches:han-entries-count-from-zero
    Scenario: Both functions give the same entries, in opposite orders
      When the HAN client reads the last entries with both functions
      Then function 0x44 gave the entries of function 0x45 backwards

    @id:han-entries-in-use @req:HAN-5.4.2-a @catches:han-entry-counts-swapped
    Scenario: No more entries are in use than the profile can hold
      Then the entries-in-use register is at most the profile-entries register

    @id:han-entry-size @catches:han-entries-padded
    Scenario Outline: With index <index>, function <function> gives no more and no less than the columns
      When the HAN client asks function <function> for 3 entries with index <index>
      Then each entry is a time, a status and the configured measurements up to that index

      @req:HAN-5.4.2.1-b
      Examples:
        | function | index |
        | 0x44     | 0     |
        | 0x44     | 1     |
        | 0x44     | 2     |
        | 0x44     | 3     |

      @req:HAN-5.4.2.2-b
      Examples:
        | function | index |
        | 0x45     | 0     |
        | 0x45     | 1     |
        | 0x45     | 2     |
        | 0x45     | 3     |

    @id:han-entries-agree @req:HAN-5.4.2-b @needs:client=management,secure-general @catches:han-entries-low-byte-first
    Scenario Outline: Function <function> gives the <which> entries that DLMS has
      Then function <function> gives the <which> entries, with the values that DLMS gives

      @req:HAN-5.4.2.1-a @catches:han-newest-entries-oldest-first
      Examples:
        | function | which  |
        | 0x44     | newest |

      @req:HAN-5.4.2.2-a @catches:han-entries-count-from-zero
      Examples:
        | function | which  |
        | 0x45     | oldest |

  Rule: What is not there is refused

    Background:
      Given the HAN port's load profile has at least 7 entries

    @id:han-measurement-missing @catches:han-index-cut-to-columns
    Scenario Outline: Function <function> has no measurement with index <index>
      When the HAN client asks function <function> for 1 entry with index <index>
      Then the HAN port refuses with exception 0x82

      @req:HAN-5.4.2.1-d
      Examples:
        | function | index             |
        | 0x44     | one past the last |
        | 0x44     | 15                |
        | 0x44     | 255               |

      @req:HAN-5.4.2.2-d
      Examples:
        | function | index             |
        | 0x45     | one past the last |
        | 0x45     | 15                |
        | 0x45     | 255               |

    @id:han-entry-quantity @catches:han-any-entry-quantity
    Scenario Outline: Function <function> does not give <quantity> entries
      When the HAN client asks function <function> for <quantity> entries with index 2
      Then the HAN port refuses with an exception, by our reading 0x03

      @req:HAN-5.4.2.1-c
      Examples:
        | function | quantity |
        | 0x44     | 0        |
        | 0x44     | 7        |

      @req:HAN-5.4.2.2-c
      Examples:
        | function | quantity |
        | 0x45     | 0        |
        | 0x45     | 7        |

    @id:han-six-entries @catches:han-five-entries-at-most
    Scenario Outline: Function <function> gives 6 entries
      When the HAN client asks function <function> for 6 entries with index 3
      Then each entry is a time, a status and the configured measurements up to that index

      @req:HAN-5.4.2.1-c
      Examples:
        | function |
        | 0x44     |

      @req:HAN-5.4.2.2-c
      Examples:
        | function |
        | 0x45     |

    @id:han-entry-missing @req:HAN-5.4.2.2-e @catches:han-entries-wrap-around
    Scenario Outline: There are no <quantity> entries from <start>
      When the HAN client asks for <quantity> entries from <start>
      Then the HAN port refuses with exception 0x83

      Examples:
        | quantity | start                     |
        | 2        | number 0                  |
        | 2        | 2 past the entries in use |
        | 2        | 0 past the capacity       |
        | 2        | 1 past the capacity       |
        | 2        | number 65537              |
