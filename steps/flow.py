"""The messages that answer a request or an order: which come, on which channel, and in what order."""

import pytest
from pytest_bdd import parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.head_end import Arrival
from meterbench.clients.transaction import MeterOutcome, Transaction
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import MESSAGES

REPORT = r"(?P<report>[SGP]\d[\dB])"
OUTCOME = r"(?:success|error \d/\d+|MeterStatus \d(?: with \d/\d+)?)"
_ASKED = r"(?P<asked>request|order)"
_CHANNELS = {"ftp": "FTP", "ws": "the web service"}
_KINDS = {"UpdateMetersStatus": "meter status", "UpdateRequestStatus": "request status"}


def transaction_of(request: pytest.FixtureRequest, asked: str) -> Transaction:
    """Steps leave "the request" in the fixture `transaction`, and "the order" in `order`."""
    found: Transaction = request.getfixturevalue("transaction" if asked == "request" else "order")
    return found


def taken(transaction: Transaction) -> Transaction:
    if not transaction.accepted:
        raise Inconclusive(f"the concentrator did not take the {transaction.name}; is its id in the lab file right?")
    return transaction


def kind_of(arrival: Arrival) -> str:
    """As the features name a message: by its report, or as "meter status", "request status" or "final status"."""
    if arrival.operation == "UpdateRequestStatus" and arrival.is_final:
        return "final status"
    return arrival.message.name if arrival.message else _KINDS.get(arrival.operation, "unreadable")


def outcome_of(transaction: Transaction, meter_id: str) -> MeterOutcome:
    outcomes = transaction.outcomes(meter_id)
    statuses = expect([str(each) for each in outcomes], f"meter statuses for {meter_id}")
    statuses.to_meet(len({str(each) for each in outcomes}) == 1, "one", transaction.evidence(transaction.closing))
    return outcomes[0]


def expect_status(transaction: Transaction, *allowed: int, inferred: bool = False) -> None:
    status = expect(transaction.status, f"the final status of the {transaction.name}", inferred=inferred)
    status.to_be_one_of([RequestStatus(each) for each in allowed], transaction.evidence(transaction.closing))


def expect_delivered(transaction: Transaction, report: str) -> None:
    """On the channel of annex D, and each file named by a request status that follows it."""
    arrivals, evidence = transaction.reports(report), transaction.report_evidence(report)
    channels = sorted({"FTP" if each.file_name else "the web service" for each in arrivals})
    expect(channels, f"the channel of the {report}", rule="DTC-17").to_be(
        [_CHANNELS[MESSAGES[report].channel]], evidence
    )
    expect_announced([each for each in arrivals if each.file_name], transaction.arrivals, transaction)


def expect_announced(files: list[Arrival], arrivals: list[Arrival], transaction: Transaction) -> None:
    references = [each.reference for each in arrivals if each.reference]
    for file in files:
        naming = [each for each in arrivals if each.reference and each.entry.sequence > file.entry.sequence]
        names = [each.reference for each in naming]
        # A file may have had a temporary name while it was uploaded.
        held = any(name in (file.file_name or "") for name in names) and len(references) >= len(files)
        later = expect(names, "the files that later request statuses name", rule="DTC-7.2.4-reference")
        later.to_meet(held, file.file_name or "", transaction.evidence(next(iter(naming), file)))


def expect_sequence(transaction: Transaction, wanted: list[str]) -> None:
    """Other messages may come between them, and each of a kind has to come before the first of the next."""
    kinds = [kind_of(each) for each in transaction.arrivals]
    got = [kind for kind in kinds if kind in wanted]
    runs = [kind for number, kind in enumerate(got) if not number or got[number - 1] != kind]
    expect(kinds, "the messages").to_meet(runs == wanted, ", ".join(wanted), transaction.evidence(transaction.closing))


@when(
    parsers.re(
        rf"the head end requests {REPORT}(?: for (?P<whom>the meter|each meter|all meters))?"
        r"(?: from source (?P<source>DCC|DCF|MET))?"
    ),
    target_fixture="transaction",
)
def request_report(
    concentrator: Concentrator, meter_ids: list[str], report: str, whom: str | None, source: str | None
) -> Transaction:
    """ "Each meter" names those of the scenario, and "all meters" names none. The timeframe is open."""
    named = {"the meter": meter_ids[:1], "each meter": meter_ids}.get(whom or "", [])
    return taken(concentrator.ask(report, named, source=source or "DCC"))


@then(parsers.re(rf"the {_ASKED} ends with status (?P<allowed>\d+(?: or \d+)*)"))
def ends_with(request: pytest.FixtureRequest, asked: str, allowed: str) -> None:
    expect_status(transaction_of(request, asked), *map(int, allowed.split(" or ")))


@then(parsers.re(rf"the {_ASKED} should end with status (?P<allowed>\d+(?: or \d+)*)"))
def should_end_with(request: pytest.FixtureRequest, asked: str, allowed: str) -> None:
    """Where the text asks for an error and names no code: success fails, and another code warns."""
    transaction = transaction_of(request, asked)
    status = expect(transaction.status, "the final status")
    failed = transaction.status not in (None, RequestStatus.SUCCESS)
    status.to_meet(failed, "any but 0 (success)", transaction.evidence(transaction.closing))
    expect_status(transaction, *map(int, allowed.split(" or ")), inferred=True)


@then(parsers.re(rf"the {_ASKED}'s {REPORT} comes by (?P<channel>FTP|the web service)"))
def report_comes_by(request: pytest.FixtureRequest, asked: str, report: str, channel: str) -> None:
    assert _CHANNELS[MESSAGES[report].channel] == channel, f"annex D gives {report} another channel"
    expect_delivered(transaction_of(request, asked), report)


@then(parsers.re(rf"the {_ASKED} brings no {REPORT}"))
def brings_no_report(request: pytest.FixtureRequest, asked: str, report: str) -> None:
    transaction = transaction_of(request, asked)
    reports = expect(len(transaction.reports(report)), f"{report} reports")
    reports.to_be(0, transaction.report_evidence(report))


@then(parsers.re(rf"the {_ASKED} is answered in this order: (?P<sequence>.+)"))
def answered_in_order(request: pytest.FixtureRequest, asked: str, sequence: str) -> None:
    expect_sequence(transaction_of(request, asked), sequence.split(", "))


@then(
    parsers.re(
        rf"the {_ASKED}'s status for (?:each meter|meter (?P<number>\d)) is (?P<allowed>{OUTCOME}(?: or {OUTCOME})*)"
    )
)
def meter_statuses_are(
    request: pytest.FixtureRequest, meter_ids: list[str], asked: str, number: str | None, allowed: str
) -> None:
    transaction = transaction_of(request, asked)
    for meter_id in [meter_ids[int(number) - 1]] if number else meter_ids:
        outcome = outcome_of(transaction, meter_id)
        status = expect(str(outcome), f"the status of {meter_id}")
        status.to_be_one_of(allowed.split(" or "), transaction.evidence(outcome.arrival))


@then("the request has one final status, and no message after it")
def one_final_status(transaction: Transaction, clock: Clock, timeouts: Timeouts) -> None:
    clock.sleep(timeouts.quiet)
    arrivals, closing = transaction.arrivals, transaction.closing
    finals = [each for each in arrivals if kind_of(each) == "final status"] or [each for each in [closing] if each]
    expect([each.status for each in finals], "final statuses").to_meet(
        len(finals) == 1, "one", transaction.evidence(closing)
    )
    # A report that carries the final status may still be followed by the statuses of its meters.
    later = [
        each for each in arrivals[arrivals.index(finals[0]) + 1 :] if not finals[0].message or each.message is not None
    ]
    after = expect([kind_of(each) for each in later], "messages after the final status")
    after.to_be([], transaction.evidence(next(iter(later), None)))
