@needs:client=management,secure-general
Feature: The channels, period and depth of the load profile

  @needs:factory-settings
  Rule: By default it has six channels
    R026 names demands and annex C1.7 energy increments, so the declaration says which.

    @id:eredes-default-channels @req:EREDES-R026-d @req:EREDES-R096 @req:EREDES-R057-a
    @catches:default-channels-of-btn
    Scenario Outline: The default channels are the <kind> of both directions and the four quadrants
      Then the load profile captures the clock, its status, and attribute <attribute> of <objects>

      @needs:default-channels=demand
      Examples:
        | kind    | objects               | attribute |
        | demands | 1.0.{1,2,5-8}.4.0.255 | 3         |

      @needs:default-channels=energy
      Examples:
        | kind       | objects                | attribute |
        | increments | 1.0.{1,2,5-8}.29.0.255 | 2         |

  @changes:settings @changes:data
  Rule: Its channels and its period can be chosen

    @id:eredes-selectable-channels @req:EREDES-R026-b @req:EREDES-R096 @req:EREDES-C1.7
    @catches:demands-not-capturable @catches:eight-channels-at-most
    Scenario: Each value of annex C1.7 can be a channel, 12 at a time
      Then the load profile takes these values as channels, 12 at a time
        | objects                                            | what                             |
        | 1.0.{1,2,5-8}.8.0.255                              | energy                           |
        | 1.0.{21,22,25-28,41,42,45-48,61,62,65-68}.8.0.255  | energy by phase                  |
        | 1.{0,1}.{1,2,5-8}.29.0.255                         | increments, long and short       |
        | 1.1.{21,22,25-28,41,42,45-48,61,62,65-68}.29.0.255 | short increments by phase        |
        | 1.{0,1}.{12,13,32,52,72}.5.0.255                   | average voltage and power factor |
        | 1.0.{1,2,5-8,21,22,41,42,61,62}.4.0.255            | demand                           |

    @id:eredes-capture-periods @req:EREDES-C1.7 @catches:only-quarter-hours
    Scenario: The six capture periods can be set
      Then the load profile takes a capture period of 300, 600, 900, 1200, 1800 and 3600 s

    @id:eredes-other-capture-period @req:EREDES-C1.7 @catches:any-capture-period
    Scenario Outline: A capture period of <seconds> s is not taken
      Then the load profile does not take a capture period of <seconds> s

      Examples:
        | seconds |
        | 60      |
        | 1000    |
        | 7200    |

    @id:eredes-one-entry-per-period @req:EREDES-C1.7 @catches:new-period-not-applied
    Scenario: There is one entry for each period
      Given the load profile captures 1.0.1.29.0.255 every 300 s
      When 2 whole capture periods pass
      Then the load profile has one entry at the end of each

    @id:eredes-twin-follows @req:EREDES-R118 @req:EREDES-R067 @catches:twin-keeps-configuration
    Scenario: The twin follows the configuration of the load profile
      Given the load profile captures 1.0.{21,41,61}.8.0.255 every 600 s
      Then the twin captures the same, as a plain array

    @id:eredes-profile-depth @req:EREDES-R056 @catches:seventy-days-of-profile
    Scenario: There is room for 90 days of 6 channels
      Given the load profile captures 1.0.{1,2,5-8}.29.0.255 every 900 s
      Then it has room for 8640 entries, of which the oldest gives way first

  @req:EREDES-R026-c @needs:stimulus=load @changes:settings @changes:data
  Rule: What rounding takes from one period goes into the next
    The load gives 1.4 units in each period. Without the carry, five entries add up to 5.

    Background:
      Given power control does not cut the supply

    @id:eredes-increment-carry @catches:increment-remainder-dropped
    Scenario: Energy increments lose nothing
      Given the meter measures 16.8 kW
      And the load profile captures 1.{0,1}.1.29.0.255 every 300 s
      When 5 whole capture periods pass
      Then in each channel those entries add up to 7, give or take 1

    @id:eredes-demand-carry @catches:demand-remainder-dropped
    Scenario: Demands lose nothing
      Given the meter measures 1.4 kW
      And the demand period is 300 s long
      And the load profile captures 1.0.1.4.0.255 every 300 s
      When 5 whole capture periods pass
      Then in each channel those entries add up to 7, give or take 1
