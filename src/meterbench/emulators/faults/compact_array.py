"""Faults in the compact load profile of E-REDES meters, and in how a concentrator takes it."""

from dataclasses import replace

from meterbench.clients.dlms import Reading
from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collector import Collector, Timeframe
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.load_profiles import CompactLoadProfile, LoadProfileTwin
from meterbench.emulators.meter.profiles import Entry, Profile
from meterbench.protocols.dlms.data import (
    Data,
    DataType,
    TypeDescription,
    WrongType,
    compact_array,
    describe,
    octet_string,
    structure,
)
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Layout, Row, is_omitted
from meterbench.protocols.dlms.services import Selection
from meterbench.specs.object_model import ObjectSpec


@fault("compact-sent-as-array")
class SentAsArray(CompactLoadProfile):
    """Sends the load profile as a plain array, as older firmware does."""

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        return Profile.encode(self, entries, positions)


@fault("compact-truncated")
class Truncated(CompactLoadProfile):
    """Ends the compact array in the middle of its last entry."""

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        whole = super().encode(entries, positions)
        return replace(whole, value=(*whole.items[:-1], *(structure(*last.items[:-2]) for last in whole.items[-1:])))


@fault("compact-mistyped")
class Mistyped(CompactLoadProfile):
    """Describes the last column as two bytes, and sends four."""

    def column_types(self) -> list[TypeDescription]:
        return [*super().column_types()[:-1], TypeDescription(DataType.LONG_UNSIGNED)]


@fault("compact-first-timestamp-missing")
class FirstTimestampMissing(CompactLoadProfile):
    """Omits the timestamp of the first entry too."""

    def omits_time(self, entry: Entry, previous: Entry | None) -> bool:
        return True


@fault("compact-keeps-timestamps")
class KeepsTimestamps(CompactLoadProfile):
    """Sends a timestamp with every entry of the compact array."""

    def omits_time(self, entry: Entry, previous: Entry | None) -> bool:
        return False


@fault("compact-stores-one-timestamp")
class StoresOneTimestamp(CompactLoadProfile):
    """Stores the timestamp of its oldest entry alone, and puts it at the head of any range."""

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        return super().values_sent(entry, previous) if previous else (self.entries[0].values[0], *entry.values[1:])


@fault("compact-omits-repeated-status")
class OmitsRepeatedStatus(CompactLoadProfile):
    """Sends the status as an octet-string, which is empty when it has not changed."""

    def column_types(self) -> list[TypeDescription]:
        time, _, *rest = super().column_types()
        return [time, TypeDescription(DataType.OCTET_STRING), *rest]

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        time, status, *rest = super().values_sent(entry, previous)
        repeated = previous is not None and previous.values[1] == status
        return (time, octet_string(b"" if repeated else bytes([status.integer])), *rest)


@fault("twin-is-compact")
class TwinIsCompact(LoadProfileTwin):
    """Sends the twin as a compact array too."""

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        plain = super().encode(entries, positions)
        return compact_array(plain.items, describe(plain.items[0])) if entries else plain


@fault("twin-lags-one-period")
class TwinLags(LoadProfileTwin):
    """Gives each entry of the twin the values of the period before."""

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        entries, positions = super().select(selection)
        before = {entry.time + self.period: entry.values for entry in self.entries}
        return [Entry(time, (values[0], *before.get(time, values)[1:])) for time, values in entries], positions


@fault("no-fallback")
class NoFallback(Collector):
    """Reports a data error where it should read the plain twin."""

    def fall_back(self, meter: Meter, layout: Layout, timeframe: Timeframe) -> list[Row]:
        raise WrongType("the compact array cannot be rebuilt")


@fault("always-falls-back")
class AlwaysFallsBack(Collector):
    """Reads the plain twin even when the compact array is sound."""

    def rebuild(self, compact: Reading, layout: Layout) -> list[Row]:
        raise WrongType("compact arrays are not trusted")


@fault("keeps-partial-compact-array")
class KeepsPartial(Collector):
    """Keeps the entries that it could read from a damaged compact array."""

    def rebuild(self, compact: Reading, layout: Layout) -> list[Row]:
        return layout.rows(compact.best_value)


@fault("guesses-first-timestamp")
class GuessesFirstTimestamp(Collector):
    """Takes the start of the range for a first timestamp that is missing."""

    def rows(self, meter: Meter, profile: ObjectSpec, layout: Layout, timeframe: Timeframe) -> list[Row]:
        buffer = meter.read_range(profile, layout, *timeframe).best_value
        if not buffer.items or not is_omitted(buffer.items[0].items[0]):
            return super().rows(meter, profile, layout, timeframe)
        first = structure(DateTime.at(timeframe[0], meter.zone).to_data(), *buffer.items[0].items[1:])
        return layout.rows(replace(buffer, value=(first, *buffer.items[1:])))
