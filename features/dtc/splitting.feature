@changes:settings
Feature: An answer in several parts
  The concentrator sends what it has when it has NumMeters meters, or when TimeSendReq has passed.

  @id:dtc-split-by-meters @req:DTC-7.2.2-meters @req:DTC-7.2.2-partial @req:DTC-16.1.3 @req:DTC-7.2.4-status-1
  @req:DTC-16.3.4-unique @needs:meters=3
  Scenario Outline: NumMeters <limit> gives files of <sizes> meters
    Given the concentrator has these parameters
      | NumMeters   | <limit> |
      | TimeSendReq | 3600    |
    When the head end requests S05 of the last day for each meter
    Then its files hold <sizes> meters
    And it brings data of each meter
    And each file is named by a request status, which says in progress for all but the last
    And each meter has a status, before the final one
    And the request ends with status 0

    @catches:nummeters-ignored @catches:nummeters-one-too-many @catches:each-part-marked-final
    @catches:file-names-collide
    Examples:
      | limit | sizes   |
      | 1     | 1, 1, 1 |
      | 2     | 2, 1    |

    @catches:one-file-for-each-meter
    Examples: 0 is no limit
      | limit | sizes |
      | 0     | 3     |
      | 5     | 3     |

  @needs:stimulus=plc-link
  Rule: TimeSendReq limits the silence, and not the request

    @id:dtc-split-by-time @req:DTC-7.2.2-time @req:DTC-7.2.2-goes-on @needs:meters=2
    @catches:timesendreq-ignored @catches:timesendreq-ends-request
    Scenario: What is there is sent while another meter is still tried
      Given meter 2 does not answer, and is tried again 4 times, every 60 s
      And the concentrator has these parameters
        | NumMeters   | 0  |
        | TimeSendReq | 30 |
      And a request for each meter is waiting for that meter
      When 70 s pass
      And meter 2 is in reach again
      And the request has run to its end
      Then the data of meter 1 came within 30 s, as a part of the answer
      And it brings data of meter 2
      And the request ends with status 0

    @id:dtc-health-message @req:DTC-7.2.2-health @needs:meters=1
    @catches:no-health-message @catches:health-message-with-empty-file
    Scenario: With nothing to send, a health message
      Given meter 1 does not answer, and is tried again 3 times, every 60 s
      And the concentrator has TimeSendReq 20
      And a request for each meter is waiting for that meter
      When 65 s pass
      Then a status in progress with no file has come every 20 s, and nothing else
