"""How much an IDIS profile holds, shown by filling it."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.timeline import TOLERANCE, Timeline
from meterbench.clock import Clock
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.results.checks import Inconclusive, expect
from steps.idis.playback import PROFILE, TIME, Playback, moment_of
from steps.idis.profile_examples import prepare

# Each entry costs a request.
_MOST_TO_FILL = 2000
# 6.3.1 gives the capacity for so many capture objects.
_COLUMNS_OF_CAPACITY = 4


@given(
    parsers.re(rf"{PROFILE} is empty at (?P<start>{TIME}), with a period of (?P<minutes>\d+) minutes"),
    target_fixture="playback",
)
def profile_is_empty(timeline: Timeline, clock: Clock, profile: str, start: str, minutes: str) -> Playback:
    period, moment = 60 * int(minutes), moment_of(start, timeline)
    return prepare(timeline, clock, profile, period, moment + period + 2 * TOLERANCE)


def _close_periods(playback: Playback, count: int) -> list[float]:
    """Each setting of the clock into the next period closes one (7.5.8.3.2). It returns the ends of those periods."""
    timeline, period = playback.timeline, playback.layout.period
    first = timeline.end_of_period(timeline.now(), period)
    ends = [first + number * period for number in range(count)]
    for end in ends:
        timeline.set(end + period // 2)
    return ends


@when(parsers.parse("the profile closes {count:d} periods"), target_fixture="closed_periods")
def close_periods(playback: Playback, count: int) -> list[float]:
    width = len(playback.layout.columns)
    room = playback.meter.get(playback.profile.attribute("profile_entries")).integer
    if room < count and width > _COLUMNS_OF_CAPACITY:
        raise Inconclusive(f"the profile has room for {room} entries, with {width} capture objects")
    return _close_periods(playback, count)


def stated_room(playback: Playback) -> int:
    room = playback.meter.get(playback.profile.attribute("profile_entries")).integer
    if room > _MOST_TO_FILL:
        raise Inconclusive(f"the profile has room for {room} entries, and the bench fills {_MOST_TO_FILL} at most")
    return room


@when(
    parsers.parse("the profile closes {count:d} periods more than it states room for"), target_fixture="closed_periods"
)
def overfill(playback: Playback, count: int) -> list[float]:
    return _close_periods(playback, stated_room(playback) + count)


def _span(playback: Playback, moments: list[float]) -> str:
    ends = (DateTime.local(playback.timeline.wall(each)) for each in (*moments[:1], *moments[-1:]))
    return f"{len(moments)} entries" + " from {} to {}".format(*ends) if moments else "no entry"


@then(parsers.re(r"it holds the entries of all those periods(?: but the first (?P<lost>\d+))?"))
def holds_closed_periods(playback: Playback, closed_periods: list[float], lost: str | None) -> None:
    moments, wanted = [entry.moment for entry in playback.entries()], closed_periods[int(lost or 0) :]
    expect(_span(playback, moments), "the buffer").to_meet(
        moments == wanted, f"{_span(playback, wanted)}, one for each period", playback.meter.last_exchange
    )
