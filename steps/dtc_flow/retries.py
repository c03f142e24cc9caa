"""What a concentrator does while a meter does not answer, or a head end does not take what it sends."""

import itertools
from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.head_end import Arrival
from meterbench.clients.safety.remedies import OnTheBench
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.lab.meter_below import PlcLine
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import Inconclusive, expect
from steps.dtc_flow.requests import ask_for_last_day, expect_data

# Timers and timestamps may count in whole seconds.
TOLERANCE_SECONDS = 2


@dataclass(frozen=True)
class Stall:
    """`round_seconds` is enough for one attempt at each meter, the silent one too."""

    round_seconds: float


def seconds_after(transaction: Transaction, arrival: Arrival) -> float:
    assert transaction.exchange.sent is not None
    return arrival.entry.time - transaction.exchange.sent.time


@given(
    parsers.parse("meter {number:d} does not answer, and is tried again {count:d} times, every {interval:d} s"),
    target_fixture="stall",
)
def silence_meter(
    concentrator: Concentrator, plc_lines: list[PlcLine], meter_ids: list[str], number: int, count: int, interval: int
) -> Stall:
    concentrator.configure({"RetryDisconMeter": "0", "FTPRandomDelay": "0", "TimeRetryInterval": str(interval)})
    plc_lines[number - 1].stimuli.apply("plc-link", "cut")
    trial = ask_for_last_day(concentrator, meter_ids)
    if trial.closing is None or trial.records("S05", meter_ids[number - 1]):
        raise Inconclusive(f"with no retries, a request for the silent meter {number} did not end as a failure")
    expect_data(trial, [each for each in meter_ids if each != meter_ids[number - 1]])
    stall = Stall(1.5 * seconds_after(trial, trial.closing) + TOLERANCE_SECONDS)
    if stall.round_seconds > count * interval / 2:
        raise Inconclusive(f"one attempt at the meters takes about {stall.round_seconds:.0f} s, too long for this case")
    concentrator.configure({"RetryDisconMeter": str(count)})
    return stall


@given("a request for each meter is waiting for that meter", target_fixture="transaction")
@when("a request for each meter is waiting for that meter", target_fixture="transaction")
def stalled_request(concentrator: Concentrator, meter_ids: list[str], stall: Stall, clock: Clock) -> Transaction:
    transaction = ask_for_last_day(concentrator, meter_ids, wait=False)
    clock.sleep(stall.round_seconds)
    return transaction


@then(parsers.parse("the request ended no sooner than after {least:d} s, and should have after {most:d} s"))
def ended_between(transaction: Transaction, stall: Stall, least: int, most: int) -> None:
    closing = transaction.closing
    expect(transaction.status, "the final status").to_meet(closing is not None, "one", transaction.evidence())
    assert closing is not None
    took, evidence = seconds_after(transaction, closing), transaction.evidence(closing)
    expect(f"{took:.0f} s", "its duration").to_meet(took >= least - TOLERANCE_SECONDS, f"{least} s or more", evidence)
    in_time = took <= most + 3 * stall.round_seconds
    expect(f"{took:.0f} s", "its duration", inferred=True).to_meet(in_time, f"about {most} s at most", evidence)


@then(parsers.parse("the data of meter {number:d} came within {seconds:d} s, as a part of the answer"))
def came_early(transaction: Transaction, meter_ids: list[str], stall: Stall, number: int, seconds: int) -> None:
    files = [
        each for each in transaction.reports("S05") if each.message and each.message.records(meter_ids[number - 1])
    ]
    times = [seconds_after(transaction, each) for each in files]
    # It may have missed the first message, if its turn came after that.
    limit = seconds * (1 + stall.round_seconds // seconds) + stall.round_seconds
    came = expect([f"after {each:.0f} s" for each in times], f"the data of meter {number}")
    came.to_meet(bool(times) and times[0] <= limit, f"within {seconds} s", transaction.report_evidence("S05"))
    status = next((each for each in transaction.arrivals if each.reference), None)
    partial = expect(status and status.status, "the status that names the first file")
    partial.to_be(RequestStatus.IN_PROGRESS, transaction.evidence(status))


@then(parsers.parse("a status in progress with no file has come every {seconds:d} s, and nothing else"))
def health_messages(transaction: Transaction, stall: Stall, clock: Clock, seconds: int) -> None:
    arrivals = transaction.arrivals
    others = [each for each in arrivals if each.status is not RequestStatus.IN_PROGRESS or each.reference]
    unwanted = expect([each.file_name or each.entry.note for each in others], "other messages")
    unwanted.to_be([], transaction.evidence(next(iter(others), None)))
    assert transaction.exchange.sent is not None
    moments = [transaction.exchange.sent.time, *(each.entry.time for each in arrivals), clock.now()]
    longest = max(later - earlier for earlier, later in itertools.pairwise(moments))
    silence = expect(f"{longest:.0f} s", "the longest silence")
    silence.to_meet(longest <= seconds + stall.round_seconds, f"{seconds} s", transaction.evidence())


@given(
    parsers.re(r"FTP server (?P<number>\d) turns away (?:(?P<count>\d) attempts?|every attempt)"),
    target_fixture="attempts",
)
def turn_uploads_away(concentrator: Concentrator, clock: Clock, number: str, count: str | None) -> list[float]:
    concentrator.now()
    server, attempts = concentrator.head_end.ftp_servers[int(number) - 1], list[float]()

    def note() -> None:
        attempts.append(clock.now())
        server.available = len(attempts) == int(count or 0)

    server.available, server.turned_away = False, note
    concentrator.changes.on_undo("the bench's FTP server", lambda: setattr(server, "available", True), OnTheBench())
    return attempts


@given("FTP server 1 knows no such user")
def refuse_logins(concentrator: Concentrator) -> None:
    concentrator.now()
    server = concentrator.head_end.ftp_servers[0]
    server.knows_account = False
    concentrator.changes.on_undo(
        "the bench's FTP account", lambda: setattr(server, "knows_account", True), OnTheBench()
    )


@when("FTP server 1 works again")
def ftp_works_again(concentrator: Concentrator) -> None:
    server = concentrator.head_end.ftp_servers[0]
    server.available = server.knows_account = True


@given(
    parsers.re(r"the head end answers (?:(?P<count>\d) final status(?:es)?|every final status) with false"),
    target_fixture="attempts",
)
def decline_statuses(concentrator: Concentrator, clock: Clock, count: str | None) -> list[float]:
    """Only those of the next request, so that the bench can go on asking."""
    concentrator.now()
    head_end, attempts, request_ids = concentrator.head_end, list[float](), list[int]()

    def declines(arrival: Arrival) -> bool:
        if not (arrival.is_final and arrival.request_id) or len(attempts) == int(count or -1):
            return False
        request_ids.append(arrival.request_id)
        if arrival.request_id == request_ids[0]:
            attempts.append(clock.now())
        return arrival.request_id == request_ids[0]

    head_end.declines = declines
    return attempts


@when(parsers.parse("the head end requests S12 and waits {seconds:d} s"), target_fixture="transaction")
def request_and_wait(concentrator: Concentrator, clock: Clock, seconds: int) -> Transaction:
    transaction = concentrator.ask("S12", wait=False)
    clock.sleep(seconds)
    return transaction


@then(parsers.re(r"the concentrator made (?P<allowed>\d(?: or \d)?) attempts, (?P<seconds>\d+) s apart"))
def attempts_were(transaction: Transaction, attempts: list[float], allowed: str, seconds: str) -> None:
    evidence = transaction.evidence(transaction.closing)
    expect(len(attempts), "the attempts").to_be_one_of([int(each) for each in allowed.split(" or ")], evidence)
    pauses = [later - earlier for earlier, later in itertools.pairwise(attempts)]
    held = all(int(seconds) - TOLERANCE_SECONDS <= each <= 2 * int(seconds) for each in pauses)
    expect([f"{each:.0f} s" for each in pauses], "the pauses between them").to_meet(held, f"{seconds} s", evidence)


@given(parsers.parse("the concentrator's S41 has RetryFtp_2 {count} and TimeBetwFtp_2 {seconds}"))
def set_second_retries(concentrator: Concentrator, count: str, seconds: str) -> None:
    concentrator.configure({"RetryFtp_2": count, "TimeBetwFtp_2": seconds}, "B41")


def _seconds_to_file(concentrator: Concentrator) -> float:
    transaction = concentrator.ask("S12")
    if not transaction.reports("S12"):
        raise Inconclusive("the concentrator sent no S12")
    return seconds_after(transaction, transaction.reports("S12")[0])


@given("the bench knows how long an S12 takes", target_fixture="usual_seconds")
def time_parameters(concentrator: Concentrator) -> float:
    return _seconds_to_file(concentrator)


@when(parsers.parse("the head end requests S12 {count:d} times"), target_fixture="waits")
def request_repeatedly(concentrator: Concentrator, count: int) -> list[float]:
    return [_seconds_to_file(concentrator) for _ in range(count)]


@then(parsers.parse("the files were late by different times, of {seconds:d} s at most"))
def delays_are_random(waits: list[float], usual_seconds: float, seconds: int) -> None:
    """Eight random delays lie within a tenth of their range about once in a million runs."""
    longest = expect(round(max(waits) - usual_seconds, 1), "the longest delay")
    longest.to_lie_between(None, seconds + usual_seconds + TOLERANCE_SECONDS, "s")
    expect(round(max(waits) - min(waits), 1), "the spread of the delays").to_lie_between(seconds / 10, None, "s")
