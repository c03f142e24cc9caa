"""The load profile's measurements and entries, set and read over DLMS beside the HAN port."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.han import HanReply
from meterbench.clients.han_profile import HanEntry, HanProfile
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import array
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Column, Row
from meterbench.protocols.modbus.values import UNUSED_COLUMN
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.han import MEASUREMENTS, HanRegister, PortKind
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.han.agreement import Comparison

PROFILE = object_model("eredes")["load-profile"]
# How long before a period's end the clock is put, and how long after it the entry is there.
_LEAD_SECONDS, _CAPTURE_SECONDS = 6, 3
_MONTH = 30 * 86400


def configure(meter: Meter, measurements: list[HanRegister]) -> list[HanRegister]:
    """All columns, with the clock and the status."""
    columns = [MEASUREMENTS[1], MEASUREMENTS[2], *measurements]
    meter.changes.require(Change.DATA, "emptying the load profile")
    meter.changes.cannot_undo("the load profile was emptied")
    meter.change(PROFILE.attribute("capture_objects"), array(Column(each.attribute).to_data() for each in columns))
    return columns


class Periods:
    """Runs the meter's clock over the ends of the load profile's capture periods."""

    def __init__(self, meter: Meter, meter_time: MeterTime, clock: Clock) -> None:
        self._meter_time, self._clock = meter_time, clock
        self._seconds = meter.get(PROFILE.attribute("capture_period")).integer
        if not self._seconds:
            raise Inconclusive("the load profile has no capture period")
        meter.changes.require(Change.DATA, "adding entries to the load profile")
        meter.changes.cannot_undo("the load profile has entries from a clock that was moved")

    def approach_end(self) -> datetime:
        """Put the clock just before the end of the running period, and return that end."""
        # An end that is nearer than the lead could pass before the clock is set.
        soon = self._meter_time.now() + timedelta(seconds=2 * _LEAD_SECONDS)
        into_period = (soon.hour * 3600 + soon.minute * 60 + soon.second) % self._seconds
        end = soon + timedelta(seconds=self._seconds - into_period)
        self._meter_time.set(end - timedelta(seconds=_LEAD_SECONDS))
        return end

    def pass_end(self, end: datetime) -> bool:
        """Wait for its entry. False if the period had ended already."""
        left = (end - self._meter_time.now()).total_seconds()
        self._clock.sleep(max(left + _CAPTURE_SECONDS, 0))
        return left > 0


@pytest.fixture
def han_periods(meter: Meter, meter_time: MeterTime, clock: Clock) -> Periods:
    return Periods(meter, meter_time, clock)


def _channels(kind: PortKind) -> int:
    """How many measurements a meter has to take at once (annex C1.7)."""
    return min(12 if kind.three_phase else 8, kind.edition.columns - 2)


def _check_entry(
    meter: Meter, kind: PortKind, columns: list[HanRegister], pairs: list[tuple[HanEntry, Row]], evidence: Exchange
) -> None:
    for position, column in enumerate(columns):
        comparison = Comparison(meter, column, kind.scaler(column))
        for entry, row in pairs:
            comparison.check(entry[position], [row.values[position]], evidence)


@given(parsers.parse("the load profile is set to measurements {first:d} to {last:d}, and emptied"))
def set_measurements(meter: Meter, first: int, last: int) -> None:
    configure(meter, [MEASUREMENTS[each] for each in range(first, last + 1)])


@given(parsers.re(r"the meter's clock was run over the end of a capture period (?P<count>\d+) times?"))
def add_entries(han_periods: Periods, count: str) -> None:
    for _ in range(int(count)):
        han_periods.pass_end(han_periods.approach_end())


@dataclass(frozen=True)
class Capture:
    columns: list[HanRegister]
    listed: list[int]
    listing: Exchange
    reply: HanReply
    row: Row


@when(
    parsers.parse(
        "the load profile captures an entry with each measurement from {first:d} to {last:d} "
        "that this kind of meter has"
    ),
    target_fixture="han_captures",
)
def capture_each(meter: Meter, han_periods: Periods, han_profile: HanProfile, first: int, last: int) -> list[Capture]:
    kind, captures = han_profile.registers.kind, []
    wanted = [MEASUREMENTS[each] for each in range(first, last + 1) if kind.has(MEASUREMENTS[each])]
    if not wanted:
        raise NotApplicable(f"this kind of meter has none of the measurements {first} to {last}")
    for at in range(0, len(wanted), _channels(kind)):
        columns = configure(meter, wanted[at : at + _channels(kind)])
        end = han_periods.approach_end()
        han_periods.pass_end(end)
        moment = end.replace(tzinfo=meter.zone).timestamp()
        rows = meter.rows(PROFILE, meter.layout(PROFILE), moment - 1, moment + _CAPTURE_SECONDS)
        if not rows:
            raise Inconclusive(f"over DLMS the load profile has no entry for {end}")
        listed, listing = han_profile.ids(), han_profile.registers.last_exchange
        captures.append(Capture(columns, listed, listing, han_profile.han.read_entries(0, 1), rows[-1]))
    return captures


@then("the HAN port listed the ids of the captured attributes each time")
def listed_ids(han_captures: list[Capture]) -> None:
    for capture in han_captures:
        ids = bytes(each.address for each in capture.columns).ljust(len(capture.listed), bytes([UNUSED_COLUMN]))
        expect(bytes(capture.listed), "the configured measurements").to_be(ids, capture.listing)


@then("each entry has, with the types and scalers of its ids, the values that DLMS gives")
def captures_agree(meter: Meter, han_profile: HanProfile, han_captures: list[Capture]) -> None:
    for capture in han_captures:
        (entry,) = han_profile.entries(capture.reply, capture.columns, 1)
        _check_entry(meter, han_profile.registers.kind, capture.columns, [(entry, capture.row)], capture.reply.exchange)


@then(parsers.re(r"function 0x4[45] gives the (?P<which>newest|oldest) entries, with the values that DLMS gives"))
def entries_agree(meter: Meter, han_profile: HanProfile, which: str) -> None:
    columns, layout, newest = han_profile.columns(), meter.layout(PROFILE), which == "newest"
    if len(columns) != len(layout.columns):
        raise Inconclusive(f"the HAN port lists {len(columns)} columns, and DLMS {len(layout.columns)}")

    def read() -> tuple[HanReply, list[HanEntry], list[Row]]:
        quantity = han_profile.most_entries(columns)
        reply = han_profile.han.read_entries(0, quantity, None if newest else 1)
        entries = han_profile.entries(reply, columns, quantity)
        times = [DateTime.from_bytes(entry[0]).instant(meter.zone) for entry in entries]
        # The range is wider than the entries on the side where DLMS must have no more.
        start, end = min(times) - _MONTH * (not newest), max(times) + _MONTH * newest
        rows = meter.rows(PROFILE, layout, start, end)
        return reply, entries, (rows[::-1] if newest else rows)[:quantity]

    reply, entries, rows = han_profile.undisturbed(read)
    expect(len(entries), "the number of entries").to_be(len(rows), reply.exchange)
    _check_entry(meter, han_profile.registers.kind, columns, list(zip(entries, rows, strict=True)), reply.exchange)
