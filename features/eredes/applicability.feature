@needs:client=management,secure-general
Feature: Which objects a meter has
  Annex B gives each object to direct (LD) and transformer (TC) meters, and to base and secured firmware.
  Braces list the values of one group of an OBIS code.

  Rule: A meter has the objects that the matrix gives it

    @id:eredes-common-objects @req:EREDES-B-present @catches:objects-of-btn-firmware
    Scenario: The abstract objects of every meter
      Then the meter has these objects
        | objects                             | what                             |
        | 0.{0,1}.22.0.0.255                  | optical and serial port          |
        | 0.0.42.0.0.255                      | logical device name              |
        | 0.0.96.1.{0-6,8-10}.255             | device and metering point ids    |
        | 0.0.1.0.0.255                       | clock                            |
        | 1.0.0.9.{1,2,11}.255                | time, date and shift event limit |
        | 0.0.96.2.12.255                     | clock synchronization            |
        | 1.1.94.35.1.255                     | shift invalid limit              |
        | 0.0.13.0.{1,2}.255                  | activity calendars               |
        | 0.0.11.0.{1,2}.255                  | special days                     |
        | 0.0.96.14.1.255                     | active tariff                    |
        | 1.0.94.35.130.255                   | time of calendar activation      |
        | 0.0.10.0.{0,1}.255                  | global reset and end of billing  |
        | 0.0.15.1.{1,2}.255                  | active end of month              |
        | 0.0.94.35.{11,12,41,42}.255         | last and passive end of month    |
        | 0.0.98.{1,2}.{1,2}.255              | billing profiles                 |
        | 0.0.96.7.{5-9,15-20}.255            | long power failures              |
        | 0.0.94.35.{60,80}.255               | their threshold and start        |
        | 0.0.97.97.0.255                     | errors                           |
        | 0.0.97.98.{0,10}.255                | alarms and their filter          |
        | 0.0.96.11.{0-2,4,5,7-10}.255        | event codes                      |
        | 0.0.99.98.{0-2,4,5,7-10}.255        | event logs                       |
        | 0.1.94.35.{105-108,110,112-115}.255 | event filters                    |
        | 0.129.96.11.{0-2}.255               | load-change events               |
        | 0.129.99.98.{0-2}.255               | load-change logs                 |
        | 0.0.96.3.10.255                     | disconnect control               |
        | 0.1.94.35.20.255                    | its previous state               |
        | 0.0.21.0.{1,2,5,6}.255              | display lists and readouts       |
        | 0.0.94.35.{110,111}.255             | display times                    |
        | 1.{0,1}.0.2.{0,8}.255               | firmware versions and signatures |
        | 1.2.0.2.0.255                       | version of the PLC module        |
        | 0.65.0.30.{4,5,7-13}.255            | position, HAN, utility registers |
        | 0.0.94.35.{20-28,30,32,33}.255      | PRIME parameters                 |
        | 0.0.15.0.7.255                      | PRIME version schedule           |
        | 0.0.10.2.111.255                    | PRIME version scripts            |
      And the meter should have these objects, whose columns the matrix leaves in doubt
        | objects               | what                           |
        | 0.0.28.{0-7}.0.255    | PRIME layers                   |
        | 0.0.41.0.0.255        | SAP assignment                 |
        | 0.0.96.1.7.255        | device id 8                    |
        | 0.0.11.0.{4,5}.255    | passive special days           |
        | 0.0.96.14.2.255       | active tariff of contract 2    |
        | 0.0.15.2.{1,2}.255    | end of day                     |
        | 0.0.15.0.1.255        | disconnect schedule            |
        | 0.0.10.0.106.255      | disconnect scripts             |
        | 1.2.0.2.8.255         | signature of the PLC module    |
        | 0.65.0.30.6.255       | HAN speed                      |
        | 0.0.96.6.3.255        | battery voltage                |
        | 0.0.94.35.{70-72}.255 | association and request counts |
        | 1.0.94.35.{94-97}.255 | neutral loss                   |

    @id:eredes-electricity-objects @req:EREDES-B-present @catches:objects-of-btn-firmware
    Scenario: The electricity objects of every meter
      Then the meter has these objects
        | objects                                            | what                          |
        | 1.0.{1,2,5-8}.8.{0-6,10-16,20}.255                 | energy by rate                |
        | 1.0.{21,22,25-28,41,42,45-48,61,62,65-68}.8.0.255  | energy by phase               |
        | 1.{0,1}.{1,2,5-8}.29.0.255                         | increments                    |
        | 1.1.{21,22,25-28,41,42,45-48,61,62,65-68}.29.0.255 | short increments by phase     |
        | 1.0.{1-8,21,22,41,42,61,62}.4.0.255                | demand                        |
        | 1.0.{1,2}.6.{0-6,10-16,20}.255                     | maximum demand                |
        | 1.0.{21,22,41,42,61,62}.6.{0,10}.255               | maximum demand by phase       |
        | 1.0.0.8.0.255                                      | demand period                 |
        | 0.0.96.10.7.255                                    | profile status                |
        | 1.{0,1}.99.1.0.255                                 | load profile and its twin     |
        | 1.{0,1}.{12,13,32,52,72}.5.0.255                   | averages                      |
        | 1.0.{1,2,11,13,14,90}.7.0.255                      | instantaneous values          |
        | 1.0.{21,22,31-33,41,42,51-53,61,62,71-73}.7.0.255  | the same by phase             |
        | 1.0.{9,10,29,30,49,50,69,70}.7.0.255               | apparent power                |
        | 1.0.0.6.4.255                                      | reference voltage             |
        | 1.0.12.{31,35,43,44}.0.255                         | voltage thresholds            |
        | 1.0.{12,32,52,72}.{32,33,36,37}.0.255              | under- and overvoltages       |
        | 1.0.94.35.{90-93}.255                              | the same for the mean voltage |
        | 1.1.94.35.{100-104}.255                            | quadrants and phase presence  |
        | 1.129.0.8.0.255                                    | current integration period    |
        | 1.129.11.35.0.255                                  | current change threshold      |

    @id:eredes-direct-objects @req:EREDES-B-present @needs:connection=direct @catches:objects-of-btn-firmware
    Scenario: The objects of a direct meter
      Then the meter has these objects
        | objects                     | what                                    |
        | 0.1.94.35.{1-6,11-16}.255   | active and passive contracted power     |
        | 0.1.94.35.{21,22,30-32}.255 | power control                           |
        | 0.0.128.30.{1-3}.255        | tripping curve                          |
        | 0.1.94.35.{60-64}.255       | demand management                       |
        | 0.0.96.11.{3,6}.255         | contract and demand management events   |
        | 0.0.99.98.{3,6}.255         | their logs                              |
        | 0.1.94.35.{109,111}.255     | their filters                           |
        | 1.0.91.35.{0,1}.255         | thresholds for the differential current |
        | 1.0.91.44.0.255             | its time threshold                      |
        | 1.0.94.35.40.255            | differential current                    |
        | 1.0.91.7.0.255              | neutral current                         |
      And the meter should have these objects, whose columns the matrix leaves in doubt
        | objects                | what                   |
        | 1.0.94.35.{98-100}.255 | overvoltage monitoring |

    @id:eredes-transformer-objects @req:EREDES-B-present @req:EREDES-R121
    @needs:connection=transformer @catches:objects-of-btn-firmware
    Scenario: The objects of a transformer meter
      Then the meter has these objects
        | objects           | what              |
        | 1.0.0.4.{2,5}.255 | transformer ratio |

    @id:eredes-base-objects @req:EREDES-B-present
    @needs:firmware!=secured @needs:client=reading @needs:client=firmware @catches:no-session-timeouts
    Scenario: The objects of base firmware
      Then the meter has these objects
        | objects               | what                      |
        | 0.0.40.0.{1-4}.255    | associations              |
        | 0.0.94.35.{51-53}.255 | session timeouts          |
        | 0.0.44.0.0.255        | image transfer            |
        | 0.0.15.0.2.255        | image activation schedule |
        | 0.0.10.0.107.255      | image activation scripts  |

    @id:eredes-secured-objects @req:EREDES-B-present
    @needs:firmware=secured @needs:client=secure-general @needs:client=secure-broadcast @catches:no-session-timeouts
    Scenario: The objects of secured firmware
      Then the meter has these objects
        | objects                 | what                                  |
        | 0.0.40.0.{1-6}.255      | associations                          |
        | 0.0.43.{0,1}.{5,6}.255  | security setups and frame counters    |
        | 0.0.96.11.{12,13}.255   | security events                       |
        | 0.0.99.98.{12,13}.255   | their logs                            |
        | 0.1.94.35.{117,118}.255 | their filters                         |
        | 0.1.94.35.{70-74}.255   | key ids and the firmware's public key |
        | 0.0.94.35.{54-57}.255   | session timeouts                      |
        | 0.0.44.0.0.255          | image transfer                        |
        | 0.0.15.0.2.255          | image activation schedule             |
        | 0.0.10.0.107.255        | image activation scripts              |

  Rule: A meter has no object that the matrix withholds

    @id:eredes-no-lighting-objects @req:EREDES-B-absent @catches:lists-lighting-relay
    Scenario: Public lighting belongs to other meters
      Then the meter has none of these objects
        | class | objects                               | what             |
        | 70    | 0.{1,2}.96.3.10.255                   | output relays    |
        | 1     | 0.1.94.35.{40-50,140,141,147-150}.255 | lighting control |
        | 1     | 0.0.96.11.11.255                      | lighting event   |
        | 7     | 0.0.99.98.11.255                      | its log          |
        | 1     | 0.1.94.35.116.255                     | its filter       |

    @id:eredes-base-without-security @req:EREDES-B-absent
    @needs:firmware=base @catches:lists-objects-of-other-meters
    Scenario: Base firmware has no security objects
      Then the meter has none of these objects
        | class | objects                       | what                                   |
        | 15    | 0.0.40.0.{5,6}.255            | secure associations                    |
        | 64    | 0.0.43.0.{5,6}.255            | security setups                        |
        | 1     | 0.0.43.1.{5,6}.255            | frame counters                         |
        | 1     | 0.0.96.11.{12,13}.255         | security events                        |
        | 7     | 0.0.99.98.{12,13}.255         | their logs                             |
        | 1     | 0.1.94.35.{70-74,117,118}.255 | key ids, public key and event filters  |
        | 1     | 0.0.94.35.{54-57}.255         | session timeouts of the secure clients |

    @id:eredes-secured-without-base-timeouts @req:EREDES-B-absent
    @needs:firmware=secured @catches:lists-objects-of-other-meters
    Scenario: Secured firmware has no PLC timeouts for the base clients
      Then the meter has none of these objects
        | class | objects               | what             |
        | 1     | 0.0.94.35.{51-53}.255 | session timeouts |

    @id:eredes-direct-without-ratio @req:EREDES-B-absent @needs:connection=direct
    @catches:lists-objects-of-other-meters @catches:serves-objects-of-other-meters
    Scenario: A direct meter has no transformer ratio
      Then the meter has none of these objects
        | class | objects           | what              |
        | 1     | 1.0.0.4.{2,5}.255 | transformer ratio |

    @id:eredes-transformer-without-power-control @needs:connection=transformer
    @req:EREDES-B-absent @req:EREDES-R027 @req:EREDES-R028 @req:EREDES-R030 @req:EREDES-R033 @req:EREDES-R035
    @req:EREDES-R039 @req:EREDES-R052 @req:EREDES-R083 @req:EREDES-R084 @req:EREDES-R086
    @catches:lists-objects-of-other-meters @catches:serves-objects-of-other-meters
    Scenario: A transformer meter has no power control
      Then the meter has none of these objects
        | rule | class | objects               | what                      |
        | R027 | 1     | 0.1.94.35.30.255      | power over the threshold  |
        | R083 | 3     | 0.1.94.35.{1-6}.255   | active contracted power   |
        | R084 | 3     | 0.1.94.35.{11-16}.255 | passive contracted power  |
        | R030 | 3     | 0.1.94.35.31.255      | power limit               |
        | R086 | 3     | 0.1.94.35.32.255      | maximum power per phase   |
        | R033 | 1     | 0.1.94.35.21.255      | inhibition                |
        | R039 | 1     | 0.1.94.35.22.255      | control of exported power |
        | R035 | 1     | 0.0.128.30.1.255      | tripping curve: Q         |
        | R035 | 3     | 0.0.128.30.{2,3}.255  | tripping curve: k and Ic  |
        | R052 | 1     | 0.0.96.11.3.255       | contracted power event    |
        | R052 | 7     | 0.0.99.98.3.255       | its log                   |
        | R052 | 1     | 0.1.94.35.111.255     | its filter                |

    @id:eredes-transformer-without-demand-management @needs:connection=transformer
    @req:EREDES-B-absent @req:EREDES-R029 @req:EREDES-R040 @req:EREDES-R041 @req:EREDES-R044 @req:EREDES-R045
    @req:EREDES-R052 @req:EREDES-R089 @req:EREDES-R090
    @catches:lists-objects-of-other-meters @catches:serves-objects-of-other-meters
    Scenario: A transformer meter has no demand management
      Then the meter has none of these objects
        | rule | class | objects               | what                    |
        | R089 | 1     | 0.1.94.35.60.255      | period definition       |
        | R090 | 3     | 0.1.94.35.61.255      | residual power          |
        | R044 | 3     | 0.1.94.35.{62,63}.255 | durations               |
        | R040 | 1     | 0.1.94.35.64.255      | kind of period in force |
        | R045 | 1     | 0.0.96.11.6.255       | demand management event |
        | R045 | 7     | 0.0.99.98.6.255       | its log                 |
        | R052 | 1     | 0.1.94.35.109.255     | its filter              |

    @id:eredes-transformer-without-neutral @req:EREDES-B-absent @needs:connection=transformer
    @catches:lists-objects-of-other-meters @catches:serves-objects-of-other-meters
    Scenario: A transformer meter does not measure the neutral
      Then the meter has none of these objects
        | class | objects             | what                                    |
        | 3     | 1.0.91.35.{0,1}.255 | thresholds for the differential current |
        | 3     | 1.0.91.44.0.255     | its time threshold                      |
        | 3     | 1.0.94.35.40.255    | differential current                    |
        | 3     | 1.0.91.7.0.255      | neutral current                         |
