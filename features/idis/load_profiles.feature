@needs:link=dlms @needs:client=management
Feature: The load profiles and their settings

  Rule: A meter comes to the test with the default settings

    @id:idis-profile-structure @req:IDIS-6.3.1-h @req:IDIS-7.5.2.1-a @catches:status-before-clock
    Scenario Outline: <profile> starts with the clock and its status
      Then <profile> captures first 0-0:1.0.0.255, <status>

      Examples:
        | profile        | status          |
        | load profile 1 | 0-0:96.10.1.255 |
        | load profile 2 | 0-0:96.10.2.255 |

    @id:idis-profile-default-objects @req:IDIS-6.3.1-l @needs:factory-settings @catches:profile-without-export
    Scenario Outline: <profile> captures A+ and A-
      Then <profile> captures exactly 0-0:1.0.0.255, <status>, 1-0:1.8.0.255, 1-0:2.8.0.255

      Examples:
        | profile        | status          |
        | load profile 1 | 0-0:96.10.1.255 |
        | load profile 2 | 0-0:96.10.2.255 |

    @id:idis-profile-1-default-period @req:IDIS-6.3.1-j @needs:factory-settings @catches:period-in-minutes
    Scenario: Load profile 1 captures every 15 minutes
      Then the capture period of load profile 1 is 900 s

    @id:idis-profile-2-default-period @req:IDIS-6.3.1-k @needs:factory-settings @catches:period-in-milliseconds
    Scenario: Load profile 2 captures daily, or every 1 to 60 minutes
      Then the capture period of load profile 2 is 86400 s, or from 60 to 3600 s

    @id:idis-profile-sort-method @req:IDIS-6.3.1-o @req:IDIS-7.5.2 @catches:sorted-by-largest @catches:sorted-by-status
    Scenario Outline: <profile> is unsorted, or sorted by the clock
      Then the sort method of <profile> is 1 or 4
      And <profile> is sorted as declared, and if sorted then by the clock's time

      Examples:
        | profile        |
        | load profile 1 |
        | load profile 2 |

    @id:idis-profile-stated-room @catches:room-for-a-week
    Scenario Outline: <profile> states room for 10 days
      Then <profile> states room for at least <entries> entries of 4 objects

      @req:IDIS-6.3.1-f
      Examples:
        | profile        | entries |
        | load profile 1 | 960     |

      @req:IDIS-6.3.1-g
      Examples:
        | profile        | entries |
        | load profile 2 | 240     |

    @id:idis-profile-by-entry @req:IDIS-7.5.6-b @catches:entries-count-from-0
    Scenario: Access by entry, if it is offered, gives the entries with those numbers
      Given the client may read the load profile
      And the client knows the latest entries of the load profile
      And the load profile tells how many entries it has
      When the client reads the last 4 entries by their numbers
      Then it gets 4 entries
      And the numbers of the two in the middle give just those two

  @changes:clock @changes:settings @changes:data
  Rule: Each period gives one entry

    @id:idis-profile-entry-types @req:IDIS-7.5.6-a @req:IDIS-7.5.6.3 @req:IDIS-7.5.5 @req:IDIS-6.3.4
    @catches:buffer-as-compact-array @catches:status-as-long-unsigned @catches:timestamp-as-date-time
    Scenario Outline: The entries of <profile> have their types
      Given <profile> captures every 5 minutes, and the example starts at 2004-08-12 10:00
      When the example goes on until 2004-08-12 10:10
      Then the whole buffer is an array, with a time of 12 octets and a status of type unsigned in each entry

      Examples:
        | profile        |
        | load profile 1 |
        | load profile 2 |

    @id:idis-profile-values @req:IDIS-7.5.1 @req:IDIS-7.5.5 @needs:stimulus=load @catches:entry-has-previous-values
    Scenario Outline: An entry of <profile> has the registers as at the end of its period
      Given the meter measures a steady 5000 W
      And <profile> captures every 5 minutes, and the example starts at 2004-08-12 10:00
      And the bench reads the registers as the example goes on
      When the example goes on until 2004-08-12 10:15
      Then each entry after the first has the values that the registers had at its time

      Examples:
        | profile        |
        | load profile 1 |
        | load profile 2 |

    @id:idis-profile-period @req:IDIS-6.3.1-i @req:IDIS-7.5.4-a @req:IDIS-7.5.4-c
    @catches:period-counts-from-its-setting @catches:period-is-fixed
    Scenario Outline: <profile> captures every <period> s, counted from the full hour
      Given <profile> is empty at 2004-08-12 10:33, with a period of 1440 minutes
      When the client sets the profile's period to <period> s
      Then the meter carries out that change of the profile
      When the example goes on until 2004-08-12 <end>
      Then the profile has entries at <times> and at no other time

      Examples:
        | profile        | period | end   | times               |
        | load profile 1 | 300    | 10:45 | 10:35, 10:40, 10:45 |
        | load profile 1 | 600    | 11:00 | 10:40, 10:50, 11:00 |
        | load profile 1 | 900    | 11:15 | 10:45, 11:00, 11:15 |
        | load profile 1 | 1800   | 11:30 | 11:00, 11:30        |
        | load profile 1 | 3600   | 12:00 | 11:00, 12:00        |
        | load profile 2 | 300    | 10:45 | 10:35, 10:40, 10:45 |
        | load profile 2 | 600    | 11:00 | 10:40, 10:50, 11:00 |
        | load profile 2 | 900    | 11:15 | 10:45, 11:00, 11:15 |
        | load profile 2 | 1800   | 11:30 | 11:00, 11:30        |
        | load profile 2 | 3600   | 12:00 | 11:00, 12:00        |

    @id:idis-profile-daily @req:IDIS-7.5.4-e @req:IDIS-7.5.4-c @catches:daily-at-utc-midnight
    Scenario Outline: With a period of a day, <profile> captures at local midnight
      Given the clock keeps Central European time
      And <profile> is empty at 2004-08-12 23:50, with a period of 60 minutes
      When the client sets the profile's period to 86400 s
      Then the meter carries out that change of the profile
      When the example goes on until 2004-08-13 02:10
      Then the profile has entries at 00:00 and at no other time

      Examples:
        | profile        |
        | load profile 1 |
        | load profile 2 |

    @id:idis-profile-period-zero @req:IDIS-7.5.4-d @req:IDIS-7.5.4-c @catches:period-zero-keeps-capturing
    Scenario: With a period of 0 nothing is captured
      Given load profile 1 is empty at 2004-08-12 23:33, with a period of 15 minutes
      When the client sets the profile's period to 0 s
      Then the meter carries out that change of the profile
      When the example goes on until 2004-08-13 00:10
      Then the profile's buffer has no entry

    @id:idis-profile-triggered @req:IDIS-7.5.4-d @catches:capture-method-does-nothing
    Scenario: With a period of 0 a client can trigger an entry
      Given load profile 1 is empty at 2004-08-12 10:33, with a period of 0 minutes
      When the client invokes the profile's capture method
      Then the profile's buffer has 1 entry

  @changes:clock @changes:settings @changes:data
  Rule: A reset or another structure clears the buffer

    @id:idis-profile-reset @req:IDIS-7.5.3-a @req:IDIS-7.5.3-b @req:IDIS-10-e254
    @catches:reset-keeps-last-entry @catches:reset-not-logged
    Scenario Outline: The reset method clears <profile>
      Given <profile> captures every 60 minutes, and the example starts at 2004-08-12 10:00
      And the profile has entries
      And the bench watches the standard log
      When the client invokes the profile's reset method
      Then the meter carries out that change of the profile
      And the profile's buffer has no entry
      And the standard log gains event 254

      Examples:
        | profile        |
        | load profile 1 |
        | load profile 2 |

    @id:idis-profile-new-period-clears @req:IDIS-7.5.3-c @catches:new-period-keeps-entries
    Scenario: Another period clears the buffer
      Given load profile 1 captures every 60 minutes, and the example starts at 2004-08-12 10:00
      And the profile has entries
      When the client sets the profile's period to 1800 s
      Then the meter carries out that change of the profile
      And the profile's buffer has no entry

    @id:idis-profile-new-objects-clear @req:IDIS-7.5.3-d @req:IDIS-7.5.1 @req:IDIS-7.5.8.4
    @catches:new-objects-keep-entries @catches:new-objects-not-captured
    Scenario: Other capture objects clear the buffer, and are captured from then on
      Given load profile 1 captures every 15 minutes, and the example starts at 2004-08-12 10:00
      And the profile has entries
      And the bench reads the registers as the example goes on
      When the client sets the profile's capture objects to 0-0:1.0.0.255, 0-0:96.10.1.255, 1-0:3.8.0.255, 1-0:1.8.0.255
      Then the meter carries out that change of the profile
      And the profile's buffer has no entry
      When the example goes on until 2004-08-12 10:45
      Then each entry after the first has the values that the registers had at its time

  @changes:clock @changes:settings @changes:data
  Rule: The buffer holds 10 days, and then drops its oldest entry

    @id:idis-profile-holds-ten-days @catches:buffer-smaller-than-stated
    Scenario Outline: <profile> holds <entries> entries
      Given <profile> is empty at 2004-05-01 00:01, with a period of <minutes> minutes
      When the profile closes <entries> periods
      Then it holds the entries of all those periods

      @req:IDIS-6.3.1-f
      Examples:
        | profile        | minutes | entries |
        | load profile 1 | 15      | 960     |

      @req:IDIS-6.3.1-g
      Examples:
        | profile        | minutes | entries |
        | load profile 2 | 60      | 240     |

    @id:idis-profile-overflow @catches:full-buffer-takes-no-more
    Scenario Outline: A full <sorting> profile drops its oldest entries
      Given load profile 2 is empty at 2004-05-01 00:01, with a period of 60 minutes
      When the profile closes 2 periods more than it states room for
      Then it holds the entries of all those periods but the first 2

      @req:IDIS-7.5.2.1-c @needs:profile-sorting=sorted
      Examples:
        | sorting |
        | sorted  |

      @req:IDIS-7.5.2.2-b @needs:profile-sorting=unsorted
      Examples:
        | sorting  |
        | unsorted |
