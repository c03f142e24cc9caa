"""The content of HAN registers (DEF-C44-509/N 5.1 to 5.4.2)."""

from dataclasses import dataclass
from typing import Self

from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.date_time import NO_DEVIATION, SUMMER_TIME, UNSPECIFIED, DateTime
from meterbench.specs.han import HanType

ACCESS_BITS = 256
UNUSED_COLUMN = 0xFF
MOST_ENTRIES = 6
_CLOCK_RANGES = {
    "year": (2000, 2099, 0xFFFF),
    "month": (1, 12, UNSPECIFIED),
    "day": (1, 31, UNSPECIFIED),
    "weekday": (1, 7, UNSPECIFIED),
    "hour": (0, 23, UNSPECIFIED),
    "minute": (0, 59, UNSPECIFIED),
    "second": (0, 59, UNSPECIFIED),
    "hundredths": (0, 99, UNSPECIFIED),
    "deviation": (-720, 720, NO_DEVIATION),
}
_PERIOD_CLOCKS = (slice(1, 13), slice(13, 25))


@dataclass(frozen=True)
class StatusControl:
    """Before the edition of 2024, the top bit of `version` and `meter_type` are reserved."""

    meter_type: int
    version: int
    demand_status: int
    resets: int
    entries: int

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        high, entries = content
        return cls(high >> 7, high >> 4 & 7, high >> 2 & 3, high & 3, entries)

    def to_bytes(self) -> bytes:
        high = self.meter_type << 7 | self.version << 4 | self.demand_status << 2 | self.resets % 4
        return bytes([high, self.entries % 256])

    @property
    def short_version(self) -> int:
        return self.version & 3


def number_in(content: bytes, kind: HanType) -> int:
    return int.from_bytes(content, signed=kind.signed)


def bits_of(content: bytes) -> str:
    return "".join(f"{byte:08b}" for byte in content)


def mirrored(index: int) -> int:
    """Where a bit stands if each byte is counted from its other end."""
    return index ^ 7


def flattened(value: Data) -> bytes:
    """A COSEM value with no tags and no lengths."""
    if value.type in (DataType.ARRAY, DataType.STRUCTURE):
        return b"".join(map(flattened, value.items))
    if value.type is DataType.BIT_STRING:
        return bytes(int(value.value[at : at + 8].ljust(8, "0"), 2) for at in range(0, len(value.value), 8))
    if isinstance(value.value, bytes | str):
        return value.value if isinstance(value.value, bytes) else value.value.encode()
    return axdr.encode_untagged(value)


def flaws_of(content: bytes, kind: HanType) -> list[str]:
    """Why these bytes, of the right size, are no value of this type."""
    if kind.values and content[0] not in kind.values:
        return [f"{content[0]} is none of {', '.join(map(str, kind.values))}"]
    if kind.name == "demand-period":
        return [flaw for part in _PERIOD_CLOCKS for flaw in _clock_flaws(content[part])]
    return _clock_flaws(content) if kind.name == "clock" else []


def _clock_flaws(content: bytes) -> list[str]:
    time = DateTime.from_bytes(content)
    flaws = [
        f"the {name} is {getattr(time, name)}"
        for name, (lowest, highest, unspecified) in _CLOCK_RANGES.items()
        if getattr(time, name) != unspecified and not lowest <= getattr(time, name) <= highest
    ]
    if time.status != UNSPECIFIED and time.status & 0xF0 not in (0, SUMMER_TIME):
        flaws.append(f"the clock status is 0x{time.status:02X}")
    return flaws
