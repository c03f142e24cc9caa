@needs:client=management
Feature: Data security
  "remote" is the built-in port at which the lab's link ends. A modem on the USB port counts as 3GPP.

  @id:energa-password-change @req:ENERGA-security-password-change @changes:keys @changes:data @changes:settings
  @catches:energa-new-password-not-used @catches:energa-event-codes-one-up
  Scenario Outline: The <client> password is changed
    Given the masks of the standard log record all and report nothing
    When the <writer> client gives the <client> client another password
    Then the <client> client gets in with the new password alone
    And the standard log gains event <event>

    @needs:client=reading @req:ENERGA-events-standard-32
    Examples:
      | client  | writer     | event |
      | reading | management | 32    |

    @req:ENERGA-events-standard-33
    Examples:
      | client     | writer     | event |
      | management | management | 33    |

    @needs:client=firmware @req:ENERGA-events-standard-34
    Examples:
      | client   | writer   | event |
      | firmware | firmware | 34    |

  @id:energa-han-password-change @req:ENERGA-security-password-change @needs:client=han @needs:usb-link @changes:network @changes:keys @changes:data
  @catches:energa-new-password-not-used
  Scenario: The HAN client changes its own password
    Given the HAN client is on the USB port
    When the han client gives the han client another password
    Then the han client gets in with the new password alone

  @id:energa-logins-counted @req:ENERGA-security-logins @needs:client=public @changes:data
  @catches:energa-logins-counted-on-every-port @catches:energa-failures-count-as-logins
  Scenario Outline: Logins and failed logins are counted on the <port> port
    Given the <port> port is in use
    And the bench notes the login counters
    When a client logs in 3 times on the <port> port
    Then the logins of the <port> port have risen by 3, and no others
    Given the bench notes the login counters
    When a client logs in 2 times on the <port> port with a wrong password
    Then the failed logins of the <port> port have risen by 2, and no others

    Examples:
      | port   |
      | remote |

    @needs:modem-link @changes:network
    Examples:
      | port  |
      | modem |

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | port |
      | USB  |

  @id:energa-login-threshold @req:ENERGA-security-threshold @req:ENERGA-events-security @req:ENERGA-security-counter-reset
  @changes:data @changes:settings @catches:energa-every-failed-login-logged @catches:energa-event-codes-one-up
  @catches:energa-register-reset-does-nothing
  Scenario Outline: Too many failed logins on the <port> port are logged
    Given the <port> port is in use
    And the masks of the security log record all and report nothing
    And the threshold of the <port> port is 3 above its failed logins
    When a client logs in 2 times on the <port> port with a wrong password
    Then the security log gains no event 1, 2, 3, 4
    When a client logs in 4 times on the <port> port with a wrong password
    Then the security log gains the events that this table gives the <port> port
      | port     | event |
      | PLC      | 1     |
      | 3GPP     | 2     |
      | USB      | 3     |
      | Ethernet | 4     |
    And after its reset the <port> port has no failed logins

    Examples:
      | port   |
      | remote |

    @needs:modem-link @changes:network
    Examples:
      | port  |
      | modem |

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | port |
      | USB  |

  @id:energa-security-setups @req:ENERGA-security-setups @catches:energa-security-suite-1
  Scenario: Each client has a security setup
    Then each client's security setup shows its declared policy, suite 0, and one server title of 8 bytes

  @id:energa-frame-counters @req:ENERGA-security-counters @needs:client=public @catches:energa-one-frame-counter
  Scenario Outline: The <client> client has its own frame counter
    Then requests of the <client> client raise its own unicast frame counter, and no other

    @needs:ciphered-client=management
    Examples:
      | client     |
      | management |

    @needs:client=reading @needs:ciphered-client=reading
    Examples:
      | client  |
      | reading |

  @id:energa-key-for-one-client @req:ENERGA-security-key-transfer @needs:client=reading @needs:encrypted-client=reading @needs:spare-key
  @changes:keys @changes:data @catches:new-key-not-installed
  Scenario: A new key is that of one client
    When the management client transfers the spare key to the reading client's security setup
    Then the reading client is served in the new way alone, and the management client as before

  @id:energa-policy-for-one-client @req:ENERGA-security-policy @needs:client=reading @needs:ciphered-client!=reading
  @changes:policy @changes:data @catches:energa-policy-not-applied
  Scenario: A new policy is that of one client
    When the management client activates policy 3 for the reading client
    Then the value of "security-setup-reading.security_policy" has become 3
    And the reading client is served in the new way alone, and the management client as before
