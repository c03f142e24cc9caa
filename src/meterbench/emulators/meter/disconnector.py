"""The supply breaker (disconnect control, class 70)."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms.data import Data, boolean, enum
from meterbench.protocols.dlms.objects import CONTROL_MODES, MODES_WITH_DIRECT_RECONNECTION, ControlState
from meterbench.protocols.dlms.services import AccessResult

_ALWAYS_CONNECTED = 0


@behaviour("breaker-state")
class BreakerState(CosemObject):
    def start(self) -> None:
        self.state = ControlState.CONNECTED
        self.mode = MODES_WITH_DIRECT_RECONNECTION[0]

    def read_output_state(self) -> Data:
        return boolean(self.state is ControlState.CONNECTED)

    def read_control_state(self) -> Data:
        return enum(self.state)

    def read_control_mode(self) -> Data:
        return enum(self.mode)


@behaviour("disconnector", classes=[70])
class Disconnector(BreakerState):
    def write_control_mode(self, value: Data) -> None:
        if value.integer not in CONTROL_MODES:
            raise Denied(AccessResult.OTHER_REASON)
        self.mode = value.integer
        if self.mode == _ALWAYS_CONNECTED:
            self.move(ControlState.CONNECTED, "remote-connection")

    def do_remote_disconnect(self, value: Data | None) -> None:
        if self.mode != _ALWAYS_CONNECTED:
            self.move(ControlState.DISCONNECTED, "remote-disconnection")

    def do_remote_reconnect(self, value: Data | None) -> None:
        if self.state is ControlState.DISCONNECTED:
            direct = self.mode in MODES_WITH_DIRECT_RECONNECTION
            self.move(ControlState.CONNECTED if direct else ControlState.READY_FOR_RECONNECTION, "remote-connection")

    def move(self, state: ControlState, event: str) -> None:
        if state is self.state or self.meter.world.get("breaker") == "jammed":
            return
        self.meter.find("previous-breaker", BreakerState).state = self.state
        self.state = state
        self.meter.metrology.supplied = state is ControlState.CONNECTED
        self.meter.emit(event)
