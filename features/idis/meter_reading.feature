@needs:link=dlms @needs:client=management
Feature: Reading on demand and for billing

  @id:idis-rated-registers @req:IDIS-6.3.1-a @req:IDIS-6.3-a @req:IDIS-6.4 @catches:two-rates-only
  Scenario Outline: <energy> has four rates
    Then the rates 1 to 4 of <total> each give a number in <unit>

    Examples:
      | energy | total         | unit |
      | A+     | 1-0:1.8.0.255 | Wh   |
      | A-     | 1-0:2.8.0.255 | Wh   |
      | R+     | 1-0:3.8.0.255 | varh |
      | R-     | 1-0:4.8.0.255 | varh |

  @id:idis-register-count @req:IDIS-6.3-a
  Scenario Outline: There are <count> <kind> registers
    Then the meter lists at least <count> <kind> registers, and each gives a number

    @req:IDIS-6.3.1-b @catches:two-rates-only
    Examples:
      | kind  | count |
      | rated | 32    |

    @req:IDIS-6.3.1-c @catches:no-combined-totals
    Examples:
      | kind  | count |
      | total | 10    |

    @req:IDIS-6.3.1-d @catches:two-rates-only
    Examples:
      | kind           | count |
      | maximum demand | 20    |

    @req:IDIS-6.3.1-e @catches:no-reactive-demand
    Examples:
      | kind   | count |
      | demand | 4     |

  @id:idis-reading-pushed-on-demand @req:IDIS-6.3.5 @needs:push-listener @changes:settings @catches:push-method-works-once
  Scenario Outline: The head end triggers the push of interval <interval> again
    Given the push of interval <interval> goes to the bench
    And that push carries the registers 1-0:1.8.0.255, 1-0:2.8.0.255
    And a push of it has reached the bench
    When the client asks for that push again
    Then the meter carries out that request for a push
    And the bench gets a push with the present values of those objects

    Examples:
      | interval |
      | 1        |
      | 2        |
      | 3        |

  @id:idis-billing-pushed-on-schedule @req:IDIS-6.4.1-a @needs:push-listener @changes:settings
  @catches:push-scheduler-runs-nothing
  Scenario Outline: The scheduler of interval <interval> pushes billing data
    Given the push of interval <interval> goes to the bench
    And that push carries the registers 1-0:1.8.1.255, 1-0:1.8.2.255
    And a push of it has reached the bench
    When the time of that push's scheduler comes
    Then the bench gets a push with the present values of those objects

    Examples:
      | interval |
      | 1        |
      | 2        |
      | 3        |

  @id:idis-billing-push-content @req:IDIS-6.4.1-b @needs:push-listener @changes:settings
  Scenario Outline: An interval push carries <content>
    Given the push of interval 1 goes to the bench
    When the client makes that push carry <objects>
    Then the meter carries out that request for a push
    When the time of that push's scheduler comes
    Then the bench gets a push with the present values of those objects

    @catches:push-scales-registers
    Examples:
      | content         | objects                      |
      | total registers | 1-0:1.8.0.255, 1-0:3.8.0.255 |
      | rated registers | 1-0:1.8.1.255, 1-0:2.8.4.255 |

    @catches:push-takes-no-buffer
    Examples:
      | content      | objects         |
      | a profile    | 0-0:98.1.0.255  |
      | an event log | 0-0:99.98.0.255 |
