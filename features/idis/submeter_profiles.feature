@needs:extensions=m @needs:client=management
Feature: The load profiles of the submeters

  Rule: Each channel's profile is set up as the text says

    @id:idis-mbus-profile-setup @req:IDIS-6.3.2.1-a @req:IDIS-6.3.2.1-b @req:IDIS-6.3.2.1-f
    @catches:mbus-profiles-too-small @catches:mbus-profiles-lack-status @catches:mbus-profiles-newest-first
    Scenario Outline: Channel <n>
      Then the M-Bus profile of channel <n> has room for at least 240 entries
      And the M-Bus profile of channel <n> captures the clock, its status and values of that channel
      And the M-Bus profile of channel <n> is unsorted, or sorted by the smallest time

      Examples:
        | n |
        | 1 |
        | 2 |
        | 3 |
        | 4 |

  @needs:mbus-slave @changes:settings @changes:data @changes:clock
  Rule: A profile captures its own submeter at the end of each period

    # The rows that repeat a value are those that a meter may compress.
    @id:idis-mbus-profile-values @req:IDIS-6.3.2 @req:IDIS-6.3.2.1-d
    @catches:mbus-values-all-for-channel-1 @catches:mbus-profiles-omit-changed-values
    Scenario: Four submeters at once
      Given a submeter is installed on each of the four channels
      And the M-Bus profile of each channel captures every 300 s
      When the submeters show these litres at the ends of successive periods
        | channel 1 | channel 2 | channel 3 | channel 4 |
        | 11000     | 22000     | 33000     | 44000     |
        | 11000     | 25000     | 33000     | 48000     |
        | 17000     | 25000     | 39000     | 49000     |
      Then the M-Bus profiles have these volumes in m3 at those ends
        | channel 1 | channel 2 | channel 3 | channel 4 |
        | 11        | 22        | 33        | 44        |
        | 11        | 25        | 33        | 48        |
        | 17        | 25        | 39        | 49        |

    @id:idis-mbus-profile-period @req:IDIS-6.3.2.1-c @catches:mbus-profiles-skip-every-other-period
    Scenario Outline: Every <seconds> s
      Given a submeter is installed on channel 1
      And the M-Bus profile of channel 1 captures every <seconds> s
      When the clock runs over the ends of 2 periods of M-Bus profile 1
      Then read by range, M-Bus profile 1 has one entry for each of these ends

      Examples:
        | seconds |
        | 300     |
        | 600     |
        | 900     |
        | 1800    |
        | 3600    |
        | 86400   |

    @id:idis-mbus-profile-range @req:IDIS-6.3.2.1-e @catches:mbus-profiles-ignore-range
    Scenario: A range selects its entries
      Given a submeter is installed on channel 2
      And the M-Bus profile of channel 2 captures every 3600 s
      When the clock runs over the ends of 3 periods of M-Bus profile 2
      Then read by range from the second end to the second end, M-Bus profile 2 has that entry alone

  Rule: The M-Bus log says that a profile was cleared

    @id:idis-mbus-profile-reset @req:IDIS-10-e254m @changes:data @catches:mbus-profile-reset-in-standard-log
    Scenario: Channel 3
      Given the bench watches the M-Bus log
      And the bench watches the standard log
      When the head end resets the M-Bus profile of channel 3
      Then the M-Bus log gains event 254
      And the standard log gains no event 254
