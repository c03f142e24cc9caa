@needs:medium=gprs @needs:modem @needs:link=wrapper @needs:client=management @needs:client=public @changes:settings
Feature: The SMS channel
  A short message holds a short wrapper and one unconfirmed xDLMS message, between client 102 and logical device 1.

  Rule: The pre-established client writes and invokes by SMS

    Background:
      Given the bench's number is an allowed caller of type 1
      And the bench has a consumer message to write

    @id:idis-sms-set @req:IDIS-8.5-a @req:IDIS-8.5-f @req:IDIS-9.2.1 @req:IDIS-5.2-c
    @catches:sms-needs-unicast-key @catches:sms-requests-dropped
    Scenario: An unconfirmed SET under the broadcast key is carried out
      When the bench sends that message by SMS
      Then the meter has carried out that SMS

    @id:idis-sms-action @req:IDIS-8.5-a @req:IDIS-9.2.1 @changes:clock @catches:sms-takes-only-set
    Scenario: An unconfirmed ACTION is carried out
      Given a message by SMS reaches the meter
      And over IP the pre-established client can invoke a method of the special days table, or else of the clock
      When the bench invokes by SMS a method of the special days table, or else of the clock
      Then the meter has carried out that method

    @id:idis-sms-size @req:IDIS-8.5-d @catches:sms-pdu-size-128
    Scenario: A request of 138 bytes is taken
      Given a message by SMS reaches the meter
      When the bench sends another message by SMS, in a request of 138 bytes
      Then the meter has that message

    @id:idis-sms-ignored @changes:data
    Scenario Outline: An SMS with <defect> is ignored
      Given a message by SMS reaches the meter
      When the bench sends another message by SMS, with <defect>
      Then the meter does not have that message
      And the meter has sent no SMS

      @req:IDIS-8.5-c @req:IDIS-5.2-c @catches:sms-confirmed-request-served @catches:sms-errors-answered
      Examples:
        | defect              |
        | a confirmed request |

      @req:IDIS-8.5-c @catches:sms-errors-answered
      Examples:
        | defect                      |
        | a request that is cut short |

      @req:IDIS-8.5-b @catches:sms-addresses-unchecked
      Examples:
        | defect                            |
        | the management client's address   |
        | the address of another device     |

      @req:IDIS-8.5-e @catches:sms-takes-general-blocks
      Examples:
        | defect          |
        | a general block |

      @req:IDIS-8.5-g @needs:ciphered-client=management @catches:sms-takes-any-key
      Examples:
        | defect          |
        | the unicast key |

      @req:IDIS-9.2.1 @needs:ciphered-client=management @catches:sms-needs-no-protection
      Examples:
        | defect        |
        | no protection |

    @id:idis-sms-sender @req:IDIS-9.2
    Scenario Outline: An SMS from a number that is <listed> is ignored
      Given a message by SMS reaches the meter
      And the bench's number is <listed>
      When the bench sends another message by SMS
      Then the meter does not have that message

      @catches:any-caller-is-allowed
      Examples:
        | listed                |
        | not an allowed caller |

      @catches:call-type-ignored
      Examples:
        | listed                      |
        | an allowed caller of type 0 |

  Rule: The meter pushes by SMS

    @id:idis-sms-destination @req:IDIS-11.1-d @req:IDIS-8.5-h @catches:sms-destination-needs-plus
    Scenario: A number of digits alone leads a push there
      When the interval 1 push is given the bench's number as its SMS destination
      Then the meter takes that destination, and pushes there

    @id:idis-sms-push-wrapper @req:IDIS-8.5-f @req:IDIS-8.5-b @catches:sms-push-has-ip-wrapper
    Scenario: A push has a short wrapper with the addresses 102 and 1
      Given the interval 1 push is aimed at the bench's modem
      When it is triggered
      Then the SMS has a short wrapper with the addresses 102 and 1, and that push

    @id:idis-sms-push-protected @req:IDIS-9.2.2 @req:IDIS-8.5-g @needs:ciphered-client=management
    @catches:push-under-broadcast-key @catches:push-leaves-title-out
    Scenario: A push has general-glo-ciphering with the system title, under the unicast key
      Given the interval 1 push is aimed at the bench's modem
      When it is triggered
      Then the push has general-glo-ciphering as the policy asks, with the meter's title and the unicast key

    @id:idis-sms-push-no-blocks @req:IDIS-8.5-e @catches:sms-push-in-general-blocks
    Scenario: A long push is never cut into blocks
      Given the interval 1 push is aimed at the bench's modem
      And that push reaches the bench
      And its object list names more than 138 bytes of values
      When it is triggered
      Then no general block comes by SMS

    @id:idis-sms-registration @req:IDIS-6.1.3-c @needs:stimulus=commissioning @catches:commissioning-pushes-nothing
    Scenario: The push on installation can go by SMS
      Given the installation push is aimed at the bench's modem
      When the installer triggers the commissioning
      Then that push comes

    @id:idis-sms-counter @req:IDIS-9.3.1 @needs:ciphered-client=management @catches:sms-push-has-own-counter
    Scenario: Replies over IP and pushes by SMS share one frame counter
      Given the interval 1 push is aimed at the bench's modem
      When the meter answers a read and then sends that push, 2 times over
      Then each of these messages has a higher invocation counter than the one before
