"""Requests for a meter's history, and how their answers are split and addressed."""

from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.head_end import Arrival
from meterbench.clients.meter import Meter
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import NO_DATA, RequestStatus
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import MESSAGES, METER_OBJECTS
from meterbench.transports.trace import Exchange
from steps.flow import REPORT, expect_announced, outcome_of, taken

DAY = 86400
SPANS = {"hour": 3600, "day": DAY, "week": 7 * DAY, "month": 31 * DAY}
# No maker has the code ZZZ.
STRANGER = "ZZZ0000000001"
WHOM = r"(?P<whom>the meter|each meter|all meters|an unknown meter|the meter and an unknown one)"
_LAST = r"of the last (?:(?P<count>\d+) )?(?P<unit>hour|day)s?"
_YEARS_KEPT = 5


@dataclass(frozen=True)
class Timeframe:
    """None is an open end."""

    start: float | None
    end: float | None


def named(whom: str, meter_ids: list[str]) -> list[str]:
    return {
        "the meter": meter_ids[:1],
        "each meter": meter_ids,
        "all meters": [],
        "an unknown meter": [STRANGER],
        "the meter and an unknown one": [meter_ids[0], STRANGER],
    }[whom]


def ask_for_last_day(
    concentrator: Concentrator, meter_ids: list[str], *, wait: bool = True, head_end: int | None = None
) -> Transaction:
    """A request that any concentrator has to take to its meters, and that changes nothing."""
    now = concentrator.now()
    return taken(concentrator.ask("S05", meter_ids, now - DAY, now, "MET", wait=wait, head_end=head_end))


def meters_in(arrival: Arrival) -> list[str]:
    content = arrival.message.content if arrival.message else []
    return list(dict.fromkeys(part.fields.get("Id", "") for part in content if part.tag == "Cnt"))


def times_of(concentrator: Concentrator, records: list[Record], evidence: Exchange) -> list[float]:
    return [concentrator.instant(each.fields.get(MESSAGES[each.tag].time_field, ""), evidence) for each in records]


def shown_times(concentrator: Concentrator, times: list[float]) -> list[str]:
    stamps = [concentrator.timestamp(each) for each in times]
    return stamps if len(stamps) <= 8 else [*stamps[:3], f"... {len(stamps) - 6} more ...", *stamps[-3:]]


def entry_times(meter: Meter, report: str, start: float, end: float) -> list[float]:
    """Of the first profile that the report comes from."""
    profile = METER_OBJECTS[MESSAGES[report].profiles[0]]
    return [row.time.instant(meter.zone) for row in meter.rows(profile, meter.layout(profile), start, end)]


def require_history(parts: list[Record]) -> None:
    """A meter that is new may truly have nothing. The cases that compare with the meter judge that."""
    errors = {f"{part.fields.get('ErrCat') or ''}/{part.fields.get('ErrCode') or ''}" for part in parts}
    if parts and not any(part.children for part in parts) and errors <= {"/", str(NO_DATA)}:
        raise Inconclusive(f"by the report, {parts[0].fields.get('Id')} has no entry in the timeframe")


def expect_data(transaction: Transaction, meter_ids: list[str]) -> None:
    for meter_id in meter_ids:
        require_history(transaction.parts(transaction.name, meter_id))
        records = transaction.records(transaction.name, meter_id)
        count = expect(len(records), f"{transaction.name} records of {meter_id}")
        count.to_meet(bool(records), "at least 1", transaction.report_evidence(transaction.name))


@when(
    parsers.re(
        rf"the head end requests {REPORT} {_LAST} for {WHOM}"
        r"(?: from source (?P<source>DCC|DCF|MET))?(?: as head end (?P<number>\d))?"
    ),
    target_fixture="transaction",
)
def request_history(
    concentrator: Concentrator,
    meter_ids: list[str],
    report: str,
    count: str | None,
    unit: str,
    whom: str,
    source: str | None,
    number: str | None,
) -> Transaction:
    now, head_end = concentrator.now(), int(number) if number else None
    start = now - int(count or 1) * SPANS[unit]
    answer = taken(concentrator.ask(report, named(whom, meter_ids), start, now, source or "MET", head_end=head_end))
    for meter_id in meter_ids:
        require_history(answer.parts(report, meter_id))
    return answer


@given(
    parsers.re(r"a timeframe from (?P<start>\S+(?: \w+ ago)?) to (?P<end>\S+(?: \w+ ago)?)"), target_fixture="timeframe"
)
def choose_timeframe(concentrator: Concentrator, start: str, end: str) -> Timeframe:
    """It lies half a minute off the full minutes, so that no entry is at an end of it."""
    now = concentrator.now() // 60 * 60 - 30

    def moment(text: str) -> float | None:
        return None if text == "open" else now - int(text.split()[0]) * SPANS[text.split()[1].removesuffix("s")]

    return Timeframe(moment(start), moment(end))


@when(parsers.re(rf"the head end requests {REPORT} of that timeframe"), target_fixture="transaction")
def request_timeframe(
    concentrator: Concentrator, meter_ids: list[str], timeframe: Timeframe, report: str
) -> Transaction:
    return taken(concentrator.ask(report, meter_ids[:1], timeframe.start, timeframe.end, "MET"))


@then("it brings the times of the meter's entries in that timeframe, and no others")
def brings_timeframe(concentrator: Concentrator, transaction: Transaction, meter: Meter, timeframe: Timeframe) -> None:
    _expect_times(concentrator, transaction, meter, timeframe, once=False)


@then("it brings each of the meter's entries in that timeframe once")
def brings_each_once(concentrator: Concentrator, transaction: Transaction, meter: Meter, timeframe: Timeframe) -> None:
    _expect_times(concentrator, transaction, meter, timeframe, once=True)


def _expect_times(
    concentrator: Concentrator, transaction: Transaction, meter: Meter, timeframe: Timeframe, once: bool
) -> None:
    report, now = transaction.name, concentrator.now()
    held = entry_times(meter, report, timeframe.start or now - _YEARS_KEPT * 365 * DAY, timeframe.end or now)
    if len(held) < 2:
        raise Inconclusive(f"the meter has {len(held)} entries in this timeframe, and the case needs 2")
    evidence = transaction.report_evidence(report)
    # The other contract may have entries at other times.
    records = [each for each in transaction.records(report, meter.id) if each.fields.get("Ctr", "1") == "1"]
    times = times_of(concentrator, records, evidence)
    got = sorted(times if once else set(times))
    assert transaction.exchange.sent is not None
    # With an open end, the meter may have made an entry since the request.
    asked_at = now - (concentrator.clock.now() - transaction.exchange.sent.time)
    wanted = sorted({each for each in held if each < asked_at or each in got})
    entries = expect(shown_times(concentrator, got), f"the entries of {meter.id}")
    entries.to_meet(got == wanted, ", ".join(shown_times(concentrator, wanted)), evidence)


@then(parsers.re(r"it brings data of (?:each meter|meter (?P<number>\d))"))
def brings_data(transaction: Transaction, meter_ids: list[str], number: str | None) -> None:
    expect_data(transaction, [meter_ids[int(number) - 1]] if number else meter_ids)


@then(parsers.re(r"its files hold (?P<sizes>\d(?:, \d)*) meters?"))
def files_hold(transaction: Transaction, sizes: str) -> None:
    files = transaction.reports(transaction.name)
    counts = expect([len(meters_in(each)) for each in files], "the meters in each file")
    counts.to_be([int(each) for each in sizes.split(", ")], transaction.report_evidence(transaction.name))
    names = [each.file_name for each in files]
    expect(names, "the file names", rule="DTC-16.3.4-unique").to_meet(
        len(set(names)) == len(names), "all different", transaction.evidence(files[-1])
    )


@then("each file is named by a request status, which says in progress for all but the last")
def files_are_announced(transaction: Transaction) -> None:
    files = transaction.reports(transaction.name)
    expect(len(files), "files").to_meet(bool(files), "at least 1", transaction.evidence(transaction.closing))
    expect_announced(files, transaction.arrivals, transaction)
    for status in [each for each in transaction.arrivals if each.reference][:-1]:
        partial = expect(status.status, f"the status that names {status.reference}")
        partial.to_be(RequestStatus.IN_PROGRESS, transaction.evidence(status))


@then("each meter has a status, before the final one")
def meter_statuses_come_first(transaction: Transaction, meter_ids: list[str]) -> None:
    closing = transaction.closing
    expect(transaction.status, "the final status").to_meet(closing is not None, "one", transaction.evidence())
    assert closing is not None
    for meter_id in meter_ids:
        arrival = outcome_of(transaction, meter_id).arrival
        first = arrival.entry.sequence < closing.entry.sequence or closing.message is not None
        order = expect("before" if first else "after", f"the status of {meter_id}, against the final status")
        order.to_be("before", transaction.evidence(arrival))


@then(
    parsers.re(
        r"the report and the meter status both give error (?P<error>\d/\d+) for (?P<which>meter \d|the unknown meter)"
    )
)
def errors_agree(transaction: Transaction, meter_ids: list[str], error: str, which: str) -> None:
    meter_id = meter_ids[int(which[-1]) - 1] if which[-1].isdigit() else STRANGER
    parts = transaction.parts(transaction.name, meter_id)
    codes = [f"{part.fields.get('ErrCat')}/{part.fields.get('ErrCode')}" for part in parts]
    expect(codes, f"the error of {meter_id} in the report").to_be(
        [error], transaction.report_evidence(transaction.name)
    )
    outcome = outcome_of(transaction, meter_id)
    expect(str(outcome), f"the status of {meter_id}").to_be(f"error {error}", transaction.evidence(outcome.arrival))


@when(
    parsers.parse("the head end sends a B07 that changes nothing, as head end {number:d}"), target_fixture="transaction"
)
def order_as_head_end(concentrator: Concentrator, number: int) -> Transaction:
    same = Record("B07", {"TimeDev": str(concentrator.parameter("TimeDev"))})
    return taken(concentrator.order("B07", [same], head_end=number))


@then(parsers.parse("all of the answer goes to head end {number:d}"))
def answer_goes_to(concentrator: Concentrator, transaction: Transaction, number: int) -> None:
    answers = [each for each in concentrator.head_end.arrivals if each.request_id == transaction.request_id]
    for subject, group in (
        ("files", [each for each in answers if each.file_name]),
        ("calls", [each for each in answers if each.call]),
    ):
        astray = next((each for each in group if each.head_end != number), None)
        reached = expect(sorted({each.head_end for each in group}), f"the head ends that got {subject}")
        reached.to_be([number], transaction.evidence(astray))


@then(parsers.re(r"its (?P<report>\w{3}) is (?P<packing>gzip|plain XML), and says so"))
def report_is_packed(transaction: Transaction, report: str, packing: str) -> None:
    arrivals, evidence = transaction.reports(report), transaction.report_evidence(report)
    expect(len(arrivals), f"{report} reports").to_meet(bool(arrivals), "at least 1", evidence)
    for each in arrivals:
        expect("gzip" if each.compressed else "plain XML", "the report").to_be(packing, transaction.evidence(each))
        names = (arrival.reference for arrival in transaction.arrivals if arrival.reference)
        said = each.call.text("Format") if each.call else "".join(next(names, "").split("_")[3:4])
        expect(said, "the format that it gives").to_be("1" if each.compressed else "0", transaction.evidence(each))


@when("the request has run to its end")
def request_ends(concentrator: Concentrator, transaction: Transaction) -> None:
    transaction.wait(concentrator.allowance)


@then(parsers.parse("the unknown meter's status is error {error}"))
def stranger_status_is(transaction: Transaction, error: str) -> None:
    """With status 7 the request itself says it, so a meter status need not come."""
    got = sorted({str(each) for each in transaction.outcomes(STRANGER)})
    expect(got, f"the status of {STRANGER}").to_be_one_of(
        [[f"error {error}"], []], transaction.evidence(transaction.closing)
    )
