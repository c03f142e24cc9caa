"""Load profiles, in each encoding."""

from datetime import datetime, time, timedelta

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Denied, Event
from meterbench.emulators.meter.profiles import Entry, Profile
from meterbench.protocols.dlms.data import (
    Data,
    DataType,
    TypeDescription,
    compact_array,
    describe,
    octet_string,
)
from meterbench.protocols.dlms.services import AccessResult, Selection

_HISTORY_PERIODS = 192
_DAY = 86400


@behaviour("load-profile")
class LoadProfile(Profile):
    """It stores one entry for each period in which the meter ran, stamped with the end of that period."""

    def start(self) -> None:
        super().start()
        self.period = self.facts["period"]
        if self.meter.capture_period and self.period < _DAY:
            self.period = self.meter.capture_period
        history = self.facts.get("history", _HISTORY_PERIODS) * self.period
        self.period_end = self.end_of_period(max(self.meter.time, self.meter.clock.now() - history))
        # The names of what happened in the present period.
        self.marks: set[str] = set()

    def end_of_period(self, moment: float) -> float | None:
        if not self.period:
            return None
        local = datetime.fromtimestamp(moment, self.meter.zone)
        if self.period == _DAY:
            return datetime.combine(local.date() + timedelta(days=1), time(), self.meter.zone).timestamp()
        offset = (local.utcoffset() or timedelta()).total_seconds()
        return ((moment + offset) // self.period + 1) * self.period - offset

    def next_due(self, after: float) -> float | None:
        return self.period_end

    def when_due(self) -> None:
        self.close_period()

    def close_period(self) -> None:
        with self.clock.showing(self.period_end or self.meter.time):
            self.capture_entry()
        self.period_end = self.end_of_period(self.meter.time)

    def capture_entry(self) -> None:
        for source, _ in self.sources:
            if bits := source.facts.get("status_bits"):
                source.stored["value"] = Data(source.get("value").type, self.status(bits))
        super().capture_entry()
        self.marks.clear()

    def status(self, bits: dict[str, int]) -> int:
        states = {"summer-time": self.clock.now().summer, "clock-invalid": not self.clock.valid}
        status = 0
        for name, mask in bits.items():
            status |= mask * bool(states.get(name, name in self.marks))
        return status

    def hear(self, event: Event) -> None:
        if event.name == "clock-set":
            self.clock_set(event["old"], event["new"], event.details.get("adjusted", True))
        elif event.name == "power-up":
            self.power_returned()
        elif event.name == "zone-changed":
            self.period_end = self.end_of_period(self.meter.time)
        self.marks.add(event.name)

    def clock_set(self, old: float, new: float, adjusted: bool) -> None:
        marks = {"clock-adjusted", "clock-set-forward" if new > old else "clock-set-back"} if adjusted else set()
        self.marks |= marks
        if self.period_end and (new >= self.period_end or (adjusted and self.end_of_period(new) != self.period_end)):
            self.leave_period(cut_short=adjusted)
            self.marks |= marks | ({"incomplete-period"} if adjusted else set())
        if adjusted and new < old and self.facts.get("sorted") and self.facts.get("discards_later"):
            while self.entries and self.entries[-1].time > new:
                self.entries.pop()

    def power_returned(self) -> None:
        if self.period_end and self.meter.time >= self.period_end:
            self.leave_period(cut_short=True)
            self.marks |= {"power-down", "incomplete-period"}
        self.meter.reschedule(self)

    def leave_period(self, cut_short: bool) -> None:
        """The clock is in another period, and did not run over the end of the one that is open."""
        if cut_short:
            self.marks.add("incomplete-period")
        self.close_period()

    def write_capture_period(self, value: Data) -> None:
        if value.integer not in self.facts.get("periods", [value.integer]) or value.integer > _DAY:
            raise Denied(AccessResult.OTHER_REASON)
        if value.integer != self.period:
            self.period = value.integer
            self.period_end = self.end_of_period(self.meter.time)
            self.period_changed()

    def columns_changed(self) -> None:
        super().columns_changed()
        self.meter.emit("profile-columns-changed", profile=self.spec.name)

    def period_changed(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.marks.clear()
        super().clear()


@behaviour("compact-load-profile")
class CompactLoadProfile(LoadProfile):
    """R065. The timestamp is the first column."""

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        types = self.column_types()
        description = TypeDescription(DataType.STRUCTURE, tuple(types[each] for each in positions))
        return compact_array(super().encode(entries, positions).items, description)

    def column_types(self) -> list[TypeDescription]:
        return [describe(source.get(name)) for source, name in self.sources]

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        return (octet_string(b""), *entry.values[1:]) if self.omits_time(entry, previous) else entry.values

    def omits_time(self, entry: Entry, previous: Entry | None) -> bool:
        return previous is not None and self.follows(self.columns[0], entry.values[0], previous.values[0])


@behaviour("load-profile-twin")
class LoadProfileTwin(Profile):
    """R067: the same entries as a plain array."""

    # It shares the load profile's entries, so it starts after it.
    rank = LoadProfile.rank + 1

    def start(self) -> None:
        original = self.meter.find(self.facts.get("original", "load-profile"), LoadProfile)
        self.columns, self.entries, self.period = original.columns, original.entries, original.period

    def get(self, name: str, selection: Selection | None = None) -> Data:
        # The original may have been given other columns or another period.
        self.start()
        return super().get(name, selection)
