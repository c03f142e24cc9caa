"""The load profiles, the billing profiles, and the reset that empties them."""

from contextlib import suppress
from datetime import datetime, time, timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.energa.passive import PassiveSettings
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import (
    Data,
    long_unsigned,
)
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Column, Row, by_entry, expanded
from meterbench.protocols.dlms.scripts import read_scripts
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import expect
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError
from steps.energa.ports import Ports
from steps.energa.security import exceed_login_limit
from steps.energa.values import (
    OBJECTS,
    attribute_of,
    names_in,
    number,
)

_PROFILE = r"(?P<name>load|daily)"


def entries_of(meter: Meter, name: str, start: datetime, end: datetime) -> list[Row]:
    spec = OBJECTS[f"{name}-profile"]
    instants = (each.replace(tzinfo=meter.zone).timestamp() for each in (start, end))
    return expanded(meter.rows(spec, meter.layout(spec), *instants))


def column_of(meter: Meter, name: str, row: Row, reference: str) -> int:
    columns, evidence = meter.layout(OBJECTS[name]).columns, meter.last_exchange
    if Column(attribute_of(reference)) not in columns:
        raise Refused(f"{name} does not capture {reference}", evidence)
    return row.values[columns.index(Column(attribute_of(reference)))].integer


@given(parsers.re(f"a day of which the {_PROFILE} profile has no entry yet"), target_fixture="day")
def fresh_day(meter: Meter, meter_time: MeterTime, name: str) -> datetime:
    """Its midnight. An earlier case may have left entries that lie ahead of the clock."""
    meter_time.preserve()
    meter.changes.require(Change.DATA, "making entries at other times")
    meter.changes.cannot_undo(f"the profiles of {meter.id} may have gained or lost entries")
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
    got = [
        f"{row.time.wall:%d %H:%M}" for row in entries_of(meter, name, wanted[0], wanted[-1] + timedelta(seconds=59))
    ]
    expect(got, "the days and times of the entries").to_be([f"{each:%d %H:%M}" for each in wanted], meter.last_exchange)


def _entry(meter: Meter, name: str, wall: datetime) -> Row:
    rows = entries_of(meter, name, wall, wall + timedelta(seconds=59))
    expect(len(rows), f"the entries at {wall:%H:%M}").to_be(1, meter.last_exchange)
    return rows[0]


@then(parsers.re(rf"the {_PROFILE} profile's entry of (?P<moment>[\d:]+) has the reading of (?P<registers>.+)"))
def entry_has_readings(meter: Meter, day: datetime, name: str, moment: str, registers: str) -> None:
    _expect_readings(meter, f"{name}-profile", _entry(meter, name, _at(day, moment)), registers)


def _expect_readings(meter: Meter, profile: str, row: Row, registers: str) -> None:
    """A register may have moved by what 20 kW gives in a minute."""
    evidence = meter.last_exchange
    for register in names_in(registers):
        present = number(meter, register)
        expect(column_of(meter, profile, row, register), register).to_lie_between(
            present - 333, present, "units", evidence
        )


@then(parsers.re(r"the status of the entry of (?P<moment>[\d:]+) has (?P<bits>no bit|bit \d)"))
def status_has(meter: Meter, day: datetime, moment: str, bits: str) -> None:
    row, evidence = _entry(meter, "load", _at(day, moment)), meter.last_exchange
    status = column_of(meter, "load-profile", row, "load-profile-status")
    expect(f"{status:08b}", "the status").to_meet(
        not status if bits == "no bit" else bool(status >> int(bits[-1]) & 1), bits, evidence
    )


@when("a client fails to log in more often than the threshold allows")
def intrude(meter: Meter, declaration: Declaration, ports: Ports) -> None:
    exceed_login_limit(meter, declaration, ports)


def _rows(meter: Meter, name: str) -> list[Row]:
    return expanded(meter.layout(OBJECTS[name]).rows(meter.get(OBJECTS[name].value)))


def _first_script(meter: Meter, table: str) -> Data:
    """The text gives no script numbers."""
    scripts = [each for each in read_scripts(meter.get(OBJECTS[table].value)) if each]
    expect(len(scripts), f"the scripts of {table}").to_lie_between(1, None, "scripts", meter.last_exchange)
    return long_unsigned(scripts[0])


@when(parsers.re(r'the (?P<client>\w+) client executes the script of "(?P<table>[\w-]+)"'))
def execute_script(meter: Meter, clock: Clock, timeouts: Timeouts, client: str, table: str) -> None:
    script = _first_script(meter, table)
    meter.changes.require(Change.FIRMWARE if table == "image-scripts" else Change.DATA, f"executing {table}")
    if table != "image-scripts":
        meter.changes.cannot_undo(f"{meter.id} has run the script of {table}")
    association = meter.client_named(client)
    # A meter that restarts may not answer.
    with suppress(LinkError):
        result = association.invoke(OBJECTS[table].method("execute"), script).result
        allowed = (AccessResult.SUCCESS, AccessResult.TEMPORARY_FAILURE)
        expect(result, "the result of execute").to_be_one_of(allowed, association.last_exchange)
    meter.close()
    clock.sleep(timeouts.quiet)


@then(
    parsers.re(r'the newest entry of "(?P<name>[\w-]+)" is of the last (?P<seconds>\d+) s, and has (?P<registers>.+)')
)
def newest_is_present(meter: Meter, meter_time: MeterTime, name: str, seconds: str, registers: str) -> None:
    rows, evidence = _rows(meter, name), meter.last_exchange
    expect(len(rows), f"the entries of {name}").to_lie_between(1, None, "entries", evidence)
    age = (meter_time.now() - rows[-1].time.wall).total_seconds()
    expect(age, "the age of the newest").to_lie_between(0, int(seconds), "s", evidence)
    _expect_readings(meter, name, rows[-1], registers)


@when(
    parsers.parse(
        "the client writes day {day_of_month:d} of each month as the passive end of billing, and has it activated"
    )
)
def write_billing_day(passive: PassiveSettings, day_of_month: int) -> None:
    passive.set_billing_end(DateTime(day=day_of_month, hour=0, minute=0, second=0, hundredths=0))


@then(parsers.parse("the billing schedule has day {day_of_month:d} alone"))
def billing_day_is(meter: Meter, passive: PassiveSettings, day_of_month: int) -> None:
    expect([each.days.day for each in passive.billing_ends()], "the days of the schedule").to_be(
        [day_of_month], meter.last_exchange
    )


@when(parsers.parse("the clock runs into day {day_of_month:d} of next month"))
def run_into_day(meter: Meter, meter_time: MeterTime, day_of_month: int) -> None:
    meter.changes.require(Change.DATA, "ending a billing period")
    meter.changes.cannot_undo(f"{meter.id} has ended a billing period")
    next_month = meter_time.now().date().replace(day=1) + timedelta(days=31)
    meter_time.run_over(datetime.combine(next_month.replace(day=day_of_month), time()))


@given("the bench notes the count of resets", target_fixture="resets")
def note_resets(meter: Meter) -> int:
    return number(meter, "reset-count")


@then("the count of resets has risen by 1")
def resets_have_risen(meter: Meter, resets: int) -> None:
    expect(number(meter, "reset-count") - resets, "the rise of the count").to_be(1, meter.last_exchange)


@then(parsers.parse("none of {names} has an entry older than {seconds:d} s"))
def profiles_are_new(meter: Meter, meter_time: MeterTime, names: str, seconds: int) -> None:
    oldest = meter_time.now() - timedelta(seconds=seconds)
    for name in names_in(names):
        old = [row for row in _rows(meter, name) if row.time.wall < oldest]
        expect(len(old), f"the old entries of {name}").to_be(0, meter.last_exchange)
