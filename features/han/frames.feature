@needs:link=han
Feature: Modbus frames on the HAN port
  To show that a frame gets no reply, the bench waits, and then sends another request, whose reply must come first.

  Rule: A request to the meter's own address gets a reply

    @id:han-reply-frame @req:HAN-4.2 @req:HAN-4.4-a @catches:han-crc-high-byte-first @catches:han-replies-as-slave-0
    Scenario: A reply has the slave's address, the function and the CRC
      When the HAN client reads 0x0001, up to 3 times if the reply is damaged
      Then the reply starts with the port's own address and the request's function
      And the reply ends with its CRC, low byte first

    @id:han-unknown-function @req:HAN-4.1-a @req:HAN-5.5-a
    @catches:han-ignores-unknown-function @catches:han-unknown-function-as-illegal-address
    Scenario Outline: Function <function> is refused
      When the HAN client sends a request with function <function>
      Then the HAN port replies with exception 0x01

      Examples: The standard reads of coils, discrete inputs and holding registers
        | function |
        | 0x01     |
        | 0x02     |
        | 0x03     |

  Rule: No other frame gets one

    @id:han-other-slave @req:HAN-4.1-b @catches:han-answers-any-address
    Scenario Outline: A request to <slave> is ignored
      When the HAN client asks <slave> for its serial number
      Then the HAN port stays silent

      Examples:
        | slave          |
        | the next slave |
        | slave 248      |
        | slave 255      |

    @id:han-broadcast-read @req:HAN-4.1-c @catches:han-answers-broadcast
    Scenario: A broadcast read is not answered
      When the HAN client asks slave 0 for its serial number
      Then the HAN port stays silent

    @id:han-bad-crc @req:HAN-4.4-b @catches:han-ignores-crc
    Scenario Outline: A request with <damage> is dropped
      When the HAN client sends a read with <damage>
      Then the HAN port stays silent

      Examples:
        | damage                  |
        | a wrong low CRC byte    |
        | a wrong high CRC byte   |
        | a wrong bit in its data |
