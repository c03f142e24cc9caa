"""A concentrator's own events: in its log (S17), and sent spontaneously (S15)."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.concentrator_lists import AlarmList
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.notices import Notice, Notices, notices_in
from meterbench.clients.safety.remedies import Stimulus
from meterbench.clients.transaction import Transaction
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.stg.event_query import EventQuery
from meterbench.results.checks import expect
from steps.flow import taken

EVENT = r"(?P<event>\d/\d+)"
# Timestamps may count in whole seconds, and the clocks are compared through a report.
TOLERANCE_SECONDS = 2
# It has no effect but on when an event is logged.
_HARMLESS_PARAMETER = "NTPMaxDeviation"


@dataclass
class EventWatch:
    """`known` holds the events that were logged when the watch began."""

    concentrator: Concentrator
    start: float
    known: Counter[str] = field(default_factory=Counter)
    transaction: Transaction | None = None

    def new(self) -> list[Notice]:
        self.transaction = self.concentrator.ask("S17", start=self.start)
        known, new = self.known.copy(), []
        for each in notices_in(self.transaction.arrivals, "S17"):
            known[repr(each.record)] -= 1
            new += [each] * (known[repr(each.record)] < 0)
        return new


@dataclass(frozen=True)
class Moment:
    """Something happened between these times on the concentrator's clock."""

    start: float
    end: float

    def expect_stamp(self, concentrator: Concentrator, notice: Notice) -> None:
        stamp = notice.record.fields.get("Fh", "")
        held = (
            self.start - TOLERANCE_SECONDS
            <= concentrator.instant(stamp, notice.evidence)
            <= self.end + TOLERANCE_SECONDS
        )
        span = f"{concentrator.timestamp(self.start)} to {concentrator.timestamp(self.end)}"
        expect(stamp, f"Fh of {notice.record.tag}").to_meet(held, span, notice.evidence)


@pytest.fixture
def notices(concentrator: Concentrator) -> Notices:
    return Notices(concentrator)


def expect_spontaneous(found: list[Notice], what: str) -> Notice:
    """By the web service, with IdPet 0 (annex D, 16.4.3)."""
    expect(len(found), what).to_meet(bool(found), "at least one")
    first = found[0]
    expect(first.arrival.operation, f"the channel of {first.record.tag}", rule="DTC-17").to_be("Report", first.evidence)
    expect(first.arrival.request_id, f"IdPet of {first.record.tag}", rule="DTC-16.4.3").to_be(0, first.evidence)
    return first


@given("the bench watches the concentrator's own log", target_fixture="event_watch")
def watch_events(concentrator: Concentrator) -> EventWatch:
    watch = EventWatch(concentrator, concentrator.now() - TOLERANCE_SECONDS)
    watch.known.update(repr(each.record) for each in watch.new())
    return watch


@given(parsers.re(rf"the event {EVENT} is sent to head end 1"))
def send_spontaneously(concentrator: Concentrator, event: str) -> None:
    alarms = AlarmList(concentrator)
    entry = alarms.read().get(event, alarms.DEFAULTS)
    if (wanted := entry | {"AlFilter": "1", "ALDestin": str(int(entry["ALDestin"]) | 1)}) != entry:
        succeeded(alarms.put({event: wanted}))


@given(parsers.re(rf"the head end declines (?P<which>the first|every) S15 with the event {EVENT}"))
def decline_event(concentrator: Concentrator, notices: Notices, which: str, event: str) -> None:
    def is_it(notice: Notice) -> bool:
        return notice.code == event

    concentrator.head_end.declines = lambda arrival: (
        any(map(is_it, notices_in([arrival], "S15"))) and (which == "every" or not notices.declined("S15", is_it))
    )


@given("a B07 has changed a parameter", target_fixture="moment")
@when("a B07 changes a parameter", target_fixture="moment")
def change_parameter(concentrator: Concentrator) -> Moment:
    value, start = concentrator.parameter(_HARMLESS_PARAMETER), concentrator.now()
    concentrator.configure({_HARMLESS_PARAMETER: str(value + 1)})
    return Moment(start, concentrator.now())


@when(parsers.re(r"the concentrator's cover is (?P<state>open|closed)"))
def move_cover(concentrator_stimuli: Stimuli, state: str) -> None:
    concentrator_stimuli.apply("concentrator-cover", state)


@when("the concentrator's supply fails for a moment")
def fail_supply(
    concentrator: Concentrator, concentrator_stimuli: Stimuli, notices: Notices, timeouts: Timeouts
) -> None:
    notices.forget()
    concentrator_stimuli.apply("mains", "off")
    # Later undoing needs it to answer. After a crash, the bench waits for that once the stimulus is at rest.
    what, remedy = f"the start of {concentrator.id}", Stimulus(device=concentrator.id, name="mains")
    concentrator.changes.on_undo(what, lambda: _power_up(concentrator, concentrator_stimuli), remedy)
    concentrator.clock.sleep(timeouts.quiet)


def _power_up(concentrator: Concentrator, stimuli: Stimuli) -> None:
    stimuli.release("mains")
    concentrator.wait_until_up()


@when(parsers.parse("a T03 finds the meter's clock {seconds:d} s ahead"))
def synchronise_wrong_clock(concentrator: Concentrator, meter: Meter, meter_time: MeterTime, seconds: int) -> None:
    meter_time.shift(seconds + concentrator.now() - meter.time().instant(meter.zone))
    meter.close()
    taken(concentrator.command("T03"))


@when("the head end requests S17 for the time of that change alone", target_fixture="transaction")
def request_timeframe(concentrator: Concentrator, moment: Moment, timeouts: Timeouts) -> Transaction:
    concentrator.clock.sleep(timeouts.quiet)
    change_parameter(concentrator)
    return taken(concentrator.ask("S17", start=moment.start - TOLERANCE_SECONDS, end=moment.end + TOLERANCE_SECONDS))


@when(parsers.parse('the head end queries S17 with "{criteria}"'), target_fixture="transaction")
def query_events(concentrator: Concentrator, event_watch: EventWatch, criteria: str) -> Transaction:
    return taken(concentrator.query("S17", criteria, start=event_watch.start))


@then(parsers.re(rf"S17 has the event {EVENT} once, and no event of another time"))
def has_timeframe(concentrator: Concentrator, transaction: Transaction, moment: Moment, event: str) -> None:
    events = notices_in(transaction.arrivals, "S17")
    codes = [each.code for each in events]
    expect(codes, "the events").to_meet(codes.count(event) == 1, f"{event} once", transaction.report_evidence("S17"))
    for each in events:
        Moment(moment.start - 1, moment.end + 1).expect_stamp(concentrator, each)


@then(parsers.re(r'S17 has (?P<wanted>\d/\d+(?:, \d/\d+)*), and only what "(?P<criteria>[^"]+)" selects'))
def has_selection(transaction: Transaction, wanted: str, criteria: str) -> None:
    codes, evidence = (
        [each.code for each in notices_in(transaction.arrivals, "S17")],
        transaction.report_evidence("S17"),
    )
    expect(codes, "the events").to_meet(set(wanted.split(", ")) <= set(codes), wanted, evidence)
    selection = EventQuery.parse(criteria)
    strangers = [code for code in codes if "None" in code or not selection.selects(*map(int, code.split("/")))]
    expect(strangers, "events that the filter does not select").to_be([], evidence)


@then(parsers.re(rf"the concentrator logs the event {EVENT}(?: for (?P<subject>the meter|[\d.]+))?"))
def logs_event(event_watch: EventWatch, meter_ids: list[str], event: str, subject: str | None) -> None:
    new = event_watch.new()
    if event not in [each.code for each in new]:
        event_watch.concentrator.clock.sleep(TOLERANCE_SECONDS)
        new = event_watch.new()
    assert event_watch.transaction is not None
    evidence, found = event_watch.transaction.report_evidence("S17"), [each for each in new if each.code == event]
    expect([each.code for each in new], "the new events").to_meet(bool(found), event, evidence)
    if subject:
        named, wanted = [each.meter_id for each in found], meter_ids[0] if subject == "the meter" else subject
        expect(named, f"D1 of {event}", rule="DTC-20").to_meet(wanted in named, wanted, evidence)


@then(
    parsers.re(rf"head ends? (?P<numbers>\d(?: and \d)?) gets? an S15 with the event {EVENT}"), target_fixture="notice"
)
def gets_event(notices: Notices, numbers: str, event: str) -> Notice:
    found = []
    for number in map(int, numbers.split(" and ")):
        came = notices.awaited("S15", lambda each, number=number: (each.code, each.arrival.head_end) == (event, number))  # type: ignore[misc]
        found.append(expect_spontaneous(came, f"S15 with the event {event} at head end {number}"))
    return found[0]


@then(parsers.re(rf"head end (?P<number>\d) gets no S15 with the event {EVENT}"))
def gets_no_event(concentrator: Concentrator, notices: Notices, timeouts: Timeouts, number: str, event: str) -> None:
    concentrator.clock.sleep(timeouts.quiet)
    # A request that is answered shows that the way to the head end is open.
    concentrator.parameters(fresh=True)
    found = notices.of("S15", lambda each: (each.code, each.arrival.head_end) == (event, int(number)))
    expect(len(found), f"S15 with the event {event}").to_be(0, found[0].evidence if found else None)


@then("that S15 has no details")
def has_no_details(notice: Notice) -> None:
    expect([*filter(None, notice.details("D1") + notice.details("D2"))], "D1 and D2").to_be([], notice.evidence)


@then("that S15 has the time of the change")
def has_time_of_change(concentrator: Concentrator, notice: Notice, moment: Moment) -> None:
    moment.expect_stamp(concentrator, notice)


@then(parsers.parse("that S15 names the meter and a deviation of {seconds:d} s, give or take {margin:d}"))
def has_deviation(notice: Notice, meter_ids: list[str], seconds: int, margin: int) -> None:
    expect(notice.meter_id, "D1").to_be(meter_ids[0], notice.evidence)
    given = "".join(notice.details("D2")).lstrip("+-")
    held = given.isdecimal() and abs(int(given) - seconds) <= margin
    expect(notice.details("D2"), "D2").to_meet(held, f"{seconds}, with either sign", notice.evidence)


@then(
    parsers.re(rf"the S15 with the event {EVENT} is sent (?P<least>\d) or (?P<most>\d) times, (?P<pause>\d+) s apart")
)
def is_repeated(concentrator: Concentrator, notices: Notices, event: str, least: str, most: str, pause: str) -> None:
    concentrator.clock.wait_for(lambda: notices.declined("S15"), concentrator.patience)
    concentrator.clock.sleep((int(most) + 2) * int(pause))
    attempts = notices.declined("S15", lambda each: each.code == event)
    evidence = attempts[-1].evidence if attempts else None
    expect(len(attempts), "attempts").to_be_one_of([int(least), int(most)], evidence)
    times = [each.arrival.entry.time for each in attempts]
    gaps = [round(later - earlier) for earlier, later in pairwise(times)]
    expect(gaps, "the seconds between them").to_meet(min(gaps) >= int(pause) - 1, f"at least {pause}", evidence)
