@needs:link=dlms @needs:client=management
Feature: The two load profiles

  @id:holley-profile-room @catches:buffers-one-entry-short @catches:buffers-sorted-by-time
  Scenario Outline: The <profile> has room for four months of quarter hours
    Then "<profile>" states room for 11520 entries of 15 channels, first in first out

    @needs:object-codes=energy-profile @req:HOLLEY-5.2.5-a
    Examples:
      | profile        |
      | energy-profile |

    @needs:object-codes=instantaneous-profile @req:HOLLEY-5.2.5-e
    Examples:
      | profile               |
      | instantaneous-profile |

  @id:holley-profile-default-period @needs:factory-settings @catches:profile-periods-swapped
  Scenario Outline: The <profile> captures every <seconds> s at first
    Then "<profile>" has a capture period of <seconds> s

    @needs:object-codes=energy-profile @req:HOLLEY-5.2.5-b
    Examples:
      | profile        | seconds |
      | energy-profile | 1800    |

    @needs:object-codes=instantaneous-profile @req:HOLLEY-5.2.5-f
    Examples:
      | profile               | seconds |
      | instantaneous-profile | 900     |

  @id:holley-profile-period @changes:settings @changes:clock @changes:data @catches:profile-takes-period-in-name-only
  Scenario Outline: The <profile> can capture every <seconds> s
    Then "<profile>" takes a capture period of <seconds> s
    When the clock is about to reach <end> today
    And the bench follows the entries of "<profile>"
    And the clock has run past that time
    Then it has gained one entry
    And that entry has that time
    When the clock is about to reach <within> today
    And the entries so far are old
    And the clock has run past that time
    Then it has gained no entry within a capture period

    @needs:object-codes=energy-profile @req:HOLLEY-5.2.5-b
    Examples:
      | profile        | seconds | end   | within   |
      | energy-profile | 60      | 10:01 | 10:01:30 |
      | energy-profile | 300     | 10:05 | 10:06    |
      | energy-profile | 600     | 10:10 | 10:15    |
      | energy-profile | 900     | 10:15 | 10:20    |
      | energy-profile | 1800    | 10:30 | 10:45    |

    @needs:object-codes=energy-profile @req:HOLLEY-5.2.5-b @catches:profile-period-at-most-1800
    Examples:
      | profile        | seconds | end   | within |
      | energy-profile | 3600    | 11:00 | 11:30  |

    @needs:object-codes=instantaneous-profile @req:HOLLEY-5.2.5-f
    Examples:
      | profile               | seconds | end   | within   |
      | instantaneous-profile | 60      | 10:01 | 10:01:30 |
      | instantaneous-profile | 300     | 10:05 | 10:06    |
      | instantaneous-profile | 600     | 10:10 | 10:15    |
      | instantaneous-profile | 900     | 10:15 | 10:20    |
      | instantaneous-profile | 1800    | 10:30 | 10:45    |
      | instantaneous-profile | 3600    | 11:00 | 11:30    |

  @id:holley-profile-selection @changes:settings @changes:clock @changes:data @catches:entries-count-from-0
  @catches:range-gives-whole-buffer
  Scenario Outline: The <profile> can be read by entry and by range
    Given "<profile>" captures every 60 s
    When 3 capture periods of 60 s end
    Then read by entry and by range, "<profile>" gives just the entries asked for

    @needs:object-codes=energy-profile @req:HOLLEY-5.2.5-c
    Examples:
      | profile        |
      | energy-profile |

    @needs:object-codes=instantaneous-profile @req:HOLLEY-5.2.5-g
    Examples:
      | profile               |
      | instantaneous-profile |

  @id:holley-energy-profile-columns @req:HOLLEY-5.2.5-d @needs:factory-settings
  @needs:object-codes=energy-profile,energy-profile-status @catches:last-column-left-out
  Scenario: The energy profile captures six demands
    Then "energy-profile" captures these objects
      | 0-0:1.0.0 | energy-profile-status | 1-0:1.4.0   |
      | 1-0:2.4.0 | 1-0:3.4.0             | 1-0:4.4.0   |
      | 1-0:9.4.0 | 1-0:10.4.0            | 0-0:96.10.3 |

  @id:holley-instantaneous-profile-columns @req:HOLLEY-5.2.5-h @needs:factory-settings @catches:last-column-left-out
  @needs:object-codes=instantaneous-profile,instantaneous-profile-status
  @needs:object-codes=average-voltage-l1,average-voltage-l2,average-voltage-l3,highest-voltage-l1
  @needs:object-codes=highest-voltage-l2,highest-voltage-l3,lowest-voltage-l1,lowest-voltage-l2
  @needs:object-codes=lowest-voltage-l3,average-current-l1,average-current-l2,average-current-l3
  @needs:object-codes=average-power-factor,average-power-factor-l1,average-power-factor-l2,average-power-factor-l3
  Scenario: The instantaneous profile captures voltages, currents, power factors and the frequency
    Then "instantaneous-profile" captures these objects
      | 0-0:1.0.0               | instantaneous-profile-status |                         |
      | average-voltage-l1      | average-voltage-l2           | average-voltage-l3      |
      | highest-voltage-l1      | highest-voltage-l2           | highest-voltage-l3      |
      | lowest-voltage-l1       | lowest-voltage-l2            | lowest-voltage-l3       |
      | average-current-l1      | average-current-l2           | average-current-l3      |
      | average-power-factor    |                              |                         |
      | average-power-factor-l1 | average-power-factor-l2      | average-power-factor-l3 |
      | 1-0:14.7.0              |                              |                         |

  @changes:settings @changes:clock @changes:data
  Rule: An entry has the values of its period

    Background:
      Given the power limit is off, if the declaration names its switch
      And the tamper filter is clear, if the declaration names it

    @id:holley-energy-profile-values @req:HOLLEY-5.2.5-d @needs:object-codes=energy-profile,demand-period
    @needs:stimulus=load @needs:stimulus=reactive-load @catches:demand-is-last-power
    Scenario: The demands
      Given the meter carries 0 W and 0 var
      And the setting "demand-period" is 300 s
      And "energy-profile" captures every 300 s
      And a demand period has just begun
      And the bench follows the entries of "energy-profile"
      When the meter has carried 4800 W and -3600 var for 150 s, and then nothing
      And that demand period has ended
      Then it has gained one entry
      And that entry has these values
        | object     | amount | unit | margin |
        | 1-0:1.4.0  | 2400   | W    | 120    |
        | 1-0:2.4.0  | 0      | W    | 20     |
        | 1-0:3.4.0  | 0      | var  | 20     |
        | 1-0:4.4.0  | 1800   | var  | 90     |
        | 1-0:9.4.0  | 3000   | VA   | 150    |
        | 1-0:10.4.0 | 0      | VA   | 20     |

    @id:holley-instantaneous-profile-values @req:HOLLEY-5.2.5-h @needs:object-codes=instantaneous-profile
    @needs:object-codes=average-voltage-l1,average-voltage-l2,average-voltage-l3,highest-voltage-l1
    @needs:object-codes=highest-voltage-l2,highest-voltage-l3,lowest-voltage-l1,lowest-voltage-l2
    @needs:object-codes=lowest-voltage-l3,average-current-l1,average-current-l2,average-current-l3
    @needs:object-codes=average-power-factor,average-power-factor-l1,average-power-factor-l2,average-power-factor-l3
    @needs:stimulus=voltage-l1 @needs:stimulus=voltage-l2 @needs:stimulus=voltage-l3 @needs:stimulus=current-l1
    @needs:stimulus=current-l2 @needs:stimulus=current-l3 @catches:statistics-are-last-values
    Scenario: The voltages, currents and power factors
      Given "instantaneous-profile" captures every 300 s
      And L1 is held at 215 V and 4 A
      And L2 is held at 220 V and 5 A
      And L3 is held at 245 V and 6 A
      And the clock is about to reach 10:00 today
      And the clock has run past that time
      And the bench follows the entries of "instantaneous-profile"
      When 145 s have passed on the clock
      And L1 is held at 245 V and 8 A
      And L3 is held at 225 V and 10 A
      And 155 s have passed on the clock
      Then it has gained one entry
      And that entry has these values
        | object                  | amount | unit | margin |
        | average-voltage-l1      | 230    | V    | 4      |
        | average-voltage-l2      | 220    | V    | 4      |
        | average-voltage-l3      | 235    | V    | 4      |
        | highest-voltage-l1      | 245    | V    | 4      |
        | highest-voltage-l2      | 220    | V    | 4      |
        | highest-voltage-l3      | 245    | V    | 4      |
        | lowest-voltage-l1       | 215    | V    | 4      |
        | lowest-voltage-l2       | 220    | V    | 4      |
        | lowest-voltage-l3       | 225    | V    | 4      |
        | average-current-l1      | 6      | A    | 0.4    |
        | average-current-l2      | 5      | A    | 0.4    |
        | average-current-l3      | 8      | A    | 0.4    |
        | average-power-factor    | 1      |      | 0.05   |
        | average-power-factor-l1 | 1      |      | 0.05   |
        | average-power-factor-l2 | 1      |      | 0.05   |
        | average-power-factor-l3 | 1      |      | 0.05   |
