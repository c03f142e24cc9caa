@needs:connection=transformer @needs:client=management,secure-general @changes:settings
Feature: The transformer ratio

  @id:eredes-ratio-remote @req:EREDES-R063-a @req:EREDES-R121 @catches:ratio-needs-restart
  Scenario: The ratio is set remotely
    When the client sets the ratio to 600/5 in one association
    Then the ratio reads 600/5

  @id:eredes-ratio-local @req:EREDES-R063-a @needs:local-link @needs:client=management @catches:ratio-needs-restart
  Scenario: The ratio is set through the optical port
    Given the bench works through the optical port
    When the client sets the ratio to 600/5 in one association
    Then the ratio reads 600/5

  @id:eredes-ratio-one-event @req:EREDES-R063-b @req:EREDES-R053 @req:EREDES-R081
  @catches:ratio-event-per-write @catches:ratio-not-logged
  Scenario: Numerator and denominator in one association give one event
    Given the ratio is 1/1
    And the standard log records every event
    When the client sets the ratio to 600/5 in one association
    Then the standard log has event 39 once among its new events

  @id:eredes-ratio-event-per-association @req:EREDES-R063-b @catches:ratio-not-logged @catches:ratio-logged-once-a-day
  Scenario: Each association that changes the ratio gives an event
    Given the ratio is 1/1
    And the standard log records every event
    When the client sets the ratio to 600/5 in one association
    And the client sets the ratio to 800/5 in one association
    Then the standard log has event 39 twice among its new events
