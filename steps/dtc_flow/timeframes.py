"""How far back a task's run reaches: by its period, or by the pointer of its report (7.2.3)."""

from collections.abc import Callable
from datetime import timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.schedule import PlannedTask, Run, Schedule
from meterbench.clients.timetable import Timetable
from meterbench.clock import Clock
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.stg.timestamps import Period
from meterbench.results.checks import Inconclusive, expect
from steps.concentrator import ftp_down
from steps.dtc_flow.meter_statuses import register_anew
from steps.dtc_flow.requests import DAY, entry_times, shown_times, times_of
from steps.dtc_flow.scheduling import PERIODS
from steps.dtc_flow.sources import make_billing_entry

_SHORT = Period(seconds=30)
# A run's "now" may be this much after its time, and its timeframe starts so much later.
_START_DELAY_SECONDS = 60
_CLOCK_ERROR = 2


def _subject(report: str, meter_ids: list[str]) -> str | None:
    return None if report == "S17" else meter_ids[0]


def _held(concentrator: Concentrator, report: str, meter_ids: list[str], start: float, end: float) -> set[float]:
    """The times that a request brings from the meter. Other cases check that a request is answered truly."""
    subject = _subject(report, meter_ids)
    answer = concentrator.ask(report, [subject] if subject else [], start, end, "MET")
    records = answer.records(report, subject) if subject else answer.content(report)
    return set(times_of(concentrator, records, answer.report_evidence(report)))


def _sent(concentrator: Concentrator, run: Run, report: str, meter_ids: list[str]) -> set[float]:
    return set(times_of(concentrator, run.records(report, _subject(report, meter_ids)), run.evidence()))


def _visit_the_past(
    meter: Meter, meter_time: MeterTime, clock: Clock, days_ago: list[int], deed: Callable[[], object]
) -> None:
    started, wall = clock.now(), meter_time.now()
    meter.changes.cannot_undo(f"the logs and profiles of {meter.id} have entries with wrong dates")
    for days in (*days_ago, 0):
        meter_time.set(wall - timedelta(days=days, seconds=started - clock.now()))
        # A step over the end of a month ends the billing period, in the same second.
        clock.sleep(_CLOCK_ERROR)
        if days:
            deed()
    meter.close()


@given(parsers.parse("the meter logged events {first:d} and {second:d} days ago"))
def log_old_events(meter: Meter, meter_time: MeterTime, clock: Clock, first: int, second: int) -> None:
    """Setting the clock is itself logged, at the old time or the new."""
    _visit_the_past(meter, meter_time, clock, [first, second], lambda: None)


@given("the meter has monthly billing entries of the last month and the one before")
def make_old_billing(meter: Meter, meter_time: MeterTime, clock: Clock) -> None:
    """A meter that has been in service has them, and is left alone."""
    now = meter.time().instant(meter.zone)
    spans = ((60, 32), (27, 1))
    if not all(entry_times(meter, "S04", now - oldest * DAY, now - newest * DAY) for oldest, newest in spans):
        _visit_the_past(meter, meter_time, clock, [45, 10], lambda: make_billing_entry(meter, clock))
    meter.close()


@then(parsers.re(r"the run sends the entries of the last (?P<span>day|week|month), and no older ones"))
def run_covers(concentrator: Concentrator, run: Run, task: PlannedTask, meter_ids: list[str], span: str) -> None:
    report, zone = task.reports[0], concentrator.zone
    start = PERIODS[span].after(run.due, zone, -1)
    held = _held(concentrator, report, meter_ids, PERIODS[span].after(run.due, zone, -3), run.due)
    wanted = {each for each in held if start + _START_DELAY_SECONDS < each < run.due - _CLOCK_ERROR}
    if not wanted or not any(each < start - _CLOCK_ERROR for each in held):
        raise Inconclusive(f"the case needs {report} entries in the meter both within the last {span} and before it")
    sent = _sent(concentrator, run, report, meter_ids)
    right = wanted <= sent and min(sent) >= start - _CLOCK_ERROR
    entries = expect(shown_times(concentrator, sorted(sent)), f"the task's {report} entries")
    entries.to_meet(right, ", ".join(shown_times(concentrator, sorted(wanted))), run.evidence())


def _runs_without_ftp(schedule: Schedule, task: PlannedTask, count: int) -> None:
    with ftp_down(schedule.concentrator):
        for _ in range(count):
            schedule.run(task)


@given(parsers.parse("a task sends {report} every 30 s with TpCompl=Y, and has run once"), target_fixture="task")
def short_task(schedule: Schedule, meter_ids: list[str], report: str) -> PlannedTask:
    task = schedule.add([report], _SHORT, meter_ids[:1], complements="Y")
    schedule.run(task)
    return task


@given("a new entry came while FTP server 1 was down for 2 runs", target_fixture="gap_start")
def miss_new_entry(
    concentrator: Concentrator, schedule: Schedule, task: PlannedTask, meter: Meter, meter_time: MeterTime, clock: Clock
) -> float:
    clock.sleep(2 * _CLOCK_ERROR)
    start, report = concentrator.now() - _CLOCK_ERROR, task.reports[0]
    if abs(meter.time().instant(meter.zone) - concentrator.now()) > _CLOCK_ERROR:
        raise Inconclusive(f"the clocks of {meter.id} and the concentrator are too far apart for so short a period")
    if report == "S17":
        concentrator.configure({"NTPMaxDeviation": str(concentrator.parameter("NTPMaxDeviation") + 1)})
    elif report == "S09":
        meter_time.shift(0)
        meter.close()
    else:
        make_billing_entry(meter, clock)
    if concentrator.now() > schedule.next_run(task) - _CLOCK_ERROR:
        raise Inconclusive("the bench was too late for the task's next run")
    _runs_without_ftp(schedule, task, 2)
    return start


@given(
    parsers.parse("a daily {report} task with TpCompl=Y had its first run while FTP server 1 was down"),
    target_fixture="gap_start",
)
def miss_first_day(schedule: Schedule, meter_ids: list[str], report: str) -> float:
    task = schedule.add([report], PERIODS["day"], meter_ids[:1], complements="Y")
    _runs_without_ftp(schedule, task, 1)
    day_before = PERIODS["day"].after(task.first_run, schedule.concentrator.zone, -1)
    return max(day_before + _START_DELAY_SECONDS, schedule.concentrator.discovery())


@given(parsers.parse("a second task sends {report} every 30 s with TpCompl=Y"), target_fixture="task")
def second_short_task(schedule: Schedule, meter_ids: list[str], report: str) -> PlannedTask:
    return schedule.add([report], _SHORT, meter_ids[:1], complements="Y")


@then("the run sends what the head end has missed, though it is older than the task's period")
def run_fills_gap(
    concentrator: Concentrator, run: Run, task: PlannedTask, meter_ids: list[str], gap_start: float
) -> None:
    report = task.reports[0]
    missed = _held(concentrator, report, meter_ids, gap_start, run.due - _SHORT.seconds - _CLOCK_ERROR)
    if not missed:
        raise Inconclusive(f"there was no {report} entry to miss")
    sent = _sent(concentrator, run, report, meter_ids)
    entries = expect(shown_times(concentrator, sorted(sent)), f"the task's {report} entries")
    entries.to_meet(missed <= sent, ", ".join(shown_times(concentrator, sorted(missed))), run.evidence())


@given("the concentrator discovered the meter just now", target_fixture="discovery")
def discover_meter(concentrator: Concentrator, meter_ids: list[str]) -> float:
    """The time before which it cannot have been discovered."""
    before = concentrator.now()
    register_anew(concentrator, meter_ids[0])
    return before


@given("a daily S29 task with TpCompl=Y first runs after the meter's next entry", target_fixture="task")
def task_after_next_entry(
    concentrator: Concentrator, schedule: Schedule, timetable: Timetable, meter_ids: list[str]
) -> PlannedTask:
    now = concentrator.now()
    lead = (now // timetable.period + 1) * timetable.period - now + 10
    return schedule.add(["S29"], PERIODS["day"], meter_ids[:1], complements="Y", lead=lead)


@then("the run sends entries since the discovery, and none from before")
def run_starts_at_discovery(concentrator: Concentrator, run: Run, meter_ids: list[str], discovery: float) -> None:
    sent = sorted(_sent(concentrator, run, "S29", meter_ids))
    held = bool(sent) and sent[0] >= discovery - _CLOCK_ERROR
    entries = expect(shown_times(concentrator, sent), "the task's S29 entries")
    entries.to_meet(held, f"those from {concentrator.timestamp(discovery)} on", run.evidence())


@when("the concentrator loses its power for 5 s")
def cut_power(concentrator: Concentrator, concentrator_stimuli: Stimuli, clock: Clock) -> None:
    concentrator_stimuli.apply("mains", "off")
    clock.sleep(5)
    concentrator_stimuli.release("mains")
    concentrator.wait_until_up()
