"""The time zone that the attributes of a clock object describe."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache

from meterbench.protocols.dlms.data import Data, DataType, WrongType, boolean, integer
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.recurrence import LAST_DAY, Recurrence

ZONE_ATTRIBUTES = (
    "time_zone",
    "daylight_savings_begin",
    "daylight_savings_end",
    "daylight_savings_deviation",
    "daylight_savings_enabled",
)
_DAY = 86400
_WIDEST_ZONE, _WIDEST_SHIFT = 840, 120
_NEVER = DateTime()


@dataclass(frozen=True)
class ClockZone(tzinfo):
    """`time_zone` is UTC minus normal time, in minutes. `begin` is in normal time, and `end` in summer time."""

    time_zone: int
    begin: DateTime = _NEVER
    end: DateTime = _NEVER
    shift: int = 60
    enabled: bool = False

    @classmethod
    def from_attributes(cls, values: dict[str, Data]) -> "ClockZone":
        time_zone, begin, end, shift, enabled = (values[name] for name in ZONE_ATTRIBUTES)
        if abs(time_zone.integer) > _WIDEST_ZONE or abs(shift.integer) > _WIDEST_SHIFT:
            raise WrongType(
                f"no place has time zone {time_zone.integer} and a daylight saving of {shift.integer} minutes"
            )
        rule = (DateTime.from_data(begin), DateTime.from_data(end))
        return cls(time_zone.integer, *rule, shift.integer, bool(enabled.of(DataType.BOOLEAN).value))

    def __hash__(self) -> int:
        """Each reading of the clock looks the zone up, and its dates are dear to hash."""
        return hash((self.time_zone, self.begin.month, self.end.month, self.enabled))

    def attributes(self) -> dict[str, Data]:
        rule = (self.begin.to_data(), self.end.to_data(), integer(self.shift), boolean(self.enabled))
        return dict(zip(ZONE_ATTRIBUTES, (Data(DataType.LONG, self.time_zone), *rule), strict=True))

    def utcoffset(self, moment: datetime | None) -> timedelta:
        return self.dst(moment) - timedelta(minutes=self.time_zone)

    def dst(self, moment: datetime | None) -> timedelta:
        if moment is None or not self.enabled:
            return timedelta()
        shift, wall = timedelta(minutes=self.shift), moment.replace(tzinfo=None)
        # The two readings differ in the hour that is skipped and in the one that is repeated.
        early, late = self._is_summer(wall - shift), self._is_summer(wall)
        return shift * (late if moment.fold else early)

    def tzname(self, moment: datetime | None) -> None:
        return None

    def fromutc(self, moment: datetime) -> datetime:
        shift, normal = timedelta(minutes=self.shift), moment.replace(tzinfo=None) - timedelta(minutes=self.time_zone)
        if self._is_summer(normal):
            return (normal + shift).replace(tzinfo=self)
        return normal.replace(tzinfo=self, fold=int(self._is_summer(normal - shift)))

    def next_change(self, after: float) -> float | None:
        """When daylight saving next begins or ends, in POSIX time."""
        moments = _moments_of_change(self, datetime.fromtimestamp(after, UTC).year)
        return next((moment for moment in moments if moment > after), None)

    def _is_summer(self, normal: datetime) -> bool:
        if not (changes := _changes(self, normal.year)):
            return False
        begin, end = changes
        return begin <= normal < end if begin <= end else not end <= normal < begin


@lru_cache(maxsize=256)
def _changes(zone: ClockZone, year: int) -> tuple[datetime, ...]:
    """The begin and the end of daylight saving in this year, both in normal time; or nothing."""
    begin, end = (Recurrence.of(each).until(datetime(year, 12, 31, 23, 59)) for each in (zone.begin, zone.end))
    if zone.enabled and begin and end and begin.year == end.year == year:
        return begin, end - timedelta(minutes=zone.shift)
    return ()


@lru_cache(maxsize=256)
def _moments_of_change(zone: ClockZone, year: int) -> list[float]:
    """In this year and the next, in order."""
    changes = (change for each in (year, year + 1) for change in _changes(zone, each))
    return sorted(change.replace(tzinfo=UTC).timestamp() + 60 * zone.time_zone for change in changes)


@lru_cache(maxsize=32)
def clock_zone_like(zone: tzinfo, year: int) -> ClockZone:
    """The attributes with which a clock follows the rules that a zone has in this year."""

    def local(moment: float) -> datetime:
        return datetime.fromtimestamp(moment, zone)

    def offset(moment: float) -> timedelta:
        return local(moment).utcoffset() or timedelta()

    days = range(int(datetime(year, 1, 1, tzinfo=UTC).timestamp()), int(datetime(year, 12, 31).timestamp()), _DAY)
    normal, summer = min(map(offset, days)), max(map(offset, days))
    rules = {}
    for day in (day for day in days if offset(day) != offset(day + _DAY)):
        change = next(moment for moment in range(day, day + _DAY + 1, 900) if offset(moment) != offset(day))
        rules[offset(change) == summer] = _yearly(datetime.fromtimestamp(change, UTC) + offset(day))
    time_zone = -int(normal.total_seconds()) // 60
    if len(rules) < 2:
        return ClockZone(time_zone)
    return ClockZone(time_zone, rules[True], rules[False], int((summer - normal).total_seconds()) // 60, True)


def _yearly(wall: datetime) -> DateTime:
    last = wall.day + 7 > monthrange(wall.year, wall.month)[1]
    day = LAST_DAY if last else wall.day - (wall.day - 1) % 7
    return DateTime(month=wall.month, day=day, weekday=wall.isoweekday(), hour=wall.hour, minute=wall.minute, second=0)
