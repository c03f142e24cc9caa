@needs:client=management
Feature: The ten event logs

  @id:energa-log-capacity @req:ENERGA-logs-capacity @catches:energa-logs-of-12-entries
  Scenario: Each log has its capacity
    Then each log has room for its least number of events, and should have room for 1000
      | log           | least |
      | standard      | 100   |
      | firmware      | 15    |
      | clock         | 15    |
      | disconnect    | 20    |
      | outage        | 15    |
      | voltage       | 15    |
      | power quality | 15    |
      | theft         | 10    |
      | communication | 100   |
      | security      | 100   |

  @id:energa-log-settings @req:ENERGA-logs-layout @catches:energa-profiles-sorted
  Scenario: Each log captures on its events, and its oldest entry gives way first
    Then these attributes of the Energa model have these values
      | attribute                                                                                                                   | value |
      | standard-log.capture_period, theft-log.capture_period, disconnect-log.capture_period, security-log.capture_period           | 0     |
      | firmware-log.capture_period, voltage-log.capture_period, power-quality-log.capture_period, communication-log.capture_period | 0     |
      | clock-log.capture_period, outage-log.capture_period                                                                         | 0     |
      | standard-log.sort_method, theft-log.sort_method, disconnect-log.sort_method, security-log.sort_method                       | 1     |
      | firmware-log.sort_method, voltage-log.sort_method, power-quality-log.sort_method, communication-log.sort_method             | 1     |
      | clock-log.sort_method, outage-log.sort_method                                                                               | 1     |

  # The tables give the last three logs the event number of the communication log. That and their own both pass.
  @id:energa-log-columns @req:ENERGA-logs-layout @catches:energa-columns-lack-the-last
  Scenario: Each log has its columns
    Then the columns of "standard-log" are clock, standard-event
    And the columns of "theft-log" are clock, theft-event
    And the columns of "security-log" are clock, security-event
    And the columns of "voltage-log" are clock, voltage-event
    And the columns of "power-quality-log" are clock, power-quality-event
    And the columns of "communication-log" are clock, communication-event
    And the columns of "outage-log" are clock, outage-event
    And the columns of "firmware-log" are clock, firmware-event or communication-event, firmware-version, previous-firmware
    And the columns of "clock-log" are clock, clock-event or communication-event, former-time
    And the columns of "disconnect-log" are clock, disconnect-event or communication-event, breaker.control_state

  @id:energa-record-mask @req:ENERGA-logs-record-mask @changes:settings
  @catches:energa-record-mask-ignored @catches:energa-mask-bits-backwards
  Scenario Outline: The <log> log records an event just if its bit is set
    Given the <log> log's record mask has all but the bits <codes>
    When the bench causes an event of the <log> log
    Then the <log> log gains no event <codes>
    When the <log> log's record mask gets only the bits <codes>
    And the bench causes an event of the <log> log
    Then the <log> log gains one of the events <codes>

    Examples:
      | log           | codes   |
      | standard      | 92      |
      | communication | 2, 6, 8 |

    @needs:stimulus=terminal-cover
    Examples:
      | log   | codes |
      | theft | 7     |

    @changes:supply
    Examples:
      | log        | codes |
      | disconnect | 5     |

    @changes:data
    Examples:
      | log      | codes   |
      | security | 1, 2, 4 |

    @needs:stimulus=voltage-l1
    Examples:
      | log     | codes |
      | voltage | 1     |

    @changes:clock
    Examples:
      | log   | codes |
      | clock | 1     |

    @needs:stimulus=mains
    Examples:
      | log    | codes |
      | outage | 1     |

  @id:energa-record-mask-firmware @req:ENERGA-logs-record-mask @needs:client=firmware @needs:firmware-image @changes:firmware @changes:settings @catches:energa-record-mask-ignored
  Scenario: A masked firmware change is not recorded
    Given the firmware log's record mask has all but the bits 1
    And the firmware client has loaded and verified the image
    When the firmware client activates the image
    Then the firmware version is that of the image, and the former version the old one
    And the firmware log gains no event 1

  @id:energa-record-mask-quality @req:ENERGA-logs-record-mask @needs:soak @needs:stimulus=flicker @needs:stimulus=harmonics @changes:settings
  @catches:energa-record-mask-ignored
  Scenario: A masked power quality event is not recorded
    Given each power quality index has the threshold 0.05
    And the power quality log's record mask has all but the bits 4
    When the lab holds flicker at 5
    And the lab holds harmonics at 20
    And 8 days pass for the meter
    Then the power quality log gains event 2
    And the power quality log gains no event 4

  @id:energa-report-mask @req:ENERGA-logs-report-mask @needs:link=tcp-wrapper @needs:stimulus=terminal-cover @changes:settings
  @catches:energa-events-never-reported @catches:energa-report-mask-ignored
  Scenario Outline: Event <code> is reported unasked if its bit is set
    Given the theft log's report mask has only bit <code>
    Then as the terminal cover is opened and closed, the management client is notified of event <code> alone

    Examples:
      | code |
      | 7    |
      | 8    |

  @id:energa-setting-events @changes:settings @catches:energa-event-codes-one-up
  Scenario Outline: A change of <setting> is event <event>
    Given the masks of the standard log record all and report nothing
    When the client gives "<setting>" another value
    And unless that is one of the events 90 to 95, it changes what else event <event> may mean
      | event | setting         |
      | 91    | no-voltage-time |
    Then the standard log gains event <event>

    @req:ENERGA-events-standard-36 @changes:clock
    Examples:
      | setting                      | event |
      | clock.daylight_savings_begin | 36    |
      | clock.daylight_savings_end   | 36    |

    @req:ENERGA-events-standard-38 @changes:data
    Examples:
      | setting                     | event |
      | load-profile.capture_period | 38    |

    @req:ENERGA-events-standard-90
    Examples:
      | setting    | event |
      | sag-1-time | 90    |
      | swell-time | 90    |

    @req:ENERGA-events-standard-91
    Examples:
      | setting                | event |
      | long-failure-threshold | 91    |

    @req:ENERGA-events-standard-92
    Examples:
      | setting       | event |
      | rated-voltage | 92    |

    @req:ENERGA-events-standard-93
    Examples:
      | setting         | event |
      | swell-threshold | 93    |

    @req:ENERGA-events-standard-94
    Examples:
      | setting         | event |
      | sag-1-threshold | 94    |

    @req:ENERGA-events-standard-95
    Examples:
      | setting              | event |
      | no-voltage-threshold | 95    |

  # The text does not say which settings events 30, 31, 39 and 40 mean, so each scenario changes all that they may mean.
  @id:energa-parameter-event @req:ENERGA-events-standard-30 @changes:settings @catches:energa-event-codes-one-up
  Scenario: A change of the parameters that have no event of their own is event 30
    Given the masks of the standard log record all and report nothing
    When the client gives "display-scroll-time" another value
    And the client gives "reconnection-delay" another value
    And the client gives "alarm-mask" another value
    And the client gives "device-id-4" another value
    And the client gives "w1-threshold" another value
    Then the standard log gains event 30

  @id:energa-port-event @req:ENERGA-events-standard-31 @changes:settings @changes:network @catches:energa-event-codes-one-up
  Scenario: A change of a port's parameters is event 31
    Given the masks of the standard log record all and report nothing
    When the client puts the USB port in mode 0
    And the client puts the USB port in mode 3
    Then the standard log gains event 31

  @id:energa-synchronization-event @req:ENERGA-events-standard-39 @changes:settings @changes:clock @catches:energa-event-codes-one-up
  Scenario: A change of the synchronization is event 39
    Given the masks of the standard log record all and report nothing
    When the client gives "clock-shift-limit" another value
    And the client sets the Energa clock by 300 s
    Then the standard log gains event 39

  @id:energa-program-name-event @req:ENERGA-events-standard-40 @changes:settings @catches:energa-event-codes-one-up
  Scenario: A change of the program's name is event 40
    Given the masks of the standard log record all and report nothing
    When the client activates the calendar under another name
    And the client gives "device-id-4" another value
    And the client gives "device-id-5" another value
    Then the standard log gains event 40

  @id:energa-condition-events @changes:settings @catches:energa-event-codes-one-up
  Scenario Outline: The standard log gains event <event> when <stimulus> is <state> for a while
    Given the masks of the standard log record all and report nothing
    When the lab holds <stimulus> at <state> for 300 s
    Then the standard log gains event <event>

    @req:ENERGA-events-standard-3 @needs:stimulus=mains
    Examples:
      | stimulus | state | event |
      | mains    | off   | 3     |

    @req:ENERGA-events-standard-4 @needs:stimulus=neutral
    Examples:
      | stimulus | state | event |
      | neutral  | open  | 4     |

    @req:ENERGA-events-standard-5 @needs:stimulus=battery
    Examples:
      | stimulus | state | event |
      | battery  | low   | 5     |

    @req:ENERGA-events-standard-6 @needs:stimulus=internal-error
    Examples:
      | stimulus       | state     | event |
      | internal-error | nv-memory | 6     |

    @req:ENERGA-events-standard-35 @needs:stimulus=battery
    Examples:
      | stimulus | state | event |
      | battery  | spent | 35    |

  @id:energa-theft-events @req:ENERGA-events-theft @changes:settings @catches:energa-event-codes-one-up
  Scenario Outline: The theft log has the beginning and the end of <stimulus>
    Given the masks of the theft log record all and report nothing
    When the lab holds <stimulus> at <state> for 120 s
    Then the theft log gains events <begins>, <ends> in that order

    @needs:stimulus=meter-cover
    Examples:
      | stimulus    | state | begins | ends |
      | meter-cover | open  | 1      | 2    |

    @needs:stimulus=magnet
    Examples:
      | stimulus | state | begins | ends |
      | magnet   | near  | 3      | 4    |

    @needs:stimulus=phase-and-neutral
    Examples:
      | stimulus          | state   | begins | ends |
      | phase-and-neutral | swapped | 5      | 6    |

    @needs:stimulus=terminal-cover
    Examples:
      | stimulus       | state | begins | ends |
      | terminal-cover | open  | 7      | 8    |

    @needs:stimulus=differential-current
    Examples:
      | stimulus             | state   | begins | ends |
      | differential-current | present | 9      | 10   |

  @id:energa-communication-events @req:ENERGA-events-communication @changes:settings @catches:energa-event-codes-one-up
  Scenario Outline: The beginning and the end of a communication on the <port> port are logged
    Given the <port> port is in use
    And the masks of the communication log record all and report nothing
    When the management client comes and goes on the <port> port
    Then the communication log gains the events that this table gives the <port> port
      | port     | events |
      | PLC      | 2, 1   |
      | optical  | 4, 3   |
      | Ethernet | 6, 5   |
      | 3GPP     | 8, 7   |

    Examples:
      | port   |
      | remote |

    @needs:local-link
    Examples:
      | port    |
      | optical |

    @needs:modem-link @changes:network
    Examples:
      | port  |
      | modem |
