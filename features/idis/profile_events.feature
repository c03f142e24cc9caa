@needs:link=dlms @needs:client=management @changes:clock @changes:settings @changes:data
Feature: Load profiles through power cuts, clock adjustments and changes of season
  The examples of 7.5.8, with their dates. The bench hurries the clock through each period in steps below the shift
  limit, and lets it run over each period's end. A dash is a bit that the text leaves open.

  @id:idis-profile-table-14 @req:IDIS-7.5.7-d @req:IDIS-7.5.7-b @req:IDIS-7.5.5
  @catches:status-without-summer-bit @catches:status-sets-reserved-bit @catches:entry-stamped-with-period-start
  Scenario: Entries in summer time have status 08
    Given the clock keeps Central European time
    And load profile 1 captures every 60 minutes, and the example starts at 2007-08-12 01:00
    When the example goes on until 2007-08-12 03:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DST | DNV | CIV | ERR |
      | 2007-08-12 01:00:00 | 0   | 0   | 1   | 0   | 0   | 0   |
      | 2007-08-12 02:00:00 | 0   | 0   | 1   | 0   | 0   | 0   |
      | 2007-08-12 03:00:00 | 0   | 0   | 1   | 0   | 0   | 0   |

  @id:idis-profile-summer-begins @req:IDIS-7.5.8.1 @req:IDIS-7.5.7-d @req:IDIS-7.5.4-b
  @catches:season-change-adds-entry @catches:status-without-summer-bit
  Scenario: The start of daylight saving adds no entry
    Given the clock keeps Central European time
    And load profile 1 captures every 60 minutes, and the example starts at 2004-03-28 00:00
    When the example goes on until 2004-03-28 05:00
    Then the profile holds these entries:
      | time                       | PDN | CAD | DST |
      | 2004-03-28 00:00:00 winter | 0   | 0   | 0   |
      | 2004-03-28 01:00:00 winter | 0   | 0   | 0   |
      | 2004-03-28 03:00:00 summer | 0   | 0   | -   |
      | 2004-03-28 04:00:00 summer | 0   | 0   | 1   |
      | 2004-03-28 05:00:00 summer | 0   | 0   | 1   |

  @id:idis-profile-summer-ends @req:IDIS-7.5.8.1 @req:IDIS-7.5.7-d @catches:season-change-adds-entry
  Scenario: The end of daylight saving adds no entry, and loses none
    Given the clock keeps Central European time
    And load profile 1 captures every 60 minutes, and the example starts at 2004-10-31 01:00
    When the example goes on until 2004-10-31 04:00
    Then the profile holds these entries:
      | time                       | PDN | CAD | DST |
      | 2004-10-31 01:00:00 summer | 0   | 0   | 1   |
      | 2004-10-31 02:00:00 summer | 0   | 0   | 1   |
      | 2004-10-31 02:00:00 winter | 0   | 0   | -   |
      | 2004-10-31 03:00:00 winter | 0   | 0   | 0   |
      | 2004-10-31 04:00:00 winter | 0   | 0   | 0   |

  @id:idis-profile-table-20 @req:IDIS-7.5.8.2.1 @req:IDIS-7.5.7-a @req:IDIS-7.5.7-e @req:IDIS-7.4-a @req:IDIS-7.5.4-b
  @needs:stimulus=mains @catches:power-down-unmarked @catches:power-down-invalidates-data @catches:power-up-adds-entry
  @catches:status-never-clears
  Scenario: A power down within one period
    Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 20:00
    When the power is down from 2004-08-12 21:15 to 2004-08-12 21:19
    And the example goes on until 2004-08-13 00:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-12 20:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 21:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 22:00:00 | 1   | 0   | 0   | 0   |
      | 2004-08-12 23:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-13 00:00:00 | 0   | 0   | 0   | 0   |

  @id:idis-profile-table-21 @req:IDIS-7.5.8.2.2 @needs:stimulus=mains
  @catches:power-down-gap-filled @catches:open-period-lost
  Scenario: A power down across several periods
    Given load profile 1 plays each hour in 5 minutes, and the example starts at 2004-08-13 00:00
    When the power is down from 2004-08-13 01:15 to 2004-08-13 04:52
    And the example goes on until 2004-08-13 06:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-13 00:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-13 01:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-13 02:00:00 | 1   | 0   | 0   | 0   |
      | 2004-08-13 05:00:00 | 1   | 0   | 0   | 0   |
      | 2004-08-13 06:00:00 | 0   | 0   | 0   | 0   |

  @id:idis-profile-power-down-over-season @req:IDIS-7.5.8.2.3 @needs:stimulus=mains @catches:open-period-lost
  Scenario: A power down over the start of daylight saving
    Given the clock keeps Central European time
    And load profile 1 captures every 60 minutes, and the example starts at 2004-03-28 01:00
    When the power is down from 2004-03-28 01:59 winter to 2004-03-28 03:01 summer
    And the example goes on until 2004-03-28 05:00
    Then the profile holds these entries:
      | time                       | PDN | CAD | DST |
      | 2004-03-28 01:00:00 winter | 0   | 0   | 0   |
      | 2004-03-28 03:00:00 summer | 1   | 0   | -   |
      | 2004-03-28 04:00:00 summer | 1   | 0   | 1   |
      | 2004-03-28 05:00:00 summer | 0   | 0   | 1   |

  @id:idis-profile-one-phase-lost @req:IDIS-7.5.8.2 @needs:phases=3 @needs:stimulus=voltage-l2
  @catches:lost-phase-marked-as-power-down
  Scenario: The loss of one phase is no power down
    Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 21:00
    When at 2004-08-12 21:15 phase L2 alone is lost for 60 s
    And the example goes on until 2004-08-12 22:00
    Then the profile holds these entries:
      | time                | PDN |
      | 2004-08-12 21:00:00 | 0   |
      | 2004-08-12 22:00:00 | 0   |

  @id:idis-profile-table-22 @req:IDIS-7.5.8.2.4-a @req:IDIS-7.5.7-f @req:IDIS-7.5.7-e
  @needs:stimulus=mains @needs:stimulus=power-reserve
  @catches:invalid-clock-leaves-data-valid @catches:clock-restarts-in-2000 @catches:clock-stays-invalid
  Scenario: The power reserve is exhausted, and the clock is set late
    Given load profile 1 plays each hour in 5 minutes, and the example starts at 2004-08-12 20:00
    When at 2004-08-12 21:15 the power goes down until the clock's reserve is exhausted
    Then the clock goes on from a time between 2004-08-12 21:15 and 2004-08-12 22:00
    When the clock is left alone until it shows 2004-08-13 01:05
    And the clock is then adjusted to 2004-08-30 12:35
    And the example goes on until 2004-08-30 16:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-12 20:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 21:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 22:00:00 | 1   | 0   | 1   | 1   |
      | 2004-08-12 23:00:00 | 0   | 0   | 1   | 1   |
      | 2004-08-13 00:00:00 | 0   | 0   | 1   | 1   |
      | 2004-08-13 01:00:00 | 0   | 0   | 1   | 1   |
      | 2004-08-13 02:00:00 | 0   | 1   | 1   | 1   |
      | 2004-08-30 13:00:00 | 0   | 1   | 0   | 0   |
      | 2004-08-30 14:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-30 15:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-30 16:00:00 | 0   | 0   | 0   | 0   |

  @id:idis-profile-table-23 @req:IDIS-7.5.8.2.4-b @req:IDIS-7.5.7-f
  @needs:stimulus=mains @needs:stimulus=power-reserve @catches:invalid-clock-leaves-data-valid @catches:open-period-lost
  Scenario: The power reserve is exhausted, and the clock is set at once
    Given load profile 1 captures every 60 minutes, and the example starts at 2008-08-12 20:00
    When at 2008-08-12 21:15 the power goes down until the clock's reserve is exhausted
    And the clock is then adjusted to 2008-08-30 08:45
    And the example goes on until 2008-08-30 11:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2008-08-12 20:00:00 | 0   | 0   | 0   | 0   |
      | 2008-08-12 21:00:00 | 0   | 0   | 0   | 0   |
      | 2008-08-12 22:00:00 | 1   | 1   | 1   | 1   |
      | 2008-08-30 09:00:00 | 0   | 1   | 0   | 0   |
      | 2008-08-30 10:00:00 | 0   | 0   | 0   | 0   |
      | 2008-08-30 11:00:00 | 0   | 0   | 0   | 0   |

  @id:idis-profile-critical-error @req:IDIS-7.5.7-g @needs:stimulus=internal-error @catches:error-leaves-data-valid
  Scenario: A serious error marks the period as not valid
    Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 21:00
    When at 2004-08-12 21:55 the meter detects an error in its measurement system
    And the example goes on until 2004-08-12 22:00
    Then the profile holds these entries:
      | time                | DNV | ERR |
      | 2004-08-12 21:00:00 | 0   | 0   |
      | 2004-08-12 22:00:00 | 1   | 1   |

  @id:idis-profile-table-24 @req:IDIS-7.5.8.3.1-a @req:IDIS-7.5.8.3 @req:IDIS-7.5.7-c @req:IDIS-7.5.4-b
  @catches:adjustment-unmarked @catches:adjustment-adds-entry
  Scenario Outline: The clock is adjusted <direction> within a period
    Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 20:00
    And the bench watches the standard log
    When at 2004-08-12 <old> the clock is adjusted to 2004-08-12 <new>
    And the example goes on until 2004-08-13 00:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-12 20:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 21:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 22:00:00 | 0   | 1   | 0   | 0   |
      | 2004-08-12 23:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-13 00:00:00 | 0   | 0   | 0   | 0   |
    And the standard log gains events 4, 5 in that order

    Examples:
      | direction | old   | new   |
      | forwards  | 21:15 | 21:20 |
      | backwards | 21:20 | 21:15 |

  @id:idis-profile-small-step @req:IDIS-7.5.8.3.1-b @req:IDIS-6.6.1-f @catches:small-step-marked
  Scenario Outline: A step <direction> below the limit marks nothing
    Given the clock's shift limit is 240 s
    And load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 21:00
    When at 2004-08-12 <old> the clock is corrected to 2004-08-12 <new>
    And the example goes on until 2004-08-12 23:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-12 21:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 22:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 23:00:00 | 0   | 0   | 0   | 0   |

    Examples:
      | direction | old   | new   |
      | forwards  | 21:15 | 21:18 |
      | backwards | 21:18 | 21:15 |

  @id:idis-profile-table-25 @req:IDIS-7.5.8.3.2 @catches:open-period-lost @catches:new-period-unmarked
  Scenario: The clock is advanced over the end of the period
    Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 20:00
    When at 2004-08-12 21:15:37 the clock is adjusted to 2004-08-12 22:22:00
    And the example goes on until 2004-08-13 01:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-12 20:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 21:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 22:00:00 | 0   | 1   | 0   | 0   |
      | 2004-08-12 23:00:00 | 0   | 1   | 0   | 0   |
      | 2004-08-13 00:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-13 01:00:00 | 0   | 0   | 0   | 0   |

  @id:idis-profile-table-26 @req:IDIS-7.5.8.3.3 @catches:skipped-periods-filled
  Scenario: The clock is advanced over several periods
    Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 20:00
    When at 2004-08-12 21:15 the clock is adjusted to 2004-08-13 00:22
    And the example goes on until 2004-08-13 03:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-12 20:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 21:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 22:00:00 | 0   | 1   | 0   | 0   |
      | 2004-08-13 01:00:00 | 0   | 1   | 0   | 0   |
      | 2004-08-13 02:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-13 03:00:00 | 0   | 0   | 0   | 0   |

  @id:idis-profile-advanced-over-season @req:IDIS-7.5.8.3.4 @catches:skipped-periods-filled
  Scenario: The clock is advanced over the start of daylight saving
    Given the clock keeps Central European time
    And load profile 1 captures every 60 minutes, and the example starts at 2004-03-28 00:00
    When at 2004-03-28 00:15 the clock is adjusted to 2004-03-28 04:22
    And the example goes on until 2004-03-28 06:00
    Then the profile holds these entries:
      | time                       | PDN | CAD | DST |
      | 2004-03-28 00:00:00 winter | 0   | 0   | 0   |
      | 2004-03-28 01:00:00 winter | 0   | 1   | -   |
      | 2004-03-28 05:00:00 summer | 0   | 1   | 1   |
      | 2004-03-28 06:00:00 summer | 0   | 0   | 1   |

  @id:idis-profile-tables-27-28 @req:IDIS-7.5.8.3.5 @req:IDIS-7.5.2.1-b @needs:profile-sorting=sorted
  @catches:sorted-profile-keeps-old-entry @catches:sorted-profile-appends
  Scenario: The time is set back in a sorted profile
    Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 16:00
    When the example goes on until 2004-08-12 23:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-12 16:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 17:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 18:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 19:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 20:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 21:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 22:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 23:00:00 | 0   | 0   | 0   | 0   |
    When at 2004-08-12 23:15 the clock is adjusted to 2004-08-12 18:42
    And the example goes on until 2004-08-12 19:00
    Then the profile starts with these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-12 16:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 17:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 18:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 19:00:00 | 0   | 1   | 0   | 0   |
    And its entries are in order of time, with no time twice

  @id:idis-profile-tables-29-30 @req:IDIS-7.5.8.3.6 @req:IDIS-7.5.2.2-a @needs:profile-sorting=unsorted
  @catches:unsorted-profile-overwrites @catches:open-period-lost
  Scenario: The time is set back in an unsorted profile
    Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 16:00
    When the example goes on until 2004-08-12 23:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-12 16:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 17:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 18:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 19:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 20:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 21:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 22:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 23:00:00 | 0   | 0   | 0   | 0   |
    When at 2004-08-12 23:15 the clock is adjusted to 2004-08-12 18:42
    And the example goes on until 2004-08-12 19:00
    Then the profile holds these entries:
      | time                | PDN | CAD | DNV | CIV |
      | 2004-08-12 16:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 17:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 18:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 19:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 20:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 21:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 22:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-12 23:00:00 | 0   | 0   | 0   | 0   |
      | 2004-08-13 00:00:00 | 0   | 1   | 0   | 0   |
      | 2004-08-12 19:00:00 | 0   | 1   | 0   | 0   |

  @id:idis-profile-table-31 @req:IDIS-7.5.8.4 @catches:reset-restarts-period
  Scenario: The first entry after a reset is that of a regular period
    Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 15:00
    When at 2004-08-12 15:45:35 the client resets the profile
    And the example goes on until 2004-08-12 17:00
    Then the first entry is that of 2004-08-12 16:00 or of 2004-08-12 17:00
