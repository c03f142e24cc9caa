@req:EREDES-C-rights @needs:client=management,secure-general
Feature: The rights of annex C
  Only the management client of base firmware and the general client of secured firmware have the full rights of a row.
  The table leaves out what the meter's connection lacks. plc_module.feature has the right to reset the PLC module.

  Background:
    Given annex C gives these full rights
      | class | objects                                            | read    | write | invoke | only        | broadcast |
      | 20    | 0.0.13.0.{1,2}.255                                 | 1-10    | 6-10  |        |             |           |
      | 3     | 0.1.94.35.{1-6}.255                                | 1-3     |       |        | direct      |           |
      | 3     | 0.1.94.35.{11-16,32}.255                           | 1-3     | 2     |        | direct      |           |
      | 1     | 0.1.94.35.60.255                                   | 1, 2    | 2     |        | direct      | yes       |
      | 3     | 0.1.94.35.61.255                                   | 1-3     | 2     |        | direct      | yes       |
      | 7     | 0.0.99.98.2.255                                    | 1-8     |       | 1, 2   |             |           |
      | 7     | 0.0.21.0.{1,2}.255                                 | 1, 3, 4 | 3     |        |             |           |
      | 3     | 1.0.{1,2,5-8}.8.{0-6,10-16,20}.255                 | 1-3     |       |        |             |           |
      | 3     | 1.0.{21,22,25-28,41,42,45-48,61,62,65-68}.8.0.255  | 1-3     |       |        |             |           |
      | 3     | 1.{0,1}.{1,2,5-8}.29.0.255                         | 1-3     |       |        |             |           |
      | 3     | 1.1.{21,22,25-28,41,42,45-48,61,62,65-68}.29.0.255 | 1-3     |       |        |             |           |
      | 5     | 1.0.{1-8,21,22,41,42,61,62}.4.0.255                | 1-9     | 9     |        |             |           |
      | 4     | 1.0.{1,2}.6.{0-6,10-16,20}.255                     | 1-5     |       | 1      |             |           |
      | 4     | 1.0.{21,22,41,42,61,62}.6.{0,10}.255               | 1-5     |       | 1      |             |           |
      | 7     | 1.0.99.1.0.255                                     | 1-8     | 3, 4  |        |             |           |
      | 7     | 1.1.99.1.0.255                                     | 1-8     |       |        |             |           |
      | 1     | 0.129.96.11.{0-2}.255                              | 1, 2    |       |        |             |           |
      | 7     | 0.129.99.98.{0-2}.255                              | 1-8     |       |        |             |           |
      | 9     | 0.0.10.1.111.255                                   | 1, 2    |       |        |             |           |
      | 3     | 1.0.91.35.{0,1}.255                                | 1-3     | 2     |        | direct      |           |
      | 3     | 1.0.91.44.0.255                                    | 1-3     | 2     |        | direct      |           |
      | 3     | 1.0.94.35.40.255                                   | 1-3     |       |        | direct      |           |
      | 1     | 0.0.94.35.{20,21,23,25-28}.255                     | 1, 2    | 2     |        |             |           |
      | 1     | 0.0.94.35.{22,24,30}.255                           | 1, 2    |       |        |             |           |
      | 3     | 0.0.94.35.{32,33}.255                              | 1-3     | 2     |        |             |           |
      | 22    | 0.0.15.0.7.255                                     | 1-4     | 2, 4  |        |             |           |
      | 9     | 0.0.10.2.111.255                                   | 1, 2    | 2     | 1      |             |           |
      | 3     | 1.0.11.7.0.255                                     | 1-3     |       |        |             |           |
      | 3     | 1.0.91.7.0.255                                     | 1-3     |       |        | direct      |           |
      | 1     | 1.0.0.4.{2,5}.255                                  | 1, 2    | 2     |        | transformer |           |
      | 3     | 1.129.0.8.0.255                                    | 1-3     |       |        |             |           |
      | 3     | 1.129.11.35.0.255                                  | 1-3     | 2     |        |             |           |

  @id:eredes-listed-rights
  Scenario Outline: The object list of the <client> client shows <rights>
    Then the object list of the <client> client gives it <rights>

    @needs:firmware!=secured @needs:client=management
    @catches:contracted-power-and-twin-writable @catches:demand-window-read-only
    Examples:
      | client     | rights          |
      | management | the full rights |

    @needs:firmware!=secured @needs:client=reading @catches:lower-clients-write-settings
    Examples:
      | client  | rights        |
      | reading | reading alone |

    @needs:firmware!=secured @needs:client=firmware @catches:lower-clients-read-registers
    Examples:
      | client   | rights    |
      | firmware | no rights |

    @needs:client=public @catches:lower-clients-read-registers
    Examples:
      | client | rights    |
      | public | no rights |

    @needs:firmware=secured @needs:client=secure-general
    @catches:contracted-power-and-twin-writable @catches:demand-window-read-only
    Examples:
      | client         | rights          |
      | secure-general | the full rights |

    @needs:firmware=secured @needs:client=secure-broadcast @catches:lower-clients-read-registers
    Examples:
      | client           | rights             |
      | secure-broadcast | the broadcast rows |

  @id:eredes-reading-denied @catches:lower-clients-read-registers
  Scenario Outline: The <client> client cannot read beyond <rights>
    When the <client> client reads the first object of each row
    Then it gets a value just where <rights> allow it

    @needs:firmware!=secured @needs:client=firmware
    Examples:
      | client   | rights    |
      | firmware | no rights |

    @needs:client=public
    Examples:
      | client | rights    |
      | public | no rights |

    @needs:firmware=secured @needs:client=secure-broadcast
    Examples:
      | client           | rights             |
      | secure-broadcast | the broadcast rows |

  @id:eredes-writing-denied @changes:settings @catches:any-authenticated-client-writes
  Scenario Outline: The <client> client cannot write beyond <rights>
    When the <client> client writes the present value of a setting in each row
    Then it succeeds just where <rights> allow it

    @needs:firmware!=secured @needs:client=reading
    Examples:
      | client  | rights        |
      | reading | reading alone |

    @needs:firmware!=secured @needs:client=firmware
    Examples:
      | client   | rights    |
      | firmware | no rights |

    @needs:firmware=secured @needs:client=secure-broadcast
    Examples:
      | client           | rights             |
      | secure-broadcast | the broadcast rows |
