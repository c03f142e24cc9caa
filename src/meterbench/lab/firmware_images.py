"""The images of a case: the lab's for a real device, and samples for an emulator."""

from dataclasses import dataclass

from meterbench.lab.equipment.firmware import ConcentratorFirmware, MeterFirmware
from meterbench.lab.lab_file import Device
from meterbench.protocols import sample_image
from meterbench.protocols.dlms.image_transfer import Image

_SAMPLE_VERSIONS = ("V0207", "V0100")


@dataclass(frozen=True)
class FirmwareImages:
    update: Image
    original: Image | None


def images_for(device: Device) -> FirmwareImages:
    named = device.equipped_with(ConcentratorFirmware if device.declaration.is_concentrator else MeterFirmware)
    if named:
        return FirmwareImages(named.read(), named.original.read() if named.original else None)
    if not device.emulated:
        raise LookupError("the scenario uses a firmware image that its @needs: tags do not ask for")
    update, original = (Image(f"MBH_01_DLMS_{each}", sample_image.build(each), each) for each in _SAMPLE_VERSIONS)
    return FirmwareImages(update, original)
