"""The status control of the HAN port."""

import itertools
from datetime import timedelta
from typing import NamedTuple

from pytest_bdd import given, parsers, then, when

from meterbench.clients.han_profile import CLOCK_AND_STATUS, HanProfile
from meterbench.clients.han_registers import HanRegisters
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import array, double_long_unsigned, enum, integer, structure
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import read_columns
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.han import MEASUREMENTS, REGISTERS
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.han.measurements import PROFILE, Periods, configure

_MODULI = {"entries": 256, "reset": 4}
_PERIOD_STARTS_IN, _PERIOD_LASTS = timedelta(seconds=10), timedelta(minutes=5)
_STATUS_SECONDS = 70


class Move(NamedTuple):
    """A counter before and after what should raise it."""

    before: int
    after: int
    evidence: Exchange


@then("bits 4 and 5 of the status control show the declared edition:")
def shows_edition(han_registers: HanRegisters, datatable: list[list[str]]) -> None:
    versions = {int(edition): int(version) for edition, version in datatable[1:]}
    version = han_registers.status().short_version
    expect(version, "the version").to_be(versions[han_registers.kind.edition.year], han_registers.last_exchange)


@then(parsers.parse("bits 4 to 6 of the status control are {version:d}"))
def shows_version(han_registers: HanRegisters, version: int) -> None:
    expect(han_registers.status().version, "the version").to_be(version, han_registers.last_exchange)


@then(parsers.parse("bit 7 of the status control is {bte:d} on a BTE meter, and {btn:d} on a BTN meter"))
def shows_meter_type(han_registers: HanRegisters, bte: int, btn: int) -> None:
    expected = bte if han_registers.kind.bte else btn
    expect(han_registers.status().meter_type, "the meter type").to_be(expected, han_registers.last_exchange)


@when(
    parsers.parse("the HAN client reads the status control {count:d} times while the load profile gains no entry"),
    target_fixture="counter_moves",
)
def read_at_rest(han_profile: HanProfile, clock: Clock, count: int) -> list[Move]:
    registers = han_profile.registers
    # Without the newest entry, nothing would show that one was added.
    registers.answer(han_profile.han.read_entries(CLOCK_AND_STATUS, 1), "the load profile", None)

    def read() -> list[Move]:
        readings = []
        for _ in range(count):
            clock.sleep(1)
            readings.append((registers.status().entries, registers.last_exchange))
        clock.sleep(1)
        return [Move(before, *after) for (before, _), after in itertools.pairwise(readings)]

    return han_profile.undisturbed(read)


@then("the entries counter is the same each time")
def counter_stands(counter_moves: list[Move]) -> None:
    for move in counter_moves:
        expect(move.after, "the entries counter").to_be(move.before, move.evidence)


def _add_entry(meter: Meter, periods: Periods, registers: HanRegisters) -> Move:
    end = periods.approach_end()
    before = registers.status().entries
    if not periods.pass_end(end):
        raise Inconclusive("the bench was late: the period ended before the counter was read")
    move = Move(before, registers.status().entries, registers.last_exchange)
    if move.after == before:
        moment = end.replace(tzinfo=meter.zone).timestamp()
        if not meter.rows(PROFILE, meter.layout(PROFILE), moment - 1, moment + 1):
            raise Inconclusive(f"over DLMS the load profile has no entry for {end}")
    return move


@when(
    parsers.parse("the meter's clock is run over the end of a capture period {count:d} times"),
    target_fixture="counter_moves",
)
def add_entries(meter: Meter, han_periods: Periods, han_registers: HanRegisters, count: int) -> list[Move]:
    return [_add_entry(meter, han_periods, han_registers) for _ in range(count)]


@when(
    "the meter's clock is run over the ends of capture periods until the entries counter has passed 255",
    target_fixture="counter_moves",
)
def add_entries_to_overflow(meter: Meter, han_periods: Periods, han_registers: HanRegisters) -> list[Move]:
    moves: list[Move] = []
    while not moves or moves[-1].after == moves[-1].before + 1:
        if len(moves) > _MODULI["entries"]:
            raise Inconclusive("the counter passed 255 while the clock was being set")
        moves.append(_add_entry(meter, han_periods, han_registers))
    return moves


@then(parsers.re("the (?P<name>entries|reset) counter rose by one each time(?:, and from 3 to 0)?"))
def counter_rose(counter_moves: list[Move], name: str) -> None:
    for move in counter_moves:
        expected = (move.before + 1) % _MODULI[name]
        expect(move.after, f"the {name} counter after {move.before}").to_be(expected, move.evidence)


@then(parsers.parse("the entries counter went from {before:d} to {after:d}"))
def counter_wrapped(counter_moves: list[Move], before: int, after: int) -> None:
    last = counter_moves[-1]
    expect([last.before, last.after], "the counter's last two values").to_be([before, after], last.evidence)


@when(
    parsers.parse("the load profile's measurements are changed {count:d} times over DLMS"),
    target_fixture="counter_moves",
)
def change_measurements(meter: Meter, han_registers: HanRegisters, count: int) -> list[Move]:
    present = [column.attribute for column in read_columns(meter.get(PROFILE.attribute("capture_objects")))]
    choices = [each for each in (MEASUREMENTS[3], MEASUREMENTS[4], MEASUREMENTS[5]) if present[2:] != [each.attribute]]
    moves = []
    for measurement in itertools.islice(itertools.cycle(choices), count):
        before = han_registers.status().resets
        configure(meter, [measurement])
        moves.append(Move(before, han_registers.status().resets, han_registers.last_exchange))
    return moves


@given(parsers.parse("a demand management period of kind {kind:d} is running"))
def start_demand_period(meter: Meter, meter_time: MeterTime, clock: Clock, kind: int) -> None:
    limit = double_long_unsigned(meter.get(REGISTERS["power-limit"].attribute).integer)
    meter.change(REGISTERS["residual-power"].attribute, limit, Change.SUPPLY)
    start = meter_time.now() + _PERIOD_STARTS_IN
    times = (DateTime.local(each).to_data() for each in (start, start + _PERIOD_LASTS))
    period = array([structure(enum(kind), *times, integer(0), limit)])
    meter.change(REGISTERS["demand-period"].attribute, period, Change.SUPPLY)
    meter_time.wait_until(start)
    status = REGISTERS["demand-status"].attribute
    shown = poll(clock, lambda: meter.get(status).integer, lambda shown: shown == kind, _STATUS_SECONDS)
    expect(shown, "the demand management status over DLMS").to_be(kind, meter.last_exchange)


@then(parsers.parse("bits 2 and 3 of the status control are {status:d}"))
def shows_demand_status(han_registers: HanRegisters, status: int) -> None:
    shown = han_registers.status().demand_status
    expect(shown, "the demand management status", rule="HAN-5.3-d").to_be(status, han_registers.last_exchange)
