@needs:link=wrapper @needs:link=parallel @needs:client=management @needs:client=public @changes:settings
Feature: Auto connect and wake-up
  The bench changes the mode on the local port, so that it can always put it back.
  A meter has left the network if it does not answer after a silence longer than its inactivity timeout.

  Background:
    Given the inactivity timeout of the remote port is a few minutes at most

  @needs:local-link
  Rule: The mode says when the meter is on the network

    @id:idis-mode-101 @req:IDIS-8.3-a @catches:mode-101-obeys-window
    Scenario: In mode 101 the meter stays, whatever its calling window
      Given the calling window is from 86400 s to 90000 s from now
      When auto connect is set to mode 101
      And the bench is silent for longer than the inactivity timeout
      Then the meter is on the network

    @id:idis-mode-window @catches:calling-window-never-closes @catches:calling-window-never-opens
    Scenario Outline: In mode <mode> the meter is there inside its calling window, and not outside
      Given the calling window opens a while after the inactivity timeout
      When auto connect is set to mode <mode>
      And the bench is silent for longer than the inactivity timeout
      Then the meter is off the network
      When the calling window opens
      Then the meter is on the network

      @req:IDIS-8.3-b
      Examples:
        | mode |
        | 102  |

      @req:IDIS-8.3-c
      Examples:
        | mode |
        | 103  |

    @id:idis-window-outlasted @req:IDIS-8.3-e @catches:window-end-cuts-traffic @catches:calling-window-never-closes
    Scenario Outline: In mode <mode> traffic keeps the connection beyond the window
      Given the calling window is from -60 s to 60 s from now
      When auto connect is set to mode <mode>
      And the head end reads every 10 s for 120 s
      Then each of these readings is answered
      When the bench is silent for longer than the inactivity timeout
      Then the meter is off the network

      Examples:
        | mode |
        | 102  |
        | 103  |

    @id:idis-connect-method @catches:connect-method-does-nothing
    Scenario Outline: In mode <mode> the connect method brings the meter on the network
      Given the calling window is from 86400 s to 90000 s from now
      When auto connect is set to mode <mode>
      And the bench is silent for longer than the inactivity timeout
      Then the meter is off the network
      When the connect method is invoked on the local port
      Then the meter is on the network

      @req:IDIS-8.3-c
      Examples:
        | mode |
        | 103  |

      @req:IDIS-8.3-d
      Examples:
        | mode |
        | 104  |

    @id:idis-mode-102-stays-away @req:IDIS-8.3-b @catches:mode-102-connects-on-demand
    Scenario: In mode 102 nothing connects the meter outside its window
      Given the meter has left the network in auto connect mode 102
      When the connect method is tried on the local port
      Then the meter stays off the network

    @id:idis-window-pushes @req:IDIS-8.3-f @needs:push-listener @catches:reconnection-not-pushed
    Scenario: The start of a window triggers the push on connectivity
      Given the connectivity push is aimed at the bench
      And the calling window opens a while after the inactivity timeout
      When auto connect is set to mode 102
      And the calling window opens
      Then that push comes

  @needs:local-link @needs:medium=gprs @needs:modem
  Rule: Only an allowed caller of type 1 wakes the meter

    @id:idis-wake-up @req:IDIS-8.3.1 @req:IDIS-5.2-d @catches:wake-up-ignored
    Scenario Outline: In mode <mode> <signal> wakes the meter
      Given the bench's number is an allowed caller of type 1
      And the meter has left the network in auto connect mode <mode>
      When the bench sends <signal>
      Then the meter wakes up

      @req:IDIS-8.3-c
      Examples:
        | mode | signal       |
        | 103  | an empty SMS |
        | 103  | a data call  |

      @req:IDIS-8.3-d
      Examples:
        | mode | signal       |
        | 104  | an empty SMS |
        | 104  | a data call  |

    @id:idis-wake-up-pushes @req:IDIS-8.3-f @needs:push-listener @catches:reconnection-not-pushed
    Scenario: A wake-up triggers the push on connectivity
      Given the meter's pushes reach the bench
      And the connectivity push is aimed at the bench
      And the bench's number is an allowed caller of type 1
      And the meter has left the network in auto connect mode 104
      When the bench sends an empty SMS
      And the meter has woken up
      Then that push comes

    @id:idis-wake-up-refused
    Scenario Outline: <signal> from a number that is <listed> does not wake it
      Given the bench's number is <listed>
      And the meter has left the network in auto connect mode 104
      When the bench sends <signal>
      Then the meter stays off the network
      And <signal> wakes it once the bench's number is an allowed caller of type 1

      @req:IDIS-9.1.2 @catches:any-caller-is-allowed
      Examples:
        | signal       | listed                |
        | an empty SMS | not an allowed caller |

      @req:IDIS-9.1.2 @catches:call-type-ignored
      Examples:
        | signal       | listed                      |
        | an empty SMS | an allowed caller of type 0 |

      @req:IDIS-8.3.1 @catches:any-caller-is-allowed
      Examples:
        | signal      | listed                |
        | a data call | not an allowed caller |

  @needs:medium=gprs @needs:modem
  Rule: Only an allowed caller of type 0 gets a modem connection

    @id:idis-data-call-answered @req:IDIS-8.3.1.1 @catches:data-call-never-answered
    Scenario: A data call of type 0 is answered
      Given the bench's number is an allowed caller of type 0
      When the bench sends a data call
      Then the meter answers the call

    @id:idis-data-call-unanswered @req:IDIS-9.1.1
    Scenario Outline: A data call from a number that is <listed> is not answered
      Given the bench's number is <listed>
      When the bench sends a data call
      Then the meter does not answer the call, though it answers an allowed caller of type 0

      @catches:any-caller-is-allowed
      Examples:
        | listed                |
        | not an allowed caller |

      @req:IDIS-8.3.1.1 @catches:call-type-ignored
      Examples:
        | listed                      |
        | an allowed caller of type 1 |
