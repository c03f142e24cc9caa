@changes:settings
Feature: Retries, towards the meters and towards the head end

  @needs:meters=1 @needs:stimulus=plc-link
  Rule: A silent meter is tried RetryDisconMeter more times, TimeRetryInterval apart

    @id:dtc-meter-retries-end @req:DTC-7.2.4-status-2 @req:DTC-8.14-retries
    @req:DTC-8.20.2.3-temporary
    @catches:requests-not-retried @catches:retries-without-pause @catches:silence-has-unspecified-error
    @catches:request-always-succeeds
    Scenario: The meter stays silent
      Given meter 1 does not answer, and is tried again 2 times, every 40 s
      When the head end requests S05 of the last day for the meter
      Then the request ended no sooner than after 80 s, and should have after 120 s
      And the request ends with status 2
      And the request's status for meter 1 is error 2/1 or error 2/0

    @id:dtc-meter-retries-succeed @req:DTC-8.14-retries @req:DTC-8.20.2.3-temporary
    @catches:requests-not-retried @catches:retries-without-pause
    Scenario: The meter comes back
      Given meter 1 does not answer, and is tried again 4 times, every 60 s
      And a request for each meter is waiting for that meter
      When meter 1 is in reach again
      And the request has run to its end
      Then it brings data of meter 1
      And the request's status for meter 1 is success
      And the request ends with status 0

  Rule: An upload and a call are attempted RetryFtp times, TimeBetwFtp apart
    8.14 counts attempts and 16.4.3 counts retries, so one more passes.

    Background:
      Given the concentrator has these parameters
        | RetryFtp       | 3  |
        | TimeBetwFtp    | 10 |
        | FTPRandomDelay | 0  |

    @id:dtc-ftp-retries-succeed @req:DTC-8.14-ftp-retries @catches:uploads-not-retried @catches:timebetwftp-ignored
    Scenario: The FTP server comes back
      Given FTP server 1 turns away 2 attempts
      When the head end requests S12
      Then the request's S12 comes by FTP
      And the concentrator made 2 attempts, 10 s apart
      And the request ends with status 0

    @id:dtc-ftp-retries-end @req:DTC-8.14-ftp-retries @req:DTC-7.2.4-status-6 @req:DTC-18-uplink
    @catches:uploads-not-retried @catches:retryftp-ignored @catches:lost-file-called-success
    @catches:uplink-failure-not-logged
    Scenario: The FTP server stays down
      Given the bench notes where the concentrator's log ends
      And FTP server 1 turns away every attempt
      When the head end requests S12
      And FTP server 1 works again
      Then the concentrator made 3 or 4 attempts, 10 s apart
      And the request ends with status 6
      And S17 then shows event 4/19 or 4/17

    @id:dtc-ftp-wrong-account @req:DTC-7.2.4-status-6 @req:DTC-18-uplink
    @catches:lost-file-called-success @catches:uplink-failure-not-logged
    Scenario: The FTP server refuses the password
      Given the bench notes where the concentrator's log ends
      And FTP server 1 knows no such user
      When the head end requests S12
      And FTP server 1 works again
      Then the request ends with status 6
      And S17 then shows event 4/18

    @id:dtc-call-retries-succeed @req:DTC-8.14-call-retries @catches:calls-not-retried @catches:timebetwftp-ignored
    Scenario: The head end takes a status at the third attempt
      Given the head end answers 2 final statuses with false
      When the head end requests S12 and waits 60 s
      Then the concentrator made 2 attempts, 10 s apart
      And the request ends with status 0

    @id:dtc-call-retries-end @req:DTC-8.14-call-retries @req:DTC-18-uplink
    @catches:calls-not-retried @catches:retryftp-ignored @catches:uplink-failure-not-logged
    Scenario: The head end never takes it
      Given the bench notes where the concentrator's log ends
      And the head end answers every final status with false
      When the head end requests S12 and waits 90 s
      Then the concentrator made 3 or 4 attempts, 10 s apart
      And S17 then shows event 4/16

    @id:dtc-ftp-retries-of-head-end @req:DTC-8.15-retries @needs:meters=1 @needs:ftp-servers=2
    @catches:retries-shared-by-head-ends
    Scenario: Head end 2 has parameters of its own
      Given the concentrator's S41 has RetryFtp_2 5 and TimeBetwFtp_2 4
      And FTP server 2 turns away every attempt
      When the head end requests S05 of the last day for the meter as head end 2
      Then the concentrator made 5 or 6 attempts, 4 s apart

  @id:dtc-ftp-random-delay @req:DTC-8.14-ftp-delay @catches:ftp-delay-ignored @catches:ftp-delay-not-limited
  Scenario: A file waits for a random time, up to FTPRandomDelay
    Given the concentrator has FTPRandomDelay 0
    And the bench knows how long an S12 takes
    And the concentrator has FTPRandomDelay 20
    When the head end requests S12 8 times
    Then the files were late by different times, of 20 s at most
