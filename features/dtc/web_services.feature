Feature: The web services
  They follow WS-I Basic Profile 1.1, over HTTP/1.1 or HTTPS. The numbers R... are the profile's.

  Rule: The concentrator takes any lawful form of a call, and answers any other with a fault

    Background:
      Given the concentrator's web service answers

    @id:dtc-soap-forms @req:DTC-7.3.1-forms
    Scenario Outline: A request with <form>
      When the head end posts a request with <form>
      Then the service takes it, with HTTP 200 and text/xml

      @catches:response-is-text-plain
      Examples:
        | form                |
        | a default namespace |

      @catches:calls-read-by-pattern
      Examples: R4001 and R1010 among them
        | form               |
        | namespace prefixes |
        | a byte order mark  |
        | no XML declaration |
        | an optional header |

    @id:dtc-soap-unknown-operation @req:DTC-7.3.1-faults @catches:fault-with-http-200
    Scenario: An unknown operation (R1126)
      When the head end posts a request with an unknown operation
      Then the service answers with HTTP 500 and a SOAP fault

    @id:dtc-soap-must-understand @req:DTC-7.3.1-faults @catches:soap-headers-ignored @catches:fault-with-http-200
    Scenario: A mandatory header that the service cannot know (R1027)
      When the head end posts a request with an unknown mandatory header
      Then the service answers with HTTP 500 and a SOAP fault of code MustUnderstand

    @id:dtc-soap-other-envelope @req:DTC-7.3.1-faults @catches:envelope-namespace-ignored
    Scenario: An envelope of another namespace is not read as SOAP 1.1 (R1015)
      When the head end posts a request with the namespace of SOAP 1.2
      Then the service does not take it

    @id:dtc-https-only @req:DTC-7.3.1-https @needs:https @catches:secure-port-takes-plain-http
    Scenario: Secure equipment serves HTTPS, and not HTTP in its place
      When the head end posts a request to the same port without TLS
      Then the service does not take it

  @id:dtc-soap-calls @req:DTC-7.3.1-calls @needs:meters=1 @catches:soapaction-without-quotes
  Scenario: The concentrator's own calls (R1109, R1018)
    When the head end requests S05 of the last day for the meter
    Then each call to the head end is HTTP/1.1, with text/xml and a SOAPAction in quotes

  Rule: A synchronous request has the report as its result

    @id:dtc-synchronous-whole @req:DTC-16.2 @req:DTC-7.3.2-sync-whole @needs:meters=3 @changes:settings
    @catches:synchronous-result-split
    Scenario: NumMeters does not split it
      Given the concentrator has NumMeters 1
      When the head end asks synchronously for S01 of each meter
      Then the result has instant values of each meter

    @id:dtc-synchronous-timeframe @req:DTC-7.3.2-sync-timeframe @needs:meters=1 @catches:synchronous-timeframe-applied
    Scenario: Its timeframe is ignored
      When the head end asks synchronously for S01 of each meter, with a timeframe of last year
      Then the result has instant values of each meter

    @id:dtc-synchronous-once @req:DTC-7.3.2-sync-once @needs:meters=2 @needs:stimulus=plc-link @changes:settings
    @catches:s27-retries-when-synchronous
    Scenario: A silent meter is not tried again
      Given meter 2 does not answer, and is tried again 2 times, every 90 s
      When the head end asks synchronously for S01 of each meter
      Then the result came within 90 s
      And the result has instant values of meter 1
      And the result has an error for meter 2

    @id:dtc-synchronous-beside-others @req:DTC-16.2-together @needs:meters=2 @needs:stimulus=plc-link
    @changes:settings @catches:one-request-at-a-time
    Scenario: It is served while an asynchronous request is open
      Given meter 2 does not answer, and is tried again 2 times, every 120 s
      And a request for each meter is waiting for that meter
      When the head end asks synchronously for S01 of meter 1
      Then the result came within 120 s
      And the result has instant values of meter 1
