"""The registers that an IDIS meter has to offer for reading, on demand and by push."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.object_list import object_list
from meterbench.clients.push import PushListener
from meterbench.clients.push_setup import PushClient
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import Data, DataType, integer, long_unsigned
from meterbench.protocols.dlms.objects import ListedObject, scaled
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.dlms.units import UNITS
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change
from steps.answers import expect_taken, given_value, refusal_of
from steps.idis.model import OBJECTS

_ANY, _POWERS = range(1, 256), range(1, 21)
# The class, and groups C, D and E of the OBIS code. An average current is of class 5 too, and is no demand.
_KINDS = {
    "rated": (3, _ANY, 8, range(1, 64)),
    "total": (3, _ANY, 8, range(1)),
    "maximum demand": (4, _POWERS, 6, range(64)),
    "demand": (5, _POWERS, 4, range(64)),
}
_BY_OBIS = {spec.obis: spec for spec in OBJECTS.values()}
_SCHEDULE_LEAD = 20


def _expect_number(meter: Meter, class_id: int, obis: Obis) -> None:
    scaled(given_value(meter.read(Attribute(class_id, obis, 2)), f"the value of {obis}"), 0)


@then(parsers.re(r"the meter lists at least (?P<count>\d+) (?P<kind>[a-z ]+) registers, and each gives a number"))
def lists_registers(meter: Meter, count: str, kind: str) -> None:
    class_id, quantities, group_d, rates = _KINDS[kind]

    def is_of_kind(each: ListedObject) -> bool:
        medium, _, quantity, processing, rate, _ = each.obis
        return (
            (each.class_id, medium, processing) == (class_id, 1, group_d) and quantity in quantities and rate in rates
        )

    found = {each.obis for each in object_list(meter).objects if is_of_kind(each)}
    expect(len(found), f"the {kind} registers").to_meet(
        len(found) >= int(count), f"{count} or more", meter.last_exchange
    )
    for obis in sorted(found):
        _expect_number(meter, class_id, obis)


@then(parsers.parse("the rates 1 to 4 of {total} each give a number in {unit}"))
def rates_give_numbers(meter: Meter, total: str, unit: str) -> None:
    code, register = Obis.parse(total), interface_class(3)
    for obis in (Obis(code[:4] + bytes([rate, code[5]])) for rate in range(1, 5)):
        _expect_number(meter, register.id, obis)
        scaler_unit = meter.get(Attribute(register.id, obis, register.attributes.index("scaler_unit") + 1))
        expect(scaler_unit.members(2)[1].integer, f"the unit of {obis}").to_be(UNITS[unit], meter.last_exchange)


@given(parsers.parse("the push of interval {number:d} goes to the bench"), target_fixture="billing_push")
def interval_push(meter: Meter, push_listener: PushListener, clock: Clock, number: int) -> PushClient:
    client = PushClient(
        meter, OBJECTS[f"push-interval-{number}"], push_listener, clock, OBJECTS[f"push-scheduler-{number}"]
    )
    client.aim()
    return client


@pytest.fixture
def _before_push() -> dict[Attribute, Data]:
    return {}


@given(parsers.parse("that push carries the registers {codes}"))
def push_carries(billing_push: PushClient, _before_push: dict[Attribute, Data], codes: str) -> None:
    attributes = [_BY_OBIS[Obis.parse(code)].value for code in codes.split(", ")]
    billing_push.carry(attributes)
    _before_push.update({each: billing_push.meter.get(each) for each in attributes})


@when(parsers.parse("the client makes that push carry {codes}"), target_fixture="push_refusal")
def make_push_carry(billing_push: PushClient, _before_push: dict[Attribute, Data], codes: str) -> Refused | None:
    return refusal_of(lambda: push_carries(billing_push, _before_push, codes))


@when("the client asks for that push again", target_fixture="push_refusal")
def ask_for_push(billing_push: PushClient) -> Refused | None:
    """By the push method, or else by the script that its scheduler names. The text prescribes neither."""
    meter = billing_push.meter
    assert billing_push.scheduler is not None
    if not refusal_of(lambda: meter.invoke(billing_push.spec.method("push"), integer(0), Change.SETTINGS)):
        return None
    script = ScriptReference.from_data(meter.get(billing_push.scheduler.attribute("executed_script")))
    return refusal_of(lambda: meter.invoke(script.execute, long_unsigned(script.selector), Change.SETTINGS))


@then("the meter carries out that request for a push")
def push_request_is_taken(push_refusal: Refused | None) -> None:
    expect_taken(push_refusal, "the request")


@given("a push of it has reached the bench")
def push_has_arrived(billing_push: PushClient, timeouts: Timeouts) -> None:
    """So that silence afterwards is the meter's, and not the network's."""
    billing_push.trigger()
    if billing_push.listener.take(timeouts.event) is None:
        raise Inconclusive(f"no push reached {billing_push.listener.address} in {timeouts.event:g} s")


@when("the time of that push's scheduler comes")
def scheduled_time_comes(billing_push: PushClient, clock: Clock) -> None:
    billing_push.schedule(_SCHEDULE_LEAD)
    clock.sleep_until(billing_push.triggered)


def _size(value: Data) -> int:
    return len(value.items) if value.type is DataType.ARRAY else value.integer


@then("the bench gets a push with the present values of those objects")
def push_has_values(billing_push: PushClient, _before_push: dict[Attribute, Data], timeouts: Timeouts) -> None:
    """A register, or the number of a buffer's entries, lies between the readings before and after the push."""
    meter, push = billing_push.meter, billing_push.listener.take(timeouts.event)
    if push is None and not billing_push.listener.pushes:
        raise Inconclusive(f"no push reached {billing_push.listener.address} in {timeouts.event:g} s")
    expect(push and "a push", f"what came within {timeouts.event:g} s").to_be("a push", meter.last_exchange)
    assert push is not None
    for attribute, pushed in billing_push.values(push).items():
        after = meter.get(attribute)
        expect(pushed.type.label, f"the type of the pushed {attribute.obis}").to_be(after.type.label, push.evidence)
        low, high = sorted((_size(_before_push[attribute]), _size(after)))
        subject = f"the pushed {'entries' if after.type is DataType.ARRAY else 'value'} of {attribute.obis}"
        expect(_size(pushed), subject).to_meet(low <= _size(pushed) <= high, f"from {low} to {high}", push.evidence)
