"""Where a concentrator finds a meter's RS-485 port behind a converter."""

from pydantic import Field

from meterbench.lab.equipment.registry import Equipment, equipment


@equipment("hdlc-over-ip")
class HdlcOverIp(Equipment):
    address: str = Field(min_length=1)
    port: int = Field(ge=1, le=0xFFFF)
    hdlc_address: int = Field(ge=16, le=16381)
