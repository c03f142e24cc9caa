@needs:local-link @needs:client=management @changes:settings
Feature: Resetting the PLC module
  The bench watches through the optical port, and the lab's other link is the power line.

  Background:
    Given the bench works through the optical port
    And the standard log records every event

  @changes:clock @changes:data
  Rule: After 48 hours without remote communication the module resets itself
    The hours count from the timestamp of event 2 in the communication log, so the bench moves the meter's clock.

    @id:eredes-plc-automatic-reset @req:EREDES-R075-a @req:EREDES-R075-b @req:EREDES-R053 @req:EREDES-R081
    @catches:plc-reset-after-a-day @catches:no-automatic-plc-reset @catches:local-traffic-delays-plc-reset
    Scenario Outline: In remote mode <mode> the reset comes after 48 hours
      Given a remote communication has just ended
      And the remote communication mode is <mode>
      When the meter's clock runs from 47:52 to 47:57 hours after that communication
      Then the standard log has no event 61 among its new events
      When the meter's clock runs from 47:59 to 48:05 hours after that communication
      Then the standard log has event 61 once among its new events

      Examples:
        | mode |
        | 0    |
        | 1    |

    @id:eredes-plc-reset-postponed @req:EREDES-R075-a @catches:plc-reset-every-48-hours
    Scenario: Remote communication starts the count anew
      Given the remote communication mode is 0
      And a remote communication has just ended
      When the meter's clock runs from 24:00 to 24:01 hours after that communication
      And there is another remote communication
      And the meter's clock runs from 47:59 to 48:10 hours after the first communication
      Then the standard log has no event 61 among its new events

    @id:eredes-plc-reset-inhibited @req:EREDES-R075-b @catches:plc-reset-in-any-mode
    Scenario Outline: In remote mode <mode> there is no reset
      Given a remote communication has just ended
      And the remote communication mode is <mode>
      When the meter's clock runs from 47:59 to 48:10 hours after that communication
      Then the standard log has no event 61 among its new events

      Examples:
        | mode |
        | 2    |
        | 3    |

    @id:eredes-plc-automatic-reset-breaker @req:EREDES-R075-c @changes:supply @catches:plc-reset-toggles-breaker
    Scenario Outline: The automatic reset leaves a <state> breaker alone
      Given the breaker is <state>
      And the remote communication mode is 0
      And a remote communication has just ended
      And the breaker log records every event
      When the meter's clock runs from 47:59 to 48:05 hours after that communication
      Then the standard log has event 61 once among its new events
      And the breaker is still <state>, with no new event

      Examples:
        | state        |
        | connected    |
        | disconnected |

    @id:eredes-plc-automatic-reset-metering @req:EREDES-R075-c @needs:stimulus=load @catches:plc-reset-stops-metering
    Scenario: The meter measures through the automatic reset
      Given power control does not cut the supply
      And the remote communication mode is 0
      And a remote communication has just ended
      And the meter measures 36 kW
      When the meter's clock runs from 47:59 to 48:05 hours after that communication
      Then the standard log has event 61 once among its new events
      And after 300 s more, the energy register has counted all of that load

  Rule: The module can be reset from the optical port, and from nowhere else

    @id:eredes-plc-local-reset @req:EREDES-R076-a @req:EREDES-R099 @req:EREDES-R053 @req:EREDES-R081 @changes:supply
    @catches:plc-local-reset-logged-as-automatic @catches:plc-reset-toggles-breaker
    Scenario Outline: The local reset is event 62, and leaves a <state> breaker alone
      Given the breaker is <state>
      And the breaker log records every event
      When the client resets the PLC module through the optical port
      Then the standard log has event 62 once among its new events
      And the breaker is still <state>, with no new event

      Examples:
        | state        |
        | connected    |
        | disconnected |

    @id:eredes-plc-local-reset-metering @req:EREDES-R076-a @needs:stimulus=load @catches:plc-reset-stops-metering
    Scenario: The meter measures through the local reset
      Given power control does not cut the supply
      And the meter measures 36 kW
      When the client resets the PLC module through the optical port
      Then the standard log has event 62 once among its new events
      And after 300 s more, the energy register has counted all of that load

    @id:eredes-plc-remote-reset @req:EREDES-R076-b @req:EREDES-C-rights @catches:plc-reset-offered-remotely
    Scenario: The reset is not offered on the power line
      When the client resets the PLC module through the remote port
      Then the standard log has no event 62 among its new events
      And the meter should have refused that reset
