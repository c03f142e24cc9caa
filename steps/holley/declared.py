"""A DTSD545 by the codes of its declaration, and its settings."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.meter import Meter
from meterbench.clients.quantities import Amount, Quantities
from meterbench.lab.declaration import Declaration
from meterbench.lab.needs import Need
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.results.checks import expect
from meterbench.specs.holley import numbers
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import OBJECT_CODES, ObjectSpec
from steps.answers import expect_taken, refusal_of

NUMBERS = r"\d+(?:, \d+)*"
_SETTING = r'the setting "(?P<name>[\w-]+)"'
_AMOUNT = r"(?P<amount>\d+)(?: (?P<unit>s|W|V))?"
# The bench's source and the meter's class 2 for reactive energy, together.
_TOLERANCE = 0.05


class Holley:
    """It gives a code only if the scenario's tags ask for it, so that a lab without that code gets not-run."""

    def __init__(self, meter: Meter, declaration: Declaration, needs: tuple[Need, ...], rule: str) -> None:
        self.meter, self.declaration = meter, declaration
        self.quantities = Quantities(meter, rule, declaration.meets("base-units"))
        self._objects = declaration.objects
        self._asked = {(need.name, key) for need in needs for key in need.value.split(",")}

    def asked(self, option: str) -> list[str]:
        return sorted(key for name, key in self._asked if name == option)

    def spec(self, name: str) -> ObjectSpec:
        self._require(OBJECT_CODES, name)
        return self._objects[name]

    def if_declared(self, name: str) -> ObjectSpec | None:
        return self._objects[name] if self.declaration.meets(f"{OBJECT_CODES}={name}") else None

    def number(self, option: str, key: str) -> int:
        self._require(option, key)
        return numbers(self.declaration.options, option)[key]

    def raw(self, name: str) -> Data:
        return self.quantities.raw(self.spec(name).obis)

    def amount(self, name: str, unit: str) -> Amount:
        return self.quantities.amount(self.spec(name).obis, unit)

    def change(self, name: str, amount: float, unit: str) -> None:
        self.quantities.change(self.spec(name).obis, amount, unit)

    def switch(self, spec: ObjectSpec, on: bool) -> None:
        kind = self.quantities.raw(spec.obis).type
        self.meter.change(self.quantities.place(spec.obis), Data(kind, on if kind is DataType.BOOLEAN else int(on)))

    def _require(self, option: str, key: str) -> None:
        if (option, key) not in self._asked:
            raise LookupError(f"the scenario lacks the tag @needs:{option}={key}")


@pytest.fixture
def holley(
    meter: Meter, declaration: Declaration, case_needs: tuple[Need, ...], case_requirements: tuple[str, ...]
) -> Holley:
    return Holley(meter, declaration, tuple(case_needs), case_requirements[0])


def numbers_in(text: str) -> list[int]:
    return [int(each) for each in text.split(", ")]


def electrical(quantity: int, processing: int, rate: int = 0) -> Obis:
    return Obis([1, 0, quantity, processing, rate, 255])


def expect_amount(meter: Meter, got: Amount, wanted: float, subject: str, unit: str, margin: float = -1) -> None:
    """Without a margin it has the usual tolerance. One count is always allowed."""
    margin = got.step + (abs(wanted) * _TOLERANCE if margin < 0 else margin)
    expect(got.value, subject).to_lie_between(wanted - margin, wanted + margin, unit, meter.last_exchange)


@given(parsers.re(f"{_SETTING} is {_AMOUNT}"))
@when(parsers.re(f"{_SETTING} is changed to {_AMOUNT}"))
def change_setting(holley: Holley, name: str, amount: str, unit: str | None) -> None:
    holley.change(name, int(amount), unit or "")


@then(parsers.re(f"{_SETTING} reads {_AMOUNT}"))
def setting_reads(holley: Holley, name: str, amount: str, unit: str | None) -> None:
    got = holley.amount(name, unit or "").value
    expect(round(got, 6), name).to_be(float(amount), holley.meter.last_exchange)


@then(parsers.parse('the setting "{name}" lies between {low:d} and {high:d} V, and should be {usual:d} V'))
def setting_lies_between(holley: Holley, name: str, low: int, high: int, usual: int) -> None:
    got = round(holley.amount(name, "V").value, 6)
    expect(got, name).to_lie_between(low, high, "V", holley.meter.last_exchange)
    expect(got, name, inferred=True).to_be(float(usual), holley.meter.last_exchange)


@then(parsers.re(f"{_SETTING} takes {_AMOUNT}"))
def setting_takes(holley: Holley, name: str, amount: str, unit: str | None) -> None:
    holley.amount(name, unit or "")
    expect_taken(refusal_of(lambda: change_setting(holley, name, amount, unit)), f"the change of {name}")
    setting_reads(holley, name, amount, unit)
