"""The supply breaker and its log."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.breaker import DIRECT_MODE, Breaker
from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.meter_below import MeterBelow
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.profile import Column
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.object_model import object_model

_STATE = r"(?P<state>connected|disconnected|ready for reconnection)"
_LOG, _EVENT = (object_model("eredes")[name] for name in ("breaker-log", "breaker-event"))
# Long enough for a breaker to start a move that it should not make, and for its event to be logged.
_SETTLE_SECONDS = 1


@given(parsers.re(f"the breaker is {_STATE}"))
def bring_breaker_to(breaker: Breaker, state: str) -> None:
    breaker.bring_to(ControlState.named(state))


@given(parsers.re(f"every meter's breaker is {_STATE}"))
def bring_every_breaker_to(meters: list[MeterBelow], state: str) -> None:
    for each in meters:
        each.breaker.set_mode(DIRECT_MODE)
        each.breaker.bring_to(ControlState.named(state))


@given(parsers.parse("the control mode is {mode:d}"))
def set_control_mode(breaker: Breaker, mode: int) -> None:
    breaker.set_mode(mode)


@given(parsers.re(r"the breaker(?: of meter (?P<number>\d))? is jammed"))
def jam_breaker(meters: list[MeterBelow], number: str | None) -> None:
    meters[int(number or 1) - 1].stimuli.apply("breaker", "jammed")


@given("the bench notes the meter's time", target_fixture="noted_time")
def note_time(meter: Meter) -> float:
    return meter.time().instant(meter.zone)


@then(parsers.re(f"the breaker is {_STATE}"))
def breaker_is(breaker: Breaker, clock: Clock, state: str) -> None:
    expected = ControlState.named(state)
    clock.sleep(_SETTLE_SECONDS)
    expect(breaker.state_after_moving_to(expected), "the breaker").to_be(expected, breaker.meter.last_exchange)


@then("the breaker is not disconnected")
def breaker_is_not_disconnected(breaker: Breaker) -> None:
    allowed = (ControlState.CONNECTED, ControlState.READY_FOR_RECONNECTION)
    expect(breaker.state(), "the breaker").to_be_one_of(allowed, breaker.meter.last_exchange)


@then(parsers.re(r"since that time the breaker log (?P<has>has|does not have) event (?P<code>\d+)(?: once)?"))
def log_has_event(meter: Meter, clock: Clock, noted_time: float, has: str, code: str) -> None:
    clock.sleep(_SETTLE_SECONDS)
    layout = meter.layout(_LOG)
    if Column(_EVENT.value) not in layout.columns:
        raise Inconclusive(f"the breaker log does not capture {_EVENT.obis}")
    rows = meter.rows(_LOG, layout, noted_time, meter.time().instant(meter.zone) + 1)
    codes = [row.values[layout.columns.index(Column(_EVENT.value))].integer for row in rows]
    times = int(has == "has")
    expected = f"event {code} once" if times else f"no event {code}"
    expect(codes, "the new events").to_meet(codes.count(int(code)) == times, expected, meter.last_exchange)


@when("the consumer presses the breaker's button")
def press_button(stimuli: Stimuli, clock: Clock, declaration: Declaration) -> None:
    held = declaration.options.get("button-seconds")
    stimuli.apply("button", "pressed")
    clock.sleep(held if isinstance(held, int | float) else 1)
    stimuli.release("button")
