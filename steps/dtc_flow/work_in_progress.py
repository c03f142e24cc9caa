"""G10, which shows what a concentrator is working on, and D11, which stops or hastens it (11.14)."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import USUAL_PRIORITY, Concentrator
from meterbench.clients.schedule import PlannedTask, Run, Schedule
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.transports.trace import Exchange
from steps.dtc_flow.retries import TOLERANCE_SECONDS, Stall
from steps.dtc_flow.scheduling import SILENCE_SECONDS
from steps.flow import expect_status, taken

_ACTIONS = {"cancels": "0", "restarts": "1", "forces the report of": "2"}
# The bench's own request ids are larger.
_NO_SUCH_REQUEST = "1"


def _intervene(concentrator: Concentrator, entries: list[Record]) -> Transaction:
    record = Record("D11", {"Fh": concentrator.timestamp(concentrator.now())}, entries)
    return taken(concentrator.order("D11", [record]))


def _queued(concentrator: Concentrator, tag: str, key: str, value: str) -> tuple[list[Record], Exchange]:
    answer = taken(concentrator.ask("G10", priority=0))
    reports, evidence = answer.content("G10"), answer.report_evidence("G10")
    expect(len(reports), "G10 records").to_meet(bool(reports), "at least 1", evidence)
    return [each for report in reports for each in report.all(tag) if each.fields.get(key) == value], evidence


def _expect_meters(holder: Record, meter_ids: list[str], evidence: Exchange) -> None:
    meters = {each.fields.get("Id"): each.fields for each in holder.all("Meter")}
    states = [meters.get(meter_id, {}).get("Status") for meter_id in meter_ids]
    expect(states, "the Status of meters 1 and 2").to_be(["Success", "Working"], evidence)
    waiting = meters[meter_ids[1]]
    expect(waiting.get("NextRetry"), "NextRetry of meter 2").to_meet(bool(waiting.get("NextRetry")), "a time", evidence)


@given("a B12 that reads each meter is waiting for that meter", target_fixture="transaction")
def stalled_order(concentrator: Concentrator, meter_ids: list[str], stall: Stall, clock: Clock) -> Transaction:
    count, interval = (str(concentrator.parameter(name)) for name in ("RetryDisconMeter", "TimeRetryInterval"))
    concentrator.configure({"RetryDisconMeterOrder": count, "TimeRetryIntervalOrder": interval})
    time = METER_OBJECTS["clock"].value
    read = Record("get", {"obis": "0-0:1.0.0.255", "class": str(time.class_id), "element": str(time.number)})
    records = dict.fromkeys(meter_ids, Record("B12", concentrator.window(), [read]))
    order = taken(concentrator.order_meters("B12", records, wait=False))
    clock.sleep(stall.round_seconds)
    return order


@then(parsers.re(r"G10 lists that (?P<kind>request|order) with its name, its priority and when it came"))
def work_is_listed(concentrator: Concentrator, transaction: Transaction, meter_ids: list[str], kind: str) -> None:
    found, evidence = _queued(concentrator, kind.title(), "IdPet", str(transaction.request_id))
    expect(len(found), f"entries for IdPet {transaction.request_id}").to_be(1, evidence)
    fields = found[0].fields
    expect(fields.get("IdRpt" if kind == "request" else "IdOrd"), "its name").to_be(transaction.name, evidence)
    expect(fields.get("Priority"), "its Priority").to_be(str(USUAL_PRIORITY), evidence)
    sent = concentrator.sent_at(transaction)
    late = round(concentrator.instant(fields.get("StartTime", ""), evidence) - sent, 1)
    expect(late, "StartTime against the call").to_lie_between(
        -2 * TOLERANCE_SECONDS, 2 * TOLERANCE_SECONDS, "s", evidence
    )
    if kind == "request":
        _expect_meters(found[0], meter_ids, evidence)


@then("G10 no longer lists that request")
def work_is_gone(concentrator: Concentrator, transaction: Transaction, clock: Clock) -> None:
    clock.sleep(TOLERANCE_SECONDS)
    found, evidence = _queued(concentrator, "Request", "IdPet", str(transaction.request_id))
    expect(len(found), f"entries for IdPet {transaction.request_id}").to_be(0, evidence)


@then(parsers.re(r"G10 lists that task as (?P<state>idle|working, with meter 1 done and meter 2 waiting)"))
def task_is_listed(concentrator: Concentrator, task: PlannedTask, meter_ids: list[str], state: str) -> None:
    found, evidence = _queued(concentrator, "TP", "TpTar", task.name)
    expect(len(found), f"entries for task {task.name}").to_be(1, evidence)
    items = found[0].all("TpPro")
    expect([each.fields.get("TpReq") for each in items], "its reports").to_be(task.reports, evidence)
    expect(found[0].fields.get("Status"), "its Status").to_be(state.partition(",")[0].title(), evidence)
    if state != "idle":
        _expect_meters(items[0], meter_ids, evidence)


@when(
    parsers.re(
        r"a D11 cancels (?P<first>that request|that order|the requests for that report|the orders of that name|"
        r"a request that does not exist)(?P<more> and one that does not exist)?"
    ),
    target_fixture="order",
)
def cancel_work(
    concentrator: Concentrator, request: pytest.FixtureRequest, first: str, more: str | None
) -> Transaction:
    entries = [Record("Requests", {"IdPet": _NO_SUCH_REQUEST, "Action": "0"})] * (bool(more) or "not exist" in first)
    if "not exist" not in first:
        waiting: Transaction = request.getfixturevalue("transaction")
        tag, naming = ("Orders", "IdOrd") if "order" in first else ("Requests", "IdRpt")
        choice = {"IdPet": str(waiting.request_id)} if first.startswith("that") else {naming: waiting.name}
        entries.insert(0, Record(tag, choice | {"Action": "0"}))
    return _intervene(concentrator, entries)


@when(
    parsers.re(
        r"a D11 (?P<action>cancels|restarts|forces the report of) (?P<which>that task|each task for that report)"
    ),
    target_fixture="order",
)
def act_on_task(concentrator: Concentrator, task: PlannedTask, action: str, which: str) -> Transaction:
    choice = {"TpTar": task.name} if which == "that task" else {"TpTar": "", "TpReq": task.reports[0]}
    return _intervene(concentrator, [Record("TP", choice | {"Action": _ACTIONS[action]})])


@then(parsers.parse("what was waiting ends with status {status:d} within {seconds:d} s"))
def waiting_work_ends(transaction: Transaction, stall: Stall, clock: Clock, status: int, seconds: int) -> None:
    clock.wait_for(lambda: transaction.closing, seconds + stall.round_seconds)
    expect_status(transaction, status)


@then("the task has sent the data of meter 1 as a part of its answer, and has not ended")
def forced_report_came(schedule: Schedule, task: PlannedTask, order: Transaction, meter_ids: list[str]) -> None:
    def run() -> Run:
        return schedule.sent_since(task, task.first_run)

    schedule.concentrator.clock.wait_for(lambda: run().statuses, SILENCE_SECONDS)
    records = run().records(task.reports[0], meter_ids[0])
    expect(len(records), "the records of meter 1").to_meet(bool(records), "at least 1", order.evidence(order.closing))
    statuses = [each.status for each in run().statuses]
    # 11.14 gives status 4 to a forced answer that lacks something.
    partial = bool(statuses) and set(statuses) <= {RequestStatus.IN_PROGRESS, RequestStatus.PARTIALLY_APPLIED}
    expect(statuses, "the task's statuses").to_meet(partial, "1 or 4", run().evidence())


@then("the task runs at once, and S12 gives that time as its TpHi")
def task_was_restarted(schedule: Schedule, task: PlannedTask, order: Transaction, meter_ids: list[str]) -> None:
    concentrator = schedule.concentrator
    sent = concentrator.sent_at(order)
    run = schedule.run(PlannedTask(task.definition, sent, task.period, order.exchange))
    records = run.records(task.reports[0], meter_ids[0])
    expect(len(records), "the records that the task sent").to_meet(bool(records), "at least 1", run.evidence())
    answer = taken(concentrator.ask("S12"))
    tasks = [
        each for record in answer.content("S12") for each in record.all("TP") if each.fields.get("TpTar") == task.name
    ]
    evidence = answer.report_evidence("S12")
    expect(len(tasks), f"tasks {task.name} in S12").to_be(1, evidence)
    late = round(concentrator.instant(tasks[0].fields.get("TpHi", ""), evidence) - sent, 1)
    expect(late, "TpHi against the D11").to_lie_between(-2 * TOLERANCE_SECONDS, SILENCE_SECONDS, "s", evidence)
