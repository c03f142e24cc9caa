"""Faults in the calendar, the special days and the activation of registers."""

from dataclasses import replace
from datetime import UTC, datetime

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.calendars import ActivityCalendar, RegisterActivation, SpecialDays
from meterbench.emulators.meter.scripts import ScriptTable
from meterbench.protocols.dlms.calendar import Calendar, Day, Season, SpecialDay, Switch, Week
from meterbench.protocols.dlms.data import Data, array, octet_string
from meterbench.protocols.dlms.recurrence import ANY_YEAR
from meterbench.protocols.dlms.scripts import ScriptReference, scripts_data
from meterbench.protocols.dlms.services import Selection
from meterbench.specs.obis import Obis


@fault("calendar-has-long-names")
class LongNames(ActivityCalendar):
    """Comes with seasons whose names are words."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        if name != "season_profile_active":
            return super().get(name, selection)
        seasons = tuple(each._replace(name=b"season" + each.name) for each in self.active.seasons)
        return replace(self.active, seasons=seasons).parts()["season_profile"]


@fault("calendar-calls-other-table")
class CallsOtherTable(ActivityCalendar):
    """Shows no script table in its switching times."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        if name != "day_profile_table_active":
            return super().get(name, selection)
        days = tuple(
            Day(day.id, tuple(Switch(start, script._replace(table=Obis(bytes(6)))) for start, script in day.switches))
            for day in self.active.days
        )
        return replace(self.active, days=days).parts()["day_profile_table"]


@fault("tariff-scripts-count-from-0")
class ScriptsFromZero(ScriptTable):
    """Numbers its scripts from 0."""

    def read_scripts(self) -> Data:
        return scripts_data({number - 1: actions for number, actions in self.scripts.items()})


@fault("calendar-name-cut-to-6")
class CutsName(ActivityCalendar):
    """Keeps 6 octets of a calendar's name."""

    def program(self, passive: Calendar) -> None:
        super().program(replace(passive, name=passive.name[:6]))


@fault("calendar-takes-2-seasons")
class TwoSeasons(ActivityCalendar):
    """Has room for 2 seasons."""

    def limits(self) -> dict[str, int]:
        return super().limits() | {"seasons": 2}


@fault("calendar-takes-2-weeks")
class TwoWeeks(ActivityCalendar):
    """Has room for 2 week profiles."""

    def limits(self) -> dict[str, int]:
        return super().limits() | {"weeks": 2}


@fault("calendar-takes-3-days")
class ThreeDays(ActivityCalendar):
    """Has room for 3 day profiles."""

    def limits(self) -> dict[str, int]:
        return super().limits() | {"days": 3}


@fault("calendar-drops-fifth-switch")
class DropsFifthSwitch(ActivityCalendar):
    """Keeps 4 switching times of a day, and reports success."""

    def program(self, passive: Calendar) -> None:
        super().program(replace(passive, days=tuple(Day(day.id, day.switches[:4]) for day in passive.days)))


@fault("passive-calendar-acts-at-once")
class PassiveActs(ActivityCalendar):
    """Switches by the passive calendar as soon as it is written."""

    def in_effect(self) -> Calendar:
        return self.passive


@fault("calendar-logs-nothing")
class LogsNothing(ActivityCalendar):
    """Has no events for programming and activating a calendar."""

    def tell(self, event: str) -> None:
        pass


@fault("activation-copies-name-alone")
class CopiesNameAlone(ActivityCalendar):
    """Activates the passive calendar's name, and not its tables."""

    def activate(self) -> None:
        passive, self.passive = self.passive, replace(self.active, name=self.passive.name)
        super().activate()
        self.passive = passive


@fault("activation-time-ignored")
class IgnoresActivationTime(ActivityCalendar):
    """Stores the activation time, and never acts on it."""

    def write_activate_passive_calendar_time(self, value: Data) -> None:
        super().write_activate_passive_calendar_time(value)
        self.activation = None


@fault("activation-time-acts-at-once")
class ActivatesAtOnce(ActivityCalendar):
    """Activates the passive calendar when any activation time is written."""

    def write_activate_passive_calendar_time(self, value: Data) -> None:
        super().write_activate_passive_calendar_time(value)
        self.activation = self.activation and self.meter.time


@fault("switching-on-full-hours-only")
class FullHoursOnly(ActivityCalendar):
    """Ignores the minutes of a switching time."""

    def in_effect(self) -> Calendar:
        days = tuple(
            Day(day.id, tuple(Switch(start._replace(minute=0), script) for start, script in day.switches))
            for day in self.active.days
        )
        return replace(self.active, days=days)


@fault("switching-in-utc")
class SwitchesInUtc(ActivityCalendar):
    """Reads the switching times as UTC."""

    def script_now(self) -> ScriptReference | None:
        return self.active.script_at(datetime.fromtimestamp(self.meter.time, UTC).replace(tzinfo=None))


@fault("week-starts-on-sunday")
class WeekFromSunday(ActivityCalendar):
    """Takes the first day of a week profile for Sunday."""

    def in_effect(self) -> Calendar:
        weeks = tuple(Week(name, (*days[1:], days[0])) for name, days in self.active.weeks)
        return replace(self.active, weeks=weeks)


@fault("season-starts-a-day-late")
class SeasonStartsLate(ActivityCalendar):
    """Starts a season when its first day is over."""

    def in_effect(self) -> Calendar:
        seasons = tuple(
            each._replace(start=replace(each.start, day=each.start.day + 1)) for each in self.active.seasons
        )
        return replace(self.active, seasons=seasons)


@fault("first-season-from-new-year")
class FirstSeasonFromNewYear(ActivityCalendar):
    """Ends the last season with the year."""

    def in_effect(self) -> Calendar:
        new_year = tuple(each._replace(start=Season.yearly(0, 1, 1).start) for each in self.active.seasons[:1])
        return replace(self.active, seasons=(*new_year, *self.active.seasons))


@fault("special-days-ignored")
class IgnoresSpecialDays(ActivityCalendar):
    """Stores special days, and switches as on any other."""

    def special_days(self) -> list[SpecialDay]:
        return []


@fault("special-day-year-ignored")
class IgnoresYear(ActivityCalendar):
    """Repeats each special day every year."""

    def special_days(self) -> list[SpecialDay]:
        return [each._replace(days=each.days._replace(year=ANY_YEAR)) for each in super().special_days()]


@fault("yearly-special-day-ignored")
class IgnoresYearly(ActivityCalendar):
    """Compares the year of a special day also where it is not specified."""

    def special_days(self) -> list[SpecialDay]:
        return [each for each in super().special_days() if each.days.year != ANY_YEAR]


@fault("special-day-deleted-by-position")
class DeletesByPosition(SpecialDays):
    """Takes the index of a special day for its position in the table."""

    def do_delete(self, value: Data | None) -> None:
        entries = enumerate(self.get("entries").items, 1)
        self.stored["entries"] = array(entry for position, entry in entries if value and position != value.integer)


@fault("invalid-clock-keeps-tariff")
class KeepsTariff(ActivityCalendar):
    """Follows its calendar with a clock that has lost its time."""

    def script_now(self) -> ScriptReference | None:
        return super().script_now() if self.clock.valid else self.in_force


@fault("demand-mask-lags")
class DemandMaskLags(RegisterActivation):
    """Gives the maximum demand registers the tariff before the present one."""

    _next: Data | None = None

    def write_active_mask(self, value: Data) -> None:
        if "contract" not in self.facts:
            value, self._next = self._next or value, value
        super().write_active_mask(value)


@fault("active-tariff-shows-number")
class ShowsNumber(RegisterActivation):
    """Shows the tariff's number, and not the name of its mask."""

    def show(self, mask: Data) -> None:
        super().show(octet_string(bytes([mask.octets[-1] & 0xF])))


@fault("masks-shifted-by-one")
class MasksShifted(RegisterActivation):
    """Numbers the registers of a mask from 0."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        return array([*value.items[1:], *value.items[:1]]) if name == "register_assignment" else value


@fault("mask-changes-no-rate")
class ChangesNoRate(RegisterActivation):
    """Shows another mask, and goes on counting at the old rate."""

    def enable(self, registers: list[Obis]) -> None:
        pass
