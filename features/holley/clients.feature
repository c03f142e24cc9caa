@needs:link=dlms @needs:client=management
Feature: The three clients, and the ports

  @id:holley-client-services @req:HOLLEY-5.2.7-e @catches:selective-access-withheld
  Scenario Outline: The <client> client has address <address>, and its services
    When client <address> proposes every service as the <client> client
    Then it is granted at least <services>

    @needs:client=public
    Examples:
      | client | address | services                                       |
      | public | 16      | get, block-transfer-with-get, selective-access |

    @needs:client=reading
    Examples:
      | client  | address | services                                                            |
      | reading | 2       | get, block-transfer-with-get, selective-access, multiple-references |

    Examples:
      | client     | address | services                                                                                          |
      | management | 1       | get, set, block-transfer-with-get, block-transfer-with-set, selective-access, multiple-references |

  @id:holley-client-gmac @req:HOLLEY-5.2.7-f @changes:data @catches:hls-proof-with-client-title @catches:hls-any-answer
  Scenario Outline: The <client> client authenticates with HLS-GMAC
    Given the <client> client authenticates with HLS-GMAC
    When the <client> client asks for an association
    And it answers the meter's challenge
    Then the meter's reply is the GMAC of the client's challenge
    Given the <client> client holds a working association
    When in a new association it answers the meter's challenge with a wrong key, and reads
    Then the meter refuses in a lawful way
    And a valid request in a new association gets its answer

    @needs:client=reading
    Examples:
      | client  |
      | reading |

    Examples:
      | client     |
      | management |

  @id:holley-client-declared-gmac @req:HOLLEY-5.2.7-f @catches:clients-need-no-authentication @changes:data
  Scenario Outline: The <client> client does not get in without it
    Given the <client> client holds a working association
    Then the <client> client works with HLS-GMAC
    When on a new link it tries to get in with no authentication
    Then the meter refuses in a lawful way
    And a valid request in a new association gets its answer

    @needs:client=reading
    Examples:
      | client  |
      | reading |

    Examples:
      | client     |
      | management |

  @needs:client=public @req:HOLLEY-5.2.7-g
  Rule: The public client learns which meter this is, and no more

    @id:holley-public-name @catches:public-client-follows-policy
    Scenario: It reads the logical device name with no security
      Given the management client holds a working association
      When the public client associates with no security, and reads the device name
      Then the meter serves that request

    @id:holley-public-no-metering @catches:clients-share-all-rights
    Scenario Outline: It cannot read <code>
      Given the public client holds a working association
      When the public client asks for <code>
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

      Examples:
        | code           |
        | 1-0:1.8.0.255  |
        | 1-0:1.6.0.255  |
        | 1-0:32.7.0.255 |

    @id:holley-public-no-setting @changes:settings @catches:public-client-may-write
    Scenario: It cannot set a parameter
      Given the public client holds a working association
      When the public client writes the daylight saving that the clock has
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

  Rule: The read client reads, and the management client also sets

    @id:holley-client-reads @catches:clients-read-logical-names-only @needs:client=reading @req:HOLLEY-5.2.7-h
    Scenario: The read client gets data and parameters
      When the reading client asks for the clock's daylight saving
      Then the meter serves that request
      When the reading client asks for 1-0:1.8.0.255
      Then the meter serves that request

    @id:holley-reading-no-setting @req:HOLLEY-5.2.7-h @needs:client=reading @changes:settings
    @catches:reading-client-may-change
    Scenario Outline: It is refused when it <attempt>
      Given the reading client holds a working association
      When the reading client <attempt>
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

      Examples:
        | attempt                                       |
        | writes the daylight saving that the clock has |

      @changes:clock
      Examples:
        | attempt                 |
        | shifts the clock by 0 s |

    @id:holley-management-sets @req:HOLLEY-5.2.7-i @changes:settings @catches:clients-may-only-read
    Scenario: The management client sets a parameter
      When the management client writes the daylight saving that the clock has
      Then the meter serves that request

  @req:HOLLEY-5.2.7-j
  Rule: An association ends with a release, with its connection, or with the power

    @id:holley-release @catches:release-keeps-association
    Scenario Outline: The <client> client's release
      Given the <client> client holds a working association
      When it asks for the release of its association, and then repeats its valid request
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

      @needs:client=public
      Examples:
        | client |
        | public |

      @needs:client=reading
      Examples:
        | client  |
        | reading |

      Examples:
        | client     |
        | management |

    @id:holley-connection-closed @needs:client=public @catches:association-not-tied-to-link
    Scenario: The end of the connection
      Given the public client holds a working association
      And its link is one with connections
      When it closes the link with no release
      And on a new link it sends its valid request with no AARQ
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

    @id:holley-power-down @needs:client=public @needs:stimulus=mains @changes:data
    @catches:associations-outlive-power-down
    Scenario: A power cut
      Given the public client holds a working association
      When the meter loses its power with that association open, and comes back
      And it repeats its valid request
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

  @req:HOLLEY-5.2.7-k
  Rule: Each client has an association object

    @id:holley-association-object @catches:association-objects-all-current
    Scenario Outline: That of the <client> client
      Then the association object of the <client> client names client <address>, and lists its rights

      @needs:client=public @needs:object-codes=public-association
      Examples:
        | client | address |
        | public | 16      |

      @needs:client=reading @needs:object-codes=reading-association
      Examples:
        | client  | address |
        | reading | 2       |

    @id:holley-management-association @needs:object-codes=management-association @catches:association-objects-empty
    Scenario: That of the management client
      Then the association object of the management client names client 1, and lists its rights

    @id:holley-object-list @catches:lacks-eighth-rate @catches:lacks-tamper-filter
    Scenario: The management client's list has the whole object model
      Then the object list has each object whose code the manual or the declaration gives

    @id:holley-current-association @needs:client=reading @catches:current-association-is-managements
    Scenario: The current one
      Given the reading client holds a working association
      Then the object 0.0.40.0.0.255 names client 2 and logical device 1 as its partners

  Rule: Each port speaks its protocol

    @id:holley-port
    Scenario Outline: The management client is served on the <port> port
      Given the bench uses the <port> port
      When the management client associates and reads there
      Then the meter serves that request

      @needs:local-link @req:HOLLEY-5.2.7-a @catches:secure-clients-over-tcp-only
      Examples:
        | port    |
        | optical |

      @needs:rs485-link @req:HOLLEY-5.2.7-b @catches:secure-clients-over-tcp-only
      Examples:
        | port   |
        | RS-485 |

      @needs:link=tcp-wrapper @req:HOLLEY-5.2.7-c @catches:secure-clients-local-only
      Examples:
        | port |
        | TCP  |

      @needs:udp-link @req:HOLLEY-5.2.7-c @catches:secure-clients-over-tcp-only
      Examples:
        | port |
        | UDP  |

      @needs:g3-link @req:HOLLEY-5.2.7-d @catches:secure-clients-over-tcp-only
      Examples:
        | port   |
        | G3-PLC |

    @id:holley-upgrade @req:HOLLEY-5.1-upgrade @needs:firmware-image @needs:object-codes=image-transfer,firmware-version
    @changes:firmware @catches:image-activated-in-name-only
    Scenario Outline: The firmware can be upgraded on the <port> port
      Given the bench uses the <port> port
      When the management client loads and activates the image there
      Then the meter shows that image's version

      @needs:local-link
      Examples:
        | port    |
        | optical |

      @needs:rs485-link
      Examples:
        | port   |
        | RS-485 |

      Examples:
        | port   |
        | remote |
