"""B28, and D13, which also resets something in the meter."""

from collections.abc import Callable

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.data import DataType, integer, long_unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS, RESET_ALL_CONTRACTS
from meterbench.specs.dtc_fields import ACTIONS, EVENT_LOGS, LIGHTING_OUTPUTS, PROFILES_OF_REPORT, fields_of, place
from meterbench.specs.obis import Attribute, Method
from meterbench.specs.vocabulary import Change
from steps.concentrator import tapped
from steps.dtc.event_reports import logged_events
from steps.dtc.field_values import MeterValues
from steps.dtc.prepared_orders import OrderedChange, PreparedOrder, Share
from steps.dtc.profile_reports import entry_times

_RESET, _CAPTURE_TIME, _EXTENDED_REGISTER = 1, 5, 4
_DAY = 86400
# What was before the order can be told from what it caused only across whole seconds.
_GAP_SECONDS = 3
_CLOCK_TOLERANCE = 5
_Builder = Callable[[Concentrator, Meter, str, int], OrderedChange]


def _irreversible(meter: Meter, what: str) -> None:
    meter.changes.require(Change.DATA, what)
    meter.changes.cannot_undo(f"{what} of {meter.id} may have been reset")


def _mark(concentrator: Concentrator, meter: Meter) -> float:
    """A time on the meter's clock after all that has happened so far, and before the order."""
    mark = meter.time().instant(meter.zone) + 1
    concentrator.clock.sleep(_GAP_SECONDS)
    return mark


def _billing(concentrator: Concentrator, meter: Meter, name: str, script: int) -> OrderedChange:
    _irreversible(meter, "the billing period")
    mark, profiles = _mark(concentrator, meter), PROFILES_OF_REPORT["S04"]

    def differences() -> list[str | None]:
        found: list[str | None] = []
        for profile in profiles:
            ended = bool(entry_times(meter, profile, mark, mark + _DAY))
            wrong = ended != (script in (profile.contract, RESET_ALL_CONTRACTS))
            found.append(f"contract {profile.contract} has {'a' if ended else 'no'} new entry" if wrong else None)
        return found

    shown_by = frozenset([*(each.buffer.obis for each in profiles), fields_of("B30")["Fhi"].attribute.obis])
    return OrderedChange(frozenset([ACTIONS[name].method.obis]), differences, shown_by)


def _flags(concentrator: Concentrator, meter: Meter, name: str, number: int) -> OrderedChange:
    _irreversible(meter, "the alarms and errors")
    register = Attribute(*ACTIONS[name].method)._replace(number=2)
    return OrderedChange(
        frozenset([register.obis]),
        lambda: [f"{register} is {flags}" if (flags := meter.get(register).integer) else None],
    )


def _events(concentrator: Concentrator, meter: Meter, name: str, number: int) -> OrderedChange:
    _irreversible(meter, "the event logs")
    mark = _mark(concentrator, meter)

    def logs_with_old_entries() -> set[int]:
        return {each.log.number for each in logged_events(meter, mark - 3650 * _DAY, mark)}

    filled = logs_with_old_entries()
    if not filled:
        raise Inconclusive("the meter's event logs are empty")

    def differences() -> list[str | None]:
        left = logs_with_old_entries()
        return [f"log {each} still has its old entries" if each in left else None for each in sorted(filled)]

    return OrderedChange(frozenset(log.buffer.obis for log in EVENT_LOGS), differences)


def _maximums(concentrator: Concentrator, meter: Meter, name: str, number: int) -> OrderedChange:
    _irreversible(meter, "the maximum demands")
    values = MeterValues(meter)
    columns = (field.attribute for contract in (1, 2) for field in fields_of("S33", contract).values())
    registers = [each for each in columns if each.class_id == _EXTENDED_REGISTER and each.number == 2]
    risen = [each for each in registers if (value := values.optional(each)) and value.value]
    if not risen:
        raise Inconclusive("the meter's maximum demands are all 0")
    mark = _mark(concentrator, meter)

    def is_old(register: Attribute) -> bool:
        if not meter.get(register).value:
            return False
        return DateTime.from_data(meter.get(register._replace(number=_CAPTURE_TIME))).instant(meter.zone) < mark

    return OrderedChange(
        frozenset(each.obis for each in registers),
        lambda: [f"{each.obis} still has its old maximum" if is_old(each) else None for each in risen],
    )


class LightingRelay(Remedy):
    kind: str = "lighting-relay"
    output: int
    on: bool

    def put_back(self, site: Site) -> None:
        meter, state = site.meter, LIGHTING_OUTPUTS[self.output]["relay"]
        if bool(meter.get(state).integer) != self.on:
            _switch(meter, state, self.on)
            site.clock.sleep(_GAP_SECONDS)
            if bool(meter.get(state).integer) != self.on:
                raise Refused("the relay does not follow the command", meter.last_exchange)

    def covers(self, attribute: Attribute) -> bool:
        return attribute.obis == LIGHTING_OUTPUTS[self.output]["relay"].obis


def _switch(meter: Meter, state: Attribute, on: bool) -> None:
    meter.invoke(Method(state.class_id, state.obis, 1 + on), integer(0), Change.SUPPLY)


def _relay(concentrator: Concentrator, meter: Meter, name: str, method: int) -> OrderedChange:
    """The relay is first put in the other state."""
    output, goal = int(name[-1]), method - 1
    state = LIGHTING_OUTPUTS[output]["relay"]
    meter.changes.require(Change.SUPPLY, "switching a lighting relay")
    remedy = LightingRelay(output=output, on=bool(meter.get(state).integer))
    meter.will_put_back(f"lighting relay {state.obis} of {meter.id}", remedy)
    _switch(meter, state, not goal)
    concentrator.clock.sleep(_GAP_SECONDS)
    if meter.get(state).integer == goal:
        raise Inconclusive("the lighting relay does not follow remote commands")
    return OrderedChange(
        frozenset([state.obis]),
        lambda: [None if (now := meter.get(state).integer) == goal else f"the state of {state.obis} is {now}"],
    )


def _clock(concentrator: Concentrator, meter: Meter, name: str, number: int) -> OrderedChange:
    MeterTime(meter, concentrator.clock).preserve()

    def differences() -> list[str | None]:
        lead = meter.time().instant(meter.zone) - concentrator.now()
        return [f"the meter's clock is {lead:+.0f} s off" if abs(lead) > _CLOCK_TOLERANCE else None]

    return OrderedChange(frozenset([place("clock").obis]), differences)


def _global_reset(concentrator: Concentrator, meter: Meter, name: str, number: int) -> OrderedChange:
    """The scenario has the tap refuse it."""
    return OrderedChange(frozenset([ACTIONS[name].method.obis]), list)


_BUILDERS: dict[str, _Builder] = {
    "MBRst": _billing,
    "AlRst": _flags,
    "ErrRst": _flags,
    "EvRst": _events,
    "MaxPowRst": _maximums,
    "PLOut1": _relay,
    "PLOut2": _relay,
    "ClkSync": _clock,
    "DRst": _global_reset,
    "QoSRst": _global_reset,
}


@given(parsers.re(r"a B28 with (?P<actions>[A-Z]\w+ \d(?: and [A-Z]\w+ \d)*)"))
def prepare_b28(prepared: PreparedOrder, concentrator: Concentrator, meter: Meter, actions: str) -> None:
    fields = dict(each.split() for each in actions.split(" and "))
    changes = [_BUILDERS[name](concentrator, meter, name, int(number)) for name, number in fields.items()]
    prepared.shares.append(Share(meter, [Record("B28", fields)], changes))


@given(parsers.parse("a D13 for the counter {name}"))
def prepare_d13(prepared: PreparedOrder, meter: Meter, name: str) -> None:
    _irreversible(meter, "a communication counter")
    counter = fields_of("D13")[name].attribute
    # Each association counts, so the counter is raised above what those after the reset can add.
    allowance = 0 if name == "HAN" else 3
    for _ in range(2 * allowance):
        meter.associate(meter.best_client)

    def differences() -> list[str | None]:
        count = meter.get(counter).integer
        return [f"{name} is {count}" if count > allowance else None]

    prepared.shares.append(
        Share(meter, [Record("D13", {name: "0"})], [OrderedChange(frozenset([counter.obis]), differences)])
    )


@when("the head end sends that order, and the meter is back after the first attempt", target_fixture="order")
def send_to_returning_meter(
    concentrator: Concentrator, prepared: PreparedOrder, meters: list[MeterBelow]
) -> Transaction:
    meter, records = meters[0], prepared.first.records
    assert meter.tap is not None
    requests, before = meter.tap.requests, len(meter.tap.requests)
    order = concentrator.order_meters(records[0].tag, {meter.meter.id: records[0]}, wait=False)
    concentrator.clock.wait_for(lambda: len(requests) > before or order.closing, concentrator.patience)
    concentrator.clock.sleep(1)
    meter.stimuli.release("plc-link")
    order.wait(concentrator.patience)
    return order


def _invoked(order: Transaction, meter: MeterBelow) -> list[Method]:
    """Apart from those of the association itself."""
    association = METER_OBJECTS["association"].interface.id
    methods = (each.target for each in tapped(meter, order.exchange) if isinstance(each.target, Method))
    return [each for each in methods if each.class_id != association]


@then(parsers.parse("the meter saw a reset of {obis}, and no other action"))
def saw_reset_alone(order: Transaction, meters: list[MeterBelow], obis: str) -> None:
    seen = sorted({str(each) for each in _invoked(order, meters[0])})
    expect(seen, "the actions").to_be([f"{obis} method {_RESET}"], order.evidence(order.closing))


@then(parsers.parse("the concentrator tried to run script {script:d} of the global reset, as a long-unsigned"))
def tried_global_reset(order: Transaction, meters: list[MeterBelow], script: int) -> None:
    values = {each.value for each in tapped(meters[0], order.exchange) if each.target == ACTIONS["DRst"].method}
    shown = [f"{each.type.label} {each.plain()}" if each else "no value" for each in values]
    expected = f"{DataType.LONG_UNSIGNED.label} {script}"
    expect(shown, "the scripts").to_meet(values == {long_unsigned(script)}, expected, order.evidence(order.closing))


@then("the meter saw a reset of each event log that it has, and no request for a security log")
def saw_log_resets(order: Transaction, meters: list[MeterBelow]) -> None:
    values, evidence = MeterValues(meters[0].meter), order.evidence(order.closing)
    held = [log for log in EVENT_LOGS if values.optional(log.buffer._replace(number=1))]
    if any(log.secure for log in held):
        raise Inconclusive("the meter has security logs")
    reset = {each.obis for each in _invoked(order, meters[0]) if each.number == _RESET}
    expect([str(log.buffer.obis) for log in held if log.buffer.obis not in reset], "logs left out").to_be([], evidence)
    touched = {each.target.obis for each in tapped(meters[0], order.exchange) if each.target}
    secure = [str(log.buffer.obis) for log in EVENT_LOGS if log.secure and log.buffer.obis in touched]
    expect(secure, "security logs that were accessed", rule="DTC-9.8-d").to_be([], evidence)


@given("the meter has an alarm, since its terminal cover was opened and closed")
def raise_alarm(meters: list[MeterBelow], clock: Clock) -> None:
    meters[0].stimuli.apply("terminal-cover", "open")
    clock.sleep(_GAP_SECONDS)
    meters[0].stimuli.release("terminal-cover")
    clock.sleep(_GAP_SECONDS)
    if not meters[0].meter.get(fields_of("S06")["AlmObj"].attribute).value:
        raise Inconclusive("the open terminal cover raised no alarm")
