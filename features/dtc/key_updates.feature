@needs:meters=1 @needs:secure-meters=1 @needs:client=secure-general @needs:client=secure-broadcast @needs:spare-key
@changes:keys @changes:settings
Feature: Keys and passwords of a secured meter
  B32 brings each key wrapped with the meter's master key, and in the clear for the concentrator.
  The bench then opens associations of its own, to see which keys the meter has.
  GEN is the general client (4), and BRO the broadcast client (5).

  Background:
    Given each meter is active, and will be again at the end
    And the concentrator has these parameters
      | RetryFtp         | 2 |
      | TimeBetwFtp      | 5 |
      | ValuesCheckDelay | 2 |
    And the bench is the key manager

  Rule: B32 changes what it brings, and nothing else (16.6.4)

    @id:dtc-b32 @req:DTC-10.1-a @req:DTC-10.1-b @req:DTC-13.5 @req:DTC-16.1.30 @req:DTC-17
    @catches:b32-keys-not-given @catches:p04-bits-reversed
    Scenario Outline: New <secrets>
      When B32 gives the meter new <secrets>
      Then the order's status for meter 1 is success
      And the order is answered in this order: P04, meter status, final status
      And P04 has MeterGenBitField <general> and MeterBroBitField <broadcast>
      And the meter has all of that order, and no other change
      When the head end requests S19 for the meter from source MET
      Then the request's status for meter 1 is success

      @req:DTC-16.6.4-a @catches:b32-new-keys-not-kept
      Examples:
        | secrets                    | general  | broadcast |
        | LLS-GEN, GUEK-GEN, GAK-GEN | 00001110 | 00000000  |
        | LLS-GEN                    | 00000010 | 00000000  |

      @req:DTC-16.6.4-a @req:DTC-10.1-d @catches:b32-new-keys-not-kept @catches:b32-empty-secret-written
      Examples:
        | secrets      | general  | broadcast |
        | GAK-GEN      | 00001000 | 00000000  |
        | MK, GUEK-GEN | 00000101 | 00000000  |

      Examples:
        | secrets                              | general  | broadcast |
        | LLS-BRO, GUEK-BRO, GAK-BRO, GBEK-BRO | 00000000 | 00011110  |

    @id:dtc-s32 @req:DTC-10.1-c @req:DTC-17 @catches:s32-never-sent
    Scenario: S32 shows that the meter can still be reached
      When B32 gives the meter new GUEK-GEN, GAK-GEN
      Then the order is answered in this order: S32, meter status, final status
      And the order's S32 has the meter's registration data

    @id:dtc-b32-two-meters @req:DTC-10.1-j @needs:meters=2 @needs:secure-meters=2 @catches:b32-first-keys-for-all
    Scenario: Each meter of an order gets its own keys
      When B32 gives each meter new GUEK-GEN, GAK-GEN
      Then the order's status for each meter is success
      And each meter has all of that order, and no other change

    @id:dtc-b32-master-key-alone @req:DTC-10.1-f @catches:b32-content-not-checked
    Scenario: A master key needs a unicast key beside it
      When B32 gives the meter new MK, GAK-GEN
      Then the order's status for meter 1 is error 3/2
      And the meter has nothing of that order, and no other change

    @id:dtc-b32-outdated @req:DTC-10.1-i @catches:b32-dates-not-checked
    Scenario: A B32 before its window changes nothing
      Given the concentrator has MaxOrderOutdate 60
      When B32 gives the meter new GUEK-GEN, with Fini 3600 s ahead
      Then the order should end with status 3
      And the meter has nothing of that order, and no other change

    @id:dtc-b32-general-fails @req:DTC-16.6.4-b @req:DTC-10.1-e
    Scenario Outline: A change of the general client's keys fails when <obstacle>
      Given <obstacle>
      When B32 gives the meter new MK, LLS-GEN, GUEK-GEN, GAK-GEN
      Then the order's status for meter 1 is <status>
      And the order has a final status

      @catches:failed-association-as-timeout
      Examples:
        | obstacle                      | status                 |
        | the meter has another LLS-GEN | MeterStatus 3 with 3/1 |

      @catches:b32-one-error-code
      Examples:
        | obstacle                    | status                  |
        | MK is wrapped wrongly       | MeterStatus 3 with 3/7  |
        | GUEK-GEN is wrapped wrongly | MeterStatus 3 with 3/14 |
        | GAK-GEN is wrapped wrongly  | MeterStatus 3 with 3/15 |

      @needs:stimulus=defect @catches:b32-one-error-code
      Examples:
        | obstacle                                        | status                  |
        | the meter has the defect general-password-fixed | MeterStatus 3 with 3/13 |

      @catches:b32-lost-report-unnoticed
      Examples:
        | obstacle                        | status        |
        | the head end declines every P04 | MeterStatus 2 |

  Rule: B32 stops at a failure, and tells how far it came (16.6.5)

    @id:dtc-b32-fails @req:DTC-16.6.5-a @req:DTC-16.6.5-b @req:DTC-13.5 @catches:p04-not-sent-after-failure
    Scenario Outline: A change of all keys fails when <obstacle>
      Given <obstacle>
      When B32 gives the meter new MK, LLS-GEN, GUEK-GEN, GAK-GEN, LLS-BRO, GUEK-BRO, GAK-BRO, GBEK-BRO
      Then the order's status for meter 1 is <status>
      And the order is answered in this order: P04, meter status, final status
      And P04 tells truly which secrets the meter has taken

      @catches:failed-association-as-timeout
      Examples:
        | obstacle                      | status                 |
        | the meter has another LLS-GEN | MeterStatus 3 with 3/1 |

      @catches:b32-one-error-code
      Examples:
        | obstacle                    | status                  |
        | MK is wrapped wrongly       | MeterStatus 3 with 3/7  |
        | GUEK-GEN is wrapped wrongly | MeterStatus 3 with 3/14 |
        | GAK-GEN is wrapped wrongly  | MeterStatus 3 with 3/15 |
        | GUEK-BRO is wrapped wrongly | MeterStatus 3 with 3/17 |
        | GAK-BRO is wrapped wrongly  | MeterStatus 3 with 3/18 |
        | GBEK-BRO is wrapped wrongly | MeterStatus 3 with 3/19 |

      @needs:stimulus=defect @catches:b32-one-error-code
      Examples:
        | obstacle                                          | status                  |
        | the meter has the defect general-password-fixed   | MeterStatus 3 with 3/13 |
        | the meter has the defect broadcast-password-fixed | MeterStatus 3 with 3/16 |

    @id:dtc-b32-stops @req:DTC-16.6.5-a @needs:tap @catches:b32-goes-on-after-failure
    Scenario: Nothing follows the key that the meter refused
      Given GUEK-GEN is wrapped wrongly
      When B32 gives the meter new GUEK-GEN, GAK-GEN, GUEK-BRO
      Then the wrongly wrapped key is the last thing that the concentrator gave the meter

  Rule: Keys that no longer work are reported

    @id:dtc-keys-wrong @req:DTC-13.1-f @req:DTC-13.1-g @req:DTC-8.20.2.2-keys @req:DTC-6.5-keys @req:DTC-12.1-a
    @catches:s31-always-status-1 @catches:s31-without-key-ids @catches:wrong-keys-unnoticed
    Scenario Outline: The meter has another <secret>
      Given B31 has delivered the keys of both clients
      And S24 has come to show the general client as activated
      And the meter has another <secret>
      When the head end requests S19 for the meter from source MET
      Then the request's status for meter 1 is error 3/1 or error 2/4
      And an S31 asks for the meter's keys with status <status>
      And that S31 lists the ids under which the general client's keys were delivered
      And S24 shows the general client as key wrong
      When the head end requests S19 for the meter from source MET
      Then the request's status for meter 1 is error 2/4
      When B31 delivers the keys of both clients
      Then S24 shows the general client as activated

      Examples:
        | secret   | status |
        | LLS-GEN  | 2      |
        | GUEK-GEN | 4      |
        | GAK-GEN  | 4      |

    @id:dtc-t06 @req:DTC-11.5-t06 @changes:data @catches:key-commands-do-nothing
    Scenario: T06 makes the concentrator forget the keys
      When the key command T06 has succeeded
      And the head end requests S19 for the meter from source MET
      Then the request's status for meter 1 is error 2/3 or error 3/1
      And an S31 asks for the meter's keys with status 1

  Rule: New broadcast keys of the concentrator go to each meter (16.6.9)

    @id:dtc-broadcast-keys @req:DTC-16.6.9-a @req:DTC-16.6.9-b @req:DTC-13.6 @req:DTC-17
    @catches:p05-never-sent @catches:broadcast-keys-not-spread
    Scenario: B31, P05, S31, B32 and P04
      When B31 gives the concentrator new broadcast keys
      Then the order's P05 confirms both broadcast keys
      And an S31 asks for the meter's keys with status 6
      And that S31 asks for GAK-BRO, GBEK-BRO of the broadcast client
      When B32 gives the meter the concentrator's broadcast keys
      Then the order's status for meter 1 is success
      And P04 has MeterGenBitField 00000000 and MeterBroBitField 00011000
      And the meter has all of that order, and no other change

    @id:dtc-broadcast-keys-fail @req:DTC-16.6.9-c
    Scenario Outline: The meter does not get them when <obstacle>
      Given B31 has given the concentrator new broadcast keys
      And an S31 has asked for the meter's keys with status 6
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

  @needs:own-stimulus=broadcast-keys
  Rule: A new concentrator asks for its broadcast keys (16.6.11)

    @id:dtc-new-concentrator @req:DTC-16.6.11-a @req:DTC-13.2-a @req:DTC-13.2-c @req:DTC-13.6 @req:DTC-17
    @catches:p01-never-sent @catches:key-requests-not-repeated @catches:p05-never-sent
    Scenario: P01 until a B31 comes, and then P05
      Given the concentrator has HESKeyMngTimeout 1
      When the concentrator starts without broadcast keys
      Then P01 comes with the bits 00011000
      And P01 comes again after 60 s
      When B31 gives the concentrator new broadcast keys
      Then the order's P05 confirms both broadcast keys

    @id:dtc-p01-repeated @req:DTC-13.2-b @catches:key-requests-given-up
    Scenario: P01 outlasts RetryFtp
      Given the head end declines every P01
      When the concentrator starts without broadcast keys
      Then P01 is offered at least 8 times

    @id:dtc-new-concentrator-fails @req:DTC-16.6.11-b
    Scenario Outline: A meter does not get the new concentrator's keys when <obstacle>
      Given the concentrator has started without broadcast keys
      And P01 has come
      And B31 has given the concentrator new broadcast keys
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
