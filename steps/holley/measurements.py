"""The energy and the instantaneous values of a DTSD545. A number in a step is group C of an OBIS code."""

from contextlib import suppress

from pytest_bdd import given, parsers, step, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.quantities import Amount
from meterbench.clock import Clock
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Obis
from steps.holley.declared import NUMBERS, Holley, electrical, expect_amount
from steps.mains import set_loads
from steps.tables import numbers

ENERGY, MAXIMUM, _INSTANT = 8, 6, 7
RATES = range(1, 9)
_PROCESSING = {"energy": ENERGY, "maximum demand": MAXIMUM}
_QUANTITIES = f"(?P<quantities>{NUMBERS})"
_QUADRANTS = ((4800, 3600), (-4800, 3600), (-4800, -3600), (4800, -3600))
_SETTLE_SECONDS = 10
# A total and its rates.
_LIST_LENGTH = 9
# In W, var or VA: what a meter may show for a power that is not there.
NOISE = 60
# In Wh, varh or VAh: what flows in other quadrants during the seconds in which a source is switched.
_STRAY_ENERGY = 10
# In the same units, or W: a register with a greater step may not show the little that a case makes flow.
_COARSEST_STEP = 20

Counts = dict[Obis, float]


def _model_codes(holley: Holley, processing: int) -> list[Obis]:
    codes = (spec.obis for spec in holley.declaration.objects.values())
    return [code for code in codes if code[:2] == bytes([1, 0]) and code[3] == processing]


def counts_of(holley: Holley, codes: list[Obis]) -> Counts:
    """In lists, as of the class of the first. What a list does not give is read alone, and judged then."""
    counts: Counts = {}
    for at in range(0, len(codes), _LIST_LENGTH):
        some, first = codes[at : at + _LIST_LENGTH], holley.quantities.place(codes[0])
        client, values = holley.meter.client, {}
        if client.association.grants(Conformance.MULTIPLE_REFERENCES):
            with suppress(Refused):
                values = dict(zip(some, client.read_list([first._replace(obis=code) for code in some]), strict=True))
                holley.meter.last_exchange = client.last_exchange
        for code in some:
            value = values.get(code)
            counts[code] = (value if isinstance(value, Data) else holley.quantities.raw(code)).integer
    return counts


@step(parsers.parse("the meter carries {watts:d} W and {reactive:d} var"))
def carry(stimuli: Stimuli, watts: int, reactive: int) -> None:
    set_loads(stimuli, watts, reactive)


@step(parsers.parse("the meter has carried {watts:d} W and {reactive:d} var for {seconds:d} s, and then nothing"))
def carry_for(stimuli: Stimuli, clock: Clock, watts: int, reactive: int, seconds: int) -> None:
    set_loads(stimuli, watts, reactive)
    clock.sleep(seconds)
    set_loads(stimuli, 0, 0)


@when(parsers.parse("the meter carries 6000 VA in each quadrant for {seconds:d} s"))
def carry_in_each_quadrant(stimuli: Stimuli, clock: Clock, seconds: int) -> None:
    for watts, reactive in _QUADRANTS:
        carry_for(stimuli, clock, watts, reactive, seconds)
    clock.sleep(_SETTLE_SECONDS)


@given(
    parsers.re("the bench notes the (?P<kind>energy|maximum demand) (?P<extent>totals|registers)"),
    target_fixture="noted_counts",
)
def note_registers(holley: Holley, clock: Clock, kind: str, extent: str) -> Counts:
    clock.sleep(_SETTLE_SECONDS)
    codes = _model_codes(holley, _PROCESSING[kind])
    return counts_of(holley, [code for code in codes if extent == "registers" or not code[4]])


@then(parsers.re(rf"the energy totals {_QUANTITIES} have risen by (?P<rise>\d+) (?P<unit>Wh|varh|VAh)"))
def totals_have_risen(
    holley: Holley, clock: Clock, noted_counts: Counts, quantities: str, rise: str, unit: str
) -> None:
    clock.sleep(_SETTLE_SECONDS)
    for code in (electrical(each, ENERGY) for each in numbers(quantities)):
        value, size = holley.quantities.amount(code, unit)
        got = Amount(value - noted_counts.pop(code) * size, size)
        expect_amount(holley.meter, got, int(rise), f"the rise of {code}", unit)


@then("the other energy totals have stood still")
def others_stood_still(holley: Holley, noted_counts: Counts) -> None:
    now = counts_of(holley, list(noted_counts))
    drifts = {code: counts for code in now if (counts := abs(now[code] - noted_counts[code])) > 1}
    moved = [str(code) for code, counts in drifts.items() if counts * holley.quantities.step(code, "") > _STRAY_ENERGY]
    expect(moved, "the other totals that moved").to_be([], holley.meter.last_exchange)


@then(
    parsers.re(
        rf"for each of {_QUANTITIES}, the (?P<kind>energy|maximum demand) has risen in the total and in rate "
        r"(?P<rate>\d) alone"
    )
)
def rate_alone_has_risen(holley: Holley, noted_counts: Counts, quantities: str, kind: str, rate: str) -> None:
    for quantity in numbers(quantities):
        now = counts_of(holley, [electrical(quantity, _PROCESSING[kind], each) for each in (0, *RATES)])
        moved = [
            f"{code[4]}{'+' if now[code] > noted_counts[code] else '-'}"
            for code in now
            if now[code] != noted_counts[code]
        ]
        total, wanted, evidence = next(iter(now)), ["0+", f"{rate}+"], holley.meter.last_exchange
        if set(moved) < set(wanted) and (size := holley.quantities.step(total, "")) > _COARSEST_STEP:
            raise Inconclusive(f"{total} counts in steps of {size:g}, which is too coarse for this load")
        expect(moved, f"the rates of {total} that rose or fell").to_be(wanted, evidence)


@then(parsers.re(rf"the instantaneous values {_QUANTITIES} are (?P<amount>[\d.]+)(?: (?P<unit>W|var|VA|V|A|Hz))?"))
def instantaneous_values_are(holley: Holley, clock: Clock, quantities: str, amount: str, unit: str | None) -> None:
    clock.sleep(_SETTLE_SECONDS)
    wanted = float(amount)
    margin = NOISE if not wanted else wanted / 50 if unit in ("V", "Hz") else -1
    for code in (electrical(each, _INSTANT) for each in numbers(quantities)):
        value, size = holley.quantities.amount(code, unit or "")
        # Meters differ in whether an exported power or a power factor has a sign.
        expect_amount(holley.meter, Amount(abs(value), size), wanted, str(code), unit or "", margin)


@step(parsers.parse("L{phase:d} is held at {volts:d} V and {amperes:d} A"))
def hold_phase(stimuli: Stimuli, phase: int, volts: int, amperes: int) -> None:
    stimuli.apply(f"voltage-l{phase}", volts)
    stimuli.apply(f"current-l{phase}", amperes)


@step(parsers.parse("the neutral carries {amperes:d} A"))
def hold_neutral(stimuli: Stimuli, amperes: int) -> None:
    stimuli.apply("neutral-current", amperes)
