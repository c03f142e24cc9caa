@needs:link=dlms @needs:client=management
Feature: Monthly and daily billing

  @id:holley-billing-room @catches:buffers-one-entry-short @catches:buffers-sorted-by-time
  Scenario Outline: The <profile> states room for <count> entries
    Then "<profile>" states room for <count> entries, first in first out

    @needs:object-codes=monthly-billing @req:HOLLEY-5.2.6-a
    Examples:
      | profile         | count |
      | monthly-billing | 14    |

    @needs:object-codes=daily-billing @req:HOLLEY-5.2.6-h
    Examples:
      | profile       | count |
      | daily-billing | 93    |

  @id:holley-monthly-columns @req:HOLLEY-5.2.6-c @needs:factory-settings @needs:object-codes=monthly-billing
  @catches:last-column-left-out
  Scenario: The monthly billing has four energies and the maximum demand, in total and for four rates
    Then "monthly-billing" captures these objects
      | 0-0:1.0.0 | 0-0:96.10.3    |           |                |
      | 1-0:1.8.0 | 1-0:2.8.0      | 1-0:3.8.0 | 1-0:4.8.0      |
      | 1-0:1.8.1 | 1-0:1.8.2      | 1-0:1.8.3 | 1-0:1.8.4      |
      | 1-0:2.8.1 | 1-0:2.8.2      | 1-0:2.8.3 | 1-0:2.8.4      |
      | 1-0:3.8.1 | 1-0:3.8.2      | 1-0:3.8.3 | 1-0:3.8.4      |
      | 1-0:4.8.1 | 1-0:4.8.2      | 1-0:4.8.3 | 1-0:4.8.4      |
      | 1-0:1.6.0 | 1-0:1.6.0 time | 1-0:1.6.1 | 1-0:1.6.1 time |
      | 1-0:1.6.2 | 1-0:1.6.2 time | 1-0:1.6.3 | 1-0:1.6.3 time |
      | 1-0:1.6.4 | 1-0:1.6.4 time |           |                |

  @id:holley-daily-columns @req:HOLLEY-5.2.6-j @needs:factory-settings @needs:object-codes=daily-billing
  @catches:last-column-left-out
  Scenario: The daily billing has four energies, in total and for four rates
    Then "daily-billing" captures these objects, and perhaps maximum demands
      | 0-0:1.0.0 | 0-0:96.10.3 |           |           |
      | 1-0:1.8.0 | 1-0:2.8.0   | 1-0:3.8.0 | 1-0:4.8.0 |
      | 1-0:1.8.1 | 1-0:1.8.2   | 1-0:1.8.3 | 1-0:1.8.4 |
      | 1-0:2.8.1 | 1-0:2.8.2   | 1-0:2.8.3 | 1-0:2.8.4 |
      | 1-0:3.8.1 | 1-0:3.8.2   | 1-0:3.8.3 | 1-0:3.8.4 |
      | 1-0:4.8.1 | 1-0:4.8.2   | 1-0:4.8.3 | 1-0:4.8.4 |

  @id:holley-lock-out-default @req:HOLLEY-5.2.6-g @needs:factory-settings @needs:object-codes=billing-lock-out
  @catches:lock-out-of-an-hour
  Scenario: The lock-out is 24 hours at first
    Then the setting "billing-lock-out" reads 86400 s

  @needs:object-codes=monthly-billing,billing-lock-out @changes:settings @changes:data
  Rule: A schedule, a command, the button or a new calendar ends the month

    Background:
      Given the setting "billing-lock-out" is 0 s

    @id:holley-billing-on-the-first @req:HOLLEY-5.2.6-d @needs:factory-settings @changes:clock
    @catches:billing-schedule-dead
    Scenario: By default it is the 1st of the month at 00:00
      Given the clock is about to reach 00:00 on day 1 of next month
      And the bench follows the entries of "monthly-billing"
      When the clock has run past that time
      Then it has gained one entry
      And that entry has that time

    @id:holley-billing-programmed @req:HOLLEY-5.2.6-d @needs:object-codes=billing-scheduler @changes:clock
    @catches:billing-schedule-dead @catches:billing-date-is-fixed
    Scenario: The day and time can be programmed
      Given billing is scheduled for 06:30 on day 12 of each month
      And the clock is about to reach 00:00 on day 1 of next month
      And the bench follows the entries of "monthly-billing"
      When the clock has run past that time
      Then it has gained no entry
      When the clock is about to reach 06:30 on day 12 of next month
      And the entries so far are old
      And the clock has run past that time
      Then it has gained one entry
      And that entry has that time

    @id:holley-billing-remote @req:HOLLEY-5.2.6-e @req:HOLLEY-5.2.6-c @needs:object-codes=billing-scripts
    @needs:script-codes=billing @needs:stimulus=load @needs:stimulus=reactive-load @catches:billing-command-ignored
    @catches:billing-resets-maxima-first
    Scenario: A remote command stores the registers
      Given the meter carries 0 W and 0 var
      And 10 s have passed on the clock
      And the bench follows the entries of "monthly-billing"
      And the bench notes the registers that it captures
      When the head end has ordered a billing
      Then it has gained one entry
      And that entry has the values of those registers

    @id:holley-billing-local @req:HOLLEY-5.2.6-e @needs:object-codes=billing-scripts @needs:script-codes=billing
    @needs:local-link @catches:billing-command-ignored
    Scenario: So does a local one
      Given the bench follows the entries of "monthly-billing"
      When a billing is ordered at the optical port
      Then it has gained one entry

    @id:holley-billing-button @req:HOLLEY-5.2.6-f @needs:stimulus=billing-button @catches:billing-button-acts-at-once
    @catches:billing-button-needs-10-s
    Scenario: The button bills when it is held for 3 s
      Given the bench follows the entries of "monthly-billing"
      When the billing button is held for 1 s
      Then it has gained no entry
      When the billing button is held for 4 s
      Then it has gained one entry

    @id:holley-billing-new-calendar @req:HOLLEY-5.2.6-m @needs:object-codes=calendar,tariff-scripts
    @needs:script-codes=t2 @catches:new-calendar-does-not-bill
    Scenario: The activation of a calendar bills
      Given the passive calendar has been given tariff 2 alone
      And the bench follows the entries of "monthly-billing"
      When the head end activates the passive calendar
      Then it has gained one entry

    @id:holley-monthly-depth @req:HOLLEY-5.2.6-a @req:HOLLEY-5.2.6-b @needs:object-codes=billing-scripts
    @needs:script-codes=billing @catches:full-buffers-take-no-more @catches:last-entry-number-ignored
    @catches:range-gives-whole-buffer
    Scenario: The last 14 billings are kept, and can be read in parts
      Given the bench follows the entries of "monthly-billing"
      When the head end orders 15 billings
      Then it ends with the entries of the last 14 of them, in order
      And read by entry and by range, "monthly-billing" gives just the entries asked for

  @req:HOLLEY-5.2.6-g @needs:object-codes=monthly-billing @needs:object-codes=billing-scripts,billing-lock-out
  @needs:script-codes=billing @changes:settings @changes:data
  Rule: A billing locks the next one out

    Background:
      Given the setting "billing-lock-out" is 0 s
      And the bench follows the entries of "monthly-billing"
      And the head end has ordered a billing
      And it has gained one entry
      And the entries so far are old
      And the setting "billing-lock-out" is 300 s
      # A meter may have started its timer with the old length, so one billing is made under the new one.
      And 310 s have passed on the clock
      And the head end has ordered a billing
      And it has gained one entry
      And the entries so far are old

    @id:holley-lock-out @catches:no-billing-lock-out @catches:refused-billing-extends-lock-out
    Scenario: The lock-out lasts as long as it is programmed
      When the head end orders another 280 s after that billing
      And less than 300 s have passed since that billing
      Then it has gained no entry
      When the head end orders another 310 s after that billing
      Then it has gained one entry

    @id:holley-lock-out-button @needs:stimulus=billing-button @catches:no-billing-lock-out
    Scenario: It holds for the button too
      When the billing button is held for 4 s
      And less than 300 s have passed since that billing
      Then it has gained no entry

    @id:holley-lock-out-power-cut @needs:stimulus=mains @catches:power-cut-ends-lock-out
    @catches:lock-out-stops-without-power
    Scenario: It outlasts a power cut, and runs on in one
      When the meter has been without power for 20 s
      And the head end orders another 20 s after that billing
      And less than 300 s have passed since that billing
      Then it has gained no entry
      When the meter has been without power for 290 s
      And the head end has ordered a billing
      Then it has gained one entry

  @needs:object-codes=daily-billing @changes:clock @changes:data
  Rule: Each midnight ends a day

    @id:holley-daily-billing @req:HOLLEY-5.2.6-k @req:HOLLEY-5.2.6-j @needs:stimulus=load @needs:stimulus=reactive-load
    @catches:day-ends-at-utc-midnight
    Scenario: The registers are stored at 00:00
      Given the meter carries 0 W and 0 var
      And the clock is about to reach 00:00 tomorrow
      And the bench follows the entries of "daily-billing"
      And the bench notes the registers that it captures
      When the clock has run past that time
      Then it has gained one entry
      And that entry has that time
      And that entry has the values of those registers

    @id:holley-daily-depth @req:HOLLEY-5.2.6-h @req:HOLLEY-5.2.6-i @catches:full-buffers-take-no-more
    @catches:last-entry-number-ignored @catches:range-gives-whole-buffer
    Scenario: The last 93 days are kept, and can be read in parts
      Given the bench follows the entries of "daily-billing"
      When the clock runs over 94 midnights
      Then it ends with the entries of the last 93 of them, in order
      And read by entry and by range, "daily-billing" gives just the entries asked for
