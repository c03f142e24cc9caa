@needs:link=dlms @needs:client=management
Feature: Security policies, keys and frame counters
  Bits 2 and 3 of a policy ask for authenticated and encrypted requests, and bits 5 and 6 for such responses.

  @id:holley-security-setup @req:HOLLEY-5.2.7-l @req:HOLLEY-5.2.7-m @catches:policy-in-other-versions-coding
  Scenario Outline: The <client> client has a security setup of suite 0
    Then the security setup of the <client> client has suite 0, and a policy with none of the bits 0, 1, 4, 7

    @needs:object-codes=security-setup
    Examples:
      | client     |
      | management |

    @needs:client=reading @needs:object-codes=reading-security-setup
    Examples:
      | client  |
      | reading |

  @id:holley-current-security-setup @req:HOLLEY-5.2.7-l @needs:client=reading
  @needs:object-codes=current-security-setup,security-setup,reading-security-setup @catches:current-setup-is-managements
  Scenario: The current security setup is that of the client who asks
    Then the current security setup shows the management client its own policy
    And the current security setup shows the reading client its own policy

  @id:holley-policy-requests @req:HOLLEY-5.2.7-m @changes:data @catches:any-protection-suffices
  Scenario Outline: A request without <protection> breaks the policy
    Then a request of the management client without <protection> is refused

    @needs:tagged-client=management
    Examples:
      | protection     |
      | authentication |

    @needs:encrypted-client=management
    Examples:
      | protection |
      | encryption |

  @id:holley-policy-responses @req:HOLLEY-5.2.7-m @catches:get-response-in-the-clear
  Scenario Outline: A response to the <client> client follows the policy
    Then the reply in which the <client> client reads its policy is protected as bits 5 and 6 of it say

    @needs:object-codes=security-setup
    Examples:
      | client     |
      | management |

    @needs:client=reading @needs:object-codes=reading-security-setup
    Examples:
      | client  |
      | reading |

  # A stronger policy cannot be taken back.
  @req:HOLLEY-5.2.7-m @req:HOLLEY-5.2.7-n @needs:client=reading @needs:ciphered-client=reading
  @needs:object-codes=reading-security-setup @changes:policy @catches:policy-same-in-both-directions
  Rule: The bits can be combined freely

    @id:holley-policy-encrypted-response @catches:response-bits-ignored
    Scenario: Encrypted responses alone
      Then the management client can add bit 6 alone to the reading client's policy
      And the reply in which the reading client reads its policy is protected as bits 5 and 6 of it say

    @id:holley-policy-encrypted-request @changes:data @catches:new-policy-not-enforced
    Scenario: Encrypted requests alone
      Then the management client can add bit 3 alone to the reading client's policy
      And a request of the reading client without encryption is refused

  @needs:spare-key @changes:keys @changes:data @req:HOLLEY-5.2.7-o
  Rule: Each key but the dedicated one is changed by key_transfer, wrapped with the master key

    @id:holley-key-own @catches:new-key-not-installed
    Scenario Outline: The management client's <key> key
      Given the management client holds a working association
      When it transfers the spare key as its <key> key
      Then the meter serves the client under the new key
      And the meter refuses the client under the old key

      Examples:
        | key            |
        | encryption     |
        | authentication |

    @id:holley-key-of-reading @req:HOLLEY-5.2.7-n @needs:client=reading @needs:client=public
    @needs:object-codes=reading-security-setup @catches:new-key-not-installed @catches:clients-share-their-keys
    Scenario Outline: The read client's <key> key, which is its own
      When the management client gives the reading client the spare key as its <key> key
      Then the meter serves that request
      And the management client gets in with the keys that it now has
      And the reading client gets in with the keys that it now has

      Examples:
        | key            |
        | encryption     |
        | authentication |

    @id:holley-key-broadcast @catches:two-keys-replaceable-only
    Scenario: The broadcast key
      When the management client transfers the broadcast key that the meter has
      Then the meter serves that request

    @id:holley-key-master @catches:two-keys-replaceable-only @catches:new-key-not-installed
    Scenario: The master key
      Then the meter takes the spare key as its master key, and then a key that is wrapped with it

  @needs:ciphered-client=management
  Rule: A dedicated key is optional, and lasts for one association

    @id:holley-without-dedicated-key @req:HOLLEY-5.2.7-p @catches:dedicated-key-demanded
    Scenario: An association needs none
      Given the bench uses the remote port
      When the management client associates and reads there
      Then the meter serves that request

    @id:holley-dedicated-key @req:HOLLEY-5.2.7-p @catches:dedicated-key-dropped
    Scenario: It may have one
      Given the management client is not declared with general ciphering alone
      And the management client holds a working association
      When it associates anew with a dedicated key
      Then the meter serves a request with service-specific ciphering under that key

    @id:holley-dedicated-key-destroyed @req:HOLLEY-5.2.7-q @changes:data @catches:dedicated-key-outlives-association
    Scenario: The key is destroyed at its end
      Given the management client holds a working association
      And it has read under a dedicated key, in an association that has ended
      When in a new association with no dedicated key it reads under the old one
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

    # The manual does not say whose counter rolls over, and the standard refuses one that falls. So the last step warns.
    @id:holley-counter-roll-over @req:HOLLEY-5.2.7-r @changes:data @catches:counter-stops-at-its-highest
    Scenario: After its highest value a frame counter goes on with 0
      Given the management client holds a working association
      And the meter counts the frames of a dedicated key apart from those of the global key
      When in a new association it reads under a dedicated key with the frame counters 4294967294, 4294967295, 0, 1
      Then the first of these requests is served
      And the others should be served
