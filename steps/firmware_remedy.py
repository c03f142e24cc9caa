"""Gives a meter back the firmware that it ran. It is here, and not with the clients, since the lab has the image."""

from collections.abc import Iterable

from meterbench.clients.errors import Refused
from meterbench.clients.image_transfer import ImageTransfer
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import ObjectRemedy, OldValue, loaded
from meterbench.clients.safety.site import Site
from meterbench.lab.firmware_images import images_for
from meterbench.lab.lab_file import Device
from meterbench.protocols.dlms.data import Data
from meterbench.specs.obis import Attribute

_IMAGE_TRANSFER = 18


class OldFirmware(ObjectRemedy):
    """`marks` tell it from another: its version, and then its signature if the meter shows one."""

    kind: str = "firmware"
    client: str
    marks: list[OldValue]
    patience: float

    def put_back(self, site: Site) -> None:
        meter = site.meter
        transfer = ImageTransfer(meter, self.spec(_IMAGE_TRANSFER), self.client)
        transfer.settled_status(site.clock, self.patience)
        if all(meter.read(each.attribute).result == loaded(each.value) for each in self.marks):
            return
        if (original := images_for(site.get(Device)).original) is None:
            raise Refused("the lab no longer names the original image")
        transfer.install(original, site.clock, self.patience)
        old, shown = loaded(self.marks[0].value), meter.get(self.marks[0].attribute)
        if shown != old:
            raise Refused(f"with the lab's original image the meter shows {shown.plain()}, and not {old.plain()}")


def may_replace_firmware(
    transfer: ImageTransfer, device: Device, marks: Iterable[Attribute], patience: float, meter: Meter | None = None
) -> None:
    """Call before anything that could activate an image. `meter` is the way back, if not the transfer's own."""
    meter, images = meter or transfer.meter, images_for(device)
    what = f"the firmware of {meter.id}"
    if images.original is None:
        meter.changes.alters_for_good(
            f"{meter.id} may now run {images.update.version}: the lab names no original image"
        )
    elif not meter.changes.will_undo(what):
        version, *others = marks
        shown = {version: meter.get(version)} | {each: meter.read(each).result for each in others}
        old = [OldValue.of(each, value) for each, value in shown.items() if isinstance(value, Data)]
        remedy = OldFirmware(obis=str(transfer.spec.obis), client=transfer.client, marks=old, patience=patience)
        meter.will_put_back(what, remedy, device)
