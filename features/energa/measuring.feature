@needs:client=management @needs:stimulus=load
Feature: What the meter measures
  The tolerance is 5 %. These cases show that each quantity goes to its register, and are no test of accuracy.

  @id:energa-energy @req:ENERGA-energy @needs:stimulus=reactive-load @changes:settings
  @catches:energa-energy-in-every-zone @catches:energa-registers-in-tens
  Scenario Outline: Energy of quadrant <quadrant> in zone <zone>
    Given zone <zone> is in force
    When <watts> W and <var> var flow for 120 s
    Then active-<way> has gained 100 Wh and reactive-q<quadrant> 50 varh, in total and in zone <zone> alone

    Examples:
      | quadrant | zone | watts | var   | way    |
      | 1        | 1    | 3000  | 1500  | import |
      | 2        | 2    | -3000 | 1500  | export |
      | 3        | 3    | -3000 | -1500 | export |
      | 4        | 4    | 3000  | -1500 | import |

  @id:energa-demand @req:ENERGA-demand-mean @req:ENERGA-demand-maximum @changes:settings @changes:clock @changes:data
  @catches:energa-registers-in-tens @catches:energa-maximum-without-time
  Scenario Outline: The mean and the maximum of the <way> power
    Given the power limits are 0 W
    And zone 3 is in force
    And <maximum> is below 5000 W, in total and in each zone
    When <watts> W flow for a whole quarter of an hour
    Then the last average of active-<way>-demand is 6000 W
    And that maximum is 6000 W with the time of that quarter, in total and in zone 3 alone
    And the value of "active-<way>-demand.period" has become 900
    And the value of "active-<way>-demand.number_of_periods" has become 1

    Examples:
      | way    | watts | maximum               |
      | import | 6000  | maximum-demand        |
      | export | -6000 | maximum-export-demand |

  @id:energa-instantaneous @req:ENERGA-instantaneous @needs:stimulus=reactive-load @needs:stimulus=voltage-l1 @catches:energa-registers-in-tens
  Scenario Outline: Instantaneous values in quadrant <quadrant>
    When each phase has 220 V, and carries <watts> W and <var> var
    Then each phase shows these instantaneous values, and each total their sum
      | quantity              | value    |
      | voltage               | 220      |
      | current               | 5        |
      | import-power          | <import> |
      | export-power          | <export> |
      | reactive-import-power | <q1>     |
      | reactive-export-power | <q out>  |
      | q1-power              | <q1>     |
      | q4-power              | <q4>     |

    Examples:
      | quadrant | watts | var  | import | export | q1  | q out | q4  |
      | 1        | 880   | 660  | 880    | 0      | 660 | 0     | 0   |
      | 3        | -880  | -660 | 0      | 880    | 0   | 660   | 0   |
      | 4        | 880   | -660 | 880    | 0      | 0   | 660   | 660 |
