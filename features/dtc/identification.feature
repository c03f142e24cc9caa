Feature: What each message says of itself
  A message names its request, its concentrator, its version and its time.

  Rule: All that answers a request inherits its IdPet

    @id:dtc-request-id @req:DTC-6.1 @req:DTC-7.3.2-idpet @req:DTC-16.3.4 @needs:meters=1
    Scenario Outline: IdPet <number>
      When the head end requests S05 for the meter with IdPet <number>
      Then its file, its meter status and its final status carry that IdPet
      And the file's name has the concentrator, that IdPet in hexadecimal, the report, the format and the time

      @catches:file-name-has-decimal-idpet @catches:meter-status-has-idpet-0
      Examples: The number of the example in 16.3.4
        | number |
        | 1203   |

      @catches:idpet-kept-in-31-bits
      Examples: IdPet is an unsigned number of 32 bits
        | number     |
        | 4000000001 |

  Rule: Fh of a report about the concentrator is when it was made

    @id:dtc-own-report-time @req:DTC-6.6-own @req:DTC-15.2-date @req:DTC-15.2-season
    @catches:own-report-dated-at-boot @catches:months-count-from-0 @catches:always-summer-time
    Scenario Outline: <report>
      When the head end requests <report>
      Then its Fh is a date of the calendar, with the letter of its season
      And the same request 20 s later has an Fh that is so much later

      Examples:
        | report |
        | S12    |
        | S41    |

  @changes:settings
  Rule: An order that is wrong, or is meant for another concentrator, is not executed

    Background:
      Given the bench knows a parameter that a B07 would change

    @id:dtc-order-for-another @req:DTC-6.2-addressed
    Scenario Outline: A B07 with <flaw>
      When the head end sends that B07 with <flaw>
      Then the call is turned down
      And that parameter is unchanged

      @catches:iddc-ignored
      Examples:
        | flaw                      |
        | another concentrator's id |

      @catches:order-heading-ignored
      Examples:
        | flaw                                   |
        | another concentrator's id in Cnc alone |
        | another IdPet inside than outside      |

    @id:dtc-order-wrong-version @req:DTC-7.2.4-status-8 @catches:any-version-taken
    @catches:wrong-version-called-malformed
    Scenario: A B07 of another version
      When the head end sends that B07 with version 3.1.c
      Then the call is turned down, or ends with status 8
      And that parameter is unchanged

    @id:dtc-order-malformed @req:DTC-7.2.4-status-5 @catches:malformed-call-dropped @catches:malformed-call-gets-255
    Scenario Outline: A malformed B07, with <flaw>
      When the head end sends that B07 with <flaw>
      Then the call is turned down, or ends with status 5
      And that parameter is unchanged

      Examples:
        | flaw                    |
        | no closing tag          |
        | an unknown order's name |
        | Format 1 and no gzip    |

    @id:dtc-order-gzip @req:DTC-7.3.2-format @catches:compressed-order-refused
    Scenario: A sound B07 may be compressed
      When the head end sends that B07 as gzip
      Then the request ends with status 0
      And that parameter has changed

  @needs:meters=1
  Rule: A malformed request ends with status 5, and is logged

    @id:dtc-request-malformed @req:DTC-7.2.4-status-5 @catches:malformed-call-dropped @catches:malformed-call-gets-255
    Scenario Outline: A request with <flaw>
      When the head end sends a request with <flaw>
      Then the call is turned down, or ends with status 5

      Examples:
        | flaw                       |
        | an unknown report          |
        | month 13 in tfStart        |
        | a date in another notation |
        | its end before its start   |

    @id:dtc-request-malformed-logged @req:DTC-18-wrong-request @catches:wrong-request-not-logged
    Scenario: Event 1/36
      Given the bench notes where the concentrator's log ends
      When the head end sends a request with an unknown report
      Then S17 then shows event 1/36
