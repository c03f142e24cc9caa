@needs:client=management @needs:ciphered-client=management @needs:link=wrapper @needs:push-listener
@changes:settings @changes:data
Feature: The alarming process, with an alarm that every meter has
  A cover switch is optional. A replayed request raises the fraud alarm in any meter.

  Background:
    Given the meter pushes its alarms to the bench

  @id:idis-replay-alarm-filtered @req:IDIS-7.3.2 @catches:alarm-filter-ignored
  Scenario: A masked alarm is not pushed
    Given only bit 0 of register 2 passes the filters
    When the bench provokes replay-attack
    Then the meter pushes nothing
    Given the filters let through only fraud-attempt
    When the bench provokes replay-attack
    Then the meter pushes a descriptor with fraud-attempt

  @id:idis-replay-alarm-addresses @req:IDIS-7.8-a @req:IDIS-7.8-c @catches:push-to-management-client
  Scenario: The push goes to the pre-established client
    Given the filters let through only fraud-attempt
    When the bench provokes replay-attack
    Then the push goes from wrapper port 1 to wrapper port 102

  @id:idis-replay-alarm-process @req:IDIS-7.3.2-b @req:IDIS-7.3.2.1.2
  @req:IDIS-7.3.2.1.3-a @req:IDIS-7.3.2.1.3-b @req:IDIS-7.3.2.1.3-c
  @catches:descriptor-stores-written-value @catches:alarm-repeats-before-rearming @catches:alarm-register-never-clears
  @catches:clearing-register-clears-descriptor
  Scenario: The example of a fraud attempt
    Given the filters let through only fraud-attempt
    When the bench provokes replay-attack
    Then the meter pushes a descriptor with fraud-attempt
    When the head end acknowledges fraud-attempt
    Then fraud-attempt is clear in the descriptor
    And fraud-attempt is set in the register
    When the bench provokes replay-attack
    Then the meter pushes nothing
    And fraud-attempt is clear in the descriptor
    When the head end resets the register of fraud-attempt
    And the bench provokes replay-attack
    Then the meter pushes a descriptor with fraud-attempt
    When the head end resets the register of fraud-attempt
    Then fraud-attempt is clear in the register
    And fraud-attempt is set in the descriptor
