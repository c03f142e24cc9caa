@needs:link=dlms @needs:client=management @needs:client=public
Feature: Wrong requests to open and to release an association
  DLMS lets a meter refuse in several ways. Tables 37 and 39 to 41 fix the answer.

  Rule: Table 37 gives the answer to each wrong AARQ

    @id:idis-aarq-for-others @req:IDIS-8.2.3.2-a @needs:link=wrapper
    Scenario Outline: An AARQ <stranger> gets no response
      Given the public client is associated through the wrapper
      When an AARQ comes <stranger>
      Then nothing answers that AARQ

      @catches:wrapper-ignores-destination
      Examples:
        | stranger                   |
        | for another logical device |

      @catches:stranger-gets-a-rejection
      Examples:
        | stranger               |
        | from an unknown client |

    @id:idis-aarq-while-open @req:IDIS-8.2.3.2-b @catches:second-aarq-replaces-association
    Scenario: An AARQ in an open association is refused
      Given the public client holds a working association
      When it sends another AARQ on the same link
      Then the answer is an AARE with the initiate error "refused by the vde handler", or the exception "service not allowed", "operation not possible"

    @id:idis-aarq-diagnostic @changes:data @catches:aare-gives-no-reason @catches:aare-rejects-transiently
    Scenario Outline: An AARQ with <defect> is rejected with its diagnostic
      Given the management client holds a working association
      When its next AARQ has <defect>
      Then the AARE rejects permanently, with the <source> diagnostic "<diagnostic>"

      @req:IDIS-8.2.3.2-c
      Examples:
        | defect                      | source   | diagnostic             |
        | an unknown protocol version | provider | no common acse version |

      @req:IDIS-8.2.3.2-d
      Examples:
        | defect             | source | diagnostic                             |
        | no context         | user   | application context name not supported |
        | an unknown context | user   | application context name not supported |

      @req:IDIS-8.2.2.1-a @needs:ciphered-client=management
      Examples:
        | defect                      | source | diagnostic                             |
        | a context without ciphering | user   | application context name not supported |

      @req:IDIS-8.2.3.2-e @needs:ciphered-client=management
      Examples:
        | defect              | source | diagnostic              |
        | no calling AP title | user   | authentication required |

      @req:IDIS-8.2.3.2-f @needs:authenticated-client=management
      Examples:
        | defect                                   | source | diagnostic              |
        | no ACSE requirements                     | user   | authentication required |
        | ACSE requirements without authentication | user   | authentication required |

      @req:IDIS-8.2.3.2-g @needs:authenticated-client=management
      Examples:
        | defect               | source | diagnostic                                   |
        | no mechanism name    | user   | authentication mechanism name required       |
        | an unknown mechanism | user   | authentication mechanism name not recognised |

      @req:IDIS-8.2.3.2-h @needs:authenticated-client=management
      Examples:
        | defect                  | source | diagnostic             |
        | no authentication value | user   | authentication failure |

      @req:IDIS-8.2.3.2-h @needs:password-client=management
      Examples:
        | defect           | source | diagnostic             |
        | a wrong password | user   | authentication failure |

      @req:IDIS-8.2.3.2-h @needs:gmac-client=management
      Examples:
        | defect                 | source | diagnostic             |
        | a challenge of 4 bytes | user   | authentication failure |

    @id:idis-aarq-without-proposal @req:IDIS-8.2.3.2-i @catches:aare-rejects-transiently @catches:aare-diagnostic-null
    Scenario: An AARQ with no user information is rejected with no reason
      Given the public client holds a working association
      When on a new link it sends an AARQ with no user information
      Then the AARE rejects permanently, with the user diagnostic "no reason given"

    @id:idis-aarq-initiate-error @changes:data @catches:aare-lacks-initiate-error @catches:aare-diagnostic-null
    Scenario Outline: An AARQ with <defect> is rejected with an initiate error
      Given the management client holds a working association
      When its next AARQ has <defect>
      Then the AARE rejects permanently, with the user diagnostic "no reason given"
      And it holds the initiate error "<error>"

      @req:IDIS-8.2.3.2-j @needs:ciphered-client=management
      Examples:
        | defect                     | error |
        | a dedicated key of 8 bytes | other |

      @req:IDIS-8.2.3.2-k
      Examples:
        | defect         | error                |
        | DLMS version 5 | dlms version too low |

      @req:IDIS-8.2.3.2-l
      Examples:
        | defect                           | error                    |
        | only the services of short names | incompatible conformance |

    @id:idis-aarq-any-title @req:IDIS-8.2.3.2-m @needs:ciphered-client=management @catches:client-title-checked
    Scenario: The calling AP title is taken as it comes
      Given the management client holds a working association
      When it associates with the system title "00 FF 00 FF 00 FF 00 FF"
      Then the meter serves that request

  @needs:ciphered-client=management @changes:data
  Rule: Tables 40 and 41 tell nothing of why a protected request failed

    @id:idis-secured-aarq @catches:aare-names-security-failure
    Scenario Outline: A secured AARQ with <defect> is rejected with no reason
      Given the management client holds a working association
      When its next AARQ has <defect>
      Then the AARE rejects permanently, with the user diagnostic "no reason given"

      @req:IDIS-8.2.3.6.1-a @req:IDIS-8.2.2.1-b
      Examples:
        | defect        |
        | no protection |

      @req:IDIS-8.2.3.6.1-b @needs:tagged-client=management @needs:encrypted-client=management
      Examples:
        | defect               |
        | authentication alone |
        | encryption alone     |

      @req:IDIS-8.2.3.6.1-c
      Examples:
        | defect               |
        | an old frame counter |

      @req:IDIS-8.2.3.6.1-d @needs:tagged-client=management
      Examples:
        | defect      |
        | a wrong tag |

      @req:IDIS-8.2.3.6.1-e
      Examples:
        | defect                 |
        | a wrong encryption key |

    @id:idis-secured-rlrq @catches:release-needs-no-protection
    Scenario Outline: A secured RLRQ with <defect> does not finish the association
      Given the management client holds a working association
      When it sends an RLRQ with <defect>
      Then the RLRE has the reason "not finished"

      @req:IDIS-8.2.3.5-b
      Examples:
        | defect              |
        | no user information |

      @req:IDIS-8.2.3.6.2-a @req:IDIS-8.2.2.1-b
      Examples:
        | defect        |
        | no protection |

      @req:IDIS-8.2.3.6.2-b @needs:tagged-client=management @needs:encrypted-client=management
      Examples:
        | defect               |
        | authentication alone |
        | encryption alone     |

      @req:IDIS-8.2.3.6.2-c
      Examples:
        | defect               |
        | an old frame counter |

      @req:IDIS-8.2.3.6.2-d @needs:tagged-client=management
      Examples:
        | defect      |
        | a wrong tag |

      @req:IDIS-8.2.3.6.2-e
      Examples:
        | defect                 |
        | a wrong encryption key |

  Rule: An RLRE mirrors its RLRQ

    @id:idis-rlrq-without-association @req:IDIS-8.2.3.5-a @catches:stray-release-not-finished
    Scenario: An RLRQ with no association is confirmed, or gets an exception
      Given the public client holds a working association
      When on a new link it sends an RLRQ
      Then the RLRE has the reason "normal", or the answer is the exception "service not allowed", "operation not possible"

    @id:idis-rlre-user-information @req:IDIS-8.2.2.4-a @catches:rlre-never-has-user-information
    Scenario Outline: An RLRQ of the <client> client with user information gets an RLRE with it
      Given the <client> client holds a working association
      When it sends an RLRQ with its InitiateRequest
      Then the RLRE has the reason "normal"
      And the RLRE has an InitiateResponse, protected as the request was

      Examples:
        | client     |
        | public     |
        | management |

    @id:idis-rlre-no-user-information @req:IDIS-8.2.2.4-b @catches:rlre-always-has-user-information
    Scenario: An RLRQ without user information gets an RLRE without
      Given the public client holds a working association
      When it sends an RLRQ with no user information
      Then the RLRE has no user information
