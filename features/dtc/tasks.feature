@needs:meters=1 @changes:settings
Feature: Scheduled tasks
  B07 programs them, and S12 lists them. Each task here first runs ten seconds after its B07.

  Rule: B07 adds, overrides and removes tasks

    @id:dtc-task-listed @req:DTC-8.14-task @req:DTC-8.14-tpmet-empty @req:DTC-11.2
    @catches:s12-lists-no-tasks @catches:empty-tpmet-filled-in
    Scenario: S12 gives a task as it was programmed, an empty TpMet too
      Given a task is programmed: S41 every day for all meters
      Then S12 lists that task as it was programmed

    @id:dtc-task-overridden @req:DTC-8.14-override @catches:task-of-same-name-kept @catches:overridden-task-still-runs
    Scenario: A second definition with the same TpTar
      Given a task is programmed: S05 every 20 s for the meter
      When a B07 programs S29 under the same TpTar
      Then S12 lists that task as it was programmed
      And the earlier task sends no further file

    @id:dtc-task-removed @req:DTC-8.14-removal @catches:empty-tpper-ignored @catches:overridden-task-still-runs
    Scenario: An empty TpPer
      Given a task is programmed: S05 every 20 s for the meter
      When a B07 gives that task an empty TpPer
      Then S12 lists no such task
      And the task sends no further file

    @id:dtc-tasks-reset @req:DTC-8.14-reset @changes:data @catches:tpreset-ignored
    Scenario: TPReset alone
      Given a task is programmed: S41 every day for the meter
      When a B07 has TPReset=Y and no task
      Then S12 lists no task

    @id:dtc-tasks-reset-and-added @req:DTC-8.14-reset @changes:data @catches:tpreset-ignored
    Scenario: TPReset with a new task
      Given a task is programmed: S41 every day for the meter
      And another task is programmed: S12 every week for the meter, with TPReset=Y
      Then S12 lists that task alone

  Rule: A task runs at TpHi, and then every TpPer

    @id:dtc-task-runs @req:DTC-8.14-times @req:DTC-6.1-unsolicited @req:DTC-7.2.4-task-status @req:DTC-16.3.2
    @req:DTC-7.2.1-push
    @catches:task-runs-when-programmed @catches:task-runs-once-only @catches:task-has-idpet-of-its-b07
    @catches:task-file-not-announced
    Scenario: Two runs
      Given a task is programmed: S06 every 60 s for the meter
      When the task's time comes
      Then the run has 1 file, each named by a status with IdPet 0, and ends with status 0
      And its first file came no sooner than its time
      When the task's next time comes
      Then the run has 1 file, each named by a status with IdPet 0, and ends with status 0
      And its first file came no sooner than its time

    @id:dtc-task-once @req:DTC-8.14-once @catches:zero-period-repeats @catches:zero-period-removes
    Scenario: A TpPer of zero
      Given a task is programmed: S05 once for the meter
      When the task's time comes
      Then the run sends S05 of each meter
      And the task sends no further file

    @id:dtc-task-after-reboot @req:DTC-8.14-restart-delay @catches:restart-delay-ignored @catches:tasks-lost-at-reboot
    Scenario: After a reboot, tasks wait for TimeDelayRestart
      Given the concentrator has TimeDelayRestart 120
      And a task is due 40 s from now
      When the head end gives the command T01
      Then the task sends nothing in the first 120 s after the reboot, and runs again afterwards

  Rule: A run reaches back one period

    @id:dtc-task-timeframe @req:DTC-7.2.3.1 @req:DTC-8.14-once
    @catches:task-reaches-back-too-far @catches:task-reaches-back-an-hour
    Scenario Outline: <report> <repeat>
      Given a task is programmed: <report> <repeat> for the meter
      When the task's time comes
      Then the run sends the entries of the last day, and no older ones

      Examples:
        | report | repeat    |
        | S05    | every day |
        | S5B    | every day |
        | S05    | once      |

    @id:dtc-task-timeframe-monthly @req:DTC-7.2.3.2 @req:DTC-8.14-once
    @needs:client=management @changes:clock @changes:data
    @catches:task-reaches-back-too-far @catches:task-reaches-back-an-hour
    Scenario Outline: Monthly billing: <report> <repeat>
      Given the meter has monthly billing entries of the last month and the one before
      And a task is programmed: <report> <repeat> for the meter
      When the task's time comes
      Then the run sends the entries of the last month, and no older ones

      Examples:
        | report | repeat      |
        | S04    | every month |
        | S4B    | every month |
        | S04    | once        |

    @id:dtc-task-timeframe-events @req:DTC-7.2.3.3 @req:DTC-8.14-once
    @needs:client=management @changes:clock @changes:data
    @catches:task-reaches-back-too-far @catches:task-reaches-back-an-hour
    Scenario Outline: S09 <repeat>
      Given the meter logged events 9 and 3 days ago
      And a task is programmed: S09 <repeat> for the meter
      When the task's time comes
      Then the run sends the entries of the last week, and no older ones

      Examples:
        | repeat     |
        | every week |
        | once       |

  Rule: A task says what is collected, from which meters, and where it goes

    @id:dtc-task-meters @req:DTC-8.14-tpmet @needs:meters=3
    Scenario Outline: A task for <meters>
      Given a task is programmed: S05 every day for <meters>
      When the task's time comes
      Then the run sends S05 of <result>

      @catches:tpmet-ignored
      Examples:
        | meters    | result          |
        | the meter | the meter alone |

      @catches:empty-tpmet-means-none
      Examples:
        | meters     | result     |
        | all meters | each meter |

    @id:dtc-task-two-reports @req:DTC-8.14-tppro @catches:first-tppro-only
    Scenario: Two reports in one task
      Given a task is programmed: S05 and S29 every day for the meter
      When the task's time comes
      Then the run sends S05 and S29 of each meter

    @id:dtc-task-instant-values @req:DTC-8.14-any-report @catches:task-report-by-web-service
    Scenario: S21, which is otherwise synchronous, comes as a file
      Given a task is programmed: S21 every day for the meter
      When the task's time comes
      Then the run sends S21 of each meter

    @id:dtc-task-not-sent @req:DTC-8.14-tpsend @catches:tpsend-ignored
    Scenario: TpSend=N
      Given a task is programmed: S05 every day for the meter, with TpSend=N
      Then the task sends no file

    @id:dtc-task-destinations @req:DTC-8.14-tphesdest @needs:ftp-servers=3
    Scenario Outline: TpHESDest=<list>
      Given a task is programmed: S05 every day for the meter, with TpHESDest=<list>
      When the task's time comes
      Then the run's file goes to head ends <list> alone

      @catches:task-goes-to-every-head-end
      Examples:
        | list |
        | 1    |

      @catches:second-ftp-target-ignored
      Examples:
        | list  |
        | 1,3   |
        | 1,2,3 |

    @id:dtc-task-event-filter @req:DTC-7.2.3.3-filter @catches:tpattr-ignored
    Scenario: TpAttr selects the events
      Given the concentrator has events of more than one group
      And a task is programmed: S17 every day for the meter, with Parameters=EvGroup:4;EvCode:
      When the task's time comes
      Then the run sends events of group 4 alone

    @id:dtc-task-in-parts @req:DTC-16.3.3 @req:DTC-16.3.2 @needs:meters=3
    @catches:nummeters-ignored @catches:each-part-marked-final
    Scenario: An S05 in three files
      Given the concentrator has NumMeters 1
      And a task is programmed: S05 every day for each meter
      When the task's time comes
      Then the run has 3 files, each named by a status with IdPet 0, and ends with status 0
      And the run sends S05 of each meter
