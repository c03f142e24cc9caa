"""The channels, period and depth of the load profile."""

from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data, DataType, array, double_long_unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Column, Layout, Row, SortMethod
from meterbench.results.checks import expect
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.eredes.access import attempt, require_taken
from steps.eredes.attribute_types import DEMAND_REGISTER
from steps.eredes.loads import SETTLE_SECONDS
from steps.eredes.object_list import Inventory
from steps.eredes.tables import MODEL, codes, rows
from steps.tables import Table, numbers

_PROFILE, _TWIN = MODEL["load-profile"], MODEL["load-profile-twin"]
_COLUMNS, _PERIOD = _PROFILE.attribute("capture_objects"), _PROFILE.attribute("capture_period")
_HEAD = [Column(MODEL["clock"].value), Column(MODEL["profile-status"].value)]
_ERASED = "configuring the load profile erased its entries"


@dataclass(frozen=True)
class Periods:
    """The ends of some capture periods, and what the load profile has between the first and the last of them."""

    ends: list[float]
    entries: list[Row]
    exchange: Exchange


def names(columns: tuple[Column, ...] | list[Column]) -> list[str]:
    return [f"{column.attribute} of class {column.attribute.class_id}" for column in columns]


def columns_data(columns: list[Column]) -> Data:
    return array(column.to_data() for column in columns)


def _channel(inventory: Inventory, obis: Obis) -> Column:
    """Of a demand register the last average, as annex D1 has it."""
    class_id = inventory.classes().get(obis)
    expect(class_id, f"the class of {obis}").to_meet(bool(class_id), "a register", inventory.evidence)
    is_demand = class_id == DEMAND_REGISTER.interface.id
    return Column(
        Attribute(class_id or 0, obis, DEMAND_REGISTER.attribute("last_average_value").number if is_demand else 2)
    )


def _configure(meter: Meter, attribute: Attribute, value: Data, what: str) -> None:
    meter.changes.require(Change.DATA, "configuring the load profile")
    meter.changes.cannot_undo(_ERASED)
    require_taken(meter, attribute, value, what)


@then(parsers.parse("the load profile captures the clock, its status, and attribute {number:d} of {objects}"))
def has_channels(meter: Meter, number: int, objects: str) -> None:
    columns = meter.layout(_PROFILE).columns
    expect(names(columns[: len(_HEAD)]), "the first columns").to_be(names(_HEAD), meter.last_exchange)
    channels = sorted(f"{column.attribute}" for column in columns[len(_HEAD) :])
    expected = sorted(f"{Attribute(0, obis, number)}" for obis in codes(objects))
    expect(channels, "the channels, in any order").to_be(expected, meter.last_exchange)


@then(parsers.parse("the load profile takes these values as channels, {count:d} at a time"))
def takes_channels(
    meter: Meter, eredes_inventory: Inventory, declaration: Declaration, datatable: Table, count: int
) -> None:
    wanted = [obis for row in rows(datatable, declaration) for obis in codes(row["objects"])]
    for first in range(0, len(wanted), count):
        batch = wanted[first : first + count]
        columns = [*_HEAD, *(_channel(eredes_inventory, obis) for obis in batch)]
        _configure(meter, _COLUMNS, columns_data(columns), f"the channels {', '.join(map(str, batch))}")
        expect(names(meter.layout(_PROFILE).columns), "the columns").to_be(names(columns), meter.last_exchange)


@then(parsers.re(r"the load profile takes a capture period of (?P<periods>[\d, and]+) s"))
def takes_periods(meter: Meter, periods: str) -> None:
    for seconds in numbers(periods):
        _configure(meter, _PERIOD, double_long_unsigned(seconds), f"a period of {seconds} s")
        expect(meter.get(_PERIOD).integer, "the capture period").to_be(seconds, meter.last_exchange)


@then(parsers.parse("the load profile does not take a capture period of {seconds:d} s"))
def refuses_period(meter: Meter, seconds: int) -> None:
    meter.changes.require(Change.DATA, "configuring the load profile")
    before = meter.get(_PERIOD).integer
    attempt(meter, _PERIOD, double_long_unsigned(seconds))
    written = meter.last_exchange
    if (after := meter.get(_PERIOD).integer) != before:
        meter.changes.cannot_undo(_ERASED)
    expect(after, "the capture period").to_be(before, written)


@given(
    parsers.re(r"the load profile captures (?P<objects>[\d.,{}-]+) every (?P<seconds>\d+) s"), target_fixture="chosen"
)
def configure_profile(meter: Meter, eredes_inventory: Inventory, objects: str, seconds: str) -> Layout:
    columns = [*_HEAD, *(_channel(eredes_inventory, obis) for obis in codes(objects))]
    _configure(meter, _COLUMNS, columns_data(columns), "the channels")
    _configure(meter, _PERIOD, double_long_unsigned(int(seconds)), "the period")
    return Layout(tuple(columns), int(seconds))


@given(parsers.parse("the demand period is {seconds:d} s long"))
def set_demand_period(meter: Meter, seconds: int) -> None:
    period = MODEL["demand-period"].value
    meter.change(period, Data(meter.get(period).type, seconds))


@when(parsers.parse("{count:d} whole capture periods pass"), target_fixture="periods")
def let_periods_pass(meter: Meter, clock: Clock, chosen: Layout, count: int) -> Periods:
    now = meter.time().instant(meter.zone)
    ends = [(now // chosen.period + 2 + number) * chosen.period for number in range(count)]
    clock.sleep(ends[-1] + SETTLE_SECONDS - now)
    entries = meter.rows(_PROFILE, chosen, ends[0] - 1, ends[-1] + 1)
    return Periods(ends, entries, meter.last_exchange)


@then("the load profile has one entry at the end of each")
def one_entry_each(meter: Meter, periods: Periods) -> None:
    expect([row.time.wall for row in periods.entries], "the times of the entries").to_be(
        [DateTime.at(end, meter.zone).wall for end in periods.ends], periods.exchange
    )


@then(parsers.parse("in each channel those entries add up to {total:d}, give or take {margin:d}"))
def entries_add_up(meter: Meter, chosen: Layout, periods: Periods, total: int, margin: int) -> None:
    expect(len(periods.entries), "the number of entries", rule="EREDES-C1.7").to_be(len(periods.ends), periods.exchange)
    for position, column in list(enumerate(chosen.columns))[len(_HEAD) :]:
        values = [row.values[position].integer for row in periods.entries]
        expect(sum(values), f"the sum of the entries {values} of {column.attribute.obis}").to_lie_between(
            total - margin, total + margin, "units", periods.exchange
        )


@then("the twin captures the same, as a plain array")
def twin_follows(meter: Meter, chosen: Layout) -> None:
    twin = meter.layout(_TWIN)
    expect(names(twin.columns), "the twin's columns").to_be(names(chosen.columns), meter.last_exchange)
    expect(twin.period, "the twin's capture period").to_be(chosen.period, meter.last_exchange)
    now = meter.time().instant(meter.zone)
    buffer = meter.read_range(_TWIN, chosen, now - chosen.period, now).value
    expect(buffer.type.label, "the type of its buffer").to_be(DataType.ARRAY.label, meter.last_exchange)


@then(parsers.parse("it has room for {count:d} entries, of which the oldest gives way first"))
def has_room(meter: Meter, count: int) -> None:
    room = meter.get(_PROFILE.attribute("profile_entries")).integer
    expect(room, "profile_entries").to_lie_between(count, None, "entries", meter.last_exchange)
    method = meter.get(_PROFILE.attribute("sort_method")).integer
    expect(method, "sort_method").to_be(int(SortMethod.FIRST_IN_FIRST_OUT), meter.last_exchange)
