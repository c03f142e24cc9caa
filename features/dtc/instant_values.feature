@needs:meters=1 @needs:client=management
Feature: S01, S21 and S26, the instant values
  The bench reads the meter before and after the concentrator does, so the load has to be steady meanwhile.

  @id:dtc-s01-values @req:DTC-8.1.1-a @req:DTC-15.2-units @catches:reports-ignore-scaler @catches:import-and-export-swapped
  @catches:reports-drop-decimals
  Scenario: S01 has the meter's instant values
    When the head end reads S01 from the meter
    Then that report has the meter's values
    And that report is dated by the meter's clock

  @id:dtc-s21-values @req:DTC-8.1.2-a @req:DTC-15.2-units @catches:reports-ignore-scaler @catches:phases-2-and-3-swapped
  @catches:energy-reported-in-wh
  Scenario: S21 has the values of each phase, and the energies
    When the head end reads S21 from the meter
    Then that report has the meter's values
    And that report is dated by the meter's clock

  @id:dtc-instant-time @changes:clock @catches:report-dated-by-concentrator
  Scenario Outline: <report> has the meter's time, and not the concentrator's
    Given the meter's clock is 10 min slow
    When the head end reads <report> from the meter
    Then that report is dated by the meter's clock

    @req:DTC-8.1.1-a
    Examples:
      | report |
      | S01    |

    @req:DTC-8.1.2-a
    Examples:
      | report |
      | S21    |

  @id:dtc-s01-switch-states @req:DTC-8.1.1-a @changes:supply @changes:settings @catches:previous-state-is-present-state
  Scenario: S01 tells the breaker's present state from its previous one
    Given the control mode is 2
    And the breaker is connected
    And the breaker is disconnected
    When the head end reads S01 from the meter
    Then that report has Eacti "0"
    And that report has Eanti "1"

  @id:dtc-s01-phase-presence @req:DTC-8.1.1-e @needs:stimulus=voltage-l2 @catches:all-phases-always-present
  Scenario: PP shows a missing phase as 0
    Given the meter has no voltage on L2
    When the head end reads S01 from the meter
    Then that report has PP "1,0,3"

  # A meter behind the tap is not on the power line, where its phase could be detected.
  @id:dtc-s01-unknown-phase @req:DTC-8.1.1-d @needs:tap @catches:undetected-phase-reported-as-1
  Scenario: Fc does not name a phase that was not detected
    When the head end reads S01 from the meter
    Then that report has Fc "5" or ""

  @id:dtc-instant-missing-value @needs:tap @catches:report-fails-on-refused-value @catches:refused-value-reported-as-0
  Scenario Outline: A value that the meter refuses is empty in <report>
    Given the meter answers object unavailable for L1i of <report>
    When the head end reads <report> from the meter
    Then that report has L1i with no value
    And that report has the meter's values

    @req:DTC-8.1.1-b
    Examples:
      | report |
      | S01    |

    @req:DTC-8.1.2-b
    Examples:
      | report |
      | S21    |

  @id:dtc-instant-no-retries @needs:meters=2 @needs:tap @needs:stimulus=plc-link @changes:settings
  @catches:s27-retries-when-synchronous
  Scenario Outline: A meter that does not answer is not tried again for <report>
    Given the concentrator has these parameters
      | RetryDisconMeter  | 2  |
      | TimeRetryInterval | 60 |
    And meter 2 is out of reach
    When the head end reads <report> from all its meters at once
    Then meter 2 was not tried again after 60 s
    And the answer has values for meter 1, and an error for meter 2

    @req:DTC-8.1.1-c
    Examples:
      | report |
      | S01    |

    @req:DTC-8.1.2-c
    Examples:
      | report |
      | S21    |

  @id:dtc-s21-single-phase @req:DTC-8.1.2-d @needs:single-phase-meters=1 @catches:every-meter-taken-as-polyphase
  Scenario: The S21 of a single-phase meter has nothing of phases 2 and 3
    When the head end reads S21 from the meter
    Then that report has none of L2v, L2i, Pimp2, Pexp2, PF2, Ca2, L3v, L3i, Pimp3, Pexp3, PF3, Ca3
    And that report has the meter's values

  @id:dtc-s26 @req:DTC-8.1.4 @changes:settings @catches:s26-ignores-its-parameter
  Scenario Outline: S26 has the values <content>
    Given the concentrator's S26Content is "<content>"
    When the head end reads S26 from the meter
    Then that report has the meter's values for <content>, and no others
    And that report is dated by the meter's clock
    And that report was uploaded and announced, and both statuses are 0

    Examples:
      | content                      |
      | Pexp:AIa:L1v                 |
      | L1i:L2v:L2i:L3v:L3i:I3:Pimp  |
      | PF:Ca:PP:Eacti:Eanti:AEa:R1a |
      | R2a:R3a:R4a                  |
