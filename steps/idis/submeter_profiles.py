"""The M-Bus load profiles of an IDIS meter."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.settings import Scale
from meterbench.protocols.dlms.data import DataType, double_long_unsigned, integer
from meterbench.protocols.dlms.objects import scaled
from meterbench.protocols.dlms.profile import Column, Row, SortMethod, expanded
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from steps.idis.model import OBJECTS
from steps.idis.submeters import Channels, read

_CLOCK = Column(OBJECTS["clock"].value)
_VALUE_GROUPS = (24, 2)


@dataclass
class Captures:
    """The local times at which the periods ended, while the meter's clock ran over them."""

    ends: list[datetime]
    period: int


def _rows(meter: Meter, n: int, start: datetime, end: datetime) -> list[Row]:
    spec = OBJECTS[f"mbus-profile-{n}"]
    bounds = (each.replace(tzinfo=meter.zone).timestamp() for each in (start, end))
    return expanded(meter.rows(spec, meter.layout(spec), *bounds))


def _ends(meter: Meter, meter_time: MeterTime, n: int, count: int) -> Captures:
    """From tomorrow on, so that no entry of the profile is older than the bench's."""
    period = meter.layout(OBJECTS[f"mbus-profile-{n}"]).period
    midnight = datetime.combine(meter_time.now().date() + timedelta(days=1), time())
    # The hours in which daylight saving begins and ends have other rules.
    start = midnight if period == 86400 else midnight + timedelta(hours=6)
    return Captures([start + timedelta(seconds=period * (number + 1)) for number in range(count)], period)


@given(parsers.re(r"the M-Bus profile of (?P<which>channel \d|each channel) captures every (?P<seconds>\d+) s"))
def set_period(meter: Meter, meter_time: MeterTime, which: str, seconds: str) -> None:
    meter_time.preserve()
    for n in (1, 2, 3, 4) if which == "each channel" else (int(which[-1]),):
        spec = OBJECTS[f"mbus-profile-{n}"]
        meter.changes.cannot_undo(f"the M-Bus profile of channel {n} was cleared, and has entries of a later date")
        meter.change(spec.attribute("capture_period"), double_long_unsigned(int(seconds)))
        meter.invoke(spec.method("reset"), integer(0), Change.DATA)


@when(
    parsers.parse("the clock runs over the ends of {count:d} periods of M-Bus profile {n:d}"), target_fixture="captures"
)
def run_over_periods(meter: Meter, meter_time: MeterTime, count: int, n: int) -> Captures:
    captures = _ends(meter, meter_time, n, count)
    for end in captures.ends:
        meter_time.run_over(end, after=15)
    return captures


@when("the submeters show these litres at the ends of successive periods", target_fixture="captures")
def capture_readings(
    meter: Meter, meter_time: MeterTime, mbus_channel: Channels, datatable: list[list[str]]
) -> Captures:
    channels = [mbus_channel(int(heading[-1])) for heading in datatable[0]]
    captures = _ends(meter, meter_time, channels[0].number, len(datatable) - 1)
    for end, readings in zip(captures.ends, datatable[1:], strict=True):
        # Within the period first, so that what a jump of the clock captures does not have the new readings.
        meter_time.set(end - timedelta(seconds=captures.period - 10))
        for channel, reading in zip(channels, readings, strict=True):
            channel.submeter.reading = int(reading)
            read(channel)
        if meter_time.now() > end - timedelta(seconds=10):
            raise Inconclusive("reading the submeters took longer than the capture period")
        meter_time.run_over(end, after=15)
    return captures


@when(parsers.parse("the head end resets the M-Bus profile of channel {n:d}"))
def reset_profile(meter: Meter, n: int) -> None:
    meter.changes.cannot_undo(f"the M-Bus profile of channel {n} was cleared")
    meter.invoke(OBJECTS[f"mbus-profile-{n}"].method("reset"), integer(0), Change.DATA)


@then(parsers.parse("read by range, M-Bus profile {n:d} has one entry for each of these ends"))
def has_entries(meter: Meter, captures: Captures, n: int) -> None:
    stamps = [row.time.wall for row in _rows(meter, n, captures.ends[0], captures.ends[-1])]
    expect(stamps, "the entries").to_be(captures.ends, meter.last_exchange)


@then(parsers.parse("read by range from the second end to the second end, M-Bus profile {n:d} has that entry alone"))
def has_one_entry(meter: Meter, captures: Captures, n: int) -> None:
    stamps = [row.time.wall for row in _rows(meter, n, captures.ends[1], captures.ends[1])]
    expect(stamps, "the entries").to_be([captures.ends[1]], meter.last_exchange)


@then("the M-Bus profiles have these volumes in m3 at those ends")
def has_volumes(meter: Meter, captures: Captures, datatable: list[list[str]]) -> None:
    for heading, *volumes in zip(*datatable, strict=True):
        n = int(heading[-1])
        column, layout = Column(OBJECTS[f"mbus-value-{n}-1"].value), meter.layout(OBJECTS[f"mbus-profile-{n}"])
        if column not in layout.columns:
            raise Inconclusive(f"the M-Bus profile of channel {n} does not capture {column.attribute}")
        scaler, position = Scale.of(meter, column.attribute).scaler, layout.columns.index(column)
        rows = _rows(meter, n, captures.ends[0], captures.ends[-1])
        shown = [(row.time.wall, f"{scaled(row.values[position], scaler):.0f}") for row in rows]
        wanted = list(zip(captures.ends, volumes, strict=True))
        expect(shown, f"the entries of channel {n}").to_be(wanted, meter.last_exchange)


@then(parsers.parse("the M-Bus profile of channel {n:d} captures the clock, its status and values of that channel"))
def has_structure(meter: Meter, n: int) -> None:
    columns, status = meter.layout(OBJECTS[f"mbus-profile-{n}"]).columns, OBJECTS[f"mbus-profile-status-{n}"].value
    head, values = [each.attribute for each in columns[:2]], [each.attribute for each in columns[2:]]
    expect([str(each) for each in head], "the first columns").to_be(
        [str(_CLOCK.attribute), str(status)], meter.last_exchange
    )
    own = bool(values) and all((each.obis[1], *each.obis[2:4]) == (n, *_VALUE_GROUPS) for each in values)
    expect([str(each) for each in values], "the other columns").to_meet(own, f"0-{n}:24.2.x.255", meter.last_exchange)
    expect(meter.get(status).type, "the type of the status").to_be(DataType.UNSIGNED, meter.last_exchange)


@then(parsers.parse("the M-Bus profile of channel {n:d} has room for at least {count:d} entries"))
def has_capacity(meter: Meter, n: int, count: int) -> None:
    room = meter.get(OBJECTS[f"mbus-profile-{n}"].attribute("profile_entries")).integer
    expect(room, "profile_entries").to_meet(room >= count, f"at least {count}", meter.last_exchange)


@then(parsers.parse("the M-Bus profile of channel {n:d} is unsorted, or sorted by the smallest time"))
def has_sort_method(meter: Meter, n: int) -> None:
    spec = OBJECTS[f"mbus-profile-{n}"]
    method = SortMethod(meter.get(spec.attribute("sort_method")).of(DataType.ENUM).integer)
    expect(method, "sort_method").to_be_one_of(
        (SortMethod.FIRST_IN_FIRST_OUT, SortMethod.SMALLEST), meter.last_exchange
    )
    if method is SortMethod.SMALLEST:
        column = Column.from_data(meter.get(spec.attribute("sort_object")))
        expect(str(column.attribute), "sort_object").to_be(str(_CLOCK.attribute), meter.last_exchange)
