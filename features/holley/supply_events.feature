@needs:link=dlms @needs:client=management @changes:settings @changes:data
Feature: Events of the supply and of the meter's health
  A step names an event, and the declaration gives its code.

  @id:holley-power-cut-events @req:HOLLEY-5.2.9-standard-power @needs:object-codes=standard-log @needs:stimulus=mains
  @needs:event-codes=short-power-off,short-power-on,long-power-off,long-power-on
  Scenario Outline: A power cut of <seconds> s is <kind>
    Given the bench follows "standard-log"
    When the meter has been without power for <seconds> s
    Then "standard-log" records "<kind>-power-off", "<kind>-power-on"
    And "standard-log" does not record "<other>-power-off", "<other>-power-on"

    @catches:power-cut-long-after-2-minutes
    Examples:
      | seconds | kind  | other |
      | 160     | short | long  |

    @catches:power-cut-long-after-5-minutes
    Examples:
      | seconds | kind | other |
      | 200     | long | short |

  @id:holley-battery-events @req:HOLLEY-5.2.9-standard-battery @needs:object-codes=standard-log
  @catches:starts-not-logged @catches:ends-logged-as-starts
  Scenario Outline: The standard log has the start and end of <event>
    Given the bench follows "standard-log"
    When the bench has caused "<event>"
    Then "standard-log" records "<event>"
    And "standard-log" does not record "<end>"
    When that cause has ended
    Then "standard-log" records "<event>", "<end>"

    @needs:stimulus=battery @needs:event-codes=battery-low,battery-good
    Examples:
      | event       | end          |
      | battery-low | battery-good |

  @id:holley-error-events @req:HOLLEY-5.2.9-standard-errors @needs:object-codes=standard-log
  @catches:events-have-other-codes
  Scenario Outline: The standard log has <event>
    Given the bench follows "standard-log"
    When the bench has caused "<event>"
    Then "standard-log" records "<event>"

    @needs:stimulus=internal-error @needs:event-codes=watchdog-error
    Examples:
      | event          |
      | watchdog-error |

    @needs:stimulus=internal-error @needs:event-codes=measurement-error
    Examples:
      | event             |
      | measurement-error |

    @needs:stimulus=internal-error @needs:event-codes=nv-memory-error
    Examples:
      | event           |
      | nv-memory-error |

    @needs:stimulus=internal-error @needs:event-codes=program-memory-error
    Examples:
      | event                |
      | program-memory-error |

  @id:holley-rtc-reset-event @req:HOLLEY-5.2.9-standard-rtc @needs:object-codes=standard-log
  @needs:event-codes=clock-invalid @needs:stimulus=mains @needs:stimulus=power-reserve @changes:clock
  @catches:lost-time-not-logged
  Scenario: A clock that has lost its time is logged
    Given the bench follows "standard-log"
    When a power cut has outlasted the clock's reserve
    Then "standard-log" records "clock-invalid"

  @id:holley-power-failure-events @req:HOLLEY-5.2.9-power-failure @needs:object-codes=power-failure-log
  @catches:starts-not-logged @catches:ends-logged-as-starts
  Scenario Outline: The power-failure log has the start and end of <event>
    Given the bench follows "power-failure-log"
    When the bench has caused "<event>"
    Then "power-failure-log" records "<event>"
    And "power-failure-log" does not record "<end>"
    When that cause has ended
    Then "power-failure-log" records "<event>", "<end>"

    @needs:stimulus=current-l1 @needs:stimulus=voltage-l1 @needs:event-codes=missing-voltage-l1,missing-voltage-ended-l1
    Examples:
      | event              | end                      |
      | missing-voltage-l1 | missing-voltage-ended-l1 |

    @needs:stimulus=current-l2 @needs:stimulus=voltage-l2 @needs:event-codes=missing-voltage-l2,missing-voltage-ended-l2
    Examples:
      | event              | end                      |
      | missing-voltage-l2 | missing-voltage-ended-l2 |

    @needs:stimulus=current-l3 @needs:stimulus=voltage-l3 @needs:event-codes=missing-voltage-l3,missing-voltage-ended-l3
    Examples:
      | event              | end                      |
      | missing-voltage-l3 | missing-voltage-ended-l3 |

  @id:holley-power-failure-threshold @req:HOLLEY-5.2.9-power-failure-threshold
  @needs:object-codes=power-failure-log,power-failure-threshold @needs:event-codes=missing-voltage-l2
  @needs:stimulus=voltage-l2 @needs:stimulus=current-l2 @catches:voltage-thresholds-are-built-in
  Scenario: The threshold of a power failure can be set
    Given the setting "power-failure-threshold" is 100 V
    And the bench follows "power-failure-log"
    When L2 is held at 140 V and 0 A
    And 60 s have passed on the clock
    Then "power-failure-log" does not record "missing-voltage-l2"
    When the setting "power-failure-threshold" is changed to 160 V
    Then "power-failure-log" records "missing-voltage-l2"

  @id:holley-quality-events @req:HOLLEY-5.2.9-quality @needs:object-codes=power-quality-log @catches:starts-not-logged
  @catches:ends-logged-as-starts
  Scenario Outline: The power-quality log has the start and end of <event>
    Given the bench follows "power-quality-log"
    When the bench has caused "<event>"
    Then "power-quality-log" records "<event>"
    And "power-quality-log" does not record "<end>"
    When that cause has ended
    Then "power-quality-log" records "<event>", "<end>"

    @needs:stimulus=voltage-l1 @needs:object-codes=sag-threshold,sag-delay
    @needs:event-codes=undervoltage-l1,undervoltage-ended-l1
    Examples:
      | event           | end                   |
      | undervoltage-l1 | undervoltage-ended-l1 |

    @needs:stimulus=voltage-l2 @needs:object-codes=sag-threshold,sag-delay
    @needs:event-codes=undervoltage-l2,undervoltage-ended-l2
    Examples:
      | event           | end                   |
      | undervoltage-l2 | undervoltage-ended-l2 |

    @needs:stimulus=voltage-l3 @needs:object-codes=sag-threshold,sag-delay
    @needs:event-codes=undervoltage-l3,undervoltage-ended-l3
    Examples:
      | event           | end                   |
      | undervoltage-l3 | undervoltage-ended-l3 |

    @needs:stimulus=voltage-l1 @needs:object-codes=swell-threshold,swell-delay
    @needs:event-codes=overvoltage-l1,overvoltage-ended-l1
    Examples:
      | event          | end                  |
      | overvoltage-l1 | overvoltage-ended-l1 |

    @needs:stimulus=voltage-l2 @needs:object-codes=swell-threshold,swell-delay
    @needs:event-codes=overvoltage-l2,overvoltage-ended-l2
    Examples:
      | event          | end                  |
      | overvoltage-l2 | overvoltage-ended-l2 |

    @needs:stimulus=voltage-l3 @needs:object-codes=swell-threshold,swell-delay
    @needs:event-codes=overvoltage-l3,overvoltage-ended-l3
    Examples:
      | event          | end                  |
      | overvoltage-l3 | overvoltage-ended-l3 |

  @id:holley-quality-parameters @req:HOLLEY-5.2.9-quality-parameters
  @needs:object-codes=quality-event-duration,quality-event-voltage
  @needs:object-codes=sag-count-l1,sag-count-l2,sag-count-l3
  @needs:object-codes=swell-count-l1,swell-count-l2,swell-count-l3 @catches:excursions-counted-for-next-phase
  @catches:excursion-duration-in-tenths
  Scenario Outline: A <kind> on L<phase> is counted and measured, once it has lasted
    Given the tamper filter is clear, if the declaration names it
    And the setting "<kind>-threshold" is <threshold> V
    And the setting "<kind>-delay" is 20 s
    And the bench notes the counts of sags and swells
    When L<phase> is at <volts> V for 10 s
    And L<phase> is at <volts> V for 60 s
    Then of those counts, "<kind>-count-l<phase>" alone has risen by 1
    And the power quality event had <volts> V and lasted 37 to 85 s

    @needs:object-codes=sag-threshold,sag-delay @needs:stimulus=voltage-l1
    Examples:
      | kind | phase | threshold | volts |
      | sag  | 1     | 200       | 190   |

    @needs:object-codes=sag-threshold,sag-delay @needs:stimulus=voltage-l2
    Examples:
      | kind | phase | threshold | volts |
      | sag  | 2     | 200       | 190   |

    @needs:object-codes=sag-threshold,sag-delay @needs:stimulus=voltage-l3
    Examples:
      | kind | phase | threshold | volts |
      | sag  | 3     | 200       | 190   |

    @needs:object-codes=swell-threshold,swell-delay @needs:stimulus=voltage-l1
    Examples:
      | kind  | phase | threshold | volts |
      | swell | 1     | 250       | 260   |

    @needs:object-codes=swell-threshold,swell-delay @needs:stimulus=voltage-l2
    Examples:
      | kind  | phase | threshold | volts |
      | swell | 2     | 250       | 260   |

    @needs:object-codes=swell-threshold,swell-delay @needs:stimulus=voltage-l3
    Examples:
      | kind  | phase | threshold | volts |
      | swell | 3     | 250       | 260   |

  # The manual gives it no default, so another than the rated one only warns.
  @id:holley-reference-voltage @req:HOLLEY-5.2.9-quality-parameters @needs:object-codes=nominal-voltage
  @needs:factory-settings @catches:reference-voltage-is-400
  Scenario: The reference voltage lies in the operating range
    Then the setting "nominal-voltage" lies between 184 and 276 V, and should be 230 V
