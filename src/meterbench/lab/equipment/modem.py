"""The bench's mobile modem, by which it sends short messages to a meter and calls it."""

from typing import Annotated

from pydantic import Field

from meterbench.lab.equipment.registry import Equipment, equipment

_Number = Annotated[str, Field(pattern=r"^\+?[0-9]{3,20}$")]


@equipment("modem")
class ModemSettings(Equipment):
    """`number` is the modem's own, written as the meter sees it when the modem calls."""

    serial_port: str = Field(min_length=1)
    baud: int = Field(default=115200, gt=0, le=4_000_000)
    number: _Number
    meter_number: _Number


# These numbers are set aside for fiction.
EMULATED_MODEM = ModemSettings(serial_port="emulated", number="+447700900001", meter_number="+447700900002")
