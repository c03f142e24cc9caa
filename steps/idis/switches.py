"""The breaker, the load relays and the valves of an IDIS meter: their states, commands and scripts."""

from datetime import timedelta

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.breaker import Breaker
from meterbench.clients.errors import Refused
from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clients.object_list import object_list
from meterbench.clients.pre_established import PreEstablishedClient, action_request
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import enum, long_unsigned
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.recurrence import Recurrence, execution_times
from meterbench.protocols.dlms.scripts import ScriptAction, ScriptReference, read_scripts
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import NotApplicable, expect
from meterbench.specs.files import load
from meterbench.specs.idis_events import EVENTS
from meterbench.specs.obis import Attribute, Method
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change
from steps.idis.model import OBJECTS

SWITCH = r"(?P<switch>the breaker|relay \d|valve \d)"
_STATE = r"(?P<state>connected|disconnected|ready for reconnection)"
_TABLE = r"the (?P<table>disconnector|load management|M-Bus disconnector) script table"
# Each table, and the schedule that runs its scripts. Extension L has no schedule of its own.
_TABLES = {
    "disconnector": ("breaker-scripts", "breaker-scheduler"),
    "load management": ("relay-scripts", "breaker-scheduler"),
    "M-Bus disconnector": ("mbus-valve-scripts", "mbus-valve-scheduler"),
}
_SELF_CLOSING_MODES = next(row["modes"] for row in load("switching")["transitions"] if row["letter"] == "h")
_LEAD_SECONDS = 10
# The meter's clock shows whole seconds, and a request takes time.
_CLOCK_SLACK = 5


def control_of(switch: str) -> ObjectSpec:
    return OBJECTS[switch.replace("the ", "").replace("valve", "mbus-valve").replace(" ", "-")]


class Switches:
    def __init__(self, meter: Meter, clock: Clock, timeouts: Timeouts, logs: WatchedLogs) -> None:
        self._meter, self._clock, self._timeouts, self._logs = meter, clock, timeouts, logs

    def __getitem__(self, switch: str) -> Breaker:
        if switch.startswith("valve"):
            return Breaker(self._meter, control_of(switch), self._clock, switch, self._timeouts.event)
        return Breaker(self._meter, control_of(switch), self._clock, switch)

    def prepare(self, switch: str, state: ControlState, mode: int) -> None:
        """Its log is watched from then on."""
        control = self[switch]
        control.bring_to(state, mode)
        expect(control.mode(), f"the control mode of {switch}").to_be(mode, self._meter.last_exchange)
        expect(control.state(), switch).to_be(state, self._meter.last_exchange)
        if not switch.startswith("relay"):
            self._logs.watch("breaker" if switch == "the breaker" else f"M-Bus control {switch[-1]}")

    def expect_state(self, switch: str, expected: ControlState, timeout: float) -> None:
        control = self[switch]
        state = control.await_state(expected, timeout)
        evidence = self._meter.last_exchange
        if (expected, state) == (ControlState.READY_FOR_RECONNECTION, ControlState.CONNECTED) and self._rearmed(
            control
        ):
            expect("connected again by itself", switch).to_meet(True, expected.words, evidence)
            return
        expect(state, switch).to_be(expected, evidence)
        closed = expected is ControlState.CONNECTED
        expect(control.supplies(), f"the output_state of {switch}").to_be(closed, self._meter.last_exchange)

    def _rearmed(self, control: Breaker) -> bool:
        """In modes 5 and 6 the limiter may close a breaker that is ready, before the bench has seen it so."""
        if control.name != "the breaker" or control.mode() not in _SELF_CLOSING_MODES:
            return False
        return EVENTS["local-connection"].code in self._logs["breaker"].new_codes()


@pytest.fixture
def switches(meter: Meter, clock: Clock, timeouts: Timeouts, watched_logs: WatchedLogs) -> Switches:
    return Switches(meter, clock, timeouts, watched_logs)


@given("the meter has a second relay")
def has_second_relay(meter: Meter) -> None:
    listed = object_list(meter).objects
    if all(each.obis != control_of("relay 2").obis for each in listed):
        raise NotApplicable("the meter lists one relay, which 6.8 allows")


@given(parsers.re(rf"{SWITCH} is {_STATE} in control mode (?P<mode>\d)"))
def prepare_switch(switches: Switches, switch: str, state: str, mode: str) -> None:
    switches.prepare(switch, ControlState.named(state), int(mode))


@when(parsers.re(rf"the head end invokes (?P<method>remote_disconnect|remote_reconnect) of {SWITCH}"))
def invoke_remotely(switches: Switches, method: str, switch: str) -> None:
    switches[switch].attempt(method)


@given(
    parsers.re(rf"script (?P<number>\d+) of {_TABLE} is scheduled to run in (?P<seconds>\d+) s"),
    target_fixture="script_due",
)
def schedule_script(meter: Meter, clock: Clock, number: str, table: str, seconds: str) -> float:
    """The moment on the bench's clock at which it is due."""
    scripts, scheduler = (OBJECTS[name] for name in _TABLES[table])
    times, script = (scheduler.attribute(name) for name in ("execution_time", "executed_script"))
    meter.preserve(times, Change.SETTINGS)
    meter.change(script, ScriptReference(scripts.obis, int(number)).to_data())
    now = meter.time().wall
    due = clock.now() + int(seconds)
    meter.set(times, execution_times(Recurrence.once(now + timedelta(seconds=int(seconds)))), Change.SETTINGS)
    return due


@when("the script falls due")
def await_script(clock: Clock, script_due: float) -> None:
    clock.sleep_until(script_due + _CLOCK_SLACK)


@when(parsers.re(rf"the schedule runs script (?P<number>\d+) of {_TABLE}"))
def run_scheduled(meter: Meter, clock: Clock, number: str, table: str) -> None:
    await_script(clock, schedule_script(meter, clock, number, table, str(_LEAD_SECONDS)))


@when(
    parsers.re(rf"the (?P<client>\w+) client asks to execute script (?P<number>\d+) of {_TABLE}"),
    target_fixture="script_result",
)
def execute_script(meter: Meter, client: str, number: str, table: str) -> AccessResult | None:
    """None if the meter refuses the service as such."""
    meter.changes.require(Change.SUPPLY, "executing a script that operates a switch")
    held = meter.client_named(client)
    try:
        result = held.invoke(OBJECTS[_TABLES[table][0]].method("execute"), long_unsigned(int(number))).result
    except Refused:
        result = None
    meter.last_exchange = held.last_exchange
    return result


@when(parsers.re(rf"the pre-established client sends an order to execute script (?P<number>\d+) of {_TABLE}"))
def order_script(meter: Meter, pre_established: PreEstablishedClient, number: str, table: str) -> None:
    meter.changes.require(Change.SUPPLY, "executing a script that operates a switch")
    request = action_request(OBJECTS[_TABLES[table][0]].method("execute"), long_unsigned(int(number)))
    pre_established.send([pre_established.protect(request)], f"ACTION: execute script {number}")


@then("the meter refuses to execute the script")
def script_is_refused(meter: Meter, script_result: AccessResult | None) -> None:
    refused = script_result is not AccessResult.SUCCESS
    expect(script_result, "the result of execute").to_meet(refused, "a refusal", meter.last_exchange)


@then(parsers.re(f"{SWITCH} becomes {_STATE}"))
def switch_becomes(switches: Switches, timeouts: Timeouts, switch: str, state: str) -> None:
    # A valve's command has to wait for its turn on the bus.
    timeout = timeouts.event if switch.startswith("valve") else max(timeouts.quiet, _LEAD_SECONDS)
    switches.expect_state(switch, ControlState.named(state), timeout)


@then(parsers.re(f"{SWITCH} stays {_STATE}"))
def switch_stays(switches: Switches, clock: Clock, timeouts: Timeouts, switch: str, state: str) -> None:
    clock.sleep(timeouts.quiet)
    switches.expect_state(switch, ControlState.named(state), 0)


@then(parsers.re(f"until shortly before the script is due {SWITCH} is {_STATE}"))
def switch_waits(switches: Switches, clock: Clock, script_due: float, switch: str, state: str) -> None:
    clock.sleep_until(script_due - _LEAD_SECONDS)
    switches.expect_state(switch, ControlState.named(state), 0)


@then(parsers.re(f"{_TABLE} has these scripts"))
def table_has_scripts(meter: Meter, table: str, datatable: list[list[str]]) -> None:
    scripts = read_scripts(meter.get(OBJECTS[_TABLES[table][0]].value))
    for number, switch, action in datatable[1:]:
        control, (verb, _, operand) = control_of(switch), action.partition(" ")
        actions = scripts.get(int(number), [])
        if verb == "invoke":
            held = any(isinstance(each.target, Method) and each.target == control.method(operand) for each in actions)
        else:
            wanted = ScriptAction(control.attribute("control_state"), enum(int(operand.split()[-1])))
            held = any(isinstance(each.target, Attribute) and each == wanted for each in actions)
        shown = [f"{each.target} with {each.parameter.plain()}" for each in actions]
        expect(shown, f"script {number}").to_meet(held, f"{action} of {control.obis}", meter.last_exchange)
