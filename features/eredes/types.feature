@needs:client=management,secure-general
Feature: The types, scalers and defaults of annex C
  A value in a table is the scaler and the unit, or else the attribute's fixed or default value.

  Rule: Energy counts in kWh and kvarh, and demand in kW and kvar

    @id:eredes-energy-resolution @req:EREDES-R091 @req:EREDES-C-types @catches:energy-in-wh
    Scenario: Energy registers
      Then the meter's attributes are as follows
        | class | objects                                           | attribute | type                 | value |
        | 3     | 1.0.{1,2,5-8}.8.{0-6,10-16,20}.255                | 2         | double-long-unsigned |       |
        | 3     | 1.0.{1,2}.8.{0-6,10-16,20}.255                    | 3         | structure[2]         | 3, 30 |
        | 3     | 1.0.{5-8}.8.{0-6,10-16,20}.255                    | 3         | structure[2]         | 3, 32 |
        | 3     | 1.0.{21,22,25-28,41,42,45-48,61,62,65-68}.8.0.255 | 2         | double-long-unsigned |       |
        | 3     | 1.0.{21,22,41,42,61,62}.8.0.255                   | 3         | structure[2]         | 3, 30 |
        | 3     | 1.0.{25-28,45-48,65-68}.8.0.255                   | 3         | structure[2]         | 3, 32 |

    @id:eredes-increment-resolution @req:EREDES-R092 @req:EREDES-R093 @req:EREDES-R026-a @req:EREDES-C-types
    @catches:energy-in-wh @catches:long-unsigned-widened
    Scenario: Energy increments, long and short
      Then the meter's attributes are as follows
        | rule | class | objects                              | attribute | type                 | value |
        | R092 | 3     | 1.0.{1,2,5-8}.29.0.255               | 2         | double-long-unsigned |       |
        | R092 | 3     | 1.0.{1,2}.29.0.255                   | 3         | structure[2]         | 3, 30 |
        | R092 | 3     | 1.0.{5-8}.29.0.255                   | 3         | structure[2]         | 3, 32 |
        | R093 | 3     | 1.1.{1,2,21,22,41,42,61,62}.29.0.255 | 2         | long-unsigned        |       |
        | R093 | 3     | 1.1.{1,2,21,22,41,42,61,62}.29.0.255 | 3         | structure[2]         | 3, 30 |
        | R093 | 3     | 1.1.{5-8,25-28,45-48,65-68}.29.0.255 | 2         | long-unsigned        |       |
        | R093 | 3     | 1.1.{5-8,25-28,45-48,65-68}.29.0.255 | 3         | structure[2]         | 3, 32 |

    @id:eredes-demand-resolution @req:EREDES-R094 @req:EREDES-R026-a @req:EREDES-C-types @catches:demand-in-w
    Scenario: Demand registers
      Then the meter's attributes are as follows
        | class | objects                             | attribute | type                 | value |
        | 5     | 1.0.{1-8,21,22,41,42,61,62}.4.0.255 | 2, 3      | double-long          |       |
        | 5     | 1.0.{1,2,21,22,41,42,61,62}.4.0.255 | 4         | structure[2]         | 3, 27 |
        | 5     | 1.0.{3-8}.4.0.255                   | 4         | structure[2]         | 3, 29 |
        | 5     | 1.0.{1-8,21,22,41,42,61,62}.4.0.255 | 5         | null-data            |       |
        | 5     | 1.0.{1-8,21,22,41,42,61,62}.4.0.255 | 6, 7      | octet-string[12]     |       |
        | 5     | 1.0.{1-8,21,22,41,42,61,62}.4.0.255 | 8         | double-long-unsigned |       |
        | 5     | 1.0.{1-8,21,22,41,42,61,62}.4.0.255 | 9         | long-unsigned        |       |

    @id:eredes-maximum-demand-resolution @req:EREDES-R095 @req:EREDES-C-types @catches:demand-in-w
    Scenario: Maximum demand registers
      Then the meter's attributes are as follows
        | class | objects                              | attribute | type                 | value |
        | 4     | 1.0.{1,2}.6.{0-6,10-16,20}.255       | 2         | double-long-unsigned |       |
        | 4     | 1.0.{1,2}.6.{0-6,10-16,20}.255       | 3         | structure[2]         | 3, 27 |
        | 4     | 1.0.{1,2}.6.{0-6,10-16,20}.255       | 4         | unsigned             |       |
        | 4     | 1.0.{1,2}.6.{0-6,10-16,20}.255       | 5         | octet-string[12]     |       |
        | 4     | 1.0.{21,22,41,42,61,62}.6.{0,10}.255 | 2         | double-long-unsigned |       |
        | 4     | 1.0.{21,22,41,42,61,62}.6.{0,10}.255 | 3         | structure[2]         | 3, 27 |
        | 4     | 1.0.{21,22,41,42,61,62}.6.{0,10}.255 | 4         | unsigned             |       |
        | 4     | 1.0.{21,22,41,42,61,62}.6.{0,10}.255 | 5         | octet-string[12]     |       |

    @id:eredes-average-resolution @req:EREDES-R026-a @catches:averages-too-coarse
    Scenario: Average voltage and power factor
      Then the meter's registers have these scalers
        | objects                   | scaler     |
        | 1.0.{12,32,52,72}.5.0.255 | -1 or less |
        | 1.1.{12,32,52,72}.5.0.255 | -1         |
        | 1.{0,1}.13.5.0.255        | -2         |

  Rule: The other objects have the types of their tables

    @id:eredes-calendar-types @req:EREDES-C-types @catches:calendar-name-as-text
    Scenario: Calendars
      Then the meter's attributes are as follows
        | class | objects            | attribute | type             | value |
        | 20    | 0.0.13.0.{1,2}.255 | 2, 6      | octet-string[6]  |       |
        | 20    | 0.0.13.0.{1,2}.255 | 3-5, 7-9  | array            |       |
        | 20    | 0.0.13.0.{1,2}.255 | 10        | octet-string[12] |       |

    @id:eredes-power-types @req:EREDES-C-types @needs:connection=direct @catches:thresholds-without-unit
    Scenario: Contracted power and demand management
      Then the meter's attributes are as follows
        | class | objects                         | attribute | type                 | value |
        | 3     | 0.1.94.35.{1-6,11-16,32,61}.255 | 2         | double-long-unsigned |       |
        | 3     | 0.1.94.35.{1-6,11-16,32,61}.255 | 3         | structure[2]         | 0, 28 |
        | 1     | 0.1.94.35.60.255                | 2         | array[1]             |       |

    @id:eredes-neutral-types @needs:connection=direct
    @req:EREDES-R100 @req:EREDES-R101 @req:EREDES-R102 @req:EREDES-R103 @req:EREDES-R120 @req:EREDES-C-types
    @catches:long-unsigned-widened @catches:thresholds-without-unit
    Scenario: The neutral current and its thresholds
      Then the meter's attributes are as follows
        | rule | class | objects          | attribute | type          | value  |
        | R100 | 3     | 1.0.91.35.0.255  | 2         | long-unsigned |        |
        | R100 | 3     | 1.0.91.35.0.255  | 3         | structure[2]  | -2, 56 |
        | R101 | 3     | 1.0.91.44.0.255  | 2         | long-unsigned |        |
        | R101 | 3     | 1.0.91.44.0.255  | 3         | structure[2]  | 0, 7   |
        | R102 | 3     | 1.0.91.35.1.255  | 2         | long-unsigned |        |
        | R102 | 3     | 1.0.91.35.1.255  | 3         | structure[2]  | -1, 33 |
        | R103 | 3     | 1.0.94.35.40.255 | 2         | long-unsigned |        |
        | R103 | 3     | 1.0.94.35.40.255 | 3         | structure[2]  | -1, 33 |
        | R120 | 3     | 1.0.91.7.0.255   | 2         | long-unsigned |        |
        | R120 | 3     | 1.0.91.7.0.255   | 3         | structure[2]  | -1, 33 |

    @id:eredes-feeder-mapping-types
    @req:EREDES-R097 @req:EREDES-R098 @req:EREDES-R119 @req:EREDES-R122 @req:EREDES-R123 @req:EREDES-C-types
    @catches:long-unsigned-widened @catches:thresholds-without-unit
    Scenario: The vector sum and the feeder-mapping objects
      Then the meter's attributes are as follows
        | rule | class | objects               | attribute | type                 | value  |
        | R097 | 1     | 0.129.96.11.{0-2}.255 | 2         | structure[7]         |        |
        | R098 | 7     | 0.129.99.98.{0-2}.255 | 4         | double-long-unsigned | 0      |
        | R098 | 7     | 0.129.99.98.{0-2}.255 | 5         | enum                 | 1      |
        | R119 | 3     | 1.0.11.7.0.255        | 2         | long-unsigned        |        |
        | R119 | 3     | 1.0.11.7.0.255        | 3         | structure[2]         | -1, 33 |
        | R122 | 3     | 1.129.0.8.0.255       | 2         | long-unsigned        | 1000   |
        | R122 | 3     | 1.129.0.8.0.255       | 3         | structure[2]         | -3, 7  |
        | R123 | 3     | 1.129.11.35.0.255     | 2         | long-unsigned        |        |
        | R123 | 3     | 1.129.11.35.0.255     | 3         | structure[2]         | -1, 33 |

    @id:eredes-prime-types
    @req:EREDES-R099 @req:EREDES-R104 @req:EREDES-R105 @req:EREDES-R106 @req:EREDES-R107 @req:EREDES-R108
    @req:EREDES-R109 @req:EREDES-R110 @req:EREDES-R111 @req:EREDES-R112 @req:EREDES-R113 @req:EREDES-R114
    @req:EREDES-R115 @req:EREDES-R116 @req:EREDES-R117 @req:EREDES-C-types
    @catches:long-unsigned-widened @catches:enum-sent-as-unsigned
    Scenario: The PRIME objects
      Then the meter's attributes are as follows
        | rule | class | objects          | attribute | type           | value |
        | R099 | 9     | 0.0.10.1.111.255 | 2         | array          |       |
        | R104 | 1     | 0.0.94.35.20.255 | 2         | boolean        |       |
        | R105 | 1     | 0.0.94.35.21.255 | 2         | enum           |       |
        | R106 | 1     | 0.0.94.35.22.255 | 2         | enum           |       |
        | R107 | 1     | 0.0.94.35.25.255 | 2         | boolean        |       |
        | R108 | 1     | 0.0.94.35.23.255 | 2         | bit-string[8]  |       |
        | R109 | 1     | 0.0.94.35.24.255 | 2         | bit-string[8]  |       |
        | R110 | 3     | 0.0.94.35.32.255 | 2         | long-unsigned  |       |
        | R110 | 3     | 0.0.94.35.32.255 | 3         | structure[2]   | 0, 7  |
        | R111 | 3     | 0.0.94.35.33.255 | 2         | long-unsigned  |       |
        | R111 | 3     | 0.0.94.35.33.255 | 3         | structure[2]   | 0, 7  |
        | R112 | 1     | 0.0.94.35.26.255 | 2         | bit-string[16] |       |
        | R113 | 1     | 0.0.94.35.27.255 | 2         | integer        |       |
        | R114 | 1     | 0.0.94.35.28.255 | 2         | boolean        |       |
        | R115 | 22    | 0.0.15.0.7.255   | 2         | structure[2]   |       |
        | R115 | 22    | 0.0.15.0.7.255   | 3         | enum           | 1     |
        | R115 | 22    | 0.0.15.0.7.255   | 4         | array          |       |
        | R116 | 9     | 0.0.10.2.111.255 | 2         | array          |       |
        | R117 | 1     | 0.0.94.35.30.255 | 2         | enum           |       |

    @id:eredes-ratio-types @req:EREDES-R121 @req:EREDES-C-types
    @needs:connection=transformer @catches:long-unsigned-widened
    Scenario: The transformer ratio
      Then the meter's attributes are as follows
        | class | objects           | attribute | type          | value |
        | 1     | 1.0.0.4.{2,5}.255 | 2         | long-unsigned |       |

    @id:eredes-profile-types @req:EREDES-C-types @catches:enum-sent-as-unsigned
    Scenario: The load profile, the breaker log and the display lists
      Then the meter's attributes are as follows
        | class | objects            | attribute | type                 | value |
        | 7     | 1.{0,1}.99.1.0.255 | 4, 7, 8   | double-long-unsigned |       |
        | 7     | 1.{0,1}.99.1.0.255 | 5         | enum                 | 1     |
        | 7     | 0.0.99.98.2.255    | 4         | double-long-unsigned | 0     |
        | 7     | 0.0.99.98.2.255    | 5         | enum                 | 1     |
        | 7     | 0.0.21.0.{1,2}.255 | 4         | double-long-unsigned | 0     |

  @needs:factory-settings
  Rule: A meter as delivered has the defaults of the document

    @id:eredes-defaults @req:EREDES-R057-a @catches:hourly-by-default
    Scenario: The defaults of every meter
      Then the meter's attributes are as follows
        | class | objects                             | attribute | type                 | value |
        | 7     | 1.0.99.1.0.255                      | 4         | double-long-unsigned | 900   |
        | 5     | 1.0.{1-8,21,22,41,42,61,62}.4.0.255 | 8         | double-long-unsigned | 900   |
        | 5     | 1.0.{1-8,21,22,41,42,61,62}.4.0.255 | 9         | long-unsigned        | 1     |
        | 3     | 1.129.11.35.0.255                   | 2         | long-unsigned        | 2     |

    @id:eredes-direct-defaults @req:EREDES-R057-a @req:EREDES-R051-b
    @needs:connection=direct @catches:test-values-left-as-defaults
    Scenario: The defaults of a direct meter
      Then the meter's attributes are as follows
        | class | objects          | attribute | type                 | value |
        | 3     | 1.0.91.35.0.255  | 2         | long-unsigned        | 1000  |
        | 3     | 0.1.94.35.32.255 | 2         | double-long-unsigned | 0     |

    @id:eredes-transformer-defaults @req:EREDES-R057-a
    @needs:connection=transformer @catches:test-values-left-as-defaults
    Scenario: The defaults of a transformer meter
      Then the meter's attributes are as follows
        | class | objects           | attribute | type          | value |
        | 1     | 1.0.0.4.{2,5}.255 | 2         | long-unsigned | 1     |

  Rule: The model code says how the meter is connected

    @id:eredes-model-code @req:EREDES-R025 @needs:model-code @catches:model-code-of-btn
    Scenario Outline: The model code of a <connection> meter starts with <digit>
      Then device id 2 holds the declared model code
      And the model code starts with <digit>
      And its second digit should be 0, 6 or 7, for the PRIME version

      @needs:connection=direct
      Examples:
        | connection | digit |
        | direct     | 5     |

      @needs:connection=transformer
      Examples:
        | connection  | digit |
        | transformer | 4     |
