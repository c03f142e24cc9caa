"""Energy, instantaneous values and demand. A number in a step is group C of an OBIS code."""

from contextlib import suppress
from datetime import datetime, timedelta

from pytest_bdd import given, parsers, step, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.quantities import DEMAND_REGISTER, Amount
from meterbench.clock import Clock
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Attribute, Obis
from steps.holley.declared import NUMBERS, Holley, electrical, expect_amount, numbers_in

ENERGY, _DEMAND, _MAXIMUM, _INSTANT = 8, 4, 6, 7
RATES = range(1, 9)
_PROCESSING = {"energy": ENERGY, "maximum demand": _MAXIMUM}
_QUANTITIES = f"(?P<quantities>{NUMBERS})"
_LAST_AVERAGE, _CAPTURE_TIME, _PERIOD, _NUMBER_OF_PERIODS = 3, 5, 8, 9
_QUADRANTS = ((4800, 3600), (-4800, 3600), (-4800, -3600), (4800, -3600))
_SETTLE_SECONDS = 10
# A total and its rates.
_LIST_LENGTH = 9
# In W, var or VA: what a meter may show for a power that is not there.
_NOISE = 60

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


@given("the power limit is off, if the declaration names its switch")
def disable_power_limit(holley: Holley) -> None:
    if spec := holley.if_declared("power-limit-enabled"):
        holley.switch(spec, False)


@step(parsers.parse("the meter carries {watts:d} W and {reactive:d} var"))
def carry(stimuli: Stimuli, watts: int, reactive: int) -> None:
    stimuli.apply("load", watts)
    stimuli.apply("reactive-load", reactive)


@step(parsers.parse("the meter has carried {watts:d} W and {reactive:d} var for {seconds:d} s, and then nothing"))
def carry_for(stimuli: Stimuli, clock: Clock, watts: int, reactive: int, seconds: int) -> None:
    carry(stimuli, watts, reactive)
    clock.sleep(seconds)
    carry(stimuli, 0, 0)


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
    for code in (electrical(each, ENERGY) for each in numbers_in(quantities)):
        value, size = holley.quantities.amount(code, unit)
        got = Amount(value - noted_counts.pop(code) * size, size)
        expect_amount(holley.meter, got, int(rise), f"the rise of {code}", unit)


@then("the other energy totals have stood still")
def others_stood_still(holley: Holley, noted_counts: Counts) -> None:
    """A source passes through other quadrants as it starts, so one count is allowed."""
    now = counts_of(holley, list(noted_counts))
    moved = [str(code) for code in now if abs(now[code] - noted_counts[code]) > 1]
    expect(moved, "the other totals that moved").to_be([], holley.meter.last_exchange)


@then(
    parsers.re(
        rf"for each of {_QUANTITIES}, the (?P<kind>energy|maximum demand) has risen in the total and in rate "
        r"(?P<rate>\d) alone"
    )
)
def rate_alone_has_risen(holley: Holley, noted_counts: Counts, quantities: str, kind: str, rate: str) -> None:
    for quantity in numbers_in(quantities):
        now = counts_of(holley, [electrical(quantity, _PROCESSING[kind], each) for each in (0, *RATES)])
        moved = [
            f"{code[4]}{'+' if now[code] > noted_counts[code] else '-'}"
            for code in now
            if now[code] != noted_counts[code]
        ]
        expect(moved, f"the rates of {electrical(quantity, _PROCESSING[kind])} that rose or fell").to_be(
            ["0+", f"{rate}+"], holley.meter.last_exchange
        )


@then(parsers.re(rf"the instantaneous values {_QUANTITIES} are (?P<amount>[\d.]+)(?: (?P<unit>W|var|VA|V|A|Hz))?"))
def instantaneous_values_are(holley: Holley, clock: Clock, quantities: str, amount: str, unit: str | None) -> None:
    clock.sleep(_SETTLE_SECONDS)
    wanted = float(amount)
    margin = _NOISE if not wanted else wanted / 50 if unit in ("V", "Hz") else -1
    for code in (electrical(each, _INSTANT) for each in numbers_in(quantities)):
        value, size = holley.quantities.amount(code, unit or "")
        # Meters differ in whether an exported power or a power factor has a sign.
        expect_amount(holley.meter, Amount(abs(value), size), wanted, str(code), unit or "", margin)


@step(parsers.parse("L{phase:d} is held at {volts:d} V and {amperes:d} A"))
def hold_phase(stimuli: Stimuli, phase: int, volts: int, amperes: int) -> None:
    stimuli.apply(f"voltage-l{phase}", volts)
    stimuli.apply(f"current-l{phase}", amperes)


@when(parsers.parse("L{phase:d} is at {volts:d} V for {seconds:d} s"))
def hold_voltage(stimuli: Stimuli, clock: Clock, phase: int, volts: int, seconds: int) -> None:
    stimuli.apply(f"voltage-l{phase}", volts)
    clock.sleep(seconds)
    stimuli.release(f"voltage-l{phase}")
    # A meter may wait as long before it calls the voltage normal.
    clock.sleep(3 * _SETTLE_SECONDS)


@step(parsers.parse("the neutral carries {amperes:d} A"))
def hold_neutral(stimuli: Stimuli, amperes: int) -> None:
    stimuli.apply("neutral-current", amperes)


def _demand_attribute(holley: Holley, quantity: int, number: int) -> Attribute:
    place = holley.quantities.place(electrical(quantity, _DEMAND))
    if place.class_id != DEMAND_REGISTER:
        raise Inconclusive(f"{place.obis} is of class {place.class_id}, which shows no demand period")
    return place._replace(number=number)


@then(parsers.re(rf"each of the demands {_QUANTITIES} has one period of (?P<seconds>\d+) s"))
def demands_have_period(holley: Holley, quantities: str, seconds: str) -> None:
    for quantity in numbers_in(quantities):
        places = [_demand_attribute(holley, quantity, each) for each in (_NUMBER_OF_PERIODS, _PERIOD)]
        got = [holley.meter.get(each).integer for each in places]
        expect(got, f"the periods of {places[0].obis}").to_be([1, int(seconds)], holley.meter.last_exchange)


@step("a demand period has just begun", target_fixture="demand_end")
def await_demand_period(holley: Holley, meter_time: MeterTime) -> datetime:
    """It returns the end of that period. 10:00 begins a period of any length."""
    start = meter_time.now().replace(hour=10, minute=0, second=0)
    meter_time.run_over(start, after=2)
    return start + timedelta(seconds=holley.amount("demand-period", "s").value)


@step("that demand period has ended")
def await_demand_end(meter_time: MeterTime, demand_end: datetime) -> None:
    meter_time.wait_until(demand_end + timedelta(seconds=5))


@step("the next demand period has begun", target_fixture="demand_end")
def next_demand_period(holley: Holley, meter_time: MeterTime, demand_end: datetime) -> datetime:
    await_demand_end(meter_time, demand_end)
    return demand_end + timedelta(seconds=holley.amount("demand-period", "s").value)


@then(parsers.re(r"the last demand (?P<quantity>\d+) is (?P<amount>\d+) (?P<unit>W|var|VA)"))
def last_demand_is(holley: Holley, quantity: str, amount: str, unit: str) -> None:
    place = _demand_attribute(holley, int(quantity), _LAST_AVERAGE)
    got = holley.quantities.scale(holley.meter.get(place), place.obis, unit)
    expect_amount(holley.meter, got, int(amount), str(place), unit)


@step(parsers.re(r"the running demand of import is (?P<state>above 0|0)"))
def running_demand_is(holley: Holley, state: str) -> None:
    value = holley.quantities.amount(_demand_attribute(holley, 1, 2).obis, "W").value
    low, high = (None, _NOISE) if state == "0" else (2 * _NOISE, None)
    expect(value, "the running demand").to_lie_between(low, high, "W", holley.meter.last_exchange)


@step(parsers.re(r"the maximum demand (?P<quantity>\d+) is (?P<amount>\d+) (?P<unit>W|var|VA)"))
def maximum_is(holley: Holley, quantity: str, amount: str, unit: str) -> None:
    code = electrical(int(quantity), _MAXIMUM)
    expect_amount(holley.meter, holley.quantities.amount(code, unit), int(amount), str(code), unit)


@then(parsers.re(r"the time of the maximum demand (?P<quantity>\d+) is (?P<at>\d\d:\d\d)"))
def maximum_has_time(holley: Holley, demand_end: datetime, quantity: str, at: str) -> None:
    place = holley.quantities.place(electrical(int(quantity), _MAXIMUM))._replace(number=_CAPTURE_TIME)
    got = DateTime.from_data(holley.meter.get(place)).wall
    expect(f"{got:%F %H:%M}", str(place)).to_be(f"{demand_end:%F} {at}", holley.meter.last_exchange)


@step(parsers.parse("the clock has been put forward by {seconds:d} s"))
def put_forward(meter_time: MeterTime, seconds: int) -> None:
    meter_time.shift(seconds)
