"""The twelve-byte COSEM date-time."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from struct import Struct
from typing import Self

from meterbench.protocols.dlms.data import Data, DataType, WrongType, octet_string

UNSPECIFIED = 0xFF
NO_DEVIATION = -0x8000
INVALID_TIME, SUMMER_TIME = 0x01, 0x80
_CARRIERS = (DataType.OCTET_STRING, DataType.DATE_TIME)
_LAYOUT = Struct(">H7BhB")


def instant(wall: datetime, summer: bool | None, zone: tzinfo) -> float:
    """POSIX time of a wall-clock reading. The flag, where there is one, settles which offset applies."""
    local = wall.replace(tzinfo=zone)
    if summer is None:
        return local.timestamp()
    standard = (local.utcoffset() or timedelta()) - (local.dst() or timedelta())
    return wall.replace(tzinfo=UTC).timestamp() - standard.total_seconds() - 3600 * summer


# Never changed once it is made. It is not frozen, since that makes it five times as slow to make.
@dataclass(slots=True, unsafe_hash=True)
class DateTime:
    """`deviation` is UTC minus local time, in minutes."""

    year: int = 0xFFFF
    month: int = UNSPECIFIED
    day: int = UNSPECIFIED
    weekday: int = UNSPECIFIED
    hour: int = UNSPECIFIED
    minute: int = UNSPECIFIED
    second: int = UNSPECIFIED
    hundredths: int = UNSPECIFIED
    deviation: int = NO_DEVIATION
    status: int = UNSPECIFIED

    @classmethod
    @lru_cache(maxsize=4096)
    def at(cls, moment: float, zone: tzinfo) -> Self:
        local = datetime.fromtimestamp(int(moment), zone)
        deviation = -int((local.utcoffset() or timedelta()).total_seconds()) // 60
        status = SUMMER_TIME if local.dst() else 0
        date = (local.year, local.month, local.day, local.isoweekday())
        return cls(*date, local.hour, local.minute, local.second, 0, deviation, status)

    @classmethod
    def local(cls, wall: datetime, deviation: int = NO_DEVIATION, status: int = UNSPECIFIED) -> Self:
        """As a client writes it: with no day of the week and no hundredths."""
        date = (wall.year, wall.month, wall.day, UNSPECIFIED)
        return cls(*date, wall.hour, wall.minute, wall.second, UNSPECIFIED, deviation, status)

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        if len(content) != _LAYOUT.size:
            raise WrongType(f"a date-time has 12 bytes, not {len(content)}")
        return cls(*_LAYOUT.unpack(content))

    @classmethod
    def from_data(cls, value: Data) -> Self:
        return cls.from_bytes(value.of(*_CARRIERS).octets)

    def to_bytes(self) -> bytes:
        date = (self.year, self.month, self.day, self.weekday)
        return _LAYOUT.pack(*date, self.hour, self.minute, self.second, self.hundredths, self.deviation, self.status)

    def to_data(self) -> Data:
        return octet_string(self.to_bytes())

    @property
    def wall(self) -> datetime:
        """The local date and time. Seconds that are not specified count as 0."""
        second = 0 if self.second == UNSPECIFIED else self.second
        try:
            return datetime(self.year, self.month, self.day, self.hour, self.minute, second)
        except ValueError as error:
            raise WrongType(f"{self.to_bytes().hex().upper()} is not a date and time: {error}") from error

    @property
    def summer(self) -> bool | None:
        return None if self.status == UNSPECIFIED else bool(self.status & SUMMER_TIME)

    def instant(self, zone: tzinfo) -> float:
        """Goes by the zone and not the deviation, because some meters reverse the deviation's sign."""
        return instant(self.wall, self.summer, zone)

    def shifted(self, seconds: float) -> Self:
        wall = self.wall + timedelta(seconds=seconds) if seconds else self.wall
        weekday = UNSPECIFIED if self.weekday == UNSPECIFIED else wall.isoweekday()
        if not seconds and weekday == self.weekday and wall.second == self.second:
            return self
        date, time = (wall.year, wall.month, wall.day, weekday), (wall.hour, wall.minute, wall.second)
        return type(self)(*date, *time, self.hundredths, self.deviation, self.status)

    def flaws(self) -> list[str]:
        """Why this cannot be the reading of a running clock."""
        try:
            wall = self.wall
        except WrongType as error:
            return [str(error)]
        flaws = []
        if self.weekday not in (UNSPECIFIED, wall.isoweekday()):
            flaws.append(f"the day of the week is {self.weekday}, and {wall:%Y-%m-%d} is day {wall.isoweekday()}")
        if self.hundredths > 99 and self.hundredths != UNSPECIFIED:
            flaws.append(f"the hundredths are {self.hundredths}")
        if self.deviation != NO_DEVIATION and not -840 <= self.deviation <= 720:
            flaws.append(f"the deviation is {self.deviation} minutes")
        return flaws

    def __str__(self) -> str:
        try:
            text = self.wall.isoformat()
        except WrongType:
            return self.to_bytes().hex().upper()
        if self.deviation == NO_DEVIATION:
            return text
        hours, minutes = divmod(abs(self.deviation), 60)
        return f"{text}{'-' if self.deviation > 0 else '+'}{hours:02}:{minutes:02}"
