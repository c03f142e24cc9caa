"""The relay of a DTSD545: its control modes, its power limit and its tamper filter."""

import pytest
from pytest_bdd import given, parsers, step, then

from meterbench.clients.breaker import Breaker
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.masks import with_bit
from meterbench.protocols.dlms.objects import ControlState
from meterbench.results.checks import expect
from steps.breaker import press_button
from steps.holley.declared import NUMBERS, Holley
from steps.tables import numbers

_STATES = "connected|disconnected|ready for reconnection"
_TRIGGER = "(?P<trigger>remote_disconnect|remote_reconnect|the button)"
# The meter measures once a second, the relay takes time to move, and so does a reading.
_EARLY, _LATE = 3, 10


class Relay:
    """`since` is when the load last changed, or the relay was last seen to move."""

    def __init__(self, holley: Holley, clock: Clock) -> None:
        self.control = Breaker(holley.meter, holley.spec("relay"), clock, "the relay")
        self.meter, self.since, self._clock = holley.meter, clock.now(), clock

    def seconds_until(self, on: bool, timeout: float, pause: float = 2) -> float | None:
        """None if the supply is not so within the timeout."""
        if poll(self._clock, self.control.supplies, lambda got: got == on, timeout, longest_pause=pause) != on:
            return None
        before, self.since = self.since, self._clock.now()
        return self.since - before

    def expect_state(self, state: ControlState, subject: str) -> None:
        expect(self.control.state_after_moving_to(state), subject).to_be(state, self.meter.last_exchange)
        expect(self.control.supplies(), "output_state").to_be(state is ControlState.CONNECTED, self.meter.last_exchange)


@pytest.fixture
def relay(holley: Holley, clock: Clock) -> Relay:
    return Relay(holley, clock)


def is_zero(word: Data) -> bool:
    return word == cleared(word)


def cleared(word: Data) -> Data:
    if word.type is DataType.BIT_STRING:
        return Data(word.type, "0" * len(word.value))
    return Data(word.type, bytes(len(word.value)) if isinstance(word.value, bytes) else 0 * word.integer)


@given(parsers.re(rf"the meter's relay is (?P<state>{_STATES}) in mode (?P<mode>\d)"))
def prepare_relay(relay: Relay, state: str, mode: str) -> None:
    relay.control.bring_to(ControlState.named(state), int(mode))


@then(parsers.parse("the meter's relay is in mode {mode:d}"))
def mode_is(relay: Relay, mode: int) -> None:
    expect(relay.control.mode(), "the control mode").to_be(mode, relay.meter.last_exchange)


@step(parsers.re(f"the meter's relay gets {_TRIGGER}"))
def trigger_relay(holley: Holley, relay: Relay, stimuli: Stimuli, clock: Clock, trigger: str) -> None:
    if trigger == "the button":
        press_button(stimuli, clock, holley.declaration)
    else:
        relay.control.attempt(trigger)
    relay.since = clock.now()


@then(
    parsers.re(
        f"in each of the modes (?P<modes>{NUMBERS}), {_TRIGGER} finds the relay (?P<start>{_STATES}) "
        f"and leaves it (?P<end>{_STATES})"
    )
)
def transition_holds(
    holley: Holley, relay: Relay, stimuli: Stimuli, clock: Clock, modes: str, trigger: str, start: str, end: str
) -> None:
    for mode in numbers(modes):
        prepare_relay(relay, start, str(mode))
        mode_is(relay, mode)
        trigger_relay(holley, relay, stimuli, clock, trigger)
        clock.sleep(_LATE if start == end else 0)
        relay.expect_state(ControlState.named(end), f"the relay in mode {mode}")


@then(parsers.re(f"the meter's relay is now (?P<state>{_STATES})"))
def relay_is_now(relay: Relay, state: str) -> None:
    relay.expect_state(ControlState.named(state), "the relay")


@then(parsers.re(f"the meter's relay should be (?P<state>{_STATES})"))
def relay_should_be(relay: Relay, state: str) -> None:
    wanted = ControlState.named(state)
    got = relay.control.state_after_moving_to(wanted)
    expect(got, "the relay", inferred=True).to_be(wanted, relay.meter.last_exchange)


@step("the head end has reconnected the supply, with the button if the relay waits for it")
def reconnect(holley: Holley, relay: Relay, stimuli: Stimuli, clock: Clock) -> None:
    trigger_relay(holley, relay, stimuli, clock, "remote_reconnect")
    if relay.control.state_after_moving_to(ControlState.CONNECTED) is ControlState.READY_FOR_RECONNECTION:
        trigger_relay(holley, relay, stimuli, clock, "the button")


@step(parsers.re("the power limit is switched (?P<state>on|off)"))
def switch_power_limit(holley: Holley, state: str) -> None:
    holley.switch(holley.spec("power-limit-enabled"), state == "on")


@then("the power limit is enabled")
def power_limit_is_enabled(holley: Holley) -> None:
    expect(bool(holley.raw("power-limit-enabled").value), "the switch").to_be(True, holley.meter.last_exchange)


@step(parsers.parse("the consumer draws {watts:d} W"))
def draw(relay: Relay, stimuli: Stimuli, clock: Clock, watts: int) -> None:
    stimuli.apply("load", watts)
    relay.since = clock.now()


@step(parsers.re(r"the supply (?P<move>is cut|returns) (?P<seconds>\d+) s later"))
def supply_moves_after(relay: Relay, move: str, seconds: str) -> None:
    due = int(seconds)
    waited = relay.seconds_until(move == "returns", due + _LATE)
    expect("it does not" if waited is None else "it does", f"whether the supply {move}").to_be(
        "it does", relay.meter.last_exchange
    )
    expect(waited, f"the time until it {move}").to_lie_between(
        due - _EARLY, due + _LATE, "s", relay.meter.last_exchange
    )


@step(parsers.re("the supply (?P<pace>is|goes|comes) (?P<state>on|off)"))
def supply_moves(relay: Relay, clock: Clock, timeouts: Timeouts, pace: str, state: str) -> None:
    """What "is" follows a command. For the rest the manual gives no time."""
    timeout = _LATE if pace == "is" else timeouts.event
    on = poll(clock, relay.control.supplies, lambda got: got == (state == "on"), timeout, longest_pause=_LATE / 2)
    relay.since = clock.now()
    expect("on" if on else "off", "the supply").to_be(state, relay.meter.last_exchange)


@step(parsers.re(r"the supply stays (?P<state>on|off) for (?P<seconds>\d+) s"))
def supply_stays(relay: Relay, state: str, seconds: str) -> None:
    waited = relay.seconds_until(state != "on", int(seconds), _LATE / 2)
    got = state if waited is None else f"switched after {waited:.0f} s"
    expect(got, "the supply").to_be(state, relay.meter.last_exchange)


@step(parsers.re(r'the tamper filter has (?P<share>only|all but) "(?P<cause>[\w-]+)"'))
def set_tamper_filter(holley: Holley, share: str, cause: str) -> None:
    word, own = cleared(holley.raw("tamper-filter")), holley.number("tamper-codes", cause)
    others = [holley.number("tamper-codes", each) for each in holley.asked("tamper-codes") if each != cause]
    for bit in [own] if share == "only" else others:
        word = with_bit(word, bit, True)
    holley.meter.change(holley.quantities.place(holley.spec("tamper-filter").obis), word)


@given("the tamper filter is clear, if the declaration names it")
def clear_tamper_filter(holley: Holley) -> None:
    """A meter may take an export, an uneven load or a high voltage for tampering."""
    if spec := holley.if_declared("tamper-filter"):
        holley.meter.change(holley.quantities.place(spec.obis), cleared(holley.quantities.raw(spec.obis)))
    else:
        holley.meter.changes.cannot_undo("the tamper filter, which is not declared, may have opened the relay")


@step(parsers.re("the historical tamper status is (?P<state>set|clear)"))
def tamper_status_is(holley: Holley, state: str) -> None:
    word = holley.raw("tamper-status")
    expect(word.plain(), "the tamper status").to_meet(
        is_zero(word) == (state == "clear"), state, holley.meter.last_exchange
    )


@given("the power limit is off, if the declaration names its switch")
def disable_power_limit(holley: Holley) -> None:
    if spec := holley.if_declared("power-limit-enabled"):
        holley.switch(spec, False)
