@needs:link=han @needs:client=management,secure-general @changes:settings @changes:data
Feature: Changing the load profile's measurements
  A change over DLMS empties the load profile. To fill it, the bench runs the meter's clock over the ends of periods.

  @id:han-measurement-ids @req:HAN-5.4.2-c @req:HAN-5.4.2-d @changes:clock @catches:han-measurement-list-stale
  Scenario Outline: Measurements <first> to <last> are the <measurements>
    When the load profile captures an entry with each measurement from <first> to <last> that this kind of meter has
    Then the HAN port listed the ids of the captured attributes each time
    And each entry has, with the types and scalers of its ids, the values that DLMS gives

    @catches:han-entries-low-byte-first
    Examples:
      | first | last | measurements |
      | 3     | 8    | energies     |
      | 15    | 19   | averages     |

    Examples:
      | first | last | measurements |
      | 9     | 14   | increments   |

    @needs:han-edition!=2017 @catches:han-short-measurements-in-four-bytes
    Examples: Since 2020
      | first | last | measurements     |
      | 20    | 43   | short increments |
      | 44    | 48   | short averages   |

    @req:EREDES-R126 @needs:han-edition!=2017,2020 @needs:phases!=1 @catches:han-entries-in-wh
    Examples: Since 2024
      | first | last | measurements      |
      | 49    | 66   | energies by phase |

    @req:EREDES-R126 @needs:segment!=btn @needs:connection=direct,transformer @catches:han-entries-in-wh
    Examples: On BTE meters
      | first | last | measurements |
      | 67    | 78   | demands      |

  @id:han-more-entries-than-stored @req:HAN-5.4.2.1-e @changes:clock @catches:han-newest-entries-cut-short
  Scenario: Function 0x44 does not give more entries than are stored
    Given the load profile is set to measurements 3 to 5, and emptied
    And the meter's clock was run over the end of a capture period 1 time
    When the HAN client asks function 0x44 for one entry more than is in use
    Then the HAN port refuses with exception 0x83

  @needs:han-edition!=2017 @changes:clock
  Rule: A reply has at most 251 bytes of entries

    Background:
      Given the HAN port has the edition of 2020 or a later one
      And the load profile is set to measurements 3 to 10, and emptied
      And the meter's clock was run over the end of a capture period 6 times
      And the HAN port's load profile has at least 6 entries

    @id:han-entries-too-long @catches:han-entries-cut-to-frame @catches:han-entries-limit-too-low
    Scenario Outline: Function <function> gives 6 entries of 41 bytes, and not of 45
      When the HAN client asks function <function> for 6 entries with index 9
      Then the HAN port gives 246 bytes
      When the HAN client asks function <function> for 6 entries with index 0
      Then the HAN port refuses with exception 0x84

      @req:HAN-5.4.2.1-f
      Examples:
        | function |
        | 0x44     |

      @req:HAN-5.4.2.2-f
      Examples:
        | function |
        | 0x45     |
