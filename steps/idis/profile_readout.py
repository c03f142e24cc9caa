"""Reading a range of an IDIS load profile: the forms of its bounds, and compression."""

from itertools import zip_longest

from pytest_bdd import parsers, then, when

from meterbench.clients.dlms import Reading
from meterbench.clients.timeline import Captured
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import DataType
from meterbench.protocols.dlms.date_time import NO_DEVIATION, DateTime
from meterbench.protocols.dlms.profile import by_range
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, expect, observe
from steps.answers import given_value
from steps.idis.playback import TIME, Playback
from steps.idis.profile_examples import expect_rows
from steps.tables import Table

_BOUND = r"\((?P<{0}>[\d: -]+), 0x(?P<{0}_deviation>\w{{4}}), 0x(?P<{0}_status>\w\w)\)"


@when(parsers.re(f"the client reads it from (?P<start>{TIME}) to (?P<end>{TIME})"), target_fixture="readout")
def read_from_to(playback: Playback, start: str, end: str) -> Reading:
    return playback.meter.read(playback.profile.value, playback.between(playback.moment(start), playback.moment(end)))


@when(
    parsers.re(f"the client reads it from {_BOUND.format('start')} to {_BOUND.format('end')}"), target_fixture="readout"
)
def read_with_forms(
    playback: Playback,
    start: str,
    start_deviation: str,
    start_status: str,
    end: str,
    end_deviation: str,
    end_status: str,
) -> Reading:
    """Times of the day on which the example starts. Table 4 lets a meter refuse a deviation or a status."""
    day = playback.timeline.wall(playback.start)
    bounds = []
    for time, deviation, status in ((start, start_deviation, start_status), (end, end_deviation, end_status)):
        hour, minute = map(int, time.split(":"))
        offset = int.from_bytes(bytes.fromhex(deviation), signed=True)
        bounds.append(DateTime.local(day.replace(hour=hour, minute=minute), offset, int(status, 16)))
    readout = playback.meter.read(playback.profile.value, by_range(playback.layout.clock, *bounds))
    optional = any(each.deviation != NO_DEVIATION or each.summer is not None for each in bounds)
    if optional and isinstance(readout.result, AccessResult):
        raise Inconclusive(f"the meter refused a range in a form that table 4 leaves optional: {readout.result}")
    return readout


def readout_entries(playback: Playback, readout: Reading) -> list[Captured]:
    buffer = given_value(readout, "the answer to the range")
    return playback.timeline.entries(playback.layout, buffer.of(DataType.ARRAY))


@then("the readout has these entries:")
def readout_has(playback: Playback, readout: Reading, datatable: Table) -> None:
    expect_rows(playback, readout_entries(playback, readout), datatable)


@then("each row of the readout has the values that it has when it is read alone")
def rows_agree_with_single_reads(playback: Playback, readout: Reading) -> None:
    for entry in readout_entries(playback, readout):
        alone = playback.entries(playback.between(entry.moment, entry.moment))
        for number, (value, whole) in enumerate(zip_longest(entry.values, alone[0].values if alone else ()), 1):
            if number > 1:
                expect(value.plain(), f"column {number} at {playback.shown(entry.moment)}").to_be(
                    whole and whole.plain(), readout.exchange
                )


@then("the readout has null-data if compression is declared, and else none")
def compression_is_as_declared(playback: Playback, readout: Reading, declaration: Declaration) -> None:
    cells = [value for entry in readout_entries(playback, readout) for value in entry.sent]
    compressed = any(value.type is DataType.NULL_DATA for value in cells)
    observe("profile-compression", compressed)
    expect(compressed, "whether the readout is compressed").to_be(
        declaration.meets("profile-compression"), readout.exchange
    )
