"""Faults in the billing profile and its scheduler."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.billing_profiles import BillingProfile
from meterbench.emulators.meter.profiles import Entry
from meterbench.emulators.meter.schedules import SingleActionSchedule
from meterbench.protocols.dlms.data import NULL, Data, array, double_long_unsigned
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.dlms.services import Selection


@fault("billing-without-last-rate")
class WithoutLastRate(BillingProfile):
    """Comes without A- at rate 2 among its capture objects."""

    def read_capture_objects(self) -> Data:
        return array(super().read_capture_objects().items[:-1])


@fault("billing-clock-last")
class ClockLast(BillingProfile):
    """Lists the clock after the registers."""

    def read_capture_objects(self) -> Data:
        clock, *values = super().read_capture_objects().items
        return array([*values, clock])


@fault("billing-states-a-period")
class StatesAPeriod(BillingProfile):
    """States 30 days as the capture period of the billing profile."""

    def read_capture_period(self) -> Data:
        return double_long_unsigned(30 * 86400)


@fault("billing-room-for-a-year")
class RoomForAYear(BillingProfile):
    """Has room for 12 billing periods."""

    def read_profile_entries(self) -> Data:
        return double_long_unsigned(12)


@fault("billing-omits-later-times")
class OmitsLaterTimes(BillingProfile):
    """Compresses the times of the billing profile, which has no period to tell them by."""

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        return (NULL, *entry.values[1:]) if previous else entry.values


@fault("billing-stamped-at-midnight")
class StampedAtMidnight(BillingProfile):
    """Stamps each billing entry with the start of its day."""

    def capture_entry(self) -> None:
        now = self.clock.now()
        with self.clock.showing(self.clock.moment - 3600 * now.hour - 60 * now.minute - now.second):
            super().capture_entry()


@fault("billing-scheduler-names-other-table")
class NamesOtherTable(SingleActionSchedule):
    """Names the profile that it captures, and not a script table."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        if name == "executed_script" and self.spec.name == "billing-scheduler":
            return ScriptReference(self.meter.objects["billing-profile"].spec.obis, 1).to_data()
        return super().get(name, selection)


@fault("schedule-runs-once")
class RunsOnce(SingleActionSchedule):
    """Drops an execution time with wildcards once it has run."""

    def when_due(self) -> None:
        self.times = []
        super().when_due()


@fault("missed-billing-dropped")
class MissedDropped(SingleActionSchedule):
    """Does not make up for an execution time that the clock did not run over."""

    def catch_up(self, missed: float) -> None:
        pass


@fault("missed-billing-stamped-late")
class MissedStampedLate(SingleActionSchedule):
    """Stamps a missed end of a billing period with the time at which it notices."""

    def catch_up(self, missed: float) -> None:
        self.execute()


@fault("missed-billing-has-later-values")
class MissedHasLaterValues(SingleActionSchedule):
    """Makes up for a missed end of a billing period only at the next one."""

    _missed: float | None = None

    def catch_up(self, missed: float) -> None:
        self._missed = missed

    def when_due(self) -> None:
        if self._missed:
            super().catch_up(self._missed)
        self._missed = None
        super().when_due()


@fault("set-back-closes-no-billing-period")
class SetBackClosesNothing(SingleActionSchedule):
    """Abandons the open billing period when the clock is set back into the one before."""

    def went_back(self, abandoned: float | None) -> None:
        pass
