@needs:link=dlms @needs:client=management @changes:settings @changes:clock @changes:data
Feature: The status word of the load profiles
  Bit 7 is power down, 5 clock adjusted, 3 daylight saving, 2 data not valid, 1 clock invalid and 0 critical error.

  @id:holley-status-clean @req:HOLLEY-5.2.5-i @catches:status-sets-bit-6
  Scenario Outline: An undisturbed period has no mark, in the <profile>
    Given "<profile>" captures every 60 s
    And the clock is about to reach 10:00 today
    And the clock has run past that time
    And the bench follows the entries of "<profile>"
    When 5 s have passed on the clock
    Then the status of the next entries has none of the bits 0, 1, 2, 5, 6, 7

    @needs:object-codes=energy-profile,energy-profile-status
    Examples:
      | profile        |
      | energy-profile |

    @needs:object-codes=instantaneous-profile,instantaneous-profile-status
    Examples:
      | profile               |
      | instantaneous-profile |

  @id:holley-status-power-down @req:HOLLEY-5.2.5-j @needs:stimulus=mains @catches:power-down-unmarked
  @catches:status-never-clears
  Scenario Outline: A power cut is marked, and no later period, in the <profile>
    Given "<profile>" captures every 60 s
    And the clock is about to reach 10:00 today
    And the clock has run past that time
    And the bench follows the entries of "<profile>"
    When the meter has been without power for 20 s
    Then the status of the next entries has each of the bits 7
    When the entries so far are old
    Then the status of the next entries has none of the bits 7

    @needs:object-codes=energy-profile,energy-profile-status
    Examples:
      | profile        |
      | energy-profile |

    @needs:object-codes=instantaneous-profile,instantaneous-profile-status
    Examples:
      | profile               |
      | instantaneous-profile |

  @id:holley-status-adjusted @req:HOLLEY-5.2.5-k @needs:object-codes=clock-shift-limit
  @catches:status-has-no-adjustment-bit
  Scenario Outline: A step over the limit is marked, in the <profile>
    Given "<profile>" captures every 60 s
    And the clock is about to reach 10:00 today
    And the clock has run past that time
    And the bench follows the entries of "<profile>"
    And the setting "clock-shift-limit" is 30 s
    When the clock has been put forward by 40 s
    Then the status of the next entries has each of the bits 5

    @needs:object-codes=energy-profile,energy-profile-status
    Examples:
      | profile        |
      | energy-profile |

    @needs:object-codes=instantaneous-profile,instantaneous-profile-status
    Examples:
      | profile               |
      | instantaneous-profile |

  @id:holley-status-synchronized @req:HOLLEY-5.2.5-k @needs:object-codes=clock-shift-limit @catches:every-step-logged
  Scenario Outline: A step under the limit is not, in the <profile>
    Given "<profile>" captures every 60 s
    And the clock is about to reach 10:00 today
    And the clock has run past that time
    And the bench follows the entries of "<profile>"
    And the setting "clock-shift-limit" is 30 s
    When the clock has been put forward by 15 s
    Then the status of the next entries has none of the bits 5

    @needs:object-codes=energy-profile,energy-profile-status
    Examples:
      | profile        |
      | energy-profile |

    @needs:object-codes=instantaneous-profile,instantaneous-profile-status
    Examples:
      | profile               |
      | instantaneous-profile |

  @id:holley-status-clock-invalid @req:HOLLEY-5.2.5-m @needs:stimulus=mains @needs:stimulus=power-reserve
  @catches:invalid-clock-leaves-data-valid
  Scenario Outline: A lost time makes the data not valid, in the <profile>
    Given "<profile>" captures every 60 s
    And the clock is about to reach 10:00 today
    And the clock has run past that time
    And the bench follows the entries of "<profile>"
    When a power cut has outlasted the clock's reserve
    Then the status of the next entries has each of the bits 1, 2

    @needs:object-codes=energy-profile,energy-profile-status
    Examples:
      | profile        |
      | energy-profile |

    @needs:object-codes=instantaneous-profile,instantaneous-profile-status
    Examples:
      | profile               |
      | instantaneous-profile |

  @id:holley-status-error @req:HOLLEY-5.2.5-n @needs:stimulus=internal-error @catches:error-leaves-data-valid
  Scenario Outline: A critical error makes the data not valid, in the <profile>
    Given "<profile>" captures every 60 s
    And the clock is about to reach 10:00 today
    And the clock has run past that time
    And the bench follows the entries of "<profile>"
    When the meter detects the internal error nv-memory
    Then the status of the next entries has each of the bits 0, 2

    @needs:object-codes=energy-profile,energy-profile-status
    Examples:
      | profile        |
      | energy-profile |

    @needs:object-codes=instantaneous-profile,instantaneous-profile-status
    Examples:
      | profile               |
      | instantaneous-profile |

  @id:holley-status-summer @req:HOLLEY-5.2.5-l @catches:status-without-summer-bit
  Scenario Outline: Summer time is marked, and normal time is not, in the <profile>
    Given "<profile>" captures every 60 s
    And daylight saving of 60 minutes is enabled from 04-10 02:00 to 09-20 03:00
    And the meter's date and time are 2031-06-15 10:00
    And the bench follows the entries of "<profile>"
    Then the status of the next entries has each of the bits 3
    Given the meter's date and time are 2031-11-15 10:00
    And 5 s have passed on the clock
    And the entries so far are old
    Then the status of the next entries has none of the bits 3

    @needs:object-codes=energy-profile,energy-profile-status
    Examples:
      | profile        |
      | energy-profile |

    @needs:object-codes=instantaneous-profile,instantaneous-profile-status
    Examples:
      | profile               |
      | instantaneous-profile |
