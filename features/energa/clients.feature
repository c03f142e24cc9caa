@needs:client=management
Feature: The five clients and their ports

  @id:energa-services-management @req:ENERGA-clients-services @needs:client=management @catches:energa-no-selective-access
  Scenario: The management client has its address and its services
    Given the management client is on its usual port
    Then at address 1 the management client is granted block-transfer-with-get, get, selective-access, block-transfer-with-set, set, action, event-notification

  @id:energa-services-reading @req:ENERGA-clients-services @needs:client=reading @catches:energa-no-selective-access
  Scenario: The reading client has its address and its services
    Given the reading client is on its usual port
    Then at address 2 the reading client is granted block-transfer-with-get, get, selective-access

  @id:energa-services-firmware @req:ENERGA-clients-services @needs:client=firmware @catches:energa-no-selective-access
  Scenario: The firmware client has its address and its services
    Given the firmware client is on its usual port
    Then at address 3 the firmware client is granted block-transfer-with-get, get, selective-access, block-transfer-with-set, set, action

  @id:energa-services-public @req:ENERGA-clients-services @needs:client=public @catches:energa-no-selective-access
  Scenario: The public client has its address and its services
    Given the public client is on its usual port
    Then at address 16 the public client is granted block-transfer-with-get, get, selective-access

  @id:energa-services-han @req:ENERGA-clients-services @needs:client=han @needs:usb-link @changes:network @catches:energa-no-selective-access
  Scenario: The han client has its address and its services
    Given the han client is on its usual port
    Then at address 4 the han client is granted block-transfer-with-get, get, selective-access, block-transfer-with-set, set

  @id:energa-associations @req:ENERGA-clients-associations @needs:client=firmware @catches:energa-associations-show-the-reader
  Scenario: One logical device has an association for each client
    Then these associations have these client addresses, in logical device 1, which is the only one
      | association            | read by    | address |
      | public-association     | management | 16      |
      | reading-association    | management | 2       |
      | management-association | management | 1       |
      | firmware-association   | firmware   | 3       |
      | han-association        | management | 4       |

  @id:energa-clients-change-nothing @req:ENERGA-clients-read-only @changes:settings @changes:clock @catches:writes-ignore-rights
  Scenario Outline: The <client> client changes nothing
    Then the <client> client can neither set the clock's zone nor shift its time

    @needs:client=reading
    Examples:
      | client  |
      | reading |

    @needs:client=public
    Examples:
      | client |
      | public |

  @id:energa-passwords @req:ENERGA-clients-passwords @changes:data @catches:energa-password-start-unchecked
  Scenario Outline: The <client> client needs its password
    Given the <client> client is on its usual port
    Then the <client> client gets in with its password, and not with none or a wrong one

    Examples:
      | client     |
      | management |

    @needs:client=reading
    Examples:
      | client  |
      | reading |

    @needs:client=firmware
    Examples:
      | client   |
      | firmware |

    @needs:client=han @needs:usb-link @changes:network
    Examples:
      | client |
      | han    |

  @needs:client=reading @needs:client=firmware @needs:client=public @needs:client=han @changes:data
  @id:energa-port-plc @req:ENERGA-ports-plc @needs:remote-port=plc @catches:energa-every-client-on-every-port
  Scenario: The PLC port serves all but the HAN client
    Then the remote port admits management, reading, public, firmware, and no other client

  @needs:client=reading @needs:client=firmware @needs:client=public @needs:client=han @changes:data
  @id:energa-port-optical @req:ENERGA-ports-optical @needs:local-link @catches:energa-every-client-on-every-port
  Scenario: The optical port serves all but the HAN client
    Then the optical port admits management, reading, public, firmware, and no other client

  @needs:client=reading @needs:client=firmware @needs:client=public @needs:client=han @changes:data @changes:network
  @id:energa-port-modem @req:ENERGA-ports-modem @req:ENERGA-usb-modem @needs:modem-link @catches:energa-every-client-on-every-port
  Scenario: A modem on the USB port serves neither the public nor the HAN client
    Given the USB port is in mode 2
    Then the modem port admits management, reading, firmware, and no other client

  @needs:client=reading @needs:client=firmware @needs:client=public @needs:client=han @changes:data @changes:network
  @id:energa-port-han @req:ENERGA-ports-han @req:ENERGA-usb-han @needs:usb-link @catches:energa-every-client-on-every-port
  Scenario: The USB port in HAN mode serves the HAN client alone
    Given the USB port is in mode 3
    Then the USB port admits han, and no other client

  @id:energa-usb-inactive @req:ENERGA-usb-inactive @needs:client=han @needs:usb-link @changes:network @catches:energa-usb-mode-ignored
  Scenario: An inactive USB port is dead, until it is put in HAN mode again
    Given the USB port is in mode 3
    And the USB port serves the han client
    When the client puts the USB port in mode 0
    Then the USB port does not answer the home gateway
    When the client puts the USB port in mode 3
    Then the USB port serves the han client

  @id:energa-usb-status @req:ENERGA-usb-status @needs:stimulus=usb-device @changes:network @catches:energa-usb-status-stale
  Scenario Outline: The USB status follows a device that is <device>
    Given the USB port is in mode 3
    When the lab holds usb-device at <device>
    Then the USB status shows device status <status>
    When the lab holds usb-device at supported
    Then the USB status shows device status 1

    Examples:
      | device  | status |
      | removed | 0      |
      | unknown | 2      |
