"""Loading, verifying and activating a meter's firmware."""

from dataclasses import dataclass
from datetime import timedelta

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.image_transfer import ImageTransfer
from meterbench.clients.meter import Meter
from meterbench.clients.pre_established import PreEstablishedClient, action_request
from meterbench.clock import Clock
from meterbench.lab.firmware_images import FirmwareImages, images_for
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.protocols.dlms.image_transfer import Image, TransferStatus, block_parameter
from meterbench.protocols.dlms.recurrence import Recurrence, execution_times
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import Change
from steps.firmware_remedy import may_replace_firmware

_OBJECTS = object_model("idis")
_MARKS = _OBJECTS["firmware-version"].value, _OBJECTS["firmware-signature"].value
_PRE_ESTABLISHED_PDU_SIZE = 1224


@dataclass(frozen=True)
class ActiveFirmware:
    """Section 6.9 names the signature, and table 6 does not, so a meter may lack it."""

    identifier: bytes
    signature: bytes | None

    @classmethod
    def of(cls, meter: Meter) -> "ActiveFirmware":
        try:
            signature = meter.get(_OBJECTS["firmware-signature"].value).octets
        except Refused:
            signature = None
        return cls(meter.get(_OBJECTS["firmware-version"].value).octets, signature)

    def __str__(self) -> str:
        signed = f" with the signature {self.signature.hex().upper()}" if self.signature else ""
        return self.identifier.decode(errors="replace") + signed


@dataclass
class Update:
    """One case's update. `before` is the firmware that ran when the case began."""

    transfer: ImageTransfer
    device: Device
    images: FirmwareImages
    before: ActiveFirmware
    clock: Clock
    patience: float

    @property
    def image(self) -> Image:
        return self.images.update

    def blocks(self) -> list[bytes]:
        return self.image.blocks(self.transfer.block_size())

    def settled_status(self) -> TransferStatus:
        return self.transfer.settled_status(self.clock, self.patience)

    def will_load(self) -> None:
        meter = self.transfer.meter
        meter.changes.cannot_undo(f"an image that {meter.id} held for later activation was overwritten")

    def may_activate(self) -> None:
        may_replace_firmware(self.transfer, self.device, _MARKS, self.patience)


@pytest.fixture
def firmware(meter: Meter, device: Device, clock: Clock, timeouts: Timeouts) -> Update:
    transfer = ImageTransfer(meter, _OBJECTS["image-transfer"], "management")
    return Update(transfer, device, images_for(device), ActiveFirmware.of(meter), clock, timeouts.event)


def _numbers(text: str) -> list[int]:
    return [int(each) for each in text.split(",")]


@given("image transfer is enabled")
def enable(firmware: Update) -> None:
    firmware.transfer.enable()


@given("image transfer is disabled")
def disable(firmware: Update) -> None:
    try:
        firmware.transfer.enable(False)
    except Refused as refusal:
        if refusal.result is AccessResult.READ_WRITE_DENIED:
            raise NotApplicable("the meter does not let the client disable image transfer") from refusal
        raise


@given("the meter holds the verified image")
def hold_verified_image(firmware: Update) -> None:
    transfer_image(firmware)
    ask_for_verification(firmware)
    status_is(firmware, '"verification successful"')


@when("the client transfers the image")
def transfer_image(firmware: Update) -> None:
    firmware.will_load()
    firmware.transfer.load(firmware.image)


@when("the client transfers the image with one bit flipped")
def transfer_damaged_image(firmware: Update) -> None:
    firmware.will_load()
    firmware.transfer.load(firmware.image.damaged())


@when(parsers.parse("the client initiates the transfer and sends blocks {numbers}"))
def send_some_blocks(firmware: Update, numbers: str) -> None:
    blocks = firmware.blocks()
    if len(blocks) <= max(_numbers(numbers)) + 1:
        raise Inconclusive(f"the image has only {len(blocks)} blocks")
    firmware.will_load()
    firmware.transfer.initiate(firmware.image)
    firmware.transfer.send(blocks, _numbers(numbers))


@when(parsers.parse("the pre-established client sends block {number:d} of the image"))
def send_unconfirmed_block(firmware: Update, meter: Meter, timeouts: Timeouts, number: int) -> None:
    client, method = PreEstablishedClient(meter), firmware.transfer.spec.method("image_block_transfer")
    meter.changes.require(Change.FIRMWARE, "image_block_transfer")
    request = client.protect(action_request(method, block_parameter(number, firmware.blocks()[number])))
    if len(request) > _PRE_ESTABLISHED_PDU_SIZE:
        raise Inconclusive(f"a block makes a request of {len(request)} bytes, more than that client may send")
    client.send([request], f"ACTION: block {number} of the image")
    firmware.clock.sleep(timeouts.quiet)


@when("the client initiates the transfer of another image")
def initiate_another(firmware: Update) -> None:
    # A meter may keep the blocks when name and size are the same, so the other image is a block shorter.
    other = Image(firmware.image.identifier, b"".join(firmware.blocks()[:-1]))
    try:
        firmware.transfer.initiate(firmware.images.original or other)
    except Refused as refusal:
        raise Inconclusive(str(refusal)) from refusal


@when("the link is lost in the middle of the transfer")
def lose_link(firmware: Update, meter: Meter, timeouts: Timeouts) -> None:
    meter.client_named(firmware.transfer.client).association.abort()
    firmware.clock.sleep(timeouts.quiet)


@when("the client sends the blocks that the meter lacks")
def send_missing(firmware: Update) -> None:
    blocks = firmware.blocks()
    firmware.transfer.send(blocks, firmware.transfer.missing(len(blocks)))


@when("the client asks for verification")
def ask_for_verification(firmware: Update) -> None:
    if firmware.images.original:
        firmware.may_activate()
    firmware.transfer.verify()


@when("the client asks for activation")
def ask_for_activation(firmware: Update) -> None:
    firmware.may_activate()
    firmware.transfer.activate()


@when(
    parsers.parse("the client schedules the activation for {minutes:d} minutes ahead"), target_fixture="activation_time"
)
def schedule_activation(firmware: Update, meter: Meter, minutes: int) -> float:
    now = meter.time().wall
    due = now.replace(second=0) + timedelta(minutes=minutes)
    moment = firmware.clock.now() + (due - now).total_seconds()
    firmware.may_activate()
    meter.change(_OBJECTS["image-scheduler"].attribute("execution_time"), execution_times(Recurrence.once(due)))
    return moment


@when(parsers.re(r"it is (?P<seconds>\d+) s (?P<side>before|after) the scheduled activation"))
def wait_for_activation_time(clock: Clock, activation_time: float, seconds: str, side: str) -> None:
    clock.sleep_until(activation_time + int(seconds) * (1 if side == "after" else -1))


@then("the active firmware has an identifier and a signature")
def has_identity(meter: Meter) -> None:
    active, evidence = ActiveFirmware.of(meter), meter.last_exchange
    expect(active.identifier, "the firmware identifier").to_meet(bool(active.identifier), "some bytes", evidence)
    signature = expect(active.signature, "the firmware signature", inferred=active.signature is None)
    signature.to_meet(bool(active.signature), "some bytes", evidence)


@then(parsers.re(r'the image transfer status is (?P<allowed>"[a-z ]+"(?: or "[a-z ]+")*)'))
def status_is(firmware: Update, allowed: str) -> None:
    statuses = [TransferStatus.named(each.strip('"')) for each in allowed.split(" or ")]
    status = firmware.settled_status()
    expect(status, "the image transfer status").to_be_one_of(statuses, firmware.transfer.meter.last_exchange)


@then("the image to activate is listed")
def image_is_listed(firmware: Update, meter: Meter) -> None:
    listed = [each.members(3)[0].integer for each in firmware.transfer.read("image_to_activate_info").items]
    # A file may hold several images, so their sizes need not be its size. The class lets a meter do without the list.
    sizes = expect(listed, "the sizes in image_to_activate_info", inferred=True)
    sizes.to_meet(bool(listed) and all(listed), "at least one image", meter.last_exchange)


@then(parsers.parse("the meter has blocks {numbers} and no others"))
def has_blocks(firmware: Update, meter: Meter, numbers: str) -> None:
    count = len(firmware.blocks())
    held = sorted(set(range(count)) - set(firmware.transfer.missing(count)))
    expect(held, "the blocks that the meter shows as transferred").to_be(_numbers(numbers), meter.last_exchange)


@then(parsers.parse("the first block not transferred is {number:d}"))
def first_missing_is(firmware: Update, meter: Meter, number: int) -> None:
    first = firmware.transfer.first_missing()
    expect(first, "the first block not transferred").to_be(number, meter.last_exchange)


@then("the meter refuses to initiate a transfer")
def refuses_to_initiate(firmware: Update, meter: Meter) -> None:
    firmware.will_load()
    result = firmware.transfer.invoke("image_transfer_initiate", firmware.image.initiation())
    refused = result is not AccessResult.SUCCESS
    expect(result, "the result of image_transfer_initiate").to_meet(refused, "a refusal", meter.last_exchange)


@then("the image was not activated")
def not_activated(firmware: Update) -> None:
    status_is(firmware, '"verification failed" or "activation failed" or "not initiated"')


@then("the active firmware is unchanged")
def firmware_unchanged(firmware: Update, meter: Meter) -> None:
    active = ActiveFirmware.of(meter)
    expect(active, "the active firmware").to_be(firmware.before, meter.last_exchange)


@then("the meter runs the image")
def runs_image(firmware: Update, meter: Meter) -> None:
    status = firmware.transfer.settled_status(firmware.clock, firmware.patience, TransferStatus.VERIFICATION_SUCCESSFUL)
    # The new firmware may start with no transfer under way.
    ended = (TransferStatus.ACTIVATION_SUCCESSFUL, TransferStatus.NOT_INITIATED)
    expect(status, "the image transfer status").to_be_one_of(ended, meter.last_exchange)
    version, shown = firmware.image.version.encode(), _parts_shown(meter, firmware)
    identifiers = [each.identifier.decode(errors="replace") for each in shown]
    running = next((each for each in shown if version in each.identifier), None)
    held = expect(identifiers, "the active firmware identifiers")
    held.to_meet(running is not None, firmware.image.version, meter.last_exchange)
    if running is shown[0] and running.signature and running.identifier != firmware.before.identifier:
        changed = running.signature != firmware.before.signature
        expect(running.signature, "the signature").to_meet(changed, "that of the new firmware", meter.last_exchange)


def _parts_shown(meter: Meter, firmware: Update) -> list[ActiveFirmware]:
    """B=0, and where that is not the image's version, each other part of the firmware that the meter has."""
    parts = [ActiveFirmware.of(meter)]
    if firmware.image.version.encode() not in parts[0].identifier:
        attribute = _OBJECTS["firmware-version"].value
        for part in range(1, 10):
            obis = Obis(bytes([attribute.obis[0], part, *attribute.obis[2:]]))
            try:
                parts.append(ActiveFirmware(meter.get(attribute._replace(obis=obis)).octets, None))
            except Refused:
                continue
    return parts
