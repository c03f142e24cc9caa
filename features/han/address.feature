@needs:link=han
Feature: The slave address of the HAN port
  Function 0x06 writes it, and nothing else.

  @id:han-default-address @req:HAN-4.1-e @needs:factory-settings @needs:client=management,secure-general @catches:han-default-address-247
  Scenario: A new meter is slave 1
    Then over DLMS the address of the HAN port is 1

  @id:han-write-other-register @req:HAN-5.4.1.2-b @changes:settings @catches:han-writes-any-register
  Scenario Outline: Register <register> cannot be written
    When the HAN client writes the port's own address to <register>
    Then the HAN port replies with exception 0x02, unless its access profile denies the register

    Examples:
      | register |
      | 0x0006   |
      | 0x0009   |
      | 0x0107   |

  @needs:han-own-bus @changes:settings
  Rule: The address can be set from 1 to 247

    @id:han-write-address @req:HAN-5.4.1.2-a @catches:han-new-address-not-applied @catches:han-write-reply-has-old-value
    Scenario Outline: The meter becomes slave <address>
      Given the HAN port is not slave <address>
      When the HAN client writes <address> to 0x0007
      Then the reply repeats the register and the value, from the old or the new address
      And the HAN port answers as slave <address>, and no longer at its old address

      Examples:
        | address |
        | 100     |
        | 247     |

    @id:han-broadcast-address @req:HAN-4.1-c @req:HAN-4.1-d @catches:han-ignores-broadcast @catches:han-answers-broadcast
    Scenario: A broadcast sets the address, and gets no reply
      Given the HAN port is not slave 100
      And the HAN client can read 0x0007
      When the HAN client broadcasts a write of 100 to 0x0007
      Then the HAN port stays silent
      And the HAN port answers as slave 100, and no longer at its old address

    @id:han-write-bad-address @req:HAN-5.4.1.2-c @catches:han-takes-any-address
    Scenario Outline: The value <value> is refused
      Given the HAN client can read 0x0007
      When the HAN client writes <value> to 0x0007
      Then the HAN port replies with an exception, by our reading 0x03
      And the HAN port still answers at its old address

      Examples: The broadcast address, a reserved one, and one whose low byte would do
        | value |
        | 0     |
        | 248   |
        | 356   |

    @id:han-write-denied @req:HAN-5.2-d @needs:client=management,secure-general @needs:han-edition!=2017
    @catches:han-write-ignores-access-profile
    Scenario: The access profile can forbid the write
      Given the HAN port is not slave 100
      And the access profile disables 0x0007
      When the HAN client writes 100 to 0x0007
      Then the HAN port replies with exception 0x81
      And the HAN port still answers at its old address
