@needs:meters=1 @needs:client=management,secure-general @changes:settings @changes:data
Feature: Head end, concentrator and meter together
  Each scenario runs for each pair of a concentrator and one of its meters. The bench is the head end above them.
  It also has its own DLMS link to the meter, and is the customer's device on the HAN port.

  Background:
    Given each meter is active, and will be again at the end
    And the concentrator has these parameters
      | ValuesCheckDelay | 2 |
      | RetryDisconMeter | 0 |
      | SyncMeter        | N |

  @needs:prime-meter
  Rule: A meter joins the concentrator, and can then be read

    Background:
      Given the event 5/1 is sent to head end 1

    @id:interop-chain-register @req:DTC-8.20.2.8-b @req:DTC-8.10-d @req:DTC-8.1.5.2-a @needs:!ciphered-client
    @catches:removed-meter-not-announced @catches:registration-data-as-text
    Scenario: A meter without keys registers
      When B06 removes the meter
      Then the meter is announced as new
      And that S15 has in D2 what the meter holds for MeterRegData, or ERROR
      When the head end collects the newest entry as S05
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field

    @id:interop-chain-register-secured @req:DTC-16.6.3-a @req:DTC-8.1.5.2-a @catches:b31-keys-not-stored
    @needs:secure-meters=1 @needs:client=secure-general @needs:client=secure-broadcast @needs:spare-key @changes:keys
    Scenario: A meter that is already secured registers
      Given the bench is the key manager
      And the meter has another GAK-BRO, GBEK-BRO
      And B06 has removed the meter
      Then an S31 asks for the meter's keys with status 1
      When B31 delivers the keys of both clients
      Then the order ends with status 0
      When B32 gives the meter the concentrator's broadcast keys
      Then the order's status for meter 1 is success
      And the meter has all of that order, and no other change
      And the meter is announced as new
      When the head end collects the newest entry as S05
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field

    @id:interop-chain-secure @req:DTC-16.6.1-a @req:DTC-8.1.5.2-a @needs:stimulus=key-reset
    @needs:secure-meters=1 @needs:client=secure-general @needs:client=secure-broadcast @needs:spare-key @changes:keys
    @catches:security-never-activated @catches:b32-new-keys-not-kept
    Scenario: A new meter is secured
      Given the bench is the key manager
      And the meter's keys have been reset
      And B06 has removed the meter
      Then an S31 asks for the meter's keys with status 0
      When B32 gives the meter new LLS-GEN, GUEK-GEN, GAK-GEN, LLS-BRO, GUEK-BRO and the concentrator's broadcast keys
      Then the order's status for meter 1 is success
      And the order is answered in this order: P04, meter status, final status
      And the meter's security policy is 3
      And the meter has all of that order, and no other change
      And the meter is announced as new, after P04
      And S24 shows the general client as activated
      When the head end collects the newest entry as S05
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field

  Rule: A tariff from the head end takes effect in the meter

    @id:interop-chain-tariff @req:DTC-9.4-a @req:DTC-8.4-b @catches:b04-drops-minutes @catches:s23-drops-minutes
    Scenario: The tariff is programmed, and read back
      Given a B04 with these contracts
        """
        <Contract c="1" CalendarType="01" CalendarName="434841494E31">
          <Season Name="01" Start="FFFF0101FF00000000800000" Week="01"/>
          <Week Name="01" Week="01010101010101"/>
          <Day id="01"><Change Hour="00000000" TariffRate="0001"/><Change Hour="072D0000" TariffRate="0002"/></Day>
        </Contract>
        """
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      When the head end reads S23 from the meter
      Then the S23 has the active and the passive calendar of both contracts

    @id:interop-chain-tariff-han @req:DTC-9.4-a @req:HAN-5.6.2 @needs:link=han @catches:han-calendar-name-stale
    Scenario: The customer sees the new tariff on the HAN port
      Given the access profile enables 0x0009 to 0x000B
      And a B04 with these contracts
        """
        <Contract c="1" CalendarType="01" CalendarName="434841494E31">
          <Season Name="01" Start="FFFF0101FF00000000800000" Week="01"/>
          <Week Name="01" Week="01010101010101"/>
          <Day id="01"><Change Hour="00000000" TariffRate="0001"/><Change Hour="072D0000" TariffRate="0002"/></Day>
        </Contract>
        """
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      And 0x000A has the value that DLMS gives
      And 0x000B has the value that DLMS gives

  @req:DTC-8.1.5.2-a @req:DTC-9.9-b @req:DTC-9.9-totals
  Rule: The head end gets all the energy, and the same energy as the customer

    Background:
      Given B29 and B30 have given the meter's profiles these columns
        | load profile    | Fh Bc AItot AEtot       |
        | daily billing 1 | Clock AItot AEtot AIaT1 |
        | daily billing 2 | Clock AIaC              |

    @id:interop-chain-week @req:DTC-6.5 @needs:stimulus=plc-link @changes:clock
    @catches:collection-cut-to-a-day @catches:silent-meter-reported-as-empty
    Scenario: A week with an outage, in minutes
      When the meter's clock is run over 7 midnights, and the head end asks for S05 and S29 after each, with the meter out of reach on days 3 and 4
      Then each request of the outage was answered with an error for the meter, and with no data
      And the head end has each daily billing entry of those days in S05, as DLMS gives it
      And the head end has each load profile entry of those days in S29, as DLMS gives it
      And S05 and S29 have the same AItot and AEtot at the end of each day

    # The meter is to stay in temporary failure, in which tasks go on trying it.
    @id:interop-chain-whole-week @req:DTC-7.2.3.4-a @needs:whole-week @needs:prime-meter
    @needs:stimulus=plc-link @needs:stimulus=mains @catches:tpcompl-ignored
    Scenario: A week with two outages, as the concentrator's own tasks collect it
      Given the concentrator has these parameters
        | TimeDisconMeter     | 345600 |
        | TimetoInactivePRIME | 5760   |
      And the concentrator has daily tasks for the meter's S05 and S29, with TpCompl=Y
      When a week passes, with the meter out of reach on days 3 and 4, and without mains for 10 min on day 6
      Then the head end has each daily billing entry of those days in S05, as DLMS gives it
      And the head end has each load profile entry of those days in S29, as DLMS gives it
      And S05 and S29 have the same AItot and AEtot at the end of each day

    @id:interop-chain-energy @req:HAN-5.4.2-d @req:HAN-5.6.4 @needs:link=han @changes:clock
    @catches:energy-reported-in-wh @catches:profile-import-and-export-swapped @catches:billing-total-holds-rate-1
    @catches:han-entries-in-wh @catches:han-registers-in-wh
    Scenario: S05, S29, DLMS and the HAN port agree
      Given the access profile enables 0x0009, 0x0016, 0x0017, 0x0080 to 0x0083
      When the meter's clock is run over 2 midnights, and the head end asks for S05 and S29 after each
      Then the head end has each daily billing entry of those days in S05, as DLMS gives it
      And the head end has each load profile entry of those days in S29, as DLMS gives it
      And S05 and S29 have the same AItot and AEtot at the end of each day
      And the newest entries on the HAN port have the AItot and AEtot of S29
      And 0x0016 has the value that DLMS gives
      And 0x0017 has the value that DLMS gives

  @needs:connection=direct @changes:supply
  Rule: The head end cuts the supply, and the head end or the customer restores it

    Background:
      Given the breaker is connected

    @id:interop-chain-disconnect @req:DTC-9.3-a @catches:b03-orders-swapped
    Scenario: The head end disconnects and reconnects
      Given the control mode is 2
      When the head end sends B03 order 0
      Then the meter's status is success
      And the breaker is disconnected
      When the head end reads S01 from the meter
      Then that report has Eacti "0"
      When the head end sends B03 order 1
      Then the meter's status is success
      And the breaker is connected

    # In control mode 1 a remote reconnection only makes the breaker ready. 9.3 gives no status for that.
    @id:interop-chain-rearm @req:DTC-9.3-a @req:EREDES-R069 @req:EREDES-R131 @req:HAN-5.6.8
    @needs:link=han @needs:segment!=btn @catches:rearm-in-any-state @catches:rearm-leaves-breaker-open
    Scenario: The customer rearms from the HAN port, once the head end allows it
      Given the control mode is 1
      And the access profile enables 0x0009, 0x0084, 0x00D2
      And no rearm has succeeded in the last 15 s
      When the head end sends B03 order 0
      Then the meter's status is success
      And the breaker is disconnected
      And 0x0084 has the value that DLMS gives
      When the HAN client asks for a rearm
      Then the answer is "invalid operation"
      And the breaker is disconnected
      When the head end sends B03 order 1
      Then the breaker is ready for reconnection
      When the HAN client asks for a rearm
      Then the answer is "success"
      And the breaker is connected
      When the head end reads S01 from the meter
      Then that report has Eacti "1"

  Rule: A meter goes on working after an update

    @id:interop-chain-firmware @req:DTC-9.5-a @req:DTC-9.5-b @req:DTC-8.1.5.2-a @changes:firmware
    @needs:firmware-image @needs:client=firmware,secure-broadcast @catches:b05-never-activates @catches:s19-with-old-versions
    Scenario: The firmware is updated
      When B05 sends the image with Mult UN
      Then the order's status for each meter is success
      And each meter runs the new firmware
      And the order's S19 gives each meter's versions and FwType DLMS
      When the head end collects the newest entry as S05
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field
