"""The clock of an IDIS meter: the forms of setting it, its shift limit, its zone and its seasons."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from pytest_bdd import given, parsers, step, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.timeline import TOLERANCE, Timeline
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, DataType, boolean
from meterbench.protocols.dlms.date_time import NO_DEVIATION, UNSPECIFIED, DateTime
from meterbench.protocols.dlms.daylight_saving import ClockZone
from meterbench.protocols.dlms.recurrence import LAST_DAY
from meterbench.results.checks import Inconclusive, expect
from steps.answers import expect_taken, refusal_of
from steps.idis.model import OBJECTS
from steps.idis.playback import TIME, moment_of
from steps.mains import Mains

_SUNDAY = 7
# The zone of the examples in 6.6.1.1 and 7.7.2.
CENTRAL_EUROPE = ClockZone(
    time_zone=-60,
    begin=DateTime(month=3, day=LAST_DAY, weekday=_SUNDAY, hour=2, minute=0, second=0, hundredths=0),
    end=DateTime(month=10, day=LAST_DAY, weekday=_SUNDAY, hour=3, minute=0, second=0, hundredths=0),
    shift=60,
    enabled=True,
)
_YEAR_OF_THE_EXAMPLES = 2004
_FIELD = r"0x[0-9A-F]+|-?\d+"


@dataclass
class Step:
    """One setting of the clock: from and to which local time, and when on the bench's clock."""

    old: datetime
    new: datetime
    made: float


def _wall(text: str) -> datetime:
    return datetime.fromisoformat(" ".join(text.split()[:2]))


def _number(text: str) -> int:
    return NO_DEVIATION if text == "0x8000" else int(text, 0)


@given("the clock keeps Central European time")
def keeps_central_european_time(timeline: Timeline) -> None:
    timeline.keep_zone(CENTRAL_EUROPE, _YEAR_OF_THE_EXAMPLES)


@given(parsers.parse("the clock has time zone {minutes:d} and the daylight saving of Central Europe"))
def keeps_time_zone(timeline: Timeline, minutes: int) -> None:
    timeline.keep_zone(replace(CENTRAL_EUROPE, time_zone=minutes), _YEAR_OF_THE_EXAMPLES)


@given("the clock keeps normal time all year")
def keeps_normal_time(timeline: Timeline) -> None:
    zone = replace(timeline.zone, enabled=False)
    timeline.time.change_zone({"daylight_savings_enabled": boolean(False)})
    timeline.zone = zone


@given(parsers.parse("the clock's shift limit is {seconds:d} s"))
def shift_limit_is(timeline: Timeline, seconds: int) -> None:
    timeline.time.preserve()
    timeline.set_limit(seconds)
    expect(timeline.limit, "the shift limit").to_be(float(seconds), timeline.meter.last_exchange)


@step(parsers.re(f"the clock has been set to (?P<time>{TIME})"))
def clock_has_been_set(timeline: Timeline, time: str) -> None:
    timeline.set(moment_of(time, timeline))


@given(parsers.re(f"the clock has been hurried on to (?P<time>{TIME})"))
def clock_has_been_hurried(timeline: Timeline, time: str) -> None:
    timeline.hurry_to(moment := moment_of(time, timeline))
    timeline.require_at(moment)


@step(parsers.parse("{seconds:d} s have passed on the clock"))
def time_passes(clock: Clock, seconds: int) -> None:
    clock.sleep(seconds)


@when(
    parsers.re(
        f"the client writes the time (?P<time>{TIME}) with deviation (?P<deviation>{_FIELD}) "
        f"and status (?P<status>{_FIELD})"
    ),
    target_fixture="time_refusal",
)
def write_time(timeline: Timeline, time: str, deviation: str, status: str) -> Refused | None:
    stamp = DateTime.local(_wall(time), _number(deviation), _number(status))
    timeline.time.preserve()
    return refusal_of(lambda: timeline.write(stamp))


@when(
    parsers.re(
        f"the client writes the time (?P<time>{TIME}) with day of the week (?P<weekday>{_FIELD}) "
        f"and hundredths (?P<hundredths>{_FIELD})"
    ),
    target_fixture="time_refusal",
)
def write_time_with_ignored_fields(timeline: Timeline, time: str, weekday: str, hundredths: str) -> Refused | None:
    stamp = replace(DateTime.local(_wall(time)), weekday=_number(weekday), hundredths=_number(hundredths))
    timeline.time.preserve()
    return refusal_of(lambda: timeline.write(stamp))


@then("the meter takes that time")
def time_is_taken(time_refusal: Refused | None) -> None:
    expect_taken(time_refusal, "the write of the time")


def _expect_near(stamp: DateTime, wall: datetime, subject: str, timeline: Timeline, late: float = TOLERANCE) -> None:
    held = -2 <= (stamp.wall - wall).total_seconds() <= late
    expect(stamp.wall, subject).to_meet(held, f"{wall}, or up to {late:g} s later", timeline.meter.last_exchange)


@then(parsers.re(f"the clock reads (?P<time>{TIME})(?: with deviation (?P<deviation>-?\\d+))?"))
def clock_reads(timeline: Timeline, time: str, deviation: str | None) -> None:
    stamp = timeline.meter.time()
    _expect_near(stamp, _wall(time), "the local time", timeline, 2 * TOLERANCE)
    if deviation:
        expect(stamp.deviation, "the deviation").to_be(int(deviation), timeline.meter.last_exchange)


@then(parsers.parse("the clock's day of the week is {weekday:d}, or is not specified"))
def weekday_is(timeline: Timeline, weekday: int) -> None:
    got = timeline.meter.time().weekday
    expect(got, "the day of the week").to_be_one_of([weekday, UNSPECIFIED], timeline.meter.last_exchange)


def _clock_attribute(timeline: Timeline, name: str) -> Data:
    return timeline.meter.get(OBJECTS["clock"].attribute(name))


@then(parsers.parse("the clock's time zone is {minutes:d}"))
def time_zone_is(timeline: Timeline, minutes: int) -> None:
    got = _clock_attribute(timeline, "time_zone").integer
    expect(got, "the time zone").to_be(minutes, timeline.meter.last_exchange)


@then("the clock's deviation is its time zone, less the offset if daylight saving is active")
def deviation_follows(timeline: Timeline) -> None:
    zone, offset = (_clock_attribute(timeline, name).integer for name in ("time_zone", "daylight_savings_deviation"))
    status = DateTime(status=_clock_attribute(timeline, "status").of(DataType.UNSIGNED).integer)
    stamp = timeline.meter.time()
    summer = status.summer if stamp.summer is None else stamp.summer
    allowed = [zone - offset * each for each in (False, True) if summer in (None, each)]
    expect(stamp.deviation, "the deviation").to_be_one_of(allowed, timeline.meter.last_exchange)


@when(parsers.parse("the client moves the clock by {seconds:d} s"), target_fixture="clock_step")
def move_clock(timeline: Timeline, clock: Clock, seconds: int) -> Step:
    """The clock runs on while it is read and written, so the true step is less than this by up to that time."""
    limit, started = timeline.limit, clock.now()
    old = timeline.time.now()
    timeline.write(DateTime.local(new := old + timedelta(seconds=seconds)))
    lowest = seconds - (clock.now() - started) - 1
    if (abs(seconds) >= limit) != (abs(lowest) >= limit):
        raise Inconclusive(f"the link is too slow to tell a step of {seconds} s from the limit of {limit:g} s")
    return Step(old, new, clock.now())


@then("the clock has moved by that much")
def clock_has_moved(timeline: Timeline, clock: Clock, clock_step: Step) -> None:
    wanted = clock_step.new + timedelta(seconds=int(clock.now() - clock_step.made))
    _expect_near(timeline.meter.time(), wanted, "the local time", timeline)


def _event_time(watched_logs: WatchedLogs, code: int) -> DateTime:
    log = watched_logs["standard"]
    times = [event.time for event in log.new() if event.code == code]
    expect(len(times), f"the number of new events {code}").to_be(1, log.evidence)
    return times[0]


@then(parsers.parse("event {old:d} has the time before that step, and event {new:d} the time after it"))
def events_have_times(timeline: Timeline, watched_logs: WatchedLogs, clock_step: Step, old: int, new: int) -> None:
    for code, wall in ((old, clock_step.old), (new, clock_step.new)):
        _expect_near(_event_time(watched_logs, code), wall, f"the time of event {code}", timeline)


@then(parsers.re(f"event (?P<code>\\d+) of the standard log has the time (?P<time>{TIME})"))
def event_has_time(timeline: Timeline, watched_logs: WatchedLogs, code: str, time: str) -> None:
    _expect_near(_event_time(watched_logs, int(code)), _wall(time), f"the time of event {code}", timeline, 2)


@when(parsers.parse("the clock runs on through a power cut of {seconds:d} s"))
def power_cut(_mains: Mains, seconds: int) -> None:
    _mains.cut(seconds)


@step("the clock has lost its time in a power cut")
def clock_loses_time(timeline: Timeline, _mains: Mains) -> None:
    timeline.time.preserve()
    _mains.cut(60, exhaust_reserve=True)
