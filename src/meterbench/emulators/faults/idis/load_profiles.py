"""Faults in what a load profile captures, and when."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.objects import Denied, Event
from meterbench.emulators.meter.profiles import Entry, Profile
from meterbench.protocols.dlms.data import Data, double_long_unsigned
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.profile_status import STATUS_BITS

_DNV, _DST = (1 << STATUS_BITS[name] for name in ("DNV", "DST"))


@fault("status-without-summer-bit")
class NoSummerBit(LoadProfile):
    """Never sets DST in the profile status."""

    def status(self, bits: dict[str, int]) -> int:
        return super().status(bits) & ~_DST


@fault("status-sets-reserved-bit")
class SetsReservedBit(LoadProfile):
    """Uses a reserved bit of the profile status for a purpose of its own."""

    def status(self, bits: dict[str, int]) -> int:
        return super().status(bits) | 1 << STATUS_BITS["reserved-4"]


@fault("status-never-clears")
class KeepsPowerDown(LoadProfile):
    """Keeps PDN set in the periods after a power down."""

    def capture_entry(self) -> None:
        kept = self.marks & {"power-down"}
        super().capture_entry()
        self.marks |= kept


@fault("power-down-unmarked")
class PowerDownUnmarked(LoadProfile):
    """Forgets a short power down, and does not set PDN."""

    def power_returned(self) -> None:
        self.marks.discard("power-down")
        super().power_returned()


@fault("power-down-invalidates-data")
class PowerDownInvalidates(LoadProfile):
    """Sets DNV with PDN."""

    def status(self, bits: dict[str, int]) -> int:
        return super().status(bits) | _DNV * ("power-down" in self.marks)


@fault("invalid-clock-leaves-data-valid")
class InvalidClockLeavesValid(LoadProfile):
    """Sets CIV without DNV."""

    def status(self, bits: dict[str, int]) -> int:
        return super().status(bits | {"clock-invalid": bits.get("clock-invalid", 0) & ~_DNV})


@fault("error-leaves-data-valid")
class ErrorLeavesValid(LoadProfile):
    """Sets ERR without DNV."""

    def status(self, bits: dict[str, int]) -> int:
        return super().status({name: mask & ~_DNV if "error" in name else mask for name, mask in bits.items()})


@fault("lost-phase-marked-as-power-down")
class LostPhaseIsPowerDown(LoadProfile):
    """Sets PDN when one phase is lost."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name == "stimulus" and event["stimulus"].startswith("voltage") and event["state"] == "off":
            self.marks.add("power-down")


@fault("entry-stamped-with-period-start")
class StampedWithStart(LoadProfile):
    """Stamps an entry with the start of its period."""

    def capture_entry(self) -> None:
        with self.clock.showing(self.clock.moment - self.period):
            super().capture_entry()


@fault("entry-has-previous-values")
class HasPreviousValues(LoadProfile):
    """Stores the registers as they were at the start of the period."""

    _held: tuple[Data, ...] = ()

    def store(self, entry: Entry) -> None:
        values, self._held = self._held or entry.values[2:], entry.values[2:]
        super().store(Entry(entry.time, (*entry.values[:2], *values)))


@fault("season-change-adds-entry")
class SeasonAddsEntry(LoadProfile):
    """Stores an entry of its own for a change of season."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name == "daylight-saving-changed":
            self.capture_entry()


@fault("power-up-adds-entry")
class PowerUpAddsEntry(LoadProfile):
    """Stores an entry of its own when the power returns."""

    def power_returned(self) -> None:
        super().power_returned()
        self.capture_entry()


@fault("adjustment-adds-entry")
class AdjustmentAddsEntry(LoadProfile):
    """Stores an entry of its own when the clock is adjusted."""

    def clock_set(self, old: float, new: float, adjusted: bool) -> None:
        super().clock_set(old, new, adjusted)
        if adjusted:
            self.capture_entry()


def _fill_gap(profile: LoadProfile) -> None:
    """For a gap of a day at most."""
    while (
        profile.period_end and profile.period and 0 <= profile.meter.time - profile.period_end - profile.period < 86400
    ):
        end, marks = profile.period_end, set(profile.marks)
        profile.close_period()
        profile.period_end, profile.marks = end + profile.period, marks


@fault("power-down-gap-filled")
class FillsPowerDown(LoadProfile):
    """Makes up entries for the periods that lay wholly in a power down."""

    def power_returned(self) -> None:
        _fill_gap(self)
        super().power_returned()


@fault("skipped-periods-filled")
class FillsSkippedPeriods(LoadProfile):
    """Makes up entries for the periods that an adjustment of the clock skipped."""

    def leave_period(self, cut_short: bool) -> None:
        _fill_gap(self)
        super().leave_period(cut_short)


@fault("open-period-lost")
class LosesOpenPeriod(LoadProfile):
    """Stores no entry for a period whose end the clock did not run over."""

    def leave_period(self, cut_short: bool) -> None:
        self.period_end = self.end_of_period(self.meter.time)


@fault("adjustment-unmarked")
class AdjustmentUnmarked(LoadProfile):
    """Sets CAD only for an adjustment that leaves the period."""

    def clock_set(self, old: float, new: float, adjusted: bool) -> None:
        super().clock_set(old, new, adjusted and self.end_of_period(new) != self.period_end)


@fault("new-period-unmarked")
class NewPeriodUnmarked(LoadProfile):
    """Sets CAD in the period that an adjustment leaves, and not in the one that it enters."""

    def clock_set(self, old: float, new: float, adjusted: bool) -> None:
        end = self.period_end
        super().clock_set(old, new, adjusted)
        if end != self.period_end:
            self.marks.clear()


@fault("small-step-marked")
class SmallStepMarked(LoadProfile):
    """Sets CAD for any setting of the clock."""

    def clock_set(self, old: float, new: float, adjusted: bool) -> None:
        super().clock_set(old, new, True)


@fault("sorted-profile-keeps-old-entry")
class KeepsOldEntry(LoadProfile):
    """Keeps its entries when the time is set back, and stores none for a time that it has."""

    def clock_set(self, old: float, new: float, adjusted: bool) -> None:
        kept = list(self.entries)
        super().clock_set(old, new, adjusted)
        for entry in kept:
            self.store(entry)

    def store(self, entry: Entry) -> None:
        if all(each.time != entry.time for each in self.entries):
            super().store(entry)


@fault("sorted-profile-appends")
class Appends(LoadProfile):
    """States that it is sorted, and keeps its entries in the order of capture."""

    def clock_set(self, old: float, new: float, adjusted: bool) -> None:
        self.facts = self.facts | {"discards_later": False}
        super().clock_set(old, new, adjusted)

    def store(self, entry: Entry) -> None:
        self.entries.append(entry)


@fault("unsorted-profile-overwrites")
class Overwrites(LoadProfile):
    """States that it is unsorted, and removes the older entry of the same time."""

    def store(self, entry: Entry) -> None:
        for twin in [each for each in self.entries if each.time == entry.time]:
            self.entries.remove(twin)
        super().store(entry)


@fault("reset-restarts-period")
class ResetRestartsPeriod(LoadProfile):
    """Counts the next period from the moment of a reset."""

    def do_reset(self, value: Data | None) -> None:
        super().do_reset(value)
        self.period_end = self.meter.time + self.period


@fault("period-counts-from-its-setting")
class PeriodFromSetting(LoadProfile):
    """Counts a new capture period from the moment at which it was written."""

    def period_changed(self) -> None:
        super().period_changed()
        self.period_end = self.meter.time + self.period


@fault("period-is-fixed")
class PeriodIsFixed(LoadProfile):
    """Takes no capture period but a day."""

    def write_capture_period(self, value: Data) -> None:
        if value.integer < 86400:
            raise Denied(AccessResult.OTHER_REASON)
        super().write_capture_period(value)


@fault("daily-at-utc-midnight")
class DailyAtUtcMidnight(LoadProfile):
    """Counts periods in UTC, so that a day does not end at local midnight."""

    def end_of_period(self, moment: float) -> float | None:
        return (moment // self.period + 1) * self.period if self.period else None


@fault("period-zero-keeps-capturing")
class ZeroKeepsCapturing(LoadProfile):
    """Takes a capture period of 0 for its default."""

    def write_capture_period(self, value: Data) -> None:
        super().write_capture_period(value if value.integer else double_long_unsigned(self.facts["period"]))


@fault("capture-method-does-nothing")
class CaptureDoesNothing(LoadProfile):
    """Reports success for the capture method, and stores nothing."""

    def do_capture(self, value: Data | None) -> None:
        pass


@fault("reset-keeps-last-entry")
class ResetKeepsLast(LoadProfile):
    """Leaves the newest entry in the buffer at a reset."""

    def do_reset(self, value: Data | None) -> None:
        last = list(self.entries)[-1:]
        super().do_reset(value)
        self.entries.extend(last)


@fault("reset-not-logged")
class ResetNotLogged(LoadProfile):
    """Clears a load profile with no event."""

    def clear(self) -> None:
        self.entries.clear()


@fault("new-period-keeps-entries")
class NewPeriodKeeps(LoadProfile):
    """Keeps its entries when the capture period changes."""

    def period_changed(self) -> None:
        pass


@fault("new-objects-keep-entries")
class NewObjectsKeep(LoadProfile):
    """Keeps its entries when the capture objects change."""

    def columns_changed(self) -> None:
        pass


@fault("new-objects-not-captured")
class NewObjectsNotCaptured(LoadProfile):
    """Shows new capture objects, and captures the old ones until it restarts."""

    def write_capture_objects(self, value: Data) -> None:
        old = self.sources
        super().write_capture_objects(value)
        if len(old) == len(self.sources):
            self.sources = old


@fault("full-buffer-takes-no-more")
class FullTakesNoMore(Profile):
    """Stops capturing when the buffer is full."""

    def store(self, entry: Entry) -> None:
        if len(self.entries) != self.entries.maxlen:
            super().store(entry)


@fault("buffer-smaller-than-stated")
class SmallerThanStated(Profile):
    """Keeps one slot of its ring buffer empty, and so holds an entry less than it states."""

    def store(self, entry: Entry) -> None:
        super().store(entry)
        if len(self.entries) == self.entries.maxlen:
            self.entries.popleft()
