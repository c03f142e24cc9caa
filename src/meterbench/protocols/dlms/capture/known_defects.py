"""Reads past two mistakes that meters in the field make in A-XDR, after which a strict reader loses its place."""

from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data, DataType, integer, long_unsigned, octet_string, structure
from meterbench.protocols.dlms.reader import Reader, Unreadable

_SWAPPED_HEADER = b"\x06\x09"
# Group F of a logical name is nearly always 255, which tells a name from other bytes.
_NAME_END = b"\xff"


def read_despite_defects(reader: Reader) -> Data | None:
    """The value, if these mistakes explain it to its last byte. Each is still an error in the reader's findings."""
    try:
        value = _read(reader, 0)
    except Unreadable:
        return None
    return None if reader.remaining else value


def _read(reader: Reader, depth: int) -> Data:
    if reader.peek() not in (DataType.ARRAY, DataType.STRUCTURE) or depth > axdr.MAX_NESTING:
        return axdr.read_with_care(reader, depth)
    reader.count_value()
    kind = DataType(reader.unsigned(1, "a value"))
    count = reader.count(f"a value of type {kind.label}")
    name = _read_damaged_name(reader) if kind is DataType.STRUCTURE and count > 1 else None
    first = [name] if name else []
    return Data(kind, (*first, *[_read(reader, depth + 1) for _ in range(count - len(first))]))


def _read_damaged_name(reader: Reader) -> Data | None:
    ahead = reader.content[reader.position : reader.position + 9]
    if len(ahead) < 9 or ahead[7:8] != _NAME_END:
        return None
    if ahead.startswith(_SWAPPED_HEADER):
        reader.error("the tag and length of a logical name are swapped: 06 09 stands for 09 06")
        return octet_string(reader.take(8, "a logical name")[2:])
    if ahead[0] == 0 and ahead[1]:
        reader.error("a class, logical name and attribute stand here without type tags")
        reader.take(9, "an attribute descriptor")
        return structure(
            long_unsigned(ahead[1]), octet_string(ahead[2:8]), integer(int.from_bytes(ahead[8:], signed=True))
        )
    return None
