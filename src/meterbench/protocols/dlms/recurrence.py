"""Dates and times with wildcards, as calendars, schedules and daylight saving rules use them."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import MAXYEAR, MINYEAR, date, datetime, time, tzinfo
from functools import lru_cache
from struct import Struct
from typing import NamedTuple

from meterbench.protocols.dlms.data import Data, DataType, WrongType, array, octet_string, structure
from meterbench.protocols.dlms.date_time import UNSPECIFIED, DateTime

ANY_YEAR = 0xFFFF
LAST_DAY, SECOND_LAST_DAY = 0xFE, 0xFD
# The longest wait for a date that recurs: 29 February, across a century.
_YEARS_SEARCHED = 8
_DATE = Struct(">H3B")


class DatePattern(NamedTuple):
    """With a weekday, a day means the first such weekday from that day on, and LAST_DAY the last one in the month."""

    year: int = ANY_YEAR
    month: int = UNSPECIFIED
    day: int = UNSPECIFIED
    weekday: int = UNSPECIFIED

    @classmethod
    def on(cls, day: date) -> "DatePattern":
        return cls(day.year, day.month, day.day)

    @classmethod
    def from_data(cls, value: Data) -> "DatePattern":
        content = value.of(DataType.OCTET_STRING, DataType.DATE).octets
        if len(content) != _DATE.size:
            raise WrongType(f"a date has 5 bytes, not {len(content)}")
        return cls(*_DATE.unpack(content))

    def to_data(self) -> Data:
        return octet_string(_DATE.pack(*self))

    def matches(self, day: date) -> bool:
        return day in self._days_in(day.year, day.month)

    def days_from(self, first: date, step: int = 1) -> Iterator[date]:
        """The matching days from `first` on, forwards or (with a step of -1) backwards."""
        years = range(first.year, first.year + step * (_YEARS_SEARCHED + 1), step)
        for year in years if self.year == ANY_YEAR else [self.year]:
            for month in range(1, 13)[::step]:
                if MINYEAR < year < MAXYEAR and ((year - first.year) * 12 + month - first.month) * step >= 0:
                    yield from (day for day in self._days_in(year, month)[::step] if (day - first).days * step >= 0)

    @lru_cache(maxsize=4096)  # noqa: B019
    def _days_in(self, year: int, month: int) -> list[date]:
        if self.year not in (ANY_YEAR, year) or self.month not in (UNSPECIFIED, month):
            return []
        length = monthrange(year, month)[1]
        from_the_end = {LAST_DAY: length, SECOND_LAST_DAY: length - 1}
        day = from_the_end.get(self.day, self.day)
        one_date = self.year != ANY_YEAR and self.month != UNSPECIFIED and self.day <= length
        weekday = UNSPECIFIED if one_date else self.weekday
        if self.day == UNSPECIFIED:
            numbers = range(1, length + 1)
        elif weekday == UNSPECIFIED:
            numbers = range(day, day + 1)
        else:
            numbers = range(day - 6, day + 1) if self.day in from_the_end else range(day, day + 7)
        days = (date(year, month, number) for number in numbers if 1 <= number <= length)
        return [each for each in days if weekday in (UNSPECIFIED, each.isoweekday())]


class TimePattern(NamedTuple):
    """An hour or minute that is not specified means every one. Such seconds count as 0."""

    hour: int = 0
    minute: int = 0
    second: int = 0
    hundredths: int = 0

    @classmethod
    def at(cls, moment: time) -> "TimePattern":
        return cls(moment.hour, moment.minute, moment.second)

    @classmethod
    def from_data(cls, value: Data) -> "TimePattern":
        content = value.of(DataType.OCTET_STRING, DataType.TIME).octets
        if len(content) != len(cls._fields):
            raise WrongType(f"a time has 4 bytes, not {len(content)}")
        return cls(*content)

    def to_data(self) -> Data:
        return octet_string(bytes(self))

    @lru_cache(maxsize=256)  # noqa: B019
    def times(self) -> list[time]:
        """In order. There are none if a field is out of range."""
        second = 0 if self.second == UNSPECIFIED else self.second
        hours = range(24) if self.hour == UNSPECIFIED else range(24)[self.hour : self.hour + 1]
        minutes = range(60) if self.minute == UNSPECIFIED else range(60)[self.minute : self.minute + 1]
        return [time(hour, minute, second) for hour in hours for minute in minutes if second < 60]


class Recurrence(NamedTuple):
    """A local date and time that may recur. One with nothing specified never occurs."""

    days: DatePattern
    time_of_day: TimePattern

    @classmethod
    def once(cls, wall: datetime) -> "Recurrence":
        return cls(DatePattern.on(wall.date()), TimePattern.at(wall.time()))

    @classmethod
    def of(cls, stamp: DateTime) -> "Recurrence":
        """The start of a season or of daylight saving: a time of day that is not specified is midnight."""
        days = DatePattern(stamp.year, stamp.month, stamp.day, stamp.weekday)
        fields = (stamp.hour, stamp.minute, stamp.second)
        if days == DatePattern():
            return cls(days, TimePattern(*fields))
        return cls(days, TimePattern(*(0 if field == UNSPECIFIED else field for field in fields)))

    @property
    def is_blank(self) -> bool:
        return self.days == DatePattern() and set(self.time_of_day[:3]) == {UNSPECIFIED}

    @lru_cache(maxsize=4096)  # noqa: B019
    def after(self, wall: datetime) -> datetime | None:
        return next((each for each in self._occurrences(wall, 1) if each > wall), None)

    def until(self, wall: datetime) -> datetime | None:
        """The latest occurrence that is not after `wall`."""
        return next((each for each in self._occurrences(wall, -1) if each <= wall), None)

    def next_instant(self, after: float, zone: tzinfo) -> float | None:
        """In POSIX time. A time of day that the end of daylight saving repeats occurs once."""
        local = datetime.fromtimestamp(after, zone)
        wall: datetime | None = local.replace(tzinfo=None)
        fold = local.fold if self.time_of_day.hour == UNSPECIFIED else 0
        while wall and (wall := self.after(wall)):
            if (moment := wall.replace(tzinfo=zone, fold=fold).timestamp()) > after:
                return moment
        return None

    def _occurrences(self, wall: datetime, step: int) -> Iterator[datetime]:
        if times := [] if self.is_blank else self.time_of_day.times()[::step]:
            for day in self.days.days_from(wall.date(), step):
                yield from (datetime.combine(day, each) for each in times)


def read_execution_times(value: Data) -> list[Recurrence]:
    """The execution_time of a single action schedule."""
    pairs = (item.members(2) for item in value.of(DataType.ARRAY).items)
    return [Recurrence(DatePattern.from_data(day), TimePattern.from_data(time_of_day)) for time_of_day, day in pairs]


def execution_times(*times: Recurrence) -> Data:
    return array(structure(each.time_of_day.to_data(), each.days.to_data()) for each in times)
