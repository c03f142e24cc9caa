"""Mistakes in the clock, the calendar, the profiles and the registers."""

from dataclasses import replace
from datetime import UTC

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.calendars import ActivityCalendar
from meterbench.emulators.meter.energa.profiles import GaplessProfile, PresentValues
from meterbench.emulators.meter.energa.tariffs import ClockPart
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.profiles import Entry, Profile
from meterbench.emulators.meter.registers import EnergyRegister, MaximumDemand, Measurement
from meterbench.protocols.dlms.calendar import Calendar, SpecialDay
from meterbench.protocols.dlms.data import Data, double_long_unsigned, enum
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import SortMethod
from meterbench.protocols.dlms.services import Selection


@fault("energa-former-time-is-new-time")
class FormerTimeIsNewTime(CosemObject):
    """Logs the new time as the former one."""

    def capture(self, name: str) -> Data:
        return self.meter.objects["clock"].get("time") if self.spec.name == "former-time" else super().capture(name)


@fault("energa-clock-limit-fixed")
class ClockLimitFixed(MeterClock):
    """Logs each step of a minute or more, whatever the limit."""

    def shift_limit(self) -> float:
        return 60


@fault("energa-local-time-is-utc")
class LocalTimeIsUtc(ClockPart):
    """Shows UTC as the local time and date."""

    def stamp(self) -> DateTime:
        return DateTime.at(self.meter.time, UTC)


@fault("energa-calendar-of-4-seasons")
class CalendarOf4Seasons(ActivityCalendar):
    """Takes no more than 4 seasons."""

    def limits(self) -> dict[str, int]:
        return super().limits() | {"seasons": 4}


@fault("energa-calendar-stays-in-first-season")
class CalendarStaysInFirstSeason(ActivityCalendar):
    """Follows the first season all year."""

    def in_effect(self) -> Calendar:
        return replace(self.active, seasons=self.active.seasons[:1])


@fault("energa-calendar-active-at-once")
class CalendarActiveAtOnce(ActivityCalendar):
    """Activates the passive calendar as soon as it is given a time."""

    def write_activate_passive_calendar_time(self, value: Data) -> None:
        super().write_activate_passive_calendar_time(value)
        self.activation = self.activation and self.meter.time


@fault("energa-calendar-reads-20-special-days")
class CalendarReads20SpecialDays(ActivityCalendar):
    """Follows only the first 20 special days."""

    def special_days(self) -> list[SpecialDay]:
        return super().special_days()[:20]


@fault("energa-profiles-sorted")
class ProfilesSorted(Profile):
    """Shows each profile as sorted by its smallest value."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return enum(SortMethod.SMALLEST) if name == "sort_method" else super().get(name, selection)


@fault("energa-profiles-half-as-deep")
class ProfilesHalfAsDeep(GaplessProfile):
    """Sizes the load profiles for periods of twice the length."""

    def read_profile_entries(self) -> Data:
        return double_long_unsigned(super().read_profile_entries().integer // 2)


@fault("energa-entries-hold-increments")
class EntriesHoldIncrements(EnergyRegister):
    """Stores in a profile what a register has gained since it was last stored, and not its reading."""

    def capture(self, name: str) -> Data:
        value = super().capture(name)
        before, self.stored["captured"] = self.stored.get("captured", value), value
        return Data(value.type, value.integer - before.integer)


@fault("energa-billing-values-stale")
class BillingValuesStale(PresentValues):
    """Captures the billing values only when they are first read."""

    def refresh(self) -> None:
        if not self.entries:
            super().refresh()


@fault("energa-period-of-20-minutes")
class PeriodOf20Minutes(GaplessProfile):
    """Shows the period that was written, and captures every 20 minutes."""

    def end_of_period(self, moment: float) -> float | None:
        return (moment // 1200 + 1) * 1200 if self.period < 86400 else super().end_of_period(moment)


@fault("energa-skipped-periods-missing")
class SkippedPeriodsMissing(GaplessProfile):
    """Stores no entry for a period in which it did not run."""

    def fill(self, end: float, marks: set[str]) -> None:
        return


@fault("energa-period-stored-twice")
class PeriodStoredTwice(GaplessProfile):
    """Stores a period again after the clock was set back."""

    def clock_set(self, old: float, new: float, adjusted: bool) -> None:
        later = [each for each in self.entries if each.time > new]
        super().clock_set(old, new, adjusted)
        self.entries.extend(later)

    def store(self, entry: Entry) -> None:
        self.entries.append(entry)


@fault("energa-status-never-cleared")
class StatusNeverCleared(GaplessProfile):
    """Carries the status bits of one period into the next."""

    def capture_entry(self) -> None:
        marks = set(self.marks)
        super().capture_entry()
        self.marks |= marks


@fault("energa-status-bits-reversed")
class StatusBitsReversed(GaplessProfile):
    """Sends the status with bit 7 first."""

    def status(self, bits: dict[str, int]) -> int:
        return int(f"{super().status(bits):08b}"[::-1], 2)


@fault("energa-energy-in-every-zone")
class EnergyInEveryZone(EnergyRegister):
    """Counts all energy in the register of each zone."""

    def amount(self) -> float:
        return self.meter.metrology.energy(self.quantity, 0)


@fault("energa-registers-in-tens")
class RegistersInTens(Measurement):
    """Counts in tens of the unit that the scaler states."""

    def in_units(self, amount: float) -> int:
        return super().in_units(amount / 10)


@fault("energa-maximum-without-time")
class MaximumWithoutTime(MaximumDemand):
    """Dates a maximum with the day before."""

    def read_capture_time(self) -> Data:
        return self.time_data(self.meter.time // 86400 * 86400 - 86400)
