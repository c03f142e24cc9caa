"""Where the bench hears a meter's consumer information push."""

from typing import Annotated

from pydantic import Field

from meterbench.lab.equipment.registry import Equipment, equipment
from meterbench.lab.toml_files import one_of
from meterbench.transports.reactor import LOOPBACK


@equipment("consumer-port")
class ConsumerPort(Equipment):
    """A serial port for HDLC, or the bench's address on the consumer's network for UDP."""

    serial_port: str | None = None
    baud: int = Field(default=9600, gt=0, le=4_000_000)
    parity: Annotated[str, one_of("parity", ("none", "even", "odd"))] = "none"
    address: str = LOOPBACK
    port: int = Field(default=0, ge=0, le=0xFFFF)
