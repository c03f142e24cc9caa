@needs:meters=1
Feature: Asynchronous requests for reports
  The result of the call says that the request was taken. The report follows on the channel of annex D, with a
  status for each meter and one for the request.

  @id:dtc-request-by-ftp @req:DTC-16.1.2 @req:DTC-17 @req:DTC-7.2.4-reference @req:DTC-7.2.4-status-0
  @req:DTC-7.2.4-meter-status @req:DTC-7.2.4-both-statuses
  @catches:file-not-announced @catches:status-before-file @catches:no-meter-status-for-reports
  @catches:every-report-by-web-service @catches:meter-status-after-final-status
  Scenario: A report by FTP
    When the head end requests S05 of the last day for the meter
    Then it brings data of each meter
    And the request's S05 comes by FTP
    And the request's status for each meter is success
    And each meter has a status, before the final one
    And the request ends with status 0
    And the request has one final status, and no message after it

  @id:dtc-request-by-web-service @req:DTC-16.1.1 @req:DTC-17 @req:DTC-6.2
  @needs:client=management @changes:supply @changes:data
  @catches:every-report-by-ftp @catches:payload-has-factory-id
  Scenario: A report by the web service
    Given B03 order 1 has succeeded
    When the head end requests S18 for the meter
    Then the request's S18 comes by the web service
    And the call and its S18 both name the concentrator
    And the request ends with status 0

  @id:dtc-request-all-meters @req:DTC-7.3.2-all-meters @needs:meters=3 @catches:no-meter-ids-means-first-meter
  Scenario: A request that names no meter is for all
    When the head end requests S05 of the last day for all meters
    Then it brings data of each meter

  @needs:client=management
  Rule: A report holds the meter's entries from tfStart to tfEnd

    @id:dtc-request-timeframe @req:DTC-7.3.2-timeframe @req:DTC-6.6-entries
    Scenario Outline: <report> from <start> to <end>
      Given a timeframe from <start> to <end>
      When the head end requests <report> of that timeframe
      Then it brings the times of the meter's entries in that timeframe, and no others

      @catches:tfstart-ignored @catches:tfend-ignored
      Examples:
        | report | start       | end         |
        | S29    | 5 hours ago | 2 hours ago |

      @catches:open-timeframe-means-one-day
      Examples: An end that is not given is no limit
        | report | start      | end        |
        | S05    | 4 days ago | open       |
        | S05    | open       | 1 hour ago |

    @id:dtc-request-each-entry-once @req:DTC-7.2.3-duplicate @req:DTC-7.2.3-gap
    @catches:entry-repeated-between-reads @catches:entry-lost-between-reads
    Scenario: A load profile has no entry twice, and none missing
      Given a timeframe from 6 hours ago to 1 hour ago
      When the head end requests S29 of that timeframe
      Then it brings each of the meter's entries in that timeframe once

  Rule: The final status tells how the meters fared

    @id:dtc-request-unknown-meter @req:DTC-7.2.4-status-7
    @catches:unknown-meter-called-silent @catches:request-always-succeeds @catches:meter-status-lacks-errcode
    Scenario: A meter that is not in the database
      When the head end requests S05 of the last day for an unknown meter
      Then the request ends with status 7
      And the unknown meter's status is error 1/1

    @id:dtc-request-partly @req:DTC-7.2.4-status-4 @req:DTC-6.5-unknown @req:DTC-6.5-same @req:DTC-6.5-codes
    @catches:request-always-succeeds @catches:report-and-status-differ @catches:meter-status-lacks-errcode
    Scenario: One meter of two succeeds
      When the head end requests S05 of the last day for the meter and an unknown one
      Then the request ends with status 4
      And it brings data of meter 1
      And the report and the meter status both give error 1/1 for the unknown meter

    @id:dtc-request-other-reason @req:DTC-7.2.4-status-255 @needs:tap
    @catches:other-reason-not-logged @catches:request-always-succeeds
    Scenario: Status 255 comes with an event that tells the reason
      Given the meter answers each read of a profile with a hardware fault
      And the bench notes where the concentrator's log ends
      When the head end requests S05 of the last day for the meter
      Then if it ends with status 255, the concentrator's log has gained an event

  @needs:ftp-servers=3 @req:DTC-7.3.2-head-end
  Rule: The answer goes to the head end that STGSource names

    @id:dtc-request-head-end
    Scenario Outline: A request as head end <number>
      When the head end requests S05 of the last day for the meter as head end <number>
      Then all of the answer goes to head end <number>

      @catches:stgsource-counts-from-0
      Examples:
        | number |
        | 1      |

      @catches:stgsource-ignored @catches:files-go-to-first-ftp-server
      Examples:
        | number |
        | 2      |
        | 3      |

    @id:dtc-request-default-head-end @catches:answers-go-to-last-caller
    Scenario: A request with no STGSource, after one from head end 2
      When the head end requests S05 of the last day for the meter as head end 2
      And the head end requests S05 of the last day for the meter
      Then all of the answer goes to head end 1

    @id:dtc-order-head-end @changes:settings @catches:stgsource-ignored
    Scenario: An order as head end 2
      When the head end sends a B07 that changes nothing, as head end 2
      Then all of the answer goes to head end 2

  @changes:settings @req:DTC-8.14-report-format
  Rule: ReportFormat holds for files and for the web service

    @id:dtc-file-format @req:DTC-16.3.4
    Scenario Outline: A file with ReportFormat <format>
      Given the concentrator has ReportFormat <format>
      When the head end requests S05 of the last day for the meter
      Then its S05 is <packing>, and says so

      @catches:reports-always-compressed
      Examples:
        | format | packing   |
        | 0      | plain XML |

      @catches:reports-never-compressed
      Examples:
        | format | packing |
        | 1      | gzip    |

    @id:dtc-payload-format @req:DTC-7.2.4-format @needs:client=management @changes:supply @changes:data
    Scenario Outline: A payload with ReportFormat <format>
      Given B03 order 1 has succeeded
      And the concentrator has ReportFormat <format>
      When the head end requests S18 for the meter
      Then its S18 is <packing>, and says so

      @catches:reports-always-compressed
      Examples:
        | format | packing   |
        | 0      | plain XML |

      @catches:reports-never-compressed @catches:format-argument-always-0
      Examples:
        | format | packing |
        | 1      | gzip    |
