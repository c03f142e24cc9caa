@changes:settings @changes:clock
Feature: Clock synchronization
  The concentrator sets a meter's clock that is off by more than TimeDev, and by no more than TimeDevOver.
  T03 and T07 reach every meter of the concentrator.

  @needs:meters=1 @needs:client=management
  Rule: The meters' clocks

    Background:
      Given the concentrator has these parameters
        | SyncMeter      | N   |
        | TimeDev        | 60  |
        | TimeDevOver    | 300 |
        | FTPRandomDelay | 0   |

    @id:dtc-t03 @req:DTC-11.5-t03 @req:DTC-8.14-timedev
    Scenario Outline: T03 with a clock that is <before> s off
      Given the meter's clock is <before> s from the concentrator's
      When the head end gives the command T03
      Then the meter's clock is then <after> s from the concentrator's

      @catches:timedev-ignored
      Examples:
        | before | after |
        | +45    | +45   |
        | -45    | -45   |

      @catches:timedev-in-minutes
      Examples:
        | before | after |
        | +75    | 0     |
        | +285   | 0     |

      @catches:only-fast-clocks-set
      Examples:
        | before | after |
        | -75    | 0     |

    @id:dtc-t03-too-far @req:DTC-11.5-t03 @req:DTC-8.14-timedevover @req:DTC-18-synchronization
    @catches:timedevover-ignored @catches:clock-deviation-not-logged
    Scenario Outline: T03 leaves a clock that is <before> s off, and logs it
      Given the meter's clock is <before> s from the concentrator's
      And the bench notes where the concentrator's log ends
      When the head end gives the command T03
      Then the meter's clock is then <before> s from the concentrator's
      And S17 then shows event 5/9 with the meter and a deviation of 315 s

      Examples:
        | before |
        | +315   |
        | -315   |

    @id:dtc-t03-no-upper-limit @req:DTC-8.14-timedevover @catches:timedevover-0-blocks-all
    Scenario: TimeDevOver 0 is no limit
      Given the concentrator has TimeDevOver 0
      And the meter's clock is +400 s from the concentrator's
      When the head end gives the command T03
      Then the meter's clock is then 0 s from the concentrator's

    @id:dtc-t07 @req:DTC-11.5-t07 @catches:t07-keeps-the-limits
    Scenario Outline: T07 sets a clock that is <before> s off
      Given the meter's clock is <before> s from the concentrator's
      When the head end gives the command T07
      Then the meter's clock is then 0 s from the concentrator's

      Examples:
        | before |
        | +30    |
        | -400   |

    @id:dtc-syncmeter @req:DTC-8.14-syncmeter
    Scenario Outline: An access with SyncMeter=<setting>
      Given the meter's clock is +120 s from the concentrator's
      And the concentrator has these parameters
        | SyncMeter | <setting> |
      When the head end requests S05 of the last day for the meter
      Then the meter's clock is then <after> s from the concentrator's

      @catches:syncmeter-always-off
      Examples:
        | setting | after |
        | Y       | 0     |

      @catches:syncmeter-always-on
      Examples:
        | setting | after |
        | N       | +120  |

    @id:dtc-new-meter-clock @req:DTC-8.14-new-meters @changes:data @catches:new-meter-not-synchronized
    Scenario: A meter that registers
      Given the meter's clock is +120 s from the concentrator's
      When the meter registers as a new one
      Then the meter's clock is then 0 s from the concentrator's

    @id:dtc-command-scheduled @req:DTC-8.14-any-command @catches:scheduled-command-skipped
    Scenario: A command as a scheduled task
      Given the meter's clock is +120 s from the concentrator's
      And a task is programmed: T03 every week for the meter
      When that task has had its time
      Then the meter's clock is then 0 s from the concentrator's

    @id:dtc-command-outdated @req:DTC-8.20.1-b @req:DTC-7.2.4-status-3 @req:DTC-11.5-window
    @catches:b03-ignores-window @catches:outdated-order-called-malformed
    Scenario: A command outside its window is not executed
      Given the concentrator has MaxOrderOutdate 60
      And the meter's clock is +120 s from the concentrator's
      When the head end gives the command T07 with an Ffin of 600 s ago
      Then the command is turned down, or ends with status 3
      And the meter's clock is then +120 s from the concentrator's

  @needs:time-server @changes:network
  Rule: The concentrator's own clock

    @id:dtc-t05 @req:DTC-11.5-t05 @req:DTC-8.14-ntp-deviation
    @catches:t05-leaves-the-clock @catches:ntp-events-swapped
    Scenario Outline: T05 with a step of <seconds> s
      Given the concentrator has these parameters
        | NTPMaxDeviation | 30 |
        | FTPRandomDelay  | 0  |
      And the bench notes where the concentrator's log ends
      And the concentrator's NTP server is <seconds> s ahead of it
      When the head end gives the command T05
      Then the concentrator's clock agrees with that server
      And S17 then shows event <event>

      Examples:
        | seconds | event |
        | 15      | 1/8   |
        | 45      | 1/9   |

    @id:dtc-summer-time @req:DTC-8.14-daylight-saving @catches:dstconf-ignored
    Scenario: DstConfW says when summer time begins
      Given the concentrator has these parameters
        | SyncMeter      | N |
        | FTPRandomDelay | 0 |
      And the concentrator's summer time begins on the last Sunday of February
      When T05 sets the concentrator's clock to 20 s before that change
      Then its clock shows winter time
      When 30 s pass
      Then its clock shows summer time

    @id:dtc-no-summer-time @req:DTC-8.14-daylight-saving @catches:dstconf-ignored
    Scenario: With DstConfW and DstConfS undefined there is none
      Given the concentrator has these parameters
        | SyncMeter      | N |
        | FTPRandomDelay | 0 |
      And the concentrator's summer time is undefined
      When T05 sets the concentrator's clock to the last Sunday of June
      Then its clock shows winter time
