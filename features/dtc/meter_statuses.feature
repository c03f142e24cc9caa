@changes:settings
Feature: Active meters, and meters in failure
  A meter that has left the network is in temporary failure, and after TimeDisconMeter in permanent failure.

  @needs:meters=1 @needs:stimulus=plc-link
  Rule: The status follows the meter

    @id:dtc-meter-fails @req:DTC-8.20.2.2-temporary @req:DTC-8.20.2.2-permanent @req:DTC-18-meter-status
    @catches:failure-permanent-at-once @catches:failure-never-permanent @catches:meter-status-not-logged
    Scenario: From active to permanent failure
      Given a failure becomes permanent after 3 min
      And the bench notes where the concentrator's log ends
      When the concentrator has missed meter 1
      Then meter 1 is in temporary failure to the concentrator
      And S17 then shows event 5/4 or 5/22
      When 200 s pass
      Then meter 1 is in permanent failure to the concentrator
      And S17 then shows event 5/5 or 5/24

    @id:dtc-meter-recovers @req:DTC-8.20.2.2-active @req:DTC-18-meter-status
    @catches:failure-never-ends @catches:meter-status-not-logged
    Scenario: Back from temporary failure
      Given meter 1 has been silent into temporary failure
      And the bench notes where the concentrator's log ends
      When meter 1 is in reach again, and has answered a request
      Then meter 1 is active to the concentrator
      And S17 then shows event 5/3 or 5/23

    @id:dtc-meter-recovers-late @req:DTC-8.20.2.2-active @req:DTC-18-meter-status
    @catches:recovered-meter-stays-barred @catches:meter-status-not-logged
    Scenario: Back from permanent failure
      Given a failing meter on TCP is called again each minute
      And meter 1 has been silent into permanent failure
      And the bench notes where the concentrator's log ends
      When the concentrator has found meter 1 again
      And the head end requests S05 of the last day for the meter
      Then it brings data of meter 1
      And S17 then shows event 5/17 or 5/23

    @id:dtc-tcp-meter-recovers @req:DTC-8.14-tcp-retry @needs:tap @changes:data @catches:tcp-meter-never-called-again
    Scenario: A meter on TCP is called again after TimeTFRetryTCP
      Given the meter is attached over TCP, at its tap
      And the concentrator has TimeTFRetryTCP 30
      And meter 1 has been silent into temporary failure
      When the meter is in reach again for 70 s, and nobody asks for it
      Then the concentrator has meter 1 as active over TCP

  @needs:meters=2 @needs:stimulus=plc-link
  Rule: A meter in temporary failure is tried and reported, and one in permanent failure is left alone

    @id:dtc-temporary-failure-in-task @req:DTC-8.20.2.3-temporary @catches:temporary-failure-left-out
    Scenario: Temporary failure, in a task for all meters
      Given meter 2 has been silent into temporary failure
      And a task is programmed: S05 every day for all meters
      When the task's time comes
      Then the run sends S05 of meter 1
      And the run's report gives error 2/1 for meter 2

    @id:dtc-temporary-failure-in-request @req:DTC-8.20.2.3-temporary @req:DTC-6.5-temporary @req:DTC-6.5-same
    @catches:temporary-failure-left-out @catches:report-and-status-differ
    Scenario: Temporary failure, in a request for all meters
      Given meter 2 has been silent into temporary failure
      When the head end requests S05 of the last day for all meters
      Then the report and the meter status both give error 2/1 for meter 2

    @id:dtc-permanent-failure-in-task @req:DTC-8.20.2.3-task @catches:permanent-failure-kept-in-service
    Scenario: Permanent failure, in a task for all meters
      Given meter 2 has been silent into permanent failure
      And a task is programmed: S05 every day for all meters
      When the task's time comes
      Then the run sends S05 of meter 1
      And the run leaves out meter 2

    @id:dtc-permanent-failure-unnamed @req:DTC-8.20.2.3-unnamed @catches:permanent-failure-kept-in-service
    Scenario: Permanent failure, in a request for all meters
      Given meter 2 has been silent into permanent failure
      When the head end requests S05 of the last day for all meters
      Then it brings data of meter 1
      And the answer says nothing of meter 2

    @id:dtc-permanent-failure-named @req:DTC-8.20.2.3-named @req:DTC-6.5-permanent @needs:tap
    @catches:permanent-failure-still-called
    Scenario: Permanent failure, in a request that names the meter
      Given meter 2 has been silent into permanent failure
      When the head end requests S05 of the last day for each meter
      Then the request's status for meter 2 is error 2/2
      And meter 2 was not called for it

  @changes:data
  Rule: T04 and T08 clear the database

    @id:dtc-t04 @req:DTC-11.5-t04 @needs:meters=2 @needs:stimulus=plc-link
    @catches:t04-removes-nothing @catches:t04-removes-all
    Scenario: T04 removes the meters in permanent failure
      Given the head end has the meter's daily billing of yesterday from the concentrator's store
      And meter 2 has been silent into permanent failure
      When the head end gives the command T04
      Then meter 2 is unknown to the concentrator
      And meter 1 is active to the concentrator
      And the concentrator's store still has that billing

    @id:dtc-t08 @req:DTC-11.5-t08 @needs:meters=2 @needs:stimulus=plc-link
    @catches:t08-removes-failed-only @catches:removed-meter-keeps-its-data
    Scenario: T08 removes all meters with their data
      Given the head end has the meter's daily billing of yesterday from the concentrator's store
      And meter 2 has been silent into temporary failure
      When the head end gives the command T08
      And the concentrator has found meter 1 anew
      Then meter 2 is unknown to the concentrator
      And the concentrator's store has lost that billing

  @needs:meters=1
  Rule: The base node

    Background:
      Given the meters are on the concentrator's power line
      And the head end has the meter's daily billing of yesterday from the concentrator's store
      And the bench notes where the concentrator's log ends

    @id:dtc-base-node-off @req:DTC-8.14-base-node @catches:bnodestatus-ignored
    Scenario: BNodeStatus=N cuts the meters off
      Given the concentrator has these parameters
        | RetryDisconMeter | 0 |
        | BNodeStatus      | N |
      When the head end requests S05 of the last day for the meter
      Then the request's status for meter 1 is error 2/1 or error 2/0
      And S17 then shows event 5/14

    @id:dtc-t12 @req:DTC-11.5-t12 @catches:t12-does-nothing @catches:t12-clears-the-database
    Scenario: T12 restarts the network, and keeps the database
      When the head end gives the command T12
      And the concentrator has found meter 1 anew
      Then S17 then shows event 5/14 or 5/4 or 5/15 or 5/3
      And the concentrator's store still has that billing
