"""Disconnect control (class 70): the supply breaker, and the switches that work like it."""

from typing import Any, NamedTuple

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.protocols.dlms.data import Data, boolean, enum
from meterbench.protocols.dlms.disconnect_control import ALWAYS_CONNECTED
from meterbench.protocols.dlms.objects import CONTROL_MODES, MODES_WITH_DIRECT_RECONNECTION, ControlState
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.files import load

READY_EVENT = "ready-for-reconnection"
_LOCAL_TRIGGERS = {ControlState.READY_FOR_RECONNECTION: "local_disconnect", ControlState.CONNECTED: "local_reconnect"}


class Transition(NamedTuple):
    end: ControlState
    event: str


@behaviour("breaker-state")
class BreakerState(CosemObject):
    def start(self) -> None:
        self.state = ControlState.CONNECTED
        self.mode: int = self.facts.get("mode", MODES_WITH_DIRECT_RECONNECTION[0])

    def read_output_state(self) -> Data:
        return boolean(self.state is ControlState.CONNECTED)

    def read_control_state(self) -> Data:
        return enum(self.state)

    def read_control_mode(self) -> Data:
        return enum(self.mode)


@behaviour("switch")
class Switch(BreakerState):
    """Its facts, all optional: `mode` at the start, the `modes` that it takes, `transitions` in place of those of
    switching.toml, the trigger that `follows` each event of the meter, and an `event_prefix` and `event_suffix`."""

    def hear(self, event: Event) -> None:
        if trigger := self.facts.get("follows", {}).get(event.name):
            self.trigger(trigger)

    def write_control_mode(self, value: Data) -> None:
        if value.integer not in self.facts.get("modes", CONTROL_MODES):
            raise Denied(AccessResult.OTHER_REASON)
        self.mode = value.integer
        if self.mode == ALWAYS_CONNECTED:
            self.move(ControlState.CONNECTED, "remote-connection")

    def write_control_state(self, value: Data) -> None:
        """Only a script writes the state, and that is a local operation."""
        if trigger := _LOCAL_TRIGGERS.get(ControlState(value.integer)):
            self.trigger(trigger)

    def do_remote_disconnect(self, value: Data | None) -> None:
        self.trigger("remote_disconnect")

    def do_remote_reconnect(self, value: Data | None) -> None:
        self.trigger("remote_reconnect")

    def trigger(self, trigger: str) -> None:
        if transition := self.transition(trigger, self.mode):
            self.move(*transition)

    def transition(self, trigger: str, mode: int) -> Transition | None:
        rows: list[dict[str, Any]] = self.facts.get("transitions") or load("switching")["transitions"]
        for row in rows:
            if row["trigger"] == trigger and ControlState.named(row["start"]) is self.state and mode in row["modes"]:
                return Transition(ControlState.named(row["end"]), row["event"])
        return None

    def move(self, state: ControlState, event: str) -> None:
        if state is self.state:
            return
        if not self.actuate(state):
            self.report("switching-failure")
            return
        self.state = state
        for name in self.events_of(state, event):
            self.report(name)

    def actuate(self, state: ControlState) -> bool:
        """Move the contacts, and say whether they moved."""
        return True

    def events_of(self, state: ControlState, event: str) -> list[str]:
        return [event, READY_EVENT] if state is ControlState.READY_FOR_RECONNECTION else [event]

    def report(self, event: str) -> None:
        self.meter.emit(self.facts.get("event_prefix", "") + event + self.facts.get("event_suffix", ""))


@behaviour("disconnector", classes=[70])
class Disconnector(Switch):
    """The switch that carries the supply, and has the button. It emits `supply-switched` after each move."""

    _bypassed = False

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name != "stimulus" or not self.meter.powered:
            return
        if (event["stimulus"], event["state"]) == ("button", "pressed"):
            self.trigger("button")
        elif event["stimulus"] == "bypass":
            self._look_for_consumption()

    def actuate(self, state: ControlState) -> bool:
        if self.meter.state_of("breaker") == "jammed":
            return False
        if isinstance(previous := self.meter.objects.get("previous-breaker"), BreakerState):
            previous.state = self.state
        self.meter.metrology.supplied = state is ControlState.CONNECTED
        return True

    def move(self, state: ControlState, event: str) -> None:
        before = self.state
        super().move(state, event)
        if self.state is not before:
            self.meter.emit("supply-switched", state=self.state, before=before, cause=event)
            self._look_for_consumption()

    def _look_for_consumption(self) -> None:
        bypassed = self.meter.state_of("bypass") == "fitted" and self.state is not ControlState.CONNECTED
        if bypassed != self._bypassed:
            self._bypassed = bypassed
            self.meter.emit("unexpected-consumption" if bypassed else "unexpected-consumption-ended")
