"""The breaker of class 75, and the power limiter."""

from contextlib import nullcontext, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.energa.breaker import MODE_WITH_ALL_TRANSITIONS, EnergaBreaker
from meterbench.clients.energa.passive import PassiveSettings
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.probing import probe
from meterbench.clock import Clock
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import integer
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.services import ActionRequest
from meterbench.results.checks import expect
from steps.energa.stimuli import hold
from steps.energa.values import OBJECTS, set_number
from steps.refusals import expect_refusal
from steps.tables import numbers

_STATE = "connected|disconnected|ready for reconnection"
_QUARTER = timedelta(minutes=15)
_SHORTEST_DELAY = 60
# Three minutes of this load are a mean of 600 W over the quarter of an hour.
_LOAD, _LOAD_SECONDS, _LOW_LIMIT = 3000, 180, 200
_POLL_SECONDS, _SETTLE_SECONDS = 5, 20
# Where no time is judged. The association stays open over this pause.
_SLOW_POLL_SECONDS = 18


@pytest.fixture
def energa_breaker(meter: Meter, clock: Clock) -> EnergaBreaker:
    return EnergaBreaker(meter, OBJECTS["breaker"], clock)


@pytest.fixture
def passive(meter: Meter, clock: Clock) -> PassiveSettings:
    return PassiveSettings(meter, OBJECTS, clock)


@dataclass
class Overload:
    """`opened` is when the bench first saw the breaker open, on its own clock."""

    breaker: EnergaBreaker
    meter_time: MeterTime
    stimuli: Stimuli
    clock: Clock
    opened: float = 0
    quarter_end: datetime = datetime.min

    def start_quarter(self) -> datetime:
        """With no load, so that nothing earlier counts."""
        self.stimuli.apply("load", 0)
        now = self.meter_time.now()
        start = datetime.min + ((now - datetime.min) // _QUARTER + 1) * _QUARTER
        self.meter_time.run_over(start)
        return start

    def draw(self, watts: int, seconds: int, pause: float = _POLL_SECONDS) -> None:
        """At the end of a quarter of an hour, or until the breaker opens."""
        self.quarter_end = self.start_quarter() + _QUARTER
        self.meter_time.set(self.quarter_end - timedelta(seconds=seconds))
        self.stimuli.apply("load", watts)
        self.await_change(ControlState.CONNECTED, seconds + _SETTLE_SECONDS, pause)
        self.opened = self.clock.now()
        self.stimuli.apply("load", 0)

    def await_change(self, state: ControlState, seconds: float, pause: float = _POLL_SECONDS) -> ControlState:
        deadline = self.clock.now() + seconds
        while (present := self.breaker.state()) is state and self.clock.now() < deadline:
            self.clock.sleep(pause)
        return present


@pytest.fixture
def overload(energa_breaker: EnergaBreaker, meter_time: MeterTime, stimuli: Stimuli, clock: Clock) -> Overload:
    return Overload(energa_breaker, meter_time, stimuli, clock)


@given(parsers.parse("the power limits are {watts}"))
def limits_are(meter: Meter, passive: PassiveSettings, watts: str) -> None:
    if passive.limits() != _four(watts):
        passive.set_limits(_four(watts))
    limits_read(meter, passive, watts)


def _four(watts: str) -> list[int]:
    return (numbers(watts) * 4)[:4]


@when(parsers.parse("the client writes the passive limits {watts}, and has them activated"))
def write_limits(passive: PassiveSettings, watts: str) -> None:
    passive.set_limits(_four(watts))


@then(parsers.parse("the active limits are {watts}"))
def limits_read(meter: Meter, passive: PassiveSettings, watts: str) -> None:
    expect(passive.limits(), "the active limits").to_be(_four(watts), meter.last_exchange)


@given(parsers.re(rf"the class 75 breaker is (?P<state>{_STATE}) in mode (?P<mode>\d)"))
def bring_to(request: pytest.FixtureRequest, energa_breaker: EnergaBreaker, state: str, mode: str) -> None:
    wanted = ControlState.named(state)
    if wanted is not ControlState.READY_FOR_RECONNECTION:
        energa_breaker.bring_to(wanted)
    elif energa_breaker.open_and_reconnect() is not wanted:
        overload, passive = request.getfixturevalue("overload"), request.getfixturevalue("passive")
        limiter_has_opened(energa_breaker.meter, overload, passive, _SHORTEST_DELAY)
        overload.await_change(ControlState.DISCONNECTED, _SHORTEST_DELAY + _SETTLE_SECONDS, _SLOW_POLL_SECONDS)
        passive.set_limits([0] * 4)
    energa_breaker.set_mode(int(mode))
    expect(energa_breaker.state(), "the breaker").to_be(wanted, energa_breaker.meter.last_exchange)


@given("nothing has flowed in this quarter of an hour")
def quarter_is_empty(overload: Overload) -> None:
    overload.start_quarter()


@given(parsers.parse("the limiter has just opened the breaker, with a delay of {seconds:d} s"))
def limiter_has_opened(meter: Meter, overload: Overload, passive: PassiveSettings, seconds: int) -> None:
    overload.start_quarter()
    overload.breaker.bring_to(ControlState.CONNECTED)
    overload.breaker.set_mode(MODE_WITH_ALL_TRANSITIONS)
    set_number(meter, "reconnection-delay", seconds)
    limits_are(meter, passive, str(_LOW_LIMIT))
    overload.draw(_LOAD, _LOAD_SECONDS, _SLOW_POLL_SECONDS)
    expect(overload.breaker.state(), "the breaker").to_be(ControlState.DISCONNECTED, meter.last_exchange)


@given("that quarter of an hour has ended")
def quarter_has_ended(overload: Overload) -> None:
    """Until then the mean is above the limit, and the limiter may act again."""
    left = (overload.quarter_end - overload.meter_time.now()).total_seconds()
    overload.clock.sleep(max(left + _POLL_SECONDS, 0))


@when(parsers.re(r"the breaker gets (?:a|an) (?P<way>remote|optical) (?P<move>disconnect|reconnect) command"))
def command(request: pytest.FixtureRequest, energa_breaker: EnergaBreaker, way: str, move: str) -> None:
    """A meter may refuse a command that its mode forbids, or take it and do nothing."""
    route = request.getfixturevalue("ports").routing("management", way) if way == "optical" else nullcontext()
    energa_breaker.remember()
    with route, suppress(Refused):
        energa_breaker.attempt(f"remote_{move}")


@when("the breaker gets a press of the button")
def press(energa_breaker: EnergaBreaker, stimuli: Stimuli, clock: Clock) -> None:
    energa_breaker.remember()
    hold(energa_breaker.meter, stimuli, clock, "button", "pressed", 5)


@when(parsers.parse("the consumer draws {watts:d} W for the last {seconds:d} s of a quarter of an hour"))
def draw_at_end(overload: Overload, watts: int, seconds: int) -> None:
    overload.draw(watts, seconds)


@when(
    parsers.parse(
        "the consumer draws {watts:d} W for {seconds:d} s, and nothing for the rest of the quarter of an hour"
    )
)
def draw_briefly(overload: Overload, watts: int, seconds: int) -> None:
    start = overload.start_quarter()
    overload.stimuli.apply("load", watts)
    overload.clock.sleep(seconds)
    overload.stimuli.apply("load", 0)
    overload.meter_time.wait_until(start + _QUARTER + timedelta(seconds=_SETTLE_SECONDS))


@when(parsers.parse("{seconds:d} s have passed since the limiter acted"))
def wait_since_opening(overload: Overload, seconds: int) -> None:
    overload.clock.sleep_until(overload.opened + seconds)


@then(parsers.re(rf"the class 75 breaker is (?P<states>(?:{_STATE})(?: or (?:{_STATE}))?)"))
def state_is(energa_breaker: EnergaBreaker, clock: Clock, states: str) -> None:
    clock.sleep(_POLL_SECONDS)
    meter, state = energa_breaker.meter, energa_breaker.state()
    expect(state, "the breaker").to_be_one_of(
        [ControlState.named(each) for each in states.split(" or ")], meter.last_exchange
    )
    expect(energa_breaker.supplies(), "its output state").to_be(state is ControlState.CONNECTED, meter.last_exchange)


@then(parsers.parse("the breaker becomes ready for reconnection {seconds:d} s after the limiter acted"))
def ready_after_delay(meter: Meter, overload: Overload, seconds: int) -> None:
    state = overload.await_change(ControlState.DISCONNECTED, seconds + _SETTLE_SECONDS)
    expect(state, "the breaker").to_be(ControlState.READY_FOR_RECONNECTION, meter.last_exchange)
    margin = 2 * _POLL_SECONDS
    expect(overload.clock.now() - overload.opened, "the delay").to_lie_between(
        seconds - margin, seconds + margin, "s", meter.last_exchange
    )


@then(parsers.re(r"a disconnect command of the (?P<client>\w+) client is refused"))
def command_is_refused(meter: Meter, energa_breaker: EnergaBreaker, client: str) -> None:
    energa_breaker.remember()
    asking = meter.associate(client)
    request = ActionRequest(asking.next_invoke(), OBJECTS["breaker"].method("remote_disconnect"), integer(0))
    expect_refusal(probe(asking.association, request, "ACTION remote_disconnect"))
    meter.close()
