"""MeterRegData, and the D2 values that it brings into S15, S20 and S32 (8.10, 8.14)."""

from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data
from meterbench.specs.obis import Attribute, Obis

UNREADABLE = "ERROR"
_ID_BYTES = 8


def cosem_id(attribute: Attribute) -> str:
    return (bytes([attribute.class_id]) + attribute.obis + bytes([attribute.number])).hex().upper()


def named_attributes(parameter: str) -> list[Attribute]:
    """Those of a MeterRegData. Text that is not hexadecimal names none."""
    try:
        content = bytes.fromhex(parameter)
    except ValueError:
        return []
    ids = (content[start : start + _ID_BYTES] for start in range(0, len(content) - _ID_BYTES + 1, _ID_BYTES))
    return [Attribute(each[0], Obis(each[1:-1]), each[-1]) for each in ids]


def as_text(value: Data) -> str:
    """A string's own bytes. The text has no example of another type, which is written without its tag."""
    if isinstance(value.value, bytes):
        return value.value.hex().upper()
    return (value.value.encode() if isinstance(value.value, str) else axdr.encode(value)[1:]).hex().upper()
