@needs:link=dlms @needs:client=management @changes:settings @changes:data
Feature: The communication log
  A modem is made to fail while the meter starts, and the log is read once the meter is back.

  @id:holley-access-events @req:HOLLEY-5.2.9-access @needs:object-codes=communication-log
  @catches:events-have-other-codes
  Scenario Outline: The communication log has <event>
    Given the bench follows "communication-log"
    When the bench has caused "<event>"
    Then "communication-log" records "<event>"

    @needs:event-codes=authentication-failure
    Examples:
      | event                  |
      | authentication-failure |

    @needs:stimulus=module @needs:event-codes=module-replaced
    Examples:
      | event           |
      | module-replaced |

    @needs:spare-key @changes:keys @needs:event-codes=management-authentication-key-changed
    Examples:
      | event                                 |
      | management-authentication-key-changed |

    @needs:spare-key @changes:keys @needs:event-codes=management-encryption-key-changed
    Examples:
      | event                             |
      | management-encryption-key-changed |

    @needs:spare-key @changes:keys @needs:client=reading @needs:object-codes=reading-security-setup
    @needs:event-codes=reading-authentication-key-changed
    Examples:
      | event                              |
      | reading-authentication-key-changed |

    @needs:spare-key @changes:keys @needs:client=reading @needs:object-codes=reading-security-setup
    @needs:event-codes=reading-encryption-key-changed
    Examples:
      | event                          |
      | reading-encryption-key-changed |

  @id:holley-modem-events @req:HOLLEY-5.2.9-modem @needs:object-codes=communication-log @needs:stimulus=mains
  @needs:client=public @catches:modem-failures-not-logged
  Scenario Outline: A start with the <stimulus> <state> is logged
    Given the bench follows "communication-log"
    When the meter starts with the <stimulus> <state>, and then as usual
    Then "communication-log" records "<event>"

    @needs:stimulus=modem @needs:event-codes=modem-initialization-failure
    Examples:
      | stimulus | state  | event                        |
      | modem    | silent | modem-initialization-failure |

    @needs:stimulus=sim-card @needs:event-codes=sim-failure
    Examples:
      | stimulus | state   | event       |
      | sim-card | removed | sim-failure |

    @needs:stimulus=mobile-network @needs:event-codes=gsm-registration-failure
    Examples:
      | stimulus       | state  | event                    |
      | mobile-network | absent | gsm-registration-failure |

    @needs:stimulus=mobile-network @needs:event-codes=gprs-registration-failure
    Examples:
      | stimulus       | state        | event                     |
      | mobile-network | without-gprs | gprs-registration-failure |

    @needs:stimulus=mobile-network @needs:event-codes=signal-quality-low
    Examples:
      | stimulus       | state | event              |
      | mobile-network | weak  | signal-quality-low |

  @id:holley-sim-event @req:HOLLEY-5.2.9-modem @needs:object-codes=communication-log @needs:stimulus=mains
  @needs:stimulus=sim-card @needs:event-codes=sim-ok @needs:client=public @catches:modem-successes-not-logged
  Scenario: A SIM card that is found again is logged
    Given the bench follows "communication-log"
    When the meter starts with the sim-card removed, and then as usual
    Then "communication-log" records "sim-ok"

  @id:holley-modem-reset-events @req:HOLLEY-5.2.9-modem @needs:object-codes=communication-log @needs:stimulus=modem
  @needs:client=public @needs:event-codes=modem-software-reset,pdp-context-destroyed,pdp-context-established
  @catches:modem-successes-not-logged
  Scenario: A reset of the modem is logged, with the end and the start of its PDP context
    Given the bench follows "communication-log"
    When the vendor's test port puts the modem through software-reset
    Then "communication-log" records "modem-software-reset"
    And "communication-log" records "pdp-context-destroyed", "pdp-context-established"

  @id:holley-modem-setting-events @req:HOLLEY-5.2.9-modem @needs:object-codes=communication-log
  @catches:events-have-other-codes
  Scenario Outline: The communication log has <event> after a start with a wrong setting
    Given the bench follows "communication-log"
    When the bench has caused "<event>"
    Then "communication-log" records "<event>"

    @needs:object-codes=gprs-setup @needs:stimulus=mains @needs:local-link @needs:client=public
    @needs:event-codes=pdp-context-failure
    Examples:
      | event               |
      | pdp-context-failure |

    @needs:object-codes=modem-configuration @needs:stimulus=mains @needs:local-link @needs:client=public
    @needs:event-codes=modem-user-initialization-failure
    Examples:
      | event                             |
      | modem-user-initialization-failure |
