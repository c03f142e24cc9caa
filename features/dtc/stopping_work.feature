@changes:settings
Feature: Work in progress, and how the head end stops it
  G10 shows the work, and T01, T02 and D11 end it. In these cases meter 1 has answered, and meter 2 has not.

  @id:dtc-t01 @req:DTC-11.5-t01 @req:DTC-18-power @catches:t01-does-not-reboot
  Scenario: T01 reboots the concentrator
    Given the bench notes where the concentrator's log ends
    When the head end gives the command T01
    Then S17 then shows event 1/1

  @id:dtc-power-loss-logged @req:DTC-18-power @needs:own-stimulus=mains @catches:power-events-not-logged
  Scenario: A loss of power is logged, and the start after it
    Given the bench notes where the concentrator's log ends
    When the concentrator loses its power for 5 s
    Then S17 then shows event 1/5
    And S17 then shows event 1/1

  @id:dtc-command-unknown @req:DTC-11.5-result @req:DTC-7.2.4-status-5 @catches:unknown-command-succeeds
  Scenario: A command that does not exist
    When the head end gives the command T99
    Then the command is turned down, or ends with status 5

  @id:dtc-d11-nothing-to-cancel @req:DTC-11.14-unknown @catches:d11-always-succeeds
  Scenario: A D11 for a request that does not exist
    When a D11 cancels a request that does not exist
    Then the order ends with status 5

  @needs:meters=1
  Rule: A task that is not running

    @id:dtc-g10-idle-task @req:DTC-11.14-tasks @catches:g10-lists-running-tasks-only
    Scenario: G10 lists it as idle
      Given a task is due 600 s from now
      Then G10 lists that task as idle

    @id:dtc-d11-restart @req:DTC-11.14-restart @catches:d11-restart-ignored
    Scenario: D11 restarts it
      Given a daily task is due 600 s from now
      When a D11 restarts that task
      Then the order ends with status 0
      And the task runs at once, and S12 gives that time as its TpHi

  @needs:meters=2 @needs:stimulus=plc-link
  Rule: A request or an order that waits for a meter

    Background:
      Given meter 2 does not answer, and is tried again 3 times, every 90 s
      And the concentrator has these parameters
        | NumMeters   | 0    |
        | TimeSendReq | 3600 |

    @id:dtc-g10-request @req:DTC-11.14-requests @catches:g10-lists-no-requests @catches:g10-lacks-meter-progress
    @catches:g10-keeps-finished-work
    Scenario: G10 lists a request until it has ended
      Given a request for each meter is waiting for that meter
      Then G10 lists that request with its name, its priority and when it came
      When meter 2 is in reach again
      And the request has run to its end
      Then G10 no longer lists that request

    @id:dtc-g10-order @req:DTC-11.14-orders @catches:g10-lists-no-requests
    Scenario: G10 lists an order
      Given a B12 that reads each meter is waiting for that meter
      Then G10 lists that order with its name, its priority and when it came

    @id:dtc-command-cancels-request @req:DTC-7.2.2-cancel @req:DTC-7.2.4-status-9
    @catches:cancelled-work-loses-its-data @catches:cancelled-work-ends-as-failed
    Scenario Outline: <command> cancels a request
      Given a request for each meter is waiting for that meter
      When the head end gives the command <command>
      Then what was waiting ends with status 9 within 30 s
      And it brings data of meter 1

      @req:DTC-11.5-t01 @catches:reboot-drops-running-work
      Examples:
        | command |
        | T01     |

      @req:DTC-11.5-t02 @catches:t02-does-nothing
      Examples:
        | command |
        | T02     |

    @id:dtc-t02-meter-statuses @req:DTC-11.5-t02 @catches:no-meter-status-for-reports
    Scenario: T02 tells how far each meter came
      Given a request for each meter is waiting for that meter
      When the head end gives the command T02
      Then what was waiting ends with status 9 within 30 s
      And the request's status for meter 1 is success

    @id:dtc-d11-cancels-request @req:DTC-11.14-cancel-request @req:DTC-7.2.4-status-9
    @catches:d11-cancels-nothing @catches:cancelled-work-ends-as-failed
    Scenario Outline: D11 cancels <which>
      Given a request for each meter is waiting for that meter
      When a D11 cancels <which>
      Then what was waiting ends with status 9 within 30 s
      And the order ends with status 0

      Examples:
        | which        |
        | that request |

      @catches:d11-needs-idpet
      Examples:
        | which                        |
        | the requests for that report |

    @id:dtc-d11-cancels-order @req:DTC-11.14-cancel-order @catches:d11-cancels-nothing
    Scenario Outline: D11 cancels an order: <which>
      Given a B12 that reads each meter is waiting for that meter
      When a D11 cancels <which>
      Then what was waiting ends with status 9 within 30 s
      And the order ends with status 0

      Examples:
        | which      |
        | that order |

      @catches:d11-needs-idpet
      Examples:
        | which                   |
        | the orders of that name |

    @id:dtc-d11-partly @req:DTC-11.14-partial @catches:d11-always-succeeds
    Scenario: A D11 for one request that exists and one that does not
      Given a request for each meter is waiting for that meter
      When a D11 cancels that request and one that does not exist
      Then the order ends with status 4
      And what was waiting ends with status 9 within 30 s

  @needs:meters=2 @needs:stimulus=plc-link
  Rule: A task that waits for a meter

    Background:
      Given meter 2 does not answer, and is tried again 3 times, every 90 s
      And the concentrator has these parameters
        | NumMeters   | 0    |
        | TimeSendReq | 3600 |
      And a task is programmed: S05 every day for each meter
      And that task is waiting for that meter

    @id:dtc-g10-running-task @req:DTC-11.14-tasks @catches:g10-lacks-meter-progress
    Scenario: G10 lists it with its meters
      Then G10 lists that task as working, with meter 1 done and meter 2 waiting

    @id:dtc-t02-cancels-task @req:DTC-16.3.3-cancel @req:DTC-11.5-t02
    @catches:t02-does-nothing @catches:cancelled-work-loses-its-data
    Scenario: T02 cancels it
      When the head end gives the command T02
      And that task has run to its end
      Then the run sends S05 of meter 1
      And the run has 1 file, each named by a status with IdPet 0, and ends with status 9

    @id:dtc-d11-cancels-task @req:DTC-11.14-cancel-task @catches:d11-cancels-nothing
    @catches:cancelled-work-loses-its-data
    Scenario Outline: D11 cancels a run: <which>
      When a D11 cancels <which>
      And that task has run to its end
      Then the order ends with status 0
      And the run sends S05 of meter 1

      Examples:
        | which                     |
        | that task                 |
        | each task for that report |

    @id:dtc-d11-forces-report @req:DTC-11.14-force @catches:d11-force-ignored
    Scenario: D11 forces its report
      When a D11 forces the report of that task
      Then the task has sent the data of meter 1 as a part of its answer, and has not ended
