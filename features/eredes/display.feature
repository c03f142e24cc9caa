@needs:client=management,secure-general
Feature: The display lists
  What the display makes of its lists is for an operator to check.

  @needs:factory-settings
  Rule: The lists have the defaults of annex A1

    @id:eredes-auto-scroll-default @req:EREDES-R060-a @req:EREDES-R087 @req:EREDES-R057-a @catches:display-of-btn
    Scenario: The automatic list
      Then the automatic display list is
        | class | objects               | attribute | what                        |
        | 1     | 1.0.0.9.{1,2}.255     | 2         | time and date               |
        | 20    | 0.0.13.0.1.255        | 2         | calendar name               |
        | 3     | 1.0.1.8.{1-4}.255     | 2         | active import               |
        | 3     | 1.0.{5,8}.8.{1,2}.255 | 2         | inductive and capacitive    |
        | 3     | 1.0.2.8.{1-4}.255     | 2         | active export               |
        | 4     | 1.0.1.6.10.255        | 2, 5      | maximum demand and its time |
        | 1     | 1.0.0.2.0.255         | 2         | core firmware               |

    @id:eredes-manual-scroll-default @req:EREDES-R060-a @req:EREDES-R088 @req:EREDES-R057-a @catches:display-of-btn
    Scenario: The manual list
      Then the manual display list is
        | class | objects                 | attribute | only        | what                            |
        | 1     | 0.0.96.1.0.255          | 2         |             | serial number                   |
        | 1     | 1.0.0.9.{1,2}.255       | 2         |             | time and date                   |
        | 1     | 1.0.0.4.{2,5}.255       | 2         | transformer | ratio                           |
        | 20    | 0.0.13.0.1.255          | 2         |             | calendar name                   |
        | 3     | 1.0.1.8.{1-4,0}.255     | 2         |             | active import                   |
        | 3     | 1.0.{5,8}.8.{1,2,0}.255 | 2         |             | inductive and capacitive        |
        | 3     | 1.0.2.8.{1-4,0}.255     | 2         |             | active export                   |
        | 4     | 1.0.1.6.{10,1-4}.255    | 2, 5      |             | maximum demands and their times |
        | 1     | 1.{0-2}.0.2.0.255       | 2         |             | firmware                        |

  Rule: The items of annex A2 can be chosen

    @id:eredes-display-items @req:EREDES-R060-b @changes:settings @catches:display-takes-no-reactive-energy
    Scenario Outline: The <mode> list takes each item
      Then the <mode> display list takes these items, 16 at a time
        | class | objects                      | attribute | only        | what                                 |
        | 1     | 0.0.96.1.{0,1,4,6,10}.255    | 2         |             | ids                                  |
        | 1     | 1.0.0.9.{1,2}.255            | 2         |             | time and date                        |
        | 20    | 0.0.13.0.1.255               | 2         |             | calendar name                        |
        | 3     | 0.1.94.35.{1-6,31,61}.255    | 2         | direct      | contracted, limit and residual power |
        | 1     | 0.1.94.35.{21,64}.255        | 2         | direct      | inhibition and demand management     |
        | 1     | 1.{0-2}.0.2.0.255            | 2         |             | firmware                             |
        | 3     | 1.0.{1,2,5-8}.8.{0-6,10}.255 | 2         |             | energy                               |
        | 4     | 1.0.{1,2}.6.{0-6,10}.255     | 2, 5      |             | maximum demands and their times      |
        | 1     | 1.0.0.4.{2,5}.255            | 2         | transformer | ratio                                |

      Examples:
        | mode      |
        | automatic |
        | manual    |
