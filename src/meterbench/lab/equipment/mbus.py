"""The serial port through which the bench plays a meter's submeters."""

from pydantic import Field

from meterbench.lab.equipment.registry import Equipment, equipment


@equipment("mbus-slave")
class MBusSlavePort(Equipment):
    """An M-Bus slave converter, wired to the meter's M-Bus terminals."""

    serial_port: str = Field(min_length=1)
