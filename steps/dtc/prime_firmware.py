"""B05 with ActProt PRIME: the image goes below DLMS, so the bench sees only what it leads to."""

from dataclasses import dataclass

import pytest
from pytest_bdd import then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.transaction import Transaction
from meterbench.lab.firmware_images import prime_images_for
from meterbench.lab.lab_file import Device
from meterbench.protocols.dlms.image_transfer import Image
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc_firmware import PRIME_VERSION
from meterbench.specs.vocabulary import Change
from steps.dtc.updates import MeterUpdate, declare_lasting, not_back, offer, require_back, versions_of
from steps.flow import taken


@dataclass(frozen=True)
class PrimeUpdate:
    """`status` is that of the meter's image transfer object before the order."""

    update: MeterUpdate
    status: object


class PrimeFirmware(Remedy):
    """Only the concentrator can send the lab's `original`."""

    kind: str = "prime-firmware"
    version: str

    def put_back(self, site: Site) -> None:
        meter, old = site.meter, {PRIME_VERSION: self.version}
        original = prime_images_for(site.get(Device)).original
        if original and not_back(versions_of(meter), old, original):
            succeeded(_send(site.concentrator, meter, original))
            require_back(versions_of(meter), old, original)


@pytest.fixture
def prime_update(meter: Meter, device: Device) -> PrimeUpdate:
    update = MeterUpdate(meter, prime_images_for(device.meters[0]), versions_of(meter))
    status = update.transfer.status()
    meter.close()
    return PrimeUpdate(update, status)


def _send(concentrator: Concentrator, meter: Meter, image: Image) -> Transaction:
    start, path = concentrator.timestamp(concentrator.now()), offer(concentrator, image)
    record = Record("B05", {"ActDate": start, "Firmware": path, "ActProt": "PRIME", "Mult": "UN"})
    return taken(concentrator.order_meters("B05", {meter.id: record}))


@when("B05 sends the image of the PRIME module with ActProt PRIME", target_fixture="order")
def update_module(concentrator: Concentrator, meter: Meter, prime_update: PrimeUpdate, device: Device) -> Transaction:
    images, before = prime_update.update.images, prime_update.update.before
    meter.changes.require(Change.FIRMWARE, "a firmware update")
    if before[PRIME_VERSION] == images.update.version:
        raise Inconclusive(f"{meter.id} already runs {images.update.version}")
    remedy = PrimeFirmware(version=before[PRIME_VERSION])
    meter.will_put_back(f"the PRIME firmware of {meter.id}", remedy, concentrator, device.meters[0])
    declare_lasting(meter.changes, meter.id, images, [before[PRIME_VERSION]])
    return _send(concentrator, meter, images.update)


@then("the meter's PRIME module runs the new firmware")
def module_runs_update(meter: Meter, prime_update: PrimeUpdate) -> None:
    version = versions_of(meter)[PRIME_VERSION]
    expect(version, "the PRIME firmware version").to_be(prime_update.update.images.update.version, meter.last_exchange)


@then("the meter's image transfer object should show no transfer")
def no_dlms_transfer(meter: Meter, prime_update: PrimeUpdate) -> None:
    """A meter is free to show either kind of update there."""
    status = prime_update.update.transfer.status()
    expect(status, "image_transfer_status", inferred=True).to_be(prime_update.status, meter.last_exchange)
