"""Calls that are wrong in one way each, and the identification of the right ones (6.1, 6.2, 6.4, 7.2.4)."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.meter_below import PlcLine
from meterbench.protocols.dlms import services
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.soap import SoapCall
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.protocols.stg.timestamps import wall_clock
from meterbench.results.checks import NotApplicable, expect
from meterbench.specs.dtc import VERSION
from steps.dtc_flow.concentrator_log import LogWatch
from steps.dtc_flow.requests import DAY, STRANGER
from steps.dtc_flow.retries import TOLERANCE_SECONDS
from steps.flow import expect_status, taken

# The parameter that each B07 here would raise by one. It only decides which of two events is logged.
_PROBE = "NTPMaxDeviation"
_FILE_NAME = re.compile(r"(?P<dtc>\w{13})_(?P<request>[0-9A-Fa-f]+)_(?P<report>\w{3})_[01]_(?P<time>\d{14})(\.\w+)*")
_Edit = Callable[[SoapCall, Concentrator], SoapCall]


def _with(**arguments: str) -> _Edit:
    return lambda call, _: replace(call, arguments=call.arguments | arguments)


def _in_order(pattern: str, new: str) -> _Edit:
    return lambda call, held: _with(Order=re.sub(pattern, new, call.text("Order"), count=1))(call, held)


def _for_stranger(call: SoapCall, held: Concentrator) -> SoapCall:
    return _with(IdDC=STRANGER, Order=call.text("Order").replace(held.id, STRANGER))(call, held)


_WRONG_ORDERS: dict[str, _Edit] = {
    "version 3.1.c": _in_order(re.escape(VERSION), "3.1.c"),
    "another concentrator's id": _for_stranger,
    "another concentrator's id in Cnc alone": _in_order(r'(?<=<Cnc Id=")\w+', STRANGER),
    "another IdPet inside than outside": _in_order(r'(?<=IdPet=")\d+', "1"),
    "no closing tag": _in_order(r"</Order>\s*$", ""),
    "an unknown order's name": _in_order(r'(?<=IdReq=")B07', "B99"),
    "Format 1 and no gzip": _with(Format="1"),
}
_WRONG_REQUESTS: dict[str, _Edit] = {
    "an unknown report": _with(IdRpt="S99"),
    "month 13 in tfStart": _with(tfStart="20251301000000000W"),
    "a date in another notation": _with(tfStart="2025-01-01T00:00:00"),
    "its end before its start": lambda call, held: _with(tfEnd=held.timestamp(held.now() - 2 * DAY))(call, held),
}


def _start_wrong(concentrator: Concentrator, call: SoapCall, name: str, seconds: float) -> Transaction:
    transaction = concentrator.service.start(call, name, wrong_on_purpose=True)
    concentrator.clock.wait_for(lambda: transaction.closing, concentrator.patience if transaction.accepted else seconds)
    return transaction


def _probe_order(concentrator: Concentrator, probed: int, compressed: bool = False) -> SoapCall:
    order = Message(
        "B07", concentrator.service.new_request_id(), concentrator.id, [Record("B07", {_PROBE: str(probed + 1)})]
    )
    return concentrator.order_call(order.request_id or 0, order.encode(), compressed=compressed)


@given("the bench knows a parameter that a B07 would change", target_fixture="probed")
def note_probe(concentrator: Concentrator) -> int:
    concentrator.preserve([_PROBE])
    return concentrator.parameter(_PROBE)


@when(parsers.parse("the head end sends that B07 with {flaw}"), target_fixture="transaction")
def send_wrong_order(concentrator: Concentrator, timeouts: Timeouts, probed: int, flaw: str) -> Transaction:
    call = _WRONG_ORDERS[flaw](_probe_order(concentrator, probed), concentrator)
    return _start_wrong(concentrator, call, "B07", timeouts.quiet)


@when("the head end sends that B07 as gzip", target_fixture="transaction")
def send_compressed_order(concentrator: Concentrator, timeouts: Timeouts, probed: int) -> Transaction:
    return _start_wrong(concentrator, _probe_order(concentrator, probed, compressed=True), "B07", timeouts.quiet)


@when(parsers.parse("the head end sends a request with {flaw}"), target_fixture="transaction")
def send_wrong_request(concentrator: Concentrator, meter_ids: list[str], timeouts: Timeouts, flaw: str) -> Transaction:
    now = concentrator.now()
    call = concentrator.request_call("S05", meter_ids[:1], now - DAY, now, Source="MET")
    return _start_wrong(concentrator, _WRONG_REQUESTS[flaw](call, concentrator), "S05", timeouts.quiet)


@then(parsers.re(r"that parameter (?P<verb>is unchanged|has changed)"))
def probe_is(concentrator: Concentrator, transaction: Transaction, probed: int, verb: str) -> None:
    concentrator.parameters(fresh=True)
    value = expect(concentrator.parameter(_PROBE), _PROBE)
    value.to_be(probed + (verb == "has changed"), transaction.evidence(transaction.closing))


@then(parsers.re(r"the call is turned down(?:, or ends with status (?P<status>\d+))?"))
def call_is_turned_down(transaction: Transaction, status: str | None) -> None:
    """False, or a SOAP fault, tells the head end as much as a status does."""
    if not transaction.accepted and transaction.closing is None:
        expect(transaction.accepted, "the web service's result").to_be(False, transaction.exchange)
    elif status:
        expect_status(transaction, int(status))
    else:
        failed = transaction.status not in (None, RequestStatus.SUCCESS)
        expect(transaction.status, "the final status").to_meet(
            failed, "an error", transaction.evidence(transaction.closing)
        )


@when(parsers.parse("the head end requests S05 for the meter with IdPet {number:d}"), target_fixture="transaction")
def request_with_id(concentrator: Concentrator, meter_ids: list[str], number: int) -> Transaction:
    now = concentrator.now()
    call = concentrator.request_call("S05", meter_ids[:1], now - DAY, now, Source="MET")
    transaction = taken(concentrator.service.start(_with(IdPet=str(number))(call, concentrator), "S05", meter_ids[:1]))
    transaction.wait(concentrator.patience)
    return transaction


@then("its file, its meter status and its final status carry that IdPet")
def all_carry_request_id(transaction: Transaction) -> None:
    operations = sorted({each.operation for each in transaction.arrivals})
    evidence = transaction.evidence(next((each for each in transaction.since_sent if each.request_id), None))
    kinds = expect(operations, f"the messages with IdPet {transaction.request_id}")
    kinds.to_be(["UpdateMetersStatus", "UpdateRequestStatus", "upload"], evidence)


@then("the file's name has the concentrator, that IdPet in hexadecimal, the report, the format and the time")
def file_name_is_right(concentrator: Concentrator, transaction: Transaction) -> None:
    status = next((each for each in transaction.arrivals if each.reference), None)
    name, evidence = status.reference if status else "", transaction.evidence(status)
    parts = _FILE_NAME.fullmatch(name)
    expect(name, "the file's name").to_meet(bool(parts), "concentrator_request_report_format_YYYYMMDDhhmmss", evidence)
    assert parts and status and transaction.exchange.sent
    got = [parts["dtc"], int(parts["request"], 16), parts["report"] if parts["report"] != "XXX" else transaction.name]
    expect(got, "what it names").to_be([concentrator.id, transaction.request_id, transaction.name], evidence)
    lead = concentrator.now() - concentrator.clock.now()
    first = concentrator.timestamp(transaction.exchange.sent.time + lead - TOLERANCE_SECONDS)[:14]
    last = concentrator.timestamp(status.entry.time + lead + TOLERANCE_SECONDS)[:14]
    # The text does not say that it is the local time of sending.
    expect(parts["time"], "its time", inferred=True).to_meet(
        first <= parts["time"] <= last, f"{first} to {last}", evidence
    )


@then(parsers.re(r"the call and its (?P<report>S\d\d) both name the concentrator"))
def call_names_concentrator(concentrator: Concentrator, transaction: Transaction, report: str) -> None:
    names = [
        name
        for each in transaction.reports(report)[:1]
        if each.call and each.message
        for name in (each.call.text("IdDC"), each.message.concentrator)
    ]
    expect(names, "IdDC and Cnc").to_be([concentrator.id] * 2, transaction.report_evidence(report))


def _made_at(transaction: Transaction) -> str:
    return next((each.fields.get("Fh", "") for each in transaction.content(transaction.name)), "")


@then("its Fh is a date of the calendar, with the letter of its season")
def fh_is_well_formed(concentrator: Concentrator, transaction: Transaction) -> None:
    text, evidence = _made_at(transaction), transaction.report_evidence(transaction.name)
    try:
        local: datetime | None = wall_clock(text).replace(tzinfo=concentrator.zone)
    except ValueError:
        local = None
    expect(text, "Fh", rule="DTC-15.2-date").to_meet(local is not None, "a date and time", evidence)
    assert local is not None
    # The hour that autumn repeats has both.
    seasons = sorted({"S" if local.replace(fold=fold).dst() else "W" for fold in (0, 1)})
    expect(text[-1], f"the season of {text}", rule="DTC-15.2-season").to_be_one_of(seasons, evidence)


@then(parsers.parse("the same request {seconds:d} s later has an Fh that is so much later"))
def fh_is_time_of_making(concentrator: Concentrator, transaction: Transaction, clock: Clock, seconds: int) -> None:
    clock.sleep(seconds)
    later = taken(concentrator.ask(transaction.name))
    evidence = later.report_evidence(later.name)
    apart = concentrator.instant(_made_at(later), evidence) - concentrator.instant(_made_at(transaction), evidence)
    assert transaction.exchange.sent is not None
    held = seconds - TOLERANCE_SECONDS <= apart <= clock.now() - transaction.exchange.sent.time + TOLERANCE_SECONDS
    expect(f"{apart:.0f} s", "the time between the two Fh").to_meet(held, f"{seconds} s or a little more", evidence)


@given("the meter answers each read of a profile with a hardware fault")
def break_profiles(plc_lines: list[PlcLine]) -> None:
    def answer(request: Apdu) -> Apdu | None:
        if isinstance(request, services.GetRequest) and request.reference.selection:
            return services.GetResponse(invoke=request.invoke, result=services.AccessResult.HARDWARE_FAULT)
        return None

    assert plc_lines[0].tap is not None
    plc_lines[0].tap.interceptor = answer


@then("if it ends with status 255, the concentrator's log has gained an event")
def other_reason_is_logged(transaction: Transaction, log_watch: LogWatch) -> None:
    if transaction.status not in (RequestStatus.OTHER_REASON, RequestStatus.SUCCESS, None):
        raise NotApplicable(f"the concentrator ends this request with status {transaction.status}")
    expect_status(transaction, RequestStatus.OTHER_REASON)
    events, evidence = log_watch.new()
    expect(len(events), "new events").to_meet(bool(events), "at least 1", evidence)
