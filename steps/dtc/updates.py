"""What the cases on firmware share: versions, images on offer, and the way back. It defines no step."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from meterbench.clients.changes import Changes
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import Refused
from meterbench.clients.image_transfer import ImageTransfer
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.lab.firmware_images import FirmwareImages, images_for
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.protocols.dlms.image_transfer import Image
from meterbench.results.checks import Inconclusive
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_firmware import FIRMWARE_CLIENTS, VERSION_FIELDS
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError

_POLL_SECONDS = 30


def versions_of(meter: Meter) -> dict[str, str]:
    """By the fields of S19. A meter may lack a part."""
    versions = {}
    for name, attribute in VERSION_FIELDS.items():
        try:
            versions[name] = meter.get(attribute).octets.decode("ascii", "replace").strip()
        except Refused:
            versions[name] = ""
    meter.close()
    return versions


def offer(concentrator: Concentrator, image: Image) -> str:
    """The file is named as the image's identifier (9.5)."""
    path = f"/firmware/{image.identifier}"
    concentrator.head_end.offer_file(path, image.content)
    return path


@dataclass
class MeterUpdate:
    """`before` holds the versions that the meter had when the case began."""

    meter: Meter
    images: FirmwareImages
    before: dict[str, str]

    @property
    def transfer(self) -> ImageTransfer:
        client = next((name for name in FIRMWARE_CLIENTS if name in self.meter.clients), None)
        return ImageTransfer(self.meter, METER_OBJECTS["image-transfer"], client)

    def runs_update(self) -> bool:
        return self.images.update.version in versions_of(self.meter).values()

    @property
    def versions_before(self) -> str:
        """As a VfList."""
        return ",".join(sorted(set(filter(None, self.before.values()))))

    def await_update(self, concentrator: Concentrator) -> None:
        deadline = concentrator.clock.now() + concentrator.patience
        while concentrator.clock.now() < deadline:
            concentrator.clock.sleep(_POLL_SECONDS)
            # The meter restarts when it activates the image.
            with suppress(LinkError):
                if self.runs_update():
                    return

    def prepare(self, device: Device, timeouts: Timeouts) -> None:
        meter, remedy = self.meter, FirmwareBelow(versions=self.before, enabled=self.transfer.enabled())
        meter.changes.require(Change.FIRMWARE, "a firmware update")
        if self.runs_update():
            raise Inconclusive(f"{meter.id} already runs {self.images.update.version}")
        meter.changes.cannot_undo(f"an image that {meter.id} held for later activation may have been overwritten")
        declare_lasting(meter.changes, meter.id, self.images, self.before.values())
        meter.will_put_back(f"the firmware of {meter.id}", remedy, device, timeouts)


class FirmwareBelow(Remedy):
    """That of a concentrator's meter, from the lab's `original`. `enabled` is its image_transfer_enabled."""

    kind: str = "firmware-below"
    versions: dict[str, str]
    enabled: bool

    def put_back(self, site: Site) -> None:
        meter, images = site.meter, images_for(site.get(Device))
        transfer, patience = MeterUpdate(meter, images, self.versions).transfer, site.get(Timeouts).event
        meter.close()
        # An activation that the case began may still be under way.
        transfer.settled_status(site.clock, patience)
        if images.original and not_back(versions_of(meter), self.versions, images.original):
            transfer.install(images.original, site.clock, patience)
            require_back(versions_of(meter), self.versions, images.original)
        if transfer.enabled() != self.enabled:
            transfer.switch(self.enabled)
            if transfer.enabled() != self.enabled:
                raise Refused("the meter took the old image_transfer_enabled and reads another", meter.last_exchange)


def not_back(shown: dict[str, str], old: dict[str, str], original: Image) -> list[str]:
    """The parts that have neither their old version nor that of the lab's original image."""
    changed = {name: text for name, text in shown.items() if text != old.get(name, text)}
    return [f"{name} is {text} and was {old[name]}" for name, text in changed.items() if original.version not in text]


def require_back(shown: dict[str, str], old: dict[str, str], original: Image) -> None:
    if wrong := not_back(shown, old, original):
        raise Refused(f"after the lab's original image, {', '.join(wrong)}")


def declare_lasting(changes: Changes, device: str, images: FirmwareImages, old: Iterable[str]) -> None:
    if images.original is None:
        changes.cannot_undo(f"{device} may now run {images.update.version}: the lab names no original image")
    elif not any(images.original.version in each for each in old):
        changes.cannot_undo(f"{device} may now run {images.original.version}, the lab's original, which it did not")
