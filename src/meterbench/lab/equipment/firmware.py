"""The firmware images that the bench may load into a device."""

from pathlib import Path
from typing import ClassVar

from pydantic import Field, field_validator

from meterbench.lab.equipment.registry import Equipment, equipment
from meterbench.lab.toml_files import LabPath, Table
from meterbench.protocols.dlms.image_transfer import Image


class ImageFile(Table):
    """`version` is what the device shows once it runs the image. `identifier` is by default the file's name."""

    image: LabPath
    version: str = Field(min_length=1)
    identifier: str | None = None

    @field_validator("image")
    @classmethod
    def _readable(cls, path: Path) -> Path:
        if not path.is_file() or not path.stat().st_size:
            raise ValueError(f"{path} is not a file, or is empty")
        return path

    def read(self) -> Image:
        return Image(self.identifier or self.image.stem, self.image.read_bytes(), self.version)


@equipment("firmware-image")
class MeterFirmware(Equipment, ImageFile):
    """`original` is the image that the device runs now. The bench loads it again after each update."""

    original: ImageFile | None = None


@equipment("prime-image")
class PrimeFirmware(Equipment, ImageFile):
    """The firmware of a meter's PRIME module."""

    original: ImageFile | None = None


@equipment("concentrator-image")
class ConcentratorFirmware(MeterFirmware):
    serves_concentrator: ClassVar[bool] = True
