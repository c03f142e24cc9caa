"""The tables of an activity calendar (class 20) and of special days (class 11), and what they switch when."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from meterbench.protocols.dlms.data import Data, DataType, array, long_unsigned, octet_string, structure, unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.recurrence import DatePattern, Recurrence, TimePattern
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.specs.obis import Obis

# Each of these attributes exists twice, with "_active" and with "_passive" after its name.
CALENDAR_PARTS = ("calendar_name", "season_profile", "week_profile_table", "day_profile_table")
_WEEK = 7


class Season(NamedTuple):
    name: bytes
    start: DateTime
    week: bytes

    @classmethod
    def yearly(cls, number: int, month: int, day: int) -> "Season":
        """A season that has the week profile of its own number."""
        start = DateTime(month=month, day=day, hour=0, minute=0, second=0, hundredths=0)
        return cls(bytes([number]), start, bytes([number]))


class Week(NamedTuple):
    """`days` has the day ids from Monday to Sunday."""

    name: bytes
    days: tuple[int, ...]


class Switch(NamedTuple):
    start: TimePattern
    script: ScriptReference


class Day(NamedTuple):
    id: int
    switches: tuple[Switch, ...]

    @classmethod
    def switching(cls, day_id: int, table: Obis, selectors: Mapping[str, int]) -> "Day":
        """`selectors` is like {"00:00": 1, "07:30": 2}."""
        starts = {TimePattern.at(time.fromisoformat(start)): selector for start, selector in selectors.items()}
        return cls(day_id, tuple(Switch(start, ScriptReference(table, starts[start])) for start in sorted(starts)))


class SpecialDay(NamedTuple):
    number: int
    days: DatePattern
    day_id: int

    @classmethod
    def from_data(cls, value: Data) -> "SpecialDay":
        number, days, day_id = value.members(3)
        return cls(number.of(DataType.LONG_UNSIGNED).integer, DatePattern.from_data(days), _day_id(day_id))

    def to_data(self) -> Data:
        return structure(long_unsigned(self.number), self.days.to_data(), unsigned(self.day_id))


def read_special_days(entries: Data) -> list[SpecialDay]:
    return [SpecialDay.from_data(item) for item in entries.of(DataType.ARRAY).items]


@dataclass(frozen=True)
class Calendar:
    name: bytes = b""
    seasons: tuple[Season, ...] = ()
    weeks: tuple[Week, ...] = ()
    days: tuple[Day, ...] = ()

    @classmethod
    def every_day(cls, name: bytes, table: Obis, selectors: Mapping[str, int]) -> "Calendar":
        """One day profile for the whole year. `selectors` is like {"00:00": 1, "07:30": 2}."""
        season = Season.yearly(1, 1, 1)
        return cls(name, (season,), (Week(season.week, (1,) * _WEEK),), (Day.switching(1, table, selectors),))

    @classmethod
    def from_parts(cls, parts: Sequence[Data]) -> "Calendar":
        """From the values of CALENDAR_PARTS."""
        name, *tables = parts
        seasons, weeks, days = (table.of(DataType.ARRAY).items for table in tables)
        return cls(name.octets, tuple(map(_season, seasons)), tuple(map(_week, weeks)), tuple(map(_day, days)))

    def parts(self) -> dict[str, Data]:
        seasons = (structure(octet_string(s.name), s.start.to_data(), octet_string(s.week)) for s in self.seasons)
        weeks = (structure(octet_string(week.name), *map(unsigned, week.days)) for week in self.weeks)
        days = (structure(unsigned(day.id), array(map(_switch_data, day.switches))) for day in self.days)
        values = (octet_string(self.name), array(seasons), array(weeks), array(days))
        return dict(zip(CALENDAR_PARTS, values, strict=True))

    def flaws(self) -> list[str]:
        """The references that lead nowhere."""
        weeks, days = {week.name for week in self.weeks}, {day.id for day in self.days}
        flaws = [f"no week profile is named {each.week.hex()}" for each in self.seasons if each.week not in weeks]
        return flaws + [f"no day profile has id {day}" for week in self.weeks for day in week.days if day not in days]

    def season_on(self, day: date) -> Season | None:
        """The season that started last. One whose start is not specified holds when no other has started."""
        return _season_on(self.seasons, day)

    def day_id_on(self, day: date, special_days: Sequence[SpecialDay] = ()) -> int | None:
        known = {each.id for each in self.days}
        for special in special_days:
            if special.day_id in known and special.days.matches(day):
                return special.day_id
        season = self.season_on(day)
        return next((week.days[day.weekday()] for week in self.weeks if season and week.name == season.week), None)

    def switches_on(self, day: date, special_days: Sequence[SpecialDay] = ()) -> list[tuple[datetime, ScriptReference]]:
        day_id = self.day_id_on(day, special_days)
        switches = (switch for each in self.days if each.id == day_id for switch in each.switches)
        timed = [(datetime.combine(day, start), each.script) for each in switches for start in each.start.times()[:1]]
        return sorted(timed, key=lambda pair: pair[0])

    def script_at(self, wall: datetime, special_days: Sequence[SpecialDay] = ()) -> ScriptReference | None:
        """The script of the latest switching time, which may lie in an earlier day."""
        for days_back in range(_WEEK + 1):
            switches = self.switches_on(wall.date() - timedelta(days=days_back), special_days)
            if past := [script for start, script in switches if start <= wall]:
                return past[-1]
        return None


@lru_cache(maxsize=1024)
def _season_on(seasons: tuple[Season, ...], day: date) -> Season | None:
    evening = datetime.combine(day, time.max)
    started = [(start, each) for each in seasons if (start := Recurrence.of(each.start).until(evening))]
    timeless = (each for each in seasons if Recurrence.of(each.start).is_blank)
    return max(started, key=lambda pair: pair[0])[1] if started else next(timeless, None)


def _day_id(value: Data) -> int:
    return value.of(DataType.UNSIGNED).integer


def _season(value: Data) -> Season:
    name, start, week = value.members(3)
    return Season(name.octets, DateTime.from_data(start), week.octets)


def _week(value: Data) -> Week:
    name, *days = value.members(1 + _WEEK)
    return Week(name.octets, tuple(map(_day_id, days)))


def _day(value: Data) -> Day:
    day_id, schedule = value.members(2)
    actions = (action.members(3) for action in schedule.of(DataType.ARRAY).items)
    switches = (Switch(TimePattern.from_data(start), ScriptReference.from_members(*rest)) for start, *rest in actions)
    return Day(_day_id(day_id), tuple(switches))


def _switch_data(switch: Switch) -> Data:
    return structure(switch.start.to_data(), *switch.script.to_data().items)
