"""The clock of an Energa meter."""

from datetime import date, datetime, time, timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from steps.energa.values import OBJECTS


def note_leap(meter: Meter) -> None:
    """Call before a leap of days, for each period of which a gapless profile gets an entry."""
    meter.changes.require(Change.DATA, "moving the clock over periods of the profiles")
    meter.changes.cannot_undo(f"the profiles of {meter.id} may have gained or lost entries")


@given("the meter's clock is put back afterwards")
def keep_clock(meter: Meter, meter_time: MeterTime) -> None:
    note_leap(meter)
    meter_time.preserve()


@when(
    parsers.re(r"the client (?P<way>sets|shifts) the Energa clock by (?P<seconds>-?\d+) s"),
    target_fixture="former_time",
)
def move_clock(meter: Meter, meter_time: MeterTime, way: str, seconds: str) -> datetime:
    meter_time.preserve()
    former = meter_time.now()
    if way == "sets":
        meter_time.set(former + timedelta(seconds=int(seconds)))
    else:
        meter.invoke(OBJECTS["clock"].method("shift_time"), Data(DataType.LONG, int(seconds)), Change.CLOCK)
    return former


@then(parsers.parse("the clock is {seconds:d} s from its former time"))
def clock_has_moved(meter: Meter, meter_time: MeterTime, former_time: datetime, seconds: int) -> None:
    step = (meter_time.now() - former_time).total_seconds()
    expect(step, "the step of the clock").to_lie_between(seconds - 2, seconds + 10, "s", meter.last_exchange)


@then("the clock log's new entry ends with the former time")
def entry_has_former_time(watched_logs: WatchedLogs, former_time: datetime) -> None:
    log = watched_logs["clock"]
    errors = [(DateTime.from_data(each.values[-1]).wall - former_time).total_seconds() for each in log.new()]
    expect(len(errors), "the new entries").to_be(1, log.evidence)
    expect(errors[0], "its distance from the former time").to_lie_between(-2, 10, "s", log.evidence)


@then("the local date and the local time are those of the clock")
def local_parts_agree(meter: Meter, meter_time: MeterTime) -> None:
    before = meter_time.now()
    day, moment, day_again = (meter.get(OBJECTS[f"local-{part}"].value).octets for part in ("date", "time", "date"))
    evidence, after = meter.last_exchange, meter_time.now()
    walls = [DateTime.from_bytes(each + moment + DateTime().to_bytes()[9:]).wall for each in (day, day_again)]
    expect(walls[0], "the local date and time").to_meet(
        any(before <= each <= after for each in walls), f"{before} to {after}", evidence
    )


@when(parsers.re(r"the clock passes (?P<hour>\d):00 on the last Sunday of next (?P<month>March|October)"))
def pass_season_change(meter: Meter, clock: Clock, meter_time: MeterTime, hour: str, month: str) -> None:
    """October's hour comes twice, so the clock starts before its first time."""
    note_leap(meter)
    last = date(meter_time.now().year + 1, 3 if month == "March" else 10, 31)
    change = datetime.combine(last - timedelta(days=last.isoweekday() % 7), time(int(hour)))
    if month == "October":
        meter_time.set(change - timedelta(hours=2))
    meter_time.set(change - timedelta(seconds=10))
    if month == "October" and meter.time().summer is False:
        raise Inconclusive("the meter took the time for that of the repeated hour's second pass")
    clock.sleep(20)


@then(parsers.parse("the Energa clock shows {hour:d}:00"))
def clock_shows(meter: Meter, meter_time: MeterTime, hour: int) -> None:
    expect(f"{meter_time.now():%H:%M}", "the time").to_be(f"{hour:02}:00", meter.last_exchange)
