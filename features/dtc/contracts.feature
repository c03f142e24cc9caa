@needs:meters=1 @needs:client=management
Feature: B02, B04 and S23, the contracts of a meter
  A contract with no ActDate is sent with one that has passed.

  @id:dtc-s23 @req:DTC-8.4-a @req:DTC-8.4-b @catches:s23-drops-minutes @catches:reported-numbers-off-by-one
  Scenario: S23 has the contracts as they are
    When the head end reads S23 from the meter
    Then the S23 has the meter's power limits
    And the S23 has the active and the passive calendar of both contracts
    And that report is dated by the meter's clock
    And that report was uploaded and announced, and both statuses are 0

  @changes:settings @changes:data
  Rule: Changes

    @id:dtc-s23-passive @req:DTC-8.4-a @req:DTC-8.4-b @catches:s23-latent-limits-are-active-ones
    @catches:s23-latent-calendar-is-active-one
    Scenario: S23 keeps the passive side apart from the active one
      Given the meter's passive limits and calendars differ from the active ones
      When the head end reads S23 from the meter
      Then the S23 has the meter's power limits
      And the S23 has the active and the passive calendar of both contracts

    @id:dtc-b02 @req:DTC-9.2-a @catches:b02-not-activated
    Scenario: B02 changes the six limits
      Given a B02 with these limits, and an ActDate that has passed
        | field | value | or else |
        | TR1   | 41100 | 42100   |
        | TR2   | 41200 | 42200   |
        | TR3   | 41300 | 42300   |
        | TR4   | 41400 | 42400   |
        | TR5   | 41500 | 42500   |
        | TR6   | 41600 | 42600   |
      When the head end sends that order
      Then the meter holds what was ordered
      And the meter's status is success

    @id:dtc-b04 @req:DTC-9.4-a @req:DTC-9.4-b @req:DTC-9.4-c @req:DTC-9.4-d @req:DTC-8.4-b @catches:b04-drops-minutes
    @catches:b04-ignores-dtcard @catches:b04-changes-both-contracts @catches:b04-ignores-billing-day
    @catches:s23-without-special-days
    Scenario: B04 changes contract 1
      Given a B04 with these contracts
        """
        <Contract c="1" CalendarType="01" CalendarName="42454E434831" BDate="FFFFFF12FF00000000800000">
          <Season Name="01" Start="FFFF03FE0701000000800000" Week="01"/>
          <Season Name="02" Start="FFFF0AFE0702000000800080" Week="02"/>
          <Week Name="01" Week="01010101010202"/>
          <Week Name="02" Week="02020202020103"/>
          <Day id="01">
            <Change Hour="00000000" TariffRate="0001"/>
            <Change Hour="080F0000" TariffRate="0003"/>
            <Change Hour="0A1E0000" TariffRate="0002"/>
            <Change Hour="152D0000" TariffRate="0006"/>
          </Day>
          <Day id="02"><Change Hour="00000000" TariffRate="0004"/><Change Hour="09000000" TariffRate="0005"/></Day>
          <Day id="03"><Change Hour="00000000" TariffRate="0001"/></Day>
          <SpecialDays DT="20181225000000000W" DTCard="Y" DayID="03"/>
          <SpecialDays DT="20370710000000000S" DTCard="N" DayID="02"/>
        </Contract>
        """
      When the head end sends that order
      Then the meter holds what was ordered
      And what the order does not name is unchanged
      And the meter's status is success
      When the head end reads S23 from the meter
      Then the S23 has the active and the passive calendar of both contracts

    @id:dtc-b04-both @req:DTC-9.4-b @catches:b04-takes-first-contract-only
    Scenario: B04 changes both contracts
      Given a typical B04
      When the head end sends that order
      Then the meter holds what was ordered
      And the meter's status is success

    @id:dtc-b04-short-name @req:DTC-9.4-e @catches:b04-name-not-padded
    Scenario: A name of three bytes gets three blanks
      Given a B04 with these contracts
        """
        <Contract c="2" CalendarType="01" CalendarName="544553">
          <Season Name="01" Start="FFFF0101FF00000000800000" Week="01"/>
          <Week Name="01" Week="01010101010101"/>
          <Day id="01"><Change Hour="00000000" TariffRate="0002"/></Day>
        </Contract>
        """
      When the head end sends that order
      Then the meter holds what was ordered

    @id:dtc-b04-summer-and-winter @req:DTC-9.4-g @catches:b04-ignores-calendar-type
    Scenario: Of a summer and a winter season only the months count
      Given a B04 with these contracts
        """
        <Contract c="2" CalendarType="02" CalendarName="42454E434832">
          <Season Name="01" Start="FFFF030FFF01000000800000" Week="01"/>
          <Season Name="02" Start="FFFF0A0FFF02000000800080" Week="01"/>
          <Week Name="01" Week="01010101010101"/>
          <Day id="01"><Change Hour="00000000" TariffRate="0002"/></Day>
        </Contract>
        """
      When the head end sends that order
      Then the meter holds what was ordered
      And no season of contract 2 starts on day 15

    @id:dtc-b04-wildcard @req:DTC-9.4-h @catches:b04-fills-in-wildcard-year
    Scenario: An ActDate with no year
      Given a B04 with these contracts
        """
        <Contract c="2" CalendarType="01" CalendarName="42454E434833" ActDate="FFFF0229000000000W">
          <Season Name="01" Start="FFFF0101FF00000000800000" Week="01"/>
          <Week Name="01" Week="01010101010101"/>
          <Day id="01"><Change Hour="00000000" TariffRate="0002"/></Day>
        </Contract>
        """
      When the head end sends that order
      Then the activation time of contract 2 begins with FFFF021D
      And the meter holds what was ordered

    @id:dtc-contract-date @req:DTC-9.1.1 @needs:tap @catches:contract-activated-with-own-time
    Scenario Outline: The meter gets the ActDate of a <order>
      Given a typical <order>
      When the head end sends that order
      Then the meter was given the order's ActDate

      Examples:
        | order |
        | B02   |
        | B04   |

    @id:dtc-contract-flow @req:DTC-16.1.13-a @req:DTC-9.1.2-b @needs:tap @catches:orders-not-read-back
    @catches:contract-change-without-s04 @catches:b03-reads-back-at-once
    Scenario Outline: The flow of a <order>
      Given the concentrator has ValuesCheckDelay 4
      And a typical <order>
      When the head end sends that order
      Then each change was read back 4 s or more after it, and before the meter's status was sent
      And the order's S04 comes by FTP
      And the order's S04 came after the read-back
      And the order's S04 has the meter's newest billing entry
      And the order is answered in this order: S04, meter status, final status
      And the order has one final status, and no message after it
      And the order ends with status 0

      Examples:
        | order |
        | B02   |
        | B04   |

    @id:dtc-contract-clock-off @req:DTC-16.1.13-b @changes:clock @catches:billing-window-of-a-minute
    Scenario Outline: The S04 of a meter whose clock is 10 min <way>
      Given the meter's clock is 10 min <way>
      And a typical B02
      When the head end sends that order
      Then the order's S04 has the meter's newest billing entry

      Examples:
        | way  |
        | fast |
        | slow |

    @id:dtc-b04-not-pushed-again @req:DTC-9.4-f @catches:contract-entry-pushed-again
    Scenario: The next scheduled S04 leaves out the entry of the change
      Given a typical B04
      And a task sends the meter's S04 every 10 min
      When the head end sends that order
      And the meter's billing period is ended 5 s later
      Then the task's next S04 has the later billing entry, and not that of the order
