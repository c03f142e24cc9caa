"""Timestamps and periods (annex B)."""

import calendar
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import Self

from meterbench.protocols.dlms.date_time import instant

TIMESTAMP = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})([0-9]{2})([0-9]{2})([0-9]{2})([0-9]{3})([SW])")
_TIME_OF_DAY = re.compile(r"([0-9]{2})([0-9]{2})([0-9]{2})[0-9]{3}[SW]")
UNSET = "00000000000000000W"


# All meters have their entries at the same few moments.
@lru_cache(maxsize=8192)
def format_timestamp(moment: float, zone: tzinfo) -> str:
    local = datetime.fromtimestamp(moment, zone)
    return f"{local:%Y%m%d%H%M%S}{local.microsecond // 1000:03}{'S' if local.dst() else 'W'}"


def wall_clock(text: str) -> datetime:
    """The local time that a timestamp shows, to the second."""
    match = TIMESTAMP.fullmatch(text)
    if not match:
        raise ValueError(f"{text!r} is not 17 digits and S or W")
    year, month, day, hour, minute, second = map(int, match.groups()[:6])
    try:
        # Annex B allows hour 24, and minute and second 60.
        return datetime(year, month, day) + timedelta(hours=hour, minutes=minute, seconds=second)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{text!r} is not a calendar date") from error


@lru_cache(maxsize=8192)
def parse_timestamp(text: str, zone: tzinfo) -> float:
    try:
        return instant(wall_clock(text), text.endswith("S"), zone) + int(text[14:17]) / 1000
    except OverflowError as error:
        raise ValueError(f"{text!r} is not a calendar date") from error


@lru_cache(maxsize=8192)
def standard_seconds(text: str) -> int | None:
    """Seconds in winter time, which orders the timestamps of one device without its zone. None if it is no date."""
    # Events each have a time of their own, but share their days.
    if len(text) == len(UNSET) and (parts := _TIME_OF_DAY.fullmatch(text, 8)) and text[:4] < "9999":
        midnight = _standard_seconds(f"{text[:8]}000000000{text[-1]}")
        if midnight is not None and midnight >= 0:
            return midnight + int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3])
    return _standard_seconds(text)


@lru_cache(maxsize=1024)
def _standard_seconds(text: str) -> int | None:
    try:
        return int(parse_timestamp(text, UTC))
    except ValueError:
        return None


@dataclass(frozen=True)
class Period:
    """Months and days follow the calendar and the local clock; seconds are elapsed time."""

    months: int = 0
    days: int = 0
    seconds: int = 0

    @classmethod
    def parse(cls, text: str) -> Self:
        if not re.fullmatch(r"[0-9]{14}", text):
            raise ValueError(f"{text!r} is not a period of 14 digits")
        months, days, hours, minutes, seconds = (int(text[start : start + 2]) for start in range(4, 14, 2))
        return cls(int(text[:4]) * 12 + months, days, hours * 3600 + minutes * 60 + seconds)

    def __str__(self) -> str:
        years, months = divmod(self.months, 12)
        minutes, seconds = divmod(self.seconds, 60)
        return f"{years:04}{months:02}{self.days:02}{minutes // 60:02}{minutes % 60:02}{seconds:02}"

    def __bool__(self) -> bool:
        return bool(self.months or self.days or self.seconds)

    def after(self, moment: float, zone: tzinfo, times: int = 1) -> float:
        if self.months or self.days:
            local = datetime.fromtimestamp(moment, zone)
            year, month = divmod(local.year * 12 + local.month - 1 + self.months * times, 12)
            day = min(local.day, calendar.monthrange(year, month + 1)[1])
            moment = (local.replace(year, month + 1, day) + timedelta(days=self.days * times)).timestamp()
        return moment + self.seconds * times
