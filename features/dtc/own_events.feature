@changes:settings
Feature: The concentrator's events, and those of its meters
  S17 reads the concentrator's log. S15 and S13 bring an event to the head end when it happens.
  An event is written as its group and code in annex E: 1/19 is a change of parameters by B07.

  Rule: S17 gives the events that were asked for

    @id:dtc-s17-timeframe @req:DTC-8.9-a @req:DTC-17 @catches:s17-timeframe-ignored
    Scenario: Only the events of the timeframe
      Given a B07 has changed a parameter
      When 10 s pass
      And a B07 changes a parameter
      And the head end requests S17 for the time of that change alone
      Then the request's S17 comes by FTP
      And S17 has the event 1/19 once, and no event of another time

    @id:dtc-s17-filter @req:DTC-7.3.2-s17 @needs:meters=1 @catches:s17-filter-ignored
    Scenario Outline: The filter <filter>
      Given the bench watches the concentrator's own log
      And a B07 has changed a parameter
      When D08 puts meter 1 on the exclusion list
      And D08 takes meter 1 off the exclusion list
      And the head end queries S17 with "<filter>"
      Then S17 has <events>, and only what "<filter>" selects

      Examples:
        | filter                                   | events     |
        | EvGroup:5;EvCode:                        | 5/26, 5/27 |
        | EvGroup:5;EvCode:1,27                    | 5/27       |
        | EvGroup:1;EvCode:+EvGroup:5;EvCode:26    | 1/19, 5/26 |
        | EvGroup:1,5;EvCode:-EvGroup:5;EvCode:26  | 1/19, 5/27 |

  Rule: What happens is logged with the code and the details of annex E

    Background:
      Given the bench watches the concentrator's own log

    @id:dtc-events-of-lists @req:DTC-8.9-b @req:DTC-18 @req:DTC-20 @needs:meters=1
    @catches:event-details-lost @catches:event-codes-of-another-utility
    Scenario: Changes to the exclusion list and to the gateways
      When D08 puts meter 1 on the exclusion list
      Then the concentrator logs the event 5/26 for the meter
      When D08 takes meter 1 off the exclusion list
      Then the concentrator logs the event 5/27 for the meter
      When D10 configures the gateway GW1 at 192.0.2.10, port 4059, as BN
      Then the concentrator logs the event 5/30 for 192.0.2.10
      When D10 gives the gateway GW1 the Port "0"
      Then the concentrator logs the event 5/31 for 192.0.2.10

    @id:dtc-events-of-cover @req:DTC-8.9-b @needs:own-stimulus=concentrator-cover @catches:cover-closing-not-logged
    Scenario: The cover is opened and closed
      When the concentrator's cover is open
      Then the concentrator logs the event 2/7
      When the concentrator's cover is closed
      Then the concentrator logs the event 2/8

  Rule: Some events go to the head end by themselves

    @id:dtc-s15-restart @req:DTC-8.10-a @req:DTC-16.4.3 @catches:reset-message-inverted @catches:s15-with-request-id
    Scenario: A restart is announced if ResetMsg is Y
      Given the concentrator's ResetMsg is Y
      And the event 1/1 is sent to head end 1
      When the concentrator is rebooted
      Then head end 1 gets an S15 with the event 1/1
      And that S15 has no details

    @id:dtc-s15-no-restart @req:DTC-8.10-a @catches:reset-message-inverted
    Scenario: A restart is not announced if ResetMsg is N
      Given the concentrator's ResetMsg is N
      When the concentrator is rebooted
      Then head end 1 gets no S15 with the event 1/1

    @id:dtc-s15-power-down @req:DTC-8.10-b @needs:own-stimulus=mains @catches:no-last-gasp
    Scenario: A loss of power is announced before the concentrator dies
      Given the event 1/5 is sent to head end 1
      When the concentrator's supply fails for a moment
      Then head end 1 gets an S15 with the event 1/5

    @id:dtc-s15-clock-too-far @req:DTC-8.10-c @req:DTC-20 @needs:meters=1 @needs:client=management @changes:clock
    @catches:event-details-lost
    Scenario: A meter's clock that is too far off to be set
      Given the concentrator has TimeDevOver 300
      And the event 5/9 is sent to head end 1
      When a T03 finds the meter's clock 600 s ahead
      Then head end 1 gets an S15 with the event 5/9
      And that S15 names the meter and a deviation of 600 s, give or take 10

  Rule: An event is sent until the head end takes it, or the retries are used up

    Background:
      Given the concentrator has these parameters
        | RetryFtp    | 3  |
        | TimeBetwFtp | 10 |
      And the alarm 1/19 is reset and has AlFilter=1, ALDestin=1

    @id:dtc-s15-sent-again @req:DTC-16.4.3-retry @req:DTC-8.10-g @changes:data @catches:s15-sent-once @catches:s15-stamped-when-sent
    Scenario: The head end takes the second attempt
      Given the head end declines the first S15 with the event 1/19
      When a B07 changes a parameter
      Then head end 1 gets an S15 with the event 1/19
      And that S15 has the time of the change

    # RetryFtp is called both the number of attempts and the number of retries.
    @id:dtc-s15-given-up @req:DTC-16.4.3-retry @changes:data @catches:s15-sent-once @catches:s15-never-given-up
    Scenario: The head end never takes it
      Given the head end declines every S15 with the event 1/19
      When a B07 changes a parameter
      Then the S15 with the event 1/19 is sent 3 or 4 times, 10 s apart

  Rule: A meter's spontaneous event is passed on

    @id:dtc-s13 @req:DTC-8.8-a @req:DTC-8.8-b @req:DTC-8.8-d @req:DTC-16.4.3 @req:DTC-17
    @needs:meters=1 @needs:prime-meter @needs:client=management @changes:supply
    @catches:s13-not-passed-on @catches:s13-to-second-head-end @catches:s13-without-details
    Scenario: The breaker opens
      Given the breaker is connected
      And the meter sends the events of its breaker spontaneously
      When a client other than the concentrator opens the breaker
      Then head end 1 gets an S13 of group 2 with the code and time of the meter's log
      And D1 of that S13 is "1,0"

    # 7.2.3 wants an event sent as soon as it is detected, so it may also overtake priorities 0 to 2.
    @id:dtc-s13-priority @req:DTC-8.8-c
    @needs:meters=3 @needs:prime-meter @needs:client=management @changes:supply
    @catches:s13-at-normal-priority
    Scenario: The event overtakes requests of priority 3
      Given the concentrator has these parameters
        | Priority    | Y  |
        | MaxQueueNum | 20 |
      And the breaker is connected
      And the meter sends the events of its breaker spontaneously
      When the breaker opens while 12 requests of priority 3 wait for the other meters
      Then the S13 comes before the last two of those requests are answered
