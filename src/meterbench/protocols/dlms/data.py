"""COSEM values that keep their type tags."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from meterbench.protocols.coded import Coded


class DataType(Coded):
    NULL_DATA = 0
    ARRAY = 1
    STRUCTURE = 2
    BOOLEAN = 3
    BIT_STRING = 4
    DOUBLE_LONG = 5
    DOUBLE_LONG_UNSIGNED = 6
    OCTET_STRING = 9
    VISIBLE_STRING = 10
    UTF8_STRING = 12
    BCD = 13
    INTEGER = 15
    LONG = 16
    UNSIGNED = 17
    LONG_UNSIGNED = 18
    COMPACT_ARRAY = 19
    LONG64 = 20
    LONG64_UNSIGNED = 21
    ENUM = 22
    FLOAT32 = 23
    FLOAT64 = 24
    DATE_TIME = 25
    DATE = 26
    TIME = 27
    DELTA_INTEGER = 28
    DELTA_LONG = 29
    DELTA_DOUBLE_LONG = 30
    DELTA_UNSIGNED = 31
    DELTA_LONG_UNSIGNED = 32
    DELTA_DOUBLE_LONG_UNSIGNED = 33
    DONT_CARE = 255

    @property
    def label(self) -> str:
        return self.words.replace(" ", "-")


# Looking a member up in its class is slow, and these are used for most values.
_ARRAY, _STRUCTURE, _OCTETS = DataType.ARRAY, DataType.STRUCTURE, DataType.OCTET_STRING


class WrongType(ValueError):
    """A value does not have the type or shape that its place calls for."""


@dataclass(frozen=True, slots=True)
class TypeDescription:
    """The type of a compact array's elements: a structure has `members`, an array has one and a `count`."""

    type: DataType
    members: tuple["TypeDescription", ...] = ()
    count: int = 0


# Never changed once it is made. It is not frozen, since that makes it four times as slow to make.
@dataclass(slots=True, unsafe_hash=True)
class Data:
    """A bit-string's value is a str of 0 and 1; a container's is a tuple of Data."""

    type: DataType
    value: Any = None
    description: TypeDescription | None = field(default=None, compare=False)
    offset: int = field(default=0, compare=False)

    @property
    def items(self) -> tuple["Data", ...]:
        if not isinstance(self.value, tuple):
            raise WrongType(f"{self.type.label} stands where an array or structure belongs")
        return self.value

    def members(self, count: int) -> tuple["Data", ...]:
        if self.type is not _STRUCTURE or len(self.value) != count:
            raise WrongType(f"{self.shape} stands where a structure of {count} belongs")
        return self.items

    def of(self, *types: DataType) -> "Data":
        if self.type not in types:
            raise WrongType(f"{self.shape} stands where {' or '.join(each.label for each in types)} belongs")
        return self

    @property
    def integer(self) -> int:
        if not isinstance(self.value, int) or isinstance(self.value, bool):
            raise WrongType(f"{self.shape} stands where a whole number belongs")
        return self.value

    @property
    def octets(self) -> bytes:
        if not isinstance(self.value, bytes):
            raise WrongType(f"{self.shape} stands where an octet-string belongs")
        return self.value

    @property
    def shape(self) -> str:
        sized = isinstance(self.value, tuple | bytes | str)
        return f"{self.type.label}[{len(self.value)}]" if sized else self.type.label

    def plain(self) -> Any:
        """The value for JSON. An octet-string is text if all of it is printable, else hex."""
        value = self.value
        if isinstance(value, tuple):
            return [item.plain() for item in value]
        if isinstance(value, bytes):
            printable = self.type is DataType.OCTET_STRING and all(0x20 <= byte < 0x7F for byte in value)
            return value.decode("ascii") if printable else value.hex().upper()
        return str(value) if isinstance(value, float) and not math.isfinite(value) else value

    def tagged(self) -> dict[str, Any]:
        """The value for JSON with nothing lost: {type: value}, and bytes always as hex."""
        if isinstance(self.value, tuple):
            return {self.type.label: [item.tagged() for item in self.value]}
        return {self.type.label: self.value.hex().upper() if isinstance(self.value, bytes) else self.plain()}


NULL = Data(DataType.NULL_DATA)


def array(items: Iterable[Data]) -> Data:
    return Data(_ARRAY, tuple(items))


def structure(*members: Data) -> Data:
    return Data(_STRUCTURE, members)


def octet_string(value: bytes) -> Data:
    return Data(_OCTETS, bytes(value))


def boolean(value: bool) -> Data:
    return Data(DataType.BOOLEAN, value)


def enum(value: int) -> Data:
    return Data(DataType.ENUM, int(value))


def integer(value: int) -> Data:
    return Data(DataType.INTEGER, value)


def unsigned(value: int) -> Data:
    return Data(DataType.UNSIGNED, value)


def long_unsigned(value: int) -> Data:
    return Data(DataType.LONG_UNSIGNED, value)


def double_long_unsigned(value: int) -> Data:
    return Data(DataType.DOUBLE_LONG_UNSIGNED, value)


def describe(value: Data) -> TypeDescription:
    if value.type is DataType.STRUCTURE:
        return TypeDescription(value.type, tuple(describe(member) for member in value.items))
    if value.type is DataType.ARRAY:
        element = describe(value.items[0]) if value.items else TypeDescription(DataType.NULL_DATA)
        return TypeDescription(value.type, (element,), len(value.items))
    return TypeDescription(value.type)


def compact_array(items: Iterable[Data], description: TypeDescription) -> Data:
    return Data(DataType.COMPACT_ARRAY, tuple(items), description)
