@needs:client=management
Feature: The push to the home gateway
  The meter is a secondary station, so it keeps a push until the gateway polls.

  @id:energa-push-setup @req:ENERGA-push-setup @catches:energa-push-scheduler-of-type-1
  Scenario: The push and its scheduler are set up as fixed
    Then the HAN push goes by transport 5 as message type 0, with no window
    And these attributes of the Energa model have these values
      | attribute                                                                                    | value |
      | han-push.randomisation_start_interval, han-push.number_of_retries, han-push.repetition_delay | 0     |
    And the schedule "han-push-scheduler" has type 6, and runs script 201 of 0.0.10.0.108.255

  @id:energa-push-objects @req:ENERGA-push-objects @needs:client=han @needs:usb-link @changes:network @changes:settings
  @catches:energa-push-of-10-objects @catches:energa-push-values-reversed
  Scenario: A push carries 11 objects
    Given the HAN push is due every 10 s
    Then the HAN push takes the objects active-import, active-export, reactive-q1, reactive-q2, reactive-q3, reactive-q4, maximum-demand, import-power, export-power, voltage-l1, current-l1
    When the home gateway reads the push object list
    Then after 12 s an empty UI frame with the poll bit brings a push
    And that push has the value of each of those objects, in their order

  @id:energa-push-connected @req:ENERGA-push-poll @needs:client=han @needs:usb-link @changes:network @changes:settings
  @catches:energa-push-without-poll @catches:energa-push-needs-empty-ui
  Scenario: On an HDLC connection the push waits for a poll
    Given the HAN push is due every 10 s
    And the home gateway has read the push object list
    Then after 12 s the meter has sent nothing, not even to a UI frame without the poll bit
    And after 0 s an empty UI frame with the poll bit brings a push
    And after 12 s RR with the poll bit brings a push

  @id:energa-push-disconnected @req:ENERGA-push-poll @needs:client=han @needs:usb-link @changes:network @changes:settings @catches:energa-push-needs-connection
  Scenario: With no HDLC connection an empty UI frame polls it
    Given the HAN push is due every 10 s
    And the home gateway has read the push object list, and disconnected
    Then after 12 s an empty UI frame with the poll bit brings a push

  @id:energa-push-seconds @req:ENERGA-push-schedule @needs:client=han @needs:usb-link @changes:network @changes:settings @changes:clock @changes:data @catches:energa-push-period-from-its-start
  Scenario: A push every 20 s, counted from midnight
    Given the meter's clock is put back afterwards
    And the HAN push is due every 20 s
    And the home gateway has read the push object list
    Then as the clock passes these times of the next week, the gateway's polls bring a push or none
      | day    | time     | push |
      | Monday | 10:00:20 | yes  |
      | Monday | 10:00:30 | no   |
      | Monday | 10:01:00 | yes  |

  @id:energa-push-minutes @req:ENERGA-push-schedule @needs:client=han @needs:usb-link @changes:network @changes:settings @changes:clock @changes:data @catches:energa-push-period-from-its-start
  Scenario: A push every 15 min, counted from midnight
    Given the meter's clock is put back afterwards
    And the HAN push is due every 15 min
    And the home gateway has read the push object list
    Then as the clock passes these times of the next week, the gateway's polls bring a push or none
      | day    | time     | push |
      | Monday | 10:15:00 | yes  |
      | Monday | 10:20:00 | no   |
      | Monday | 11:00:00 | yes  |

  @id:energa-push-hours @req:ENERGA-push-schedule @needs:client=han @needs:usb-link @changes:network @changes:settings @changes:clock @changes:data @catches:energa-push-period-from-its-start
  Scenario: A push every 6 h, counted from midnight
    Given the meter's clock is put back afterwards
    And the HAN push is due every 6 h
    And the home gateway has read the push object list
    Then as the clock passes these times of the next week, the gateway's polls bring a push or none
      | day     | time     | push |
      | Monday  | 06:00:00 | yes  |
      | Monday  | 09:00:00 | no   |
      | Tuesday | 00:00:00 | yes  |

  @id:energa-push-dates @req:ENERGA-push-schedule @needs:client=han @needs:usb-link @changes:network @changes:settings @changes:clock @changes:data @catches:energa-push-date-ignored
  Scenario: A push every 1 h on Mondays
    Given the meter's clock is put back afterwards
    And the HAN push is due every 1 h on Mondays
    And the home gateway has read the push object list
    Then as the clock passes these times of the next week, the gateway's polls bring a push or none
      | day     | time     | push |
      | Monday  | 10:00:00 | yes  |
      | Tuesday | 10:00:00 | no   |
