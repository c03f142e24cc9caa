@needs:meters=1 @needs:client=management,secure-general @changes:settings @changes:data
@needs:secure-meters=1 @needs:client=secure-general @needs:client=secure-broadcast @needs:spare-key @changes:keys
@needs:prime-meter @needs:connection=direct @needs:segment!=btn @needs:link=han @needs:firmware-image
@needs:stimulus=key-reset @needs:stimulus=plc-link @changes:clock @changes:supply @changes:firmware
Feature: The life of a meter under a concentrator
  Each stage starts from what the one before it left: the new keys, the new tariff, the collected week.

  @id:interop-chain-life @req:DTC-16.6.1-a @req:DTC-9.4-a @req:HAN-5.6.2 @req:DTC-6.5 @req:DTC-8.1.5.2-a @req:DTC-9.9-b
  @req:DTC-9.9-totals @req:HAN-5.4.2-d @req:DTC-9.3-a @req:EREDES-R069 @req:EREDES-R131 @req:DTC-9.5-a @req:DTC-9.5-b
  @catches:b32-new-keys-not-kept @catches:collection-cut-to-a-day @catches:rearm-leaves-breaker-open
  @catches:b05-never-activates
  Scenario: From registration to a firmware update
    Given each meter is active, and will be again at the end
    And the concentrator has these parameters
      | ValuesCheckDelay | 2 |
      | RetryDisconMeter | 0 |
      | SyncMeter        | N |
    And the event 5/1 is sent to head end 1
    And the bench is the key manager

    # It registers, and is secured.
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
    When the head end requests S19 for the meter from source MET
    Then the request's status for meter 1 is success

    # It gets its tariff.
    Given the access profile enables 0x0009, 0x000A, 0x0080 to 0x0084, 0x00D2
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

    # It is read for a week.
    Given B29 and B30 have given the meter's profiles these columns
      | load profile    | Fh Bc AItot AEtot       |
      | daily billing 1 | Clock AItot AEtot AIaT1 |
      | daily billing 2 | Clock AIaC              |
    When the meter's clock is run over 7 midnights, and the head end asks for S05 and S29 after each, with the meter out of reach on days 3 and 4
    Then each request of the outage was answered with an error for the meter, and with no data
    And the head end has each daily billing entry of those days in S05, as DLMS gives it
    And the head end has each load profile entry of those days in S29, as DLMS gives it
    And S05 and S29 have the same AItot and AEtot at the end of each day
    And the newest entries on the HAN port have the AItot and AEtot of S29

    # It is disconnected, and rearmed by the customer.
    Given the breaker is connected
    And the control mode is 1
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

    # It is updated, and can still be read.
    When B05 sends the image with Mult UN
    Then the order's status for each meter is success
    And each meter runs the new firmware
    And the order's S19 gives each meter's versions and FwType DLMS
    When the head end collects the newest entry as S05
    Then the collection has the meter's entries of that timeframe, each column in its field, and no other field
