@needs:cabinet-door @needs:client=management
Feature: The cabinet's door

  @id:acme-door-count @req:ACME-4.1 @needs:stimulus=cabinet-door @changes:data @catches:acme-counts-closing-too
  Scenario: Each opening is counted once
    Given the count of door openings is known
    When the cabinet's door is opened and closed 2 times
    Then the count of door openings has risen by 2
