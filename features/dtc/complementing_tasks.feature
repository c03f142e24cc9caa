@needs:meters=1 @needs:client=management @changes:settings
Feature: TpCompl, tasks that leave no gap
  The concentrator keeps a pointer to what the head end has, and a task with TpCompl=Y sends from there.

  The tasks here run once in each capture period, so each run has one new entry. N is the entry of the first
  run. "From the pointer" may include the entry at the pointer, so a run may repeat that one; "alone" forbids it.

  Background:
    Given the concentrator has these parameters
      | RetryFtp         | 1 |
      | RetryDisconMeter | 0 |
      | FTPRandomDelay   | 0 |

  Rule: A new pointer starts one period back, and moves with each delivery

    @id:dtc-tpcompl-first-depth @req:DTC-7.2.3.4-c @catches:pointer-starts-too-deep
    Scenario: The first run sends one period
      Given a task sends S29 every capture period, with TpCompl=Y
      When the task runs
      Then it delivers entry N alone

    @id:dtc-tpcompl-first-depth-daily @req:DTC-7.2.3.4-c @catches:pointer-starts-too-deep
    Scenario: The first run of a daily S05 sends one day
      Given a task sends S05 every day, with TpCompl=Y
      When the task runs
      Then it delivers the meter's daily billing entries of the last day alone

    @id:dtc-tpcompl-pointer-moves @req:DTC-7.2.3.4-a @catches:pointer-never-moves
    Scenario: What was delivered is not sent again
      Given a task sends S29 every capture period, with TpCompl=Y
      And each task has run 2 times
      When the task runs
      Then it delivers entry N+2

  Rule: After an outage the next run fills the gap

    @id:dtc-tpcompl-ftp-outage @req:DTC-7.2.3.4-a @req:DTC-7.2.3.4-d
    @catches:tpcompl-ignored @catches:pointer-moves-on-collection
    Scenario: The FTP server was down
      Given a task sends S29 every capture period, with TpCompl=Y
      And each task has run once
      And FTP server 1 was down for 2 runs
      When the task runs
      Then it delivers entries N+1 to N+3

    @id:dtc-tpcompl-meter-outage @req:DTC-7.2.3.4-a @req:DTC-7.2.3.4-b @needs:meters=2 @needs:stimulus=plc-link
    @catches:tpcompl-ignored @catches:pointer-shared-by-meters @catches:pointer-waits-for-all-meters
    Scenario: One meter of two was out of reach
      Given a task sends S29 every capture period, with TpCompl=Y
      And each task has run once
      And meter 2 was out of reach for 2 runs
      When the task runs
      Then it delivers entries N+1 to N+3 of meter 2
      And it delivers entry N+3 of meter 1

    @id:dtc-tpcompl-pointer-per-report @req:DTC-7.2.3.4-b @changes:data @catches:pointer-shared-by-reports
    Scenario: Delivering one report does not move the pointer of another
      Given a task sends S29 every capture period, with TpCompl=Y
      And a second task sends S04 every capture period, with TpCompl=Y
      And each task has run once
      And the meter's billing period is ended
      When the task runs
      Then it delivers entry N+1
      When the second task runs
      Then it delivers the meter's newest billing entry

    @id:dtc-tpcompl-reboot @req:DTC-7.2.3.4-i @catches:pointer-lost-at-reboot
    Scenario: The concentrator was rebooted with a gap open
      Given a task sends S29 every capture period, with TpCompl=Y
      And each task has run once
      And FTP server 1 was down for 2 runs
      When the concentrator is rebooted
      And the task runs
      Then it delivers entries N+1 to N+3

  Rule: A request moves the pointer only if it leaves no gap

    Background:
      Given a task sends S29 every capture period, with TpCompl=Y
      And each task has run once
      And FTP server 1 was down for 5 runs

    @id:dtc-tpcompl-situation-a @req:DTC-7.2.3.4-e @catches:pointer-jumps-gaps
    Scenario: Situation A, a request beyond the pointer
      When the head end asks for entries N+3 to N+5
      Then it delivers entries N+3 to N+5 alone
      When the task runs
      Then it delivers entries N+1 to N+6

    @id:dtc-tpcompl-situation-b @req:DTC-7.2.3.4-f @catches:request-never-moves-pointer
    Scenario: Situation B, a request from the pointer on
      When the head end asks for entries N to N+2
      Then it delivers entries N to N+2 alone
      When the task runs
      Then it delivers entries N+3 to N+6

  Rule: Tasks for one report share its pointer

    @id:dtc-tpcompl-beside-plain-task @req:DTC-7.2.3.4-g @catches:tpcompl-for-every-task @catches:pointer-jumps-gaps
    Scenario: An N task and a Y task side by side
      Given a task sends S29 every capture period, with TpCompl=N
      And a second task sends S29 every capture period, with TpCompl=Y
      And each task has run once
      And FTP server 1 was down for 2 runs
      When the task runs
      Then it delivers entry N+3 alone
      When the second task runs
      Then it delivers entries N+1 to N+3

    @id:dtc-tpcompl-removed @req:DTC-7.2.3.4-h @catches:pointer-outlives-task
    Scenario: The pointer goes with the last task
      Given a task sends S29 every capture period, with TpCompl=Y
      And each task has run once
      And FTP server 1 was down for 2 runs
      When the task is removed and programmed again
      And the task runs
      Then it delivers entry N+3 alone

    @id:dtc-tpcompl-one-of-two-removed @req:DTC-7.2.3.4-h @catches:pointer-dies-with-any-task
    Scenario: The pointer stays while another task uses it
      Given a task sends S29 every capture period, with TpCompl=Y
      And a second task sends S29 every capture period, with TpCompl=Y
      And each task has run once
      And FTP server 1 was down for 2 runs
      When the second task is removed
      And the task runs
      Then it delivers entries N+1 to N+3

  Rule: DataCollectDepth limits how far back a task reads

    # The text does not say whether today counts, so a day more passes.
    @id:dtc-collect-depth @req:DTC-8.14-depth @needs:week-long-runs @needs:stimulus=plc-link
    @catches:collect-depth-ignored
    Scenario: The meter was away for longer than the depth
      Given the concentrator has these parameters
        | DataCollectDepth    | 1      |
        | TimeDisconMeter     | 604800 |
        | TimetoInactivePRIME | 10080  |
        | TimetoInactiveTCP   | 10080  |
        | TimetoInactiveRS485 | 10080  |
      And a task sends S05 every day, with TpCompl=Y
      And each task has run once
      And the meter was out of reach for the next 3 days
      When the task runs
      Then it delivers daily billing entries of the last 2 days alone

  @needs:ftp-servers=2 @req:DTC-7.2.3.4-j
  Rule: A second FTP target gets the same reports, and has no pointer

    Background:
      Given a task sends S29 every capture period to head ends 1 and 2, with TpCompl=Y
      And each task has run once

    @id:dtc-tpcompl-first-target-down @catches:pointer-follows-any-ftp-target @catches:second-ftp-target-ignored
    Scenario: The first target was down
      Given FTP server 1 was down for 2 runs
      When the task runs
      Then it delivers entries N+1 to N+3
      And it delivers entries N+1 to N+3 to FTP server 2

    @id:dtc-tpcompl-second-target-down @catches:pointer-waits-for-all-ftp-targets
    Scenario: The second target was down
      Given FTP server 2 was down for 2 runs
      When the task runs
      Then it delivers entry N+3
