"""A-XDR encoding of COSEM values, compact arrays included."""

from collections.abc import Callable, Iterable
from itertools import repeat
from struct import Struct
from typing import Any, TypeVar

from meterbench.protocols.dlms import axdr_quick
from meterbench.protocols.dlms.axdr_sizes import FIXED_OCTETS, NUMBERS
from meterbench.protocols.dlms.data import Data, DataType, TypeDescription
from meterbench.protocols.dlms.reader import Reader, Unreadable, encode_length, with_length
from meterbench.protocols.findings import Finding

MAX_NESTING = 32
# Null-data takes no bytes in a compact array, so a short one could stand for millions of values.
MAX_VALUES_PER_BYTE = 64

_TEXT_ENCODINGS = {DataType.VISIBLE_STRING: "ascii", DataType.UTF8_STRING: "utf-8"}
_WITH_LENGTH = (DataType.OCTET_STRING, DataType.BIT_STRING, *_TEXT_ENCODINGS)
_TYPES = DataType.by_number()
_TAGS = {member: bytes([member]) for member in DataType}
_CONTAINERS = frozenset({DataType.ARRAY, DataType.STRUCTURE})
_LABELS = {member: f"a value of type {member.label}" for member in DataType}
_OCTETS, _COMPACT = DataType.OCTET_STRING, DataType.COMPACT_ARRAY
_NUMBERS = {kind: layout.pack for kind, layout in NUMBERS.items()}
_TAGGED_NUMBERS = {kind: Struct(f">B{layout.format[1:]}").pack for kind, layout in NUMBERS.items()}
_Hint = TypeVar("_Hint")


def encode(value: Data) -> bytes:
    parts: list[bytes] = []
    _write((value,), parts.append)
    return b"".join(parts)


def _write(values: Iterable[Data], put: Callable[[bytes], None]) -> None:
    for value in values:
        kind = value.type
        if pack := _TAGGED_NUMBERS.get(kind):
            put(pack(kind, value.value))
        elif kind in _CONTAINERS:
            put(_TAGS[kind] + encode_length(len(value.value)))
            _write(value.value, put)
        elif kind is _OCTETS:
            put(_TAGS[kind] + encode_length(len(value.value)) + value.value)
        elif kind is _COMPACT:
            assert value.description is not None
            put(_TAGS[kind] + encode_description(value.description) + with_length(_untagged(value.value)))
        else:
            put(_TAGS[kind] + encode_untagged(value))


def _untagged(values: Iterable[Data]) -> bytes:
    return b"".join(
        [pack(each.value) if (pack := _NUMBERS.get(each.type)) else encode_untagged(each) for each in values]
    )


def encode_untagged(value: Data) -> bytes:
    """A value as it stands in a compact array's contents."""
    kind, content = value.type, value.value
    if kind in _CONTAINERS:
        return _untagged(content)
    if kind in NUMBERS:
        return NUMBERS[kind].pack(content)
    if kind is _OCTETS:
        return with_length(content)
    if kind in FIXED_OCTETS:
        return bytes(content)
    if kind in _TEXT_ENCODINGS:
        return with_length(content.encode(_TEXT_ENCODINGS[kind]))
    if kind is DataType.BIT_STRING:
        size = (len(content) + 7) // 8
        return encode_length(len(content)) + int(content.ljust(size * 8, "0") or "0", 2).to_bytes(size)
    return b""


def encode_description(description: TypeDescription) -> bytes:
    members = b"".join(map(encode_description, description.members))
    if description.type is DataType.ARRAY:
        return bytes([description.type]) + description.count.to_bytes(2) + members
    if description.type is DataType.STRUCTURE:
        return bytes([description.type]) + encode_length(len(description.members)) + members
    return bytes([description.type])


def decode(content: bytes) -> tuple[Data | None, list[Finding]]:
    """The best value that can be read from all of `content`, and what is wrong with it."""
    reader = Reader(content)
    value = read_to_end(reader)
    return value, reader.findings


def read_to_end(reader: Reader) -> Data | None:
    try:
        value = read(reader)
    except Unreadable as stop:
        reader.position = reader.end
        return stop.partial if isinstance(stop.partial, Data) else None
    reader.finish("the value")
    return value


def read(reader: Reader) -> Data:
    # A tagged value takes a byte at least, so input of this size cannot pass the limit of values.
    if reader.remaining <= reader.values_left and (
        sound := axdr_quick.sound_value(reader.content, reader.position, reader.end, MAX_NESTING)
    ):
        value, reader.position, count = sound
        reader.values_left -= count
        return value
    return read_with_care(reader)


def read_with_care(reader: Reader, depth: int = 0) -> Data:
    """Byte by byte, with a finding for whatever is wrong."""
    offset = reader.position
    kind = _read_type(reader, depth)
    if kind is DataType.COMPACT_ARRAY:
        return _read_compact_array(reader, offset, depth)
    if kind is DataType.ARRAY or kind is DataType.STRUCTURE:
        count = reader.count(_LABELS[kind])
        return _gather(kind, offset, repeat(depth + 1, count), lambda inner: read_with_care(reader, inner))
    return Data(kind, _read_simple(reader, kind), None, offset)


def _read_type(reader: Reader, depth: int) -> DataType:
    if depth > MAX_NESTING:
        raise reader.give_up(f"values are nested deeper than the limit of {MAX_NESTING}")
    reader.count_value()
    tag = reader.unsigned(1, "a value")
    if tag not in _TYPES:
        raise reader.give_up(f"0x{tag:02X} is not a data type", reader.position - 1)
    return _TYPES[tag]


def _gather(kind: DataType, offset: int, hints: Iterable[_Hint], read_one: Callable[[_Hint], Data]) -> Data:
    items: list[Data] = []
    try:
        for hint in hints:
            items.append(read_one(hint))
    except Unreadable as stop:
        if isinstance(stop.partial, Data):
            items.append(stop.partial)
        stop.partial = Data(kind, tuple(items), None, offset)
        raise
    return Data(kind, tuple(items), None, offset)


def _read_simple(reader: Reader, kind: DataType) -> Any:
    what = _LABELS[kind]
    if kind in NUMBERS:
        layout = NUMBERS[kind]
        return layout.unpack(reader.take(layout.size, what))[0]
    if kind is DataType.OCTET_STRING:
        return reader.octets(what)
    if kind in FIXED_OCTETS:
        return reader.take(FIXED_OCTETS[kind], what)
    if kind is DataType.BIT_STRING:
        bits = reader.length(what)
        return "".join(f"{byte:08b}" for byte in reader.take((bits + 7) // 8, what))[:bits]
    if kind in _TEXT_ENCODINGS:
        return _read_text(reader, kind)
    return None


def _read_text(reader: Reader, kind: DataType) -> str:
    raw = reader.octets(_LABELS[kind])
    start = reader.position - len(raw)
    try:
        text = raw.decode(_TEXT_ENCODINGS[kind])
    except UnicodeDecodeError as bad:
        reader.error(f"byte 0x{raw[bad.start]:02X} is not allowed in a {kind.label}", start + bad.start)
        return raw.decode(_TEXT_ENCODINGS[kind], errors="replace")
    if kind is DataType.VISIBLE_STRING and not text.isprintable():
        reader.error("a visible-string holds a control character", start)
    return text


def _read_description(reader: Reader, depth: int) -> TypeDescription:
    kind = _read_type(reader, depth)
    if kind is DataType.COMPACT_ARRAY:
        raise reader.give_up("a compact array cannot hold another", reader.position - 1)
    if kind is DataType.ARRAY:
        count = reader.unsigned(2, "an array's size")
        return TypeDescription(kind, (_read_description(reader, depth + 1),), count)
    if kind is DataType.STRUCTURE:
        size = reader.count("a structure")
        return TypeDescription(kind, tuple(_read_description(reader, depth + 1) for _ in range(size)))
    return TypeDescription(kind)


def _values_in(description: TypeDescription) -> int:
    members = sum(map(_values_in, description.members))
    return 1 + members * (description.count if description.type is DataType.ARRAY else 1)


def _fewest_bytes(description: TypeDescription) -> int:
    kind = description.type
    if kind in NUMBERS:
        return NUMBERS[kind].size
    if kind in _WITH_LENGTH:
        return 1
    members = sum(map(_fewest_bytes, description.members))
    return FIXED_OCTETS.get(kind, members * (description.count if kind is DataType.ARRAY else 1))


def _varies_in_size(description: TypeDescription) -> bool:
    return description.type in _WITH_LENGTH or any(map(_varies_in_size, description.members))


def _read_compact_array(reader: Reader, offset: int, depth: int) -> Data:
    description = _read_description(reader, depth + 1)
    values, size = _values_in(description), max(_fewest_bytes(description), 1)
    reader.require_room(values, "a compact array describes", offset)
    if values > size * MAX_VALUES_PER_BYTE:
        raise reader.give_up(
            f"a compact array describes more values a byte than the limit of {MAX_VALUES_PER_BYTE}", offset
        )
    contents = reader.window("the compact array's contents")
    if not _varies_in_size(description):
        reader.require_room(contents.remaining // size * values, "a compact array holds", offset)
    elements: list[Data] = []
    next_try = 0
    # The contents have a length of their own, so a bad element does not hide what follows the array.
    try:
        while contents.remaining:
            start = contents.position
            element = _read_untagged(contents, description)
            if contents.position == start:
                raise contents.give_up("the compact array has contents, and its elements take no bytes")
            elements.append(element)
            if len(elements) >= next_try:
                size, most = contents.position - start, contents.values_left // values
                alike = axdr_quick.rows_like(element, size, contents.content, contents.end, most, tagged=False)
                elements += alike
                contents.position += size * len(alike)
                contents.values_left -= values * len(alike)
                next_try = axdr_quick.next_try(len(elements), len(alike))
    except Unreadable:
        pass
    reader.values_left = contents.values_left
    return Data(DataType.COMPACT_ARRAY, tuple(elements), description, offset)


def _read_untagged(reader: Reader, description: TypeDescription) -> Data:
    kind, offset = description.type, reader.position
    reader.count_value()
    if kind is DataType.STRUCTURE:
        return Data(kind, tuple([_read_untagged(reader, each) for each in description.members]), None, offset)
    if kind is DataType.ARRAY:
        members = repeat(description.members[0], description.count)
        return Data(kind, tuple([_read_untagged(reader, each) for each in members]), None, offset)
    return Data(kind, _read_simple(reader, kind), None, offset)
