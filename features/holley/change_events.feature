@needs:link=dlms @needs:client=management @changes:settings @changes:data
Feature: Events for what a client changes

  @id:holley-configuration-events @req:HOLLEY-5.2.9-configuration @needs:object-codes=configuration-log
  @catches:events-have-other-codes
  Scenario Outline: The configuration log has <event>
    Given the bench follows "configuration-log"
    When the bench has caused "<event>"
    Then "configuration-log" records "<event>"

    @needs:object-codes=scroll-list @needs:event-codes=scroll-list-changed
    Examples:
      | event               |
      | scroll-list-changed |

    @needs:object-codes=button-list @needs:event-codes=button-list-changed
    Examples:
      | event               |
      | button-list-changed |

    @needs:object-codes=scroll-time @needs:event-codes=scroll-time-changed
    Examples:
      | event               |
      | scroll-time-changed |

    @needs:object-codes=button-display-time @needs:event-codes=button-display-time-changed
    Examples:
      | event                       |
      | button-display-time-changed |

    @needs:object-codes=demand-period @needs:event-codes=demand-period-changed
    Examples:
      | event                 |
      | demand-period-changed |

    @needs:object-codes=energy-profile @needs:event-codes=capture-period-changed
    Examples:
      | event                  |
      | capture-period-changed |

    @needs:object-codes=swell-threshold @needs:event-codes=swell-threshold-changed
    Examples:
      | event                   |
      | swell-threshold-changed |

    @needs:object-codes=sag-threshold @needs:event-codes=sag-threshold-changed
    Examples:
      | event                 |
      | sag-threshold-changed |

    @needs:object-codes=missing-voltage-threshold @needs:event-codes=missing-voltage-threshold-changed
    Examples:
      | event                             |
      | missing-voltage-threshold-changed |

    @needs:object-codes=power-limit @needs:event-codes=power-limit-changed
    Examples:
      | event               |
      | power-limit-changed |

    @needs:object-codes=high-voltage-threshold @needs:event-codes=high-voltage-threshold-changed
    Examples:
      | event                          |
      | high-voltage-threshold-changed |

    @needs:object-codes=energy-profile @needs:event-codes=profile-columns-changed
    Examples:
      | event                   |
      | profile-columns-changed |

    @needs:object-codes=power-limit-delay @needs:event-codes=power-limit-delay-changed
    Examples:
      | event                     |
      | power-limit-delay-changed |

    @needs:object-codes=high-voltage-delay @needs:event-codes=high-voltage-delay-changed
    Examples:
      | event                      |
      | high-voltage-delay-changed |

    @needs:object-codes=billing-lock-out @needs:event-codes=billing-lock-out-changed
    Examples:
      | event                    |
      | billing-lock-out-changed |

  @id:holley-tariff-events @req:HOLLEY-5.2.9-tariff @needs:object-codes=tariff-log @catches:events-have-other-codes
  Scenario Outline: The tariff log has <event>
    Given the bench follows "tariff-log"
    When the bench has caused "<event>"
    Then "tariff-log" records "<event>"

    @needs:object-codes=billing-scheduler @needs:event-codes=billing-date-changed
    Examples:
      | event                |
      | billing-date-changed |

    @needs:object-codes=calendar,tariff-scripts @needs:script-codes=t1 @needs:event-codes=seasons-changed
    Examples:
      | event           |
      | seasons-changed |

    @needs:object-codes=calendar,tariff-scripts @needs:script-codes=t1 @needs:event-codes=weeks-changed
    Examples:
      | event         |
      | weeks-changed |

    @needs:object-codes=calendar,tariff-scripts @needs:script-codes=t1 @needs:event-codes=days-changed
    Examples:
      | event        |
      | days-changed |

    @needs:object-codes=calendar,tariff-scripts @needs:script-codes=t1 @needs:event-codes=calendar-activated
    Examples:
      | event              |
      | calendar-activated |

    @needs:object-codes=calendar @needs:event-codes=activation-time-changed
    Examples:
      | event                   |
      | activation-time-changed |

  @id:holley-clock-events @req:HOLLEY-5.2.9-clock @needs:object-codes=clock-log @catches:events-have-other-codes
  Scenario Outline: The clock log has <event>
    Given the bench follows "clock-log"
    When the bench has caused "<event>"
    Then "clock-log" records "<event>"

    @changes:clock @needs:event-codes=clock-set
    Examples:
      | event     |
      | clock-set |

    @changes:clock @needs:object-codes=clock-shift-limit @needs:event-codes=clock-adjusted-new
    Examples:
      | event              |
      | clock-adjusted-new |

  @id:holley-small-synchronization @req:HOLLEY-5.2.9-clock @needs:object-codes=clock-log,clock-shift-limit
  @needs:event-codes=clock-adjusted-new @changes:clock @catches:every-step-logged
  Scenario: A step under the threshold is not logged as one over it
    Given the setting "clock-shift-limit" is 30 s
    And the bench follows "clock-log"
    When the clock has been put forward by 15 s
    Then "clock-log" does not record "clock-adjusted-new"

  @id:holley-firmware-event @req:HOLLEY-5.2.9-firmware @needs:object-codes=firmware-log @catches:events-have-other-codes
  Scenario Outline: The firmware log has <event>
    Given the bench follows "firmware-log"
    When the bench has caused "<event>"
    Then "firmware-log" records "<event>"

    @needs:firmware-image @needs:object-codes=image-transfer,firmware-version @changes:firmware
    @needs:event-codes=firmware-activated
    Examples:
      | event              |
      | firmware-activated |
