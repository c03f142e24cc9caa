"""A meter as the concentrator sees it: active, or in temporary or permanent failure (8.20.2)."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.attachment import attach, insert
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter_database import MeterDatabase
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.lab.meter_below import PlcLine
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.transports.trace import Exchange
from steps.dtc_flow.requests import ask_for_last_day, meters_in
from steps.flow import taken

_POLL_SECONDS = 10
_NEVER = "100000"
# By ComStatus. 8.20.2.5 also has 3, for a meter that is active with security.
_WORDS = {"0": "in permanent failure", "1": "in temporary failure", "2": "active", "3": "active", None: "unknown"}
_STATE = r"(?P<state>active|in temporary failure|in permanent failure|unknown)"


def state_of(concentrator: Concentrator, meter_id: str, field: str = "ComStatus") -> tuple[str, Exchange]:
    """By this field of S24, or by ComStatus if that is empty."""
    database = MeterDatabase(concentrator)
    entry = database.entry(meter_id)
    status = (entry.get(field) or entry.get("ComStatus", "")) if entry else None
    return _WORDS.get(status, f"ComStatus {status}"), database.evidence


def await_state(concentrator: Concentrator, meter_id: str, *states: str) -> None:
    """How soon a concentrator notices a node come or go is a matter of PRIME, so being late breaks no rule."""
    deadline = concentrator.clock.now() + concentrator.patience
    while (state := state_of(concentrator, meter_id)[0]) not in states:
        if concentrator.clock.now() > deadline:
            raise Inconclusive(f"{meter_id} is still {state} after {concentrator.patience:g} s")
        concentrator.clock.sleep(_POLL_SECONDS)


def _limit_failure(concentrator: Concentrator, minutes: str) -> None:
    """8.14 has a parameter for all meters and one for each medium, and does not say which prevails."""
    present = concentrator.parameters().fields
    by_medium = {name: minutes for name in present if name.startswith("TimetoInactive")}
    concentrator.configure({"TimeDisconMeter": str(int(minutes) * 60), "RetryDisconMeter": "0", **by_medium})


def _lose(concentrator: Concentrator, line: PlcLine) -> None:
    line.stimuli.apply("plc-link", "cut")
    # A meter on TCP is found missing by a call.
    ask_for_last_day(concentrator, [line.meter_id])
    await_state(concentrator, line.meter_id, "in temporary failure", "in permanent failure")


def register_anew(concentrator: Concentrator, meter_id: str) -> None:
    removal = MeterDatabase(concentrator).remove(meter_id)
    if removal.status is not RequestStatus.SUCCESS:
        raise Inconclusive(f"the B06 ended with status {removal.status}")
    if meter_id in concentrator.attached:
        insert(concentrator, [meter_id])
    await_state(concentrator, meter_id, "active")


@given(parsers.parse("a failure becomes permanent after {minutes} min"))
def limit_failure(concentrator: Concentrator, minutes: str) -> None:
    _limit_failure(concentrator, minutes)


@given(parsers.parse("the concentrator has missed meter {number:d}"))
@when(parsers.parse("the concentrator has missed meter {number:d}"))
def meter_is_missed(concentrator: Concentrator, plc_lines: list[PlcLine], number: int) -> None:
    _lose(concentrator, plc_lines[number - 1])


@given(parsers.re(r"meter (?P<number>\d) has been silent into (?P<kind>temporary|permanent) failure"))
def meter_fails(concentrator: Concentrator, plc_lines: list[PlcLine], number: str, kind: str) -> None:
    line = plc_lines[int(number) - 1]
    _limit_failure(concentrator, "1" if kind == "permanent" else _NEVER)
    _lose(concentrator, line)
    if kind == "permanent":
        concentrator.clock.sleep(60)
    await_state(concentrator, line.meter_id, f"in {kind} failure")


@given("a failing meter on TCP is called again each minute")
def hasten_reconnection(concentrator: Concentrator) -> None:
    if concentrator.attached:
        concentrator.configure({"TimeTFRetryTCP": "60", "TimePFRetryTCP": "1"})


@when(parsers.parse("the concentrator has found meter {number:d} again"))
def meter_is_found(concentrator: Concentrator, plc_lines: list[PlcLine], number: int) -> None:
    line = plc_lines[number - 1]
    line.stimuli.release("plc-link")
    await_state(concentrator, line.meter_id, "active")


@when(parsers.parse("the concentrator has found meter {number:d} anew"))
def meter_is_found_anew(concentrator: Concentrator, meter_ids: list[str], number: int) -> None:
    if (meter_id := meter_ids[number - 1]) in concentrator.attached:
        insert(concentrator, [meter_id])
    await_state(concentrator, meter_id, "active")


@when(parsers.parse("meter {number:d} is in reach again, and has answered a request"))
def meter_answers_again(concentrator: Concentrator, plc_lines: list[PlcLine], clock: Clock, number: int) -> None:
    line, deadline = plc_lines[number - 1], clock.now() + concentrator.patience
    line.stimuli.release("plc-link")
    while not ask_for_last_day(concentrator, [line.meter_id]).records("S05", line.meter_id):
        if clock.now() > deadline:
            raise Inconclusive("the concentrator did not reach the meter again")
        clock.sleep(_POLL_SECONDS)


@then(parsers.re(rf"meter (?P<number>\d) is {_STATE} to the concentrator"))
def meter_is(concentrator: Concentrator, meter_ids: list[str], number: str, state: str) -> None:
    got, evidence = state_of(concentrator, meter_ids[int(number) - 1])
    expect(got, f"meter {number} in S24").to_be(state, evidence)


@then(parsers.parse("the concentrator has meter {number:d} as active over TCP"))
def meter_is_active_over_tcp(concentrator: Concentrator, meter_ids: list[str], number: int) -> None:
    # The meter may also be back on the power line, which would make it active whatever became of TCP.
    got, evidence = state_of(concentrator, meter_ids[number - 1], "ComStatusTCP")
    expect(got, f"meter {number} over TCP in S24").to_be("active", evidence)


@then(parsers.parse("the answer says nothing of meter {number:d}"))
def answer_leaves_out(transaction: Transaction, meter_ids: list[str], number: int) -> None:
    meter_id = meter_ids[number - 1]
    naming = [
        each for each in transaction.arrivals if meter_id in (each.call.meter_ids if each.call else meters_in(each))
    ]
    messages = expect([each.file_name or each.operation for each in naming], f"the messages that name {meter_id}")
    messages.to_be([], transaction.evidence(next(iter(naming), None)))


@then(parsers.parse("meter {number:d} was not called for it"))
def meter_was_not_called(transaction: Transaction, plc_lines: list[PlcLine], number: int) -> None:
    tap, sent = plc_lines[number - 1].tap, transaction.exchange.sent
    assert tap is not None and sent is not None
    calls = [each for each in tap.requests if each.entry.sequence > sent.sequence]
    expect(len(calls), f"requests to meter {number}").to_be(0, Exchange(sent, calls[0].entry if calls else None))


@given("the meters are on the concentrator's power line")
def meters_are_on_plc(concentrator: Concentrator, meter_ids: list[str]) -> None:
    if concentrator.attached.keys() & set(meter_ids):
        raise NotApplicable("the lab's meters are attached by B38, and not through the base node")


@given("the meter is attached over TCP, at its tap")
def meter_is_on_tcp(concentrator: Concentrator, meter_ids: list[str], plc_lines: list[PlcLine]) -> None:
    line = plc_lines[0]
    if line.meter_id not in concentrator.attached:
        assert line.tap is not None
        MeterDatabase(concentrator).will_forget(line.meter_id)
        attach(concentrator, {line.meter_id: line.tap.url})


@when(parsers.parse("the meter is in reach again for {seconds:d} s, and nobody asks for it"))
def meter_returns_unasked(plc_lines: list[PlcLine], clock: Clock, seconds: int) -> None:
    plc_lines[0].stimuli.release("plc-link")
    clock.sleep(seconds)


@given("the head end has the meter's daily billing of yesterday from the concentrator's store")
def store_is_filled(concentrator: Concentrator, meter_ids: list[str]) -> None:
    if not _stored(concentrator, meter_ids[0], "DCC").records("S05", meter_ids[0]):
        raise Inconclusive("the concentrator gave no daily billing of the meter")
    if not _stored(concentrator, meter_ids[0], "DCF").records("S05", meter_ids[0]):
        raise Inconclusive("the concentrator did not store the daily billing")


def _stored(concentrator: Concentrator, meter_id: str, source: str) -> Transaction:
    now = concentrator.now()
    return taken(concentrator.ask("S05", [meter_id], now - 2 * 86400, now - 86400, source))


@then(parsers.re(r"the concentrator's store (?P<verb>still has|has lost) that billing"))
def store_has(concentrator: Concentrator, meter_ids: list[str], verb: str) -> None:
    answer = _stored(concentrator, meter_ids[0], "DCF")
    count, kept = len(answer.records("S05", meter_ids[0])), verb == "still has"
    held = answer.closing is not None and bool(count) == kept
    expect(count, "S05 records from source DCF").to_meet(
        held, "some" if kept else "none", answer.report_evidence("S05")
    )
