@needs:link=han
Feature: Reading registers on the HAN port
  A register is one whole object, not a 16-bit word.

  @id:han-clock @req:HAN-5.1.3.1 @req:HAN-4.2 @catches:han-year-low-byte-first
  Scenario: The clock register holds a date and time
    When the HAN client reads the clock register
    Then the answer is a real date and time between the years 2000 and 2099

  @id:han-padding @req:HAN-5.4.1.1 @catches:han-pads-on-the-left
  Scenario: A register of one byte is padded on the right
    When the HAN client reads the modbus-address register
    Then the answer is the port's own address, and then a zero byte

  # A unit or byte order that is wrong puts these far outside what any supply gives.
  @id:han-plausible-values @req:HAN-4.3-b @req:HAN-5.6.6 @catches:han-low-byte-first @catches:han-frequency-in-hundredths
  Scenario: With their scalers, the values are those of a public supply
    Then with the scaler -1, the frequency register is between 45 and 65
    And with the scaler -3, the power-factor register is between 0 and 1

  @id:han-time-after-reset @req:HAN-5.1.3.1-c @needs:client=management,secure-general @changes:data @catches:han-unspecified-time-as-zeros
  Scenario: A maximum demand that was reset has no capture time
    When the maximum demand behind 0x0023 is reset over DLMS
    Then 0x0023 holds a time that is not specified

  Rule: A range is its registers one after another, padded once

    @id:han-range @req:HAN-5.4.1.1 @catches:han-pads-each-register
    Scenario Outline: <quantity> registers from <start> take <bytes> bytes
      When the HAN client reads <quantity> registers from <start>
      Then the HAN port gives <bytes> bytes
      And they are what each register gives alone, with padding only at the end

      Examples:
        | start  | quantity | bytes |
        | 0x0004 | 2        | 10    |
        | 0x0004 | 3        | 16    |
        | 0x0002 | 7        | 64    |

    @id:han-longest-range @req:HAN-4.2-b @catches:han-replies-of-128-bytes
    Scenario: The longest reply has 250 bytes of registers
      When the HAN client reads 35 registers from 0x004A
      Then the HAN port gives 250 bytes

    @id:han-range-too-long @req:HAN-4.2-b @req:HAN-5.4.1.1-c @catches:han-long-range-cut-short
    Scenario: Two bytes more are refused
      When the HAN client reads 36 registers from 0x004A
      Then the HAN port refuses with an exception, by our reading 0x02 or 0x03

    @id:han-range-quantity @req:HAN-5.4.1.1-b @req:HAN-5.5-c @catches:han-quantity-as-illegal-address
    Scenario Outline: A quantity of <quantity> is refused
      When the HAN client reads <quantity> registers from 0x0001
      Then the HAN port refuses with exception 0x03

      Examples:
        | quantity |
        | 0        |
        | 126      |

    @id:han-range-with-gap @req:HAN-5.5-b @catches:han-range-skips-missing-registers
    Scenario Outline: A range from <start> that takes in <gap> is refused
      When the HAN client reads <quantity> registers from <start>
      Then the HAN port refuses with an exception, by our reading 0x02 or 0x81

      Examples: No meter has address 0
        | start  | quantity | gap    |
        | 0x0000 | 2        | 0x0000 |

      @needs:connection=transformer
      Examples: A transformer meter has no power threshold
        | start  | quantity | gap    |
        | 0x000B | 2        | 0x000C |

      @needs:phases=1
      Examples: A single-phase meter has no L2
        | start  | quantity | gap    |
        | 0x006C | 3        | 0x006E |

      @needs:han-edition=2017
      Examples: The edition of 2017 ends at 0x0086
        | start  | quantity | gap    |
        | 0x0086 | 2        | 0x0087 |

  Rule: An address that the meter does not have gives no value

    @id:han-address-zero @req:HAN-5.2-e @needs:han-edition!=2017 @catches:han-address-0-denied
    Scenario: Address 0 is never merely denied
      Given the HAN port has the edition of 2020 or a later one
      When the HAN client reads 1 register from 0x0000
      Then the answer is exception 0x02

    @id:han-beyond-last-register @req:HAN-5.2-f @catches:han-missing-register-reads-zero @catches:han-ignores-high-address-byte
    Scenario: There is nothing after the last register
      When the HAN client reads each of 0x00D3, 0x00FF, 0x0101, 0xFFFF
      Then each gets exception 0x02, or 0x81 where the access profile disables it

    @id:han-single-phase-l2-voltage @req:HAN-5.6-a @req:HAN-5.2-f @needs:phases=1 @catches:han-l2-voltage-reads-zero
    Scenario: A single-phase meter has no voltage of L2
      When the HAN client reads each of 0x006E
      Then each gets exception 0x02, or 0x81 where the access profile disables it

    @id:han-single-phase-registers @req:HAN-5.6-a @needs:phases=1 @catches:han-missing-register-reads-zero
    Scenario Outline: A single-phase meter has no <values> by phase
      When the HAN client reads each of <registers>
      Then each gets exception 0x02, or 0x81 where the access profile disables it

      Examples:
        | values         | registers                                            |
        | energies       | 0x001C to 0x0021, 0x0087 to 0x0092                   |
        | maxima         | 0x0093 to 0x00AA                                     |
        | present values | 0x006E to 0x0078, 0x007C to 0x007E, 0x00AB to 0x00B0 |
        | power failures | 0x00B4 to 0x00B7, 0x00B9 to 0x00BC                   |
        | voltage events | 0x00C0 to 0x00C7, 0x00CA to 0x00D1                   |

    @id:han-transformer-registers @req:EREDES-R127 @needs:connection=transformer @catches:han-missing-register-reads-zero
    Scenario: A transformer meter has no registers for power control
      When the HAN client reads each of 0x000C to 0x0015, 0x0085, 0x0086, 0x00B3
      Then each gets exception 0x02, or 0x81 where the access profile disables it

    @id:han-2017-registers @req:HAN-5.6-b @needs:han-edition=2017 @catches:han-missing-register-reads-zero
    Scenario: A port of 2017 has none of the later registers
      When the HAN client reads each of 0x0087 to 0x00D1
      Then each gets exception 0x02, or 0x81 where the access profile disables it
