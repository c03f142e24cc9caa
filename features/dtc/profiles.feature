@needs:meters=1 @needs:client=management
Feature: Billing profiles, the load profile and the display lists

  Rule: A report has the entries of its timeframe

    @id:dtc-s04 @req:DTC-8.1.5.1-a @req:DTC-16.1.4 @changes:data @catches:reports-leave-out-contract-2
    @catches:reports-ignore-timeframe @catches:energy-reported-in-wh @catches:meter-status-not-sent
    Scenario: S04
      Given the meter's billing period was ended 10 s ago
      And the meter's billing period was ended 10 s ago
      And the meter's billing period was ended 10 s ago
      When the head end collects the newest 2 entries as S04
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field
      And the collection was uploaded and announced, and both statuses are 0

    @id:dtc-s05 @req:DTC-8.1.5.2-a @req:DTC-16.1.5 @catches:reports-leave-out-contract-2 @catches:reports-ignore-timeframe
    @catches:billing-fills-absent-fields @catches:meter-status-not-sent
    Scenario: S05
      When the head end collects the newest entry as S05
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field
      And the collection was uploaded and announced, and both statuses are 0

    @id:dtc-s29 @req:DTC-9.9-b @req:DTC-16.1.28 @catches:reports-ignore-timeframe @catches:profile-import-and-export-swapped
    @catches:meter-status-not-sent
    Scenario: S29
      When the head end collects the newest 8 entries as S29
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field
      And the collection was uploaded and announced, and both statuses are 0

    @id:dtc-s4b @req:DTC-8.1.5.4 @needs:tap @changes:data @catches:short-billing-reads-contract-2
    Scenario: S4B
      Given the meter's billing period is ended
      When the head end collects the newest entry as S4B
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field
      And the collection has nothing of contract 2, and the meter was not asked for it

    @id:dtc-s5b @req:DTC-8.1.5.3 @needs:tap @catches:short-billing-reads-contract-2
    Scenario: S5B
      When the head end collects the newest entry as S5B
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field
      And the collection has nothing of contract 2, and the meter was not asked for it

  @changes:settings @changes:data @req:DTC-9.10
  Rule: B30 chooses the billing columns, and the reports follow

    @id:dtc-b30-energies @req:DTC-8.1.5.1-b @req:DTC-8.1.3-f @req:DTC-8.1.5-total @catches:column-order-drops-last-tag
    @catches:tariff-periods-off-by-one @catches:billing-total-is-first-period
    Scenario: The energies of contract 1 by tariff period
      Given a B30 with these monthly columns for contract 1
        | Clock                                          |
        | AItot AIaC AIaT1 AIaT2 AIaT3 AIaT4 AIaT5 AIaT6 |
        | AEtot AEaC AEaT1 AEaT2 AEaT3 AEaT4 AEaT5 AEaT6 |
        | R1tot R1aC R1aT1 R1aT2 R1aT3 R1aT4 R1aT5 R1aT6 |
        | R2tot R2aC R2aT1 R2aT2 R2aT3 R2aT4 R2aT5 R2aT6 |
        | R3tot R3aC R3aT1 R3aT2 R3aT3 R3aT4 R3aT5 R3aT6 |
        | R4tot R4aC R4aT1 R4aT2 R4aT3 R4aT4 R4aT5 R4aT6 |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      And what the order does not name is unchanged
      When the head end asks for S27
      Then that S27 has the values of the meter's newest billing entry
      When the head end collects the newest entry as S04
      Then the tariff periods of AIa in the collection add up to their total
      And the collection has the meter's entries of that timeframe, each column in its field, and no other field

    @id:dtc-b30-maximums @req:DTC-8.1.5.1-b @catches:column-order-drops-last-tag @catches:tariff-periods-off-by-one
    Scenario: The maximum demands, the phases and the durations
      Given a B30 with these monthly columns for contract 1
        | Clock Fhi DMCpd DMnCpd                                                  |
        | AItotL1 AItotL2 AItotL3 AEtotL1 AEtotL2 AEtotL3 R1totL1 R1totL2 R1totL3 |
        | R2totL1 R2totL2 R2totL3 R3totL1 R3totL2 R3totL3 R4totL1 R4totL2 R4totL3 |
        | MxAIaC MxAIaT1 MxAIaT2 MxAIaT3 MxAIaT4 MxAIaT5 MxAIaT6 MxAIaCL1         |
        | FxAIaC FxAIaT1 FxAIaT2 FxAIaT3 FxAIaT4 FxAIaT5 FxAIaT6 FxAIaCL2         |
        | MxAEaC MxAEaT1 MxAEaT2 MxAEaT3 MxAEaT4 MxAEaT5 MxAEaT6 MxAEaCL3         |
        | FxAEaC FxAEaT1 FxAEaT2 FxAEaT3 FxAEaT4 FxAEaT5 FxAEaT6 FxAEaCL1         |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      When the head end asks for S27
      And the head end collects the newest entry as S04
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field

    @id:dtc-b30-contract-2 @req:DTC-8.1.5.2-b @changes:clock @catches:b30-takes-contract-1-registers
    @catches:tariff-periods-off-by-one
    Scenario: Monthly and daily columns, for both contracts, in one order
      Given a B30 with these monthly columns for contract 2
        | Clock AIaC AEaT2 MxAIaT1 FxAIaT1 |
      And a B30 with these daily columns for contract 1
        | Clock AIaC AEaT3 R3tot MxAIaT2 FxAIaT2 |
      And a B30 with these daily columns for contract 2
        | Clock Fhi AItot AIaC AIaT1 AIaT6 AEaC AEaT1 R1aT1 R4aT2 MxAIaC FxAIaC MxAEaT1 FxAEaT1 |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      And what the order does not name is unchanged
      When the meter passes the end of a day
      And the head end collects the newest entry as S05
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field

  @changes:settings @changes:data @changes:clock @req:DTC-9.9-a @req:DTC-9.9-c @catches:column-order-drops-last-tag
  Rule: B29 chooses the load profile's columns, and S29 follows

    @id:dtc-b29-totals @catches:profile-import-and-export-swapped
    Scenario: Totals and increments
      Given a B29 with these columns
        | Fh Bc AItot AEtot R1tot R2tot R3tot R4tot AIi AEi R1i R2i R3i R4i |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      And what the order does not name is unchanged
      When the meter passes the end of a capture period
      And the head end collects the newest entry as S29
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field

    @id:dtc-b29-averages @catches:reports-ignore-scaler
    Scenario: Averages
      Given a B29 with these columns
        | Fh Bc LAvgPF LAvgV LAvgVL1 LAvgVL2 LAvgVL3 sLAvgVL1 sLAvgVL2 sLAvgVL3 |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      When the meter passes the end of a capture period
      And the head end collects the newest entry as S29
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field

    # The table's codes for the short increments of quadrants III and IV by phase are misprinted, so they are left out.
    @id:dtc-b29-short
    Scenario: Short increments
      Given a B29 with these columns
        | Fh Bc sAIi sAEi sR1i sR2i sR3i sR4i sAIiL1 sAIiL2 sAEiL3 sR1iL1 sR1iL2 sR2iL3 |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      When the meter passes the end of a capture period
      And the head end collects the newest entry as S29
      Then the collection has the meter's entries of that timeframe, each column in its field, and no other field

  Rule: B33 and S33 give each entry of a display list by its position

    @id:dtc-s33 @req:DTC-9.11-b @catches:s33-positions-in-table-order
    Scenario: The lists as they are
      When the head end reads S33 from the meter
      Then that report has the position of each entry of the meter's display lists
      And that report was uploaded and announced, and both statuses are 0

    @id:dtc-b33-both @req:DTC-9.11-a @req:DTC-9.11-b @changes:settings @catches:b33-ignores-positions
    @catches:s33-positions-in-table-order
    Scenario: Both lists, at their full length
      Given a B33 with this automatic display list
        | LD LT AIaT6 AIaT1 AIaC AItot AEaT3 AEaC AEtot R1aT2                         |
        | R2aT4 R3aT5 R4aC R4tot FxAIaC MxAIaC MxAIaT2 FxAEaT1 MxAEaT6 CalendarName   |
      And a B33 with this manual display list
        | CommFW AppFW CoreFW CPE Presidual ICPPCtrInh Plim TR6 TR5 TR4               |
        | TR3 TR2 TR1 DId7 DId5 DId2 NS UReg9 UReg8 UReg7                             |
        | UReg6 UReg5 UReg4 R1tot R2tot R3tot R1aC MxAEaC FxAEaC FxAIaT3              |
      When the head end sends that order
      Then the meter's status is success
      And the meter holds what was ordered
      When the head end reads S33 from the meter
      Then that report has the position of each entry of the meter's display lists

    @id:dtc-b33-one @req:DTC-9.11-a @changes:settings @catches:b33-sets-both-lists
    Scenario: One list
      Given a B33 with this manual display list
        | AItot LT NS |
      When the head end sends that order
      Then the meter holds what was ordered
      And what the order does not name is unchanged
