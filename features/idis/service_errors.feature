@needs:link=dlms @needs:client=management @needs:client=public
Feature: Wrong GET, SET and ACTION requests
  The meter always answers, and table 38 fixes how.

  @req:IDIS-8.2.3.1
  Rule: What cannot be served at all gets an exception

    @id:idis-request-without-association @req:IDIS-8.2.3.3-a
    @catches:exceptions-all-alike @catches:bad-request-met-with-closed-link
    Scenario: A request with no association
      Given the public client holds a working association
      When on a new link it sends its valid request with no AARQ
      Then the answer is the exception "service not allowed", "service not supported"

    @id:idis-request-badly-protected @req:IDIS-8.2.3.3-b @needs:ciphered-client=management @changes:data
    @catches:exceptions-all-alike @catches:bad-request-met-with-closed-link
    Scenario Outline: A request with <defect>
      Given the management client holds a working association
      When it sends its valid request with <defect>
      Then the answer is the exception "service not allowed", "operation not possible"

      Examples:
        | defect        |
        | no protection |

      @req:IDIS-9.4.6.1-d
      Examples:
        | defect                 |
        | a wrong encryption key |

      @needs:tagged-client=management
      Examples:
        | defect      |
        | a wrong tag |

    @id:idis-request-malformed @req:IDIS-8.2.3.3-c
    @catches:exceptions-all-alike @catches:bad-request-met-with-closed-link
    Scenario Outline: A malformed request, with <defect>
      Given the public client holds a working association
      When it sends a GET with <defect>
      Then the answer is the exception "service unknown", "operation not possible"

      Examples:
        | defect                  |
        | an unknown service tag  |
        | an unknown request type |
        | half its logical name   |

    @id:idis-association-after-exception @req:IDIS-8.2.2.6 @catches:exception-blocks-the-link
    Scenario: A client that is told of a lost association can open a new one
      Given the public client holds a working association
      When on a new link it sends its valid request with no AARQ
      Then the answer is the exception "service not allowed", "service not supported"
      When it associates and reads on that link
      Then the meter serves that request

  Rule: The last block may pass again, and any other wrong number ends the transfer

    @id:idis-get-block-again @req:IDIS-8.2.3.3-d @catches:last-block-never-repeated
    Scenario: A client that asks for the last block again gets it
      Given the management client holds a working association
      And it knows the object list
      And it has associated anew with a small PDU size and block-transfer-with-get
      And it has the first block of the object list
      When it asks for the block after block 1, and then for that block again
      Then it gets block 2 both times

    @id:idis-get-block-skipped @req:IDIS-8.2.3.3-d @catches:access-errors-all-alike
    Scenario: Any other block number aborts a long GET
      Given the management client holds a working association
      And it knows the object list
      And it has associated anew with a small PDU size and block-transfer-with-get
      And it has the first block of the object list
      When it asks for the block after block 3
      Then the response has the result "long get aborted"

    @id:idis-set-block-again @req:IDIS-8.2.3.3-e @changes:settings @catches:last-block-never-repeated
    Scenario: A block of a long SET that comes twice counts once
      Given the consumer message serves as a setting
      And the management client holds a working association
      And that association includes block-transfer-with-set
      When it writes the test value in the blocks 1, 2, 2 and 3
      Then the meter serves that request
      And in a new association the setting has its test value

    @id:idis-set-block-skipped @req:IDIS-8.2.3.3-e @changes:settings @catches:access-errors-all-alike
    Scenario: Any other block number aborts a long SET
      Given the consumer message serves as a setting
      And the management client holds a working association
      And that association includes block-transfer-with-set
      When it sends the test value in blocks numbered 1 and 4
      Then the response has the result "long set aborted"

  @catches:access-errors-all-alike
  Rule: A service that was not negotiated is out of scope

    @id:idis-get-blocks-not-negotiated @req:IDIS-8.2.3.3-f
    Scenario: A long value with no block transfer
      Given the management client holds a working association
      And it knows the object list
      And it has associated anew with a small PDU size and no block transfer
      When it asks for the object list
      Then the response has the result "scope of access violated"

    @id:idis-set-blocks-not-negotiated @req:IDIS-8.2.3.3-g @changes:settings
    Scenario: A SET in blocks with no block transfer
      Given the consumer message serves as a setting
      And the management client holds a working association
      And it has associated anew without proposing block-transfer-with-set
      When it sends the first block of the test value
      Then the response has the result "scope of access violated"

    @id:idis-selection-not-negotiated @req:IDIS-8.2.3.3-h
    Scenario: Selective access that was not proposed
      Given the management client holds a working association
      And it has associated anew without proposing selective-access
      When it asks for the load profile with a valid range
      Then the response has the result "scope of access violated"

  @catches:access-errors-all-alike
  Rule: Each other mistake has its own result

    @id:idis-access-result @changes:settings
    Scenario Outline: <request> gets "<result>"
      Given the management client holds a working association
      When it makes the wrong request "<request>"
      Then the response has the result "<result>"

      @req:IDIS-8.2.3.3-i
      Examples:
        | request                             | result           |
        | GET of an unknown object            | object undefined |
        | GET of an unknown attribute         | object undefined |
        | GET under the id of another class   | object undefined |
        | SET of an unknown object            | object undefined |
        | ACTION of an unknown object         | object undefined |
        | ACTION of an unknown method         | object undefined |

      @req:IDIS-8.2.3.3-j
      Examples:
        | request               | result            |
        | SET of a logical name | read write denied |

      @req:IDIS-8.2.3.3-k
      Examples:
        | request                      | result                   |
        | GET with an unknown selector | scope of access violated |
        | SET with an unknown selector | scope of access violated |

      @req:IDIS-8.2.3.3-l
      Examples:
        | request                          | result                   |
        | GET with a range that is no range | scope of access violated |

      @req:IDIS-8.2.3.3-m
      Examples:
        | request                              | result         |
        | SET of a number where a list belongs | type unmatched |
        | ACTION with a text for a number      | type unmatched |

      @req:IDIS-8.2.3.3-n
      Examples:
        | request                          | result       |
        | SET of a window in the 14th month | other reason |
        | ACTION of a script that is absent | other reason |
