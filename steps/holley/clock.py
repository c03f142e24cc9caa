"""The clock of a DTSD545: its settings, its status, and the power cuts that it runs through."""

from datetime import datetime, time, timedelta

from pytest_bdd import given, parsers, step, then, when

from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import CLOCK, MeterTime
from meterbench.clock import Clock
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.daylight_saving import ClockZone
from meterbench.results.checks import Inconclusive, expect
from steps.holley.declared import NUMBERS
from steps.mains import Mains
from steps.tables import numbers

# What a jump of the clock sets off has happened by then.
_SETTLE_SECONDS, _LEAD_SECONDS = 5, 20
_WALL = r"(?P<wall>\d{4}-\d\d-\d\d \d\d:\d\d)"
_RULE = r"\d\d-\d\d \d\d:\d\d"
_SECONDS, _SLACK = 10, 30


def _rule(text: str) -> DateTime:
    wall = datetime.fromisoformat(f"2000-{text}")
    return DateTime(month=wall.month, day=wall.day, hour=wall.hour, minute=wall.minute, second=0, hundredths=0)


@given(
    parsers.re(
        rf"daylight saving of (?P<minutes>\d+) minutes is (?P<state>enabled|disabled) "
        rf"from (?P<begin>{_RULE}) to (?P<end>{_RULE})"
    )
)
def set_daylight_saving(meter_time: MeterTime, minutes: str, state: str, begin: str, end: str) -> None:
    attributes = ClockZone(0, _rule(begin), _rule(end), int(minutes), state == "enabled").attributes()
    meter_time.change_zone({name: value for name, value in attributes.items() if name != "time_zone"})


@given(parsers.re(f"the meter's date and time are {_WALL}"))
def set_clock(meter_time: MeterTime, wall: str) -> None:
    meter_time.set(datetime.fromisoformat(wall))


@when(parsers.re(f"the meter's clock runs into {_WALL}(?P<summer> of summer time)?"))
def run_into(meter: Meter, meter_time: MeterTime, clock: Clock, wall: str, summer: str | None) -> None:
    """The hour before the end of summer time comes twice, and the meter chooses which one a client means."""
    meter_time.set(datetime.fromisoformat(wall) - timedelta(seconds=_SECONDS))
    if summer and not meter.time().summer:
        raise Inconclusive("the meter took the time for the second of the two hours")
    clock.sleep(2 * _SECONDS)


@then(parsers.re(f"the meter's clock has just passed {_WALL}"))
def has_just_passed(meter: Meter, wall: str) -> None:
    got = meter.time().wall
    held = 0 <= (got - datetime.fromisoformat(wall)).total_seconds() <= _SECONDS + _SLACK
    expect(got, "the clock").to_meet(held, f"a few seconds after {wall}", meter.last_exchange)


def _status_bits(meter: Meter) -> list[int]:
    status = meter.get(CLOCK.attribute("status")).integer
    return [bit for bit in range(8) if status >> bit & 1]


@then(parsers.re(f"the clock's status has (?P<share>one|none) of the bits (?P<bits>{NUMBERS})"))
def status_has(meter: Meter, share: str, bits: str) -> None:
    got = _status_bits(meter)
    held = bool(set(got) & set(numbers(bits))) == (share == "one")
    expect(got, "the bits of the clock's status").to_meet(held, f"{share} of {bits}", meter.last_exchange)


@step(parsers.parse("the clock has been put forward by {seconds:d} s"))
def put_forward(meter_time: MeterTime, seconds: int) -> None:
    meter_time.shift(seconds)


@step(parsers.parse("the meter has been without power for {seconds:d} s"))
def cut_mains(_mains: Mains, seconds: int) -> None:
    _mains.cut(seconds)


@step("a power cut has outlasted the clock's reserve")
def exhaust_reserve(_mains: Mains, meter_time: MeterTime) -> None:
    meter_time.preserve()
    _mains.cut(20, exhaust_reserve=True)


@step(
    parsers.re(r"the clock is about to reach (?P<at>[\d:]+) (?P<day>today|tomorrow|on day \d+ of next month)"),
    target_fixture="coming_time",
)
def approach(meter_time: MeterTime, clock: Clock, at: str, day: str) -> datetime:
    date = meter_time.now().date() + timedelta(days=day == "tomorrow")
    if day.startswith("on day"):
        date = (date.replace(day=1) + timedelta(days=32)).replace(day=int(day.split()[2]))
    wall = datetime.combine(date, time.fromisoformat(at))
    meter_time.set(wall - timedelta(seconds=_LEAD_SECONDS))
    clock.sleep(_SETTLE_SECONDS)
    return wall


@step("the clock has run past that time")
def run_past(meter_time: MeterTime, coming_time: datetime) -> None:
    meter_time.wait_until(coming_time + timedelta(seconds=_SETTLE_SECONDS))
