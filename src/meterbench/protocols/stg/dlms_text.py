"""COSEM values as B12, S42 and cycles write them: structure{unsigned{0}octet_string{00FF}} (9.6)."""

import re
import struct
from dataclasses import dataclass
from datetime import datetime

from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data, DataType, WrongType
from meterbench.protocols.dlms.date_time import UNSPECIFIED, DateTime
from meterbench.protocols.findings import errors

DATE_FORMAT = "%Y/%m/%d %H:%M:%S"
_OPENING = re.compile(r"\s*([A-Za-z][A-Za-z0-9_-]*)\s*\{")
_CLOSING = re.compile(r"\s*\}")
_CONTAINERS = ("array", "structure", "compact_array")
_BYTES = (DataType.OCTET_STRING, DataType.DATE_TIME, DataType.DATE, DataType.TIME)
_DEEPEST = 32


@dataclass(frozen=True)
class Term:
    """A value as it is written: its type's name, and its text or its members."""

    name: str
    text: str = ""
    members: tuple["Term", ...] = ()


def read_terms(text: str) -> Term:
    term, end = _term(text, 0, 0)
    if text[end:].strip():
        raise ValueError(f"{text[end : end + 20]!r} follows the value")
    return term


def _term(text: str, position: int, depth: int) -> tuple[Term, int]:
    opening = _OPENING.match(text, position)
    if not opening or depth > _DEEPEST:
        raise ValueError(f"{text[position : position + 20]!r} is not a value such as unsigned{{1}}")
    name, position = opening[1].lower().replace("-", "_"), opening.end()
    if name not in _CONTAINERS:
        if (end := text.find("}", position)) < 0:
            raise ValueError(f"{name} has no closing brace")
        return Term(name, text[position:end]), end + 1
    members = []
    while not (closing := _CLOSING.match(text, position)):
        member, position = _term(text, position, depth + 1)
        members.append(member)
    return Term(name, members=tuple(members)), closing.end()


def parse_value(text: str) -> Data:
    """It also takes raw{060000141E}, the A-XDR bytes, which head ends in the field send."""
    value = _value(read_terms(text))
    try:
        axdr.encode(value)
    except (struct.error, UnicodeError, OverflowError) as error:
        raise ValueError(f"{text!r} does not fit its type") from error
    return value


def _value(term: Term) -> Data:
    text = term.text.strip()
    if term.name == "raw":
        value, findings = axdr.decode(bytes.fromhex(text))
        if value is None or errors(findings):
            raise ValueError(f"{text!r} is not one A-XDR value")
        return value
    if term.name == "compact_array" or term.name.upper() not in DataType.__members__:
        raise ValueError(f"{term.name} is not a type that can be sent")
    kind = DataType[term.name.upper()]
    if term.name in _CONTAINERS:
        return Data(kind, tuple(map(_value, term.members)))
    if kind is DataType.DATE and len(text) == len("YYYYMMDD"):
        return Data(kind, int(text[:4]).to_bytes(2) + bytes([int(text[4:6]), int(text[6:]), UNSPECIFIED]))
    if kind is DataType.TIME and text.endswith(("S", "W")):
        return Data(kind, bytes(int(text[at : at + 2]) for at in range(0, 8, 2)))
    if kind in _BYTES:
        return Data(kind, _wall_clock(text) if "/" in text else bytes.fromhex(text))
    match kind:
        case DataType.NULL_DATA:
            return Data(kind)
        case DataType.BCD:
            return Data(kind, int(text, 16))
        case DataType.BOOLEAN:
            return Data(kind, text.upper() in ("Y", "1", "TRUE"))
        case DataType.BIT_STRING:
            return Data(kind, "".join(f"{byte:08b}" for byte in bytes.fromhex(text)))
        case DataType.VISIBLE_STRING | DataType.UTF8_STRING:
            return Data(kind, term.text)
        case DataType.FLOAT32 | DataType.FLOAT64:
            return Data(kind, float(text))
    return Data(kind, int(text))


def _wall_clock(text: str) -> bytes:
    wall = datetime.strptime(text, DATE_FORMAT)
    return DateTime(wall.year, wall.month, wall.day, wall.isoweekday(), wall.hour, wall.minute, wall.second).to_bytes()


def format_value(value: Data) -> str:
    return f"{value.type.name.lower()}{{{_content(value)}}}"


def _content(value: Data) -> str:
    content = value.value
    if isinstance(content, tuple):
        return "".join(map(format_value, content))
    if value.type is DataType.BCD:
        return f"{content & 0xFF:02X}"
    if value.type is DataType.DATE and UNSPECIFIED not in (content[0], *content[2:4]):
        return f"{int.from_bytes(content[:2]):04}{content[2]:02}{content[3]:02}"
    if value.type is DataType.TIME and UNSPECIFIED not in content[:3]:
        # A time of day has no season of its own.
        return f"{content[0]:02}{content[1]:02}{content[2]:02}{content[3] % UNSPECIFIED * 10:03}W"
    if isinstance(content, bytes):
        try:
            return DateTime.from_bytes(content).wall.strftime(DATE_FORMAT)
        except WrongType:
            return content.hex().upper()
    if isinstance(content, bool):
        return "Y" if content else "N"
    if value.type is DataType.BIT_STRING:
        return "".join(f"{int(content[at : at + 8].ljust(8, '0'), 2):02X}" for at in range(0, len(content), 8))
    return "null" if content is None else str(content)
