"""The scripts of an Energa meter: the end of a billing period, and the reset."""

from contextlib import suppress
from datetime import datetime, time, timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.energa.passive import PassiveSettings
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import Data, long_unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Layout, Row, expanded
from meterbench.protocols.dlms.scripts import read_scripts
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError
from steps.energa.profiles import expect_readings
from steps.energa.values import OBJECTS, names_in, number


def _rows(meter: Meter, name: str) -> tuple[Layout, list[Row]]:
    layout = meter.layout(OBJECTS[name])
    return layout, expanded(layout.rows(meter.get(OBJECTS[name].value)))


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
    (layout, rows), evidence = _rows(meter, name), meter.last_exchange
    expect(len(rows), f"the entries of {name}").to_lie_between(1, None, "entries", evidence)
    age = (meter_time.now() - rows[-1].time.wall).total_seconds()
    expect(age, "the age of the newest").to_lie_between(0, int(seconds), "s", evidence)
    expect_readings(meter, layout, rows[-1], registers)


@when(
    parsers.parse(
        "the client writes day {day_of_month:d} of each month as the passive end of billing, and has it activated"
    )
)
def write_billing_day(passive: PassiveSettings, day_of_month: int) -> None:
    """The text says only that it becomes active later."""
    before = passive.billing_ends()
    if day_of_month in [each.days.day for each in before]:
        raise Inconclusive(f"the billing period ends on day {day_of_month} already")
    passive.set_billing_end(DateTime(day=day_of_month, hour=0, minute=0, second=0, hundredths=0))
    if passive.billing_ends() == before:
        raise Inconclusive("neither the write nor an activation of the calendar made the passive day active")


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


@then(parsers.re("the count of resets (?P<verb>has|should have) risen by 1"))
def resets_have_risen(meter: Meter, resets: int, verb: str) -> None:
    rise = number(meter, "reset-count") - resets
    expect(rise, "the rise of the count", inferred=verb != "has").to_be(1, meter.last_exchange)


@then(parsers.parse("none of {names} has an entry older than {seconds:d} s"))
def profiles_are_new(meter: Meter, meter_time: MeterTime, names: str, seconds: int) -> None:
    oldest = meter_time.now() - timedelta(seconds=seconds)
    for name in names_in(names):
        old = [row for row in _rows(meter, name)[1] if row.time.wall < oldest]
        expect(len(old), f"the old entries of {name}").to_be(0, meter.last_exchange)
