Feature: The concentrator's parameters
  B07 and B41 carry only what is to change. Each is answered with its report, S12 or S41, and then a status.
  Of two values with a slash between them, the second is for a concentrator that has the first already.

  @id:dtc-parameters-complete @req:DTC-8.14-report @req:DTC-8.15-report @req:DTC-8.14-write-only @req:DTC-17
  @catches:report-lacks-newer-parameters @catches:report-shows-ftp-password
  Scenario Outline: <report> has what can be read, and no password
    When the head end requests <report>
    Then the request's <report> comes by FTP
    And the <report> has each numeric parameter of its table, or lacks only Latitude, Longitude, NoPowerUpperTh, NoPowerLowerTh, MinMetersNoPower
    And the <report> shows no password

    Examples:
      | report |
      | S12    |
      | S41    |

  @changes:settings
  Rule: An order changes the parameters that it names

    @id:dtc-b07-changes @req:DTC-8.14-change @req:DTC-11.2 @req:DTC-16.1.8 @req:DTC-16.1.16
    @catches:report-shows-old-values @catches:order-resets-other-parameters @catches:no-report-after-configuration
    Scenario: B07
      Given the concentrator has AccInacTimeout 16
      And a B07 is to set these parameters
        | RetryDisconMeterOrder  | 3/4         |
        | TimeRetryIntervalOrder | 90/91       |
        | RetryDisconMeterFirm   | 5/6         |
        | TimeOutMeterFwU        | 30000/30001 |
        | ValuesCheckDelay       | 3/4         |
        | MaxOrderOutdate        | 7200/7201   |
        | DataCollectDepth       | 6/4         |
        | TPId                   | T-7/T-8     |
        | PTDId                  | S-7/S-8     |
        | Latitude               | 38.5/38.25  |
        | Longitude              | -9.25/-9.5  |
        | TPMaxPower             | 630/400     |
        | PhUnbVTm               | 16/17       |
        | PhUnbITi               | 51/52       |
      When the head end sends that B07
      Then the order is answered in this order: S12, final status
      And the order's S12 comes by FTP
      And the order's S12 has the new values, and all else as before
      And the order ends with status 0
      And a later S12 has the new values

    @id:dtc-b41-changes @req:DTC-8.15-change @req:DTC-11.3 @req:DTC-16.1.8
    @catches:report-shows-old-values @catches:order-resets-other-parameters @catches:no-report-after-configuration
    Scenario: B41
      Given the concentrator's S41 has RetryFtp_2 5 and TimeBetwFtp_2 4
      And a B41 is to set RetryFtp_3=4/5 TimeBetwFtp_3=45/46 IPTechSys_2=192.0.2.41/192.0.2.42
      When the head end sends that B41
      Then the order is answered in this order: S41, final status
      And the order's S41 comes by FTP
      And the order's S41 has the new values, and all else as before
      And the order ends with status 0
      And a later S41 has the new values

    @id:dtc-b07-partly @req:DTC-8.14-partial @req:DTC-16.1.17 @req:DTC-7.2.4-status-4
    @catches:read-only-parameter-written @catches:partial-configuration-called-success
    @catches:partial-configuration-dropped
    Scenario: A B07 with a parameter that can only be read
      Given a B07 is to set Mod=another NTPMaxDeviation=31/32
      When the head end sends that B07
      Then the order ends with status 4
      And the order's S12 has the new values, but for Mod, and all else as before

    @id:dtc-b41-partly @req:DTC-8.15-partial @catches:partial-configuration-called-success
    Scenario: A B41 with a URL that is none
      Given a B41 is to set URLftp_3=ftp://[nowhere RetryFtp_3=4/5
      When the head end sends that B41
      Then it ends with status 4, unless its S41 has the new values

  @changes:settings @req:DTC-8.15-shared
  Rule: A parameter that both reports have is one parameter

    @id:dtc-parameter-shared @catches:s12-and-s41-kept-apart
    Scenario Outline: Set by <order>, and seen in <report>
      Given a <order> is to set RetryFtp=4/5 TimeBetwFtp=25/26
      When the head end sends that <order>
      Then a later <report> has the new values

      Examples:
        | order | report |
        | B07   | S41    |
        | B41   | S12    |

    @id:dtc-network-parameter-shared @changes:network @catches:s12-and-s41-kept-apart
    Scenario: The address for a local PC
      Given a B07 is to set ipLoc=192.0.2.77/192.0.2.78 ipMaskLoc=255.255.255.0/255.255.255.128
      When the head end sends that B07
      Then a later S41 has the new values

  @changes:settings @req:DTC-8.15-url
  Rule: An address and its URL follow each other, and the URL prevails

    @id:dtc-address-sets-url @catches:address-and-url-kept-apart
    Scenario: The address alone
      Given a B41 is to set IPftp_3=192.0.2.31
      When the head end sends that B41
      Then the order's S41 has IPftp_3=192.0.2.31, and that host in URLftp_3

    @id:dtc-url-sets-address @catches:address-and-url-kept-apart
    Scenario: The URL alone
      Given a B41 is to set URLstg_3=http://192.0.2.31/hes
      When the head end sends that B41
      Then the order's S41 has IPstg_3=192.0.2.31, and that host in URLstg_3

    @id:dtc-url-prevails @catches:address-prevails-over-url
    Scenario: Both, with different hosts
      Given a B41 is to set IPftp_3=192.0.2.32 URLftp_3=ftp://192.0.2.31/reports
      When the head end sends that B41
      Then the order's S41 has IPftp_3=192.0.2.31, and that host in URLftp_3

  @changes:settings @req:DTC-18-configuration
  Rule: A change is logged

    @id:dtc-b07-logged @req:DTC-6.6-events @catches:configuration-not-logged @catches:events-dated-at-boot
    Scenario: B07 gives event 1/19
      Given a B07 is to set NTPMaxDeviation=31/32
      And the bench notes where the concentrator's log ends
      When the head end sends that B07
      Then S17 then shows event 1/19

    @id:dtc-b41-logged @catches:configuration-not-logged
    Scenario: B41 gives event 1/20
      Given a B41 is to set RetryFtp_3=4/5
      And the bench notes where the concentrator's log ends
      When the head end sends that B41
      Then S17 then shows event 1/20

    @id:dtc-queue-limit-logged @catches:queue-limit-event-swapped
    Scenario: MaxQueueNum gives event 1/50, with the old value and the new
      Given the concentrator has MaxQueueNum 21
      And a B07 is to set MaxQueueNum=22
      And the bench notes where the concentrator's log ends
      When the head end sends that B07
      Then S17 then shows event 1/50 with D1 21 and D2 22

  @needs:meters=1 @needs:client=management @needs:client=reading @changes:settings @changes:keys
  Rule: Pwdsdlms gives the passwords of the meters

    Background:
      Given the meter has new passwords for reading and management

    @id:dtc-password-given @req:DTC-8.14-passwords @catches:passwords-ignored
    Scenario Outline: Passwords for <makers>
      Given a B07 gives the concentrator those passwords, for <makers>
      When the head end requests S05 of the last day for the meter
      Then it brings data of each meter

      Examples:
        | makers            |
        | every maker       |
        | the meter's maker |

    @id:dtc-password-of-another-maker @req:DTC-8.14-passwords @req:DTC-6.5-authentication
    @catches:manufid-ignored @catches:wrong-password-called-cosem-error
    Scenario: Passwords for another maker
      Given a B07 gives the concentrator those passwords, for another maker
      When the head end requests S05 of the last day for the meter
      Then the request's status for meter 1 is error 3/1

    @id:dtc-password-removed @req:DTC-8.14-passwords @catches:password-removal-ignored
    Scenario: PwdLv 0 removes a password
      Given a B07 gives the concentrator those passwords, for every maker
      And another B07 removes them
      When the head end requests S05 of the last day for the meter
      Then the request's status for meter 1 is error 3/1
