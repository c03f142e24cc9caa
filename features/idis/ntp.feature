@needs:link=dlms @needs:client=management @needs:ntp
Feature: Time from an NTP server

  Rule: A meter comes to the test with the default settings

    @id:idis-ntp-setup @req:IDIS-6.6.3-a @req:IDIS-12.1.1-a @req:IDIS-12.1.2.1 @req:IDIS-6.6.3-e
    @catches:ntp-address-as-number @catches:ntp-uses-autokey
    Scenario: The NTP setup has its attributes
      Then the object 0-0:25.10.0.255 of class 100 has the attributes of an NTP setup, each of its type
      And the NTP setup's authentication_method is 0 or 1

    @id:idis-ntp-default-port @req:IDIS-12.1.1-f @needs:factory-settings @catches:ntp-port-not-preset
    Scenario: The port is that of NTP
      Then the NTP setup's server_port is 123

  @needs:ntp-server @changes:settings @changes:clock @changes:data @changes:keys
  Rule: The meter takes the time of a server that it trusts

    Background:
      Given the meter's NTP client is off, and points at the bench's address
      And the clock keeps Central European time
      And the clock has been set to 2010-07-13 14:50

    @id:idis-ntp-shared-secret @req:IDIS-6.6.3-c @req:IDIS-12.1.1-c @req:IDIS-12.1.1-g @req:IDIS-12.1.1-h
    @catches:ntp-without-secrets @catches:ntp-digest-without-key @catches:ntp-time-taken-as-local
    @catches:ntp-in-symmetric-mode
    Scenario: With a shared secret
      Given the NTP server's time is 2010-07-13 13:00 UTC
      When the client gives the meter a secret in common with the NTP server
      Then the meter carries out that NTP setting
      When the client activates NTP and has the meter synchronize
      Then the meter carries out that NTP setting
      And the NTP server gets a client's request
      And the NTP request is signed with the key that the server has
      And the clock takes the NTP server's time

    @id:idis-ntp-no-secret @req:IDIS-6.6.3-d @catches:ntp-always-wants-digest
    Scenario: With no secret, if the meter offers that
      Given the meter is set to NTP with no secret
      And the NTP server's time is 2010-07-13 13:00 UTC
      When the client activates NTP and has the meter synchronize
      Then the meter carries out that NTP setting
      And the clock takes the NTP server's time

    @id:idis-ntp-untrusted-reply @req:IDIS-12.1.1-g @req:IDIS-6.6.3-c
    Scenario Outline: A server that <conduct> is not followed
      Given the meter has a secret in common with the NTP server
      And the NTP server <conduct>
      And the NTP server's time is 2010-07-13 13:00 UTC
      When the client activates NTP and has the meter synchronize
      Then the clock does not take the NTP server's time

      @catches:ntp-checks-key-id-alone
      Examples:
        | conduct                |
        | signs with another key |

      @catches:ntp-takes-unsigned-reply
      Examples:
        | conduct       |
        | does not sign |

    @id:idis-ntp-adjustment @req:IDIS-6.6.3-b @catches:ntp-step-not-logged
    Scenario: A step above the shift limit has both events
      Given the meter has a secret in common with the NTP server
      And the clock's shift limit is 60 s
      And the bench watches the standard log
      And the NTP server is 200 s ahead of the meter
      When the client activates NTP and has the meter synchronize
      Then the clock takes the NTP server's time
      And the standard log gains events 4, 5 in that order

    @id:idis-ntp-correction @req:IDIS-6.6.3-b @catches:every-step-logged
    Scenario: A step below the shift limit has none
      Given the meter has a secret in common with the NTP server
      And the clock's shift limit is 60 s
      And the bench watches the standard log
      And the NTP server is 40 s ahead of the meter
      When the client activates NTP and has the meter synchronize
      Then the clock takes the NTP server's time
      And the standard log gains no event 4, 5

    @id:idis-ntp-server-name @req:IDIS-12.1.1-d @needs:ntp-name @catches:ntp-takes-no-name
    Scenario: The server's address can be a name
      Given the meter has a secret in common with the NTP server
      And the NTP server's time is 2010-07-13 13:00 UTC
      When the client gives the meter the NTP server's name
      Then the meter carries out that NTP setting
      When the client activates NTP and has the meter synchronize
      Then the clock takes the NTP server's time

    @id:idis-ntp-port @req:IDIS-12.1.1-e @catches:ntp-keeps-first-port
    Scenario: Requests follow the port of the setup
      Given the meter has a secret in common with the NTP server
      And the NTP server's time is 2010-07-13 13:00 UTC
      And the client activates NTP and has the meter synchronize
      And an NTP request has reached the bench
      When the client gives the meter another port of the NTP server
      And the client activates NTP and has the meter synchronize
      Then the NTP request goes to that port

    @id:idis-ntp-deactivated @req:IDIS-12.1.1-b @catches:ntp-polls-when-off
    Scenario: A meter whose NTP client is deactivated asks no more
      Given the meter has a secret in common with the NTP server
      And the NTP server's time is 2010-07-13 13:00 UTC
      And the client activates NTP and has the meter synchronize
      And an NTP request has reached the bench
      When the client deactivates NTP
      Then no NTP request comes for 5 minutes

    @id:idis-ntp-key-methods @req:IDIS-12.1.1-i @req:IDIS-12.1.1-j @catches:ntp-added-key-garbled
    @catches:ntp-deletes-no-key
    Scenario: A key is added and another deleted, if the meter offers that
      Given the meter has a secret in common with the NTP server
      And the NTP server's time is 2010-07-13 13:00 UTC
      When the client adds a second NTP key, with which the server signs from then on
      And the client deletes the first NTP key
      And the client activates NTP and has the meter synchronize
      Then the NTP request is signed with the key that the server has
      And the clock takes the NTP server's time
