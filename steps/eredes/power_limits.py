"""The limit of 69 kVA on the power settings, and the kinds of demand management period."""

from dataclasses import dataclass
from datetime import datetime

from pytest_bdd import given, parsers, then, when

from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import (
    Data,
    DataType,
    WrongType,
    array,
    double_long_unsigned,
    enum,
    integer,
    structure,
)
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import expect
from meterbench.specs.obis import Attribute
from meterbench.transports.trace import Exchange
from steps.eredes.access import attempt, require_taken
from steps.eredes.contract import RATES, ContractCalendar, activate_contract
from steps.eredes.tables import MODEL

_PERIOD = MODEL["demand-period-definition"].value
_CRITICAL = 2
_SETTINGS = {
    "passive contracted power": [MODEL[f"passive-contracted-power-t{rate}"].value for rate in RATES],
    "maximum power per phase": [MODEL["phase-power-limit"].value],
    "power of a critical period": [_PERIOD],
    "residual power": [MODEL["residual-power"].value],
}


@dataclass(frozen=True)
class Written:
    attribute: Attribute
    number: int
    result: AccessResult
    exchange: Exchange


def _period(meter: Meter, kind: int, power: int) -> Data:
    """One that lies more than a year ahead, and so never comes into force."""
    start, end = (DateTime.local(datetime(meter.time().year + 2, 1, 15, hour)).to_data() for hour in (10, 11))
    return array([structure(enum(kind), start, end, integer(0), double_long_unsigned(power))])


def _period_held(meter: Meter) -> tuple[Data, ...]:
    periods = meter.get(_PERIOD).of(DataType.ARRAY)
    if len(periods.items) != 1:
        raise WrongType(f"{periods.shape} stands where an array of one period belongs")
    return periods.items[0].members(5)


def _power_held(meter: Meter, attribute: Attribute) -> int:
    return (_period_held(meter)[-1] if attribute == _PERIOD else meter.get(attribute)).integer


@when(parsers.re(rf"the client sets the (?P<name>{'|'.join(_SETTINGS)}) to (?P<power>\d+) VA"), target_fixture="powers")
def set_power(meter: Meter, name: str, power: str) -> list[Written]:
    written = []
    for attribute in _SETTINGS[name]:
        value = _period(meter, _CRITICAL, int(power)) if attribute == _PERIOD else double_long_unsigned(int(power))
        written.append(Written(attribute, int(power), attempt(meter, attribute, value), meter.last_exchange))
    return written


@then("the meter holds that power")
def holds_power(meter: Meter, powers: list[Written]) -> None:
    for each in powers:
        expect(each.result, f"the answer to writing {each.attribute}").to_be(AccessResult.SUCCESS, each.exchange)
        expect(_power_held(meter, each.attribute), f"the power in {each.attribute}").to_be(
            each.number, meter.last_exchange
        )


@then(parsers.parse("the meter holds no more than {highest:d} VA"))
def holds_no_more(meter: Meter, powers: list[Written], highest: int) -> None:
    for each in powers:
        held = _power_held(meter, each.attribute)
        expect(held, f"the power in {each.attribute}").to_lie_between(None, highest, "VA", each.exchange)


@then("it should have refused that power")
def refused_power(powers: list[Written]) -> None:
    for each in powers:
        expect(each.result, f"the answer to writing {each.attribute}", inferred=True).to_meet(
            each.result is not AccessResult.SUCCESS, "a refusal", each.exchange
        )


@then(parsers.re(r"the active contracted power of each rate is (?P<at_most>at most )?(?P<power>\d+) VA"))
def active_powers_are(meter: Meter, at_most: str | None, power: str) -> None:
    for rate in RATES:
        held = meter.get(MODEL[f"contracted-power-t{rate}"].value).integer
        expect(held, f"the active contracted power of rate {rate}").to_lie_between(
            None if at_most else int(power), int(power), "VA", meter.last_exchange
        )


@given(parsers.parse("the active contracted power is {power:d} VA"))
def activate_power(meter: Meter, contract: ContractCalendar, power: int) -> None:
    holds_power(meter, set_power(meter, "passive contracted power", str(power)))
    activate_contract(contract)
    active_powers_are(meter, None, str(power))


@given("the meter takes demand management periods of kinds 1 and 2")
def takes_both_kinds(meter: Meter) -> None:
    for kind in (1, _CRITICAL):
        require_taken(meter, _PERIOD, _period(meter, kind, 10000), f"a period of kind {kind}")


@when(parsers.parse("the client defines a demand management period of kind {kind:d}"), target_fixture="defined_period")
def define_period(meter: Meter, kind: int) -> Written:
    return Written(_PERIOD, kind, attempt(meter, _PERIOD, _period(meter, kind, 10000)), meter.last_exchange)


@then("the meter rejects that period")
def rejects_period(meter: Meter, defined_period: Written) -> None:
    refused = defined_period.result is not AccessResult.SUCCESS
    expect(defined_period.result, "the answer").to_meet(refused, "a refusal", defined_period.exchange)
    expect(_period_held(meter)[0].integer, "the kind that the meter holds").to_be(_CRITICAL, meter.last_exchange)
