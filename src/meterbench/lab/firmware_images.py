"""The images of a case: the lab's for a real device, and samples for an emulator."""

from dataclasses import dataclass

from meterbench.lab.equipment.firmware import ConcentratorFirmware, MeterFirmware, PrimeFirmware
from meterbench.lab.lab_file import Device
from meterbench.protocols import sample_image
from meterbench.protocols.dlms.image_transfer import Image

_SAMPLE_VERSIONS = {"DLMS": ("V0207", "V0100"), "PRIME": ("V2107", "V2020")}


@dataclass(frozen=True)
class FirmwareImages:
    update: Image
    original: Image | None


def images_for(device: Device) -> FirmwareImages:
    return _images(device, ConcentratorFirmware if device.declaration.is_concentrator else MeterFirmware, "DLMS")


def prime_images_for(device: Device) -> FirmwareImages:
    return _images(device, PrimeFirmware, "PRIME")


def _images(device: Device, equipment: type[MeterFirmware | PrimeFirmware], kind: str) -> FirmwareImages:
    if named := device.equipped_with(equipment):
        return FirmwareImages(named.read(), named.original.read() if named.original else None)
    if not device.emulated:
        raise LookupError("the scenario uses a firmware image that its @needs: tags do not ask for")
    update, original = (
        Image(f"MBH_01_{kind}_{each}", sample_image.build(each), each) for each in _SAMPLE_VERSIONS[kind]
    )
    return FirmwareImages(update, original)
