@needs:client=management @changes:supply @changes:settings
Feature: Disconnect control of class 75
  The letters are those of table 4.1. The text does not say when a reconnect command closes an open breaker (a) and when
  it makes it ready (d), so both pass. A meter that always closes it gets ready only through the limiter, with a load.

  @id:energa-remote-disconnect @req:ENERGA-breaker-remote-disconnect
  Scenario Outline: A remote disconnect command (b, c) in mode <mode>, when <from>
    Given the class 75 breaker is <from> in mode <mode>
    When the breaker gets a remote disconnect command
    Then the class 75 breaker is <to>

    @catches:energa-disconnection-only-readies
    Examples:
      | mode | from      | to           |
      | 1    | connected | disconnected |
      | 2    | connected | disconnected |

    @needs:stimulus=load @changes:clock @catches:energa-ready-breaker-ignores-commands
    Examples:
      | mode | from                   | to           |
      | 1    | ready for reconnection | disconnected |
      | 2    | ready for reconnection | disconnected |

    @req:ENERGA-breaker-mode-0 @catches:energa-every-mode-is-mode-1
    Examples:
      | mode | from      | to        |
      | 0    | connected | connected |

    @catches:energa-every-mode-is-mode-1
    Examples:
      | mode | from      | to        |
      | 3    | connected | connected |
      | 4    | connected | connected |

    @needs:stimulus=load @changes:clock @catches:energa-every-mode-is-mode-1
    Examples:
      | mode | from                   | to                     |
      | 3    | ready for reconnection | ready for reconnection |
      | 4    | ready for reconnection | ready for reconnection |

  @id:energa-remote-reconnect @req:ENERGA-breaker-remote-reconnect
  Scenario Outline: A remote reconnect command (a, d, f) in mode <mode>, when <from>
    Given the class 75 breaker is <from> in mode <mode>
    When the breaker gets a remote reconnect command
    Then the class 75 breaker is <to>

    @catches:energa-open-breaker-stays-open
    Examples:
      | mode | from         | to                                  |
      | 1    | disconnected | connected or ready for reconnection |
      | 2    | disconnected | connected or ready for reconnection |

    @needs:stimulus=load @changes:clock @catches:energa-ready-breaker-ignores-commands
    Examples:
      | mode | from                   | to        |
      | 1    | ready for reconnection | connected |

    @catches:energa-every-mode-is-mode-1
    Examples:
      | mode | from         | to           |
      | 3    | disconnected | disconnected |
      | 4    | disconnected | disconnected |

    @needs:stimulus=load @changes:clock @catches:energa-every-mode-is-mode-1
    Examples:
      | mode | from                   | to                     |
      | 3    | ready for reconnection | ready for reconnection |
      | 4    | ready for reconnection | ready for reconnection |

  @id:energa-optical-disconnect @req:ENERGA-breaker-optical-disconnect @needs:local-link
  Scenario Outline: An optical disconnect command (b1, c1) in mode <mode>, when <from>
    Given the class 75 breaker is <from> in mode <mode>
    When the breaker gets an optical disconnect command
    Then the class 75 breaker is <to>

    @catches:energa-optical-commands-ignored
    Examples:
      | mode | from      | to           |
      | 1    | connected | disconnected |
      | 2    | connected | disconnected |
      | 3    | connected | disconnected |
      | 4    | connected | disconnected |

    @needs:stimulus=load @changes:clock @catches:energa-optical-commands-ignored
    Examples:
      | mode | from                   | to           |
      | 1    | ready for reconnection | disconnected |
      | 2    | ready for reconnection | disconnected |
      | 3    | ready for reconnection | disconnected |
      | 4    | ready for reconnection | disconnected |

    @req:ENERGA-breaker-mode-0 @catches:energa-every-mode-is-mode-1
    Examples:
      | mode | from      | to        |
      | 0    | connected | connected |

  @id:energa-optical-reconnect @req:ENERGA-breaker-optical-reconnect @needs:local-link @catches:energa-optical-commands-ignored
  Scenario Outline: An optical reconnect command (a1, d1, f1) in mode <mode>, when <from>
    Given the class 75 breaker is <from> in mode <mode>
    When the breaker gets an optical reconnect command
    Then the class 75 breaker is <to>

    Examples:
      | mode | from         | to                                  |
      | 1    | disconnected | connected or ready for reconnection |
      | 2    | disconnected | connected or ready for reconnection |
      | 3    | disconnected | connected or ready for reconnection |
      | 4    | disconnected | connected or ready for reconnection |

    @needs:stimulus=load @changes:clock
    Examples:
      | mode | from                   | to        |
      | 1    | ready for reconnection | connected |

  @id:energa-button @req:ENERGA-breaker-button @needs:stimulus=button
  Scenario Outline: The button (e) in mode <mode>, when <from>
    Given the class 75 breaker is <from> in mode <mode>
    When the breaker gets a press of the button
    Then the class 75 breaker is <to>

    @needs:stimulus=load @changes:clock @catches:energa-button-ignored
    Examples:
      | mode | from                   | to        |
      | 1    | ready for reconnection | connected |
      | 4    | ready for reconnection | connected |

    @needs:stimulus=load @changes:clock @catches:energa-every-mode-is-mode-1
    Examples:
      | mode | from                   | to                     |
      | 2    | ready for reconnection | ready for reconnection |
      | 3    | ready for reconnection | ready for reconnection |

    @catches:energa-button-toggles
    Examples:
      | mode | from         | to           |
      | 1    | disconnected | disconnected |
      | 4    | disconnected | disconnected |

    @catches:energa-button-toggles
    Examples:
      | mode | from      | to        |
      | 1    | connected | connected |

  @id:energa-breaker-power-cut @req:ENERGA-breaker-power-cut @needs:stimulus=mains
  Scenario Outline: A breaker that is <state> is so after a power cut
    Given the class 75 breaker is <state> in mode 1
    When the lab holds mains at off for 30 s
    Then the class 75 breaker is <state>

    @catches:energa-breaker-opens-at-power-down
    Examples:
      | state     |
      | connected |

    @catches:energa-breaker-closes-at-power-up
    Examples:
      | state        |
      | disconnected |

    @needs:stimulus=load @changes:clock @catches:energa-breaker-closes-at-power-up @catches:energa-breaker-opens-at-power-down
    Examples:
      | state                  |
      | ready for reconnection |

  @id:energa-breaker-events @req:ENERGA-events-disconnect-commands @catches:energa-event-codes-one-up
  Scenario Outline: Each <way> command is logged
    Given the class 75 breaker is connected in mode 1
    And the masks of the disconnect log record all and report nothing
    When the breaker gets a <way> disconnect command
    And the breaker gets a <way> reconnect command
    And the breaker gets a <way> reconnect command
    Then the disconnect log gains events <opened>, <closed> in that order

    Examples:
      | way    | opened | closed |
      | remote | 5      | 4      |

    @needs:local-link
    Examples:
      | way     | opened | closed |
      | optical | 3      | 2      |

  @id:energa-breaker-other-clients @req:ENERGA-rights-methods @catches:clients-share-all-rights
  Scenario Outline: The <client> client cannot open the breaker
    Given the class 75 breaker is connected in mode 1
    And the <client> client is on its usual port
    Then a disconnect command of the <client> client is refused
    And the class 75 breaker is connected

    @needs:client=firmware
    Examples:
      | client   |
      | firmware |

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | client |
      | han    |
