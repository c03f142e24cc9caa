@needs:link=dlms @needs:client=management
Feature: The objects of an IDIS meter
  specs/objects/idis/base.toml states tables 5 to 13. An object is its class and its OBIS code together.

  @id:idis-objects
  Scenario Outline: The meter has the <objects> objects of table <table>
    When the management client reads its object list
    Then each object of table <table> is listed with its class, and tells its logical name

    @req:IDIS-7.2.1-a @catches:lacks-combined-registers
    Examples:
      | table | objects |
      | 6     | general |

    @req:IDIS-7.2.1-b @catches:lacks-third-interval-push
    Examples:
      | table | objects |
      | 7     | push    |

    @req:IDIS-7.2.1-c @needs:power-down-push @catches:lacks-power-down-push
    Examples:
      | table | objects    |
      | 8     | power-down |

    @req:IDIS-6.11.5-objects @needs:cip @catches:lacks-consumer-port-setup
    Examples:
      | table | objects       |
      | 5     | consumer push |

    @req:IDIS-7.2.1.1-a @catches:lacks-tcp-udp-setup
    Examples:
      | table | objects   |
      | 9     | transport |

    @req:IDIS-7.2.1.1-e @needs:medium @catches:auto-connect-misplaced
    Examples:
      | table | objects       |
      | 10    | access medium |

    @req:IDIS-7.2.2 @needs:extensions=d @catches:lacks-sliding-currents
    Examples:
      | table | objects      |
      | 11    | disconnector |

    @req:IDIS-7.2.3 @needs:extensions=l @catches:lacks-relay-scripts
    Examples:
      | table | objects         |
      | 12    | load management |

    @req:IDIS-7.2.4 @needs:extensions=m @catches:lacks-fourth-mbus-channel
    Examples:
      | table | objects |
      | 13    | M-Bus   |

  @id:idis-optional-objects @req:IDIS-7.2.5 @needs:optional-objects @catches:lacks-optional-objects
  Scenario: The meter has the optional objects that are declared
    When the management client reads its object list
    Then each declared optional object is listed with its class, and tells its logical name

  @id:idis-push-scripts @req:IDIS-7.2.1-d @catches:push-scripts-swapped
  Scenario: Each push script invokes its own push setup
    Then the push script table has these scripts, for each push setup that the meter has
      | script | service | class | logical name     | method | parameter |
      | 1      | 2       | 40    | 0-1:25.9.0.255   | 1      | 0         |
      | 2      | 2       | 40    | 0-2:25.9.0.255   | 1      | 0         |
      | 3      | 2       | 40    | 0-3:25.9.0.255   | 1      | 0         |
      | 4      | 2       | 40    | 0-4:25.9.0.255   | 1      | 0         |
      | 5      | 2       | 40    | 0-0:25.9.0.255   | 1      | 0         |
      | 6      | 2       | 40    | 0-7:25.9.0.255   | 1      | 0         |
      | 7      | 2       | 40    | 0-5:25.9.0.255   | 1      | 0         |
      | 8      | 2       | 40    | 0-6:25.9.0.255   | 1      | 0         |

  Rule: The IP setup leads to the access medium

    @id:idis-ip-setup @req:IDIS-7.2.1.1-b @req:IDIS-7.2.1.1-d @catches:lacks-ip-setup @catches:ip-setup-counts-from-1
    Scenario: There is an IP setup, and further ones count up
      When the management client reads its object list
      Then it lists an IPv4 setup 0-0:25.1.0.255 or an IPv6 setup 0-0:25.7.0.255
      And group B of its TCP-UDP and IP setups counts from 0 without a gap

    @id:idis-data-link-reference @req:IDIS-7.2.1.1-c @needs:medium @catches:data-link-reference-unset
    Scenario: The data link reference names an object of the declared medium
      When the management client reads its object list
      Then the data link reference of an IP setup names an object of table 10 for the declared medium
