@needs:client=management,secure-general @needs:link=han @changes:supply @changes:settings
Feature: Rearming the supply breaker from the HAN port
  Reading register 0x00D2 closes a breaker that is ready for reconnection.

  Background:
    Given the access profile enables the rearm register

  @needs:connection=direct @needs:segment!=btn
  Rule: The answer tells what the rearm did

    Background:
      Given no rearm has succeeded in the last 15 s

    @id:han-rearm-success @req:EREDES-R069 @req:EREDES-R130 @req:EREDES-R131 @catches:rearm-leaves-breaker-open
    Scenario: A breaker that is ready closes
      Given the breaker is ready for reconnection
      When the HAN client asks for a rearm
      Then the answer is "success"
      And the breaker is connected

    @id:han-rearm-not-ready @req:EREDES-R069 @req:EREDES-R131 @catches:rearm-in-any-state
    Scenario Outline: A breaker that is <state> stays so
      Given the breaker is <state>
      When the HAN client asks for a rearm
      Then the answer is "invalid operation"
      And the breaker is <state>

      Examples:
        | state        |
        | disconnected |
        | connected    |

    @id:han-rearm-internal-error @req:EREDES-R131 @needs:stimulus=breaker @catches:rearm-hides-jammed-breaker
    Scenario: A breaker that cannot move gives an internal error
      Given the breaker is ready for reconnection
      And the breaker is jammed
      When the HAN client asks for a rearm
      Then the answer is "internal error"

    @id:han-rearm-control-mode @req:EREDES-R069 @catches:rearm-leaves-breaker-open
    Scenario Outline: The rearm works in control mode <mode>
      Given the breaker is ready for reconnection
      And the control mode is <mode>
      When the HAN client asks for a rearm
      Then the answer is "success"
      And the breaker is connected

      Examples: Modes that also allow a manual disconnection
        | mode |
        | 1    |
        | 2    |
        | 5    |

      @catches:rearm-needs-manual-disconnection-mode
      Examples: Modes that do not
        | mode |
        | 3    |
        | 4    |
        | 6    |

    # Mode 0 has no transitions. The text does not say which refusal it gives.
    @id:han-rearm-control-mode-0 @req:EREDES-R069 @catches:rearm-in-any-state
    Scenario: There is no rearm in control mode 0
      Given the breaker is ready for reconnection
      And the control mode is 0
      When the HAN client asks for a rearm
      Then the answer is "invalid operation" or "internal error"

    @id:han-rearm-event @req:EREDES-R070 @catches:rearm-logged-as-remote
    Scenario: A rearm is logged
      Given the breaker is ready for reconnection
      And the bench notes the meter's time
      When the HAN client asks for a rearm
      Then the answer is "success"
      And since that time the breaker log has event 29 once

    @id:han-rearm-refused-no-event @req:EREDES-R070 @catches:refused-rearm-is-logged
    Scenario: A refused rearm is not logged
      Given the breaker is disconnected
      And the bench notes the meter's time
      When the HAN client asks for a rearm
      Then since that time the breaker log does not have event 29

    @id:han-rearm-access-denied @req:EREDES-R124 @req:EREDES-R132
    @catches:rearm-ignores-access-profile @catches:denied-rearm-still-closes
    Scenario: The access profile can forbid the rearm
      Given the breaker is ready for reconnection
      And the access profile disables the rearm register
      When the HAN client asks for a rearm
      Then the answer is exception 0x81
      And the breaker is ready for reconnection

    @id:han-rearm-denied-in-range @req:EREDES-R132 @catches:han-range-checks-first-register-only
    Scenario: A range does not get round the access profile
      Given the breaker is ready for reconnection
      And the access profile enables 0x00D1
      And the access profile disables the rearm register
      When the HAN client reads 2 registers from 0x00D1
      Then the HAN port refuses with an exception, by our reading 0x81
      And the breaker is ready for reconnection

  @needs:connection=direct @needs:segment!=btn @req:EREDES-R133
  Rule: A successful rearm locks out the next one for 15 seconds

    Background:
      Given no rearm has succeeded in the last 15 s

    @id:han-rearm-locked @catches:no-rearm-lock @catches:rearm-lock-10-seconds
    Scenario: A second rearm inside the lock is refused
      Given the breaker was rearmed from the HAN port
      And the breaker is ready for reconnection
      When the HAN client asks for a rearm 13 s after the last success
      Then the answer is "operation unavailable"
      And the breaker is ready for reconnection

    @id:han-rearm-unlocked @catches:rearm-lock-20-seconds
    Scenario: A second rearm after the lock works
      Given the breaker was rearmed from the HAN port
      And the breaker is ready for reconnection
      When the HAN client asks for a rearm 16 s after the last success
      Then the answer is "success"
      And the breaker is connected

    @id:han-rearm-locked-in-any-state @catches:rearm-checks-state-before-lock
    Scenario Outline: Inside the lock the answer is the same for a breaker that is <state>
      Given the breaker was rearmed from the HAN port
      And the breaker is <state>
      When the HAN client asks for a rearm 8 s after the last success
      Then the answer is "operation unavailable"

      Examples:
        | state        |
        | connected    |
        | disconnected |

    @id:han-rearm-lock-not-extended @catches:refused-rearm-extends-lock
    Scenario: A refused read does not extend the lock
      Given the breaker was rearmed from the HAN port
      And the breaker is ready for reconnection
      And a rearm was refused 10 s after the last success
      When the HAN client asks for a rearm 16 s after the last success
      Then the answer is "success"

    @id:han-rearm-failure-starts-no-lock @catches:any-rearm-read-starts-lock
    Scenario: A read that rearms nothing starts no lock
      Given the breaker is disconnected
      And a rearm was answered with "invalid operation"
      And the breaker is ready for reconnection
      When the HAN client asks for a rearm within 15 s of that answer
      Then the answer is "success"

  @needs:connection=transformer
  Rule: A meter on current transformers has no rearm

    @id:han-rearm-absent-on-transformer @req:EREDES-R124 @req:EREDES-R130 @catches:rearm-on-transformer-meter
    Scenario: The rearm register does not exist
      When the HAN client asks for a rearm
      Then the answer is exception 0x02

  @needs:segment=btn @needs:han-edition=2020
  Rule: A BTN meter of 2020 ends at 0x00D1

    @id:han-rearm-absent-on-btn @req:HAN-5.2-f @catches:rearm-on-btn-meter
    Scenario: The rearm register does not exist on a BTN meter
      When the HAN client asks for a rearm
      Then the answer is exception 0x02
