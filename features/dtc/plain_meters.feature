@needs:meters=1 @needs:client=management
Feature: A meter without security
  The concentrator tells it from a secure one by the security policy, which the public client can read.

  @id:dtc-plain-registration @req:DTC-13.1-i @needs:prime-meter @needs:tap @changes:settings @changes:data
  @catches:new-meter-taken-for-plain
  Scenario: It is registered without a request for keys
    Given each meter is active, and will be again at the end
    And the event 5/1 is sent to head end 1
    When B06 removes the meter
    Then the meter is announced as new
    And the concentrator's first request to the meter is the public client's, for the security policy

  @id:dtc-b32-plain-meter @req:DTC-10.1-h @changes:keys @catches:b32-plain-meter-as-unknown
  Scenario: B32 fails
    When B32 brings keys for a meter without security
    Then the order's status for meter 1 is error 3/0 or MeterStatus 3 with 3/0

  @id:dtc-b32-plain-meter-examined @req:DTC-10.1-k @needs:tap @changes:keys @catches:b32-trusts-database
  Scenario: Its policy is read once more before a B32 is refused
    When B32 brings keys for a meter without security
    Then the concentrator's first request to the meter is the public client's, for the security policy
