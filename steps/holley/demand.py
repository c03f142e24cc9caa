"""The demand of a DTSD545, and its maximum. A number in a step is group C of an OBIS code."""

from datetime import datetime, timedelta

from pytest_bdd import parsers, step, then

from meterbench.clients.meter_time import MeterTime
from meterbench.clients.quantities import DEMAND_REGISTER
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Attribute
from steps.holley.declared import NUMBERS, Holley, electrical, expect_amount
from steps.holley.measurements import MAXIMUM, NOISE
from steps.tables import numbers

_DEMAND = 4
_QUANTITIES = f"(?P<quantities>{NUMBERS})"
_LAST_AVERAGE, _CAPTURE_TIME, _PERIOD, _NUMBER_OF_PERIODS = 3, 5, 8, 9


def _demand_attribute(holley: Holley, quantity: int, number: int) -> Attribute:
    place = holley.quantities.place(electrical(quantity, _DEMAND))
    if place.class_id != DEMAND_REGISTER:
        raise Inconclusive(f"{place.obis} is of class {place.class_id}, which shows no demand period")
    return place._replace(number=number)


@then(parsers.re(rf"each of the demands {_QUANTITIES} has one period of (?P<seconds>\d+) s"))
def demands_have_period(holley: Holley, quantities: str, seconds: str) -> None:
    for quantity in numbers(quantities):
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
    low, high = (None, NOISE) if state == "0" else (2 * NOISE, None)
    expect(value, "the running demand").to_lie_between(low, high, "W", holley.meter.last_exchange)


@step(parsers.re(r"the maximum demand (?P<quantity>\d+) is (?P<amount>\d+) (?P<unit>W|var|VA)"))
def maximum_is(holley: Holley, quantity: str, amount: str, unit: str) -> None:
    code = electrical(int(quantity), MAXIMUM)
    expect_amount(holley.meter, holley.quantities.amount(code, unit), int(amount), str(code), unit)


@then(parsers.re(r"the time of the maximum demand (?P<quantity>\d+) is (?P<at>\d\d:\d\d)"))
def maximum_has_time(holley: Holley, demand_end: datetime, quantity: str, at: str) -> None:
    place = holley.quantities.place(electrical(int(quantity), MAXIMUM))._replace(number=_CAPTURE_TIME)
    got = DateTime.from_data(holley.meter.get(place)).wall
    expect(f"{got:%F %H:%M}", str(place)).to_be(f"{demand_end:%F} {at}", holley.meter.last_exchange)
