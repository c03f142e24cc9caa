Feature: Firmware updates on order
  The concentrator fetches the image from the bench's FTP server. B05 takes it into meters, and B08 is for itself.

  @needs:firmware-image @needs:client=firmware,secure-broadcast @changes:firmware @changes:settings
  Rule: B05 updates meters

    Background:
      Given the concentrator has these parameters
        | RetryDisconMeterFirm  | 3  |
        | TimeRetryIntervalFirm | 30 |

    @id:dtc-b05 @req:DTC-9.5-a @req:DTC-9.5-b @req:DTC-16.5.3-a @req:DTC-17 @needs:meters=2
    @catches:b05-never-activates @catches:s19-with-old-versions
    Scenario Outline: Two meters, with Mult <mode>
      When B05 sends the image with Mult <mode>
      Then the order's status for each meter is success
      And each meter runs the new firmware
      And the order's S19 gives each meter's versions and FwType DLMS
      And each meter's S19 comes before its status, and the final status last

      Examples:
        | mode |
        | UN   |

      @needs:prime-meter
      Examples:
        | mode |
        | MU   |
        | BO   |

    @id:dtc-g14 @req:DTC-11.17 @req:DTC-8.9-b @req:DTC-17 @needs:meters=1 @catches:g14-previous-version-overwritten
    Scenario: The update is logged
      Given the bench watches the concentrator's own log
      When B05 sends the image with Mult UN
      Then G14 logs the meter's update
      And the concentrator logs the event 5/12 for the meter

    @id:dtc-s19-from-meter @req:DTC-9.5-g @req:DTC-17 @needs:meters=1 @catches:s19-from-memory
    Scenario: A request for S19 sees an update that the concentrator did not make
      Given the concentrator has reported the meter's firmware versions
      And the bench has loaded the image into the meter itself
      When the head end requests S19 for the meter
      Then the request's S19 gives each meter's versions

    @id:dtc-b05-damaged @req:DTC-9.5-c @req:DTC-8.9-b @needs:meters=1 @catches:b05-results-not-read
    Scenario: A damaged image is reported as a failure
      Given the bench watches the concentrator's own log
      When B05 sends a damaged image with Mult UN
      Then the order does not report success
      And meter 1 runs its old firmware
      And the concentrator logs the event 1/34 for the meter

    @id:dtc-b05-no-server @req:DTC-16.5.3-b @req:DTC-8.9-b @needs:meters=1 @catches:image-fetched-once
    Scenario: The FTP server cannot be reached
      Given the concentrator has these parameters
        | RetryFtp    | 3 |
        | TimeBetwFtp | 5 |
      And the bench watches the concentrator's own log
      When B05 sends the image with Mult UN, while the FTP server is down
      Then the order ends with status 6
      And the FTP server was tried 3 or 4 times
      And the concentrator logs the event 1/32

    @id:dtc-b05-outdated @req:DTC-9.5-i @needs:meters=1 @catches:b05-date-not-checked
    Scenario: An ActDate that is too far ahead
      Given the concentrator has MaxOrderOutdate 60
      When B05 sends the image with Mult UN, with ActDate 3600 s ahead
      Then the order should end with status 3
      And meter 1 runs its old firmware

  @needs:prime-image @needs:prime-meter @needs:client=firmware,secure-broadcast @changes:firmware
  Rule: ActProt chooses the protocol of the update

    @id:dtc-b05-prime @req:DTC-9.5-h @needs:meters=1 @catches:actprot-ignored @catches:s19-always-dlms
    Scenario: The PRIME module is updated by PRIME
      When B05 sends the image of the PRIME module with ActProt PRIME
      Then the order's status for meter 1 is success
      And the meter's PRIME module runs the new firmware
      And the order's S19 gives each meter's versions and FwType PRIME
      And the meter's image transfer object should show no transfer

  @needs:firmware-image @needs:client=firmware,secure-broadcast @needs:tap @changes:firmware @changes:settings
  Rule: A unicast update is confirmed block by block

    Background:
      Given the concentrator has these parameters
        | RetryDisconMeterFirm  | 3  |
        | TimeRetryIntervalFirm | 30 |

    @id:dtc-b05-unicast @req:DTC-9.5-d @needs:meters=2 @catches:b05-always-broadcast
    Scenario: One meter at a time
      When B05 sends the image with Mult UN
      Then each meter has got its blocks confirmed, and not while another got its own

    @id:dtc-b05-resumed @req:DTC-9.5-f @needs:meters=1 @catches:b05-starts-again
    Scenario: A broken link does not start the transfer again
      Given the link to the meter breaks once, at block 3
      When B05 sends the image with Mult UN
      Then the order's status for meter 1 is success
      And meter 1 is sent block 0 1 time
      And meter 1 runs the new firmware

    @id:dtc-b05-not-activated @req:DTC-9.5-c @needs:meters=1 @catches:b05-results-not-read
    Scenario: An image that the meter does not verify is not activated
      When B05 sends a damaged image with Mult UN
      Then meter 1 is not asked to activate the image

  @needs:firmware-image @needs:client=firmware,secure-broadcast @needs:tap @needs:prime-meter
  @changes:firmware @changes:settings
  Rule: A broadcast update follows the steps of 9.5.1

    Background:
      Given the concentrator has these parameters
        | RetryDisconMeterFirm  | 2  |
        | TimeRetryIntervalFirm | 30 |

    @id:dtc-b05-broadcast @req:DTC-9.5.1-a @req:DTC-9.5.1-b @req:DTC-9.5.1-d @req:DTC-9.5.1-h @needs:meters=2
    @catches:broadcast-blocks-confirmed @catches:b05-as-management-client @catches:image-named-by-path
    @catches:b05-results-not-read
    Scenario: Meters without security
      When B05 sends the image with Mult MU
      Then each meter's update has the steps enable, initiate, blocks, missing blocks, verify, status, activate, status
      And only the blocks are unconfirmed, and all steps are those of client 3
      And the image is announced with the manufacturer, model, type and version

    @id:dtc-b05-broadcast-secure @req:DTC-9.5.1-c @needs:meters=1 @needs:secure-meters=1
    @catches:b05-as-management-client @catches:broadcast-under-unicast-key
    Scenario: A secure meter
      Given the tap has the keys of the secure clients
      When B05 sends the image with Mult MU
      Then only the blocks are unconfirmed, and all steps are those of client 5
      And each block is ciphered with the broadcast key
      And meter 1 runs the new firmware

    @id:dtc-b05-block-missed @req:DTC-9.5.1-e @req:DTC-9.5.1-g @needs:meters=2 @needs:stimulus=defect
    @catches:broadcast-sent-once @catches:complete-meters-asked-again
    Scenario: A block that one meter missed is sent again
      Given the meter has the defect image-block-2-missed-once
      When B05 sends the image with Mult MU
      Then each meter runs the new firmware
      And meter 1 is sent block 2 2 times
      And meter 1 is sent block 1 1 time
      And meter 2 is asked for missing blocks in one round only

    @id:dtc-b05-broadcast-given-up @req:DTC-9.5.1-f @needs:meters=2 @needs:stimulus=defect
    @catches:broadcast-sent-once @catches:broadcast-retries-ignored
    Scenario: A meter that hears no broadcast fails with Mult MU
      Given the meter has the defect deaf-to-broadcasts
      When B05 sends the image with Mult MU
      Then meter 1 is sent block 0 2 to 3 times
      And meter 1 runs its old firmware
      And meter 2 runs the new firmware
      And the order ends with status 4

    @id:dtc-b05-both @req:DTC-9.5-e @needs:meters=2 @needs:stimulus=defect @catches:b05-no-unicast-after-broadcast
    Scenario: It is updated by unicast with Mult BO
      Given the meter has the defect deaf-to-broadcasts
      When B05 sends the image with Mult BO
      Then the order's status for each meter is success
      And each meter runs the new firmware

  Rule: B08 updates the concentrator

    @id:dtc-s22 @req:DTC-11.4-c @req:DTC-17 @catches:s22-versions-swapped
    Scenario: S22 on request
      When the head end requests S22
      Then the request's S22 gives the versions that S12 gives

    @id:dtc-b08 @req:DTC-11.4-a @req:DTC-16.5.5-a @req:DTC-17 @req:DTC-20 @needs:concentrator-image @changes:firmware
    @catches:b08-restarts-old-firmware @catches:b08-forgotten-in-restart
    Scenario: The concentrator runs the image, and confirms it
      Given the bench watches the concentrator's own log
      When B08 sends the image
      Then the order ends with status 0
      And the order's S22 and S12 give the image's version
      And the order is answered in this order: S22, final status
      And the order is answered in this order: S12, final status
      And the concentrator logs its old and its new version

    @id:dtc-b08-damaged @req:DTC-11.4-b @req:DTC-8.9-b @needs:concentrator-image @changes:firmware
    @catches:b08-image-not-checked
    Scenario: A damaged image is not run
      Given the bench watches the concentrator's own log
      When B08 sends a damaged image
      Then the concentrator runs its old firmware
      And the order does not report success
      And the concentrator logs the event 1/35

    @id:dtc-b08-no-server @req:DTC-16.5.5-b @req:DTC-8.9-b @needs:concentrator-image @changes:firmware @changes:settings
    @catches:own-image-fetched-once
    Scenario: The FTP server cannot be reached for the concentrator's image
      Given the concentrator has these parameters
        | RetryFtp    | 3 |
        | TimeBetwFtp | 5 |
      And the bench watches the concentrator's own log
      When B08 sends the image, while the FTP server is down
      Then the order ends with status 6
      And the FTP server was tried 3 or 4 times
      And the concentrator logs the event 1/33
