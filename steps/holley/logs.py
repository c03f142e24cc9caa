"""The event logs of a DTSD545, their filters and the push. A step names an event, and the declaration its code."""

from collections import Counter

import pytest
from pytest_bdd import given, parsers, step, then

from meterbench.clients.event_log import EventLog
from meterbench.clients.push import PushListener
from meterbench.clients.push_setup import PushClient
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.masks import with_bit
from meterbench.protocols.dlms.profile import is_omitted
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.holley import LOG_OF_EVENT, numbers
from steps.holley.causes import EVENT, Causes
from steps.holley.declared import Holley, expect_amount
from steps.holley.relay import cleared

_LOG = r'"(?P<log>[\w-]+)-log"'
_EVENTS = r'(?P<events>"[\w-]+"(?:, "[\w-]+")*)'
_LAYOUT = ("log", "push", "first")
_PAUSE_SECONDS = 3


class Filter:
    def __init__(self, holley: Holley, log: str) -> None:
        self._holley, self._spec = holley, holley.if_declared(f"{log}-filter")
        self._layout = numbers(holley.declaration.options, "filter-codes")
        self.is_declared = self._spec is not None and all(key in self._layout for key in _LAYOUT)

    def let(self, purpose: str, codes: list[int], on: bool) -> None:
        mask = self._masks()[self._layout[purpose] - 1]
        for code in codes:
            mask = with_bit(mask, code - self._layout["first"], on)
        self._replace(purpose, mask)

    def push_nothing(self) -> None:
        self._replace("push", cleared(self._masks()[self._layout["push"] - 1]))

    def _masks(self) -> list[Data]:
        assert self._spec is not None
        value = self._holley.quantities.raw(self._spec.obis)
        if (
            not isinstance(value.value, tuple)
            or {self._layout["log"], self._layout["push"]} != {1, 2}
            or len(value.items) != 2
        ):
            raise Inconclusive(f"{self._spec.name} is {value.shape}, and not the two masks that filter-codes describes")
        self._kind: DataType = value.type
        return list(value.items)

    def _replace(self, purpose: str, mask: Data) -> None:
        assert self._spec is not None
        masks = self._masks()
        masks[self._layout[purpose] - 1] = mask
        self._holley.meter.change(self._holley.quantities.place(self._spec.obis), Data(self._kind, tuple(masks)))


class Logs:
    def __init__(self, holley: Holley, clock: Clock) -> None:
        self._holley, self._clock = holley, clock
        self.followed: dict[str, EventLog] = {}

    def follow(self, log: str) -> None:
        """The filter is made to let the scenario's events through."""
        events = [each for each in self._holley.asked("event-codes") if LOG_OF_EVENT[each] == log]
        if events and (masks := Filter(self._holley, log)).is_declared:
            masks.let("log", self.codes(events), True)
        self.followed[log] = EventLog(self._holley.meter, self._holley.spec(f"{log}-log"), None, self._clock)
        self.followed[log].mark()

    def codes(self, events: list[str]) -> list[int]:
        return [self._holley.number("event-codes", each) for each in events]


@pytest.fixture
def holley_logs(holley: Holley, clock: Clock) -> Logs:
    return Logs(holley, clock)


def _names(events: str) -> list[str]:
    return events.replace('"', "").split(", ")


@step(parsers.re(f"the bench follows {_LOG}"))
def follow_log(holley_logs: Logs, log: str) -> None:
    holley_logs.follow(log)


@step(parsers.re(f"{_LOG} records {_EVENTS}"))
def log_records(holley: Holley, holley_logs: Logs, timeouts: Timeouts, log: str, events: str) -> None:
    """In this order. Other events may come before, between and after them."""
    wanted, followed = holley_logs.codes(_names(events)), holley_logs.followed[log]

    def complete(new: list[int]) -> bool:
        rest = iter(new)
        return all(code in rest for code in wanted)

    new = followed.await_codes(complete, timeouts.event)
    if not complete(new) and not Filter(holley, log).is_declared:
        raise Inconclusive(f"{log}-log lacks {events}, and its filter, which may keep that out, is not declared")
    expect(new, f"the new events of {log}-log").to_meet(complete(new), f"{events}: {wanted}", followed.evidence)


@then(parsers.re(f"{_LOG} does not record {_EVENTS}"))
def log_does_not_record(holley_logs: Logs, clock: Clock, timeouts: Timeouts, log: str, events: str) -> None:
    clock.sleep(timeouts.quiet)
    unwanted, followed = holley_logs.codes(_names(events)), holley_logs.followed[log]
    new = followed.new_codes()
    expect(new, f"the new events of {log}-log").to_meet(
        not set(new) & set(unwanted), f"none of {events}: {unwanted}", followed.evidence
    )


@given(parsers.re(rf"{EVENT} has been logged (?P<count>\d+) times"))
def log_repeatedly(
    holley: Holley, holley_logs: Logs, causes: Causes, clock: Clock, timeouts: Timeouts, event: str, count: str
) -> None:
    for _ in range(int(count)):
        holley_logs.follow(log := LOG_OF_EVENT[event])
        causes.begin(event)
        log_records(holley, holley_logs, timeouts, log, f'"{event}"')
        causes.end()
        clock.sleep(_PAUSE_SECONDS)


@step(parsers.re(rf"the bench has caused {EVENT} (?P<count>\d+) times"))
def cause_repeatedly(causes: Causes, clock: Clock, event: str, count: str) -> None:
    for _ in range(int(count)):
        causes.begin(event)
        clock.sleep(_PAUSE_SECONDS)
        causes.end()
        clock.sleep(_PAUSE_SECONDS)


@then(parsers.re(f"each entry of {_LOG} is a time and a value, in full"))
def entries_are_plain(holley: Holley, log: str) -> None:
    spec, meter = holley.spec(f"{log}-log"), holley.meter
    layout = meter.layout(spec)
    expect([each.is_time for each in layout.columns], "which columns are the time").to_be(
        [True, False], meter.last_exchange
    )
    entries = layout.entries(meter.get(spec.value))
    if len(entries) < 2:
        raise Inconclusive(f"{spec.name} has fewer than two entries")
    short = [number for number, entry in enumerate(entries, 1) if any(map(is_omitted, entry))]
    expect(short, "the entries that leave a value out").to_be([], meter.last_exchange)


@then(parsers.re(rf"{_LOG} ends with (?P<count>\d+) new entries in order of time, up to now"))
def log_ends_with(holley: Holley, holley_logs: Logs, log: str, count: str) -> None:
    followed = holley_logs.followed[log]
    times = [event.time.wall for event in followed.new()][-int(count) :]
    expect(len(times), "the new entries that it keeps").to_be(int(count), followed.evidence)
    expect(times, "their times").to_be(sorted(times), followed.evidence)
    age = (holley.meter.time().wall - times[-1]).total_seconds()
    expect(age, "the age of the last").to_lie_between(0, 4 * _PAUSE_SECONDS + 5, "s", followed.evidence)


@then(parsers.re(r'"daily-log" has gained (?P<extent>exactly|at least) (?P<count>\d+) entr(?:y|ies)'))
def daily_log_has_gained(holley_logs: Logs, clock: Clock, timeouts: Timeouts, extent: str, count: str) -> None:
    followed, least = holley_logs.followed["daily"], int(count)
    new = poll(clock, followed.new, lambda got: len(got) >= max(least, 1), timeouts.quiet)
    expect(len(new), "the new entries of daily-log").to_lie_between(
        least, least if extent == "exactly" else None, "entries", followed.evidence
    )


@then(parsers.re(f"they should include the last event of {_LOG}"))
def daily_log_has_last(holley_logs: Logs, log: str) -> None:
    """By its code, which the manual does not promise to be the same in both logs, and by its time."""
    last, daily = holley_logs.followed[log].all()[-1:], holley_logs.followed["daily"]
    lacking = Counter((each.time.wall, each.code) for each in last) - Counter(
        (e.time.wall, e.code) for e in daily.new()
    )
    expect(list(lacking), "what daily-log lacks", inferred=True).to_be([], daily.evidence)


@given("the meter pushes its events to the bench", target_fixture="event_push")
def aim_push(holley: Holley, push_listener: PushListener, clock: Clock) -> PushClient:
    for log in dict.fromkeys(LOG_OF_EVENT.values()):
        if (masks := Filter(holley, log)).is_declared:
            masks.push_nothing()
    client = PushClient(holley.meter, holley.spec("event-push"), push_listener, clock)
    client.aim()
    return client


@step(parsers.re(f"the filter lets {EVENT} be (?P<allowed>logged|pushed) only"))
def set_filter(holley: Holley, holley_logs: Logs, push_listener: PushListener, event: str, allowed: str) -> None:
    log = LOG_OF_EVENT[event]
    holley.spec(f"{log}-filter")
    for purpose, word in (("log", "logged"), ("push", "pushed")):
        holley.number("filter-codes", purpose)
        Filter(holley, log).let(purpose, holley_logs.codes([event]), allowed == word)
    holley_logs.followed[log].mark()
    push_listener.discard()


@then("a data notification reaches the bench")
def push_comes(holley: Holley, event_push: PushClient, timeouts: Timeouts) -> None:
    # A meter with one remote connection pushes only when the bench has let go of it.
    holley.meter.close()
    push = event_push.listener.take(timeouts.event)
    got = event_push.notification(push).service if push else "none"
    expect(got, "the push").to_meet(push is not None, "a data notification", push.evidence if push else None)


@then("no data notification reaches the bench")
def no_push_comes(holley: Holley, event_push: PushClient, timeouts: Timeouts) -> None:
    holley.meter.close()
    push = event_push.listener.take(timeouts.quiet)
    expect("one" if push else "none", "the push").to_be("none", push.evidence if push else None)


@given("the bench notes the counts of sags and swells", target_fixture="excursion_counts")
def note_counts(holley: Holley) -> dict[str, int]:
    return {name: holley.raw(name).integer for name in holley.asked("object-codes") if "-count-" in name}


@then(parsers.parse('of those counts, "{name}" alone has risen by 1'))
def count_has_risen(holley: Holley, excursion_counts: dict[str, int], name: str) -> None:
    rises = {each: count - excursion_counts[each] for each, count in note_counts(holley).items()}
    got = [f"{each} {rise:+}" for each, rise in rises.items() if rise]
    expect(got, "the counts that moved").to_be([f"{name} +1"], holley.meter.last_exchange)


@then(parsers.parse("the power quality event had {volts:d} V and lasted {least:d} to {most:d} s"))
def event_parameters_are(holley: Holley, volts: int, least: int, most: int) -> None:
    expect_amount(holley.meter, holley.amount("quality-event-voltage", "V"), volts, "its voltage", "V", volts / 50)
    seconds = holley.amount("quality-event-duration", "s").value
    expect(seconds, "its duration").to_lie_between(least, most, "s", holley.meter.last_exchange)
