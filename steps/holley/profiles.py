"""The load profiles, billing profiles and logs of a DTSD545, as buffers."""

from datetime import datetime, timedelta

from pytest_bdd import given, parsers, step, then, when

from meterbench.clients.meter_time import MeterTime
from meterbench.clients.profile_tail import ProfileTail
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data, double_long_unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Column, Row, SortMethod, by_entry, by_range, expanded, read_columns
from meterbench.protocols.dlms.services import Selection
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Obis
from meterbench.specs.vocabulary import Change
from steps.answers import expect_taken, refusal_of
from steps.holley.declared import NUMBERS, Holley, electrical, expect_amount
from steps.holley.measurements import MAXIMUM
from steps.refusals import Served
from steps.tables import numbers

_NAME = r'"(?P<name>[\w-]+)"'
# A longer buffer would take minutes on a slow link.
_MOST_TO_READ, _FEW = 400, 8
_STAMP_SLACK = 5
_CURRENT_AVERAGE, _LAST_AVERAGE, _INSTANT = 4, 5, 7
_FREQUENCY = 14


def _code_of(holley: Holley, word: str) -> Obis:
    return Obis.parse(word) if word[0].isdigit() else holley.spec(word).obis


def _captured(column: Column) -> str:
    """Either attribute of a demand, and either of its codes, gives the period's mean at the period's end.

    The manual does not say whether the frequency is the present one or a mean.
    """
    _, obis, number = column.attribute
    if (obis[0], obis[2]) == (1, _FREQUENCY):
        return str(electrical(_FREQUENCY, _INSTANT))
    if obis[0] == 1 and obis[3] in (_CURRENT_AVERAGE, _LAST_AVERAGE) and obis[2] <= 10 and number in (2, 3):
        return str(electrical(obis[2], _CURRENT_AVERAGE))
    return str(obis) + f" attribute {number}" * (number != 2)


def _stated(holley: Holley, name: str, attribute: str) -> Data:
    """A profile that is declared has to tell this."""
    return Served(lambda: holley.meter.get(holley.spec(name).attribute(attribute))).value


def change_period(holley: Holley, name: str, seconds: int) -> None:
    attribute = holley.spec(name).attribute("capture_period")
    if holley.meter.get(attribute).integer != seconds:
        lose_entries(holley, name)
        holley.meter.change(attribute, double_long_unsigned(seconds))


def lose_entries(holley: Holley, name: str) -> None:
    holley.meter.changes.require(Change.DATA, "changing how a profile captures")
    holley.meter.changes.cannot_undo(f"the entries of {holley.spec(name).obis} may have been cleared")


@then(parsers.re(f"{_NAME} captures these objects(?P<more>, and perhaps maximum demands)?"))
def captures(holley: Holley, name: str, more: str | None, datatable: list[list[str]]) -> None:
    columns = read_columns(_stated(holley, name, "capture_objects"))
    got = [_captured(each) for each in columns if not (more and each.attribute.obis[3] == MAXIMUM)]
    words = (word.partition(" ") for row in datatable for word in row if word)
    wanted = [str(_code_of(holley, code)) + " attribute 5" * bool(time) for code, _, time in words]
    expect(got, f"the capture objects of {name}").to_be(wanted, holley.meter.last_exchange)


@then(
    parsers.re(
        rf"{_NAME} states room for (?P<count>\d+) entries(?: of (?P<channels>\d+) channels)?, first in first out"
    )
)
def states_room(holley: Holley, name: str, count: str, channels: str | None) -> None:
    meter, least = holley.meter, int(count)
    if channels:
        width = len(_stated(holley, name, "capture_objects").items)
        least = least * int(channels) // max(width, int(channels))
    room = _stated(holley, name, "profile_entries").integer
    expect(room, "profile_entries").to_lie_between(least, None, "entries", meter.last_exchange)
    method = SortMethod(_stated(holley, name, "sort_method").integer)
    expect(method, "the sort method").to_be(SortMethod.FIRST_IN_FIRST_OUT, meter.last_exchange)


@then(parsers.re(rf"{_NAME} has a capture period of (?P<seconds>\d+) s"))
def has_period(holley: Holley, name: str, seconds: str) -> None:
    period = _stated(holley, name, "capture_period").integer
    expect(period, "the capture period").to_be(int(seconds), holley.meter.last_exchange)


@given(parsers.re(rf"{_NAME} captures every (?P<seconds>\d+) s"))
def set_period(holley: Holley, name: str, seconds: str) -> None:
    change_period(holley, name, int(seconds))


@then(parsers.re(rf"{_NAME} takes a capture period of (?P<seconds>\d+) s"))
def takes_period(holley: Holley, name: str, seconds: str) -> None:
    old = holley.meter.get(holley.spec(name).attribute("capture_period"))
    expect_taken(refusal_of(lambda: set_period(holley, name, seconds)), f"the change from {old.plain()} s")
    has_period(holley, name, seconds)


@step(parsers.re(f"the bench follows the entries of {_NAME}"), target_fixture="tail")
def follow(holley: Holley, name: str) -> ProfileTail:
    tail = ProfileTail(holley.meter, holley.spec(name))
    tail.mark()
    return tail


@step("the entries so far are old")
def mark(tail: ProfileTail) -> None:
    tail.mark()


@step(parsers.re("it has gained (?P<count>no|one) entry"), target_fixture="gained")
def has_gained(tail: ProfileTail, clock: Clock, timeouts: Timeouts, count: str) -> list[Row]:
    new = poll(clock, tail.new, bool, timeouts.quiet)
    expect(len(new), f"the new entries of {tail.spec.name}").to_be(int(count == "one"), tail.meter.last_exchange)
    return new


@then("it has gained no entry within a capture period")
def has_gained_none_within(tail: ProfileTail, clock: Clock, timeouts: Timeouts) -> None:
    """A short period may end while the bench waits."""
    clock.sleep(timeouts.quiet)
    walls = (row.time.wall for row in tail.new())
    early = [wall for wall in walls if (wall.minute * 60 + wall.second) % tail.layout.period > _STAMP_SLACK]
    expect(early, "the new entries that end no period").to_be([], tail.meter.last_exchange)


@then("that entry has that time")
def entry_has_time(tail: ProfileTail, gained: list[Row], coming_time: datetime) -> None:
    late = (gained[0].time.wall - coming_time).total_seconds()
    expect(late, f"the entry's time after {coming_time}").to_lie_between(0, _STAMP_SLACK, "s", tail.meter.last_exchange)


def _column_of(holley: Holley, tail: ProfileTail, word: str) -> tuple[Column, int]:
    wanted = str(_code_of(holley, word))
    for position, column in enumerate(tail.layout.columns):
        if _captured(column) == wanted:
            return column, position
    raise Inconclusive(f"{tail.spec.name} does not capture {wanted}")


@then("that entry has these values")
def entry_has_values(holley: Holley, tail: ProfileTail, gained: list[Row], datatable: list[list[str]]) -> None:
    for word, amount, unit, margin in datatable[1:]:
        column, position = _column_of(holley, tail, word)
        got = holley.quantities.scale(gained[0].values[position], column.attribute.obis, unit)
        expect_amount(holley.meter, got._replace(value=abs(got.value)), float(amount), word, unit, float(margin))


@when(parsers.parse("{count:d} capture periods of {seconds:d} s end"))
def end_periods(meter_time: MeterTime, count: int, seconds: int) -> None:
    start = meter_time.now().replace(hour=10, minute=0, second=0)
    for number in range(count):
        meter_time.run_over(start + timedelta(seconds=number * seconds))


@when(parsers.parse("the meter detects the internal error {error}"))
def detect_error(stimuli: Stimuli, error: str) -> None:
    stimuli.apply("internal-error", error)


@then(parsers.re(f"the status of the next entries has (?P<share>each|none) of the bits (?P<bits>{NUMBERS})"))
def status_has_bits(holley: Holley, tail: ProfileTail, clock: Clock, share: str, bits: str) -> None:
    """A meter may mark the period that an event ends, or the one that it begins."""
    clock.sleep(tail.layout.period + _STAMP_SLACK)
    if not (new := tail.new()):
        raise Inconclusive(f"{tail.spec.name} has gained no entry in a whole capture period")
    _, position = _column_of(holley, tail, f"{tail.spec.name}-status")
    statuses = [row.values[position].integer for row in new]
    mask = sum(1 << bit for bit in numbers(bits))
    matches = [status & mask == (mask if share == "each" else 0) for status in statuses]
    expect([f"0x{each:02X}" for each in statuses], "the statuses").to_meet(
        (any if share == "each" else all)(matches), f"{share} of the bits {bits}", holley.meter.last_exchange
    )


def _selected(tail: ProfileTail, selection: Selection) -> list[Row]:
    return expanded(tail.layout.rows(Served(lambda: tail.meter.get(tail.spec.value, selection)).value))


def _shown(rows: list[Row]) -> list[str]:
    return [f"{row.time.wall} {[each.plain() for each in row.values[1:]]}" for row in rows]


@then(parsers.re(f"read by entry and by range, {_NAME} gives just the entries asked for"))
def selects(holley: Holley, name: str) -> None:
    tail = ProfileTail(holley.meter, holley.spec(name))
    in_use = tail.in_use()
    count = _MOST_TO_READ if in_use <= _MOST_TO_READ else _FEW
    known = tail.latest(count)
    if len({row.time.wall for row in known}) < 2:
        raise Inconclusive(f"{name} has no two entries of different times")
    chosen, last = known[-2], known[-1].time
    numbered = _selected(tail, by_entry(in_use - 1, in_use - 1))
    evidence = holley.meter.last_exchange
    if tail.in_use() != in_use or tail.latest(count) != known:
        raise Inconclusive(f"{name} gained an entry while the bench was reading")
    expect(_shown(numbered), f"entry {in_use - 1}").to_be(_shown([chosen]), evidence)
    # Whether a range includes its ends is for the dlms profile to judge.
    start, end = (DateTime.local(last.wall + timedelta(seconds=each)) for each in (-1, 1))
    ranged = _selected(tail, by_range(tail.layout.clock, start, end))
    outside = [row for row in ranged if not start.wall <= row.time.wall <= end.wall]
    expect(_shown(outside), "the entries outside the range").to_be([], holley.meter.last_exchange)
    lacking = [row for row in known if row.time == last and row not in ranged]
    expect(_shown(lacking), "the entries that the range lacks").to_be([], holley.meter.last_exchange)
