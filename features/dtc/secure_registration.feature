@needs:meters=1 @needs:secure-meters=1 @needs:client=secure-general @needs:client=secure-broadcast @needs:spare-key
@changes:keys @changes:settings @changes:data @needs:prime-meter
Feature: A secure meter comes to a concentrator
  The concentrator asks for keys with S31. The bench answers as the key manager: with B32 for a meter at policy 0,
  and with B31 for one that is already secured. B06 makes a meter new to the concentrator.

  Background:
    Given each meter is active, and will be again at the end
    And the concentrator has these parameters
      | RetryFtp         | 2 |
      | TimeBetwFtp      | 5 |
      | ValuesCheckDelay | 2 |
    And the bench is the key manager
    And the event 5/1 is sent to head end 1

  @needs:stimulus=key-reset
  Rule: A new meter at policy 0 is initialised (16.6.1)

    Background:
      Given the meter's keys have been reset
      And B06 has removed the meter

    @id:dtc-initialisation @req:DTC-16.6.1-a @req:DTC-13.1-a @req:DTC-13.1-h @req:DTC-13.3 @req:DTC-13.5 @req:DTC-17
    @catches:s31-always-status-1 @catches:security-never-activated @catches:p02-never-sent
    Scenario: S31, B32, P04, S15 and P02
      Then an S31 asks for the meter's keys with status 0
      And that S31 asks for GUEK-GEN, GAK-GEN of the general client
      When B32 gives the meter new LLS-GEN, GUEK-GEN, GAK-GEN, LLS-BRO, GUEK-BRO and the concentrator's broadcast keys
      Then the order's status for meter 1 is success
      And the order is answered in this order: P04, meter status, final status
      And P04 has MeterGenBitField 00001110 and MeterBroBitField 00011110
      And the meter's security policy is 3
      And the meter has all of that order, and no other change
      And the meter is announced as new, after P04
      And P02 comes with the bits 00000111
      And S24 shows the general client as activated
      And S24 shows the broadcast client as activated

    @id:dtc-initialisation-incomplete @req:DTC-10.1-g @catches:b32-content-not-checked
    Scenario Outline: A B32 with <key> alone is rejected
      Given an S31 has asked for the meter's keys with status 0
      When B32 gives the meter new LLS-GEN, <key>
      Then the order's status for meter 1 is error 3/2
      And the meter's security policy is 0
      And the meter's general client has its old password

      Examples:
        | key      |
        | GUEK-GEN |
        | GAK-GEN  |

    @id:dtc-initialisation-fails @req:DTC-16.6.1-b @req:DTC-10.1-e
    Scenario Outline: The initialisation fails when <obstacle>
      Given an S31 has asked for the meter's keys with status 0
      And <obstacle>
      When B32 gives the meter new LLS-GEN, GUEK-GEN, GAK-GEN, LLS-BRO, GUEK-BRO and the concentrator's broadcast keys
      Then the order's status for meter 1 is <status>
      And the order has a final status

      @catches:failed-association-as-timeout
      Examples:
        | obstacle                      | status                 |
        | the meter has another LLS-GEN | MeterStatus 3 with 3/1 |

      @needs:tap @catches:activation-not-checked
      Examples:
        | obstacle                         | status                                            |
        | the meter ignores the activation | MeterStatus 3 with 3/5 or MeterStatus 3 with 3/12 |
        | the meter refuses the activation | MeterStatus 3 with 3/12                           |

      @needs:stimulus=defect @catches:b32-one-error-code
      Examples:
        | obstacle                                          | status                  |
        | the meter has the defect general-password-fixed   | MeterStatus 3 with 3/13 |
        | the meter has the defect broadcast-password-fixed | MeterStatus 3 with 3/16 |

      @catches:b32-one-error-code
      Examples:
        | obstacle                    | status                  |
        | GUEK-GEN is wrapped wrongly | MeterStatus 3 with 3/14 |
        | GAK-GEN is wrapped wrongly  | MeterStatus 3 with 3/15 |
        | GUEK-BRO is wrapped wrongly | MeterStatus 3 with 3/17 |
        | GAK-BRO is wrapped wrongly  | MeterStatus 3 with 3/18 |
        | GBEK-BRO is wrapped wrongly | MeterStatus 3 with 3/19 |

      @catches:b32-lost-report-unnoticed
      Examples:
        | obstacle                        | status        |
        | the head end declines every P04 | MeterStatus 2 |

  @needs:stimulus=key-reset
  Rule: A known meter whose keys are reset is initialised again (16.6.2)

    @id:dtc-key-reset @req:DTC-16.6.2-a @req:DTC-13.1-a @catches:key-reset-unnoticed @catches:security-never-activated
    Scenario: The meter's event leads to S31 and B32
      When the meter's keys are reset
      Then an S31 asks for the meter's keys with status 0
      When B32 gives the meter new LLS-GEN, GUEK-GEN, GAK-GEN, LLS-BRO, GUEK-BRO and the concentrator's broadcast keys
      Then the order's status for meter 1 is success
      And the order is answered in this order: P04, meter status, final status
      And the meter's security policy is 3
      And the meter has all of that order, and no other change

    @id:dtc-key-reset-fails @req:DTC-16.6.2-b
    Scenario Outline: The new initialisation fails when <obstacle>
      Given the meter's keys have been reset
      And an S31 has asked for the meter's keys with status 0
      And <obstacle>
      When B32 gives the meter new LLS-GEN, GUEK-GEN, GAK-GEN, LLS-BRO, GUEK-BRO and the concentrator's broadcast keys
      Then the order's status for meter 1 is <status>
      And the order has a final status

      @catches:failed-association-as-timeout
      Examples:
        | obstacle                      | status                 |
        | the meter has another LLS-GEN | MeterStatus 3 with 3/1 |

      @needs:tap @catches:activation-not-checked
      Examples:
        | obstacle                         | status                                            |
        | the meter ignores the activation | MeterStatus 3 with 3/5 or MeterStatus 3 with 3/12 |
        | the meter refuses the activation | MeterStatus 3 with 3/12                           |

      @needs:stimulus=defect @catches:b32-one-error-code
      Examples:
        | obstacle                                          | status                  |
        | the meter has the defect general-password-fixed   | MeterStatus 3 with 3/13 |
        | the meter has the defect broadcast-password-fixed | MeterStatus 3 with 3/16 |

      @catches:b32-one-error-code
      Examples:
        | obstacle                    | status                  |
        | GUEK-GEN is wrapped wrongly | MeterStatus 3 with 3/14 |
        | GAK-GEN is wrapped wrongly  | MeterStatus 3 with 3/15 |
        | GUEK-BRO is wrapped wrongly | MeterStatus 3 with 3/17 |
        | GAK-BRO is wrapped wrongly  | MeterStatus 3 with 3/18 |
        | GBEK-BRO is wrapped wrongly | MeterStatus 3 with 3/19 |

      @catches:b32-lost-report-unnoticed
      Examples:
        | obstacle                        | status        |
        | the head end declines every P04 | MeterStatus 2 |

  Rule: A secured meter from another concentrator gets this one's broadcast keys (16.6.3)

    Background:
      Given the meter has another GAK-BRO, GBEK-BRO
      And B06 has removed the meter

    # The figure has the S15 after the B32, and 13.1 as soon as the meter can be read, so both pass.
    @id:dtc-secured-meter @req:DTC-16.6.3-a @req:DTC-13.1-b @req:DTC-13.1-c @req:DTC-12.1-a @req:DTC-16.1.29 @req:DTC-11.1-c
    @catches:b06-keeps-keys @catches:secure-meter-announced-at-once @catches:b31-keys-not-stored
    Scenario: S31, B31, B32, P04 and S15
      Then an S31 asks for the meter's keys with status 1
      And the meter is not announced as new
      When B31 delivers the keys of both clients
      Then the order ends with status 0
      And the order brings no P04
      When B32 gives the meter the concentrator's broadcast keys
      Then the order's status for meter 1 is success
      And the order is answered in this order: P04, meter status, final status
      And P04 has MeterGenBitField 00000000 and MeterBroBitField 00011000
      And the meter has all of that order, and no other change
      And the meter is announced as new

    @id:dtc-secured-meter-fails @req:DTC-16.6.3-b
    Scenario Outline: The change of broadcast keys fails when <obstacle>
      Given an S31 has asked for the meter's keys with status 1
      And B31 has delivered the keys of both clients
      And S24 has come to show the general client as activated
      And <obstacle>
      When B32 gives the meter the concentrator's broadcast keys
      Then the order's status for meter 1 is <status>
      And the order has a final status

      @catches:failed-association-as-timeout
      Examples:
        | obstacle                      | status                 |
        | the meter has another LLS-GEN | MeterStatus 3 with 3/1 |

      @catches:b32-one-error-code
      Examples:
        | obstacle                    | status                  |
        | GAK-BRO is wrapped wrongly  | MeterStatus 3 with 3/18 |
        | GBEK-BRO is wrapped wrongly | MeterStatus 3 with 3/19 |

      @catches:b32-lost-report-unnoticed
      Examples:
        | obstacle                        | status        |
        | the head end declines every P04 | MeterStatus 2 |

  Rule: A meter whose keys are pending is known, and not served

    Background:
      Given B06 has removed the meter
      And an S31 has asked for the meter's keys with status 1
      And the earlier requests for keys are set aside

    @id:dtc-keys-pending @req:DTC-8.20.2.2-keys @req:DTC-6.5-keys @req:DTC-8.20.2.4-b @req:DTC-8.20.2.5
    @catches:pending-keys-as-wrong @catches:s20-whole-database
    Scenario: Its state in S24, S20 and a request, as each client gets its keys
      When the head end requests S19 for the meter from source MET
      Then the request's status for meter 1 is error 2/3
      And S24 shows the general client as key pending
      When B31 delivers the keys of the general client
      Then S24 shows the general client as activated
      And S24 shows the broadcast client as key pending
      And S20 leaves out meter 1
      When B31 delivers the keys of both clients
      Then S24 shows the broadcast client as activated
      And the meter is announced as new
      And S20 lists meter 1

    @id:dtc-keys-pending-task @req:DTC-8.20.2.3-keys @req:DTC-8.20.2.3-broadcast @needs:meters=2 @needs:secure-meters=2
    @catches:task-does-not-ask-for-keys @catches:task-needs-broadcast-client
    Scenario: A task serves it once its general client works
      When task 93 collects S05 from all meters, once
      Then the task has collected from meter 2, and not from meter 1
      And an S31 asks for the meter's keys with status 1
      When B31 delivers the keys of the general client
      Then S24 shows the general client as activated
      When task 93 collects S05 from all meters, once
      Then the task has collected from meter 1 and 2

    @id:dtc-keys-asked-again
    Scenario Outline: The keys are asked for again when <event>
      When <event>
      Then an S31 asks for the meter's keys with status 1

      @req:DTC-13.1-d @needs:stimulus=plc-link @catches:s31-at-first-registration-only
      Examples:
        | event                                                           |
        | meter 1 has been out of reach, and S24 shows it as active again |

      @req:DTC-11.5-t11 @catches:key-commands-do-nothing
      Examples:
        | event                             |
        | the key command T11 has succeeded |

    @id:dtc-t09 @req:DTC-11.5-t09 @needs:meters=2 @needs:secure-meters=2 @catches:key-commands-do-nothing @catches:t09-removes-all
    Scenario: T09 removes it, and no other meter
      Given the bench watches the concentrator's own log
      When the key command T09 has succeeded
      Then the concentrator logs the event 5/2 for the meter
      And S24 lists meter 2
      And an S31 asks for the meter's keys with status 1

    @id:dtc-b31-outdated @req:DTC-12.1-b @catches:b31-date-not-checked
    Scenario: A B31 that is dated too far ahead gives no keys
      Given the concentrator has MaxOrderOutdate 60
      When B31 delivers the keys of both clients with ActDate 3600 s ahead
      Then the order should end with status 3
      And the meter is not announced as new

  Rule: The concentrator does not give up asking

    @id:dtc-s31-repeated @req:DTC-13.1-e @catches:key-requests-given-up
    Scenario: S31 outlasts RetryFtp
      Given the head end declines every S31
      When B06 removes the meter
      Then S31 is offered at least 8 times, 5 s apart
