@needs:meters=1 @needs:client=management
Feature: Reports of a meter's parameters and counters
  Each field is compared with the attribute that its table names.

  @id:dtc-reading @catches:reported-numbers-off-by-one
  Scenario Outline: <report> has what the meter holds
    When the head end reads <report> from the meter
    Then that report has the meter's values
    And that report was uploaded and announced, and both statuses are 0

    @req:DTC-8.2-a @req:DTC-15.1-a @catches:octets-reported-as-text @catches:reports-ignore-scaler
    Examples:
      | report |
      | S06    |

    @req:DTC-8.5
    Examples:
      | report |
      | S07    |

    @req:DTC-8.6
    Examples:
      | report |
      | S08    |

    @req:DTC-9.12-a
    Examples:
      | report |
      | S34    |

    @req:DTC-9.13-a
    Examples:
      | report |
      | S35    |

    @req:DTC-9.17-b
    Examples:
      | report |
      | P12    |

  @id:dtc-reading-distinct @needs:tap @catches:neighbouring-fields-swapped
  Scenario Outline: <report> keeps apart values that are alike in a meter at rest
    Given the meter shows another value for each count and mask of <report>
    When the head end reads <report> from the meter
    Then that report has the meter's values

    @req:DTC-8.2-a
    Examples:
      | report |
      | S06    |

    @req:DTC-8.3-a
    Examples:
      | report |
      | S9B    |

    @req:DTC-8.5 @catches:power-failures-of-any-phase
    Examples:
      | report |
      | S07    |

    @req:DTC-8.6 @catches:sag-durations-in-seconds @catches:power-failures-of-any-phase
    Examples:
      | report |
      | S08    |

    @req:DTC-9.13-a
    Examples:
      | report |
      | S35    |

    @req:DTC-9.17-b
    Examples:
      | report |
      | P12    |

    @req:DTC-9.18-a
    Examples:
      | report |
      | P13    |

  # The tables of S33, S34 and S35 have no Fh.
  @id:dtc-reading-time @req:DTC-6.6-readings @changes:clock @catches:report-dated-by-concentrator
  Scenario Outline: <report> has the meter's time, and not the concentrator's
    Given the meter's clock is 10 min slow
    When the head end reads <report> from the meter
    Then that report is dated by the meter's clock

    Examples:
      | report |
      | S06    |
      | S07    |
      | S08    |
      | S23    |
      | S26    |
      | S9B    |
      | P12    |
      | P13    |

    @needs:lighting-meters=1
    Examples:
      | report |
      | S43    |
      | S44    |

  @id:dtc-s9b @req:DTC-8.3-a @catches:masks-swapped
  Scenario: S9B has both masks of each log
    When the head end reads S9B from the meter
    Then that report has the meter's values
    And that report was uploaded and announced, and both statuses are 0

  @id:dtc-p13 @req:DTC-9.18-a @catches:neighbouring-fields-swapped
  Scenario: P13 has the meter's counters
    When the head end reads P13 from the meter
    Then that report has the meter's values
    And that report is dated by the meter's clock
    And that report was uploaded and announced, and both statuses are 0

  @id:dtc-s07-single-phase @req:DTC-8.5 @needs:single-phase-meters=1 @needs:tap @catches:every-meter-taken-as-polyphase
  Scenario: A single-phase meter has its power failures in other objects
    Given the meter shows another value for each count and mask of S07
    When the head end reads S07 from the meter
    Then that report has the meter's values

  @id:dtc-s34-single-phase @req:DTC-9.12-d @needs:single-phase-meters=1 @needs:tap @catches:every-meter-taken-as-polyphase
  Scenario: A single-phase meter is not asked for its limit by phase
    When the head end reads S34 from the meter
    Then that report has ICPctrThresh with no value
    And the meter was not asked for ICPctrThresh

  @needs:tap
  Rule: What the meter does not give is empty, and is no error

    @id:dtc-reading-refused @changes:settings @catches:report-fails-on-refused-value @catches:refused-value-asked-again
    Scenario Outline: <report> when the meter answers <result> for <fields>
      Given the concentrator has these parameters
        | RetryDisconMeter  | 1  |
        | TimeRetryInterval | 10 |
      And the meter answers <result> for <fields> of <report>
      When the head end reads <report> from the meter
      Then that report has <fields> with no value
      And that report has the meter's values
      And the meter was asked once for <fields>
      And that report was uploaded and announced, and both statuses are 0

      @req:DTC-8.2-b
      Examples:
        | report | result             | fields |
        | S06    | read write denied  | Usag   |
        | S06    | object unavailable | CPE    |
        | S06    | hardware fault     | HanSpd |

    @id:dtc-s34-older-meter @req:DTC-9.12-c @catches:report-fails-on-refused-value @catches:refused-value-reported-as-0
    Scenario: S34 of a meter without the newer settings
      Given the meter answers object undefined for ICPctrThresh, ICPExpCtrl of S34
      When the head end reads S34 from the meter
      Then that report has ICPctrThresh, ICPExpCtrl with no value
      And that report was uploaded and announced, and both statuses are 0

    @id:dtc-s9b-missing-filter @req:DTC-8.3-b @catches:report-fails-on-refused-value
    Scenario: S9B of a meter without one of the filters
      Given the meter answers object undefined for EventLogMask50 of S9B
      When the head end reads S9B from the meter
      Then that report has EventLogMask50, SponEventMask50 with no value
      And that report has the meter's values

    @id:dtc-s06-remote-mode @req:DTC-8.2-e @catches:report-fails-on-unexpected-type
    Scenario: S06 of a meter that keeps text in the object of RemOpMode
      Given the meter shows the text "REGISTER6" for RemOpMode of S06
      When the head end reads S06 from the meter
      Then that report has RemOpMode with no value
      And that report has the meter's values, apart from RemOpMode

    @id:dtc-s06-han-speed @req:DTC-8.2-d @changes:settings @catches:han-speed-silence-fails-report
    Scenario: S06 of a meter that is silent when it is asked for HanSpd
      Given the concentrator has these parameters
        | RetryDisconMeter  | 1  |
        | TimeRetryInterval | 10 |
      And the meter does not answer the request for HanSpd of S06
      When the head end reads S06 from the meter
      Then that report has HanSpd with no value
      And the meter was asked once for HanSpd
      And that report was uploaded and announced, and both statuses are 0

    @id:dtc-s06-retry @req:DTC-8.2-c @changes:settings @catches:silence-reported-as-empty-value
    Scenario: A value that is lost with the link is asked for again
      Given the concentrator has these parameters
        | RetryDisconMeter  | 1  |
        | TimeRetryInterval | 10 |
      And the link to the meter breaks once, at the request for Vr of S06
      When the head end reads S06 from the meter
      Then that report has the meter's values
      And that report was uploaded and announced, and both statuses are 0
