"""Faults in what a profile states of itself, and in how it is read."""

from dataclasses import replace
from datetime import UTC

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.objects import Denied
from meterbench.emulators.meter.profiles import Entry, Profile
from meterbench.protocols.dlms.data import (
    NULL,
    Data,
    DataType,
    array,
    compact_array,
    describe,
    double_long_unsigned,
    enum,
    long_unsigned,
    structure,
)
from meterbench.protocols.dlms.date_time import NO_DEVIATION, SUMMER_TIME, UNSPECIFIED, DateTime
from meterbench.protocols.dlms.profile import BY_RANGE, SortMethod
from meterbench.protocols.dlms.services import AccessResult, Selection


@fault("status-before-clock")
class StatusBeforeClock(LoadProfile):
    """Lists the status before the clock."""

    def read_capture_objects(self) -> Data:
        clock, status, *values = super().read_capture_objects().items
        return array([status, clock, *values])


@fault("profile-without-export")
class WithoutExport(LoadProfile):
    """Comes without A- among its capture objects."""

    def read_capture_objects(self) -> Data:
        return array(super().read_capture_objects().items[:-1])


@fault("period-in-minutes")
class PeriodInMinutes(LoadProfile):
    """States its capture period in minutes."""

    def read_capture_period(self) -> Data:
        return double_long_unsigned(self.period // 60)


@fault("period-in-milliseconds")
class PeriodInMilliseconds(LoadProfile):
    """States its capture period in milliseconds."""

    def read_capture_period(self) -> Data:
        return double_long_unsigned(self.period * 1000)


@fault("sorted-by-largest")
class SortedByLargest(Profile):
    """States the sort method "largest"."""

    def read_sort_method(self) -> Data:
        return enum(SortMethod.LARGEST)


@fault("sorted-by-status")
class SortedByStatus(LoadProfile):
    """States that it is sorted, with its second column as the sort object."""

    def read_sort_method(self) -> Data:
        return enum(SortMethod.SMALLEST)

    def read_sort_object(self) -> Data:
        return self.columns[1].to_data()


@fault("room-for-a-week")
class RoomForAWeek(LoadProfile):
    """Has room for 7 days, not 10."""

    def read_profile_entries(self) -> Data:
        return double_long_unsigned(super().read_profile_entries().integer * 7 // 10)


@fault("buffer-as-compact-array")
class AsCompactArray(LoadProfile):
    """Sends its buffer as a compact array."""

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        rows = [structure(*(entry.values[position] for position in positions)) for entry in entries]
        return compact_array(rows, describe(rows[0])) if rows else array([])


@fault("status-as-long-unsigned")
class WideStatus(LoadProfile):
    """Stores the profile status in two bytes."""

    def store(self, entry: Entry) -> None:
        time, status, *rest = entry.values
        super().store(Entry(entry.time, (time, long_unsigned(status.integer), *rest)))


@fault("timestamp-as-date-time")
class TimestampAsDateTime(LoadProfile):
    """Tags a timestamp as date-time, and not as octet-string."""

    def store(self, entry: Entry) -> None:
        super().store(Entry(entry.time, (replace(entry.values[0], type=DataType.DATE_TIME), *entry.values[1:])))


@fault("compresses-undeclared")
class CompressesUndeclared(LoadProfile):
    """Compresses its readout if the declaration says that it does not, and the other way round."""

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        self.facts = self.spec.facts | {"compressed": not self.spec.facts.get("compressed")}
        return super().encode(entries, positions)


@fault("compresses-across-responses")
class CompressesAcrossResponses(LoadProfile):
    """Leaves out a time that follows from the entry before it in the buffer, also at the head of a range."""

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        follows = any(each.time + self.period == entry.time for each in self.entries)
        return (NULL, *entry.values[1:]) if follows else entry.values


@fault("compresses-time-after-gap")
class CompressesAfterGap(LoadProfile):
    """Leaves out each time but the first, also after a gap."""

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        return (NULL, *entry.values[1:]) if previous else entry.values


@fault("compresses-changed-status")
class CompressesChangedStatus(LoadProfile):
    """Leaves out the status whenever it leaves out the time."""

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        follows = previous and previous.time + self.period == entry.time
        return (NULL, NULL, *entry.values[2:]) if follows else entry.values


@fault("compresses-to-zero")
class CompressesToZero(LoadProfile):
    """Sends 0, and not null-data, for a register that has not changed."""

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        if previous is None:
            return entry.values
        pairs = zip(entry.values[2:], previous.values[2:], strict=True)
        return (*entry.values[:2], *(Data(value.type, 0) if value == before else value for value, before in pairs))


@fault("compresses-changed-value")
class CompressesChangedValue(LoadProfile):
    """Leaves out a register whose whole kilowatt-hours have not changed."""

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        if previous is None:
            return entry.values
        pairs = zip(entry.values[2:], previous.values[2:], strict=True)
        return (*entry.values[:2], *(NULL if a.integer // 1000 == b.integer // 1000 else a for a, b in pairs))


@fault("range-excludes-its-start")
class RangeExcludesStart(Profile):
    """Leaves out the entry at the start of a range."""

    def within(self, moment: float, start: float, end: float) -> bool:
        return start < moment <= end


@fault("range-refused")
class RangeRefused(Profile):
    """Offers access by entry alone."""

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        if selection and selection.selector == BY_RANGE:
            raise Denied(AccessResult.SCOPE_OF_ACCESS_VIOLATED)
        return super().select(selection)


@fault("range-in-normal-time")
class RangeInNormalTime(LoadProfile):
    """Takes the ends of a range for normal time, also in summer."""

    def bound(self, stamp: DateTime) -> float:
        return stamp.wall.replace(tzinfo=UTC).timestamp() + 60 * self.clock.rules.time_zone


@fault("range-means-summer")
class RangeMeansSummer(LoadProfile):
    """Takes a time of the repeated hour for its first occurrence."""

    def bound(self, stamp: DateTime) -> float:
        return super().bound(replace(stamp, status=SUMMER_TIME))


@fault("range-means-winter")
class RangeMeansWinter(LoadProfile):
    """Takes a time of the repeated hour for its second occurrence."""

    def bound(self, stamp: DateTime) -> float:
        return super().bound(replace(stamp, status=0))


@fault("range-ignores-status")
class RangeIgnoresStatus(LoadProfile):
    """Ignores the season that the ends of a range name."""

    def bound(self, stamp: DateTime) -> float:
        return super().bound(replace(stamp, status=UNSPECIFIED))


@fault("range-ignores-deviation")
class RangeIgnoresDeviation(LoadProfile):
    """Ignores the deviation of the ends of a range."""

    def bound(self, stamp: DateTime) -> float:
        return super().bound(replace(stamp, deviation=NO_DEVIATION))


@fault("range-reverses-deviation")
class RangeReversesDeviation(LoadProfile):
    """Takes the deviation of the ends of a range for local time minus UTC."""

    def bound(self, stamp: DateTime) -> float:
        return super().bound(stamp if stamp.deviation == NO_DEVIATION else replace(stamp, deviation=-stamp.deviation))
