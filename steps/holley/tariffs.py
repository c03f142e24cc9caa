"""The calendar of a DTSD545. The active tariff is the rate whose energy rises."""

from datetime import datetime

import pytest
from pytest_bdd import given, parsers, step, then, when

from meterbench.clients.calendar import CalendarClient
from meterbench.clients.errors import Refused
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.calendar import Calendar, Day, Season, Week
from meterbench.results.checks import Inconclusive, expect
from steps.answers import expect_taken, refusal_of
from steps.holley.billing import note_billing
from steps.holley.declared import Holley, electrical
from steps.holley.measurements import ENERGY, RATES, counts_of

# A rise that the rounding of two readings cannot explain.
_CLEAR_RISE = 3


class BillingCalendar(CalendarClient):
    """Its activation ends the billing period."""

    def activate(self) -> None:
        note_billing(self._meter)
        super().activate()


@pytest.fixture
def holley_calendar(holley: Holley) -> CalendarClient:
    return BillingCalendar(holley.meter, holley.spec("calendar"))


def one_tariff(holley: Holley, tariff: int) -> Calendar:
    selector = holley.number("script-codes", f"t{tariff}")
    table = holley.spec("tariff-scripts").obis
    return Calendar.every_day(b"BENCH%d" % tariff, table, {"00:00": selector, "09:00": selector})


@step(parsers.parse("the meter has been put into tariff {tariff:d}"))
def put_into_tariff(holley: Holley, holley_calendar: CalendarClient, meter_time: MeterTime, tariff: int) -> None:
    """A meter may run a script only at its switching time."""
    holley_calendar.install(one_tariff(holley, tariff))
    meter_time.run_over(meter_time.now().replace(hour=9, minute=0, second=0))


@step(parsers.parse("the passive calendar has been given tariff {tariff:d} alone"))
def program_tariff(holley: Holley, holley_calendar: CalendarClient, tariff: int) -> None:
    holley_calendar.program(one_tariff(holley, tariff))


@when("the head end activates the passive calendar")
def activate(holley_calendar: CalendarClient) -> None:
    holley_calendar.activate()


@given(
    parsers.parse(
        "a calendar of {seasons:d} seasons, {weeks:d} weeks and {days:d} days, each with {spans:d} spans, "
        "over {tariffs:d} tariffs"
    ),
    target_fixture="full_calendar",
)
def plan_full_calendar(holley: Holley, seasons: int, weeks: int, days: int, spans: int, tariffs: int) -> Calendar:
    def day(number: int) -> Day:
        order = (f"t{(number + span - 1) % tariffs + 1}" for span in range(spans))
        starts = {f"{2 * span:02}:00": holley.number("script-codes", each) for span, each in enumerate(order)}
        return Day.switching(number, holley.spec("tariff-scripts").obis, starts)

    return Calendar(
        b"FULL",
        tuple(Season.yearly(n, n, 1)._replace(week=bytes([n + weeks - seasons])) for n in range(1, seasons + 1)),
        tuple(Week(bytes([n]), (n,) * 5 + (days + 1 - n,) * 2) for n in range(1, weeks + 1)),
        tuple(map(day, range(1, days + 1))),
    )


@when("the head end writes it as the passive calendar", target_fixture="calendar_answer")
def write_full_calendar(holley_calendar: CalendarClient, full_calendar: Calendar) -> Refused | None:
    holley_calendar.preserve()
    return refusal_of(lambda: holley_calendar.program(full_calendar))


@then("the meter takes it, and reads it back")
def calendar_is_kept(
    holley: Holley, holley_calendar: CalendarClient, full_calendar: Calendar, calendar_answer: Refused | None
) -> None:
    def content(calendar: Calendar) -> set[str]:
        return {
            *(f"season {s.name.hex()} from {s.start.month}-{s.start.day}: {s.week.hex()}" for s in calendar.seasons),
            *(f"week {week.name.hex()}: {week.days}" for week in calendar.weeks),
            *(f"day {d.id} at {s.start[:2]}: {s.script.selector}" for d in calendar.days for s in d.switches),
        }

    expect_taken(calendar_answer, "the write of the calendar")
    lost = sorted(content(full_calendar) - content(holley_calendar.read("passive")))
    expect(lost, "what the passive calendar lacks").to_be([], holley.meter.last_exchange)


@given("it is the active calendar")
def install_full_calendar(holley_calendar: CalendarClient, full_calendar: Calendar) -> None:
    holley_calendar.install(full_calendar)


@step(parsers.parse("energy is counted in tariff {tariff:d}"))
def counts_in_tariff(holley: Holley, clock: Clock, timeouts: Timeouts, tariff: int) -> None:
    _expect_tariff(holley, clock, timeouts, tariff, "")


@then("from each of these times, energy is counted in its tariff")
def tariffs_follow(
    holley: Holley, meter_time: MeterTime, clock: Clock, timeouts: Timeouts, datatable: list[list[str]]
) -> None:
    for wall, *_, tariff in datatable[1:]:
        meter_time.run_over(datetime.fromisoformat(wall))
        _expect_tariff(holley, clock, timeouts, int(tariff), f" after {wall}")


def _expect_tariff(holley: Holley, clock: Clock, timeouts: Timeouts, tariff: int, subject: str) -> None:
    def total() -> int:
        return holley.quantities.raw(electrical(1, ENERGY)).integer

    rates = [electrical(1, ENERGY, rate) for rate in RATES]
    before, target = counts_of(holley, rates), total() + _CLEAR_RISE
    if poll(clock, total, target.__le__, timeouts.event) < target:
        raise Inconclusive(f"the imported energy rose too little in {timeouts.event:g} s to show its tariff")
    risen = [code[4] for code, count in counts_of(holley, rates).items() if count != before[code]]
    expect(risen, f"the rates that count{subject}").to_be([tariff], holley.meter.last_exchange)
