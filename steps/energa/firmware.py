"""The firmware update, which is the firmware client's alone."""

from dataclasses import dataclass
from datetime import timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.image_transfer import ImageTransfer
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.probing import probe
from meterbench.clock import Clock
from meterbench.lab.firmware_images import FirmwareImages, images_for
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.protocols.dlms.image_transfer import TransferStatus
from meterbench.protocols.dlms.recurrence import Recurrence, execution_times
from meterbench.protocols.dlms.services import AccessResult, ActionRequest
from meterbench.results.checks import expect
from meterbench.specs.vocabulary import Change
from steps.energa.values import OBJECTS, attribute_of
from steps.firmware_remedy import may_replace_firmware
from steps.refusals import expect_refusal

_VERSION = OBJECTS["firmware-version"].value


@dataclass
class Update:
    """`before` is the version that ran when the case began."""

    transfer: ImageTransfer
    images: FirmwareImages
    before: bytes
    clock: Clock
    patience: float

    def settled_status(self, also_busy: TransferStatus | None = None) -> TransferStatus:
        return self.transfer.settled_status(self.clock, self.patience, also_busy)


def _version(meter: Meter) -> bytes:
    return meter.get(_VERSION).octets


@given("the firmware client has loaded and verified the image", target_fixture="update")
def load_image(meter: Meter, device: Device, clock: Clock, timeouts: Timeouts) -> Update:
    transfer, images = ImageTransfer(meter, OBJECTS["image-transfer"], "firmware"), images_for(device)
    update = Update(transfer, images, _version(meter), clock, timeouts.event)
    transfer.enable()
    meter.changes.cannot_undo(f"an image that {meter.id} held for later activation was overwritten")
    may_replace_firmware(transfer, device, [_VERSION], timeouts.event)
    transfer.load(images.update)
    transfer.verify()
    expect(update.settled_status(), "the image transfer status").to_be(
        TransferStatus.VERIFICATION_SUCCESSFUL, meter.last_exchange
    )
    return update


@when("the firmware client activates the image")
def activate(update: Update) -> None:
    update.transfer.activate()
    update.settled_status(TransferStatus.VERIFICATION_SUCCESSFUL)


@when(parsers.parse("the firmware client schedules the activation for {seconds:d} s ahead"))
def schedule(meter: Meter, meter_time: MeterTime, seconds: int) -> None:
    attribute, due = attribute_of("image-scheduler.execution_time"), meter_time.now() + timedelta(seconds=seconds)
    meter.changes.require(Change.FIRMWARE, "scheduling an activation")
    client = meter.client_named("firmware")
    meter.will_write(attribute, client.get(attribute), "firmware")
    if (result := client.write(attribute, execution_times(Recurrence.once(due)))) is not AccessResult.SUCCESS:
        raise Refused(f"the meter refused to write {attribute}: {result}", client.last_exchange, result)


@then("the firmware version is still the old one")
def version_is_old(meter: Meter, update: Update) -> None:
    expect(_version(meter), "the firmware version").to_be(update.before, meter.last_exchange)


@then("the firmware version is that of the image, and the former version the old one")
def version_is_new(meter: Meter, update: Update) -> None:
    update.settled_status(TransferStatus.VERIFICATION_SUCCESSFUL)
    version, wanted = _version(meter), update.images.update.version
    expect(version.decode(errors="replace"), "the firmware version").to_meet(
        wanted.encode() in version, wanted, meter.last_exchange
    )
    # It has 5 bytes, and the version up to 16, so a meter may abridge it in any way.
    former = meter.get(OBJECTS["previous-firmware"].value).octets
    part = bool(former.strip(b" \0")) and former.strip(b" \0") in update.before
    expect(former, "the former version", inferred=len(update.before) > 5).to_meet(
        part, f"{update.before!r} or a part of it", meter.last_exchange
    )


@then("the management client cannot initiate a transfer")
def management_is_refused(meter: Meter, update: Update) -> None:
    client = meter.associate("management")
    method = OBJECTS["image-transfer"].method("image_transfer_initiate")
    request = ActionRequest(client.next_invoke(), method, update.images.update.initiation())
    expect_refusal(probe(client.association, request, "ACTION image_transfer_initiate"))
    meter.close()
