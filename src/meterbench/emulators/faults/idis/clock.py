"""Faults of a meter's clock."""

from dataclasses import replace
from datetime import UTC, datetime

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.objects import Event
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.date_time import NO_DEVIATION, UNSPECIFIED, DateTime
from meterbench.protocols.dlms.daylight_saving import ClockZone


@fault("deviation-sign-reversed")
class ReversesDeviation(MeterClock):
    """Shows local time minus UTC as the deviation."""

    def stamp(self, moment: float) -> DateTime:
        stamp = super().stamp(moment)
        return replace(stamp, deviation=-stamp.deviation)


@fault("deviation-not-specified")
class ShowsNoDeviation(MeterClock):
    """Leaves the deviation of its time unspecified."""

    def stamp(self, moment: float) -> DateTime:
        return replace(super().stamp(moment), deviation=NO_DEVIATION)


@fault("deviation-without-summer")
class DeviationWithoutSummer(MeterClock):
    """Shows the time zone as the deviation all year."""

    def stamp(self, moment: float) -> DateTime:
        return replace(super().stamp(moment), deviation=self.rules.time_zone)


@fault("time-zone-includes-summer")
class ZoneIncludesSummer(MeterClock):
    """Shows the present deviation as the time zone."""

    def read_time_zone(self) -> Data:
        return Data(DataType.LONG, self.now().deviation)


@fault("time-zone-is-fixed")
class ZoneIsFixed(MeterClock):
    """Stores another time zone, and goes on with the old one."""

    def follow(self, rules: ClockZone) -> None:
        super().follow(replace(rules, time_zone=self.rules.time_zone))


@fault("clock-needs-deviation")
class NeedsDeviation(MeterClock):
    """Refuses a time that has no deviation."""

    def takes_form(self, stamp: DateTime) -> bool:
        return stamp.deviation != NO_DEVIATION


@fault("written-time-taken-as-utc")
class TakesUtc(MeterClock):
    """Takes a deviation that is not specified for 0."""

    def instant_to_set(self, stamp: DateTime) -> float:
        return super().instant_to_set(replace(stamp, deviation=0) if stamp.deviation == NO_DEVIATION else stamp)


@fault("written-status-ignored")
class IgnoresStatus(MeterClock):
    """Ignores the season that a written time names."""

    def instant_to_set(self, stamp: DateTime) -> float:
        return super().instant_to_set(replace(stamp, status=UNSPECIFIED))


@fault("written-deviation-ignored")
class IgnoresDeviation(MeterClock):
    """Takes any written time for its own local time."""

    def instant_to_set(self, stamp: DateTime) -> float:
        return super().instant_to_set(replace(stamp, deviation=NO_DEVIATION))


@fault("written-weekday-checked")
class ChecksWeekday(MeterClock):
    """Refuses a time unless it has the right day of the week."""

    def takes_form(self, stamp: DateTime) -> bool:
        return stamp.weekday == stamp.wall.isoweekday() and super().takes_form(stamp)


@fault("written-hundredths-checked")
class ChecksHundredths(MeterClock):
    """Refuses a time unless its hundredths are 0."""

    def takes_form(self, stamp: DateTime) -> bool:
        return stamp.hundredths == 0 and super().takes_form(stamp)


@fault("small-step-ignored")
class IgnoresSmallStep(MeterClock):
    """Reports success for a step below the shift limit, and leaves the clock as it is."""

    def adjust(self, moment: float) -> None:
        if self.is_adjustment(moment - self.meter.time):
            super().adjust(moment)


@fault("every-step-logged")
class LogsEveryStep(MeterClock):
    """Takes any setting of the clock for an adjustment."""

    def is_adjustment(self, seconds: float) -> bool:
        return True


@fault("shift-limit-is-fixed")
class LimitIsFixed(MeterClock):
    """Goes by a shift limit of 60 s, whatever its object holds."""

    def shift_limit(self) -> float:
        return 60


@fault("limit-itself-not-logged")
class LimitIsExcluded(MeterClock):
    """Takes a step of just the shift limit for a correction."""

    def is_adjustment(self, seconds: float) -> bool:
        return abs(seconds) > self.shift_limit()


@fault("step-back-not-logged")
class StepBackNotLogged(MeterClock):
    """Compares a step with the shift limit without dropping its sign."""

    def is_adjustment(self, seconds: float) -> bool:
        return seconds >= self.shift_limit()


@fault("adjustment-events-have-new-time")
class EventsHaveNewTime(MeterClock):
    """Stamps both events of an adjustment with the new time."""

    def adjust(self, moment: float) -> None:
        with self.showing(moment):
            super().adjust(moment)


@fault("season-event-has-new-time")
class SeasonEventHasNewTime(MeterClock):
    """Stamps the change of season with the time after it."""

    def when_due(self) -> None:
        self.meter.emit("daylight-saving-changed")


@fault("season-changes-an-hour-late")
class ChangesAnHourLate(MeterClock):
    """Changes its season an hour late, as if the rule were in UTC."""

    def stamp(self, moment: float) -> DateTime:
        return super().stamp(moment - 3600).shifted(3600)


@fault("season-event-for-any-change")
class SeasonEventForAnyChange(MeterClock):
    """Logs a change of season that a setting of the clock or a power cut went over."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name in ("clock-set", "power-up"):
            before = event.details.get("old", self._stopped_at)
            if self.stamp(before).summer != self.stamp(self.meter.time).summer:
                self.meter.emit("daylight-saving-changed")


@fault("clock-restarts-in-2000")
class RestartsIn2000(MeterClock):
    """Starts again from 1 January 2000 when it has lost its time."""

    def lose_time(self) -> None:
        self._stopped_at = datetime(2000, 1, 1, tzinfo=UTC).timestamp()
        super().lose_time()


@fault("clock-stays-invalid")
class StaysInvalid(MeterClock):
    """Keeps a clock that has lost its time invalid after it is set."""

    def make_valid(self) -> None:
        pass


@fault("lost-time-not-logged")
class LostTimeNotLogged(MeterClock):
    """Has no event for a clock that has lost its time."""

    def lose_time(self) -> None:
        self.valid = False
        self.meter.set_time(self._stopped_at, adjusted=False)
