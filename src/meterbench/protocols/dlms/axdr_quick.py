"""Reads well-formed A-XDR quickly. It judges nothing: at anything unusual it gives up, and axdr.py reads with care."""

import struct
from collections.abc import Iterable
from itertools import repeat

from meterbench.protocols.dlms.axdr_sizes import FIXED_OCTETS, NUMBERS
from meterbench.protocols.dlms.data import Data, DataType

_TYPES = DataType.by_number()
_UNPACK = {kind.value: (kind, layout.unpack_from, layout.size + 1) for kind, layout in NUMBERS.items()}
_ARRAY, _STRUCTURE, _OCTETS, _NULL = DataType.ARRAY, DataType.STRUCTURE, DataType.OCTET_STRING, DataType.NULL_DATA
# Plain numbers compare faster.
_STRUCTURE_TAG, _OCTETS_TAG = _STRUCTURE.value, _OCTETS.value
_LONG_FORM, _LONGEST_LENGTH = 0x80, 4
# Fewer rows are read faster one by one.
_WORTH_A_BATCH = 8


class _Unusual(Exception):
    pass


def sound_value(content: bytes, start: int, end: int, levels: int) -> tuple[Data, int, int] | None:
    """The tagged value at `start`, where it ends, and how many values it is made of."""
    counts = [1]
    try:
        value, stop = _value(content, start, end, levels, counts)
    except (_Unusual, IndexError, struct.error):
        return None
    return (value, stop, sum(counts)) if stop <= end else None


def _value(content: bytes, start: int, end: int, levels: int, counts: list[int]) -> tuple[Data, int]:
    tag = content[start]
    if tag in _UNPACK:
        kind, unpack, size = _UNPACK[tag]
        return Data(kind, unpack(content, start + 1)[0], None, start), start + size
    if not tag:
        return Data(_NULL, None, None, start), start + 1
    if tag in FIXED_OCTETS:
        stop = start + 1 + FIXED_OCTETS[_TYPES[tag]]
        return Data(_TYPES[tag], content[start + 1 : stop], None, start), stop
    count, position = content[start + 1], start + 2
    if count >= _LONG_FORM:
        if not 0 < count - _LONG_FORM <= _LONGEST_LENGTH:
            raise _Unusual
        position += count - _LONG_FORM
        count = int.from_bytes(content[start + 2 : position])
    if tag == _OCTETS_TAG:
        return Data(_OCTETS, content[position : position + count], None, start), position + count
    if tag > _STRUCTURE_TAG or not levels or count > end - position:
        raise _Unusual
    counts.append(count)
    items: list[Data] = []
    if count < _WORTH_A_BATCH or tag == _STRUCTURE_TAG:
        for _ in range(count):
            # Most members are numbers, which are not worth a call.
            if (member := content[position]) in _UNPACK:
                kind, unpack, size = _UNPACK[member]
                items.append(Data(kind, unpack(content, position + 1)[0], None, position))
                position += size
            else:
                item, position = _value(content, position, end, levels - 1, counts)
                items.append(item)
        return Data(_TYPES[tag], tuple(items), None, start), position
    wait = 0
    while len(items) < count:
        row, position = _value(content, position, end, levels - 1, counts)
        items.append(row)
        if len(items) >= wait:
            size = position - row.offset
            alike = rows_like(row, size, content, end, count - len(items), tagged=True)
            items += alike
            counts.append(len(alike) and len(alike) * len(row.value))
            position, wait = position + size * len(alike), next_try(len(items), len(alike))
    return Data(_ARRAY, tuple(items), None, start), position


def next_try(rows_read: int, rows_in_batch: int) -> int:
    """After how many rows to look for a batch again. Where there are none, the tries grow rarer."""
    return rows_read + (0 if rows_in_batch else 1 + rows_read // 4)


def rows_like(row: Data, size: int, content: bytes, end: int, most: int, tagged: bool) -> list[Data]:
    """The rows that follow this flat structure and have its very tags and lengths, unpacked column by column."""
    start = row.offset + size
    count = min(most, (end - start) // size)
    shape = _shape(row, size, tagged) if count >= _WORTH_A_BATCH and row.type is _STRUCTURE else None
    if shape is None:
        return []
    layout, fixed_places = shape
    for place in fixed_places:
        column = content[start + place : start + size * count : size]
        count -= len(column.lstrip(content[row.offset + place : row.offset + place + 1]))
    if count < _WORTH_A_BATCH:
        return []
    stop = start + size * count
    unpacked = zip(*struct.iter_unpack(layout, content[start:stop]), strict=True)
    columns = [
        _cells(cell.type, repeat(None) if cell.type is _NULL else next(unpacked), cell.offset + size, size, count)
        for cell in row.value
    ]
    return _cells(_STRUCTURE, zip(*columns, strict=True), start, size, count)


def _cells(kind: DataType, values: Iterable[object], offset: int, step: int, count: int) -> list[Data]:
    # Filling the fields here takes half the time of calling Data for each.
    cells = list(map(object.__new__, repeat(Data, count)))
    for cell, value in zip(cells, values, strict=False):
        cell.type = kind
        cell.value = value
        cell.description = None
        cell.offset = offset
        offset += step
    return cells


def _shape(row: Data, size: int, tagged: bool) -> tuple[str, list[int]] | None:
    """The row's layout, in which each tag and length is a pad byte, and the places of those."""
    codes, position = [">"], 0
    places: list[int] = []

    def pad(count: int) -> None:
        nonlocal position
        codes.append("x" * count)
        places.extend(range(position, position + count))
        position += count

    pad(2 * tagged)
    for cell in row.value:
        pad(tagged + (cell.type is _OCTETS))
        if cell.type in NUMBERS:
            codes.append(NUMBERS[cell.type].format[1:])
            position += NUMBERS[cell.type].size
        elif isinstance(cell.value, bytes):
            codes.append(f"{len(cell.value)}s")
            position += len(cell.value)
        elif cell.type is not _NULL:
            return None
    # A length in its long form makes the row longer than this reckoning.
    return ("".join(codes), places) if row.value and position == size else None
