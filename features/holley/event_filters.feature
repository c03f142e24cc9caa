@needs:link=dlms @needs:client=management @changes:settings @changes:data @needs:push-listener
@needs:object-codes=event-push @needs:filter-codes=log,push,first
Feature: Event filters and the push

  @id:holley-event-filter @req:HOLLEY-5.2.9-d @req:HOLLEY-5.2.9-e @catches:log-mask-ignored @catches:push-mask-ignored
  @catches:only-logged-events-pushed
  Scenario Outline: The filter of the <log> decides on logging and pushing apart
    Given the meter pushes its events to the bench
    And the bench follows "<log>"
    And the filter lets "<event>" be logged only
    When the bench has caused "<event>"
    Then "<log>" records "<event>"
    And no data notification reaches the bench
    When that cause has ended
    And 60 s have passed on the clock
    And the filter lets "<event>" be pushed only
    And the bench has caused "<event>"
    Then a data notification reaches the bench
    And "<log>" does not record "<event>"

    @needs:object-codes=standard-log,standard-filter @needs:event-codes=battery-low @needs:stimulus=battery
    Examples:
      | log          | event       |
      | standard-log | battery-low |

    @needs:object-codes=fraud-log,fraud-filter @needs:event-codes=terminal-cover-opened @needs:stimulus=terminal-cover
    Examples:
      | log       | event                 |
      | fraud-log | terminal-cover-opened |

    @needs:object-codes=relay-log,relay-filter @needs:event-codes=remote-disconnection @needs:object-codes=relay
    @changes:supply
    Examples:
      | log       | event                |
      | relay-log | remote-disconnection |

    @needs:object-codes=firmware-log,firmware-filter @needs:event-codes=firmware-activated @needs:firmware-image
    @needs:object-codes=image-transfer,firmware-version @changes:firmware
    Examples:
      | log          | event              |
      | firmware-log | firmware-activated |

    @needs:object-codes=power-failure-log,power-failure-filter @needs:event-codes=missing-voltage-l3
    @needs:stimulus=current-l3 @needs:stimulus=voltage-l3
    Examples:
      | log               | event              |
      | power-failure-log | missing-voltage-l3 |

    @needs:object-codes=communication-log,communication-filter @needs:event-codes=module-replaced @needs:stimulus=module
    Examples:
      | log               | event           |
      | communication-log | module-replaced |

    @needs:object-codes=clock-log,clock-filter @needs:event-codes=clock-set @changes:clock
    Examples:
      | log       | event     |
      | clock-log | clock-set |

    @needs:object-codes=tariff-log,tariff-filter @needs:event-codes=billing-date-changed
    @needs:object-codes=billing-scheduler
    Examples:
      | log        | event                |
      | tariff-log | billing-date-changed |

    @needs:object-codes=configuration-log,configuration-filter @needs:event-codes=scroll-time-changed
    @needs:object-codes=scroll-time
    Examples:
      | log               | event               |
      | configuration-log | scroll-time-changed |

    @needs:object-codes=power-quality-log,power-quality-filter @needs:event-codes=undervoltage-l1
    @needs:stimulus=voltage-l1 @needs:object-codes=sag-threshold,sag-delay
    Examples:
      | log               | event           |
      | power-quality-log | undervoltage-l1 |
