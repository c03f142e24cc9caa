@needs:client=management
Feature: The Energa object model
  The model is the tables of sections 5 to 8 and the appendices. What they print in two ways only warns.

  @id:energa-objects-present @req:ENERGA-objects-present @req:ENERGA-prime-objects @req:ENERGA-modem-object
  @catches:energa-lacks-queues @catches:energa-lacks-modem-object
  Scenario: The meter has every object
    Then each object of the energa model is listed with its class, and tells its logical name

  @id:energa-objects-types @req:ENERGA-objects-types @catches:values-have-wider-types @catches:energa-serial-number-too-long
  Scenario: Each attribute has the type of its table
    Then each attribute has the type that the energa model gives it

  @id:energa-class-types @req:ENERGA-objects-types @req:ENERGA-modem-object @req:ENERGA-prime-objects
  Scenario Outline: What the <client> client reads has the types of its class, also of Energa's own classes
    When the <client> client reads its object list
    Then each attribute that it may read has the type that its class and version define

    @catches:energa-queue-size-as-long-unsigned
    Examples:
      | client     |
      | management |

    @needs:client=firmware @catches:energa-signal-strength-unsigned
    Examples:
      | client   |
      | firmware |

  @id:energa-objects-scalers @req:ENERGA-objects-scalers @catches:scalers-are-one-off
  Scenario: Each register has its scaler and unit
    Then each register has the scaler and unit that the energa model gives it

  @id:energa-objects-defaults @req:ENERGA-objects-defaults @needs:factory-settings @catches:defaults-are-not-loaded
  Scenario: A new meter has the defaults
    Then each attribute has the default that the energa model gives it

  @id:energa-objects-ranges @req:ENERGA-objects-ranges @catches:energa-delay-in-minutes
  Scenario: The PRIME setup, the modem's states, the USB mode and the reconnection delay lie in their ranges
    Then each attribute lies in the range that the energa model gives it

  Rule: Each right holds both ways

    @id:energa-read-rights @req:ENERGA-rights-read @catches:clients-share-all-rights
    Scenario Outline: What the <client> client reads
      Given the <client> client is on its usual port
      Then the <client> client can read what the energa model lets it, and nothing else

      @catches:clients-read-logical-names-only
      Examples:
        | client     |
        | management |

      @needs:client=reading @catches:clients-read-logical-names-only
      Examples:
        | client  |
        | reading |

      @needs:client=firmware @catches:clients-read-logical-names-only
      Examples:
        | client   |
        | firmware |

      @needs:client=public @req:ENERGA-clients-public
      Examples:
        | client |
        | public |

      @needs:client=han @needs:usb-link @changes:network
      Examples:
        | client |
        | han    |

    @id:energa-write-rights @req:ENERGA-rights-write @changes:data @catches:clients-share-all-rights
    Scenario Outline: What the <client> client writes
      Given the <client> client is on its usual port
      Then the <client> client can write what the energa model lets it, and nothing else

      @req:ENERGA-prime-counters @catches:clients-may-only-read
      Examples:
        | client     |
        | management |

      @needs:client=reading
      Examples:
        | client  |
        | reading |

      @needs:client=firmware @catches:clients-may-only-read
      Examples:
        | client   |
        | firmware |

      @needs:client=public
      Examples:
        | client |
        | public |

      @needs:client=han @needs:usb-link @changes:network
      Examples:
        | client |
        | han    |

    @id:energa-method-rights @req:ENERGA-rights-methods @changes:data @changes:clock @catches:clients-share-all-rights
    Scenario Outline: What the <client> client invokes
      Given the <client> client is on its usual port
      Then the <client> client can invoke what the energa model lets it, and nothing else

      @req:ENERGA-firmware-client @catches:clients-may-only-read
      Examples:
        | client     |
        | management |

      @needs:client=reading
      Examples:
        | client  |
        | reading |

      @needs:client=firmware @req:ENERGA-firmware-client @catches:clients-may-only-read
      Examples:
        | client   |
        | firmware |

      @needs:client=public
      Examples:
        | client |
        | public |

      @needs:client=han @needs:usb-link @changes:network @catches:clients-may-only-read
      Examples:
        | client |
        | han    |

  Rule: The display shows two lists

    @id:energa-display-lists @req:ENERGA-display-lists @needs:factory-settings @catches:energa-columns-lack-the-last
    Scenario Outline: The <list> list of a new meter
      Then the columns of "<list>-display" are in any order active-import, active-import-t1, active-import-t2, active-import-t3, active-import-t4, active-export, reactive-q1, reactive-q1-t1, reactive-q1-t2, reactive-q1-t3, reactive-q1-t4, reactive-q4, local-time, local-date, tariff-group

      Examples:
        | list      |
        | automatic |
        | manual    |

    @id:energa-display-size @req:ENERGA-display-size @changes:settings @catches:energa-display-of-16-items
    Scenario: The automatic list takes 20 items
      Then the display list "automatic-display" takes 20 items

  # The text does not say which resets 0-0:0.1.0 counts. In the standard they are those of the billing period.
  @id:energa-reset @req:ENERGA-reset @req:ENERGA-events-standard-97 @needs:factory-settings @changes:settings @changes:data
  @catches:energa-reset-keeps-settings @catches:energa-reset-keeps-profiles
  Scenario: The reset brings back the defaults, and empties the profiles
    Given the masks of the standard log record all and report nothing
    And the value of "display-scroll-time" is 9
    And the bench notes the count of resets
    When the management client executes the script of "meter-reset"
    Then the value of "display-scroll-time" has become 5
    And none of billing-profile, load-profile, daily-profile has an entry older than 60 s
    And the count of resets should have risen by 1
    And the standard log gains event 97
