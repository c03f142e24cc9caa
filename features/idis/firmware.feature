@needs:client=management
Feature: Firmware update
  The client loads the vendor's image through the image transfer object. The meter verifies it, and runs it
  on command or at a scheduled time.

  @id:idis-firmware-identity @req:IDIS-6.9-e @catches:firmware-signature-empty
  Scenario: The meter shows which firmware it runs
    Then the active firmware has an identifier and a signature

  @needs:firmware-image @changes:firmware
  Rule: An image arrives block by block

    Background:
      Given image transfer is enabled

    @id:idis-firmware-verified @req:IDIS-6.9-a @req:IDIS-10-e17
    @catches:image-short-last-block-lost @catches:image-events-not-logged @catches:image-active-once-verified
    Scenario: A whole image is verified, and waits for its activation
      Given the bench watches the standard log
      When the client transfers the image
      And the client asks for verification
      Then the image transfer status is "verification successful"
      And the image to activate is listed
      And the standard log gains event 17
      And the active firmware is unchanged

    @id:idis-firmware-block-status @req:IDIS-6.9-b @catches:image-gaps-not-shown
    Scenario: The meter tells which blocks it lacks
      When the client initiates the transfer and sends blocks 0, 1, 3
      Then the image transfer status is "initiated"
      And the meter has blocks 0, 1, 3 and no others
      And the first block not transferred is 2

    @id:idis-firmware-resume @req:IDIS-6.9-c @catches:image-lost-with-association
    Scenario: A transfer goes on after the link was lost
      When the client initiates the transfer and sends blocks 0, 1
      And the link is lost in the middle of the transfer
      Then the meter has blocks 0, 1 and no others
      When the client sends the blocks that the meter lacks
      And the client asks for verification
      Then the image transfer status is "verification successful"

    @id:idis-firmware-restart @req:IDIS-6.9-b @catches:image-old-blocks-kept
    Scenario: A new transfer starts with no blocks
      When the client initiates the transfer and sends blocks 0, 1
      And the client initiates the transfer of another image
      Then the first block not transferred is 0

    @id:idis-firmware-disabled @req:IDIS-6.9-g @catches:image-enabled-ignored
    Scenario: No transfer starts while it is disabled
      Given image transfer is disabled
      Then the meter refuses to initiate a transfer

  @needs:firmware-image @changes:firmware
  Rule: An image that fails verification is never run

    Background:
      Given image transfer is enabled
      And the bench watches the standard log

    @id:idis-firmware-damaged @req:IDIS-6.9-d @req:IDIS-10-e51
    @catches:image-content-not-checked @catches:image-activated-after-failure @catches:image-events-not-logged
    Scenario: An image with one wrong bit
      When the client transfers the image with one bit flipped
      And the client asks for verification
      Then the image transfer status is "verification failed"
      And the standard log gains event 51
      When the client asks for activation
      Then the image was not activated
      And the active firmware is unchanged

    # A meter may also decline to verify while blocks are missing.
    @id:idis-firmware-incomplete @req:IDIS-6.9-d @catches:image-never-checked
    Scenario: An image that lacks blocks
      When the client initiates the transfer and sends blocks 0, 1, 3
      And the client asks for verification
      Then the image transfer status is "verification failed" or "initiated"
      And the standard log gains no event 17

  @needs:firmware-image @changes:firmware
  Rule: A verified image becomes the active firmware

    Background:
      Given image transfer is enabled
      And the meter holds the verified image
      And the bench watches the standard log

    @id:idis-firmware-activate @req:IDIS-6.9-e @req:IDIS-10-e18
    @catches:image-activated-in-name-only @catches:firmware-signature-stale @catches:image-events-not-logged
    Scenario: Activation on command
      When the client asks for activation
      Then the meter runs the image
      And the standard log gains event 18

    @id:idis-firmware-scheduled @req:IDIS-6.9-f @changes:settings
    @catches:image-schedule-ignored @catches:image-activated-when-scheduled
    Scenario: Activation by the scheduler
      When the client schedules the activation for 3 minutes ahead
      And it is 30 s before the scheduled activation
      Then the image transfer status is "verification successful"
      When it is 30 s after the scheduled activation
      Then the meter runs the image
