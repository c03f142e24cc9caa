"""Profiles: the load profile in both encodings, billing periods and event logs."""

from collections import deque
from datetime import datetime, timedelta
from typing import NamedTuple

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms.data import (
    Data,
    DataType,
    TypeDescription,
    WrongType,
    array,
    compact_array,
    describe,
    double_long_unsigned,
    enum,
    long_unsigned,
    octet_string,
    structure,
)
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import BY_ENTRY, BY_RANGE, Column, read_columns
from meterbench.protocols.dlms.services import AccessResult, Selection
from meterbench.specs.obis import Attribute, Obis

_FIRST_IN_FIRST_OUT = 1
_NO_SORT_OBJECT = Column(Attribute(0, Obis(bytes(6)), 0))
_HISTORY_PERIODS = 192


class Entry(NamedTuple):
    time: float
    values: tuple[Data, ...]


@behaviour("profile", classes=[7])
class Profile(CosemObject):
    def start(self) -> None:
        self.sources = [self.meter.resolve(name) for name in self.spec.facts["columns"]]
        self.columns = [Column(source.spec.attribute(name)) for source, name in self.sources]
        self.entries: deque[Entry] = deque(maxlen=self.spec.facts["capacity"])
        self.period = 0
        self.stored |= {
            "capture_objects": array(column.to_data() for column in self.columns),
            "sort_method": enum(_FIRST_IN_FIRST_OUT),
            "sort_object": _NO_SORT_OBJECT.to_data(),
            "profile_entries": double_long_unsigned(self.spec.facts["capacity"]),
        }

    def when_due(self) -> None:
        self.capture_entry()

    def capture_entry(self) -> None:
        self.entries.append(Entry(int(self.meter.time), tuple(source.capture(name) for source, name in self.sources)))

    def read_capture_period(self) -> Data:
        return double_long_unsigned(self.period)

    def read_entries_in_use(self) -> Data:
        return double_long_unsigned(len(self.entries))

    def has(self, name: str) -> bool:
        return name == "buffer" or super().has(name)

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return self.encode(*self.select(selection)) if name == "buffer" else super().get(name, selection)

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        return array(structure(*(entry.values[position] for position in positions)) for entry in entries)

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        """The entries asked for, and the positions of the columns asked for."""
        everything = list(range(len(self.columns)))
        try:
            if selection is None:
                return list(self.entries), everything
            if selection.selector == BY_ENTRY:
                first, last, left, right = (each.integer for each in selection.parameters.members(4))
                if first and 0 < left <= len(everything):
                    return list(self.entries)[first - 1 : last or None], everything[left - 1 : right or None]
            if selection.selector == BY_RANGE:
                restricting, start, end, wanted = selection.parameters.members(4)
                if Column.from_data(restricting).is_time:
                    bounds = [DateTime.from_data(each).instant(self.meter.zone) for each in (start, end)]
                    positions = [self.columns.index(column) for column in read_columns(wanted)]
                    return [each for each in self.entries if self.within(each.time, *bounds)], positions or everything
        except (WrongType, ValueError, OverflowError):
            pass
        raise Denied(AccessResult.SCOPE_OF_ACCESS_VIOLATED)

    def within(self, moment: float, start: float, end: float) -> bool:
        return start <= moment <= end


@behaviour("load-profile")
class LoadProfile(Profile):
    def start(self) -> None:
        super().start()
        self.period = self.meter.capture_period or self.spec.facts["period"]
        self._history_start = self.meter.clock.now() - _HISTORY_PERIODS * self.period

    def next_due(self, after: float) -> float:
        return (max(after, self._history_start) // self.period + 1) * self.period


@behaviour("compact-load-profile")
class CompactLoadProfile(LoadProfile):
    """R065. The timestamp is the first column."""

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        rows = []
        for previous, entry in zip([None, *entries], entries, strict=False):
            values = self.values_sent(entry, previous)
            rows.append(structure(*(values[position] for position in positions)))
        types = self.column_types()
        return compact_array(rows, TypeDescription(DataType.STRUCTURE, tuple(types[each] for each in positions)))

    def column_types(self) -> list[TypeDescription]:
        return [describe(source.get(name)) for source, name in self.sources]

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        return (octet_string(b""), *entry.values[1:]) if self.omits_time(entry, previous) else entry.values

    def omits_time(self, entry: Entry, previous: Entry | None) -> bool:
        if previous is None:
            return False
        return DateTime.from_data(previous.values[0]).shifted(self.period) == DateTime.from_data(entry.values[0])


@behaviour("load-profile-twin")
class LoadProfileTwin(Profile):
    """R067: the same entries as a plain array."""

    # It shares the load profile's entries, so it starts after it.
    rank = LoadProfile.rank + 1

    def start(self) -> None:
        original = self.meter.find("load-profile", LoadProfile)
        self.columns, self.entries, self.period = original.columns, original.entries, original.period
        self.stored = original.stored | self.stored


@behaviour("billing-profile")
class BillingProfile(Profile):
    def next_due(self, after: float) -> float:
        midnight = datetime.fromtimestamp(after, self.meter.zone).replace(hour=0, minute=0, second=0, microsecond=0)
        if self.spec.facts["ends"] == "day":
            return (midnight + timedelta(days=1)).timestamp()
        return (midnight.replace(day=1) + timedelta(days=32)).replace(day=1).timestamp()

    def capture_entry(self) -> None:
        super().capture_entry()
        if "maximum-demand" in self.spec.facts["columns"]:
            self.meter.metrology.reset_maximum_demand()


@behaviour("billing-scripts")
class BillingScripts(CosemObject):
    def read_scripts(self) -> Data:
        return array(structure(long_unsigned(int(number)), array([])) for number in self.spec.facts["scripts"])

    def do_execute(self, value: Data | None) -> None:
        if value is None or value.type is not DataType.LONG_UNSIGNED:
            raise Denied(AccessResult.TYPE_UNMATCHED)
        if str(value.value) not in self.spec.facts["scripts"]:
            raise Denied(AccessResult.OTHER_REASON)
        for name in self.spec.facts["scripts"][str(value.value)]:
            self.meter.find(name, BillingProfile).capture_entry()
