@needs:client=management,secure-general
Feature: The load profile as a compact array
  1.0.99.1.0.255 saves bytes on the power line. Its twin, 1.1.99.1.0.255, is there for when that goes wrong.

  Background:
    Given the load profile has entries for the last 8 capture periods

  Rule: The buffer is a compact array

    @id:eredes-compact-encoding @req:EREDES-R065 @req:EREDES-R067
    @catches:compact-sent-as-array @catches:compact-truncated @catches:compact-mistyped
    Scenario: The buffer is a well-formed compact array of the capture objects
      When the client reads those entries from the load profile
      Then the value is a well-formed compact-array
      And its type description has one member for each capture object, and an octet-string for the clock

    @id:eredes-compact-timestamps @req:EREDES-R065
    @catches:compact-keeps-timestamps @catches:compact-first-timestamp-missing
    Scenario: Only the first entry has a timestamp
      When the client reads those entries from the load profile
      Then the first entry has a timestamp
      And each timestamp that follows from the one before it is omitted

    @id:eredes-compact-nothing-else-omitted @req:EREDES-R065 @catches:compact-omits-repeated-status
    Scenario: No value but the timestamp is omitted
      When the client reads those entries from the load profile
      Then every value other than a timestamp is there

    @id:eredes-compact-range-start @req:EREDES-R066 @catches:compact-stores-one-timestamp
    Scenario: A range that starts inside the buffer starts with its own timestamp
      When the client reads the last 3 of those entries from the load profile
      Then the first entry has the timestamp of the range's start

  Rule: The twin holds the same entries as a plain array

    @id:eredes-twin-encoding @req:EREDES-R067 @catches:twin-is-compact
    Scenario: The twin is a plain array with the same configuration
      When the client reads those entries from the twin
      Then the value is a well-formed array
      And the twin has the capture objects and the capture period of the load profile

    @id:eredes-twin-same-rows @req:EREDES-R067 @catches:twin-lags-one-period @catches:compact-stores-one-timestamp
    Scenario: The compact array rebuilds to the twin's entries
      When the client reads those entries from the load profile
      Then with their timestamps filled in they are the twin's entries
