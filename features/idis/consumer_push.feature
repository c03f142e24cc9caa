@needs:cip @needs:consumer-port @needs:client=management @changes:settings
Feature: Consumer information push
  The meter sends to client 103 on a local port, by HDLC or UDP, and nothing comes back.

  Rule: It goes from the management logical device to client 103

    Background:
      Given the consumer push is aimed at the consumer port

    @id:idis-cip-addresses @req:IDIS-6.11.1-a @req:IDIS-7.8-o @catches:consumer-push-to-client-102
    Scenario: A consumer push is a data notification to client 103
      When it is triggered
      Then that push comes, from address 1 to address 103

    @id:idis-cip-hdlc-frames @req:IDIS-6.11.2.1 @needs:cip-interface!=udp
    @catches:consumer-push-in-numbered-frames @catches:consumer-push-byte-stuffed
    Scenario: On HDLC it comes in UI frames of type 3, with no byte stuffing
      Given it carries a consumer message with the bytes 7E and 7D
      When it is triggered
      Then the push comes in sound UI frames
      And none of these frames should have the poll bit

    @id:idis-cip-udp-only @req:IDIS-6.11.2.2-a @needs:cip-interface=udp @catches:consumer-push-over-tcp
    Scenario: On IP it uses UDP, and never TCP
      When it is triggered
      Then that push comes
      When it is given a TCP port of the bench as its destination, and triggered
      Then no push comes over TCP

    @id:idis-cip-scheduled @req:IDIS-6.11.5-b @catches:consumer-schedule-runs-first-time-only
    Scenario: It is sent at each time of its scheduler
      When its scheduler is set to 30, 45, 60 s ahead
      Then that push comes at each of these times

    @id:idis-cip-message @req:IDIS-6.11.5-a @catches:consumer-message-not-forwarded
    Scenario Outline: A message that the <client> client writes is forwarded at once
      Given it carries the consumer message
      When the <client> client writes a consumer message
      Then a push with that message comes within 10 s

      Examples:
        | client     |
        | management |

      @needs:link=wrapper
      Examples:
        | client          |
        | pre-established |

  Rule: Its objects are set as table 5 says

    @id:idis-cip-destination @req:IDIS-11.1-c @needs:cip-interface!=udp @catches:consumer-port-named-by-number
    Scenario: The logical name of the HDLC setup is its destination
      When the consumer push is given the logical name 0.1.22.0.0.255 as its HDLC destination
      Then the meter takes that destination, and pushes there

    @id:idis-cip-scheduler-script @req:IDIS-6.11.5-c @catches:consumer-scheduler-names-tariff-scripts
    Scenario: Its scheduler runs a script of the push script table
      Then the consumer push scheduler runs a script of 0.0.10.0.108.255

    @id:idis-cip-default-schedule @req:IDIS-6.11.5-d @needs:factory-settings @catches:consumer-schedule-once-a-minute
    Scenario: By default its scheduler is of type 5, and is due every 15 s
      Then the consumer push scheduler is of type 5, and due every 15 s

    @id:idis-cip-default-port @req:IDIS-6.11.2.2-b @needs:factory-settings @needs:cip-interface=udp
    @catches:consumer-push-to-port-4060
    Scenario: By default it goes to UDP port 4059
      Then the destination of the consumer push has the port 4059

    @id:idis-cip-one-way @req:IDIS-6.11.1-b @needs:link=wrapper @catches:consumer-client-is-served
    Scenario: Client 103 cannot ask for anything
      Given the public client holds a working association
      When a GET comes from client 103
      Then it gets no value
      And a valid request in a new association gets its answer

  @needs:client=cip @needs:ciphered-client=cip
  Rule: It has keys and a frame counter of its own

    Background:
      Given the consumer push is aimed at the consumer port

    @id:idis-cip-protected @req:IDIS-6.11.3-a @req:IDIS-6.11.4 @req:IDIS-9.4-c
    @catches:consumer-push-under-management-keys @catches:consumer-push-has-own-title
    Scenario: It is protected with suite 0 under the consumer's keys, with the meter's system title
      When it is triggered
      Then the push has the declared protection and the meter's title, and the consumer's keys open it

    @id:idis-cip-counter @req:IDIS-6.11.3-d @catches:consumer-counter-stuck
    Scenario: Its frame counter rises with each push
      When it is triggered 3 times, one after the other
      Then each of these pushes has a higher frame counter than the one before

    @id:idis-cip-counter-hidden @req:IDIS-6.11.3-e @catches:consumer-counter-shown
    Scenario: No object shows its frame counter
      When it is triggered 3 times, and the meter's frame counter objects are read after each
      Then none of these objects follows the frame counter of the pushes

    @id:idis-cip-key-change @req:IDIS-6.11.3-b @req:IDIS-6.11.3-c @req:IDIS-9.4-c @req:IDIS-9.4-d
    @needs:spare-key @changes:keys
    @catches:consumer-key-not-installed @catches:consumer-key-keeps-counter @catches:consumer-key-resets-all-counters
    Scenario: The management client replaces its keys, wrapped with the master key
      Given it has been sent 5 times
      When the management client transfers the spare key as the consumer's encryption key and authentication key
      And it is triggered
      Then the new keys open the push
      And its frame counter has started again
      And the management client keeps its keys and its frame counter
