"""OBIS codes, and the references to attributes and methods that are built on them."""

import re
from typing import NamedTuple, Self

_HEX = re.compile(r"(?:0X)?([0-9A-F]{12}|[0-9A-F]{2}(?: [0-9A-F]{2}){5})")
_SEPARATOR = re.compile(r" *[-.:*&,;] *| +")
# As a meter's display shows these values of the groups C and D (IEC 62056-61).
_LETTERS = {"C": "96", "F": "97", "L": "98", "P": "99"}
_DOTTED = re.compile(r"([0-9]{1,3})" + r"\.([0-9]{1,3})" * 4 + r"(?:\.([0-9]{1,3}))?")


class Obis(bytes):
    """A logical name of six bytes."""

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read 1.0.1.8.0.255, 1-0:1.8.0*255, 1-0:1.8.0, 1,0,1,8,0,255, 0-0:C.1.0 or 01 00 01 08 00 FF."""
        text = text.strip()
        if in_hex := _HEX.fullmatch(text.upper()):
            return cls(bytes.fromhex(in_hex[1]))
        typed = _SEPARATOR.split(text.upper())
        typed[2:4] = [_LETTERS.get(group, group) for group in typed[2:4]]
        match = _DOTTED.fullmatch(".".join(typed))
        groups = [int(group or 255) for group in match.groups()] if match else []
        if not groups or max(groups) > 255:
            raise ValueError(f"{text!r} is not an OBIS code such as 1.0.1.8.0.255")
        return cls(groups)

    def __str__(self) -> str:
        return ".".join(map(str, self))

    __repr__ = __str__


class Attribute(NamedTuple):
    class_id: int
    obis: Obis
    number: int

    def __str__(self) -> str:
        return f"{self.obis} attribute {self.number}"


class Method(NamedTuple):
    class_id: int
    obis: Obis
    number: int

    def __str__(self) -> str:
        return f"{self.obis} method {self.number}"
