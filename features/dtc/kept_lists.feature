@changes:settings
Feature: Intruders, excluded meters, gateways and inserted meters

  Rule: B10 manages the intruder list, and S10 shows it

    @id:dtc-b10 @req:DTC-9.7-a @req:DTC-9.7-b @req:DTC-8.11 @req:DTC-17
    @catches:b10-known-nodes-only @catches:b10-removal-empties-list
    Scenario: Addresses that the concentrator has never heard are added and removed
      When B10 adds 02:00:5e:00:53:01
      Then the order's S10 comes by FTP
      And the order is answered in this order: S10, final status
      And the order's S10 has 02:00:5e:00:53:01
      When B10 adds 02:00:5e:00:53:02
      And B10 removes 02:00:5e:00:53:01
      Then the order's S10 lacks 02:00:5e:00:53:01
      And the order's S10 has 02:00:5e:00:53:02

    @id:dtc-b10-reset @req:DTC-9.7-c @catches:b10-reset-ignored
    Scenario: Operation 0 empties the list
      Given B10 has added 02:00:5e:00:53:01
      When B10 resets the intruder list
      Then the order's S10 is empty

  @needs:meters=2
  Rule: D08 keeps meters out of scheduled tasks

    @id:dtc-d08 @req:DTC-8.19-a @req:DTC-17 @catches:d08-tasks-dropped @catches:d08-removal-ignored
    Scenario: P08 shows the list
      When D08 puts meter 1 on the exclusion list for the tasks S04,S05
      And D08 puts meter 2 on the exclusion list
      And the head end requests P08
      Then the request's P08 comes by FTP
      And P08 shows meter 1 with the tasks S04,S05
      And P08 shows meter 2
      When D08 takes meter 1 off the exclusion list
      Then P08 lacks meter 1
      And P08 shows meter 2

    @id:dtc-d08-all-tasks @req:DTC-8.19-b @catches:exclusion-list-not-applied
    Scenario: A meter on the list is not read
      Given meter 1 is on the exclusion list
      When task 93 collects S05 from all meters, once
      Then the task has collected from meter 2, and not from meter 1

    # The text asks for task numbers in ExcTasks, and its example has report names, so the list has both.
    @id:dtc-d08-some-tasks @req:DTC-8.19-c @catches:d08-tasks-dropped @catches:exclusion-list-not-applied
    Scenario: The exclusion holds for the tasks that it names
      Given meter 1 is on the exclusion list for the tasks 93,S05
      And meter 2 is on the exclusion list for the tasks 94,S04
      When task 93 collects S05 from all meters, once
      Then the task has collected from meter 2, and not from meter 1

    @id:dtc-d08-reset @req:DTC-8.19-d @req:DTC-8.19-e @catches:d08-removal-ignored @catches:d08-reset-with-a-meter
    Scenario: ExcList 0 empties the list, and may name no meter
      Given meter 1 is on the exclusion list
      And meter 2 is on the exclusion list
      When D08 has ExcList 0 for meter 1
      Then the order ends with status 5
      And P08 shows meter 2
      When D08 has ExcList 0 for no meter
      Then the order's P08 is empty

  Rule: D10 configures gateways, and P10 shows them

    @id:dtc-d10 @req:DTC-11.18-a @req:DTC-16.1.32-a @req:DTC-17 @catches:p10-last-order-only @catches:d10-port-ignored
    Scenario: P10 has the whole configuration
      Given the gateway GW1 is configured at 192.0.2.10, port 4059, as BN
      When D10 configures the gateway GW2 at 192.0.2.11, port 7000, as SN
      Then the order's P10 comes by FTP
      And the order is answered in this order: P10, final status
      And the order's P10 has the gateway GW1 at 192.0.2.10, port 4059, as BN
      And the order's P10 has the gateway GW2 at 192.0.2.11, port 7000, as SN
      When D10 sets ListenUDPPort to 7920
      Then P10 has ListenUDPPort 7920

    @id:dtc-d10-removal @req:DTC-11.18-b @catches:d10-removal-stored
    Scenario Outline: <field> <value> removes the gateway
      Given the gateway GW1 is configured at 192.0.2.10, port 4059, as BN
      When D10 gives the gateway GW1 the <field> <value>
      Then the order's P10 lacks the gateway GW1

      Examples:
        | field | value     |
        | IPGW  | ""        |
        | IPGW  | "0.0.0.0" |
        | Port  | ""        |
        | Port  | "0"       |

    @id:dtc-d10-clear @req:DTC-11.18-c @catches:d10-clear-ignored
    Scenario: GWClear removes all gateways
      Given the gateway GW1 is configured at 192.0.2.10, port 4059, as BN
      When D10 has GWClear 1 and 0 gateways
      Then the order's P10 is empty

    @id:dtc-d10-ten @req:DTC-16.1.32-b @catches:d10-eight-gateways
    Scenario: Ten gateways fit
      When D10 has GWClear 1 and 10 gateways
      Then the order's P10 has 10 gateways

  @needs:meters=1 @needs:attached-meters=1 @changes:data
  Rule: B38 inserts a meter that answers with its id

    Background:
      Given the concentrator has RetryDisconMeterOrder 0

    @id:dtc-b38 @req:DTC-9.14-a @req:DTC-16.1.25-a @req:DTC-8.13-c @catches:b38-removed-meter-not-stored @catches:s24-all-prime
    Scenario: A meter that is reached by GPRS
      Given B06 has removed the meter
      When B38 inserts the meter at the meter's address with MeterComTech=1
      Then the order's status for meter 1 is success
      And the order is answered in this order: meter status, final status
      And S24 gives meter 1 these fields
        | ComStatus    | 2      |
        | ComStatusTCP | 2      |
        | MeterComTech | 1 or 4 |
      When the head end requests S19 for the meter from source MET
      Then the request's status for meter 1 is success

    @id:dtc-b38-other-id @req:DTC-16.1.25-b @catches:b38-id-not-checked @catches:b38-not-validated
    Scenario: The meter at the address has another id
      Given B06 has removed the meter
      When B38 inserts another id at the meter's address with MeterComTech=1
      Then the order does not report success
      And S24 does not list the id of the order

    @id:dtc-b38-no-answer @req:DTC-16.1.25-b @needs:stimulus=plc-link @catches:b38-not-validated
    Scenario: Nothing answers at the address
      Given B06 has removed the meter
      And meter 1 is out of reach
      When B38 inserts the meter at the meter's address with MeterComTech=1
      Then the order does not report success
      And S24 does not list the id of the order

    @id:dtc-b38-again @needs:tap
    Scenario Outline: A known meter is inserted again with <settings>
      Given the concentrator has stored the meter's daily billing
      When B38 inserts the meter at the meter's address with <settings>
      Then the order's status for meter 1 is success
      And the concentrator <verb> the registration data again
      And the concentrator still has the meter's daily billing

      @req:DTC-9.14-d @catches:b38-always-registers
      Examples:
        | settings                      | verb          |
        | MeterComTech=1, MainComTech=2 | does not read |

      @req:DTC-9.14-e @catches:b38-known-meter-ignored
      Examples:
        | settings       | verb  |
        | MeterComTech=2 | reads |

  @needs:meters=1 @needs:prime-meter @needs:hdlc-over-ip @needs:stimulus=plc-link @changes:data
  Rule: B38 gives a meter on the power line a second way, by HDLC over IP

    Background:
      Given each meter is active, and will be again at the end

    @id:dtc-b38-hdlc @req:DTC-9.14-b @req:DTC-8.13-d @catches:b38-second-way-not-stored @catches:s24-worse-interface
    Scenario Outline: The converter's address is in <place>
      When B38 inserts the meter by HDLC over IP, with the address in <place>
      Then the order's status for meter 1 is success
      When the base node has lost meter 1
      And the head end requests S19 for the meter from source MET
      Then the request's status for meter 1 is success
      And S24 gives meter 1 these fields
        | ComStatus      | 2      |
        | ComStatusTCP   | 2      |
        | ComStatusPRIME | 1      |
        | MeterComTech   | 3 or 4 |

      Examples:
        | place   |
        | MeterIP |

      @changes:network
      Examples:
        | place    |
        | IProuter |
