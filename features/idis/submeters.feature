@needs:extensions=m @needs:client=management @needs:mbus-slave @changes:settings @changes:data
Feature: Submeters on the wired M-Bus
  The bench plays the submeters. It installs each on a free channel, and removes it again.

  Rule: The meter is the master of a wired M-Bus

    @id:idis-mbus-wire @req:IDIS-5.3.1-a @req:IDIS-5.3.1-b @req:IDIS-6.1-m
    @catches:mbus-runs-at-300-baud @catches:mbus-checksum-includes-head @catches:mbus-address-not-given
    Scenario: It installs a submeter
      When the head end has the meter install a new submeter on channel 1
      Then the submeter receives frames at 2400 bit/s with 8 data bits, even parity and 1 stop bit
      And each of them has the format FT1.2
      And channel 1 shows the primary address that the submeter was given
      And the M-Bus master port shows comm_speed 3

    @id:idis-mbus-not-transparent @req:IDIS-5.3-b @catches:mbus-frames-passed-through
    Scenario: It passes no frame through
      Given a submeter is installed on channel 1
      When a client sends the meter an M-Bus frame for the submeter on channel 1
      Then the frame does not appear on the M-Bus

  Rule: A channel shows who its submeter is

    @id:idis-mbus-identity @req:IDIS-5.3-a @req:IDIS-5.3.1.1-a @req:IDIS-5.3.1.1-b @req:IDIS-5.3.1.1-c
    @catches:mbus-identification-left-in-bcd @catches:mbus-fabrication-number-padded @catches:mbus-manufacturer-bytes-swapped
    Scenario Outline: Channel <n>
      Given the submeter for channel <n> has this identity
        | identification number | fabrication number | manufacturer | version   | medium   |
        | <identification>      | <fabrication>      | MBH          | <version> | <medium> |
      And a submeter is installed on channel <n>
      Then the M-Bus client of channel <n> shows identification_number <identification>
      And the M-Bus client of channel <n> shows manufacturer_id 13384
      And the M-Bus client of channel <n> shows version <version>
      And the M-Bus client of channel <n> shows device_type <medium>
      And device id 1 of channel <n> is the octet-string "<fabrication>"

      Examples:
        | n | identification | fabrication | version | medium |
        | 1 | 12345678       | 87654321    | 64      | 3      |
        | 2 | 00100209       | 10473100    | 1       | 7      |
        | 3 | 99999999       | G4A20260017 | 23      | 4      |
        | 4 | 20260114       | 1204        | 254     | 3      |

  Rule: A value has the scaler of its VIF, or is converted to the scaler that was written

    @id:idis-mbus-scaling @req:IDIS-5.3-a @req:IDIS-5.3.1.2 @catches:mbus-vif-ignored
    Scenario Outline: <reading> with VIF <vif> is <amount> <unit>
      Given the submeter for channel 1 sends its reading with VIF <vif>
      And the first value of channel 1 has scaler <own> and unit <unit>, if that can be written
      And a submeter is installed on channel 1
      When the submeter on channel 1 shows <reading>, and the meter reads it
      Then the first value of channel 1 amounts to <amount> <unit>
      And the scaler of the first value of channel 1 is <scaler>, or the one that was written

      Examples:
        | vif  | reading  | amount    | unit | scaler | own |
        | 0x13 | 12345678 | 12345.678 | m3   | -3     | -2  |
        | 0x14 | 123456   | 1234.56   | m3   | -2     | -3  |
        | 0x06 | 4321     | 4321000   | Wh   | 3      | 2   |
        | 0x0E | 987      | 987000000 | J    | 6      | 5   |

  Rule: What happens to a submeter goes into the M-Bus log

    @id:idis-mbus-event @catches:mbus-events-all-for-next-channel
    Scenario Outline: <event> is event <code>
      Given the bench watches the M-Bus log
      When the bench provokes <event>
      Then the M-Bus log gains event <code>

      @req:IDIS-10-e105
      Examples:
        | event                   | code |
        | mbus-device-installed-1 | 105  |
        | mbus-device-installed-2 | 115  |
        | mbus-device-installed-3 | 125  |
        | mbus-device-installed-4 | 135  |

      @req:IDIS-10-e102
      Examples:
        | event                  | code |
        | mbus-replace-battery-1 | 102  |
        | mbus-replace-battery-2 | 112  |
        | mbus-replace-battery-3 | 122  |
        | mbus-replace-battery-4 | 132  |
        | mbus-permanent-error-1 | 106  |
        | mbus-permanent-error-2 | 116  |
        | mbus-permanent-error-3 | 126  |
        | mbus-permanent-error-4 | 136  |

      @req:IDIS-10-e102
      Examples:
        | event                | code |
        | mbus-fraud-attempt-1 | 103  |
        | mbus-fraud-attempt-2 | 113  |
        | mbus-fraud-attempt-3 | 123  |
        | mbus-fraud-attempt-4 | 133  |

    @id:idis-mbus-communication @req:IDIS-10-e100 @catches:mbus-silence-unnoticed @catches:mbus-return-not-logged
    Scenario Outline: The submeter on channel <n> falls silent, and comes back
      Given a submeter is installed on channel <n>
      And the bench watches the M-Bus log
      When the bench provokes mbus-communication-error-<n>
      Then the M-Bus log gains event <error>
      When the bench provokes mbus-communication-ok-<n>
      Then the M-Bus log gains events <error>, <ok> in that order

      Examples:
        | n | error | ok  |
        | 1 | 100   | 101 |
        | 2 | 110   | 111 |
        | 3 | 120   | 121 |
        | 4 | 130   | 131 |

    @id:idis-mbus-clock @req:IDIS-10-e104 @catches:mbus-events-all-for-next-channel
    Scenario Outline: The clock of the submeter on channel <n> is set
      Given a submeter is installed on channel <n>
      And the bench watches the M-Bus log
      When the submeter on channel <n> is 20 minutes slow, and the head end has it synchronized
      Then the M-Bus log gains event <code>

      Examples:
        | n | code |
        | 1 | 104  |
        | 2 | 114  |
        | 3 | 124  |
        | 4 | 134  |

    @id:idis-mbus-known-device @req:IDIS-10-e105 @req:IDIS-10-e102 @catches:mbus-device-new-at-each-reading
    Scenario: A sound submeter that is read again causes no event
      Given a submeter is installed on channel 1
      And the bench watches the M-Bus log
      When the meter reads the submeter on channel 1
      Then the M-Bus log gains no event 100, 102, 103, 105, 106
