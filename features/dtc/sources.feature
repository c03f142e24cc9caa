@needs:meters=1 @needs:client=management
Feature: The concentrator's store, and the source of a request
  MET reads the meter and stores nothing. DCC reads what the store lacks, and stores it. DCF gives what is stored.

  @changes:data
  Rule: An entry that the concentrator does not have

    Background:
      Given the meter has a new billing entry, which the concentrator cannot know

    @id:dtc-source-new-entry @req:DTC-7.2.1-source
    Scenario Outline: Source <source> <result> it
      When the head end requests that entry from source <source>
      Then the answer <result> that entry

      @catches:every-source-is-dcf
      Examples:
        | source | result |
        | MET    | brings |
        | DCC    | brings |

      @catches:every-source-is-met @catches:dcf-asks-the-meter
      Examples:
        | source | result         |
        | DCF    | does not bring |

    @id:dtc-source-stores @req:DTC-7.3.2-storing @req:DTC-6.3
    Scenario Outline: After source <source> the store <result> it
      Given the head end got that entry from source <source>
      When the head end requests that entry from source DCF
      Then the answer <result> that entry

      @catches:nothing-is-stored
      Examples:
        | source | result |
        | DCC    | brings |

      @catches:everything-is-stored
      Examples:
        | source | result         |
        | MET    | does not bring |

    @id:dtc-task-stores @req:DTC-8.14-tpstore @req:DTC-6.3 @changes:settings
    Scenario Outline: After a task with TpStore=<store> the store <result> it
      Given a task with TpStore=<store> has sent that entry
      When the head end requests that entry from source DCF
      Then the answer <result> that entry

      @catches:nothing-is-stored
      Examples:
        | store | result |
        | Y     | brings |

      @catches:everything-is-stored
      Examples:
        | store | result         |
        | N     | does not bring |

    @id:dtc-source-after-error @req:DTC-7.3.2-after-error @needs:stimulus=plc-link @changes:settings
    @catches:failure-is-stored
    Scenario: After a failure, DCC goes to the meter again
      Given the concentrator has RetryDisconMeter 0
      And a request for that entry from source DCC failed, as the meter was out of reach
      When the head end requests that entry from source DCC
      Then the answer brings that entry

  @needs:tap
  Rule: An entry that the concentrator has

    @id:dtc-source-stored-entry @req:DTC-7.2.1-source @req:DTC-7.2.3-stored
    Scenario Outline: With source <source> the meter <access> read
      Given the concentrator reaches the meters through their taps
      And the meter has a daily billing entry of the day before yesterday
      And the head end got that entry from source DCC
      When the head end requests that entry from source <source>
      Then the answer brings that entry
      And the meter <access> read for it

      @catches:every-source-is-met
      Examples:
        | source | access  |
        | DCC    | was not |
        | DCF    | was not |

      @catches:met-takes-the-store
      Examples:
        | source | access |
        | MET    | was    |

    @id:dtc-source-parameters @req:DTC-7.2.1-instant @catches:parameters-answered-from-memory
    Scenario: The meter's parameters come from the meter each time
      Given the concentrator reaches the meters through their taps
      And the head end has had an S06 of the meter from source DCC
      When the head end requests S06 for the meter from source DCC
      Then the meter was read for it
