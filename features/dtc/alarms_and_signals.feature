@changes:settings
Feature: The concentrator's alarms, inputs and outputs
  Any event can be made an alarm, and can switch an output. The scenarios use 1/19, a change of parameters by B07,
  and 5/26, a meter that is put on the exclusion list.

  Rule: B36 configures alarms

    @id:dtc-b36 @req:DTC-11.6-a @req:DTC-17 @catches:b36-clearing-event-dropped
    Scenario: The configuration comes back in S36
      When B36 gives the alarm 1/19 AlFilter=1, AlClearEvgroup=5, AlClearEvcode=26, ALDestin=1
      Then the order's S36 comes by FTP
      And the order is answered in this order: S36, final status
      And the order's S36 shows the alarm 1/19 with AlFilter=1, AlClearEvgroup=5, AlClearEvcode=26, ALDestin=1

    @id:dtc-b36-reset-configuration @req:DTC-11.6-e @changes:data @catches:b36-resets-ignored @catches:s36-shows-defaults
    Scenario: AlConfigRst takes the alarm out of S36
      Given the alarm 6/91 is reset and has AlFilter=1, AlClearEvgroup=6, AlClearEvcode=90, ALDestin=4
      When B36 has AlConfigRst Y
      Then S36 leaves out the alarm 6/91

  Rule: An event sets its alarm, and the head end or another event resets it

    @id:dtc-alarm-filter @req:DTC-11.6-b @changes:data @catches:alarm-filter-ignored-by-concentrator
    Scenario: Only an enabled alarm is set and sent
      Given the alarm 1/19 is reset and has AlFilter=0, ALDestin=1
      When a B07 changes a parameter
      Then the alarm 1/19 is absent
      And head end 1 gets no S15 with the event 1/19
      When B36 gives the alarm 1/19 AlFilter=1, ALDestin=1
      And a B07 changes a parameter
      Then the alarm 1/19 is present

    @id:dtc-alarm-reset @changes:data
    Scenario Outline: An alarm is reset when <cause>
      Given the alarm 1/19 is reset and has AlFilter=1, AlClearEvgroup=5, AlClearEvcode=26
      And a B07 has changed a parameter
      And the alarm 1/19 is present
      When <cause>
      Then the alarm 1/19 is absent

      @req:DTC-11.6-c @needs:meters=1 @catches:alarm-clearing-event-ignored
      Examples:
        | cause                                  |
        | D08 puts meter 1 on the exclusion list |

      @req:DTC-11.6-d @catches:b36-resets-ignored
      Examples:
        | cause                            |
        | B36 gives the alarm 1/19 AlReg=0 |

      @req:DTC-11.6-d @catches:b36-resets-ignored
      Examples:
        | cause           |
        | B36 has AlRst Y |

    @id:dtc-alarm-destination @req:DTC-11.6-f @changes:data @needs:ftp-servers=2 @catches:alarm-destination-read-as-number
    Scenario: ALDestin has a bit for each head end
      Given the alarm 1/19 is reset and has AlFilter=1, ALDestin=2
      When a B07 changes a parameter
      Then head end 2 gets an S15 with the event 1/19
      And head end 1 gets no S15 with the event 1/19
      When B36 gives the alarm 1/19 AlFilter=1, ALDestin=3
      And a B07 changes a parameter
      Then head ends 1 and 2 get an S15 with the event 1/19

  @changes:supply
  Rule: B37 ties inputs and outputs to events

    @id:dtc-b37 @req:DTC-11.7-a @req:DTC-17 @catches:b37-edges-swapped
    Scenario Outline: The configuration of an <kind> comes back in S37
      When B37 gives <kind> 1 the events 6/88 for on and 6/89 for off
      Then the order's S37 comes by FTP
      And the order is answered in this order: S37, final status
      And the order's S37 shows <kind> 1 with the events 6/88 for on and 6/89 for off

      Examples:
        | kind   |
        | input  |
        | output |

    @id:dtc-input @req:DTC-11.7-b @needs:own-stimulus=input-1 @catches:input-release-not-seen
    Scenario: An input raises its events
      Given the concentrator's input 1 has the events 6/88 for on and 6/89 for off
      And the bench watches the concentrator's own log
      When the concentrator's input 1 goes on
      Then S37 shows input 1 as on
      And the concentrator logs the event 6/88
      When the concentrator's input 1 goes off
      Then S37 shows input 1 as off
      And the concentrator logs the event 6/89

    @id:dtc-output-by-event @req:DTC-11.7-c @needs:meters=1 @catches:output-latches
    Scenario: An output follows its events
      Given B37 has switched output 1 off
      And the concentrator's output 1 has the events 5/26 for on and 5/27 for off
      When D08 puts meter 1 on the exclusion list
      Then S37 shows output 1 as on
      When D08 takes meter 1 off the exclusion list
      Then S37 shows output 1 as off

    @id:dtc-output-by-order @req:DTC-11.7-d @req:DTC-8.9-b @catches:output-latches @catches:b37-resets-ignored
    Scenario: The head end switches an output, and resets all
      Given B37 has switched output 1 off
      And the bench watches the concentrator's own log
      When B37 switches output 1 on
      Then S37 shows output 1 as on
      And the concentrator logs the event 6/78
      When B37 has OutputRst Y
      Then S37 shows output 1 as off

    @id:dtc-b37-reset-configuration @req:DTC-11.7-e @catches:b37-resets-ignored
    Scenario: IOConfigRst leaves an output with no events
      Given the concentrator's output 1 has the events 6/88 for on and 6/89 for off
      When B37 has IOConfigRst Y
      Then the order's S37 shows output 1 with the events 0/0 for on and 0/0 for off
