@needs:client=management @needs:client=firmware @needs:firmware-image @changes:firmware @changes:settings
Feature: Firmware update by the firmware client

  Background:
    Given the masks of the firmware log record all and report nothing
    And the firmware client has loaded and verified the image

  @id:energa-firmware-activate @req:ENERGA-firmware-update @req:ENERGA-events-firmware
  @catches:image-activated-in-name-only @catches:image-events-not-logged
  Scenario: Activation by the method
    When the firmware client activates the image
    Then the firmware version is that of the image, and the former version the old one
    And the firmware log gains event 1

  @id:energa-firmware-script @req:ENERGA-firmware-script @catches:image-activated-in-name-only
  Scenario Outline: Activation by the script, as the <client> client
    When the <client> client executes the script of "image-scripts"
    Then the firmware version is that of the image, and the former version the old one

    Examples:
      | client     |
      | firmware   |
      | management |

  @id:energa-firmware-scheduled @req:ENERGA-firmware-schedule @catches:image-schedule-ignored @catches:image-activated-when-scheduled
  Scenario: Activation by the schedule
    When the firmware client schedules the activation for 120 s ahead
    Then the schedule "image-scheduler" has type 1, and runs a script of 0.0.10.0.107.255
    When 90 s pass
    Then the firmware version is still the old one
    When 60 s pass
    Then the firmware version is that of the image, and the former version the old one

  @id:energa-firmware-not-by-management @req:ENERGA-firmware-client @catches:clients-share-all-rights
  Scenario: The management client loads no image
    Then the management client cannot initiate a transfer
