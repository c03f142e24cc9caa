"""The load profile of any DLMS meter."""

from dataclasses import dataclass

from pytest_bdd import given, then, when

from meterbench.clients.dlms import Reading
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import DataType
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.profile import Layout, Row, by_range, expanded
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.object_model import object_model
from steps.objects import require_readable

_LOAD_PROFILE = object_model("dlms")["load-profile"]
_CLOCK = object_model("cosem")["clock"]
_LATEST = 8
_FEWEST_FOR_A_RANGE = 4


@dataclass(frozen=True)
class RangeReading:
    reading: Reading
    expected: list[Row]


def _selective(meter: Meter) -> bool:
    return meter.client.association.grants(Conformance.SELECTIVE_ACCESS)


@given("the client may read the load profile", target_fixture="layout")
def profile_is_readable(meter: Meter) -> Layout:
    columns, period = (
        require_readable(meter, _LOAD_PROFILE.attribute(name), "the load profile")
        for name in ("capture_objects", "capture_period")
    )
    return Layout.from_data(columns.value, period.value)


@when("the client reads the latest entries of the load profile", target_fixture="reading")
def read_latest(meter: Meter, layout: Layout) -> Reading:
    """By range where that gives some, since a whole buffer takes long on a slow link."""
    timed = layout.period and any(column.is_time for column in layout.columns)
    if timed and _selective(meter) and not isinstance((clock := meter.read(_CLOCK.value)).result, AccessResult):
        now = DateTime.from_data(clock.value)
        reading = meter.read(
            _LOAD_PROFILE.value, by_range(layout.clock, now.shifted(-_LATEST * layout.period), now.shifted(1))
        )
        if not isinstance(reading.result, AccessResult) and len(reading.best_value.items) >= _FEWEST_FOR_A_RANGE:
            return reading
    return meter.read(_LOAD_PROFILE.value)


@given("the client knows the latest entries of the load profile", target_fixture="latest")
def latest_entries(meter: Meter, layout: Layout) -> list[Row]:
    if not _selective(meter):
        raise NotApplicable(f"the meter does not grant the {meter.best_client} client selective access")
    rows = expanded(layout.rows(read_latest(meter, layout).value))[-_LATEST:]
    times = [row.time.wall for row in rows]
    if len(rows) < _FEWEST_FOR_A_RANGE or times != sorted(set(times)):
        raise Inconclusive(f"the load profile does not end with {_FEWEST_FOR_A_RANGE} or more entries in order of time")
    return rows


@when("the client reads the range from the second of them to the last but one", target_fixture="inner_range")
def read_inner_range(meter: Meter, layout: Layout, latest: list[Row]) -> RangeReading:
    return RangeReading(
        meter.read(_LOAD_PROFILE.value, by_range(layout.clock, latest[1].time, latest[-2].time)), latest[1:-1]
    )


@then("each entry has one value for each capture object")
def entries_match_columns(reading: Reading, layout: Layout) -> None:
    entries = reading.value.of(DataType.ARRAY, DataType.COMPACT_ARRAY).items
    if not entries:
        raise Inconclusive("the load profile is empty")
    shapes = sorted({entry.shape for entry in entries})
    expect(shapes, f"the shape of {len(entries)} entries").to_be(
        [f"structure[{len(layout.columns)}]"], reading.exchange
    )


@then("it gets exactly the entries in that range")
def range_is_exact(inner_range: RangeReading, layout: Layout) -> None:
    rows, evidence = expanded(layout.rows(inner_range.reading.value)), inner_range.reading.exchange
    expect([row.time.wall for row in rows], "the entries").to_be(
        [row.time.wall for row in inner_range.expected], evidence
    )
    for row, known in zip(rows, inner_range.expected, strict=True):
        got, expected = (
            [value.plain() for column, value in zip(layout.columns, each.values, strict=True) if not column.is_time]
            for each in (row, known)
        )
        expect(got, f"the values at {row.time.wall}").to_be(expected, evidence)
