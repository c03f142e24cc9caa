@needs:link=dlms @needs:client=management @needs:object-codes=relay
Feature: The relay's control modes
  The letters are those of the manual's table. The local transitions g and h are in the power limit's feature.

  @id:holley-relay-default-mode @req:HOLLEY-5.2.8-c @needs:factory-settings @catches:relay-comes-in-mode-2
  Scenario: The mode is 5 at first
    Then the meter's relay is in mode 5

  @id:holley-relay-transition @req:HOLLEY-5.2.8-a @req:HOLLEY-5.2.7-i @changes:supply @changes:settings @changes:data
  Scenario Outline: Transition <letter>
    Then in each of the modes <modes>, <trigger> finds the relay <before> and leaves it <after>

    @catches:reconnection-is-never-direct
    Examples:
      | letter | modes | trigger          | before       | after     |
      | a      | 2, 4  | remote_reconnect | disconnected | connected |

    @catches:relay-lacks-mode-6
    Examples:
      | letter | modes            | trigger           | before    | after        |
      | b      | 1, 2, 3, 4, 5, 6 | remote_disconnect | connected | disconnected |

    @catches:ready-switch-ignores-disconnect
    Examples:
      | letter | modes            | trigger           | before                 | after        |
      | c      | 1, 2, 3, 4, 5, 6 | remote_disconnect | ready for reconnection | disconnected |

    @catches:reconnection-is-always-direct
    Examples:
      | letter | modes      | trigger          | before       | after                  |
      | d      | 1, 3, 5, 6 | remote_reconnect | disconnected | ready for reconnection |

    @needs:stimulus=button @catches:button-is-dead
    Examples:
      | letter | modes            | trigger    | before                 | after     |
      | e      | 1, 2, 3, 4, 5, 6 | the button | ready for reconnection | connected |

    @needs:stimulus=button @catches:button-is-dead
    Examples:
      | letter | modes   | trigger    | before    | after                  |
      | f      | 1, 2, 5 | the button | connected | ready for reconnection |

  @id:holley-relay-ignored @req:HOLLEY-5.2.8-b @changes:supply @changes:settings @changes:data
  Scenario Outline: In modes <modes>, <trigger> leaves the relay <state>
    Then in each of the modes <modes>, <trigger> finds the relay <state> and leaves it <state>

    @catches:mode-0-disconnects
    Examples:
      | modes | trigger           | state     |
      | 0     | remote_disconnect | connected |

    @needs:stimulus=button @catches:button-ignores-control-mode
    Examples:
      | modes      | trigger    | state     |
      | 0, 3, 4, 6 | the button | connected |

    @needs:stimulus=button @catches:button-closes-disconnected-breaker
    Examples:
      | modes            | trigger    | state        |
      | 1, 2, 3, 4, 5, 6 | the button | disconnected |

  @id:holley-relay-remote-events @req:HOLLEY-5.2.9-relay-remote @needs:object-codes=relay-log
  @needs:event-codes=remote-disconnection,remote-connection @changes:supply @changes:settings @changes:data
  @catches:remote-operation-logged-as-local
  Scenario: Commands are logged
    Given the meter's relay is connected in mode 2
    And the bench follows "relay-log"
    When the meter's relay gets remote_disconnect
    Then the supply is off
    When the meter's relay gets remote_reconnect
    Then "relay-log" records "remote-disconnection", "remote-connection"

  @id:holley-relay-button-events @req:HOLLEY-5.2.9-relay-button @needs:object-codes=relay-log
  @needs:event-codes=manual-disconnection,manual-connection @needs:stimulus=button @changes:supply @changes:settings
  @changes:data @catches:manual-operation-logged-as-local
  Scenario: The button is logged
    Given the meter's relay is connected in mode 5
    And the bench follows "relay-log"
    When the meter's relay gets the button
    Then the supply is off
    When the meter's relay gets the button
    Then "relay-log" records "manual-disconnection", "manual-connection"

  # The notice can be read in two ways, so the last step only warns.
  @id:holley-relay-command-after-button @req:HOLLEY-5.2.8-d @needs:stimulus=button @changes:supply @changes:settings
  @changes:data @catches:button-is-dead
  Scenario: A command closes a relay that was opened by hand, in a mode without transition a
    Given the meter's relay is connected in mode 5
    When the meter's relay gets the button
    Then the supply is off
    When the meter's relay gets remote_reconnect
    Then the meter's relay should be connected
