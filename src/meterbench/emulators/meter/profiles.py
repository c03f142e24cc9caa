"""Profiles (class 7): the buffer, and the access to it."""

import itertools
from collections import deque
from functools import cached_property
from typing import NamedTuple

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms.data import (
    NULL,
    Data,
    DataType,
    WrongType,
    array,
    double_long_unsigned,
    enum,
    structure,
)
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import BY_ENTRY, BY_RANGE, Column, SortMethod, read_columns
from meterbench.protocols.dlms.services import AccessResult, Selection
from meterbench.specs.obis import Attribute, Obis

_NO_SORT_OBJECT = Column(Attribute(0, Obis(bytes(6)), 0))
_MOST_COLUMNS = 255


class Entry(NamedTuple):
    time: float
    values: tuple[Data, ...]


@behaviour("profile", classes=[7])
class Profile(CosemObject):
    """docs/emulated-time.md has its facts."""

    period = 0
    # How often an entry was stored, and how often the buffer was cleared.
    captures = clearings = 0

    def start(self) -> None:
        self.sources = [self.meter.resolve(name) for name in self.facts.get("columns", ["clock"])]
        self.columns = [Column(source.spec.attribute(name)) for source, name in self.sources]
        self.entries: deque[Entry] = deque(maxlen=self.facts.get("capacity", 1))

    @cached_property
    def clock(self) -> MeterClock:
        return self.meter.find("clock", MeterClock)

    def when_due(self) -> None:
        self.capture_entry()

    def capture_entry(self) -> None:
        picked = [
            source.capture(name).items[column.element - 1] if column.element else source.capture(name)
            for (source, name), column in zip(self.sources, self.columns, strict=True)
        ]
        self.store(Entry(int(self.clock.moment), tuple(picked)))
        self.captures += 1

    def store(self, entry: Entry) -> None:
        if not self.facts.get("sorted") or not self.entries or self.entries[-1].time < entry.time:
            self.entries.append(entry)
            return
        by_time = {each.time: each for each in (*self.entries, entry)}
        self.entries.clear()
        self.entries.extend(by_time[moment] for moment in sorted(by_time))

    def clear(self) -> None:
        self.entries.clear()
        self.clearings += 1
        if event := self.facts.get("on_reset"):
            self.meter.emit(event, profile=self.spec.name)

    def do_reset(self, value: Data | None) -> None:
        self.clear()

    def do_capture(self, value: Data | None) -> None:
        self.capture_entry()

    def read_capture_objects(self) -> Data:
        return array(column.to_data() for column in self.columns)

    def write_capture_objects(self, value: Data) -> None:
        columns = list(read_columns(value))
        if not 0 < len(columns) <= self.facts.get("most_columns", _MOST_COLUMNS):
            raise Denied(AccessResult.OTHER_REASON)
        sources = [self._source(column) for column in columns]
        if columns != self.columns:
            self.columns, self.sources = columns, sources
            self.columns_changed()

    def columns_changed(self) -> None:
        self.clear()

    def read_capture_period(self) -> Data:
        return double_long_unsigned(self.period)

    def write_capture_period(self, value: Data) -> None:
        if value.integer != self.period:
            raise Denied(AccessResult.OTHER_REASON)

    def read_sort_method(self) -> Data:
        return enum(SortMethod.SMALLEST if self.facts.get("sorted") else SortMethod.FIRST_IN_FIRST_OUT)

    def read_sort_object(self) -> Data:
        return (Column(self.clock.spec.value) if self.facts.get("sorted") else _NO_SORT_OBJECT).to_data()

    def read_entries_in_use(self) -> Data:
        return double_long_unsigned(len(self.entries))

    def read_profile_entries(self) -> Data:
        return double_long_unsigned(self.entries.maxlen or 0)

    def write_profile_entries(self, value: Data) -> None:
        if not 0 < value.integer <= self.facts.get("capacity", 1):
            raise Denied(AccessResult.OTHER_REASON)
        if value.integer != self.entries.maxlen:
            self.entries = deque(maxlen=value.integer)
            self.clear()

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return self.encode(*self.select(selection)) if name == "buffer" else super().get(name, selection)

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        pairs = itertools.pairwise([None, *entries])
        rows = (self.values_sent(entry, previous) for previous, entry in pairs if entry)
        return array(structure(*(values[position] for position in positions)) for values in rows)

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        if previous is None or not self.facts.get("compressed"):
            return entry.values
        cells = zip(self.columns, entry.values, previous.values, strict=True)
        return tuple(NULL if self.follows(column, value, before) else value for column, value, before in cells)

    def follows(self, column: Column, value: Data, before: Data) -> bool:
        """Whether a reader can tell the value from the one above it."""
        if not column.is_time:
            return value == before
        return bool(self.period) and DateTime.from_data(before).shifted(self.period) == DateTime.from_data(value)

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        """The entries asked for, and the positions of the columns asked for."""
        everything = list(range(len(self.columns)))
        try:
            if selection is None:
                return list(self.entries), everything
            if selection.selector == BY_ENTRY and self.facts.get("by_entry", True):
                first, last, left, right = (each.integer for each in selection.parameters.members(4))
                if first and 0 < left <= len(everything):
                    return list(self.entries)[first - 1 : last or None], everything[left - 1 : right or None]
            if selection.selector == BY_RANGE:
                restricting, start, end, wanted = selection.parameters.members(4)
                if Column.from_data(restricting).is_time:
                    bounds = [self.bound(DateTime.from_data(each)) for each in (start, end)]
                    positions = [self.columns.index(column) for column in read_columns(wanted)]
                    return [each for each in self.entries if self.within(each.time, *bounds)], positions or everything
        except (WrongType, ValueError, OverflowError):
            pass
        raise Denied(AccessResult.SCOPE_OF_ACCESS_VIOLATED)

    def bound(self, stamp: DateTime) -> float:
        return self.clock.instant_of(stamp)

    def within(self, moment: float, start: float, end: float) -> bool:
        return start <= moment <= end

    def _source(self, column: Column) -> tuple[CosemObject, str]:
        source, name = self.meter.locate(column.attribute)
        unfit = name in source.spec.interface.secrets or name == "buffer"
        if unfit or (column.element and column.element > len(source.get(name).of(DataType.STRUCTURE).items)):
            raise Denied(AccessResult.OTHER_REASON)
        return source, name
