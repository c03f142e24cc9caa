@needs:prime-meter
Feature: The meters that a concentrator knows
  S24 is its whole database, S20 the meters that it manages, and S11 the nodes that its base node hears.
  A meter enters when it registers on the power line, and leaves by B06 or as an intruder.

  Background:
    Given each meter is active, and will be again at the end

  Rule: Each list describes an active meter

    @id:dtc-s24 @req:DTC-8.13-a @req:DTC-8.13-b @req:DTC-17 @needs:meters=2
    @catches:s24-zero-for-not-applicable @catches:s24-date-of-registration
    Scenario: S24 gives each meter's state
      When the head end requests S24
      Then the request's S24 comes by FTP
      And S24 gives each meter these fields
        | ComStatus         | 2        |
        | ComStatusPRIME    | 2        |
        | Active            | Y or YES |
        | SecGenCltStatus   | empty    |
        | SecBroadCltStatus | empty    |
      When 10 s pass
      And the head end requests S19 for the meter from source MET
      Then S24 gives the time of that request as the meter's last access

    @id:dtc-s24-technology @req:DTC-8.13-c @needs:meters=1 @needs:client=management @catches:s24-technology-of-b38
    Scenario: S24 tells how a meter on the power line is reached
      Then MeterComTech in S24 tells whether the meter has flexible communications

    @id:dtc-s20 @req:DTC-8.16-a @req:DTC-8.16-b @req:DTC-17 @needs:meters=2 @needs:client=management @changes:settings
    @catches:registration-data-as-text @catches:s20-cut-at-num-meters
    Scenario: S20 gives all meters in one file
      Given the concentrator has NumMeters 1
      When the head end requests S20
      Then S20 is one file, with each meter and what it holds for registration

    @id:dtc-s11 @req:DTC-8.12-a @req:DTC-17 @needs:meters=2 @needs:client=management @catches:s11-addresses-reversed
    Scenario: S11 gives the base node and its nodes
      When the head end requests S11
      Then S11 gives the concentrator's own PLC address as that of the base node
      And S11 lists meter 1
      And S11 lists meter 2

  @needs:meters=2 @needs:stimulus=plc-link @changes:settings
  Rule: A meter in failure stays in some lists, and leaves others

    Background:
      Given meter 1 is out of reach

    @id:dtc-s24-in-failure @req:DTC-8.20.2.5 @req:DTC-8.13-a @catches:s24-active-meters-only
    Scenario Outline: S24 keeps a meter in <failure> failure
      Then S24 comes to show meter 1 in <failure> failure
      And S24 gives meter 1 these fields
        | Active | <active> |

      Examples:
        | failure   | active   |
        | temporary | Y or YES |
        | permanent | N or NO  |

    @id:dtc-lists-in-failure
    Scenario Outline: <report> <verb> a meter in <failure> failure
      Given S24 has come to show meter 1 in <failure> failure
      Then <report> <verb> meter 1
      And <report> lists meter 2

      @req:DTC-8.20.2.4-a @catches:s20-active-meters-only
      Examples:
        | report | verb  | failure   |
        | S20    | lists | temporary |

      @req:DTC-8.20.2.4-a @catches:s20-whole-database
      Examples:
        | report | verb       | failure   |
        | S20    | leaves out | permanent |

      @req:DTC-8.20.2.6 @needs:client=management @catches:s11-whole-database
      Examples:
        | report | verb       | failure   |
        | S11    | leaves out | temporary |
        | S11    | leaves out | permanent |

  @needs:meters=1 @changes:settings
  Rule: A meter is announced when it is new to the database, and only then

    Background:
      Given the event 5/1 is sent to head end 1

    # No meter has the third object.
    @id:dtc-registration @req:DTC-8.10-d @req:DTC-8.10-e @req:DTC-8.10-g @req:DTC-8.20.2.8-b @req:DTC-16.4.3 @req:DTC-20
    @needs:client=management @changes:data
    @catches:registration-data-as-text @catches:unreadable-registration-data-empty @catches:removed-meter-not-announced
    Scenario: A removed meter registers again, with the data that MeterRegData names
      Given MeterRegData names 0.0.96.1.0.255, 0.0.96.1.2.255, 0.0.96.1.99.255
      When B06 removes the meter
      Then the meter is announced as new
      And that S15 has in D2 what the meter holds for MeterRegData, or ERROR
      And that S15 has the time of the registration

    @id:dtc-registration-flexibility @req:DTC-8.13-e @needs:tap @changes:data @catches:flexibility-not-read
    Scenario: The meter is asked whether it has flexible communications
      When B06 removes the meter
      Then the meter is announced as new
      And the concentrator has read 0.65.0.30.10.255 since the order

    @id:dtc-registration-completed @req:DTC-8.10-f @needs:tap @needs:stimulus=plc-link @changes:data
    @catches:registration-data-never-completed
    Scenario: What could not be read is tried again when the meter reconnects
      Given MeterRegData names 0.0.96.1.0.255, 0.0.96.1.99.255
      And B06 has removed the meter
      And the meter has registered anew
      When meter 1 has been out of reach, and S24 shows it as active again
      Then the concentrator has read 0.0.96.1.99.255 since then

    @id:dtc-s20-first-registration @req:DTC-8.16-c @needs:stimulus=plc-link @changes:data @catches:s20-time-of-report
    Scenario: S20 keeps the time of the first registration
      Given B06 has removed the meter
      And the meter has registered anew
      When 10 s pass
      And meter 1 has been out of reach, and S24 shows it as active again
      Then S20 gives the meter the time of that S15

    @id:dtc-no-registration @req:DTC-8.20.2.8-a @catches:known-meter-announced-again
    Scenario Outline: No announcement when <event>
      When <event>
      Then the meter is not announced as new

      @needs:stimulus=plc-link
      Examples:
        | event                                                           |
        | meter 1 has been out of reach, and S24 shows it as active again |

      Examples:
        | event                        |
        | the concentrator is rebooted |

  @needs:meters=1 @changes:data
  Rule: B06 removes a meter with all that is known of it

    @id:dtc-b06 @req:DTC-11.1-a @req:DTC-16.1.9 @req:DTC-8.9-b @needs:stimulus=plc-link
    @catches:b06-needs-the-meter @catches:b06-not-logged
    Scenario: A meter that is out of reach
      Given meter 1 is out of reach
      And the bench watches the concentrator's own log
      When B06 removes the meter
      Then the order's status for meter 1 is success
      And the order is answered in this order: meter status, final status
      And S24 leaves out meter 1
      And the concentrator logs the event 5/2 for the meter

    @id:dtc-b06-readings @req:DTC-11.1-b @changes:settings @catches:b06-keeps-readings
    Scenario: Its readings are gone when it registers again
      Given the event 5/1 is sent to head end 1
      And the concentrator has stored the meter's daily billing
      And B06 has removed the meter
      And the meter has registered anew
      Then the concentrator no longer has the meter's daily billing

    @id:dtc-b06-supervision-meter @req:DTC-11.1-d @catches:b06-succeeds-for-any-id
    Scenario: The supervision meter cannot be removed
      When B06 removes the supervision meter
      Then the order does not report success

  @needs:meters=1 @needs:client=management @changes:settings @changes:data
  Rule: An intruder is kept out of the network

    @id:dtc-intruder-meter @req:DTC-8.20.2.7 @req:DTC-8.20.2.8-c
    @catches:intruder-stays-in-database @catches:intruder-registers-again @catches:former-intruder-kept-out
    Scenario: A known meter is made an intruder, and let in again
      Given the event 5/1 is sent to head end 1
      When B10 adds the meter's address
      Then the meter is not announced as new
      And S24 leaves out meter 1
      And S11 leaves out meter 1
      When B10 removes the meter's address
      Then the meter is announced as new
