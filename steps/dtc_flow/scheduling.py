"""Tasks as B07 programs them, and what one run sends (7.2.3, 8.14, 16.3)."""

from collections import Counter

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.counter_orders import CounterOrder, pattern_of, undo_by
from meterbench.clients.head_end import Arrival
from meterbench.clients.schedule import PlannedTask, Run, Schedule
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.protocols.stg.timestamps import Period
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from steps.concentrator import ftp_down
from steps.dtc_flow.requests import WHOM, meters_in, named, require_history
from steps.dtc_flow.retries import TOLERANCE_SECONDS, Stall

PERIODS = {"day": Period(days=1), "week": Period(days=7), "month": Period(months=1)}
# How long the bench listens for a run that must not come.
SILENCE_SECONDS = 30


@pytest.fixture
def schedule(concentrator: Concentrator) -> Schedule:
    return Schedule(concentrator)


def _period(text: str) -> Period:
    words = text.removeprefix("every ").split()
    return Period() if text == "once" else PERIODS.get(words[0]) or Period(seconds=int(words[0]))


@given(
    parsers.re(
        rf"(?:a|another) task is programmed: (?P<reports>\w{{3}}(?: and \w{{3}})?) (?P<repeat>once|every \w+(?: s)?)"
        rf" for {WHOM}(?:, with (?P<attribute>TpSend|TpHESDest|TPReset|Parameters)=(?P<value>\S+))?"
    ),
    target_fixture="task",
)
def program_task(
    concentrator: Concentrator,
    schedule: Schedule,
    meter_ids: list[str],
    reports: str,
    repeat: str,
    whom: str,
    attribute: str | None,
    value: str | None,
) -> PlannedTask:
    given = {attribute: value or ""}
    if "TPReset" in given:
        _will_reset_tasks(concentrator, schedule)
    return schedule.add(
        reports.split(" and "),
        _period(repeat),
        named(whom, meter_ids),
        send=given.get("TpSend", "Y"),
        head_ends=given.get("TpHESDest"),
        criteria=given.get("Parameters", "EvGroup:;EvCode:"),
        reset="TPReset" in given,
    )


def _will_reset_tasks(concentrator: Concentrator, schedule: Schedule) -> None:
    changes = concentrator.changes
    changes.require(Change.DATA, "TPReset, which deletes the pointers of all tasks,")
    if foreign := schedule.foreign:
        changes.cannot_undo(f"the pointers of the tasks of {concentrator.id} were deleted")
        shown = [pattern_of(Record("S12", children=foreign), "TpTar", "TpPer", "TpMet", "TpPrio", "TpReq")]
        remedy = CounterOrder(order="B07", content=[Record("B07", children=foreign)], report="S12", shown=shown)
        undo_by(concentrator, f"the tasks of {concentrator.id}", remedy)


@given("that task is waiting for that meter")
def task_stalls(schedule: Schedule, task: PlannedTask, stall: Stall) -> None:
    schedule.wait_until(task.first_run + stall.round_seconds)


@when(parsers.re(r"a B07 programs (?P<report>S\d\d) under the same TpTar"), target_fixture="task")
def override_task(schedule: Schedule, task: PlannedTask, meter_ids: list[str], report: str) -> PlannedTask:
    return schedule.add([report], task.period, meter_ids[:1], name=task.name)


@when("a B07 gives that task an empty TpPer")
def remove_task(concentrator: Concentrator, task: PlannedTask) -> None:
    concentrator.remove_task(task.name)


@when("a B07 has TPReset=Y and no task")
def reset_tasks(concentrator: Concentrator, schedule: Schedule) -> None:
    _will_reset_tasks(concentrator, schedule)
    concentrator.apply(Record("B07", children=[Record("TP", {"TPReset": "Y"})]))


@when("the task's time comes", target_fixture="run")
@when("the task's next time comes", target_fixture="run")
def task_time_comes(schedule: Schedule, task: PlannedTask) -> Run:
    return schedule.run(task)


@when(parsers.parse("the task's time has come and {seconds:d} s have passed"), target_fixture="run")
def task_time_passes(schedule: Schedule, task: PlannedTask, seconds: int) -> Run:
    due = schedule.next_run(task)
    schedule.wait_until(due + seconds)
    return schedule.sent_since(task, due)


@when("that task has run to its end", target_fixture="run")
def stalled_task_ends(schedule: Schedule, task: PlannedTask) -> Run:
    return schedule.run(task, schedule.concentrator.now() - task.first_run + SILENCE_SECONDS)


def _shown(task: Record) -> str:
    fields = task.fields
    head = " ".join(f"{name}={fields.get(name, '')}" for name in ("TpTar", "TpPrio", "TpHi", "TpPer", "TpMet"))
    items = (
        f"{item.fields.get('TpReq')} TpSend={item.fields.get('TpSend')} TpStore={item.fields.get('TpStore')}"
        for item in task.all("TpPro")
    )
    return f"{head} TpCompl={fields.get('TpCompl') or 'N'}: {', '.join(items)}"


@then(parsers.re(r"S12 lists (?P<which>that task as it was programmed|no such task|that task alone|no task)"))
def parameters_list_task(concentrator: Concentrator, task: PlannedTask, which: str) -> None:
    answer = concentrator.ask("S12")
    records, evidence = answer.content("S12"), answer.report_evidence("S12")
    if not records:
        raise Inconclusive("the concentrator sent no S12")
    listed = [each for each in records[0].all("TP") if each.fields.get("TpTar")]
    if which in ("that task as it was programmed", "no such task"):
        listed = [each for each in listed if each.fields["TpTar"] == task.name]
    wanted = [] if which.startswith("no") else [_shown(task.definition)]
    expect([_shown(each) for each in listed], "the tasks in S12").to_be(wanted, evidence)


@then(
    parsers.re(
        r"the run sends (?P<reports>\w{3}(?: and \w{3})?) of "
        r"(?P<whom>the meter alone|each meter|meter \d alone|meter \d)"
    )
)
def run_sends(run: Run, meter_ids: list[str], reports: str, whom: str) -> None:
    number = next((int(word) for word in whom.split() if word.isdecimal()), 1)
    wanted = meter_ids if whom == "each meter" else [meter_ids[number - 1]]
    for report in reports.split(" and "):
        files = run.files(report)
        for meter_id in wanted:
            require_history([part for each in files if each.message for part in each.message.parts(meter_id)])
        listed = [meter_id for each in files for meter_id in meters_in(each)]
        got = [each for each in listed if whom.endswith("alone") or (each in wanted and run.records(report, each))]
        meters = expect(sorted(set(got)), f"the meters in the task's {report} files")
        meters.to_be(sorted(wanted), run.evidence(next(iter(files), None)))


@then(parsers.parse("the run's report gives error {error} for meter {number:d}"))
def run_reports_error(run: Run, task: PlannedTask, meter_ids: list[str], error: str, number: int) -> None:
    messages = [each.message for each in run.files(task.reports[0]) if each.message]
    parts = [part for each in messages for part in each.parts(meter_ids[number - 1])]
    codes = [f"{part.fields.get('ErrCat')}/{part.fields.get('ErrCode')}" for part in parts]
    expect(codes, f"the error of meter {number}").to_be([error], run.evidence())


@then(parsers.parse("the run leaves out meter {number:d}"))
def run_leaves_out(run: Run, task: PlannedTask, meter_ids: list[str], number: int) -> None:
    files = run.files(task.reports[0])
    listed = [meter_id for each in files for meter_id in meters_in(each)]
    held = bool(listed) and meter_ids[number - 1] not in listed
    expect(listed[:10], "the meters in the task's files").to_meet(held, f"not {meter_ids[number - 1]}", run.evidence())


@then("its first file came no sooner than its time")
def run_was_punctual(concentrator: Concentrator, task: PlannedTask, run: Run) -> None:
    assert task.order.sent is not None
    lead = concentrator.now() - concentrator.clock.now()
    files = [
        each
        for each in concentrator.head_end.arrivals
        if each.request_id == 0 and each.carries(task.reports[0]) and each.entry.sequence > task.order.sent.sequence
    ]
    early = [each for each in files if each.entry.time + lead < run.due - TOLERANCE_SECONDS]
    expect(len(early), "files before this run").to_be(task.runs - 1, run.evidence(next(iter(early), None)))


@then(
    parsers.re(
        r"the run has (?P<count>\d) files?, each named by a status with IdPet 0, and ends with status (?P<status>\d+)"
    )
)
def run_is_announced(run: Run, task: PlannedTask, count: str, status: str) -> None:
    files, statuses = run.files(task.reports[0]), run.statuses
    expect(len(files), "files with IdPet 0").to_be(int(count), run.evidence())
    references = [each.reference for each in statuses if each.reference]
    held = len(references) == len(files) and all(
        any(name in (each.file_name or "") for name in references) for each in files
    )
    names = ", ".join(each.file_name or "" for each in files)
    expect(references, "the files that the statuses name").to_meet(
        held, names, run.evidence(next(iter(statuses), None))
    )
    got = [each.status for each in statuses]
    ending = expect(got, "the statuses")
    in_order = got[-1:] == [RequestStatus(int(status))] and set(got[:-1]) <= {RequestStatus.IN_PROGRESS}
    ending.to_meet(in_order, f"1 for each part, and {status} at the end", run.evidence(statuses[-1]))


@then(parsers.re(r"the run's file goes to head ends? (?P<numbers>\d(?:,\d)*) alone"))
def run_goes_to(run: Run, task: PlannedTask, numbers: str) -> None:
    reached = [number for number in (1, 2, 3) if run.files(task.reports[0], number)]
    expect(reached, "the FTP servers that got it").to_be([int(each) for each in numbers.split(",")], run.evidence())


@then(parsers.re(r"the (?P<which>earlier )?task sends no (?P<more>further )?file"))
def task_sends_nothing(schedule: Schedule, task: PlannedTask, which: str | None, more: str | None) -> None:
    silent = schedule.tasks[0] if which else task
    since = schedule.concentrator.now() + 2 * TOLERANCE_SECONDS if more else silent.first_run
    schedule.wait_until(max(since, schedule.concentrator.now()) + SILENCE_SECONDS)
    run = schedule.sent_since(silent, since)
    files = [each for each in run.arrivals if each.file_name]
    expect([each.file_name for each in files], "the task's files").to_be([], run.evidence(next(iter(files), None)))


@given("the concentrator has events of more than one group")
def log_has_groups(concentrator: Concentrator) -> None:
    """A wrong request is logged in group 1, and a failed upload in group 4."""
    concentrator.configure({"RetryFtp": "1"})
    concentrator.service.start(concentrator.request_call("S99", Source="DCF"), "S99", wrong_on_purpose=True)
    with ftp_down(concentrator):
        concentrator.ask("S12")
    groups = {each.fields.get("Et") for each in concentrator.ask("S17", start=concentrator.now() - 600).content("S17")}
    if not {"1", "4"} <= groups:
        raise Inconclusive("the concentrator logged no events of groups 1 and 4")


@then(parsers.parse("the run sends events of group {group} alone"))
def run_sends_group(run: Run, group: str) -> None:
    groups = Counter(each.fields.get("Et") for each in run.records("S17", None))
    expect(sorted(map(str, groups)), "the groups of the events").to_be([group], run.evidence())


@given(parsers.re(r"a (?P<daily>daily )?task is due (?P<seconds>\d+) s from now"), target_fixture="task")
def task_due_later(schedule: Schedule, meter_ids: list[str], daily: str | None, seconds: str) -> PlannedTask:
    period = PERIODS["day"] if daily else Period(seconds=int(seconds))
    return schedule.add(["S05"], period, meter_ids[:1], lead=int(seconds))


@then(parsers.parse("the task sends nothing in the first {seconds:d} s after the reboot, and runs again afterwards"))
def tasks_resume_late(schedule: Schedule, task: PlannedTask, order: Transaction, seconds: int) -> None:
    concentrator = schedule.concentrator
    assert order.exchange.sent is not None
    rebooted = concentrator.sent_at(order)

    def files() -> list[Arrival]:
        return schedule.sent_since(task, rebooted + 2 * TOLERANCE_SECONDS).files("S05")

    concentrator.clock.wait_for(files, seconds + concentrator.patience)
    waits = [each.entry.time - order.exchange.sent.time for each in files()[:1]]
    first = expect([f"after {each:.0f} s" for each in waits], "the task's first file after the T01")
    held = bool(waits) and waits[0] >= seconds - TOLERANCE_SECONDS
    first.to_meet(held, f"one after {seconds} s or more", order.evidence(next(iter(files()), None)))
