"""Summer and winter time by DstConfW and DstConfS (8.14)."""

import calendar
from datetime import UTC, datetime, timedelta

from meterbench.emulators.concentrator.parts import Part
from meterbench.protocols.stg.timestamps import UNSET, format_timestamp, parse_timestamp, wall_clock

_CHANGES = ("DstConfW", "DstConfS")


class Seasons(Part):
    """Until a B07 gives other rules, it keeps those of the lab's time zone."""

    def start(self) -> None:
        self.configured = False

    def parameter_changed(self, name: str, old: str, new: str) -> None:
        self.configured |= name in _CHANGES

    def rules(self) -> list[str]:
        return [self.dtc.settings.text(name) for name in _CHANGES]

    def timestamp(self, moment: float) -> str:
        zone = self.dtc.zone
        if not self.configured:
            return format_timestamp(moment, zone)
        local, summer = datetime.fromtimestamp(moment, zone), self.is_summer(moment)
        shown = local - (local.dst() or timedelta()) + timedelta(hours=summer)
        return format_timestamp(shown.replace(tzinfo=UTC).timestamp(), UTC)[:-1] + ("S" if summer else "W")

    def is_summer(self, moment: float) -> bool:
        if UNSET in self.rules():
            return False
        start, end = (self.change_in(datetime.fromtimestamp(moment, UTC).year, rule) for rule in self.rules())
        return start <= moment < end if start < end else not end <= moment < start

    def change_in(self, year: int, rule: str) -> float:
        """On the same day of the week as in the rule: the last of its month if it is that there, or else the nth."""
        given = wall_clock(rule)
        days = [
            day
            for day, weekday in calendar.Calendar().itermonthdays2(year, given.month)
            if day and weekday == given.weekday()
        ]
        is_last = given.day + 7 > calendar.monthrange(given.year, given.month)[1]
        day = days[-1 if is_last else (given.day - 1) // 7]
        return parse_timestamp(f"{year:04}{given.month:02}{day:02}{rule[8:]}", self.dtc.zone)
