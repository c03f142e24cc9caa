@needs:link=han @needs:client=management,secure-general @changes:settings
Feature: The access profile of the HAN port
  One bit for each register, set over DLMS. The text does not say from which end the bits of a byte count.
  The most significant first is our reading, and a meter that keeps to the other order passes with a warning.

  # The primes have no period, so that no shift or reordering of the bits goes unseen.
  @id:han-access-bits @req:HAN-5.2-a @req:HAN-5.2-b @req:HAN-5.2-d @catches:han-access-profile-not-stored
  @catches:han-access-bit-off-by-one @catches:han-ignores-access-profile @catches:han-denied-as-illegal-address
  Scenario Outline: With the <enabled> indexes enabled, each register follows its own bit
    Then over DLMS the access profile can be made to enable only the <enabled> indexes
    When the HAN client reads each register up to 0x00D1
    Then each disabled register gets exception 0x81, and no enabled one does

    Examples:
      | enabled   |
      | prime     |
      | not prime |

  @id:han-access-profile-register @req:HAN-5.2-c @catches:han-access-profile-sent-backwards
  Scenario: Register 0x0008 shows the profile from its lowest indexes
    Given the access profile enables only the prime indexes
    And the access profile enables 0x0008
    Then 0x0008 has the value that DLMS gives

  @id:han-access-needs-authentication @req:HAN-5.2-a @needs:client=public @catches:public-client-manages
  Scenario: The public client cannot change the profile
    When the public client writes another access profile
    Then the access profile is as it was

  @id:han-access-range @req:HAN-5.2-d @catches:han-range-checks-first-register-only
  Scenario: A range with one disabled register is refused
    Given the access profile enables 0x0006 to 0x0009
    And the access profile disables 0x0008
    When the HAN client reads 4 registers from 0x0006
    Then the HAN port refuses with an exception, by our reading 0x81

  @id:han-access-undefined @req:HAN-5.2-f @needs:han-edition!=2017 @catches:han-missing-register-as-denied
  Scenario Outline: The address <address> is not there, even if it is enabled
    Given the HAN port has the edition of 2020 or a later one
    And the access profile enables <address>
    When the HAN client reads 1 register from <address>
    Then the answer is exception 0x02

    Examples:
      | address |
      | 0x00FF  |

    @req:EREDES-R124 @needs:segment!=btn @needs:connection=direct,transformer
    Examples: The first after the rearm register
      | address |
      | 0x00D3  |

  @id:han-access-load-profile @req:HAN-5.4.2-e @catches:han-entries-ignore-access-profile
  Scenario Outline: The bit of 0x0080 closes function <function>
    Given the access profile enables 0x0080 to 0x0083
    And the HAN port's load profile has at least 1 entry
    And the access profile disables 0x0080
    When the HAN client asks function <function> for 1 entry with index 2
    Then the answer is exception 0x81, or before 2020 also 0x02

    Examples:
      | function |
      | 0x44     |
      | 0x45     |
