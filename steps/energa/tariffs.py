"""The clock, the calendar and its zones."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.energa.passive import PassiveSettings
from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clock import Clock
from meterbench.protocols.dlms.calendar import Calendar, Day, Season, SpecialDay, Week
from meterbench.protocols.dlms.data import Data, DataType, array
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.recurrence import DatePattern
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Obis
from meterbench.specs.vocabulary import Change
from steps.energa.values import OBJECTS, expect_taken

_ZONES = (1, 2, 3, 4)
_MONTHS, _HOURS, _SUNDAY = range(1, 13), range(24), 7


@given("the meter's clock is put back afterwards")
def keep_clock(meter_time: MeterTime) -> None:
    meter_time.preserve()


@when(
    parsers.re(r"the client (?P<way>sets|shifts) the Energa clock by (?P<seconds>-?\d+) s"),
    target_fixture="former_time",
)
def move_clock(meter: Meter, meter_time: MeterTime, way: str, seconds: str) -> datetime:
    meter_time.preserve()
    former = meter_time.now()
    if way == "sets":
        meter_time.set(former + timedelta(seconds=int(seconds)))
    else:
        meter.invoke(OBJECTS["clock"].method("shift_time"), Data(DataType.LONG, int(seconds)), Change.CLOCK)
    return former


@then(parsers.parse("the clock is {seconds:d} s from its former time"))
def clock_has_moved(meter: Meter, meter_time: MeterTime, former_time: datetime, seconds: int) -> None:
    step = (meter_time.now() - former_time).total_seconds()
    expect(step, "the step of the clock").to_lie_between(seconds - 2, seconds + 10, "s", meter.last_exchange)


@then("the clock log's new entry ends with the former time")
def entry_has_former_time(watched_logs: WatchedLogs, former_time: datetime) -> None:
    log = watched_logs["clock"]
    errors = [(DateTime.from_data(each.values[-1]).wall - former_time).total_seconds() for each in log.new()]
    expect(len(errors), "the new entries").to_be(1, log.evidence)
    expect(errors[0], "its distance from the former time").to_lie_between(-2, 10, "s", log.evidence)


@then("the local date and the local time are those of the clock")
def local_parts_agree(meter: Meter, meter_time: MeterTime) -> None:
    before = meter_time.now()
    day, moment, day_again = (meter.get(OBJECTS[f"local-{part}"].value).octets for part in ("date", "time", "date"))
    evidence, after = meter.last_exchange, meter_time.now()
    walls = [DateTime.from_bytes(each + moment + DateTime().to_bytes()[9:]).wall for each in (day, day_again)]
    expect(walls[0], "the local date and time").to_meet(
        any(before <= each <= after for each in walls), f"{before} to {after}", evidence
    )


@when(parsers.re(r"the clock passes (?P<hour>\d):00 on the last Sunday of next (?P<month>March|October)"))
def pass_season_change(meter: Meter, clock: Clock, meter_time: MeterTime, hour: str, month: str) -> None:
    """October's hour comes twice, so the clock starts before its first time."""
    last = date(meter_time.now().year + 1, 3 if month == "March" else 10, 31)
    change = datetime.combine(last - timedelta(days=last.isoweekday() % _SUNDAY), time(int(hour)))
    if month == "October":
        meter_time.set(change - timedelta(hours=2))
    meter_time.set(change - timedelta(seconds=10))
    if month == "October" and meter.time().summer is False:
        raise Inconclusive("the meter took the time for that of the repeated hour's second pass")
    clock.sleep(20)


@then(parsers.parse("the Energa clock shows {hour:d}:00"))
def clock_shows(meter: Meter, meter_time: MeterTime, hour: int) -> None:
    expect(f"{meter_time.now():%H:%M}", "the time").to_be(f"{hour:02}:00", meter.last_exchange)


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
    for later, zone in enumerate((special, usual)):
        meter_time.run_over(datetime.combine(last_special_day + timedelta(days=later), time()))
        zone_is(meter, zone)
