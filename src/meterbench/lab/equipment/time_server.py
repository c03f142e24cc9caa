"""Where the bench serves NTP to a concentrator."""

from pydantic import Field

from meterbench.lab.equipment.registry import Equipment, equipment
from meterbench.transports.reactor import LOOPBACK


@equipment("time-server")
class TimeServer(Equipment):
    """`address` is the bench's own. IPNTP has no place for a port, so a real concentrator needs 123."""

    serves_concentrator = True

    address: str = Field(default=LOOPBACK, min_length=1)
    port: int = Field(default=0, ge=0, le=0xFFFF)
