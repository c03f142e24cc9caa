"""The bits of the IDIS alarm and error registers, the alarm monitors, and pushes of supervision data."""

from pytest_bdd import given, parsers, then

from meterbench.clients.alarms import AlarmClient
from meterbench.clients.meter import Meter
from meterbench.clients.push import PushListener
from meterbench.clients.push_setup import PushClient
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import Data, double_long_unsigned
from meterbench.protocols.dlms.references import referenced_attribute
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.alarms import Alarm
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change
from steps.idis.alarms import next_push
from steps.idis.model import OBJECTS
from steps.tables import numbers

_ERRORS = OBJECTS["error-register"].value
_LEAD_SECONDS = 15


# What a push has been set up to carry, and the values before it.
Carried = dict[Attribute, Data]


def _attributes(names: str) -> list[Attribute]:
    return [OBJECTS[name].value for name in names.split(", ")]


@given(parsers.parse("only bit {bit:d} of register {number:d} passes the filters"))
def filter_bit(alarms: AlarmClient, bit: int, number: int) -> None:
    alarms.watch_only([Alarm(f"bit {bit} of register {number}", number, bit, ())])


@given("every bit passes the filters")
def open_filters(alarms: AlarmClient) -> None:
    alarms.let_all_through()


@then(parsers.parse("descriptor {number:d} gains bit {bit:d}"))
def descriptor_gains(alarms: AlarmClient, clock: Clock, timeouts: Timeouts, number: int, bit: int) -> None:
    bits = poll(clock, lambda: alarms.read("descriptor", number), lambda bits: bits >> bit & 1, timeouts.event)
    expect(f"0x{bits:08X}", f"descriptor {number}").to_meet(
        bool(bits >> bit & 1), f"bit {bit} set", alarms.meter.last_exchange
    )


@then(parsers.re(r"bits (?P<bits>[\d, to]+) of alarm register (?P<number>\d) are clear"))
def bits_are_clear(alarms: AlarmClient, bits: str, number: str) -> None:
    value = alarms.read("register", int(number))
    expect([bit for bit in numbers(bits) if value >> bit & 1], f"the reserved bits set in register {number}").to_be(
        [], alarms.meter.last_exchange
    )


@given(parsers.re("the (?P<register>error|alarm) register has a bit set"))
def register_is_not_clear(meter: Meter, register: str) -> None:
    bits = meter.get(_ERRORS if register == "error" else OBJECTS["alarm-register-1"].value).integer
    expect(f"0x{bits:08X}", f"the {register} register").to_meet(bool(bits), "a bit set", meter.last_exchange)


@given("the error register has been cleared", target_fixture="standing_errors")
def clear_errors(meter: Meter) -> int:
    if bits := meter.get(_ERRORS).integer:
        meter.changes.cannot_undo(f"the bits 0x{bits:08X} of the error register were cleared")
        meter.set(_ERRORS, double_long_unsigned(0), Change.DATA)
    return meter.get(_ERRORS).integer


@then(parsers.parse("the error register gains no other bit than {bit:d}, and should gain that one"))
def error_bit_rises(meter: Meter, standing_errors: int, clock: Clock, timeouts: Timeouts, bit: int) -> None:
    risen = poll(clock, lambda: meter.get(_ERRORS).integer & ~standing_errors, bool, timeouts.quiet)
    shown, evidence = f"0x{risen:08X}", meter.last_exchange
    expect(shown, "the new bits").to_meet(not risen & ~(1 << bit), f"no other than bit {bit}", evidence)
    expect(shown, "the new bits", inferred=True).to_meet(bool(risen), f"bit {bit}", evidence)


@then(parsers.parse("alarm monitor {number:d} watches {obis} with the one threshold {threshold:d}"))
def monitor_watches(meter: Meter, number: int, obis: str, threshold: int) -> None:
    monitor = OBJECTS[f"alarm-monitor-{number}"]
    watched = referenced_attribute(meter.get(monitor.attribute("monitored_value")))
    expect(f"{watched.obis} attribute {watched.number}", "monitored_value").to_be(
        f"{obis} attribute 2", meter.last_exchange
    )
    thresholds = [each.integer for each in meter.get(monitor.attribute("thresholds")).items]
    expect(thresholds, "thresholds").to_be([threshold], meter.last_exchange)


@then(parsers.parse("the upward action of alarm monitor {number:d} is script {selector:d} of the push script table"))
def monitor_pushes(meter: Meter, number: int, selector: int) -> None:
    actions = meter.get(OBJECTS[f"alarm-monitor-{number}"].attribute("actions")).items
    scripts = [ScriptReference.from_data(each.members(2)[0]) for each in actions]
    expect([f"script {each.selector} of {each.table}" for each in scripts], "action_up").to_be(
        [f"script {selector} of {OBJECTS['push-scripts'].obis}"], meter.last_exchange
    )


@given(parsers.parse("the push on alarm also carries {names}"), target_fixture="carried")
def extend_alarm_push(alarms: AlarmClient, names: str) -> Carried:
    alarms.also_push(_attributes(names))
    return {each: alarms.meter.get(each) for each in _attributes(names)}


@given(parsers.parse("the first interval push is scheduled, and carries {names}"), target_fixture="carried")
def schedule_push(meter: Meter, push_listener: PushListener, clock: Clock, names: str) -> Carried:
    setup = PushClient(meter, OBJECTS["push-interval-1"], push_listener, clock, OBJECTS["push-scheduler-1"])
    setup.aim()
    setup.carry(_attributes(names))
    setup.schedule(_LEAD_SECONDS)
    return {each: meter.get(each) for each in _attributes(names)}


@then("the scheduled push has the values that these objects show")
def scheduled_push_has_values(meter: Meter, push_listener: PushListener, carried: Carried, timeouts: Timeouts) -> None:
    if (push := push_listener.take(timeouts.event)) is None:
        raise Inconclusive(f"no push reached {push_listener.address} in {timeouts.event:g} s; can the meter reach it?")
    values = push.notification(meter.clients["management"].keys).value.members(len(carried))
    for (attribute, before), value in zip(carried.items(), values, strict=True):
        allowed = [each.tagged() for each in dict.fromkeys([before, meter.get(attribute)])]
        expect(value.tagged(), f"the pushed {attribute.obis}").to_be_one_of(allowed, push.evidence)


@then("the push on alarm has the values that these objects show")
def alarm_push_has_values(alarms: AlarmClient, carried: Carried, timeouts: Timeouts) -> None:
    """A meter may build the push before it has updated them."""
    push = next_push(alarms, timeouts)
    for attribute, before in carried.items():
        allowed = [each.tagged() for each in dict.fromkeys([before, alarms.meter.get(attribute)])]
        pushed = alarms.value_in(push, attribute).tagged()
        expect(pushed, f"the pushed {attribute.obis}").to_be_one_of(allowed, push.evidence)
