"""The two load profiles of an Energa meter, and their status."""

from contextlib import suppress
from datetime import datetime, time, timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.profile import Column, Layout, Row, by_entry, expanded
from meterbench.results.checks import Inconclusive, expect
from steps.energa.clock import note_leap
from steps.energa.ports import Ports
from steps.energa.security import exceed_login_limit
from steps.energa.values import OBJECTS, attribute_of, names_in, number

_PROFILE = r"(?P<name>load|daily)"
# In W: three phases of 100 A.
_GREATEST_LOAD = 69000
_CAPTURE_SECONDS = 2


def entries_of(meter: Meter, name: str, start: datetime, end: datetime) -> tuple[Layout, list[Row]]:
    spec = OBJECTS[f"{name}-profile"]
    layout, instants = meter.layout(spec), (each.replace(tzinfo=meter.zone).timestamp() for each in (start, end))
    return layout, expanded(meter.rows(spec, layout, *instants))


def column_of(layout: Layout, row: Row, reference: str) -> int:
    if Column(attribute_of(reference)) not in layout.columns:
        raise Refused(f"the profile does not capture {reference}")
    return row.values[layout.columns.index(Column(attribute_of(reference)))].integer


@given(parsers.re(f"a day of which the {_PROFILE} profile has no entry yet"), target_fixture="day")
def fresh_day(meter: Meter, meter_time: MeterTime, name: str) -> datetime:
    """Its midnight. An earlier case may have left entries that lie ahead of the clock."""
    meter_time.preserve()
    note_leap(meter)
    spec, latest = OBJECTS[f"{name}-profile"], [meter_time.now()]
    if count := number(meter, f"{spec.name}.entries_in_use"):
        with suppress(Refused):
            latest += [row.time.wall for row in meter.layout(spec).rows(meter.get(spec.value, by_entry(count, count)))]
    return datetime.combine(max(latest).date() + timedelta(days=2), time())


def _at(day: datetime, moment: str) -> datetime:
    hours, minutes = map(int, moment.split(":"))
    return day + timedelta(hours=hours, minutes=minutes)


@when(parsers.re(r"on that day the clock runs over (?P<moments>[\d:, ]+)"))
def run_over_times(meter_time: MeterTime, day: datetime, moments: str) -> None:
    for moment in names_in(moments):
        meter_time.run_over(_at(day, moment))


@when(parsers.re(r"on that day the clock is set to (?P<moment>[\d:]+)"))
def set_on_day(meter_time: MeterTime, day: datetime, moment: str) -> None:
    meter_time.set(_at(day, moment))


@when(parsers.re(r"the clock runs on to (?P<moment>[\d:]+) of that day"))
def run_on(meter_time: MeterTime, day: datetime, moment: str) -> None:
    meter_time.wait_until(_at(day, moment))


@then(parsers.re(rf"the {_PROFILE} profile has one entry at each of (?P<moments>[\d:, ]+), and none between them"))
def entries_at(meter: Meter, day: datetime, name: str, moments: str) -> None:
    wanted = [_at(day, each) for each in names_in(moments)]
    _, rows = entries_of(meter, name, wanted[0], wanted[-1] + timedelta(seconds=59))
    got = [f"{row.time.wall:%d %H:%M}" for row in rows]
    expect(got, "the days and times of the entries").to_be([f"{each:%d %H:%M}" for each in wanted], meter.last_exchange)


def _entry(meter: Meter, name: str, wall: datetime) -> tuple[Layout, Row]:
    layout, rows = entries_of(meter, name, wall, wall + timedelta(seconds=59))
    expect(len(rows), f"the entries at {wall:%H:%M}").to_be(1, meter.last_exchange)
    return layout, rows[0]


@then(parsers.re(rf"the {_PROFILE} profile's entry of (?P<moment>[\d:]+) has the reading of (?P<registers>.+)"))
def entry_has_readings(meter: Meter, day: datetime, name: str, moment: str, registers: str) -> None:
    expect_readings(meter, *_entry(meter, name, _at(day, moment)), registers)


def expect_readings(meter: Meter, layout: Layout, row: Row, registers: str) -> None:
    """Since the entry, a register may have moved by what the greatest load gives."""
    evidence, readings = meter.last_exchange, {each: number(meter, each) for each in names_in(registers)}
    seconds = (meter.time().wall - row.time.wall).total_seconds()
    margin = (max(seconds, 0) + _CAPTURE_SECONDS) * _GREATEST_LOAD / 3600
    for register, present in readings.items():
        expect(column_of(layout, row, register), register).to_lie_between(present - margin, present, "units", evidence)
    if max(readings.values()) <= margin:
        raise Inconclusive("the meter has counted too little to tell a reading from an increment or from 0")


@then(parsers.re(r"the status of the entry of (?P<moment>[\d:]+) has (?P<bits>no bit|bit \d)"))
def status_has(meter: Meter, day: datetime, moment: str, bits: str) -> None:
    status, evidence = column_of(*_entry(meter, "load", _at(day, moment)), "load-profile-status"), meter.last_exchange
    expect(f"{status:08b}", "the status").to_meet(
        not status if bits == "no bit" else bool(status >> int(bits[-1]) & 1), bits, evidence
    )


@when("a client fails to log in more often than the threshold allows")
def intrude(meter: Meter, declaration: Declaration, ports: Ports) -> None:
    exceed_login_limit(meter, declaration, ports)
