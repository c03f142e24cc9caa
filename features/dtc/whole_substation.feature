@nightly @changes:settings
Feature: A day of load profile from the whole substation
  The head end names no meter, and the concentrator's own list says which are due. On hardware this takes as long as
  the concentrator needs to read them all.

  @id:dtc-whole-substation @req:DTC-7.2.2-meters @req:DTC-7.2.2-partial @req:DTC-7.2.2-goes-on @req:DTC-16.1.3
  @req:DTC-7.2.2-whole @req:DTC-8.20.2.3-all @req:DTC-7.2.4-meter-status @req:DTC-9.9-b
  @catches:meter-lost-at-split @catches:meter-repeated-at-split @catches:row-lost-at-split @catches:row-repeated-at-split
  @catches:long-request-cut-short @catches:rows-of-the-meter-before @catches:profile-loses-row-at-midnight
  @catches:nummeters-one-too-many @catches:no-meter-status-for-reports
  Scenario: No meter and no row is missing or doubled
    Given the concentrator lists the meters of its substation
    And the concentrator splits an answer for all of them into about 10 files
    When the head end collects a day of S29 from all meters
    Then no file holds more than NumMeters meters
    And the request has a final status, and a status names each file, in progress for all but the last
    And no listed meter is missing or doubled, and no other is there
    And each of those meters has a status, which agrees with its part of the report
    And no row is missing or doubled
    And the rows of each meter that the bench can read are that meter's, with its values
