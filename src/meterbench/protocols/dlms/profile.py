"""Profile generic: its columns, selective access to its buffer, and rebuilding rows from a buffer."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from meterbench.protocols.coded import Coded
from meterbench.protocols.dlms.data import (
    Data,
    DataType,
    WrongType,
    array,
    double_long_unsigned,
    integer,
    long_unsigned,
    octet_string,
    structure,
)
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.services import Selection
from meterbench.specs.obis import Attribute, Obis

BY_RANGE, BY_ENTRY = 1, 2
CLOCK_CLASS = 8
_NULL = DataType.NULL_DATA


class SortMethod(Coded):
    FIRST_IN_FIRST_OUT = 1
    LAST_IN_FIRST_OUT = 2
    LARGEST = 3
    SMALLEST = 4
    NEAREST_TO_ZERO = 5
    FARTHEST_FROM_ZERO = 6


class Column(NamedTuple):
    """A capture object definition."""

    attribute: Attribute
    element: int = 0

    @classmethod
    def from_data(cls, value: Data) -> "Column":
        class_id, obis, number, element = value.members(4)
        attribute = Attribute(
            class_id.of(DataType.LONG_UNSIGNED).integer, logical_name(obis), number.of(DataType.INTEGER).integer
        )
        return cls(attribute, element.of(DataType.LONG_UNSIGNED).integer)

    def to_data(self) -> Data:
        class_id, obis, number = self.attribute
        return structure(long_unsigned(class_id), octet_string(obis), integer(number), long_unsigned(self.element))

    @property
    def is_time(self) -> bool:
        return self.attribute.class_id == CLOCK_CLASS and self.attribute.number == 2 and self.element == 0


def logical_name(value: Data) -> Obis:
    if len(value.of(DataType.OCTET_STRING).octets) != 6:
        raise WrongType(f"{value.shape} stands where a logical name of 6 bytes belongs")
    return Obis(value.octets)


def read_columns(capture_objects: Data) -> tuple[Column, ...]:
    return tuple(Column.from_data(item) for item in capture_objects.of(DataType.ARRAY).items)


def by_range(clock: Column, start: DateTime, end: DateTime) -> Selection:
    """All columns of the entries from `start` to `end`, both included."""
    return Selection(BY_RANGE, structure(clock.to_data(), start.to_data(), end.to_data(), array([])))


def by_entry(first: int, last: int) -> Selection:
    """All columns of these entries. They count from 1, and a `last` of 0 means the newest."""
    bounds = (double_long_unsigned(first), double_long_unsigned(last))
    return Selection(BY_ENTRY, structure(*bounds, long_unsigned(1), long_unsigned(0)))


def is_omitted(value: Data) -> bool:
    """An array leaves a value out with null-data, and a compact array with an empty octet-string."""
    return value.type is _NULL or value.value == b""


@dataclass(frozen=True)
class Row:
    time: DateTime
    values: tuple[Data, ...]


@dataclass(frozen=True)
class Layout:
    """What must be known of a profile to understand its buffer."""

    columns: tuple[Column, ...]
    period: int

    @classmethod
    def from_data(cls, capture_objects: Data, capture_period: Data) -> Self:
        return cls(read_columns(capture_objects), capture_period.of(DataType.DOUBLE_LONG_UNSIGNED).integer)

    @property
    def clock(self) -> Column:
        for column in self.columns:
            if column.is_time:
                return column
        raise WrongType("the profile does not capture the clock")

    def entries(self, buffer: Data) -> list[tuple[Data, ...]]:
        width = len(self.columns)
        return [entry.members(width) for entry in buffer.of(DataType.ARRAY, DataType.COMPACT_ARRAY).items]

    def rows(self, buffer: Data) -> list[Row]:
        """The entries, each with its time: an omitted one is the time before it plus the capture period."""
        position = self.columns.index(self.clock)
        rows: list[Row] = []
        for number, values in enumerate(self.entries(buffer), 1):
            if not is_omitted(values[position]):
                time = DateTime.from_data(values[position]).shifted(0)
            elif rows and self.period:
                time = rows[-1].time.shifted(self.period)
            else:
                raise WrongType(f"entry {number} has no timestamp, and there is none to count from")
            rows.append(Row(time, (*values[:position], time.to_data(), *values[position + 1 :])))
        return rows


def expanded(rows: list[Row]) -> list[Row]:
    """The rows of a compressed buffer, with each omitted value taken from the row before."""
    whole = rows[:1]
    for row in rows[1:]:
        if any(map(is_omitted, row.values)):
            pairs = zip(whole[-1].values, row.values, strict=True)
            row = Row(row.time, tuple([before if is_omitted(value) else value for before, value in pairs]))
        whole.append(row)
    return whole
