"""The application layer of M-Bus: the header of a slave's answer, and data records."""

from dataclasses import dataclass
from datetime import datetime
from struct import Struct
from typing import Self

from meterbench.protocols.coded import Coded

# The CI field.
COMMAND, SELECTION, ANSWER = 0x51, 0x52, 0x72
TIME_COMMANDS = (0x6C, 0x6D)
# Bits of the status byte.
POWER_LOW, PERMANENT_ERROR = 2, 3
# Value information blocks.
DATE_AND_TIME, FABRICATION_NUMBER, BUS_ADDRESS = b"\x6d", b"\x78", b"\x7a"
DIGITAL_OUTPUT, REMOTE_CONTROL = b"\xfd\x1a", b"\xfd\x1f"

_HEADER = Struct("<4sHBBBBH")
_EXTENDED, _FILLER, _VARIABLE_LENGTH, _SPECIAL = 0x80, 0x2F, 0x0D, 0x0F
_PLAIN_TEXT_UNIT = 0x7C
# By the low four bits of the DIF.
_SIZES = (0, 1, 2, 3, 4, 4, 6, 8, 0, 1, 2, 3, 4, 0, 6)
_BCD_CODINGS = (0x9, 0xA, 0xB, 0xC, 0xE)
# For each eight VIFs: the COSEM unit (Wh, J, m3), and the exponent of the first of them.
_QUANTITIES = {0x00: (30, -3), 0x08: (25, 0), 0x10: (13, -6)}


class Valve(Coded):
    CLOSED = 0
    OPEN = 1
    RELEASED = 2


class Unreadable(ValueError):
    pass


def bcd(digits: str) -> bytes:
    return bytes.fromhex(digits)[::-1]


def manufacturer_code(letters: str) -> int:
    return sum((ord(letter) - 64) << shift for letter, shift in zip(letters, (10, 5, 0), strict=True))


def scaler_and_unit(vif: int) -> tuple[int, int] | None:
    """For an energy or a volume."""
    if vif & ~7 not in _QUANTITIES:
        return None
    unit, exponent = _QUANTITIES[vif & ~7]
    return exponent + (vif & 7), unit


@dataclass(frozen=True)
class Header:
    """`identification` is eight digits."""

    identification: str
    manufacturer: int
    version: int
    medium: int
    access_number: int = 0
    status: int = 0

    def encode(self) -> bytes:
        identity = (bcd(self.identification), self.manufacturer, self.version, self.medium)
        return _HEADER.pack(*identity, self.access_number, self.status, 0)


@dataclass(frozen=True)
class Record:
    dib: bytes
    vib: bytes
    content: bytes

    @classmethod
    def of_time(cls, wall: datetime) -> Self:
        """Type F, which has no seconds."""
        year = wall.year % 100
        fields = [wall.minute, wall.hour, wall.day | (year & 7) << 5, wall.month | year >> 3 << 4]
        return cls(b"\x04", DATE_AND_TIME, bytes(fields))

    def encode(self) -> bytes:
        length = bytes([len(self.content)]) if self._coding == _VARIABLE_LENGTH else b""
        return self.dib + self.vib + length + self.content

    @property
    def _coding(self) -> int:
        return self.dib[0] & 0x0F

    @property
    def text(self) -> str:
        """With any leading zeros."""
        if self._coding == _VARIABLE_LENGTH:
            return self.content[::-1].decode("latin-1")
        return self.content[::-1].hex() if self._coding in _BCD_CODINGS else str(self.number)

    @property
    def number(self) -> int:
        if self._coding not in _BCD_CODINGS:
            return int.from_bytes(self.content, "little")
        if not self.text.isdigit():
            raise Unreadable(f"{self.text.upper()} is not BCD")
        return int(self.text)


def read_answer(content: bytes) -> tuple[Header, list[Record]]:
    """`content` begins with the CI field."""
    if content[:1] != bytes([ANSWER]) or len(content) <= _HEADER.size:
        raise Unreadable("the answer does not have the variable data structure")
    digits, *fields, _ = _HEADER.unpack_from(content, 1)
    return Header(digits[::-1].hex(), *fields), read_records(content[1 + _HEADER.size :])


def read_records(content: bytes) -> list[Record]:
    """Up to the manufacturer's own data, if there is any."""
    records, rest = [], bytearray(content)

    def take(count: int) -> bytes:
        if count > len(rest):
            raise Unreadable("a data record is cut short")
        taken, rest[:count] = bytes(rest[:count]), b""
        return taken

    def block() -> bytes:
        taken = take(1)
        while taken[-1] & _EXTENDED:
            taken += take(1)
        return taken

    while rest := rest.lstrip(bytes([_FILLER])):
        if (coding := rest[0] & 0x0F) == _SPECIAL:
            break
        dib, vib = block(), block()
        if vib[0] & ~_EXTENDED == _PLAIN_TEXT_UNIT:
            length = take(1)
            vib += length + take(length[0])
        records.append(Record(dib, vib, take(take(1)[0] if coding == _VARIABLE_LENGTH else _SIZES[coding])))
    return records
