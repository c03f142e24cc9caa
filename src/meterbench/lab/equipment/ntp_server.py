"""Where the bench serves NTP to a meter."""

from pydantic import Field

from meterbench.lab.equipment.registry import Equipment, equipment
from meterbench.transports.reactor import LOOPBACK


@equipment("ntp-server")
class NtpPlace(Equipment):
    """`address` is the bench's own, as the meter reaches it. A port of 0 is any free one."""

    address: str = Field(default=LOOPBACK, min_length=1)
    port: int = Field(default=0, ge=0, le=0xFFFF)
    second_port: int = Field(default=0, ge=0, le=0xFFFF)


@equipment("ntp-name")
class NtpName(Equipment):
    """A name that the meter's DNS resolves to that address."""

    name: str = Field(min_length=1, pattern=r"^[A-Za-z0-9.-]+$")
