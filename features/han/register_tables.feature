@needs:link=han
Feature: The register tables of the HAN port
  specs/han.toml has each register's address, type, scaler and COSEM attribute, and says which meters have it.

  @id:han-register-form @req:HAN-5.1.1 @catches:han-keeps-type-tags
  Scenario Outline: Each register of the <table> has its size and type
    When the HAN client reads each register of the table "<table>" that this kind of meter has
    Then each holds a value of its type and size, with a zero as padding if the size is odd

    @req:HAN-5.6.1
    Examples:
      | table               |
      | general information |

    @req:HAN-5.6.2
    Examples:
      | table                |
      | tariff configuration |

    @req:HAN-5.6.3 @needs:connection!=transformer @req:HAN-5.1.2
    Examples:
      | table             |
      | demand management |

    @req:HAN-5.6.4 @req:HAN-5.1.3.1-b @catches:han-unspecified-time-as-zeros
    Examples:
      | table           |
      | total registers |

    @req:HAN-5.6.5 @req:HAN-5.1.3.1-b @catches:han-unspecified-time-as-zeros
    Examples:
      | table            |
      | tariff registers |

    @req:HAN-5.6.6
    Examples:
      | table                |
      | instantaneous values |

    @req:HAN-5.6.7
    Examples:
      | table        |
      | load profile |

    @req:HAN-5.6.8 @req:HAN-5.1.2 @catches:han-control-state-as-ff
    Examples:
      | table        |
      | disconnector |

    @req:HAN-5.6.9 @needs:han-edition!=2017 @catches:han-lacks-registers-of-2020
    Examples:
      | table              |
      | quality of service |

  @id:han-register-value @needs:client=management,secure-general
  Scenario Outline: Each register of the <table> agrees with DLMS
    Then each register of the table "<table>" has, with its scaler, the value that DLMS gives

    @req:HAN-5.6.1 @catches:han-clock-an-hour-ahead
    Examples:
      | table               |
      | general information |

    @req:HAN-5.6.2 @catches:han-low-byte-first
    Examples:
      | table                |
      | tariff configuration |

    @req:HAN-5.6.3 @needs:connection!=transformer @catches:han-demand-period-without-kind
    Examples:
      | table             |
      | demand management |

    @req:HAN-5.6.4 @catches:han-low-byte-first @catches:han-swaps-l2-and-l3
    Examples:
      | table           |
      | total registers |

    @req:HAN-5.6.5 @catches:han-low-byte-first @catches:han-total-rate-is-rate-1
    Examples:
      | table            |
      | tariff registers |

    @req:HAN-5.6.6 @catches:han-frequency-in-hundredths @catches:han-swaps-l2-and-l3
    Examples:
      | table                |
      | instantaneous values |

    @req:HAN-5.6.7 @req:HAN-5.4.2-a @catches:han-entry-counts-swapped
    Examples:
      | table        |
      | load profile |

    @req:HAN-5.6.8 @catches:han-low-byte-first @catches:han-control-state-as-ff
    Examples:
      | table        |
      | disconnector |

    @req:HAN-5.6.9 @needs:han-edition!=2017 @catches:han-quality-values-never-set
    Examples:
      | table              |
      | quality of service |

  @id:han-bte-resolution @needs:client=management,secure-general @needs:segment!=btn @needs:connection=direct,transformer
  @catches:han-registers-in-wh
  Scenario Outline: On a BTE meter the <table> count in thousands
    Then with the scaler 3, each of <registers> has the value that DLMS gives

    @req:EREDES-R128
    Examples:
      | table          | registers                          |
      | total energies | 0x0016 to 0x0021, 0x0087 to 0x0092 |
      | total maxima   | 0x0022 to 0x0025, 0x0093 to 0x009E |

    @req:EREDES-R129
    Examples:
      | table           | registers                          |
      | tariff energies | 0x0026 to 0x004F                   |
      | tariff maxima   | 0x0050 to 0x006B, 0x009F to 0x00AA |
