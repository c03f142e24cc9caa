@needs:meters=1 @needs:client=management @changes:settings
Feature: The configuration database
  A concentrator remembers the columns of each profile. It has to forget them, and the data, when they change.

  Background:
    Given the concentrator has DataCollectMode 0

  @id:dtc-collect-mode @req:DTC-8.20.3.1-b @needs:tap
  Scenario Outline: With DataCollectMode <mode> the known configuration for <report> is <treatment>
    Given the concentrator has DataCollectMode <mode>
    And the concentrator has collected <report> from meter 1
    When the concentrator collects <report> from meter 1
    Then for that collection the configuration was <treatment>

    @catches:configuration-always-read
    Examples:
      | mode | report | treatment |
      | 0    | S05    | not read  |
      | 0    | S29    | not read  |

    @catches:configuration-never-reread
    Examples:
      | mode | report | treatment  |
      | 1    | S05    | read first |
      | 1    | S29    | read first |

  @id:dtc-configuration-apart @req:DTC-8.20.3-a @req:DTC-8.20.3.2-b @needs:meters=2 @needs:tap @changes:data
  @catches:configuration-shared-by-meters @catches:all-configurations-read-at-once
  Scenario: Each meter and each kind of data has its own
    Given the configuration database was reset for meters 1 and 2
    When the concentrator collects S05 from meter 1
    Then since the reset no configuration of another kind was read
    When the concentrator collects S29 from meter 1
    Then for that collection the configuration was read first
    When the concentrator collects S05 from meter 2
    Then for that collection the configuration was read first

  @id:dtc-configuration-of-new-meter @req:DTC-8.20.3.2-a @needs:prime-meter @changes:data
  @catches:configuration-outlives-meter
  Scenario: A meter that registers anew has no known configuration
    Given each meter is active, and will be again at the end
    And the event 5/1 is sent to head end 1
    And the concentrator has made an S27 for the meter
    And the monthly billing columns have changed in order with no event
    And B06 has removed the meter
    And the meter has registered anew
    When the head end asks for S27
    Then that S27 has the values of the meter's newest billing entry

  @changes:data
  Rule: An order for new columns

    @id:dtc-configuration-after-b29 @req:DTC-8.20.3.2.1-a @needs:tap @catches:configuration-kept-after-order
    Scenario: After a B29 the load profile's configuration is read again
      Given the concentrator has collected S29 from meter 1
      And a typical B29
      When the head end sends that order
      And the concentrator collects S29 from meter 1
      Then for that collection the configuration was read first

    @id:dtc-configuration-after-b30 @req:DTC-8.20.3.2.1-a @req:DTC-8.20.3-a @needs:tap @catches:configuration-kept-after-order
    @catches:any-change-forgets-all-configurations
    Scenario: After a B30 that kind of configuration is read again, and no other
      Given the concentrator has collected S05 from meter 1
      And the concentrator has collected S29 from meter 1
      And a typical B30
      When the head end sends that order
      And the concentrator collects S05 from meter 1
      Then for that collection the configuration was read first
      When the concentrator collects S29 from meter 1
      Then for that collection the configuration was not read

    @id:dtc-store-after-order @req:DTC-8.20.3.2.1-b @catches:data-kept-after-invalidation
    Scenario Outline: A <order> deletes the stored <report>
      Given the concentrator has stored the meter's newest entry for <report>
      And a typical <order>
      When the head end sends that order
      Then the concentrator no longer has that entry

      Examples:
        | order | report |
        | B29   | S29    |
        | B30   | S05    |

  @changes:data
  Rule: An event of the meter

    @id:dtc-configuration-after-event @req:DTC-8.20.3.2.2-a @needs:tap @catches:configuration-events-ignored
    Scenario Outline: After event 1/<code> the configuration of <profile> is read again
      Given the concentrator has collected <report> from meter 1
      When the columns of <profile> are changed at the meter, which sends event 1/<code>
      And the concentrator collects <report> from meter 1
      Then for that collection the configuration of <profile> was read first

      Examples:
        | code | profile           | report |
        | 122  | load-profile      | S29    |
        | 131  | monthly-billing-1 | S04    |
        | 132  | monthly-billing-2 | S04    |
        | 133  | daily-billing-1   | S05    |
        | 134  | daily-billing-2   | S05    |

    @id:dtc-store-after-event @req:DTC-8.20.3.2.2-b @catches:data-kept-after-invalidation
    Scenario Outline: Event 1/<code> deletes the stored <report>
      Given the concentrator has stored the meter's newest entry for <report>
      When the columns of <profile> are changed at the meter, which sends event 1/<code>
      Then the concentrator no longer has that entry

      Examples:
        | code | profile         | report |
        | 122  | load-profile    | S29    |
        | 133  | daily-billing-1 | S05    |

  @changes:data
  Rule: B28 with CfgDBRst

    @id:dtc-configuration-after-reset @req:DTC-8.20.3.2.3-a @needs:meters=2 @needs:tap @catches:cfgdbrst-does-nothing
    @catches:cfgdbrst-resets-all-meters
    Scenario Outline: The configuration for <report> is read again, for that meter alone
      Given the concentrator has collected <report> from meter 1
      And the concentrator has collected <report> from meter 2
      When the head end resets the configuration database for meter 1
      And the concentrator collects <report> from meter 1
      Then for that collection the configuration was read first
      When the concentrator collects <report> from meter 2
      Then for that collection the configuration was not read

      Examples:
        | report |
        | S04    |
        | S05    |
        | S29    |

    @id:dtc-store-after-reset @req:DTC-8.20.3.2.3-b @catches:data-kept-after-invalidation
    Scenario Outline: The stored <report> is deleted
      Given the concentrator has stored the meter's newest entry for <report>
      When the head end resets the configuration database for meter 1
      Then the concentrator no longer has that entry

      Examples:
        | report |
        | S05    |
        | S29    |

  @changes:data
  Rule: Data that does not fit

    @id:dtc-configuration-incoherent @req:DTC-8.20.3.2.4-a @catches:configuration-kept-when-incoherent
    Scenario Outline: The columns change in <respect>
      Given the concentrator has made an S27 for the meter
      When the monthly billing columns change in <respect> with no event
      And the head end asks for S27 twice
      Then that S27 has the values of the meter's newest billing entry

      Examples:
        | respect |
        | number  |
        | type    |

    @id:dtc-store-when-incoherent @req:DTC-8.20.3.2.4-b @catches:data-kept-after-invalidation
    Scenario: The stored S04 is deleted
      Given the meter's billing period is ended
      And the concentrator has stored the meter's newest entry for S04
      When the monthly billing columns change in number with no event
      And the head end asks for S27 twice
      Then the concentrator no longer has that entry
