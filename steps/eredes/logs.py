"""The event logs, behind their filters."""

from collections.abc import Callable

from pytest_bdd import given, parsers, then

from meterbench.clients.event_log import EventLog, WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import array, octet_string
from meterbench.results.checks import expect
from steps.eredes.tables import MODEL

_TIMES = {"once": 1, "twice": 2}
_COUNTS = {"no": 0, "one": 1, "two": 2}


def settled_codes(
    log: EventLog, clock: Clock, timeouts: Timeouts, complete: Callable[[list[int]], object]
) -> list[int]:
    """The new codes, a while after all that is awaited has come, so that one too many shows."""
    log.await_codes(complete, timeouts.event)
    clock.sleep(timeouts.quiet)
    return log.new_codes()


def unfilter(meter: Meter, watched_logs: WatchedLogs, log: str) -> None:
    masks = MODEL[watched_logs.spec(log).facts["filter"]].value
    logged, *spontaneous = meter.get(masks).items or [octet_string(b"")]
    meter.change(masks, array([octet_string(b"\xff" * len(logged.octets)), *spontaneous]))


@given(parsers.re(r"the (?P<log>\w+) log records every event"))
def log_records_all(meter: Meter, watched_logs: WatchedLogs, clock: Clock, timeouts: Timeouts, log: str) -> None:
    unfilter(meter, watched_logs, log)
    # What the steps before have caused is no new event, even if the meter logs it when the association ends.
    meter.close()
    clock.sleep(timeouts.quiet)
    watched_logs.watch(log)


@then(
    parsers.re(
        r"the (?P<log>\w+) log has (?:no event|event) (?P<code>\d+)(?: (?P<times>once|twice))? among its new events"
    )
)
def has_event(
    watched_logs: WatchedLogs, clock: Clock, timeouts: Timeouts, log: str, code: str, times: str | None
) -> None:
    count = _TIMES.get(times or "", 0)
    new = settled_codes(watched_logs[log], clock, timeouts, lambda codes: codes.count(int(code)) >= count)
    expect(new, f"the new events of the {log} log").to_meet(
        new.count(int(code)) == count,
        f"event {code} {times}" if times else f"no event {code}",
        watched_logs[log].evidence,
    )


@then(parsers.re(r"the fraud log has (?P<count>no|one|two) new events?(?P<different>, with different codes)?"))
def fraud_events(
    watched_logs: WatchedLogs, clock: Clock, timeouts: Timeouts, count: str, different: str | None
) -> None:
    log = watched_logs["fraud"]
    new = settled_codes(log, clock, timeouts, lambda codes: len(codes) >= _COUNTS[count])
    held = len(new) == _COUNTS[count] and (not different or len(set(new)) == len(new))
    expect(new, "the new events of the fraud log").to_meet(held, f"{count}{different or ''}", log.evidence)
