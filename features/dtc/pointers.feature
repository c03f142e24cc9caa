@needs:meters=1 @changes:settings
Feature: A pointer for each report
  The cases of "TpCompl, tasks that leave no gap" use the load profile. These take the other reports that have a
  pointer, and the ways in which a pointer starts and survives.

  Background:
    Given the concentrator has these parameters
      | RetryFtp         | 1 |
      | RetryDisconMeter | 0 |
      | FTPRandomDelay   | 0 |

  @id:dtc-pointer-of-report @req:DTC-7.2.3.4-reports @needs:client=management @changes:data @changes:clock
  @catches:tpcompl-ignored @catches:pointer-for-load-profile-only
  Scenario Outline: <report>
    Given a task sends <report> every 30 s with TpCompl=Y, and has run once
    And a new entry came while FTP server 1 was down for 2 runs
    When the task's next time comes
    Then the run sends what the head end has missed, though it is older than the task's period

    Examples:
      | report |
      | S04    |
      | S4B    |
      | S09    |
      | S17    |

  @id:dtc-pointer-of-daily-report @req:DTC-7.2.3.4-reports
  @catches:tpcompl-ignored @catches:pointer-for-load-profile-only
  Scenario Outline: <report>, whose entries come once a day
    Given a daily <report> task with TpCompl=Y had its first run while FTP server 1 was down
    And a second task sends <report> every 30 s with TpCompl=Y
    When the task's time comes
    Then the run sends what the head end has missed, though it is older than the task's period

    Examples:
      | report |
      | S05    |
      | S5B    |

  @id:dtc-pointer-from-discovery @req:DTC-7.2.3.4-k @needs:client=management @changes:data
  @catches:pointer-ignores-discovery
  Scenario: The pointer of a new meter starts at its discovery
    Given the concentrator discovered the meter just now
    And a daily S29 task with TpCompl=Y first runs after the meter's next entry
    When the task's time comes
    Then the run sends entries since the discovery, and none from before

  @id:dtc-pointer-power-loss @req:DTC-7.2.3.4-l @needs:client=management @needs:own-stimulus=mains
  @catches:pointer-lost-at-reboot
  Scenario: The concentrator lost its power with a gap open
    Given a task sends S29 every capture period, with TpCompl=Y
    And each task has run once
    And FTP server 1 was down for 2 runs
    When the concentrator loses its power for 5 s
    And the task runs
    Then it delivers entries N+1 to N+3

  @id:dtc-pointer-firmware @req:DTC-7.2.3.4-firmware @needs:client=management @needs:concentrator-image
  @changes:firmware @catches:pointer-lost-at-reboot
  Scenario: The concentrator got new firmware with a gap open
    Given a task sends S29 every capture period, with TpCompl=Y
    And each task has run once
    And FTP server 1 was down for 2 runs
    When B08 sends the image
    And the task runs
    Then it delivers entries N+1 to N+3
