@needs:client=management
Feature: The scripts that operate switches
  These scenarios only read.

  @id:idis-breaker-script-table @req:IDIS-6.5.1-a @needs:extensions=d @catches:switching-scripts-numbered-from-0
  Scenario: The disconnector script table
    Then the disconnector script table has these scripts
      | script | on          | action                   |
      | 1      | the breaker | set control_state to 2   |
      | 2      | the breaker | set control_state to 1   |
      | 3      | the breaker | invoke remote_disconnect |
      | 4      | the breaker | invoke remote_reconnect  |

  @id:idis-relay-script-table @req:IDIS-6.8.1-a @needs:extensions=l @catches:switching-scripts-numbered-from-0
  Scenario: The load management script table
    Then the load management script table has these scripts
      | script | on      | action                   |
      | 1      | relay 1 | set control_state to 2   |
      | 2      | relay 1 | set control_state to 1   |
      | 3      | relay 1 | invoke remote_disconnect |
      | 4      | relay 1 | invoke remote_reconnect  |

  @id:idis-valve-script-table @req:IDIS-6.5.2-a @needs:extensions=m @catches:switching-scripts-numbered-from-0
  Scenario: The M-Bus disconnector script table
    Then the M-Bus disconnector script table has these scripts
      | script | on      | action                   |
      | 1      | valve 1 | set control_state to 2   |
      | 2      | valve 1 | set control_state to 1   |
      | 3      | valve 2 | set control_state to 2   |
      | 4      | valve 2 | set control_state to 1   |
      | 5      | valve 3 | set control_state to 2   |
      | 6      | valve 3 | set control_state to 1   |
      | 7      | valve 4 | set control_state to 2   |
      | 8      | valve 4 | set control_state to 1   |
      | 9      | valve 1 | invoke remote_disconnect |
      | 10     | valve 1 | invoke remote_reconnect  |
      | 11     | valve 2 | invoke remote_disconnect |
      | 12     | valve 2 | invoke remote_reconnect  |
      | 13     | valve 3 | invoke remote_disconnect |
      | 14     | valve 3 | invoke remote_reconnect  |
      | 15     | valve 4 | invoke remote_disconnect |
      | 16     | valve 4 | invoke remote_reconnect  |

  @id:idis-limits-spare-relays @req:IDIS-6.8-b @needs:extensions=d @needs:extensions=l @catches:limiter-set-up-for-relay
  Scenario: The limiter and the fuse supervision have no script for a relay
    Then no script of the limiter or of a fuse supervision acts on a load relay
