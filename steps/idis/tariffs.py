"""Tariffs of an IDIS meter: its calendar, scripts and register masks."""

from dataclasses import dataclass, replace

import pytest
from pytest_bdd import given, parsers, step, then, when

from meterbench.clients.calendar import CalendarClient
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.timeline import Timeline
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.calendar import Calendar, Day, Season, Week
from meterbench.protocols.dlms.data import DataType, array
from meterbench.protocols.dlms.profile import logical_name
from meterbench.protocols.dlms.scripts import read_scripts
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change
from steps.answers import expect_taken, given_value, refusal_of
from steps.idis.model import OBJECTS
from steps.idis.playback import TIME, moment_of
from steps.idis.special_days import (
    SPECIAL_DAYS,
)
from steps.tables import Table, rows_of

_SCRIPTS = OBJECTS["tariff-scripts"]
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# The register activation, and group D of the registers that it enables.
_KINDS = {"energy": (OBJECTS["energy-activation"], 8), "maximum demand": (OBJECTS["demand-activation"], 6)}
_TARIFFS = range(1, 5)
_REGISTER = 3
# A rise that the rounding of two readings cannot explain.
_CLEAR_RISE = 3


@dataclass
class Plan:
    calendar: Calendar


@pytest.fixture
def tariff_plan() -> Plan:
    return Plan(Calendar())


@pytest.fixture
def _tariff_calendar(meter: Meter) -> CalendarClient:
    return CalendarClient(meter, OBJECTS["calendar"])


@given("the meter's calendars are saved, and it has no special days")
def calendars_are_saved(meter: Meter, _tariff_calendar: CalendarClient) -> None:
    """In this order, so that the special days come back when the day profiles that they name are there again."""
    if meter.preserve(SPECIAL_DAYS.value, Change.SETTINGS).items:
        meter.set(SPECIAL_DAYS.value, array([]), Change.SETTINGS)
    _tariff_calendar.preserve()


@given(parsers.parse('a calendar "{name}" has these day profiles, with the tariff from each time on:'))
def plan_days(tariff_plan: Plan, name: str, datatable: Table) -> None:
    days = (
        Day.switching(int(day_id), _SCRIPTS.obis, dict(zip(datatable[0][1:], map(int, tariffs), strict=True)))
        for day_id, *tariffs in datatable[1:]
    )
    tariff_plan.calendar = Calendar(name.encode(), days=tuple(days))


@given("it has these seasons, with the day profile for each day of the week:")
def plan_seasons(tariff_plan: Plan, datatable: Table) -> None:
    rows = rows_of(datatable)
    seasons = tuple(Season.yearly(int(row["season"]), *map(int, row["from"].split("-"))) for row in rows)
    weeks = tuple(
        Week(each.week, tuple(int(row[day]) for day in _WEEKDAYS)) for each, row in zip(seasons, rows, strict=True)
    )
    tariff_plan.calendar = replace(tariff_plan.calendar, seasons=seasons, weeks=weeks)


@given("that calendar is the active one")
def plan_is_active(tariff_plan: Plan, _tariff_calendar: CalendarClient) -> None:
    _tariff_calendar.install(tariff_plan.calendar)


@given(parsers.parse("the active calendar has tariff {tariff:d} from 00:00 and from 12:00"))
def plain_calendar_is_active(_tariff_calendar: CalendarClient, tariff: int) -> None:
    _tariff_calendar.install(Calendar.every_day(b"PLAIN", _SCRIPTS.obis, {"00:00": tariff, "12:00": tariff}))


@step("that calendar has been written to the passive side")
def plan_is_passive(tariff_plan: Plan, _tariff_calendar: CalendarClient) -> None:
    _tariff_calendar.program(tariff_plan.calendar)


@when("the client writes that calendar to the passive side", target_fixture="calendar_refusal")
def write_plan(tariff_plan: Plan, _tariff_calendar: CalendarClient) -> Refused | None:
    return refusal_of(lambda: _tariff_calendar.program(tariff_plan.calendar))


@when("the client invokes the activation of the passive calendar", target_fixture="calendar_refusal")
def activate_now(_tariff_calendar: CalendarClient) -> Refused | None:
    return refusal_of(_tariff_calendar.activate)


@when(
    parsers.re(f"the client sets the calendar's activation time to (?P<time>{TIME})"), target_fixture="calendar_refusal"
)
def activate_later(timeline: Timeline, _tariff_calendar: CalendarClient, time: str) -> Refused | None:
    return refusal_of(lambda: _tariff_calendar.activate_at(timeline.wall(moment_of(time, timeline))))


@then("the meter carries out that change of the calendar")
def change_is_taken(calendar_refusal: Refused | None) -> None:
    expect_taken(calendar_refusal, "the change of the calendar")


def _content(calendar: Calendar) -> dict[str, list[str]]:
    """Without what a meter may put its own way: the order of the tables, padding, and fields that say nothing."""
    return {
        "name": [calendar.name.rstrip(b"\0 ").decode("latin-1")],
        "seasons": sorted(
            f"{s.name.hex()} from {s.start.month}-{s.start.day}: {s.week.hex()}" for s in calendar.seasons
        ),
        "week profiles": sorted(f"{week.name.hex()}: {week.days}" for week in calendar.weeks),
        "day profiles": sorted(
            f"{day.id} at {each.start.hour:02}:{each.start.minute:02}: script {each.script.selector}"
            for day in calendar.days
            for each in day.switches
        ),
    }


@then(parsers.re("the meter's (?P<side>active|passive) calendar reads as that calendar"))
def side_reads_as_plan(meter: Meter, tariff_plan: Plan, _tariff_calendar: CalendarClient, side: str) -> None:
    got = _content(_tariff_calendar.read("active" if side == "active" else "passive"))
    for part, wanted in _content(tariff_plan.calendar).items():
        # A meter with tables of a fixed size may show its unused rows too.
        expect(got[part], f"the {part} of the {side} calendar").to_meet(
            set(wanted) <= set(got[part]), ", ".join(wanted), meter.last_exchange
        )


@then(parsers.parse('the active calendar still has the name "{name}"'))
def active_name_is(meter: Meter, _tariff_calendar: CalendarClient, name: str) -> None:
    expect(_content(_tariff_calendar.read("active"))["name"], "the active calendar").to_be([name], meter.last_exchange)


@when(parsers.re(f"the clock runs over (?P<time>{TIME}) by itself"))
def clock_runs_over(timeline: Timeline, time: str) -> None:
    timeline.run_over(moment_of(time, timeline), hurry=False)


def _enabled_rates(meter: Meter, kind: str) -> list[int]:
    """The rates of the registers in the active mask."""
    activation, group_d = _KINDS[kind]
    assigned, masks, active = (
        given_value(meter.read(activation.attribute(name)), f"{name} for {kind}")
        for name in ("register_assignment", "mask_list", "active_mask")
    )
    codes = dict(enumerate((logical_name(each.members(2)[1]) for each in assigned.items), 1))
    listed = (each.members(2) for each in masks.items)
    numbers = [number.integer for name, indices in listed if name.octets == active.octets for number in indices.items]
    enabled = (codes[number] for number in numbers if number in codes)
    return sorted({code[4] for code in enabled if code[0] == 1 and code[3] == group_d} - {0})


def _expect_tariff(meter: Meter, tariff: int, subject: str, kind: str = "energy") -> None:
    expect(_enabled_rates(meter, kind), f"the rates of the active mask for {kind}{subject}").to_be(
        [tariff], meter.last_exchange
    )


@then(parsers.re(r"tariff (?P<tariff>\d) is active for (?P<kind>energy|maximum demand)"))
def tariff_is_active(meter: Meter, tariff: str, kind: str) -> None:
    _expect_tariff(meter, int(tariff), "", kind)


@then("as the clock runs over each of these times, that tariff becomes active:")
def tariffs_follow(meter: Meter, timeline: Timeline, datatable: Table) -> None:
    for row in rows_of(datatable):
        clock_runs_over(timeline, row["time"])
        _expect_tariff(meter, int(row["tariff"]), f" after {row['time']}")


@then("the currently active energy tariff has 1 to 8 octets, and is the name of that mask")
def active_tariff_is_mask(meter: Meter) -> None:
    mask = meter.get(_KINDS["energy"][0].attribute("active_mask")).octets
    value = given_value(meter.read(OBJECTS["active-tariff"].value), "the active tariff").of(DataType.OCTET_STRING)
    expect(len(value.octets), "its length").to_meet(1 <= len(value.octets) <= 8, "1 to 8", meter.last_exchange)
    expect(value.octets, "the currently active energy tariff").to_be(mask, meter.last_exchange)


@then(parsers.parse("the tariffication script table has the scripts {first:d} to {last:d}, and script 0 does nothing"))
def has_scripts(meter: Meter, first: int, last: int) -> None:
    scripts = read_scripts(given_value(meter.read(_SCRIPTS.value), "the scripts"))
    expect(sorted(scripts), "the scripts").to_meet(
        scripts.keys() >= set(range(first, last + 1)), f"{first} to {last} among them", meter.last_exchange
    )
    expect(len(scripts.get(0, ())), "the actions of script 0").to_be(0, meter.last_exchange)


@when("the client reads the active calendar", target_fixture="active_calendar")
def read_active(_tariff_calendar: CalendarClient) -> Calendar:
    calendar = _tariff_calendar.read("active")
    if not calendar.seasons or not any(day.switches for day in calendar.days):
        raise Inconclusive("the active calendar is empty")
    return calendar


@then("the names of its seasons and week profiles have 1 octet, and each season has a week profile")
def names_are_short(meter: Meter, active_calendar: Calendar) -> None:
    names = [name for each in active_calendar.seasons for name in (each.name, each.week)]
    names += [each.name for each in active_calendar.weeks]
    expect(sorted(set(map(len, names))), "the lengths of the names").to_be([1], meter.last_exchange)
    expect(active_calendar.flaws(), "references that lead nowhere").to_be([], meter.last_exchange)


@then(parsers.parse("each of its switching times calls a script of {obis}"))
def switches_call(meter: Meter, active_calendar: Calendar, obis: str) -> None:
    tables = {str(each.script.table) for day in active_calendar.days for each in day.switches}
    expect(sorted(tables), "the script tables").to_be([str(Obis.parse(obis))], meter.last_exchange)


@then(parsers.re(r"in each of these tariffs, its own rate of (?P<total>\S+) counts and the others stand still:"))
def rates_count(
    meter: Meter, timeline: Timeline, clock: Clock, timeouts: Timeouts, total: str, datatable: Table
) -> None:
    code = Obis.parse(total)

    def read(rate: int) -> int:
        return meter.get(Attribute(_REGISTER, Obis(code[:4] + bytes([rate, code[5]])), 2)).integer

    for row in rows_of(datatable):
        clock_runs_over(timeline, row["time"])
        before, start = {rate: read(rate) for rate in _TARIFFS}, read(0)
        target = start + _CLEAR_RISE
        if (end := poll(clock, lambda: read(0), target.__le__, timeouts.event)) < target:
            raise Inconclusive(f"{code} rose by {end - start} in {timeouts.event:g} s, too little to judge its rates")
        risen = [rate for rate in _TARIFFS if read(rate) != before[rate]]
        expect(risen, f"the rates that changed in tariff {row['tariff']}").to_be(
            [int(row["tariff"])], meter.last_exchange
        )
