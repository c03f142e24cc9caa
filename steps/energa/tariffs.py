"""The calendar of an Energa meter, and its zones."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.energa.passive import PassiveSettings
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.protocols.dlms.calendar import Calendar, Day, Season, SpecialDay, Week
from meterbench.protocols.dlms.data import array
from meterbench.protocols.dlms.recurrence import DatePattern
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Obis
from steps.energa.clock import note_leap
from steps.energa.values import OBJECTS, expect_taken

_ZONES = (1, 2, 3, 4)
_MONTHS, _HOURS, _SUNDAY = range(1, 13), range(24), 7


def _zone(meter: Meter) -> str:
    return meter.get(OBJECTS["active-zone"].value).octets.decode(errors="replace")


class Zones(NamedTuple):
    """The script table of the zones, and a calendar name of the length that the meter uses."""

    table: Obis
    name: bytes

    def all_day(self, zone: int) -> Calendar:
        return Calendar.every_day(self.name, self.table, {"00:00": zone})


@pytest.fixture
def zones(meter: Meter, passive: PassiveSettings) -> Zones:
    """The text names no script table for the zones, so it is that of the present calendar."""
    switches = [switch for day in passive.calendar.read("active").days for switch in day.switches]
    if not switches:
        raise Inconclusive("the active calendar has no switching time, and so names no script table")
    name = meter.get(OBJECTS["calendar"].attribute("calendar_name_passive")).octets
    return Zones(switches[0].script.table, b"BENCH".ljust(len(name)))


@given(parsers.parse("zone {zone:d} is in force"))
def zone_in_force(meter: Meter, passive: PassiveSettings, zones: Zones, zone: int) -> None:
    passive.calendar.install(zones.all_day(zone))
    zone_is(meter, zone)


@given("the script selectors 1 to 4 give the zones 1 to 4, and there is no special day")
def selectors_are_zones(meter: Meter, passive: PassiveSettings, zones: Zones) -> None:
    meter.change(OBJECTS["special-days"].value, array([]))
    for zone in _ZONES:
        zone_in_force(meter, passive, zones, zone)


@then(parsers.parse("the active zone is {zone:d}"))
def zone_is(meter: Meter, zone: int) -> None:
    expect(_zone(meter), "the active zone").to_be(str(zone), meter.last_exchange)


def _zone_at(day_id: int, hour: int) -> int:
    return (day_id + hour) % len(_ZONES) + 1


@then(
    "the meter takes and activates a calendar of 12 seasons, 12 weeks, and 24 days that change zone every hour",
    target_fixture="largest_calendar",
)
def install_largest(meter: Meter, passive: PassiveSettings, zones: Zones) -> Calendar:
    """Month m has day 2m - 1 from Monday to Friday, and day 2m at the weekend."""
    calendar = Calendar(
        zones.name,
        tuple(Season.yearly(month, month, 1) for month in _MONTHS),
        tuple(Week(bytes([month]), (2 * month - 1,) * 5 + (2 * month,) * 2) for month in _MONTHS),
        tuple(
            Day.switching(day + 1, zones.table, {f"{hour:02}:00": _zone_at(day + 1, hour) for hour in _HOURS})
            for day in range(24)
        ),
    )
    passive.calendar.preserve()
    for part, value in reversed(calendar.parts().items()):
        client = meter.client
        result = client.write(OBJECTS["calendar"].attribute(f"{part}_passive"), value)
        expect(result, f"the answer to {part}").to_be(AccessResult.SUCCESS, client.last_exchange)
    passive.calendar.activate()
    return calendar


@then("the active calendar has all of them")
def active_is_largest(meter: Meter, passive: PassiveSettings, largest_calendar: Calendar) -> None:
    active = passive.calendar.read("active")
    for table in ("seasons", "weeks", "days"):
        got, written = getattr(active, table), getattr(largest_calendar, table)
        expect(len(got), f"the active {table}").to_be(len(written), meter.last_exchange)


@then("in each month of next year, a weekday and a Sunday have the zone of their day and hour")
def zones_follow_calendar(meter: Meter, meter_time: MeterTime) -> None:
    note_leap(meter)
    year = meter_time.now().year + 1
    for month in _MONTHS:
        sunday = date(year, month, 14) - timedelta(days=date(year, month, 14).isoweekday() % _SUNDAY)
        for day, day_id, hour in (
            (sunday, 2 * month, 2 * month - 1),
            (sunday + timedelta(days=3), 2 * month - 1, 2 * month - 2),
        ):
            wall = datetime.combine(day, time(hour))
            meter_time.run_over(wall)
            expect(_zone(meter), f"the zone at {wall:%A %d %B, %H:%M}").to_be(
                str(_zone_at(day_id, hour)), meter.last_exchange
            )


@when(parsers.parse("the client writes a passive calendar with zone {zone:d}, to be activated in {seconds:d} s"))
def program_for_later(meter_time: MeterTime, passive: PassiveSettings, zones: Zones, zone: int, seconds: int) -> None:
    passive.calendar.program(zones.all_day(zone))
    passive.calendar.activate_at(meter_time.now() + timedelta(seconds=seconds))


@when("the client activates the calendar under another name")
def rename_calendar(passive: PassiveSettings, zones: Zones) -> None:
    passive.calendar.install(replace(passive.calendar.read("active"), name=zones.name))


@given(parsers.parse("each day has zone {usual:d}, and another day profile has zone {special:d}"))
def two_days(passive: PassiveSettings, zones: Zones, usual: int, special: int) -> None:
    calendar, other = zones.all_day(usual), Day.switching(2, zones.table, {"00:00": special})
    passive.calendar.install(replace(calendar, days=(*calendar.days, other)))


@when(
    parsers.parse("the client gives that profile to {count:d} special days, every other day from tomorrow"),
    target_fixture="last_special_day",
)
def write_special_days(meter: Meter, meter_time: MeterTime, count: int) -> date:
    today = meter_time.now().date()
    days = [today + timedelta(days=1 + 2 * each) for each in range(count)]
    entries = (SpecialDay(at, DatePattern.on(day), 2).to_data() for at, day in enumerate(days, 1))
    expect_taken(meter, OBJECTS["special-days"].value, array(entries))
    return days[-1]


@then(parsers.parse("the last of them has zone {special:d}, and the day after it zone {usual:d}"))
def special_day_counts(meter: Meter, meter_time: MeterTime, last_special_day: date, special: int, usual: int) -> None:
    note_leap(meter)
    for later, zone in enumerate((special, usual)):
        meter_time.run_over(datetime.combine(last_special_day + timedelta(days=later), time()))
        zone_is(meter, zone)
