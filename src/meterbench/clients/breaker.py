"""The supply breaker of a meter, or another of its disconnect controls, over DLMS."""

from typing import ClassVar

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import ObjectRemedy
from meterbench.clients.safety.site import Site
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import DataType, enum, integer
from meterbench.protocols.dlms.objects import MODES_WITH_DIRECT_RECONNECTION, ControlState
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change

DIRECT_MODE = MODES_WITH_DIRECT_RECONNECTION[0]
_MODE_WITH_MANUAL_RECONNECTION = 1
# A breaker's motor needs a moment, and some meters report the new state only when it has moved.
_MOVE_SECONDS = 5
_POLL_SECONDS = 0.5


class BreakerPosition(ObjectRemedy):
    kind: str = "breaker"
    class_id: int
    state: int
    mode: int
    move_seconds: float

    def put_back(self, site: Site) -> None:
        breaker = self.client(site)
        breaker._reach(ControlState(self.state), self.mode)
        if (breaker.state(), breaker.mode()) != (self.state, self.mode):
            raise Refused("the meter took the old state and mode, and reads others", site.meter.last_exchange)

    def client(self, site: Site) -> "Breaker":
        return Breaker(site.meter, self.spec(self.class_id), site.clock, move_seconds=self.move_seconds)


class Breaker:
    position: ClassVar[type[BreakerPosition]] = BreakerPosition

    def __init__(
        self,
        meter: Meter,
        control: ObjectSpec,
        clock: Clock,
        name: str = "the breaker",
        move_seconds: float = _MOVE_SECONDS,
    ) -> None:
        self.meter, self.name = meter, name
        self._control, self._clock, self._move_seconds = control, clock, move_seconds

    def state(self) -> ControlState:
        return ControlState(self.meter.get(self._control.attribute("control_state")).integer)

    def state_after_moving_to(self, expected: ControlState) -> ControlState:
        return self.await_state(expected, self._move_seconds)

    def await_state(self, expected: ControlState, timeout: float) -> ControlState:
        deadline = self._clock.now() + timeout
        while (state := self.state()) != expected and self._clock.now() < deadline:
            self._clock.sleep(_POLL_SECONDS if timeout <= _MOVE_SECONDS else _MOVE_SECONDS)
        return state

    def supplies(self) -> bool:
        return bool(self.meter.get(self._control.attribute("output_state")).of(DataType.BOOLEAN).value)

    def mode(self) -> int:
        return self.meter.get(self._control.attribute("control_mode")).integer

    def set_mode(self, mode: int) -> None:
        self.remember()
        self._write_mode(mode)

    def bring_to(self, state: ControlState, mode: int | None = None) -> None:
        """Reach the state by remote commands, and end in this control mode, or else in the present one."""
        self.remember()
        self._reach(state, self.mode() if mode is None else mode)

    def attempt(self, method: str) -> None:
        """Any result will do, since a meter may refuse a transition that its control mode forbids."""
        self.remember()
        client = self.meter.client
        client.invoke(self._control.method(method), integer(0))
        self.meter.last_exchange = client.last_exchange

    def command(self, method: str) -> None:
        """Invoke remote_disconnect or remote_reconnect, whatever the state."""
        self.remember()
        self._invoke(method)

    def remember(self) -> None:
        """Put state and mode back as they are now when the case ends, whoever changes them."""
        what = f"{self.name} of {self.meter.id or 'the meter'}"
        self.meter.changes.require(Change.SUPPLY, f"operating {what}")
        if not self.meter.changes.will_undo(what):
            remedy = self.position(
                obis=str(self._control.obis),
                class_id=self._control.interface.id,
                state=self.state(),
                mode=self.mode(),
                move_seconds=self._move_seconds,
            )
            self.meter.will_put_back(what, remedy)

    def _reach(self, state: ControlState, final_mode: int) -> None:
        if self.state() != state:
            self._write_mode(DIRECT_MODE if state is ControlState.CONNECTED else _MODE_WITH_MANUAL_RECONNECTION)
            self._command("remote_disconnect", ControlState.DISCONNECTED)
            self._command("remote_reconnect", state)
        self._write_mode(final_mode)

    def _command(self, method: str, goal: ControlState) -> None:
        if self.state() == goal:
            return
        self._invoke(method)
        if (reached := self.state_after_moving_to(goal)) != goal:
            raise Refused(f"{method} left {self.name} {reached.words}, not {goal.words}", self.meter.last_exchange)

    def _invoke(self, method: str) -> None:
        self.meter.invoke(self._control.method(method), integer(0), Change.SUPPLY)

    def _write_mode(self, mode: int) -> None:
        if self.mode() != mode:
            self.meter.set(self._control.attribute("control_mode"), enum(mode), Change.SETTINGS)
