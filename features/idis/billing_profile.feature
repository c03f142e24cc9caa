@needs:link=dlms @needs:client=management
Feature: The billing profile

  Rule: A meter comes to the test with the default settings

    @id:idis-billing-structure @req:IDIS-6.3.3-b @catches:billing-clock-last
    Scenario: It starts with the clock
      Then the billing profile captures first 0-0:1.0.0.255

    @id:idis-billing-objects @req:IDIS-6.3.3-d @needs:factory-settings @catches:billing-without-last-rate
    Scenario: It captures the clock, and A+ and A- at two rates
      Then the billing profile captures exactly 0-0:1.0.0.255, 1-0:1.8.1.255, 1-0:1.8.2.255, 1-0:2.8.1.255, 1-0:2.8.2.255

    @id:idis-billing-period @req:IDIS-6.3.3-c @req:IDIS-7.6-a
    @catches:billing-states-a-period @catches:billing-scheduler-names-other-table
    Scenario: It has no period of its own, and a scheduler triggers it
      Then the capture period of the billing profile is 0 s
      And the billing scheduler executes a script of the table 0-0:10.0.1.255

    @id:idis-billing-room @req:IDIS-6.3.3-a @req:IDIS-6.3.3-g @catches:billing-room-for-a-year @catches:sorted-by-largest
    Scenario: It is unsorted, and states room for 13 months
      Then the billing profile states room for at least 13 entries of 5 objects
      And the sort method of the billing profile is 1

  @changes:clock @changes:settings @changes:data @needs:stimulus=load
  Rule: The examples of 7.6

    @id:idis-billing-monthly @req:IDIS-7.6-a @req:IDIS-7.6-b @req:IDIS-7.4-b @req:IDIS-6.4 @req:IDIS-6.3.3-e
    @catches:schedule-runs-once @catches:billing-omits-later-times
    Scenario: The scheduler ends each month
      Given the meter measures a steady 5000 W
      And billing periods end monthly, and the example starts at 2012-01-31 23:00
      And the bench knows the billing entries so far
      When the example goes on until 2012-04-01 00:00
      Then the billing profile has gained these entries:
        | time                | registers as at |
        | 2012-02-01 00:00:00 | that time       |
        | 2012-03-01 00:00:00 | that time       |
        | 2012-04-01 00:00:00 | that time       |

    # The example's power down lasts from 23:25 to 02:15. A shorter one gives the same rows.
    @id:idis-billing-table-32 @req:IDIS-7.6.1.1 @needs:stimulus=mains
    @catches:missed-billing-dropped @catches:missed-billing-stamped-late
    Scenario: A power failure across the end of a billing period
      Given the meter measures a steady 5000 W
      And billing periods end monthly, and the example starts at 2012-01-31 23:00
      And the bench knows the billing entries so far
      When the power is down from 2012-02-29 23:59 to 2012-03-01 00:01
      And the example goes on until 2012-04-01 00:00
      Then the billing profile has gained these entries:
        | time                | registers as at |
        | 2012-02-01 00:00:00 | that time       |
        | 2012-03-01 00:00:00 | the power down  |
        | 2012-04-01 00:00:00 | that time       |

    @id:idis-billing-table-33 @req:IDIS-7.6.2.1
    @catches:missed-billing-dropped @catches:missed-billing-stamped-late @catches:missed-billing-has-later-values
    Scenario: The clock is advanced over the end of a billing period
      Given the meter measures a steady 5000 W
      And billing periods end monthly, and the example starts at 2012-01-31 23:00
      And the bench knows the billing entries so far
      When at 2012-02-29 23:25 the clock is adjusted to 2012-03-01 02:15
      And the example goes on until 2012-04-01 00:00
      Then the billing profile has gained these entries:
        | time                | registers as at          |
        | 2012-02-01 00:00:00 | that time                |
        | 2012-03-01 00:00:00 | the setting of the clock |
        | 2012-04-01 00:00:00 | that time                |

    @id:idis-billing-table-34 @req:IDIS-7.6.2.2 @req:IDIS-6.3.3-g @catches:set-back-closes-no-billing-period
    Scenario: The clock is set back over the start of a billing period
      Given the meter measures a steady 5000 W
      And billing periods end monthly, and the example starts at 2012-01-31 23:00
      And the bench knows the billing entries so far
      When at 2012-03-01 02:15 the clock is adjusted to 2012-02-29 23:25
      And the example goes on until 2012-04-01 00:00
      Then the billing profile has gained these entries:
        | time                | registers as at          |
        | 2012-02-01 00:00:00 | that time                |
        | 2012-03-01 00:00:00 | that time                |
        | 2012-04-01 00:00:00 | the setting of the clock |
        | 2012-03-01 00:00:00 | that time                |
        | 2012-04-01 00:00:00 | that time                |

    @id:idis-billing-table-35 @req:IDIS-7.6.2.3 @req:IDIS-7.6-b @req:IDIS-7.4-b @catches:billing-stamped-at-midnight
    Scenario: A client ends billing periods between the regular ones
      Given the meter measures a steady 5000 W
      And billing periods end monthly, and the example starts at 2012-01-31 23:00
      And the bench knows the billing entries so far
      When at 2012-02-10 11:25 the client executes the script that ends the billing period
      And at 2012-03-21 00:00 the client executes the script that ends the billing period
      And the example goes on until 2012-04-01 00:00
      Then the billing profile has gained these entries:
        | time                | registers as at |
        | 2012-02-01 00:00:00 | that time       |
        | 2012-02-10 11:25:00 | the trigger     |
        | 2012-03-01 00:00:00 | that time       |
        | 2012-03-21 00:00:00 | the trigger     |
        | 2012-04-01 00:00:00 | that time       |

  @changes:clock @changes:settings @changes:data
  Rule: The buffer

    @id:idis-billing-range @req:IDIS-6.3.3-f @req:IDIS-7.7.1 @catches:range-excludes-its-start @catches:range-refused
    Scenario: A range of the billing profile includes its ends
      Given billing periods end monthly, and the example starts at 2012-01-31 23:00
      And the example goes on until 2012-05-01 00:00
      And the range of interest is from 2012-03-01 00:00 to 2012-04-01 00:00
      When the client reads that range
      Then the readout has exactly the billing entries of that range

    @id:idis-billing-overflow @req:IDIS-6.3.3-a @req:IDIS-6.3.3-g @catches:full-buffer-takes-no-more
    @catches:buffer-smaller-than-stated
    Scenario: A full billing profile drops its first entries
      Given billing periods end monthly, and the example starts at 2012-01-02 10:00
      And the bench knows the billing entries so far
      When the client ends 2 billing periods more than the profile states room for
      Then the billing profile holds the entries of those triggers in order, but for the first 2
