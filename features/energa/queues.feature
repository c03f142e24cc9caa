@needs:client=management @changes:data
Feature: Message queues of class 8449
  The management client is both sender and taker of the request and response queues. It sends on WAN2HAN, where the HAN
  client takes, and takes on HAN2WAN, where the HAN client sends.

  @id:energa-queue-order @req:ENERGA-queue-order @catches:energa-queue-newest-first @catches:energa-queue-free-space-constant
  Scenario Outline: The <queue> queue keeps its messages in order
    Given the <queue> queue is empty
    Then its sender can enqueue the messages 1, 2, 70000 of 100 bytes
    And its taker reads the messages 1, 2, 70000 of 100 bytes, in that order
    And its last enqueued id is 70000
    And at least 300 bytes of it are in use

    Examples:
      | queue    |
      | request  |
      | response |

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | queue   |
      | WAN2HAN |
      | HAN2WAN |

  @id:energa-queue-ids @req:ENERGA-queue-ids @catches:energa-queue-takes-same-id @catches:energa-queue-forgets-last-id
  Scenario Outline: The <queue> queue refuses an id that is not above the last
    Given the <queue> queue is empty
    And its sender has enqueued the messages 5 of 20 bytes
    Then a message with the id 5 gets "type unmatched"
    And a message with the id 4 gets "type unmatched"
    And its taker reads the messages 5 of 20 bytes, in that order
    When its taker removes the messages up to 5
    Then a message with the id 5 gets "type unmatched"
    And a message with the id 6 gets "success"

    Examples:
      | queue    |
      | request  |
      | response |

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | queue   |
      | WAN2HAN |
      | HAN2WAN |

  @id:energa-queue-full @req:ENERGA-queue-full @catches:energa-queue-checks-size-alone
  Scenario Outline: The <queue> queue refuses what it has no room for
    Given the <queue> queue is empty
    And its sender has enqueued the messages 1 of 20 bytes
    Then once it is nearly full, a message of one byte more than its free space gets "read write denied"

    Examples:
      | queue    |
      | request  |
      | response |

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | queue   |
      | WAN2HAN |
      | HAN2WAN |

  @id:energa-queue-removal @req:ENERGA-queue-removal @catches:energa-queue-keeps-last-read @catches:energa-queue-removal-returns-nothing
  Scenario Outline: The <queue> queue drops the messages up to the id that was read
    Given the <queue> queue is empty
    And its sender has enqueued the messages 1, 3, 5, 7 of 50 bytes
    When its taker removes the messages up to 3
    Then the removal has returned the free space
    And its taker reads the messages 5, 7 of 50 bytes, in that order
    When its taker removes the messages up to 8
    Then it holds no message, and all its space is free

    Examples:
      | queue    |
      | request  |
      | response |

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | queue   |
      | WAN2HAN |
      | HAN2WAN |

  @id:energa-queue-reset @req:ENERGA-queue-reset @catches:energa-queue-reset-keeps-last-id
  Scenario Outline: A reset empties the <queue> queue
    Given the <queue> queue is empty
    And its sender has enqueued the messages 1, 2 of 50 bytes
    When its sender resets it
    Then it holds no message, and all its space is free
    And its last enqueued id is 0

    Examples:
      | queue    |
      | request  |
      | response |

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | queue   |
      | WAN2HAN |
      | HAN2WAN |

  @id:energa-queue-roles @req:ENERGA-queue-roles @catches:energa-queue-open-to-all
  Scenario Outline: Only <sender> fills the <queue> queue, and only <taker> empties it
    Given the <queue> queue is empty
    And its sender has enqueued the messages 1 of 50 bytes
    Then no client but <sender> can reset it or enqueue, and none but <taker> can remove
    And its taker reads the messages 1 of 50 bytes, in that order

    @needs:client=firmware
    Examples:
      | queue    | sender     | taker      |
      | request  | management | management |
      | response | management | management |

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | queue   | sender     | taker      |
      | WAN2HAN | management | han        |
      | HAN2WAN | han        | management |

  @id:energa-queue-longest @req:ENERGA-queue-longest @catches:energa-queue-counts-headers
  Scenario Outline: A message of 4096 bytes passes through the <queue> queue unchanged
    Given the <queue> queue is empty
    Then its sender can enqueue the messages 1 of 4096 bytes
    And its taker reads the messages 1 of 4096 bytes, in that order

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | queue   |
      | WAN2HAN |
      | HAN2WAN |

  @id:energa-queue-sizes @req:ENERGA-queue-sizes @catches:energa-queue-of-2048-bytes
  Scenario: Each queue has its size
    Then these attributes of the Energa model have these values
      | attribute                                            | value         |
      | request-queue.buffer_size                            | 7680          |
      | response-queue.buffer_size                           | 3840          |
      | wan2han-queue.buffer_size, han2wan-queue.buffer_size | at least 4096 |
