@needs:client=management,secure-general
Feature: Currents, and the load changes that are stored for feeder mapping
  The meter takes the current of each phase once a second, and stores seven values around a change.
  The currents are those that the meter shows, and small enough for the terminals of a transformer meter.

  Rule: Each phase has a log

    @id:eredes-load-change-logs @req:EREDES-R098 @catches:short-load-change-logs
    Scenario: The logs hold 48 entries of the clock and the phase's event
      Then the load-change log of each phase has room for 48 entries of the clock and that phase's currents

  @needs:stimulus=current-l1 @needs:stimulus=current-l2 @needs:stimulus=current-l3 @changes:settings
  Rule: A change beyond the threshold is stored

    @id:eredes-load-change @req:EREDES-R071-a @req:EREDES-R097 @req:EREDES-R098
    Scenario Outline: A step from <old> to <new> A in L<phase> is stored
      Given the threshold for a load change is 0.2 A
      And each phase has carried <old> A for a while
      When the current of L<phase> goes to <new> A
      Then the load-change log of L<phase> has a new entry with 3 values of <old> A before the change, and 3 of <new> A after it
      And the load-change logs of the other phases have no new entry

      @catches:load-change-window-starts-at-change @catches:load-changes-in-one-log
      Examples:
        | phase | old | new |
        | 2     | 2   | 5   |

      @catches:load-change-window-starts-at-change
      Examples:
        | phase | old | new |
        | 1     | 2   | 5   |

      @catches:only-rising-load-stored
      Examples:
        | phase | old | new |
        | 3     | 5   | 2   |

    @id:eredes-load-change-threshold @req:EREDES-R123 @req:EREDES-R071-a @catches:load-change-threshold-fixed
    Scenario: A step within the threshold is not stored
      Given the threshold for a load change is 2 A
      And each phase has carried 2 A for a while
      When the current of L1 goes to 3 A
      Then the load-change logs have no new entry

    @id:eredes-load-change-flood @req:EREDES-R072 @req:EREDES-R073-a @changes:data
    @catches:load-changes-overwrite-logs @catches:load-changes-shrink-logs @catches:full-load-change-log-stops
    Scenario: More changes than a log holds harm nothing else
      Given the threshold for a load change is 0.2 A
      And each phase has carried 2 A for a while
      And the bench notes the depth of the other logs and of the load profile
      When the current of L1 goes between 2 and 5 A more often than its log holds
      Then the load-change log of L1 has the last of those changes
      And the other logs and the load profile have lost neither entries nor room

  @needs:stimulus=current-l1 @needs:stimulus=current-l2 @needs:stimulus=current-l3
  Rule: The meter adds the phase currents as vectors

    @id:eredes-vector-sum @req:EREDES-R119 @catches:vector-sum-is-plain-sum
    Scenario Outline: <l1>, <l2> and <l3> A add up to <sum> A
      When the phases carry <l1>, <l2> and <l3> A in step with their voltages
      Then the meter shows a vector sum of <sum> A, within 0.5 A

      Examples:
        | l1 | l2 | l3 | sum |
        | 5  | 5  | 5  | 0   |
        | 5  | 5  | 0  | 5   |
        | 5  | 2  | 2  | 3   |
