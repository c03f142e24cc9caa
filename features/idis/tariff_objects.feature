@needs:link=dlms @needs:client=management
Feature: The objects for tariffs, as the meter comes

  @id:idis-calendar-form @req:IDIS-6.2.1-a @req:IDIS-6.2.1-d @req:IDIS-6.2.1-g
  @catches:calendar-has-long-names @catches:calendar-calls-other-table
  Scenario: The active calendar has the form of 6.2.1
    When the client reads the active calendar
    Then the names of its seasons and week profiles have 1 octet, and each season has a week profile
    And each of its switching times calls a script of 0-0:10.0.100.255

  @id:idis-tariff-scripts @req:IDIS-6.2.2-a @catches:tariff-scripts-count-from-0
  Scenario: There is a script for each of four tariffs
    Then the tariffication script table has the scripts 1 to 4, and script 0 does nothing
