@needs:meters=1 @needs:firmware-image @changes:firmware
Feature: Autonomous firmware updates
  D09 gives the concentrator ranges of meters with an image for each, and periods in which it must not update.

  Rule: D09 adds to the configuration, and P09 shows all of it

    @id:dtc-d09 @req:DTC-9.16-a @req:DTC-16.1.31-a @req:DTC-17 @catches:p09-last-order-only
    Scenario: Three orders add up
      Given D09 has set range 1 to the ids ZZZ0000000001 to ZZZ0000000009
      And D09 has set exclusion period 1 to the days 1111100
      When D09 sets range 2 to the ids ZZZ0000000011 to ZZZ0000000019
      Then the order's P09 comes by FTP
      And the order is answered in this order: P09, final status
      And the concentrator has fetched the image
      And P09 has the ranges 1 from ZZZ0000000001 and 2 from ZZZ0000000011, and the exclusion periods 1

    @id:dtc-d09-replace @req:DTC-16.1.31-b @catches:d09-first-definition-stays @catches:d09-removal-ignored
    Scenario: A known number is replaced, and can be removed
      Given D09 has set range 1 to the ids ZZZ0000000001 to ZZZ0000000009
      And D09 has set exclusion period 1 to the days 1111100
      When D09 sets range 1 to the ids ZZZ0000000011 to ZZZ0000000019
      And D09 sets exclusion period 1 to the days 0000011
      Then P09 has the ranges 1 from ZZZ0000000011, and the exclusion periods 1
      When D09 removes exclusion period 1
      Then P09 has the ranges 1 from ZZZ0000000011, and the exclusion periods none
      When D09 removes range 1
      Then P09 is empty

  @needs:client=firmware,secure-broadcast
  Rule: The concentrator updates the meters that the configuration names, when it allows

    @id:dtc-d09-update @req:DTC-9.16-b @req:DTC-9.16-g @needs:meters=2 @catches:d09-range-ignored @catches:d09-only-stored
    Scenario: A meter in the range, and one outside it
      When D09 asks for the update of meter 1
      Then meter 1 comes to run the new firmware
      And G14 comes to give meter 1 as "Upgraded"
      And meter 2 is left with its old firmware

    @id:dtc-d09-no-update
    Scenario Outline: No update with <terms>
      When D09 asks for the update of meter 1, with <terms>
      Then meter 1 is left with its old firmware

      @req:DTC-9.16-b @catches:d09-versions-ignored
      Examples:
        | terms                     |
        | another version in VfList |

      @req:DTC-9.16-c @catches:d09-dates-ignored
      Examples:
        | terms                |
        | ActDate a week ahead |
        | MaxDate a week ago   |

    @id:dtc-d09-exclusion @req:DTC-9.16-d @req:DTC-9.16-g @catches:d09-exclusion-period-ignored
    Scenario: The update waits for the end of an exclusion period
      When D09 asks for the update of meter 1, with an exclusion period of the whole week
      Then meter 1 is left with its old firmware
      And G14 comes to give meter 1 as "Paused" or "Waiting time slot" or "Pending" or "Not Comply"
      When D09 removes exclusion period 1
      Then meter 1 comes to run the new firmware

    @id:dtc-d09-late-meter @req:DTC-9.16-e @req:DTC-9.16-g @needs:stimulus=plc-link @catches:d09-tried-once
    Scenario: A meter that was out of reach is updated when it is back
      Given meter 1 is out of reach
      When D09 asks for the update of meter 1
      Then meter 1 is left with its old firmware
      And G14 comes to give meter 1 as "Waiting retry" or "Failed" or "Pending"
      When meter 1 comes back into reach
      Then meter 1 comes to run the new firmware

    @id:dtc-d09-rejected @req:DTC-9.16-g @catches:b05-results-not-read
    Scenario: An image that the meter rejects
      When D09 asks for the update of meter 1, with a damaged image
      Then G14 comes to give meter 1 as "Rejected"

    # A lower priority may get the line while a meter verifies its image, so that only warns.
    @id:dtc-d09-priority @req:DTC-9.16-h @needs:meters=2 @needs:tap @changes:settings @catches:d09-priority-ignored
    Scenario: The updates take their place in the queues
      Given the concentrator has these parameters
        | Priority    | Y  |
        | MaxQueueNum | 20 |
      When D09 updates two meters at priority 6, and during the first transfer requests come with priorities 7 and 5
      Then the request of priority 5 is served before the second transfer
      And the request of priority 7 should be served after the second transfer

    # Per is given both in seconds and in minutes; either reading passes.
    @id:dtc-d09-periodic-report @req:DTC-9.16-f @req:DTC-17 @catches:g14-always-daily
    Scenario: G14 comes with the period Per
      When D09 asks for the update of meter 1, with Per 1 and an exclusion period of the whole week
      Then G14 with the meter comes by FTP, unasked, twice within 3 minutes

    @id:dtc-t13 @req:DTC-11.5-t13 @req:DTC-9.16-g @catches:t13-does-nothing
    Scenario: T13 cancels all
      Given D09 has asked for the update of meter 1, with an exclusion period of the whole week
      When 60 s pass
      And T13 cancels the autonomous updates
      Then P09 is empty
      And meter 1 is left with its old firmware
      And G14 comes to give meter 1 as "Canceled"
