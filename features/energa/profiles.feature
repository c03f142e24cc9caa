@needs:client=management
Feature: Load profiles and billing

  # Where a table's code and its meaning disagree, both pass.
  @id:energa-profile-columns @req:ENERGA-profiles-columns @req:ENERGA-billing-columns @req:ENERGA-quality-profile
  @catches:energa-columns-lack-the-last
  Scenario: Each profile has its columns
    Then the columns of "load-profile" are clock, load-profile-status, active-import, active-export, reactive-q1, reactive-q2, reactive-q3, reactive-q4, maximum-demand or maximum-demand-t1, voltage-l1, voltage-l2, voltage-l3, current-l1, current-l2, current-l3
    And the columns of "daily-profile" are clock, daily-profile-status, active-import, active-export, reactive-q1, reactive-q2, reactive-q3, reactive-q4, maximum-demand or maximum-demand-t1, voltage-l1, voltage-l2, voltage-l3, current-l1, current-l2, current-l3
    And the columns of "quality-profile" are clock, quality-profile-status, w1, w2, w3, w4
    And the columns of "billing-profile" are clock, active-import-t1, active-import-t2, active-import-t3, active-import, maximum-demand, active-export-t1, active-export, reactive-q1-t1, reactive-q1-t2, reactive-q1-t3, reactive-q1, reactive-q2, reactive-q3, reactive-q4-t1, reactive-q4-t2 or reactive-q3-t2, reactive-q4-t3 or reactive-q3-t3, reactive-q4 or reactive-q3
    And the columns of "billing-values" are clock, active-import-t1, active-import-t2, active-import-t3, active-import, active-export-t1, active-export, reactive-q1-t1, reactive-q1-t2, reactive-q1-t3, reactive-q1, reactive-q4-t1, reactive-q4-t2, reactive-q4-t3, reactive-q4, reactive-q3, reactive-q2, maximum-demand or maximum-demand-t1

  @id:energa-profile-settings @req:ENERGA-profiles-depth @req:ENERGA-quality-profile @catches:energa-profiles-half-as-deep @catches:energa-profiles-sorted
  Scenario: Each profile has its period and its depth
    Then these attributes of the Energa model have these values
      | attribute                                                     | value         |
      | load-profile.profile_entries                                  | at least 6048 |
      | daily-profile.profile_entries                                 | at least 63   |
      | billing-profile.profile_entries                               | at least 12   |
      | quality-profile.profile_entries                               | at least 5    |
      | billing-values.profile_entries, billing-values.capture_period | 1             |
      | daily-profile.capture_period                                  | 86400         |
      | quality-profile.capture_period                                | 604800        |
      | load-profile.sort_method, daily-profile.sort_method           | 1             |
      | billing-profile.sort_method, quality-profile.sort_method      | 1             |

  @id:energa-daily-profile @req:ENERGA-profiles-daily @changes:clock @changes:data @catches:energa-entries-hold-increments
  Scenario: The daily profile has the readings of each midnight
    Given a day of which the daily profile has no entry yet
    When on that day the clock runs over 00:00, 12:00, 24:00
    Then the daily profile has one entry at each of 00:00, 24:00, and none between them
    And the daily profile's entry of 24:00 has the reading of active-import, active-export, reactive-q1, reactive-q4

  @id:energa-billing-values @req:ENERGA-billing-present @catches:energa-billing-values-stale
  Scenario: The billing values are the present ones
    Then the newest entry of "billing-values" is of the last 10 s, and has active-import, active-export, reactive-q1, reactive-q4
    When 30 s pass
    Then the newest entry of "billing-values" is of the last 10 s, and has active-import, active-export, reactive-q1, reactive-q4

  @id:energa-billing-script @req:ENERGA-billing-script @changes:data @catches:energa-entries-hold-increments
  Scenario: The script ends a billing period
    When the management client executes the script of "billing-scripts"
    Then the newest entry of "billing-profile" is of the last 60 s, and has active-import, active-export, reactive-q1, reactive-q4

  @id:energa-billing-day @req:ENERGA-billing-schedule @req:ENERGA-billing-passive @changes:settings @changes:clock @changes:data
  @catches:energa-billing-day-one-early @catches:energa-entries-hold-increments
  Scenario: A passive billing day becomes active, and ends the period
    When the client writes day 17 of each month as the passive end of billing, and has it activated
    Then the billing schedule has day 17 alone
    And the schedule "billing-scheduler" has type 1, and runs a script of 0.0.10.0.1.255
    When the clock runs into day 17 of next month
    Then the newest entry of "billing-profile" is of the last 60 s, and has active-import, active-export, reactive-q1, reactive-q4

  @changes:clock @changes:data @changes:settings
  Rule: The load profile has one entry for each period, with its status

    Background:
      Given a day of which the load profile has no entry yet

    @id:energa-load-profile-periods @req:ENERGA-profiles-periods @catches:energa-entries-hold-increments @catches:energa-period-of-20-minutes
    Scenario Outline: A period of <period> s
      Given the value of "load-profile.capture_period" is <period>
      When on that day the clock runs over 10:00, 10:15, 10:30, 10:45, 11:00
      Then the load profile has one entry at each of <entries>, and none between them
      And the load profile's entry of 11:00 has the reading of active-import, active-export, reactive-q1, reactive-q4

      Examples:
        | period | entries                           |
        | 900    | 10:00, 10:15, 10:30, 10:45, 11:00 |
        | 1800   | 10:00, 10:30, 11:00               |
        | 3600   | 10:00, 11:00                      |

    @id:energa-load-profile-power-cut @req:ENERGA-profiles-gapless @needs:stimulus=mains @catches:energa-skipped-periods-missing
    Scenario: A power cut leaves no gap
      Given the value of "load-profile.capture_period" is 900
      When on that day the clock is set to 09:59
      And the lab holds mains at off for 1020 s
      Then the load profile has one entry at each of 10:00, 10:15, and none between them

    @id:energa-load-profile-clock @req:ENERGA-profiles-gapless @catches:energa-skipped-periods-missing @catches:energa-period-stored-twice
    Scenario: Setting the clock leaves no gap, and no second entry
      Given the value of "load-profile.capture_period" is 900
      When on that day the clock runs over 10:00, 10:45
      And on that day the clock is set to 10:40
      And on that day the clock runs over 10:45, 11:00
      Then the load profile has one entry at each of 10:00, 10:15, 10:30, 10:45, 11:00, and none between them

    @id:energa-status-quiet @req:ENERGA-status-quiet @catches:energa-status-never-cleared
    Scenario: An undisturbed period has no bit
      Given the value of "load-profile.capture_period" is 900
      When on that day the clock runs over 09:45
      And the clock runs on to 10:01 of that day
      Then the status of the entry of 10:00 has no bit

    @id:energa-status-outage @req:ENERGA-status-outage @needs:stimulus=mains @catches:energa-status-bits-reversed
    Scenario: Bit 1 marks a power cut
      Given the value of "load-profile.capture_period" is 900
      When on that day the clock runs over 09:45
      And on that day the clock is set to 09:55
      And the lab holds mains at off for 200 s
      And the clock runs on to 10:01 of that day
      Then the status of the entry of 10:00 has bit 1

    @id:energa-status-intrusion @req:ENERGA-status-intrusion @catches:energa-status-bits-reversed
    Scenario: Bit 2 marks an attempt to break in
      Given the value of "load-profile.capture_period" is 900
      When on that day the clock runs over 09:45
      And on that day the clock is set to 09:55
      And a client fails to log in more often than the threshold allows
      And the clock runs on to 10:01 of that day
      Then the status of the entry of 10:00 has bit 2

    @id:energa-status-parameters @req:ENERGA-status-parameters @catches:energa-status-bits-reversed
    Scenario: Bit 3 marks a change of the period
      Given the value of "load-profile.capture_period" is 900
      When on that day the clock runs over 09:45
      And on that day the clock is set to 09:55
      And the client gives "load-profile.capture_period" another value
      And the clock runs on to 10:01 of that day
      Then the status of the entry of 10:00 has bit 3

    # The text is garbled on whether the correction is below or above the limit, so this makes one of each.
    @id:energa-status-clock @req:ENERGA-status-clock @catches:energa-status-bits-reversed
    Scenario: Bit 4 marks a correction of the clock
      Given the value of "clock-shift-limit" is 60
      When on that day the clock runs over 09:45
      And on that day the clock is set to 09:55
      And the client sets the Energa clock by 20 s
      And the clock runs on to 10:01 of that day
      Then the status of the entry of 10:00 has bit 4
