"""Dates must exist in the calendar, and say S or W as their time zone does."""

import re
from datetime import date, datetime, timedelta, tzinfo
from functools import lru_cache
from itertools import repeat
from zoneinfo import ZoneInfo

from meterbench.protocols.stg.judgement import Columns, Judgement, Node, quoted
from meterbench.protocols.stg.timestamps import wall_clock
from meterbench.specs.dtc_schemas import Shape, ValueType
from meterbench.specs.vocabulary import PROFILES

_DATED = re.compile(r"(?:[0-9]{4}|[Ff]{4})[0-9]{4}(?:[0-9]{9}[SW])?")
_LEAP_YEAR = 2000


class DateRules:
    def __init__(self, judgement: Judgement, zone: tzinfo | None, official: bool = False) -> None:
        """The bundled schemas already refuse month 13; an `official` one may not."""
        self._judgement, self._official, self._declared = judgement, official, zone is not None
        self._zone = zone or ZoneInfo(PROFILES["dtc"].timezone)

    def check_fields(self, node: Node, shape: Shape) -> None:
        fields = node.fields
        for field in shape.dates:
            if field.name in fields and _flaw(fields[field.name], self._zone):
                self.check(node, field.name, fields[field.name], field.type)

    def find_nothing_in(self, shape: Shape, columns: Columns) -> bool:
        for field in shape.dates:
            if field.name in columns and any(map(_flaw, set(columns[field.name]), repeat(self._zone))):
                return False
        return True

    def check(self, node: Node, field: str, value: str, kind: ValueType) -> None:
        flaw = _flaw(value, self._zone)
        if flaw is None:
            return
        subject = f"{field}={quoted(value)}"
        if flaw == "calendar" or (flaw == "range" and self._official):
            self._judgement.add("error", "DTC-15.2-date", node, f"{subject} is not a calendar date", field)
        # The flag of a special day means nothing, and that of a clock change is the old season's.
        elif flaw == "season" and kind.includes("Timestamp") and kind.name != "ClockChange":
            season = "winter" if value.endswith("S") else "summer"
            text = f"{subject} ends in {value[-1]}, but that is {season} time in {self._zone}"
            text += "" if self._declared else ", which is assumed"
            self._judgement.add("error" if self._declared else "warning", "DTC-15.2-season", node, text, field)


@lru_cache(maxsize=8192)
def _flaw(value: str, zone: tzinfo) -> str | None:
    if not _DATED.fullmatch(value) or not value.strip("0SW"):
        return None
    if flaw := _flaw_of_day(value[:8]):
        return flaw
    if value[8:10] < "24" and _flag_of_day(value[:8], zone) == value[-1]:
        return None
    try:
        return None if value.endswith("S") in _seasons(wall_clock(value), zone) else "season"
    except (ValueError, OverflowError):
        return None


@lru_cache(maxsize=1024)
def _flaw_of_day(text: str) -> str | None:
    year, month, day = int(text[:4]) if text[:4].isdigit() else _LEAP_YEAR, int(text[4:6]), int(text[6:])
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return "range"
    try:
        date(year, month, day)
    except ValueError:
        return "calendar"
    return None


@lru_cache(maxsize=1024)
def _flag_of_day(text: str, zone: tzinfo) -> str | None:
    """S or W, on a day with no change of season. Events each have a time of their own, but share their days."""
    try:
        midnight = wall_clock(f"{text}000000000W")
        # Minutes and seconds past 59 reach into the next day.
        seasons = _seasons(midnight, zone) | _seasons(midnight + timedelta(hours=25), zone)
    except (ValueError, OverflowError):
        return None
    return None if len(seasons) > 1 else "S" if True in seasons else "W"


def _seasons(wall: datetime, zone: tzinfo) -> set[bool]:
    """Whether it is summer time. Both answers hold in the hour of a change, and at the moment that it ends."""
    moments = (wall, wall - timedelta(seconds=1))
    return {bool(moment.replace(tzinfo=zone, fold=fold).dst()) for moment in moments for fold in (0, 1)}
