"""In which order a concentrator serves what it has queued. A tap holds a meter back, so that a queue can form."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import DeviceError
from meterbench.clients.schedule import Schedule
from meterbench.clients.transaction import Transaction
from meterbench.lab.meter_below import PlcLine
from meterbench.protocols.dlms.data import WrongType
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.protocols.stg.timestamps import Period
from meterbench.results.checks import Inconclusive, expect
from meterbench.transports.errors import LinkError
from meterbench.transports.trace import Exchange
from steps.dtc_flow.requests import expect_data
from steps.dtc_flow.retries import Stall
from steps.flow import expect_delivered, expect_status

# Each request has a start of its own, by which the tap tells it from the others.
_HOUR = 3600
_APART = 2 * _HOUR


@dataclass
class Backlog:
    """The requests of a scenario are called A, B, C and so on, in the order in which they are sent."""

    concentrator: Concentrator
    lines: list[PlcLine]
    now: float
    starts: dict[str, float] = field(default_factory=dict)
    requests: dict[str, Transaction] = field(default_factory=dict)
    since: int = 0

    def send(self, priority: int, meter_ids: list[str]) -> None:
        name = self.expect_one_from(self.now - _HOUR - _APART * len(self.starts))
        start = self.starts[name]
        asked = self.concentrator.ask("S29", meter_ids, start, self.now, "MET", priority=priority, wait=False)
        self.requests[name] = asked

    def expect_one_from(self, start: float) -> str:
        name = chr(ord("A") + len(self.starts))
        self.starts[name] = start
        return name

    def while_first_meter_waits(self, begin: Callable[[], object], meanwhile: Callable[[], object]) -> None:
        taps = [line.tap for line in self.lines if line.tap]
        done, failures = list[bool](), list[Exception]()
        self.since = max((each.entry.sequence for tap in taps for each in tap.requests), default=0)

        def once() -> None:
            for tap in taps:
                tap.hold_next_request(None)
            try:
                meanwhile()
            except (DeviceError, LinkError) as failure:
                failures.append(failure)
            busy = [tap for tap in taps if tap.requests and tap.requests[-1].entry.sequence > self.since]
            done.append(len(busy) == 1)

        for tap in taps:
            tap.hold_next_request(once)
        begin()
        if not self.concentrator.clock.wait_for(lambda: done, self.concentrator.patience):
            raise Inconclusive("the concentrator did not call a meter through its tap")
        if failures:
            raise failures[0]
        if done != [True]:
            raise Inconclusive("the concentrator talks to several meters at once, so no order can be told")
        self.wait()

    def wait(self) -> None:
        for request in self.requests.values():
            request.wait(self.concentrator.allowance)

    def reads(self) -> list[tuple[int, str, str]]:
        """The place in the trace, the request and the meter of each read of a range."""
        reads = []
        for line in self.lines:
            for each in line.tap.requests if line.tap else ():
                try:
                    items = each.selection.parameters.items if each.selection else ()
                    start = DateTime.from_data(items[1]).instant(self.concentrator.zone)
                except (IndexError, WrongType):
                    continue
                name = min(self.starts, key=lambda name: abs(self.starts[name] - start))
                if each.entry.sequence > self.since and abs(self.starts[name] - start) < _APART / 2:
                    reads.append((each.entry.sequence, name, line.meter_id))
        return sorted(reads)

    def served(self) -> list[tuple[str, str]]:
        """The request and the meter of each visit."""
        visits = [read[1:] for read in self.reads()]
        return [each for number, each in enumerate(visits) if not number or visits[number - 1] != each]

    @property
    def evidence(self) -> Exchange:
        last = list(self.requests.values())[-1]
        return last.evidence(last.closing)


@pytest.fixture
def backlog(concentrator: Concentrator, plc_lines: list[PlcLine]) -> Backlog:
    return Backlog(concentrator, plc_lines, concentrator.now())


@when(
    parsers.re(
        r"request A has priority (?P<first>\d), and while its first meter is being read, "
        r"requests? (?:[B-Z](?: to [B-Z])?) comes? with priorit(?:y|ies) (?P<priorities>\d(?:, \d)*)"
    )
)
def queue_requests(backlog: Backlog, meter_ids: list[str], first: str, priorities: str) -> None:
    def send_others() -> None:
        for priority in priorities.split(", "):
            backlog.send(int(priority), meter_ids)

    backlog.while_first_meter_waits(lambda: backlog.send(int(first), meter_ids), send_others)


@when(
    parsers.parse(
        "task A has priority {first:d}, and while its first meter is being read, "
        "request B comes with priority {second:d}"
    )
)
def queue_behind_task(backlog: Backlog, schedule: Schedule, meter_ids: list[str], first: int, second: int) -> None:
    task = schedule.add(["S29"], Period(seconds=_HOUR), meter_ids, priority=first, store="N")
    backlog.expect_one_from(task.first_run - _HOUR)
    backlog.while_first_meter_waits(lambda: None, lambda: backlog.send(second, meter_ids))
    schedule.run(task)


@then(parsers.re(r"the meters are read for (?P<sequence>[A-Z](?:, [A-Z])*)"))
def served_in_order(backlog: Backlog, sequence: str) -> None:
    served = backlog.served()
    if {name for name, _ in served} != set(backlog.starts):
        raise Inconclusive("the tap did not see a read of the load profile for each request")
    expect([name for name, _ in served], "the order of service").to_be(sequence.split(", "), backlog.evidence)


@then("each request has its data, a status for each meter, and status 0")
def all_are_answered(backlog: Backlog, meter_ids: list[str]) -> None:
    for request in backlog.requests.values():
        expect_data(request, meter_ids)
        expect_status(request, 0)
        expect_delivered(request, "S29")
        statuses = [str(outcome) for meter_id in meter_ids for outcome in request.outcomes(meter_id)]
        expect(statuses, "the meter statuses").to_be(["success"] * len(meter_ids), request.evidence(request.closing))


@when("requests A and B for each meter come with one priority, and meter 2 is back after their first attempts")
def queue_with_silent_meter(backlog: Backlog, meter_ids: list[str], stall: Stall) -> None:
    backlog.send(4, meter_ids)
    backlog.send(4, meter_ids)
    backlog.concentrator.clock.sleep(2 * stall.round_seconds)
    backlog.lines[1].stimuli.release("plc-link")
    backlog.wait()


@then("the data of meter 1 should come for both before that of meter 2 comes for either")
def other_meter_is_not_held_up(backlog: Backlog, meter_ids: list[str]) -> None:
    """The figure of 16.1.7 is not at hand, and 7.1.1 leaves the priorities during retries to another document."""
    files = sorted(
        (each.entry.sequence, number)
        for request in backlog.requests.values()
        for each in request.reports("S29")
        for number, meter_id in enumerate(meter_ids, 1)
        if each.message and each.message.records(meter_id)
    )
    expect([number for _, number in files], "the meters of the files", inferred=True).to_be(
        [1, 1, 2, 2], backlog.evidence
    )


@then(parsers.re(r"requests? (?P<names>[A-Z](?: and [A-Z])?) ends? with status (?P<status>\d+)"))
def requests_end_with(backlog: Backlog, names: str, status: str) -> None:
    for name in names.split(" and "):
        request = backlog.requests[name]
        ended = expect(request.status, f"the final status of request {name}")
        ended.to_be(RequestStatus(int(status)), request.evidence(request.closing))


@then(parsers.parse("no meter is read for request {name}"))
def not_served(backlog: Backlog, name: str) -> None:
    served = [each for each, _ in backlog.served()]
    expect(served, "the requests that were served").to_meet(
        bool(served) and name not in served, f"not {name}", backlog.evidence
    )


@given("two tasks are waiting for that meter")
def stalled_tasks(schedule: Schedule, meter_ids: list[str], stall: Stall) -> None:
    tasks = [schedule.add([report], Period(days=1), meter_ids, priority=1) for report in ("S05", "S04")]
    schedule.wait_until(tasks[-1].first_run + stall.round_seconds)
