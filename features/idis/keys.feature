@needs:link=dlms @needs:client=management @needs:client=public
Feature: Keys, system titles and frame counters
  The management and the pre-established client share one security setup. A transferred key is the lab's spare key,
  and the old one is put back when the case ends.

  @needs:ciphered-client=management @needs:link=wrapper @changes:settings
  Rule: Each key is for the clients that tables 42 and 46 name

    Background:
      Given the bench has a consumer message to write

    @id:idis-key-of-pre-established @req:IDIS-9.4-a @req:IDIS-9.4.6 @req:IDIS-9.4.3-a
    Scenario Outline: The pre-established client uses the <key> key, which has its own receive counter
      When the pre-established client sends that message under the <key> key
      Then the public client reads that frame counter in the <key> counter <obis>
      And the <other> counter has not moved
      And the meter has that message

      @catches:pre-established-needs-broadcast-key
      Examples:
        | key     | obis           | other     |
        | unicast | 0.0.43.1.0.255 | broadcast |

      @catches:one-receive-counter-for-both-keys
      Examples:
        | key       | obis           | other   |
        | broadcast | 0.0.43.1.1.255 | unicast |

    @id:idis-pre-established-refused @changes:data
    Scenario Outline: A message of the pre-established client with <defect> is not carried out
      Given a message of the pre-established client reaches the meter
      When the pre-established client sends another, with <defect>
      Then the meter does not have that message

      @req:IDIS-9.4-a @catches:pre-established-ignores-policy
      Examples:
        | defect        |
        | no protection |

      @req:IDIS-9.4-a @needs:tagged-client=management @catches:tag-unchecked
      Examples:
        | defect      |
        | a wrong tag |

      @req:IDIS-9.4.3-b @catches:lower-counter-accepted
      Examples:
        | defect                                |
        | an old counter of the unicast key     |
        | an old counter of the broadcast key   |

    @id:idis-broadcast-key-not-for-management @req:IDIS-9.4-b @req:IDIS-9.4.6 @changes:data
    @catches:management-takes-broadcast-key
    Scenario: The management client cannot use the broadcast key
      Given the management client holds a working association
      When the management client reads under the broadcast key
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

  @needs:ciphered-client=management @needs:link=wrapper
  Rule: The security setup keeps the system title of the last remote client

    @id:idis-client-title-remote @req:IDIS-9.4.1-a @catches:first-client-title-stays
    Scenario: A remote association stores its title
      Given the management client holds a working association
      When it associates with the system title "4D 42 48 00 00 00 00 01"
      Then the meter serves that request
      And in that association the security setup shows the client system title "4D 42 48 00 00 00 00 01"

    @id:idis-client-title-local @req:IDIS-9.4.1-b @req:IDIS-9.4.1-c @needs:local-link
    @catches:local-client-title-stored @catches:client-title-cleared-at-release
    Scenario: A local association uses its own title, and leaves the stored one
      Given the last remote association had the system title "4D 42 48 00 00 00 00 01"
      And the management client is at work on the local port
      Then in that association the security setup shows the client system title "4D 42 48 00 00 00 00 01"

    @id:idis-client-title-pre-established @req:IDIS-9.4.1-d @req:IDIS-9.4.1-b @changes:settings
    @catches:first-client-title-stays @catches:client-title-cleared-at-release
    Scenario: The pre-established client is deciphered with the stored title
      Given the management client is not declared with general ciphering alone
      And the bench has a consumer message to write
      And the last remote association had the system title "4D 42 48 00 00 00 00 01"
      When the pre-established client sends that message with the system title "4D 42 48 00 00 00 00 01"
      Then the meter has that message

  Rule: Only the management client reaches the security setup

    @id:idis-security-setup-not-public @req:IDIS-9.4.1-f @catches:security-setup-is-public
    Scenario: The public client reads none of its attributes
      Given the public client holds a working association
      Then it can read none of security_policy, security_suite, client_system_title, server_system_title of the security setup

    @id:idis-key-change-not-pre-established @req:IDIS-9.4.6.1-a @catches:pre-established-client-manages-security
    @needs:link=wrapper @needs:ciphered-client=management @needs:spare-key @changes:keys @changes:settings
    Scenario: The pre-established client changes no key
      Given the bench has a consumer message to write
      And a message under the broadcast key reaches the meter
      When the pre-established client transfers the spare key as the broadcast key
      And the pre-established client sends another message under the old broadcast key
      Then the meter has that message

  @needs:gmac-client=management
  Rule: HLS uses GMAC with the global keys

    @id:idis-hls-gmac @req:IDIS-9.4.4-a @catches:hls-proof-with-client-title
    Scenario: The meter proves that it holds the global unicast and authentication keys
      When the management client asks for an association
      And it answers the meter's challenge
      Then the meter's reply is the GMAC of the client's challenge

    @id:idis-hls-with-dedicated-key @req:IDIS-9.4.4-b @needs:dedicated-key @catches:hls-proof-under-dedicated-key
    Scenario: It does so too when the client brings a dedicated key
      Given the management client holds a working association
      When it asks for an association with a dedicated key
      And it answers the meter's challenge
      Then the meter's reply is the GMAC of the client's challenge

  @needs:ciphered-client=management
  Rule: A dedicated key is optional, and has a frame counter of its own

    @id:idis-dedicated-key-optional @req:IDIS-9.4.2-f @catches:dedicated-key-demanded
    Scenario: An AARQ and an RLRQ need no dedicated key
      Given the management client has a link and no association
      When it associates without a dedicated key, and asks for the release
      Then the RLRE has the reason "normal"

    @id:idis-dedicated-key-unknown @req:IDIS-9.4.2-c @changes:data @catches:exceptions-all-alike
    Scenario: A request under a dedicated key that the meter lacks gets an exception
      Given the management client holds a working association
      When it reads under a dedicated key that it never sent
      Then the answer is the exception "service not allowed", "operation not possible"

    @id:idis-dedicated-key-destroyed @req:IDIS-9.4.2-b @needs:dedicated-key @changes:data
    @catches:dedicated-key-outlives-association
    Scenario: A dedicated key is destroyed with its association
      Given the management client holds a working association
      And it has read under a dedicated key, in an association that has ended
      When in a new association with no dedicated key it reads under the old one
      Then the answer is the exception "service not allowed", "operation not possible"

    @id:idis-dedicated-counter @req:IDIS-9.4.2-d @req:IDIS-9.4.2-e @req:IDIS-9.4.3.1 @needs:dedicated-key
    @catches:dedicated-key-shares-counter @catches:dedicated-counter-carried-over
    Scenario: Its frame counter starts anew with each key, and leaves the global one alone
      Given the management client holds a working association
      When in a new association it reads under a dedicated key with the frame counters 1, 2
      And in a new association it reads under a dedicated key with the frame counters 1, 1000000
      Then each of these requests is served
      And the unicast counter has not followed the dedicated key

  @needs:ciphered-client=management
  Rule: A receive counter follows every use of its key

    @id:idis-counter-after-local-access @req:IDIS-9.4.3.2 @req:IDIS-9.4.3.1 @needs:local-link
    @catches:local-access-has-own-counter
    Scenario: Local access moves the unicast counter, and the head end catches up by reading it
      Given the management client is at work on the local port
      When the public client reads the unicast counter on the remote port
      Then it is at least the counter of the last request that the meter served
      And the management client is served remotely with the next counter

  @needs:ciphered-client=management @needs:link=wrapper @needs:spare-key @changes:keys @changes:data
  Rule: A key is changed as 9.4.6.1 says

    @id:idis-key-change-answer @req:IDIS-9.4.6.1-b @req:IDIS-9.4.2-a
    @catches:key-change-answered-under-new-key @catches:new-key-from-next-association
    Scenario Outline: A new <key> key is confirmed under the old one, and holds at once
      Given the management client holds a working association
      When it transfers the spare key as its <key> key, and keeps the association
      Then the response is a success with the request's invoke id and priority, under the old keys
      And its next request is served under the new key

      Examples:
        | key        |
        | encryption |

      @needs:tagged-client=management
      Examples:
        | key            |
        | authentication |

    @id:idis-broadcast-key-change @req:IDIS-9.4.6.1-b @req:IDIS-9.4.2-a @changes:settings
    @catches:new-key-not-installed
    Scenario: A new broadcast key replaces the old one
      Given the bench has a consumer message to write
      When the management client changes the broadcast key
      And the pre-established client sends another message under the new broadcast key
      Then the meter has that message
      When the pre-established client sends another message under the old broadcast key
      Then the meter does not have that message

    @id:idis-key-change-counters @changes:settings
    Scenario Outline: A new <key> key resets the counters that go with it, and no others
      Given the bench has a consumer message to write
      And a message under the broadcast key reaches the meter
      When the management client changes the <key> key
      Then the unicast counter is <unicast>, and the broadcast counter is <broadcast>

      @req:IDIS-9.4.6.1-f @req:IDIS-9.4.3-c @catches:new-key-keeps-counter @catches:any-new-key-resets-both-counters
      Examples:
        | key        | unicast | broadcast |
        | encryption | 0       | kept      |

      @req:IDIS-9.4.6.1-g @req:IDIS-9.4.3-c @catches:new-key-keeps-counter @catches:any-new-key-resets-both-counters
      Examples:
        | key       | unicast | broadcast |
        | broadcast | kept    | 0         |

      @req:IDIS-9.4.6.1-e @catches:any-new-key-resets-both-counters
      Examples:
        | key            | unicast | broadcast |
        | authentication | kept    | kept      |

    @id:idis-key-change-wrong-type @req:IDIS-9.4.6.1-c @catches:access-errors-all-alike
    Scenario: A key transfer of the wrong type gets "type unmatched"
      Given the management client holds a working association
      When it sends a key transfer with a parameter of the wrong type
      Then the response has the result "type unmatched"
      And the meter serves the client under its old keys

    # It sends the master key that the meter has, so a meter that takes it stays as it was.
    @id:idis-master-key-fixed @req:IDIS-9.4.2-g @catches:master-key-replaceable
    Scenario: The master key cannot be changed
      Given the management client holds a working association
      When it transfers the master key
      Then the meter refuses in a lawful way
      And the meter serves the client under its old keys
