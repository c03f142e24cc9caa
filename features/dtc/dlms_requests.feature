@needs:meters=1 @needs:client=management,secure-general
Feature: B12 and S42, DLMS requests by way of the concentrator

  @id:dtc-b12-get @req:DTC-9.6-a @req:DTC-9.6-b @catches:b12-does-first-operation-only @catches:s42-gives-raw-bytes
  Scenario: Gets of a number, of octets and of an array
    Given a B12 with these operations
      | operation | class | obis             | element |
      | get       | 3     | 0-1:94.35.1.255  | 2       |
      | get       | 1     | 0-0:96.1.0.255   | 2       |
      | get       | 7     | 0-0:98.2.1.255   | 3       |
    When the head end sends that order
    Then the S42 has a record for each operation, in order, and the meter's value for each get
    And the meter's status is success

  @id:dtc-b12-set @req:DTC-9.6-a @req:DTC-9.6-b @changes:settings @catches:b12-sets-nothing
  Scenario: A set, and a get that shows it
    Given a B12 with these operations
      | operation | class | obis             | element | data                     |
      | set       | 1     | 0-0:128.30.1.255 | 2       | double_long_unsigned{53} |
      | get       | 1     | 0-0:128.30.1.255 | 2       |                          |
    When the head end sends that order
    Then attribute 2 of 0.0.128.30.1.255 in class 1 of the meter is 53
    And the S42 has a record for each operation, in order, and the meter's value for each get

  @id:dtc-b12-action @req:DTC-9.6-a @changes:data @changes:supply @changes:settings @catches:b12-sets-nothing
  Scenario: An action
    Given the control mode is 2
    And the breaker is connected
    And a B12 with these operations
      | operation | class | obis            | element | data       |
      | action    | 70    | 0-0:96.3.10.255 | 1       | integer{0} |
    When the head end sends that order
    Then the breaker is disconnected

  @id:dtc-b12-flow @req:DTC-16.1.18 @req:DTC-9.1.4-c @needs:meters=2 @needs:tap @catches:b12-associates-for-each-operation
  @catches:order-file-not-announced
  Scenario: Several operations for two meters
    Given a B12 with these operations for each meter
      | operation | class | obis           | element |
      | get       | 1     | 0-0:96.1.0.255 | 2       |
      | get       | 1     | 1-0:0.2.0.255  | 2       |
    When the head end sends that order
    Then each meter saw those operations in that order, within one association
    And the S42 has a record for each operation, in order, and the meter's value for each get
    And the order's S42 comes by FTP
    And each file was announced once, with status 1, before the statuses of its meters
    And each meter's status is success
    And the order has one final status, and no message after it
    And the order ends with status 0

  @id:dtc-b12-retry @req:DTC-9.6-d @needs:tap @needs:stimulus=plc-link @changes:settings @catches:b12-not-retried
  Scenario: A meter that misses the first attempt is tried again
    Given the concentrator has these parameters
      | RetryDisconMeter       | 2  |
      | TimeRetryInterval      | 10 |
      | RetryDisconMeterOrder  | 2  |
      | TimeRetryIntervalOrder | 10 |
    And a B12 with these operations
      | operation | class | obis           | element |
      | get       | 1     | 0-0:96.1.0.255 | 2       |
    And meter 1 is out of reach
    When the head end sends that order, and the meter is back after the first attempt
    Then the meter's status is success
    And the S42 has a record for each operation, in order, and the meter's value for each get

  @id:dtc-b12-secure @req:DTC-9.6-c @needs:secure-meters=1 @needs:client=secure-general @catches:b12-always-public-client
  Scenario: A value that a secured meter gives to no public client
    Given a B12 with these operations
      | operation | class | obis             | element |
      | get       | 1     | 0-0:128.30.1.255 | 2       |
    When the head end sends that order
    Then the meter's status is success
    And the S42 has a record for each operation, in order, and the meter's value for each get

  # The first spelling is that of annex B. Any other warns.
  @id:dtc-s42-types @needs:tap @catches:s42-gives-raw-bytes
  Scenario Outline: A value of type <type> is written as annex B says
    Given a B12 that gets an attribute for which the meter shows the A-XDR bytes <bytes>
    When the head end sends that order
    Then the S42's result reads <text>

    @req:DTC-15.1-a
    Examples:
      | type           | bytes        | text     |
      | bit-string     | 040AA080     | A080     |
      | octet-string   | 09040001FEFF | 0001FEFF |
      | visible-string | 0A03313233   | 123      |

    @req:DTC-15.1-b
    Examples:
      | type          | bytes              | text      |
      | bcd           | 0D25               | 25        |
      | enum          | 1608               | 8         |
      | long          | 10FC18             | -1000     |
      | long-unsigned | 1203E8             | 1000      |
      | float64       | 1840C81CD000000000 | 12345.625 |

    @req:DTC-15.1-c
    Examples:
      | type      | bytes | text            |
      | boolean   | 0301  | Y or true or 1  |
      | null-data | 00    | null or nothing |

    @req:DTC-15.1-d
    Examples:
      | type | bytes        | text                     |
      | date | 1A07DA010105 | 20100101                 |
      | time | 1B171E0000   | 233000000W or 233000000S |
