@needs:link=wrapper @needs:client=management @needs:client=public
Feature: Associations on the local and the remote port, and how they end

  @needs:local-link
  Rule: The local port serves the public and the management client, one at a time

    @id:idis-local-clients @req:IDIS-8.2.2-g
    Scenario Outline: The <client> client is served on the local port
      Given the local port works
      When the <client> client associates and reads on the local port
      Then the meter serves that request

      @catches:local-port-is-for-management-only
      Examples:
        | client |
        | public |

      @catches:local-port-is-public-only
      Examples:
        | client     |
        | management |

    @id:idis-local-no-pre-established @req:IDIS-8.2.2-h @changes:settings @catches:pre-established-client-on-local-port
    Scenario: The pre-established client is not
      Given the local port works
      And a message of the pre-established client reaches the meter
      When the pre-established client sends that message on the local port
      Then the meter does not have that message

    @id:idis-local-one-association @req:IDIS-8.2.2.7-a @catches:local-port-takes-two-clients
    Scenario: Two associations are never open on it together
      Given the management client is at work on the local port
      When the public client associates on the same line
      Then at most one of the two is served

  Rule: Associations on different ports, and on the remote port, can be open together

    @id:idis-remote-associations @req:IDIS-8.2.2.7-b @catches:one-remote-association-only
    Scenario: Two clients are associated on the remote port
      Given the management client holds a working association
      When the public client associates beside it
      Then both are served

    @id:idis-associations-on-two-ports @req:IDIS-8.2.2.7-c @needs:local-link @catches:one-association-for-all-ports
    Scenario Outline: The <client> client is associated locally while the management client is remotely
      Given the local port works
      And the management client holds a working association
      When the <client> client also associates on the local port
      Then both are served

      Examples:
        | client     |
        | public     |
        | management |

    @id:idis-association-per-port @req:IDIS-8.2.2.7-d @needs:local-link @catches:association-not-tied-to-link
    Scenario: A remote association does not serve the local port
      Given the local port works
      And the public client holds a working association
      When its valid request comes on the local port, with no AARQ there
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

  Rule: An association ends with a release, with its connection, or with silence

    @id:idis-association-released @req:IDIS-8.2.2-i @catches:release-keeps-association
    Scenario Outline: A release ends the <client> client's association on the <port> port
      Given the <client> client is at work on the <port> port
      When it asks for the release of its association, and then repeats its valid request
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

      Examples:
        | client     | port   |
        | public     | remote |
        | management | remote |

      @needs:local-link
      Examples:
        | client     | port  |
        | public     | local |
        | management | local |

    @id:idis-association-disconnected @req:IDIS-8.2.2-i @catches:association-not-tied-to-link
    Scenario Outline: Closing the connection ends an association on the <port> port
      Given the public client is at work on the <port> port
      When it closes the link with no release
      And on a new link it sends its valid request with no AARQ
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

      @req:IDIS-8.4.3 @needs:link=tcp-wrapper
      Examples:
        | port   |
        | remote |

      @needs:local-link
      Examples:
        | port  |
        | local |

    @id:idis-association-idle @req:IDIS-8.2.2-j @changes:settings
    Scenario Outline: The inactivity timeout ends the <client> client's association on the <port> port
      Given the inactivity timeout of the <port> port is a few minutes at most
      And the <client> client is at work on the <port> port
      When it is silent for two thirds of that timeout, and repeats its valid request
      Then that request is still served
      When it is silent for longer than that timeout, and repeats its valid request
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

      @catches:inactivity-timeout-in-minutes @catches:inactivity-timeout-halved
      Examples:
        | client     | port   |
        | public     | remote |
        | management | remote |

      @req:IDIS-8.4.4 @needs:udp-link @catches:inactivity-timeout-in-minutes
      Examples:
        | client     | port |
        | management | UDP  |

      @needs:local-link @catches:local-port-never-times-out
      Examples:
        | client     | port  |
        | management | local |

    @id:idis-timeout-written @req:IDIS-8.4.3-b @needs:link=tcp-wrapper @changes:settings @catches:inactivity-timeout-is-fixed
    Scenario: An inactivity timeout that is written to the TCP-UDP setup holds
      Given the head end has halved the inactivity timeout of the remote port
      And the management client is at work on the remote port
      When it is silent for longer than that timeout, and repeats its valid request
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

  @needs:stimulus=mains @changes:data
  Rule: A power cut ends every association, but that of the management client on G3

    @id:idis-association-power-down @catches:associations-outlive-power-down
    Scenario Outline: A power cut ends the <client> client's association on the <port> port
      Given the <client> client is at work on the <port> port
      When the meter loses its power with that association open, and comes back
      And it repeats its valid request
      Then the meter refuses in a lawful way
      And a valid request in a new association gets its answer

      @req:IDIS-8.2.2-k
      Examples:
        | client | port   |
        | public | remote |

      @req:IDIS-8.2.2.2-c @needs:medium!=g3
      Examples:
        | client     | port   |
        | management | remote |

      @req:IDIS-8.2.2.2-d @needs:local-link
      Examples:
        | client     | port  |
        | public     | local |
        | management | local |

    @id:idis-association-survives-on-g3 @req:IDIS-8.2.2.2-b @needs:medium=g3 @needs:udp-link
    @catches:g3-association-lost-at-power-down
    Scenario: On G3 the management client goes on after a power cut
      Given the management client is at work on the UDP port
      When the meter loses its power with that association open, and comes back
      And it repeats its valid request
      Then the meter serves that request

  Rule: The TCP-UDP setup names the one IP version of the channel

    @id:idis-ip-reference @req:IDIS-8.4 @catches:ip-reference-names-mac-setup
    Scenario: The IP reference leads to an IPv4 or an IPv6 setup
      Then the IP reference of the TCP-UDP setup names an IPv4 or IPv6 setup that the meter has
