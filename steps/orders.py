"""B03 and the messages that answer an order."""

from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.head_end import Arrival
from meterbench.clients.tap import TappedRequest
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.stg.statuses import MeterStatus, RequestStatus, SwitchOrder
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.transports.trace import Exchange
from steps.concentrator import tapped
from steps.flow import OUTCOME, outcome_of, taken

_BREAKER = METER_OBJECTS["breaker"]
_BREAKER_TRAFFIC = {
    ("get", _BREAKER.attribute("control_state")): "state read",
    ("get", _BREAKER.attribute("output_state")): "state read",
    ("action", _BREAKER.method("remote_disconnect")): "disconnect",
    ("action", _BREAKER.method("remote_reconnect")): "reconnect",
}
# Timers and timestamps may count in whole seconds.
_TOLERANCE_SECONDS = 1


@dataclass(frozen=True)
class Execution:
    """An order took place between these times on the concentrator's clock."""

    start: float
    end: float


def _breaker_traffic(meter: MeterBelow, order: Transaction) -> list[tuple[str, TappedRequest]]:
    named = (
        (_BREAKER_TRAFFIC.get((each.kind, each.target)), each) for each in tapped(meter, order.exchange) if each.target
    )
    return [(name, request) for name, request in named if name]


def _send(
    concentrator: Concentrator,
    meters: list[MeterBelow],
    number: int,
    fini: int | None = None,
    ffin: int | None = None,
) -> Transaction:
    for each in meters:
        each.breaker.remember()
    return concentrator.switch([each.meter.id for each in meters], SwitchOrder(number), fini, ffin)


@given(parsers.parse("B03 order {number:d} has succeeded"), target_fixture="execution")
def order_has_succeeded(concentrator: Concentrator, meters: list[MeterBelow], number: int) -> Execution:
    start = concentrator.now()
    meter_status_is(send_order(concentrator, meters, number), meters, "success")
    return Execution(start, concentrator.now())


@when(parsers.parse("the head end sends B03 order {number:d}"), target_fixture="order")
def send_order(concentrator: Concentrator, meters: list[MeterBelow], number: int) -> Transaction:
    order = taken(_send(concentrator, meters, number))
    order.wait(concentrator.patience)
    return order


@when(
    parsers.parse("the head end sends B03 order {number:d} with Fini {fini:d} s and Ffin {ffin:d} s from now"),
    target_fixture="order",
)
def send_dated_order(
    concentrator: Concentrator, meters: list[MeterBelow], number: int, fini: int, ffin: int
) -> Transaction:
    order = _send(concentrator, meters, number, fini, ffin)
    order.wait(concentrator.patience)
    return order


@when(
    parsers.re(
        r"the head end sends B03 order (?P<number>\d)(?: with Ffin (?P<ffin>[+-]\d+) s from now)?"
        r", and the meter is back after the first attempt"
    ),
    target_fixture="order",
)
def send_order_to_returning_meter(
    concentrator: Concentrator, meters: list[MeterBelow], clock: Clock, number: str, ffin: str | None
) -> Transaction:
    tap = meters[0].tap
    assert tap is not None
    before = len(tap.requests)
    order = _send(concentrator, meters, int(number), ffin=int(ffin) if ffin else None)
    clock.wait_for(lambda: len(tap.requests) > before or order.closing, concentrator.patience)
    if ffin and len(tap.requests) == before:
        raise Inconclusive("the concentrator made no first attempt within the window")
    if ffin and order.exchange.sent:
        # A concentrator may reconnect within one attempt, and may then lawfully execute the order while it is valid.
        clock.sleep_until(
            order.exchange.sent.time + int(ffin) + int(concentrator.parameters().fields["MaxOrderOutdate"])
        )
    clock.sleep(_TOLERANCE_SECONDS)
    meters[0].stimuli.release("plc-link")
    order.wait(concentrator.patience)
    return order


@when("the head end asks for S18", target_fixture="request_for_s18")
def ask_for_s18(concentrator: Concentrator, meters: list[MeterBelow]) -> Transaction:
    return concentrator.ask("S18", [meters[0].meter.id])


@then(parsers.re(rf"the meter's status is (?P<allowed>{OUTCOME}(?: or {OUTCOME})*)"))
def meter_status_is(order: Transaction, meters: list[MeterBelow], allowed: str) -> None:
    outcome = outcome_of(order, meters[0].meter.id)
    expect(str(outcome), "the meter's status").to_be_one_of(allowed.split(" or "), order.evidence(outcome.arrival))


@then("the meter's status tells truly whether the breaker is connected")
def status_tells_state(order: Transaction, meters: list[MeterBelow]) -> None:
    outcome, state = outcome_of(order, meters[0].meter.id), meters[0].breaker.state()
    connected = state is ControlState.CONNECTED
    # Some utilities count "ready for reconnection" as the success of a reconnection, so that can only warn.
    status = expect(outcome, f"the status of a breaker that is {state.words}", inferred=not connected)
    truthful = (outcome.status is MeterStatus.SUCCESS) == connected
    status.to_meet(truthful, "success" if connected else "an error", order.evidence(outcome.arrival))


@then("the meters end like this")
def meters_end_as(order: Transaction, meters: list[MeterBelow], datatable: list[list[str]]) -> None:
    for number, status, state in datatable[1:]:
        each = meters[int(number) - 1]
        outcome = outcome_of(order, each.meter.id)
        expect(str(outcome), f"the status of meter {number}").to_be(status, order.evidence(outcome.arrival))
        expect(each.breaker.state(), f"the breaker of meter {number}").to_be(
            ControlState.named(state), each.meter.last_exchange
        )


@then("the order ends with an error")
def order_ends_with_error(order: Transaction) -> None:
    status = order.closing and order.closing.status
    failed = status not in (None, RequestStatus.SUCCESS)
    expect(status, "the final status").to_meet(failed, "any but 0 (success)", order.evidence(order.closing))


@then("the order is rejected as outdated")
def order_is_rejected(order: Transaction) -> None:
    """8.20.1 asks for an error and names no code, so a plain false passes, and a code other than 3 warns."""
    if not order.accepted:
        expect(order.accepted, "the web service's result").to_be(False, order.exchange)
        return
    order_ends_with_error(order)
    status = expect(order.closing and order.closing.status, "the final status", inferred=True)
    status.to_be(RequestStatus.OUTDATED_ORDER, order.evidence(order.closing))


@then("the order has one final status, and no message after it")
def one_final_status(order: Transaction, clock: Clock, timeouts: Timeouts) -> None:
    clock.sleep(timeouts.quiet)
    arrivals = order.arrivals
    finals = [each for each in arrivals if each.is_final]
    named = [f"{each.operation} with {each.status}" for each in finals]
    evidence = order.evidence(next(iter(finals), None))
    expect(named, "final statuses", rule="DTC-9.1.4-b").to_meet(len(finals) == 1, "one", evidence)
    later = arrivals[arrivals.index(finals[0]) + 1 :]
    after = expect([each.operation for each in later], "messages after the final status", rule="DTC-9.1.4-b")
    after.to_be([], order.evidence(next(iter(later), None)))


@then("an S27, a meter status and a request status came, each with the order's IdPet")
def one_request_id(order: Transaction) -> None:
    """Scheduled reports may arrive meanwhile, so messages are told by what they say and not by when they come."""
    (meter_id,) = order.meter_ids
    since = order.since_sent
    kinds: dict[str, list[Arrival]] = {
        "the S27": [each for each in since if each.carries("S27") and each.message and each.message.parts(meter_id)],
        "the meter status": [
            each for each in since if each.call and meter_id in each.call.meter_ids and each.request_id
        ],
        "the request status": [each for each in since if each.operation == "UpdateRequestStatus" and each.request_id],
    }
    for name, arrivals in kinds.items():
        ids = sorted({each.request_id or 0 for each in arrivals})
        expect(ids, f"the IdPet of {name}").to_be([order.request_id], order.evidence(next(iter(arrivals), None)))


@then("the order's S27 reached the head end before the meter saw a breaker command")
def billing_came_first(order: Transaction, meters: list[MeterBelow]) -> None:
    commands = [request for name, request in _breaker_traffic(meters[0], order) if name != "state read"]
    if not commands:
        raise Inconclusive("the concentrator did not operate the breaker")
    reports = order.reports("S27")
    first = bool(reports) and reports[0].entry.sequence < commands[0].entry.sequence
    got = "the S27" if first else "the breaker command"
    expect(got, "what came first").to_be("the S27", Exchange(order.exchange.sent, commands[0].entry))


@then(
    parsers.parse(
        "the breaker's state was read {delay:d} s or more after the command, and before the meter's status was sent"
    )
)
def state_was_read_back(order: Transaction, meters: list[MeterBelow], delay: int) -> None:
    traffic = _breaker_traffic(meters[0], order)
    command = next((request.entry for name, request in traffic if name != "state read"), None)
    if command is None:
        raise Inconclusive("the concentrator did not operate the breaker")
    status = outcome_of(order, meters[0].meter.id).arrival.entry
    reads = [each.entry for name, each in traffic if name == "state read"]
    waits = [read.time - command.time for read in reads if command.sequence < read.sequence < status.sequence]
    got = [f"after {wait:.1f} s" for wait in waits]
    held = any(wait >= delay - _TOLERANCE_SECONDS for wait in waits)
    expect(got, "reads of the state").to_meet(
        held, f"one after {delay} s or more", Exchange(order.exchange.sent, command)
    )


@then(parsers.parse("the meter saw, in this order: {sequence}"))
def meter_saw_sequence(order: Transaction, meters: list[MeterBelow], sequence: str) -> None:
    seen = [name for name, _ in _breaker_traffic(meters[0], order)]
    remaining = iter(seen)
    held = all(name in remaining for name in sequence.split(", "))
    expect(seen, "the requests to the breaker").to_meet(held, sequence, order.evidence(order.closing))


@then(parsers.parse("the S18 has Orden {orden} and a time within that order"))
def s18_confirms(
    concentrator: Concentrator,
    request_for_s18: Transaction,
    meters: list[MeterBelow],
    execution: Execution,
    orden: str,
) -> None:
    report = next(iter(request_for_s18.reports("S18")), None)
    evidence = request_for_s18.evidence(report or request_for_s18.closing)
    records = report.message.records(meters[0].meter.id) if report and report.message else []
    expect(len(records), "S18 records for the meter").to_meet(bool(records), "at least 1", evidence)
    last = max(records, key=lambda record: concentrator.instant(record.fields.get("Fh", ""), evidence)).fields
    expect(last.get("Orden"), "Orden").to_be(orden, evidence)
    start, end = execution.start - 2 * _TOLERANCE_SECONDS, execution.end + 2 * _TOLERANCE_SECONDS
    expected = f"from {concentrator.timestamp(start)} to {concentrator.timestamp(end)}"
    expect(last["Fh"], "Fh").to_meet(start <= concentrator.instant(last["Fh"], evidence) <= end, expected, evidence)
