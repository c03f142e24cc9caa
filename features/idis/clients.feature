@needs:link=dlms @needs:client=management @needs:client=public
Feature: The three clients and their services
  The public client needs no security, the management client authenticates, and the pre-established client
  sends unconfirmed requests with no AARQ.

  Rule: Each client has its address and its services

    # By footnote 16 a meter may reject any other conformance block than that of 8.2.1.
    @id:idis-client-services @req:IDIS-8.1 @catches:general-services-withheld
    Scenario Outline: The <client> client is granted the services of table 36
      When client <address> proposes, as the <client> client, these services
        | general-protection | general-block-transfer | block-transfer-with-get | block-transfer-with-set | multiple-references |
        | data-notification  | get                    | set                     | selective-access        | action              |
      Then it is granted at least <services>

      @req:IDIS-8.2.2-a
      Examples:
        | client | address | services                     |
        | public | 16      | get, block-transfer-with-get |

      @req:IDIS-8.2.1-b @req:IDIS-8.2.2-d
      Examples:
        | client     | address | services                                                                                                                                              |
        | management | 1       | get, set, action, selective-access, multiple-references, block-transfer-with-get, block-transfer-with-set, general-block-transfer, general-protection |

    @id:idis-public-needs-no-security @req:IDIS-8.2.2-b @catches:public-client-follows-policy
    Scenario: The public client needs no security, whatever the policy
      Given the management client holds a working association
      When the public client associates with no security, and reads the device name
      Then the meter serves that request

    @id:idis-public-only-reads @req:IDIS-8.2.2-c @changes:settings @catches:public-client-may-write
    Scenario: The public client changes nothing
      Given the bench has a consumer message to write
      When the public client proposes SET, and writes that message
      Then the meter does not have that message

    @id:idis-management-authenticates @req:IDIS-8.2.2-e @changes:data @catches:management-needs-no-authentication
    Scenario: The management client does not get in without HLS or LLS
      Given the management client holds a working association
      When on a new link it tries to get in with no authentication
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

    @id:idis-current-association @req:IDIS-8.2.2.5 @catches:current-association-is-fixed
    Scenario Outline: The current association is that of the <client> client
      Given the <client> client holds a working association
      Then the object 0.0.40.0.0.255 names client <address> and logical device 1 as its partners

      Examples:
        | client     | address |
        | public     | 16      |
        | management | 1       |

    @id:idis-one-association-object @req:IDIS-9.4.4-c @catches:association-object-for-each-client
    Scenario: There is no other association object
      Given the management client holds a working association
      Then its object list has no association object but 0.0.40.0.0.255

  Rule: The management client has the services of 8.2.1

    @id:idis-pull-over-ip @req:IDIS-5.1 @req:IDIS-5.2-a @req:IDIS-8.2.1-d @needs:link=wrapper @changes:settings
    @catches:set-answered-in-the-clear
    Scenario: GET, SET and ACTION are answered over IP, protected as the policy asks
      Given the consumer message serves as a setting
      And the management client holds a working association
      When it sends a GET, a SET and an ACTION
      Then each gets its response, with the declared protection

    @id:idis-get-16-references @req:IDIS-8.2.1-c @catches:list-of-8-references-at-most
    Scenario: One GET takes 16 references
      Given the management client holds a working association
      When it reads 16 logical names in one list
      Then it gets these 16 logical names

    @id:idis-long-get @req:IDIS-8.2.1-e @catches:small-get-blocks-lose-a-byte
    Scenario: A long value is read in blocks
      Given the management client holds a working association
      And it knows the object list
      And it has associated anew with a small PDU size and block-transfer-with-get
      When it reads the object list again
      Then it gets the same object list

    @id:idis-long-set @req:IDIS-8.2.1-e @changes:settings @catches:only-last-block-kept
    Scenario: A value is written in blocks
      Given the consumer message serves as a setting
      And the management client holds a working association
      And that association includes block-transfer-with-set
      When it writes the test value in two blocks
      Then the meter reports success
      And in a new association the setting has its test value

    @id:idis-invoke-byte-returned @req:IDIS-8.2.1.1-b @catches:priority-bit-dropped
    Scenario: The invoke-id-and-priority byte comes back as it was sent
      Given the management client holds a working association
      When it reads with the invoke ids 0 to 15, at both priorities
      Then each response has the whole invoke-id-and-priority byte of its request

    @id:idis-unconfirmed-unanswered @req:IDIS-8.2.1.1-a @changes:settings @catches:unconfirmed-request-answered
    Scenario: A request without bit 6 gets no answer
      Given the consumer message serves as a setting
      And the management client holds a working association
      When it writes the test value unconfirmed, and sends its valid request at once
      Then the first answer is the one to the valid request

  @needs:link=wrapper @changes:settings
  Rule: The pre-established client writes and invokes with no AARQ

    Background:
      Given the bench has a consumer message to write

    @id:idis-pre-established-set @req:IDIS-8.1 @req:IDIS-8.2.2-f @catches:pre-established-client-needs-aarq
    Scenario: An unconfirmed SET is carried out
      When the pre-established client sends that message
      Then the meter has that message

    # Table 36 has it send the time, and 6.6.1 sets the time with SET.
    @id:idis-pre-established-time @req:IDIS-8.2.2-f @changes:clock @changes:data @catches:pre-established-client-needs-aarq
    Scenario: It sets the clock
      When the pre-established client sets the clock 600 s ahead
      Then the clock has made that step

    # Of the uses that table 36 names, image transfer is the one that cannot do without ACTION.
    @id:idis-pre-established-action @req:IDIS-8.2.2-f @needs:firmware-image @changes:firmware
    @catches:pre-established-client-cannot-invoke
    Scenario: An unconfirmed ACTION is carried out
      Given image transfer is enabled
      When the client initiates the transfer and sends blocks 0
      And the pre-established client sends block 1 of the image
      Then the meter has blocks 0, 1 and no others

    @id:idis-pre-established-general @req:IDIS-8.2.2.3-a
    Scenario Outline: An unconfirmed SET <form> is carried out
      When the pre-established client sends that message <form>
      Then the meter has that message

      @catches:pre-established-client-has-no-blocks
      Examples:
        | form              |
        | in general blocks |

      @needs:ciphered-client=management @catches:general-ciphering-unknown
      Examples:
        | form                   |
        | with general ciphering |

    @id:idis-pre-established-pdu-size @req:IDIS-8.2.2.3-b @catches:pre-established-pdu-size-512
    Scenario: A request of 1224 bytes is taken
      When the pre-established client sends that message in a request of 1224 bytes
      Then the meter has that message

    @id:idis-pre-established-no-get @req:IDIS-8.2.2.3-a @catches:pre-established-client-may-read
    Scenario: It has no GET
      Given the public client holds a working association
      When a GET comes from client 102
      Then it gets no value
      And a valid request in a new association gets its answer

    @id:idis-pre-established-after-power-up @req:IDIS-8.2.2.2-a @needs:stimulus=mains @changes:data
    @catches:pre-established-context-lost-at-power-down
    Scenario: It is there again after a power cut
      When the meter loses its power, and comes back on the network
      And the pre-established client sends that message
      Then the meter has that message
