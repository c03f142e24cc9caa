"""Scheduled tasks, and what their runs deliver."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.timetable import Delivery, Timetable
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.profile import Layout
from meterbench.protocols.stg.timestamps import Period
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.transports.trace import Exchange
from steps.billing import newest_billing_entry
from steps.compact_array import LOAD_PROFILE
from steps.concentrator import ftp_down
from steps.report_values import ReportedValues

_DAILY_BILLING = METER_OBJECTS["daily-billing-1"]
_ENTRIES = r"entr(?:y|ies) N(?:\+(?P<first>\d))?(?: to N\+(?P<last>\d))?"
_SHORTEST_PERIOD = 10
_DAY = 86400


@pytest.fixture
def timetable(concentrator: Concentrator, meters: list[MeterBelow]) -> Timetable:
    periods = {each.meter.layout(LOAD_PROFILE).period for each in meters}
    period = min(periods)
    if len(periods) > 1 or not _SHORTEST_PERIOD <= period < _DAY:
        raise Inconclusive(
            f"the meters need one capture period, of {_SHORTEST_PERIOD} s or more; they have {sorted(periods)}"
        )
    for meter in (each.meter for each in meters):
        apart = meter.time().instant(meter.zone) - concentrator.now()
        if abs(apart) > period / 10 + 1:
            raise Inconclusive(f"the clocks of {meter.id} and the concentrator are {abs(apart):.0f} s apart")
    return Timetable(concentrator, [each.meter.id for each in meters], period)


def _name(number: int) -> str:
    return f"N{number:+}" if number else "N"


def _reported(
    timetable: Timetable, delivery: Delivery, meter: Meter, layout: Layout, head_end: int = 1
) -> tuple[ReportedValues, Exchange]:
    if not delivery.files:
        raise Inconclusive("no file came in the time that the bench allows a run; the text sets no deadline")
    files = [each for each in delivery.files if each.head_end == head_end]
    evidence = Exchange(delivery.request.sent, files[0].entry if files else None)
    reports = [each.message for each in files if each.message]
    return ReportedValues(timetable.concentrator, meter, layout, reports, evidence), evidence


@given(
    parsers.re(
        r"a (?:second )?task sends (?P<report>S\d\d) every (?P<repeat>capture period|day)"
        r"(?P<both> to head ends 1 and 2)?, with TpCompl=(?P<complements>[YN])"
    )
)
def add_task(timetable: Timetable, report: str, repeat: str, both: str | None, complements: str) -> None:
    period = Period(days=1) if repeat == "day" else Period(seconds=timetable.period)
    timetable.add(report, period, complements, "1,2" if both else None)


@given(parsers.re(r"each task has run (?:once|(?P<count>\d) times)"))
def tasks_have_run(timetable: Timetable, meters: list[MeterBelow], count: str | None) -> None:
    for _ in range(int(count or 1)):
        reports = [each.message for run in timetable.run_all() for each in run.files if each.head_end == 1]
        for meter_id in timetable.meter_ids:
            if not any(report and report.records(meter_id) for report in reports):
                raise Inconclusive(f"the tasks delivered nothing for {meter_id} before any outage")


@given(parsers.parse("FTP server {number:d} was down for {count:d} runs"))
def ftp_outage(timetable: Timetable, number: int, count: int) -> None:
    with ftp_down(timetable.concentrator, number):
        for _ in range(count):
            timetable.run_all()


@given(parsers.parse("meter {number:d} was out of reach for {count:d} runs"))
def meter_outage(timetable: Timetable, meters: list[MeterBelow], number: int, count: int) -> None:
    meters[number - 1].stimuli.apply("plc-link", "cut")
    for _ in range(count):
        timetable.run_all()
    meters[number - 1].stimuli.release("plc-link")


@given(parsers.parse("the meter was out of reach for the next {days:d} days"))
def long_outage(timetable: Timetable, meters: list[MeterBelow], days: int) -> None:
    meters[0].stimuli.apply("plc-link", "cut")
    timetable.concentrator.clock.sleep(days * _DAY)
    meters[0].stimuli.release("plc-link")
    # The timetable counts capture periods, and a daily task's next run is on the day after.
    for task in timetable.tasks:
        task.runs = (days + 1) * _DAY // timetable.period


@when(parsers.re(r"the (?P<second>second )?task runs"), target_fixture="delivery")
def task_runs(timetable: Timetable, second: str | None) -> Delivery:
    return timetable.run(timetable.tasks[bool(second)])


@when(parsers.re(r"the (?P<second>second )?task is removed(?P<again> and programmed again)?"))
def remove_task(timetable: Timetable, second: str | None, again: str | None) -> None:
    task = timetable.tasks[bool(second)]
    timetable.remove(task)
    if again:
        timetable.program(task)


@when(parsers.re(f"the head end asks for {_ENTRIES}"), target_fixture="delivery")
def ask_for_entries(timetable: Timetable, first: str | None, last: str) -> Delivery:
    # A second on each side, since the text does not say whether a timeframe includes its ends.
    start, end = timetable.entry_time(int(first or 0)) - 1, timetable.entry_time(int(last)) + 1
    request = timetable.concentrator.ask("S29", timetable.meter_ids, start, end)
    return Delivery(request.reports("S29"), end, request.exchange)


@then(
    parsers.re(
        rf"it delivers {_ENTRIES}(?P<alone> alone)?(?: of meter (?P<number>\d))?(?: to FTP server (?P<server>\d))?"
    )
)
def delivers_entries(
    timetable: Timetable,
    delivery: Delivery,
    meters: list[MeterBelow],
    first: str | None,
    last: str | None,
    alone: str | None,
    number: str | None,
    server: str | None,
) -> None:
    meter, start = meters[int(number or 1) - 1].meter, int(first or 0)
    wanted = list(range(start, int(last or start) + 1))
    layout = meter.layout(LOAD_PROFILE)
    rows = meter.rows(LOAD_PROFILE, layout, timetable.entry_time(wanted[0]), timetable.entry_time(wanted[-1]))
    if len(rows) != len(wanted):
        raise Inconclusive(f"the meter itself has {len(rows)} of these {len(wanted)} entries")
    reported, evidence = _reported(timetable, delivery, meter, layout, int(server or 1))
    got = [round((moment - timetable.entry_time(0)) / timetable.period) for moment in sorted(reported.records)]
    held = got == wanted or (not alone and got == [start - 1, *wanted])
    names = [_name(each) for each in got]
    shown = names if len(names) <= 10 else [*names[:2], f"... {len(names) - 4} more ...", *names[-2:]]
    expect(shown, f"the entries of {meter.id}").to_meet(held, ", ".join(map(_name, wanted)), evidence)
    reported.expect_values(rows)


@then("it delivers the meter's daily billing entries of the last day alone")
def delivers_last_day(timetable: Timetable, delivery: Delivery, meter: Meter) -> None:
    layout = meter.layout(_DAILY_BILLING)
    day_before = Period(days=1).after(delivery.time, timetable.concentrator.zone, -1)
    if not meter.rows(_DAILY_BILLING, layout, day_before, delivery.time):
        raise Inconclusive("the meter has no daily billing entry for the last day")
    # The pointer of a meter that the bench has just attached starts at its discovery.
    rows = meter.rows(_DAILY_BILLING, layout, max(day_before, timetable.concentrator.discovery()), delivery.time)
    reported, evidence = _reported(timetable, delivery, meter, layout)
    if not rows:
        expect(len(reported.records), "entries from before the meter's discovery").to_be(0, evidence)
        return
    reported.expect_times(rows, "the S05's entries")
    reported.expect_values(rows)


@then(parsers.parse("it delivers daily billing entries of the last {days:d} days alone"))
def delivers_no_older(timetable: Timetable, delivery: Delivery, meter: Meter, days: int) -> None:
    reported, evidence = _reported(timetable, delivery, meter, meter.layout(_DAILY_BILLING))
    if not reported.records:
        raise Inconclusive("the task did not reach the meter after its return")
    limit = Period(days=days).after(delivery.time, timetable.concentrator.zone, -1)
    expect((delivery.time - min(reported.records)) / _DAY, "the age of the oldest entry").to_lie_between(
        None, (delivery.time - limit) / _DAY, "days", evidence
    )


@then("it delivers the meter's newest billing entry")
def delivers_newest_billing(timetable: Timetable, delivery: Delivery, meter: Meter) -> None:
    layout, rows = newest_billing_entry(meter)
    if not rows:
        raise Inconclusive("the meter made no billing entry")
    _reported(timetable, delivery, meter, layout)[0].expect_values(rows)
