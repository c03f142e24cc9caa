"""A meter's spontaneous events, as the concentrator passes them on (S13)."""

from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.breaker import Breaker
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.notices import Notice, Notices
from meterbench.clients.transaction import Transaction
from meterbench.protocols.dlms.data import array, octet_string
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from steps.dtc.events import expect_spontaneous
from steps.dtc_flow.queues import Backlog
from steps.flow import taken

_LOG, _FILTER = METER_OBJECTS["breaker-log"], METER_OBJECTS["breaker-filter"]
_LOOK_BACK_SECONDS = 60


@dataclass(frozen=True)
class MeterEvent:
    time: float
    code: int


@given("the meter sends the events of its breaker spontaneously")
def enable_spontaneous_events(meter: Meter) -> None:
    everything = octet_string(b"\xff" * len(meter.get(_FILTER.value).items[0].octets))
    meter.change(_FILTER.value, array([everything, everything]))


@when("a client other than the concentrator opens the breaker", target_fixture="meter_event")
def open_breaker(concentrator: Concentrator, meter: Meter, breaker: Breaker, notices: Notices) -> MeterEvent:
    concentrator.clock.sleep(_LOOK_BACK_SECONDS / 10)
    notices.forget()
    start = meter.time().instant(meter.zone)
    breaker.command("remote_disconnect")
    rows = meter.rows(_LOG, meter.layout(_LOG), start, start + _LOOK_BACK_SECONDS)
    meter.close()
    if not rows:
        raise Inconclusive("the meter logged no event for its breaker")
    return MeterEvent(rows[0].time.instant(meter.zone), rows[0].values[1].integer)


@then(
    parsers.parse("head end 1 gets an S13 of group {group:d} with the code and time of the meter's log"),
    target_fixture="notice",
)
def gets_meter_event(
    concentrator: Concentrator, notices: Notices, meter: Meter, meter_event: MeterEvent, group: int
) -> Notice:
    found = notices.awaited("S13", lambda each: each.meter_id == meter.id)
    notice = expect_spontaneous(found, f"S13 for {meter.id}")
    expect(notice.arrival.head_end, "the head end", rule="DTC-8.8-b").to_be(1, notice.evidence)
    expect(notice.code, "the event").to_be(f"{group}/{meter_event.code}", notice.evidence)
    stamp = notice.record.fields.get("Fh", "")
    held = abs(concentrator.instant(stamp, notice.evidence) - meter_event.time) <= 1
    expect(stamp, "Fh").to_meet(held, concentrator.timestamp(meter_event.time), notice.evidence)
    return notice


@then(parsers.parse('D1 of that S13 is "{text}"'))
def first_detail_is(notice: Notice, text: str) -> None:
    expect(notice.details("D1"), "D1", rule="DTC-8.8-d").to_be([text], notice.evidence)


@when(
    parsers.parse("the breaker opens while {count:d} requests of priority {priority:d} wait for the other meters"),
    target_fixture="waiting_requests",
)
def open_breaker_behind_requests(
    concentrator: Concentrator,
    meter: Meter,
    meter_ids: list[str],
    breaker: Breaker,
    notices: Notices,
    backlog: Backlog,
    count: int,
    priority: int,
) -> list[Transaction]:
    """S21 comes by the web service as S13 does, so no upload changes their order."""
    concentrator.clock.sleep(_LOOK_BACK_SECONDS / 10)
    notices.forget()
    requests: list[Transaction] = []
    waiting: list[Transaction] = []

    def send() -> None:
        for _ in range(count):
            requests.append(taken(concentrator.ask("S21", meter_ids[1:], priority=priority, wait=False)))

    def open_it() -> None:
        breaker.command("remote_disconnect")
        meter.close()
        waiting.extend(each for each in requests if not each.arrivals)

    # A power line is slow enough for a queue to form. Any other link is held back at its tap.
    if all(line.tap for line in backlog.lines):
        backlog.while_first_meter_waits(send, open_it)
    else:
        send()
        open_it()
    for each in requests:
        each.wait(concentrator.allowance)
    # The event has to cross the power line while these are served.
    if len(waiting) < count / 2:
        raise Inconclusive("the concentrator had answered most of the requests before the breaker opened")
    return waiting


@then("the S13 comes before the last two of those requests are answered")
def event_overtakes(notices: Notices, meter: Meter, waiting_requests: list[Transaction]) -> None:
    notice = expect_spontaneous(notices.awaited("S13", lambda each: each.meter_id == meter.id), f"S13 for {meter.id}")
    answers = [each.entry.sequence for request in waiting_requests for each in request.reports("S21")[-1:]]
    if len(answers) < len(waiting_requests):
        raise Inconclusive("the concentrator did not answer each request with an S21")
    overtaken = sum(each > notice.arrival.entry.sequence for each in answers)
    # The last report may still be on its way when an event that had to wait for it is sent.
    expect(overtaken, "the requests answered after the S13").to_lie_between(2, None, "", notice.evidence)
