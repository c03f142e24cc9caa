@needs:meters=1 @needs:client=management @changes:settings @changes:data @changes:clock
Feature: The voltage and current profile
  Annex D gives S14 its channel, and the text has no table for it. So its values can only warn.

  @id:dtc-s14 @req:DTC-17 @catches:voltage-profile-by-web-service
  Scenario: S14 is a file
    Given a B29 with these columns
      | Fh Bc LAvgVL1 LAvgVL2 LAvgVL3 |
    When the head end sends that order
    And the meter passes the end of a capture period
    And the head end asks for the voltage profile of the newest entry
    Then the collection was uploaded and announced, and both statuses are 0
    And the S14 should have that entry's mean voltages, within 1 V
