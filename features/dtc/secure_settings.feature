@needs:meters=1 @needs:secure-meters=1 @needs:client=secure-general @needs:client=secure-broadcast @needs:spare-key
@changes:keys @changes:settings
Feature: What else the general client writes
  The passwords of the optical port (D01), the public key for firmware images (D02) and the timeouts (D03).

  Background:
    Given each meter is active, and will be again at the end
    And the concentrator has these parameters
      | RetryFtp         | 2 |
      | TimeBetwFtp      | 5 |
      | ValuesCheckDelay | 2 |
    And the bench is the key manager

  @needs:client=reading @needs:client=management @needs:client=firmware
  Rule: D01 changes the optical port's passwords (16.6.6)

    @id:dtc-d01 @req:DTC-10.2 @req:DTC-13.7-p06 @req:DTC-16.6.6-a @req:DTC-17 @catches:d01-clients-mixed-up
    Scenario Outline: New passwords in <fields>
      When D01 brings new passwords in <fields>
      Then the order's status for meter 1 is success
      And the order is answered in this order: P06, meter status, final status
      And the order's P06 has the bits <bits>
      And the optical port takes the new passwords of <fields>, and the old of the others

      Examples:
        | fields                 | bits     |
        | LLSRead, LLSMng, LLSFw | 00000111 |
        | LLSRead                | 00000001 |
        | LLSMng, LLSFw          | 00000110 |

    @id:dtc-d01-fails @req:DTC-16.6.6-b
    Scenario Outline: D01 fails when <obstacle>
      Given <obstacle>
      When D01 brings new passwords in LLSRead, LLSMng, LLSFw
      Then the order's status for meter 1 is <status>
      And the order has a final status

      @catches:secure-order-errors-unspecified
      Examples:
        | obstacle                      | status                 |
        | the meter has another LLS-GEN | MeterStatus 3 with 3/1 |

      @needs:stimulus=defect @catches:secure-order-errors-unspecified
      Examples:
        | obstacle                                         | status                 |
        | the meter has the defect optical-passwords-fixed | MeterStatus 3 with 3/4 |

      @catches:secure-order-lost-report-unnoticed
      Examples:
        | obstacle                        | status        |
        | the head end declines every P06 | MeterStatus 2 |

  @needs:client=reading @needs:client=management @needs:client=firmware
  @needs:prime-meter @needs:stimulus=key-reset
  Rule: After an initialisation the concentrator asks for these passwords (16.6.7)

    Background:
      Given the meter's keys have been reset
      And an S31 has asked for the meter's keys with status 0
      And a B32 has initialised the meter

    @id:dtc-p02 @req:DTC-16.6.7-a @req:DTC-13.3 @catches:p02-never-sent @catches:d01-clients-mixed-up
    Scenario: P02, D01 and P06
      Then P02 comes with the bits 00000111
      When D01 brings new passwords in LLSRead, LLSMng, LLSFw
      Then the order is answered in this order: P06, meter status, final status
      And the order's P06 has the bits 00000111
      And the optical port takes the new passwords of LLSRead, LLSMng, LLSFw, and the old of the others

    @id:dtc-p02-fails @req:DTC-16.6.7-b
    Scenario Outline: The D01 after a P02 fails when <obstacle>
      Given P02 has come
      And <obstacle>
      When D01 brings new passwords in LLSRead, LLSMng, LLSFw
      Then the order's status for meter 1 is <status>
      And the order has a final status

      @catches:secure-order-errors-unspecified
      Examples:
        | obstacle                      | status                 |
        | the meter has another LLS-GEN | MeterStatus 3 with 3/1 |

      @needs:stimulus=defect @catches:secure-order-errors-unspecified
      Examples:
        | obstacle                                         | status                 |
        | the meter has the defect optical-passwords-fixed | MeterStatus 3 with 3/4 |

      @catches:secure-order-lost-report-unnoticed
      Examples:
        | obstacle                        | status        |
        | the head end declines every P06 | MeterStatus 2 |

  Rule: D02 changes the public key for firmware images (16.6.8)

    @id:dtc-p03 @req:DTC-13.4 @req:DTC-17 @needs:own-stimulus=public-key-request @catches:p03-never-sent
    Scenario: The operator asks for a new key
      When the operator has the concentrator ask for the firmware key
      Then P03 comes

    @id:dtc-d02 @req:DTC-10.3 @req:DTC-16.6.8-a @needs:firmware-key @changes:firmware @catches:d02-tag-left-out
    Scenario: The meter has the key afterwards
      When D02 brings a firmware key
      Then the order's status for meter 1 is success
      And the order is answered in this order: meter status, final status
      And the meter shows the id of that firmware key

    @id:dtc-d02-fails @req:DTC-16.6.8-b @needs:firmware-key @changes:firmware
    Scenario Outline: D02 fails with a wrong <field>
      When D02 brings a firmware key with a wrong <field>
      Then the order's status for meter 1 is <status>
      And the order has a final status

      @catches:secure-order-errors-unspecified
      Examples:
        | field   | status                 |
        | AuthTag | MeterStatus 3 with 3/4 |

      @req:DTC-10.3 @catches:secure-order-not-read-back
      Examples:
        | field      | status                 |
        | FWUpdKeyId | MeterStatus 3 with 3/5 |

    @id:dtc-d02-not-admitted @req:DTC-16.6.8-b @needs:firmware-key @changes:firmware
    @catches:secure-order-errors-unspecified
    Scenario: D02 fails when the meter has another password
      Given the meter has another LLS-GEN
      When D02 brings a firmware key with a wrong AuthTag
      Then the order's status for meter 1 is MeterStatus 3 with 3/1

  Rule: D03 changes the timeouts of the secure clients (16.6.10)

    @id:dtc-d03 @req:DTC-10.4 @req:DTC-13.7-p07 @req:DTC-16.6.10-a @req:DTC-17 @catches:d03-current-session-only
    Scenario Outline: New values in <fields>
      When D03 lengthens <fields>
      Then the order's status for meter 1 is success
      And the order is answered in this order: P07, meter status, final status
      And the order's P07 has the bits <bits>
      And the meter has the timeouts of that order, and keeps any other

      Examples:
        | fields                       | bits     |
        | TimeOutSGCDef, TimeOutSBCDef | 00000011 |
        | TimeOutSBCDef                | 00000010 |

    @id:dtc-d03-fails @req:DTC-16.6.10-b
    Scenario Outline: D03 fails when <obstacle>
      Given <obstacle>
      When D03 lengthens TimeOutSGCDef, TimeOutSBCDef
      Then the order's status for meter 1 is <status>
      And the order has a final status

      @catches:secure-order-errors-unspecified
      Examples:
        | obstacle                      | status                 |
        | the meter has another LLS-GEN | MeterStatus 3 with 3/1 |

      @needs:stimulus=defect @catches:secure-order-errors-unspecified
      Examples:
        | obstacle                                        | status                 |
        | the meter has the defect session-timeouts-fixed | MeterStatus 3 with 3/4 |

      @needs:stimulus=defect @catches:secure-order-not-read-back
      Examples:
        | obstacle                                             | status                 |
        | the meter has the defect session-timeouts-not-stored | MeterStatus 3 with 3/5 |

      @catches:secure-order-lost-report-unnoticed
      Examples:
        | obstacle                        | status        |
        | the head end declines every P07 | MeterStatus 2 |
