@needs:link=wrapper @needs:client=management @needs:push-listener @changes:settings
Feature: Push
  Each trigger has a push setup of its own, which says what is sent, where to, and when.
  If an awaited push does not come, the bench triggers an ordinary one. Only if that arrives is the meter at fault.

  Rule: Each trigger sends its own push

    @id:idis-push-scheduled @req:IDIS-7.8-b @req:IDIS-7.8-f @req:IDIS-5.2-b
    @catches:push-schedule-dead @catches:push-sent-when-scheduled
    Scenario Outline: The scheduler of interval <n> triggers its push
      Given the interval <n> push is aimed at the bench
      When its scheduler is set to 30 s ahead
      Then that push comes, and not before its time

      Examples:
        | n |
        | 1 |
        | 2 |
        | 3 |

    @id:idis-push-own-setup @req:IDIS-7.8-f @catches:push-schedulers-share-a-script
    Scenario: A trigger sends what its own setup lists, and no other push
      Given the interval 1 push is aimed at the bench
      And the interval 3 push is aimed at the bench
      And the interval 2 push is aimed at the bench
      When its scheduler is set to 30 s ahead
      Then that push comes, and not before its time
      And no further push comes

    @id:idis-push-on-alarm @req:IDIS-7.8-c @catches:push-on-alarm-dead
    @needs:alarms=fraud-attempt @needs:stimulus=terminal-cover @changes:data
    Scenario: An alarm triggers the push on alarm
      Given the meter pushes its alarms to the bench
      And the filters let through only fraud-attempt
      And the alarm push is aimed at the bench
      When the cause of fraud-attempt begins
      Then that push comes

    @id:idis-push-on-installation @req:IDIS-7.8-d @req:IDIS-6.1.3-a @needs:stimulus=commissioning
    @catches:commissioning-pushes-nothing
    Scenario: The commissioning trigger sends the push on installation
      Given the installation push is aimed at the bench
      When the installer triggers the commissioning
      Then that push comes

    @id:idis-registration-push @req:IDIS-6.1.3-b @needs:stimulus=commissioning @needs:factory-settings
    @catches:registration-lacks-address
    Scenario: The push on installation tells the head end who and where the meter is
      Given the installation push is aimed at the bench, with the object list that it has
      When the installer triggers the commissioning
      Then the push holds the meter's system title and its IP address

    @id:idis-push-on-connectivity @req:IDIS-7.8-e @req:IDIS-8.3-f @needs:stimulus=mains @changes:data
    @catches:reconnection-not-pushed
    Scenario: A new connection after a power cut triggers the push on connectivity
      Given the meter is in auto connect mode 101
      And the connectivity push is aimed at the bench
      When the meter loses its power, and comes back on the network
      Then that push comes

    @id:idis-push-on-power-down @req:IDIS-7.8-g @needs:power-down-push @needs:stimulus=mains @changes:data
    @catches:power-down-pushed-at-power-up
    Scenario: A meter that declares it pushes when its power fails
      Given the power-down push is aimed at the bench
      When the meter's power fails for good
      Then that push comes while the power is off

  Rule: Windows, delays and retries decide when

    Background:
      Given the interval 1 push is aimed at the bench

    @id:idis-push-in-window @req:IDIS-7.8-h @catches:push-waits-for-next-window
    Scenario: Inside a communication window a push leaves at once
      Given its communication window is from -60 s to 3600 s from now
      When it is triggered
      Then that push comes

    @id:idis-push-before-window @req:IDIS-7.8-h @catches:push-window-ignored @catches:push-outside-window-dropped
    Scenario: Outside a communication window a push waits for the next one
      Given its communication window is from 90 s to 3600 s from now
      When it is triggered
      Then that push comes, and not before its window opens

    @id:idis-push-random-delay @req:IDIS-7.8-i @catches:push-delay-not-random @catches:push-delay-follows-interval
    Scenario: A push is put off by a random time within the randomisation interval
      Given the bench knows how long that push takes
      And its randomisation interval is 60 s
      When it is triggered 5 times, one after the other
      Then none of these pushes is put off by more than 60 s
      And at least one of them is put off

  Rule: A push that fails is tried again, as often as its setup says

    Background:
      Given the interval 1 push is aimed at a TCP port of the bench that refuses connections

    @id:idis-push-retried @req:IDIS-7.8-j @catches:push-never-retried @catches:push-repetition-delay-ignored
    Scenario: The next try comes after the repetition delay
      Given it has 2 retries, 60 s apart
      When it is triggered
      And the port opens 30 s later
      Then that push comes, 60 s or more after its trigger
      And no further push comes in 90 s

    @id:idis-push-retries-end @req:IDIS-7.8-j @catches:push-retried-for-ever
    Scenario: After the last retry the push is given up
      Given it has 1 retry, 20 s apart
      When it is triggered
      And the port opens 120 s later
      Then no push comes in 60 s, though a new one does

  Rule: A push holds what its object list names

    Background:
      Given the interval 1 push is aimed at the bench

    @id:idis-push-content @req:IDIS-7.8-k @req:IDIS-9.4.1-e @catches:push-list-sent-backwards
    @catches:push-has-public-rights
    Scenario: Each value is the one that the management client reads
      Given its object list names these attributes
        | object         | attribute           |
        | device-name    | value               |
        | security-setup | security_policy     |
        | active-import  | scaler_unit         |
        | clock          | time_zone           |
        | load-profile   | capture_period      |
      When it is triggered
      Then the push holds the values that the management client reads, in that order

    @id:idis-push-null-data @req:IDIS-7.8-l @catches:push-leaves-missing-data-out
    Scenario: Null-data stands for a value that is missing
      Given its object list names the device name, an object that the meter lacks, and the time zone
      When it is triggered
      Then the push holds three values, of which the second is null-data

    @id:idis-push-blocks @req:IDIS-7.8-m @req:IDIS-8.2.1-f @req:IDIS-8.2.2.3-b
    @catches:long-push-sent-whole @catches:push-blocks-count-from-0
    Scenario: A long push comes in general blocks
      Given its object list names more than 1224 bytes of values
      When it is triggered
      Then the push comes in general blocks of at most 1224 bytes
      And it holds the values that the management client reads

  Rule: A push is an unconfirmed data notification under the security policy

    Background:
      Given the interval 1 push is aimed at the bench

    @id:idis-push-invoke-id @req:IDIS-8.2.1.2-a @catches:push-invoke-id-constant
    Scenario: The invoke id counts the notifications
      When it is triggered 3 times, one after the other
      Then each of these pushes has a higher invoke id than the one before

    @id:idis-push-invoke-flags @req:IDIS-8.2.1.2-b @req:IDIS-5.2-b @catches:push-asks-for-confirmation
    Scenario: The four flags beside the invoke id are 0
      When it is triggered 3 times, one after the other
      Then none of these pushes has a flag set in its long invoke id

    @id:idis-push-follows-policy @req:IDIS-7.8-n @req:IDIS-9.3.1-b @needs:ciphered-client=management
    @catches:push-not-ciphered @catches:push-under-broadcast-key
    Scenario: A push is protected as the policy asks, under the unicast key
      When it is triggered
      Then the push has general-glo-ciphering as the policy asks, with the meter's title and the unicast key

  Rule: A destination is written as section 11 says

    @id:idis-destination-ip
    Scenario Outline: An <version> address with a port leads a push there
      Given the meter and the bench use <version>
      When the interval 1 push is given the bench's <version> address and port as its destination
      Then the meter takes that destination, and pushes there

      @req:IDIS-11.1-a @needs:!ipv6 @catches:destination-needs-padded-numbers
      Examples:
        | version |
        | IPv4    |

      @req:IDIS-11.1-b @needs:ipv6 @catches:destination-refuses-brackets
      Examples:
        | version |
        | IPv6    |
