Feature: The concentrator's logs of its load and of its transfers

  @id:dtc-g12 @req:DTC-11.15 @req:DTC-17 @catches:g12-ignores-timeframe @catches:g12-in-per-mille
  Scenario: G12
    Given a timeframe from 2 days ago to 1 hour ago
    When the head end requests the G12 of that timeframe
    Then it has records of that timeframe alone, each of another time, with percentages from 0 to 100

  @id:dtc-g13-success @req:DTC-11.16-put @req:DTC-17 @catches:g13-lists-no-uploads @catches:g13-size-in-kilobytes
  Scenario: G13 has an upload
    When the head end requests S12
    Then G13 then has the upload of that file, with its size, its user and its time

  @id:dtc-g13-failure @req:DTC-11.16-failed @changes:settings @catches:g13-lists-successes-only
  Scenario: G13 has an upload that failed, with its first attempt and its last
    Given the concentrator has these parameters
      | RetryFtp    | 3  |
      | TimeBetwFtp | 10 |
    And FTP server 1 turns away every attempt
    When the head end requests S12
    And FTP server 1 works again
    Then G13 then has a failed upload of that file, with 20 s or more from the first attempt to the last

  @id:dtc-g13-download @req:DTC-11.16-get @needs:concentrator-image @changes:firmware @catches:g13-lists-no-downloads
  Scenario: G13 has the download of a firmware image
    When B08 sends the image
    Then G13 then has that download
