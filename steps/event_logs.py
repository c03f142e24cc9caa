"""The event logs of any meter: which events are new."""

import pytest
from pytest_bdd import given, parsers, then

from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.results.checks import expect
from steps.tables import numbers

LOG = r"(?P<log>[\w -]+?) log"
_CODES = r"(?P<codes>\d+(?:, \d+)*)"


@pytest.fixture
def watched_logs(meter: Meter, declaration: Declaration, clock: Clock) -> WatchedLogs:
    return WatchedLogs(meter, declaration.objects, clock)


@given(parsers.re(f"the bench watches the {LOG}"))
def watch_log(watched_logs: WatchedLogs, log: str) -> None:
    watched_logs.watch(log)


@then(parsers.re(f"the {LOG} (?P<verb>gains|should gain) events? {_CODES}(?: in that order)?"))
def log_gains(watched_logs: WatchedLogs, timeouts: Timeouts, log: str, verb: str, codes: str) -> None:
    """Other events may come before, between and after them. What it only should gain is our reading."""

    def complete(new: list[int]) -> bool:
        rest = iter(new)
        return all(code in rest for code in numbers(codes))

    inferred = verb == "should gain"
    new = watched_logs[log].await_codes(complete, timeouts.quiet if inferred else timeouts.event)
    wanted = f"events {codes} in that order" if "," in codes else f"event {codes}"
    expect(new, f"the new events of the {log} log", inferred=inferred).to_meet(
        complete(new), wanted, watched_logs[log].evidence
    )


@then(parsers.re(f"the {LOG} gains no event {_CODES}"))
def log_does_not_gain(watched_logs: WatchedLogs, clock: Clock, timeouts: Timeouts, log: str, codes: str) -> None:
    clock.sleep(timeouts.quiet)
    new = watched_logs[log].new_codes()
    expect(new, f"the new events of the {log} log").to_meet(
        not set(new) & set(numbers(codes)), f"no event {codes}", watched_logs[log].evidence
    )
