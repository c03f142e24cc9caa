"""Makes a COSEM value from a plain one and a type in the notation of classes/base.toml."""

from typing import Any

from meterbench.protocols.dlms.data import Data, DataType, array, structure
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.specs.interface_classes import named_types
from meterbench.specs.obis import Obis

_UNSPECIFIED = {"date_and_time": DateTime().to_bytes(), "calendar_date": b"\xff" * 5, "time_of_day": b"\xff" * 4}
_SIZES = {DataType.DATE_TIME: 12, DataType.DATE: 5, DataType.TIME: 4}
_TEXTS = (DataType.VISIBLE_STRING, DataType.UTF8_STRING, DataType.BIT_STRING)
_BLANKS = {DataType.NULL_DATA: None, DataType.BOOLEAN: False, DataType.ARRAY: (), DataType.STRUCTURE: ()}


def typed(notation: Any, plain: Any) -> Data:
    """Of several types the first counts, unless the value is {type = value}. Octets are text, or "hex:00FF"."""
    if isinstance(plain, Data):
        return plain
    if isinstance(plain, dict):
        ((notation, plain),) = plain.items()
    if isinstance(notation, list):
        return structure(*(typed(*member) for member in zip(notation, plain, strict=True)))
    if isinstance(notation, dict):
        return array(typed(notation["array"], element) for element in plain)
    notation = _first(notation)
    if notation == "logical_name" and isinstance(plain, str):
        plain = bytes(Obis.parse(plain))
    if notation in named_types():
        return typed(named_types()[notation], plain)
    if notation == "any":
        raise ValueError(f"{plain!r} needs its type, as in {{ unsigned = 1 }}")
    kind = DataType.named(notation.partition("[")[0])
    if kind in (DataType.ARRAY, DataType.STRUCTURE):
        return Data(kind, tuple(typed("any", item) for item in plain))
    if isinstance(plain, str) and kind not in _TEXTS:
        plain = bytes.fromhex(plain[4:]) if plain.startswith("hex:") else plain.encode()
    return Data(kind, None if kind is DataType.NULL_DATA else plain)


def blank(notation: Any) -> Data:
    """Zero, empty, or a time that is not specified."""
    if isinstance(notation, list):
        return structure(*map(blank, notation))
    if isinstance(notation, dict):
        return array([])
    notation = _first(notation)
    if notation in _UNSPECIFIED:
        return Data(DataType.OCTET_STRING, _UNSPECIFIED[notation])
    if notation in named_types():
        return blank(named_types()[notation])
    name, _, size = notation.rstrip("]").partition("[")
    kind = DataType.NULL_DATA if name == "any" else DataType.named(name)
    if kind is DataType.OCTET_STRING:
        return Data(kind, bytes(int(size or 0)))
    if kind in _SIZES:
        return Data(kind, b"\xff" * _SIZES[kind])
    return Data(kind, "0" * int(size or 0) if kind in _TEXTS else _BLANKS.get(kind, 0))


def _first(choices: str) -> str:
    return choices.partition("|")[0].strip()
