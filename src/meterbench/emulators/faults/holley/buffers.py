"""Faults in profiles and in billing."""

import math

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.billing_profiles import BillingProfile
from meterbench.emulators.meter.holley.measuring import LockedBilling
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.objects import Event
from meterbench.emulators.meter.profiles import Entry, Profile
from meterbench.emulators.meter.schedules import SingleActionSchedule
from meterbench.protocols.dlms.data import Data, array, double_long_unsigned, enum
from meterbench.protocols.dlms.profile import BY_ENTRY, SortMethod, by_entry
from meterbench.protocols.dlms.services import Selection


@fault("buffers-one-entry-short")
class BuffersOneEntryShort(Profile):
    """Loses one entry of each ring buffer to the gap between its ends."""

    def read_profile_entries(self) -> Data:
        room = super().read_profile_entries().integer
        return double_long_unsigned((room * 15 // max(len(self.columns), 15) if self.period else room) - 1)


@fault("buffers-sorted-by-time")
class BuffersSortedByTime(Profile):
    """States that each buffer is sorted."""

    def read_sort_method(self) -> Data:
        return enum(SortMethod.SMALLEST)


@fault("full-buffers-take-no-more")
class FullBuffersTakeNoMore(Profile):
    """Drops the new entry when a buffer is full."""

    def store(self, entry: Entry) -> None:
        if len(self.entries) != self.entries.maxlen:
            super().store(entry)


@fault("range-gives-whole-buffer")
class RangeGivesWholeBuffer(Profile):
    """Answers any range with all its entries."""

    def within(self, moment: float, start: float, end: float) -> bool:
        return True


@fault("last-entry-number-ignored")
class LastEntryNumberIgnored(Profile):
    """Sends all entries from the first that is asked for."""

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        if selection and selection.selector == BY_ENTRY:
            selection = by_entry(selection.parameters.items[0].integer, 0)
        return super().select(selection)


@fault("last-column-left-out")
class LastColumnLeftOut(Profile):
    """Comes with one capture object too few."""

    def read_capture_objects(self) -> Data:
        return array(super().read_capture_objects().items[:-1])


@fault("profile-takes-period-in-name-only")
class ProfileTakesPeriodInNameOnly(LoadProfile):
    """Shows the period that was written, and captures by a timer of its own."""

    def end_of_period(self, moment: float) -> float | None:
        return (moment // 7200 + 1) * 7200 + 1000


@fault("profile-period-at-most-1800")
class ProfilePeriodAtMost1800(LoadProfile):
    """Shows a period of an hour, and captures each half hour."""

    def end_of_period(self, moment: float) -> float | None:
        return (moment // 1800 + 1) * 1800 if self.period == 3600 else super().end_of_period(moment)


@fault("status-has-no-adjustment-bit")
class StatusHasNoAdjustmentBit(LoadProfile):
    """Never marks an adjustment of the clock."""

    def status(self, bits: dict[str, int]) -> int:
        return super().status(bits | {"clock-adjusted": 0})


@fault("status-sets-bit-6")
class StatusSetsBit6(LoadProfile):
    """Uses bit 6 of the profile status for a purpose of its own."""

    def status(self, bits: dict[str, int]) -> int:
        return super().status(bits) | 0x40


@fault("billing-schedule-dead")
class BillingScheduleDead(SingleActionSchedule):
    """Stores the billing time, and runs no script."""

    def execute(self) -> None:
        pass


@fault("billing-date-is-fixed")
class BillingDateIsFixed(SingleActionSchedule):
    """Shows a new execution time, and goes on with the old one."""

    def write_execution_time(self, value: Data) -> None:
        self.stored["execution_time"] = value


@fault("billing-command-ignored")
class BillingCommandIgnored(LockedBilling):
    """Reports success for a client's billing, and stores nothing."""

    def do_capture(self, value: Data | None) -> None:
        if self.meter.session is None:
            super().do_capture(value)


@fault("billing-resets-maxima-first")
class BillingResetsMaximaFirst(LockedBilling):
    """Resets the maximum demands before it stores them."""

    def capture_entry(self) -> None:
        self.meter.metrology.reset_maximum_demand()
        super().capture_entry()


@fault("billing-button-acts-at-once")
class BillingButtonActsAtOnce(LockedBilling):
    """Bills at any touch of the button."""

    def button_seconds(self) -> float:
        return 0


@fault("billing-button-needs-10-s")
class BillingButtonNeeds10S(LockedBilling):
    """Bills only when the button is held for 10 s."""

    def button_seconds(self) -> float:
        return 10


@fault("new-calendar-does-not-bill")
class NewCalendarDoesNotBill(LockedBilling):
    """Activates a calendar with no billing."""

    def hear(self, event: Event) -> None:
        if event.name != "calendar-activated":
            super().hear(event)


@fault("no-billing-lock-out")
class NoBillingLockOut(LockedBilling):
    """Bills whenever it is asked."""

    def is_locked(self) -> bool:
        return False


@fault("refused-billing-extends-lock-out")
class RefusedBillingExtendsLockOut(LockedBilling):
    """Starts the lock-out anew at each attempt."""

    def is_locked(self) -> bool:
        if locked := super().is_locked():
            self.billed = self.meter.elapsed
        return locked


@fault("power-cut-ends-lock-out")
class PowerCutEndsLockOut(LockedBilling):
    """Keeps the lock-out in memory that a power cut clears."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name == "power-up":
            self.billed = -math.inf


@fault("lock-out-stops-without-power")
class LockOutStopsWithoutPower(LockedBilling):
    """Counts only the time with power towards the lock-out."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        self.billed += {"power-down": -1, "power-up": 1}.get(event.name, 0) * self.meter.elapsed


@fault("day-ends-at-utc-midnight")
class DayEndsAtUtcMidnight(BillingProfile):
    """Makes the daily billing at midnight of UTC."""

    def next_due(self, after: float) -> float | None:
        return (after // 86400 + 1) * 86400 if "ends" in self.facts else None
