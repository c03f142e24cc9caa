@needs:client=management,secure-general
Feature: The case and the neutral current
  The codes of these events and the bits of their alarms are in DEF-C44-507/N, which is not public.
  So an event is any new entry of the fraud log, and an alarm any new bit of the alarm register.

  @req:EREDES-R050 @needs:stimulus=meter-cover @changes:settings @changes:data
  Rule: Opening and closing the sealed case are logged

    Background:
      Given the fraud log records every event
      And no alarm is set or filtered

    @id:eredes-case-opened @catches:case-closing-not-logged @catches:fraud-raises-no-alarm
    Scenario: With mains
      When the sealed case is opened and closed again
      Then the fraud log has two new events, with different codes
      And the alarm register is not empty

    @id:eredes-case-opened-without-mains @needs:stimulus=mains @catches:case-unwatched-without-mains
    Scenario: Without mains
      When the sealed case is opened and closed again during a power cut
      Then the fraud log has two new events, with different codes
      And the alarm register is not empty

  @needs:connection=direct @changes:settings
  @needs:stimulus=current-l1 @needs:stimulus=current-l2 @needs:stimulus=current-l3 @needs:stimulus=neutral-current
  Rule: The neutral current is compared with the vector sum of the phases

    Background:
      Given the fraud log records every event
      And power control does not cut the supply

    @id:eredes-neutral-detected @req:EREDES-R051-a @changes:data
    @catches:neutral-end-not-logged @catches:fraud-raises-no-alarm
    Scenario: The start and the end of a difference are logged
      Given the neutral check has a limit of 10 %, a time of 60 s and a least current of 2 A
      And no alarm is set or filtered
      When the phases carry 20, 0 and 0 A and the neutral 10 A for 75 s
      Then the fraud log has one new event
      And the alarm register is not empty
      When the phases carry 20, 0 and 0 A and the neutral 20 A for 75 s
      Then the fraud log has two new events, with different codes

    @id:eredes-neutral-balanced @req:EREDES-R051-a @catches:neutral-against-plain-sum
    Scenario: Balanced phases need no neutral current
      Given the neutral check has a limit of 10 %, a time of 60 s and a least current of 2 A
      When the phases carry 20, 20 and 20 A and the neutral 0 A for 75 s
      Then the fraud log has no new event

    @id:eredes-neutral-limit @req:EREDES-R051-b @req:EREDES-R100
    Scenario Outline: With a limit of <limit> %, <neutral> A against 20 A gives <events>
      Given the neutral check has a limit of <limit> %, a time of 60 s and a least current of 2 A
      When the phases carry 20, 0 and 0 A and the neutral <neutral> A for 75 s
      Then the fraud log has <events>

      @catches:neutral-limit-fixed-at-20
      Examples:
        | limit | neutral | events        |
        | 10    | 17      | one new event |
        | 10    | 23      | one new event |
        | 40    | 15      | no new event  |

      @catches:neutral-limit-misscaled
      Examples:
        | limit | neutral | events       |
        | 10    | 19      | no new event |

    @id:eredes-neutral-time @req:EREDES-R051-c @req:EREDES-R101
    Scenario Outline: With a time of <time> s, a difference for <seconds> s gives <events>
      Given the neutral check has a limit of 10 %, a time of <time> s and a least current of 2 A
      When the phases carry 20, 0 and 0 A and the neutral 10 A for <seconds> s
      And the phases carry 20, 0 and 0 A and the neutral 20 A for 150 s
      Then the fraud log has <events>

      @catches:neutral-judged-at-once
      Examples:
        | time | seconds | events       |
        | 60   | 45      | no new event |
        | 120  | 100     | no new event |

      @catches:neutral-end-not-logged
      Examples:
        | time | seconds | events         |
        | 120  | 135     | two new events |

    @id:eredes-neutral-least-current @req:EREDES-R051-c @req:EREDES-R102 @catches:neutral-checked-at-any-current
    Scenario: Below the least current nothing is compared
      Given the neutral check has a limit of 10 %, a time of 60 s and a least current of 10 A
      When the phases carry 8, 0 and 0 A and the neutral 2 A for 75 s
      Then the fraud log has no new event
      When the phases carry 12, 0 and 0 A and the neutral 2 A for 75 s
      Then the fraud log has one new event

    @id:eredes-neutral-values @req:EREDES-R103 @req:EREDES-R120 @catches:neutral-against-plain-sum
    Scenario: The meter shows the neutral and the differential current
      When the phases carry 20, 10 and 10 A and the neutral 4 A for 10 s
      Then the meter shows a neutral current of 4 A, within 1 A
      And the meter shows a differential current of 6 A, within 1 A

  @needs:connection=direct
  Rule: The parameters of the neutral check are guarded

    @id:eredes-neutral-default-time @req:EREDES-R051-c @needs:factory-settings @catches:test-values-left-as-defaults
    Scenario: As delivered, the currents are compared for 60 s or more
      Then the time of the neutral check is at least 60 s

    @id:eredes-neutral-parameter-event @req:EREDES-R051-d @changes:settings @catches:neutral-settings-not-logged
    Scenario Outline: A change of the <parameter> is logged
      Given the configuration log records every event
      And the standard log records every event
      When the client changes the <parameter> of the neutral check
      Then one of those logs has a new event

      Examples:
        | parameter     |
        | limit         |
        | time          |
        | least current |
