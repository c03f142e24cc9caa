"""The event logs of a DTSD545 and their filters. A step names an event, and the declaration its code."""

from collections import Counter

import pytest
from pytest_bdd import given, parsers, step, then

from meterbench.clients.event_log import EventLog
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.masks import with_bit
from meterbench.protocols.dlms.profile import is_omitted
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.holley import LOG_OF_EVENT, numbers
from steps.holley.causes import EVENT, Causes
from steps.holley.declared import Holley
from steps.holley.relay import cleared, is_zero

_LOG = r'"(?P<log>[\w-]+)-log"'
_EVENTS = r'(?P<events>"[\w-]+"(?:, "[\w-]+")*)'
_LAYOUT = ("log", "push", "first")
_PAUSE_SECONDS = 3


class Filter:
    def __init__(self, holley: Holley, log: str) -> None:
        self._holley, self._spec = holley, holley.if_declared(f"{log}-filter")
        self._layout = numbers(holley.declaration.options, "filter-codes")
        self.is_declared = self._spec is not None and all(key in self._layout for key in _LAYOUT)

    def let(self, codes: list[int], **purposes: bool) -> None:
        """Set or clear these events' bits in the mask of each purpose: log or push."""
        masks = self._masks()
        for purpose, on in purposes.items():
            for code in codes:
                masks[purpose] = with_bit(masks[purpose], code - self._layout["first"], on)
        self._write(masks)

    def push_nothing(self) -> None:
        masks = self._masks()
        if not is_zero(masks["push"]):
            self._write(masks | {"push": cleared(masks["push"])})

    def _masks(self) -> dict[str, Data]:
        """By purpose, in the order of the meter."""
        assert self._spec is not None
        value, order = (
            self._holley.quantities.raw(self._spec.obis),
            sorted(("log", "push"), key=self._layout.__getitem__),
        )
        if (
            not isinstance(value.value, tuple)
            or len(value.items) != 2
            or [self._layout[each] for each in order] != [1, 2]
        ):
            raise Inconclusive(f"{self._spec.name} is {value.shape}, and not the two masks that filter-codes describes")
        self._kind: DataType = value.type
        return dict(zip(order, value.items, strict=True))

    def _write(self, masks: dict[str, Data]) -> None:
        assert self._spec is not None
        place = self._holley.quantities.place(self._spec.obis)
        self._holley.meter.change(place, Data(self._kind, tuple(masks.values())))


class Logs:
    def __init__(self, holley: Holley, clock: Clock) -> None:
        self._holley, self._clock = holley, clock
        self.followed: dict[str, EventLog] = {}

    def follow(self, log: str) -> None:
        """The filter is made to let the scenario's events through."""
        events = [each for each in self._holley.asked("event-codes") if LOG_OF_EVENT[each] == log]
        if events and (masks := Filter(self._holley, log)).is_declared:
            masks.let(self.codes(events), log=True)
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
