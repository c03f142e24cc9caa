"""Wildcards in dates, the zone of a clock object, and what a calendar switches."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from meterbench.protocols.dlms.calendar import Calendar, Day, Season, SpecialDay, Week
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.daylight_saving import clock_zone_like
from meterbench.protocols.dlms.recurrence import LAST_DAY, SECOND_LAST_DAY, DatePattern, Recurrence, TimePattern
from meterbench.specs.obis import Obis

TABLE = Obis.parse("0.0.10.0.100.255")


@pytest.mark.parametrize(
    ("pattern", "first"),
    [
        (DatePattern(day=1), date(2026, 2, 1)),
        (DatePattern(day=LAST_DAY, month=2), date(2026, 2, 28)),
        (DatePattern(day=SECOND_LAST_DAY), date(2026, 1, 30)),
        (DatePattern(month=3, day=LAST_DAY, weekday=7), date(2026, 3, 29)),
        (DatePattern(month=3, day=8, weekday=7), date(2026, 3, 8)),
        (DatePattern(weekday=1), date(2026, 1, 19)),
        (DatePattern(month=2, day=29), date(2028, 2, 29)),
        (DatePattern(2025, 12, 25), None),
        (DatePattern(month=2, day=30), None),
    ],
)
def test_first_day_of_a_pattern(pattern, first):
    assert next(pattern.days_from(date(2026, 1, 14)), None) == first


def test_a_time_with_nothing_specified_never_occurs():
    assert Recurrence.of(DateTime()).after(datetime(2026, 1, 1)) is None


def test_a_daily_time_in_the_repeated_hour_occurs_once():
    zone, daily = ZoneInfo("Europe/Paris"), Recurrence(DatePattern(), TimePattern(2, 30))
    first = daily.next_instant(datetime(2026, 10, 25, tzinfo=zone).timestamp(), zone)
    assert daily.next_instant(first + 2400, zone) == first + 25 * 3600


@pytest.mark.parametrize("name", ["Europe/Lisbon", "Europe/Warsaw", "America/New_York", "Australia/Sydney", "UTC"])
def test_a_clock_zone_agrees_with_the_zone_database(name):
    real = ZoneInfo(name)
    zone = clock_zone_like(real, 2026)
    start = datetime(2027, 1, 1, tzinfo=UTC).timestamp()
    changes = [change := zone.next_change(start), zone.next_change(change)] if zone.enabled else [start]
    for moment in (change + minutes * 60 for change in changes for minutes in range(-150, 150, 30)):
        ours, theirs = datetime.fromtimestamp(moment, zone), datetime.fromtimestamp(moment, real)
        assert (ours.isoformat(), ours.timestamp()) == (theirs.isoformat(), moment)


def test_a_calendar_goes_by_season_weekday_and_special_day():
    days = (Day.switching(1, TABLE, {"07:00": 1, "22:00": 2}), Day.switching(2, TABLE, {"00:00": 3}))
    weeks = (Week(b"\x01", (1, 1, 1, 1, 1, 2, 2)), Week(b"\x02", (2,) * 7))
    calendar = Calendar(b"name", (Season.yearly(2, 4, 1), Season.yearly(1, 11, 1)), weeks, days)
    wednesday = datetime(2026, 1, 14, 7)
    times = [wednesday, wednesday - timedelta(seconds=1), wednesday + timedelta(days=3), datetime(2026, 4, 1, 8)]
    assert [calendar.script_at(each).selector for each in times] == [1, 2, 3, 3]
    assert calendar.script_at(wednesday, [SpecialDay(1, DatePattern(month=1, day=14), 2)]).selector == 3
    assert Calendar.from_parts(list(calendar.parts().values())) == calendar
