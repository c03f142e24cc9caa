@needs:meters=1 @needs:client=management @changes:settings
Feature: Orders that change a meter's settings
  Of the values given for a field, the bench sends the first that the meter does not hold.

  Rule: B09 and B9B

    @id:dtc-b09-quality @req:DTC-8.2-f @catches:orders-ignore-scaler @catches:order-fields-swapped
    Scenario: The thresholds of voltage quality
      Given a B09 with these fields
        | field   | value | or else |
        | Usag    | 181   | 171     |
        | Uswell  | 182   | 172     |
        | Ut      | 183   | 173     |
        | Vr      | 231   | 229     |
        | UsubT   | 11.25 | 9.25    |
        | UsobT   | 12.50 | 9.50    |
        | UcorteT | 51.75 | 49.75   |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered

    @id:dtc-b09-others @req:DTC-8.2-f @req:DTC-15.1-a @req:DTC-15.1-b @catches:order-fields-swapped
    @catches:hexadecimal-written-as-text
    Scenario: The display, the position, the HAN port and the utility's registers
      Given a B09 with these fields
        | field             | value                                                            | or else                                                          |
        | Idm               | GROUP001GROUP002GROUP003                                         | GROUP004GROUP005GROUP006                                         |
        | ScrollDispTime    | 5                                                                | 6                                                                |
        | AutoScrollTimeOut | 45                                                               | 50                                                               |
        | GPSCoordLat       | 41.15625                                                         | 40.203125                                                        |
        | GPSCoordLong      | -8.625                                                           | -8.40625                                                         |
        | HanAdd            | 7                                                                | 8                                                                |
        | HanAcs            | 7FFF00000000000000000000000000000000000000000000000000000000A080 | 7FFF00000000000000000000000000000000000000000000000000000000A000 |
        | AlmFltr           | 4294901760                                                       | 4294901761                                                       |
        | CPE               | 5054303030303030303030303030303030314141                         | 5054303030303030303030303030303030324141                         |
        | CNEorVIP          | 564950                                                           | 434E45                                                           |
        | Utilitydef5       | 42454E4348                                                       | 5445535453                                                       |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      When the head end reads S06 from the meter
      Then that report has the meter's values

    @id:dtc-b09-periods @req:DTC-8.2-f @changes:data @catches:order-fields-swapped
    Scenario: The capture period and the demand period
      Given a B09 with these fields
        | field      | value | or else |
        | Per        | 1800  | 3600    |
        | DemandIntP | 600   | 300     |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered

    @id:dtc-b09-ports @req:DTC-8.2-f @changes:network @needs:tap @catches:order-fields-swapped
    Scenario: The settings of the ports
      Given a B09 with these fields, which would lock the bench out
        | field     | value |
        | SerialSpd | 6     |
        | SerialAdd | 33    |
        | RemOpMode | 1     |
        | HanSpd    | 2     |
      And the meter takes and ignores each change of that order
      When the head end sends that order
      Then the concentrator tried to write each of those values to its attribute

    # One at a time, since a concentrator may stop at the first refusal.
    @id:dtc-b09-password @req:DTC-8.2-i @changes:keys @needs:tap @catches:passwords-all-go-to-reading-client
    Scenario Outline: The password <field>
      Given a B09 with these fields, which would lock the bench out
        | field   | value    |
        | <field> | BENCHKEY |
      And the meter refuses each change of that order
      When the head end sends that order
      Then the concentrator tried to write each of those values to its attribute

      Examples:
        | field |
        | Cges  |
        | Cact  |

    @id:dtc-b09-reading-password @req:DTC-8.2-i @changes:keys @needs:tap @catches:password-written-in-hexadecimal
    Scenario: The password Clec
      Given a B09 with these fields, which would lock the bench out
        | field | value    |
        | Clec  | BENCHKEY |
      And the meter refuses each change of that order
      When the head end sends that order
      Then the concentrator tried to write each of those values to its attribute

    @id:dtc-b09-only-named @req:DTC-8.2-g @catches:unnamed-members-zeroed
    Scenario: A latitude leaves the longitude and all else alone
      Given a B09 with these fields
        | field       | value    | or else   |
        | GPSCoordLat | 41.15625 | 40.203125 |
      When the head end sends that order
      Then the meter holds what was ordered
      And what the order does not name is unchanged

    @id:dtc-b9b @req:DTC-8.3-c @catches:unnamed-members-zeroed @catches:order-fields-swapped
    Scenario: Masks, of which the table gives the last byte
      Given a B9B with these fields
        | field           | value | or else |
        | SponEventMask10 | 10    | 20      |
        | EventLogMask12  | F7    | EF      |
        | SponEventMask20 | 04    | 02      |
        | EventLogMask20  | FB    | FD      |
        | SponEventMask32 | 40    | 80      |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      And what the order does not name is unchanged

    @id:dtc-order-for-two @req:DTC-9.1.5 @needs:meters=2 @catches:first-values-go-to-all-meters
    Scenario: One order has other values for each meter
      Given a B09 with these fields for meter 1
        | field | value | or else |
        | Usag  | 181   | 171     |
      And a B09 with these fields for meter 2
        | field  | value | or else |
        | Uswell | 182   | 172     |
      When the head end sends that order
      Then each meter's status is success
      And each meter holds what was ordered for it
      And the order has one final status, and no message after it

  Rule: B34

    @id:dtc-b34 @req:DTC-9.12-b @req:DTC-9.12-a @changes:supply @catches:order-fields-swapped
    Scenario: All settings of the breaker
      Given a B34 with these fields
        | field        | value | or else |
        | ICPCtrM      | 4     | 2       |
        | ICPtcQ       | 51    | 52      |
        | ICPtcK       | 141   | 142     |
        | ICPPCtrInh   | 1     | 0       |
        | ICPctrThresh | 23000 | 22000   |
        | ICPExpCtrl   | 1     | 0       |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      When the head end reads S34 from the meter
      Then that report has the meter's values

    @id:dtc-b34-only-named @req:DTC-9.12-b @catches:unnamed-settings-zeroed
    Scenario: One setting of the breaker
      Given a B34 with these fields
        | field  | value | or else |
        | ICPtcK | 141   | 142     |
      When the head end sends that order
      Then the meter holds what was ordered
      And what the order does not name is unchanged

    @id:dtc-b34-no-report-before @req:DTC-9.12-f @needs:tap @catches:s34-sent-before-b34
    Scenario: No S34 comes first
      Given a typical B34
      When the head end sends that order
      Then no S34 reached the head end before the meter saw a change

    @id:dtc-b34-single-phase @req:DTC-9.12-e @needs:single-phase-meters=1 @catches:every-meter-taken-as-polyphase
    Scenario: A limit by phase for a single-phase meter
      Given a B34 with ICPctrThresh and ICPtcQ
      When the head end sends that order
      Then the order is rejected, and none of it is applied

  # The periods lie years ahead, so no supply is limited.
  Rule: B35

    @id:dtc-b35-period @req:DTC-9.13-b @req:DTC-9.13-a @catches:summer-time-ignored-in-orders
    Scenario: A period alone
      Given a B35 with these fields
        | field   | value              | or else |
        | DMtype  | 2                  | 1       |
        | DMstart | 20370706100000000S |         |
        | DMend   | 20370706113000000S |         |
        | DMdecr  | 15                 | 16      |
        | DMabs   | 13000              | 13100   |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      And what the order does not name is unchanged
      When the head end reads S35 from the meter
      Then that report has the meter's values

    @id:dtc-b35-residual @req:DTC-9.13-b @catches:b35-needs-a-period
    Scenario: A residual power alone
      Given a B35 with these fields
        | field     | value | or else |
        | Presidual | 12000 | 12100   |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      And what the order does not name is unchanged

    @id:dtc-b35-all-meters @req:DTC-9.13-c @needs:meters=3 @catches:b35-for-all-reaches-one
    Scenario: An order for all meters
      Given a B35 with these fields, for all meters by an empty id
        | field     | value |
        | Presidual | 12345 |
      When the head end sends that order
      Then each meter's status is success
      And each meter holds what was ordered for it

  Rule: D12 and D13

    @id:dtc-d12 @req:DTC-9.17-a @req:DTC-9.17-b @catches:orders-ignore-scaler @catches:order-fields-swapped
    Scenario: The overvoltage settings
      Given a D12 with these fields
        | field  | value | or else |
        | Vc     | 41.50 | 42.50   |
        | Vp     | 21.25 | 22.25   |
        | T1     | 61    | 71      |
        | T2     | 62    | 72      |
        | T3     | 63    | 73      |
        | T4     | 64    | 74      |
        | OvMode | 1     | 0       |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      When the head end reads P12 from the meter
      Then that report has the meter's values
      And that report is dated by the meter's clock

    @id:dtc-d13 @req:DTC-9.18-b @needs:tap @changes:data @catches:d13-resets-every-counter
    Scenario Outline: The counter <counter>
      Given a D13 for the counter <counter>
      When the head end sends that order
      Then the meter saw a reset of <object>, and no other action
      And the meter holds what was ordered
      And each change was read back 0 s or more after it, and before the meter's status was sent

      Examples:
        | counter | object           |
        | HAN     | 0.0.94.35.72.255 |
        | HDLC    | 0.0.94.35.71.255 |
        | PRIME   | 0.0.94.35.70.255 |
