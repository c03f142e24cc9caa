"""The IDIS system title and logical device name (6.1.1, 6.1.2), which say the same in two forms."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

DEVICE_TYPES = {"1": 102, "3": 103}
EXTENSION_BITS = {"d": 1, "l": 2, "m": 4}
_SERIAL_BITS = 28


@dataclass(frozen=True)
class Identity:
    manufacturer: str
    device_type: int
    function_type: int
    serial: int | str

    @classmethod
    def of_title(cls, title: bytes) -> Self:
        if not re.fullmatch(rb"[A-Z]{3}.{5}", title, re.DOTALL):
            raise ValueError("three capital letters and five more bytes")
        function_type, serial = divmod(int.from_bytes(title[4:]), 1 << _SERIAL_BITS)
        return cls(title[:3].decode(), title[3], function_type, serial)

    @classmethod
    def of_name(cls, name: bytes) -> Self:
        """The serial number is the manufacturer's own, and need not be digits."""
        parts = re.fullmatch(r"([A-Z]{3})([0-9]{3})([0-9]{2})([ -~]{8})", name.decode("latin-1"))
        if not parts:
            raise ValueError("16 characters: three capital letters, five digits and a serial number")
        return cls(parts[1], int(parts[2]), int(parts[3]), int(parts[4]) if parts[4].isdigit() else parts[4])

    @property
    def title(self) -> bytes:
        numbers = self.function_type << _SERIAL_BITS | int(self.serial)
        return self.manufacturer.encode() + bytes([self.device_type]) + numbers.to_bytes(4)

    @property
    def name(self) -> bytes:
        return f"{self.manufacturer}{self.device_type:03}{self.function_type:02}{self.serial:0>8}".encode()

    @property
    def extensions(self) -> list[str]:
        return [letter for letter, bit in EXTENSION_BITS.items() if self.function_type & bit]


def declared_extensions(options: Mapping[str, object]) -> list[str]:
    declared = options.get("extensions")
    return [letter for letter in EXTENSION_BITS if isinstance(declared, list) and letter in declared]


def function_type(extensions: Iterable[str]) -> int:
    return sum(EXTENSION_BITS[letter] for letter in extensions)
