"""The relay of the DTSD545, and the two functions that open it: the power limit and the tamper filter."""

from meterbench.emulators.meter.agenda import Timer
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.disconnector import Disconnector
from meterbench.emulators.meter.objects import Component, Event
from meterbench.emulators.meter.persistence import Persistence
from meterbench.emulators.meter.power_flow import IMPORT
from meterbench.emulators.meter.supervised_values import amount_of
from meterbench.protocols.dlms.data import Data, double_long_unsigned
from meterbench.protocols.dlms.disconnect_control import ALWAYS_CONNECTED
from meterbench.protocols.dlms.masks import has_bit, with_bit
from meterbench.protocols.dlms.objects import ControlState
from meterbench.specs.holley import END_OF_TAMPER, numbers

# The moves after which a connect command closes the relay in any mode.
_ENDED_BY_COMMAND = ("manual-disconnection", "cut-for-")


@behaviour("holley-relay")
class Relay(Disconnector):
    """`cause` is the event of its last move. It emits `connect-command` after a remote_reconnect."""

    cause = ""

    def move(self, state: ControlState, event: str) -> None:
        if state is not self.state:
            self.cause = event
        super().move(state, event)

    def move_locally(self, trigger: str, event: str) -> None:
        if transition := self.transition(trigger, self.mode):
            self.move(transition.end, event)

    def lock(self, event: str) -> None:
        """Only a command ends this."""
        if self.mode != ALWAYS_CONNECTED:
            self.move(ControlState.DISCONNECTED, event)

    def do_remote_reconnect(self, value: Data | None) -> None:
        if self.cause.startswith(_ENDED_BY_COMMAND):
            self.move(ControlState.CONNECTED, "remote-connection")
        else:
            super().do_remote_reconnect(value)
        self.meter.emit("connect-command")


@behaviour("power-limitation")
class PowerLimitation(Component):
    reconnections = 0
    _pending: Timer | None = None

    def start(self) -> None:
        self.relay = self.meter.find("relay", Relay)
        self.overload = Persistence(self.meter, self._overload_changed)

    def setting(self, name: str) -> float:
        return amount_of(self.meter.objects[name])

    def power(self) -> float:
        return self.meter.metrology.now(IMPORT)

    def is_over(self) -> bool:
        limit = self.setting("power-limit")
        return bool(self.setting("power-limit-enabled")) and 0 < limit < self.power()

    def hear(self, event: Event) -> None:
        if event.name in ("power-down", "connect-command"):
            self.reset(event.name)
        if event.name == "supply-switched" and self._pending:
            self._pending.cancel()
        if event.name == "power-down":
            self.overload.interrupt()
        elif event.name in ("stimulus", "written", "supply-switched") and self.meter.powered:
            self.watch()

    def watch(self) -> None:
        over = self.is_over()
        if not over and self.relay.state is ControlState.CONNECTED:
            self.reset("low-power")
        self.overload.follow(over, self.setting("power-limit-delay") * over)

    def reset(self, reason: str) -> None:
        self.reconnections = 0

    def is_exhausted(self) -> bool:
        return self.reconnections >= self.setting("most-reconnections")

    def cut(self) -> None:
        if self.is_exhausted():
            self.lock_out()
            return
        self.relay.move_locally("local_disconnect", "cut-for-overload")
        self.await_reconnection()

    def lock_out(self) -> None:
        self.relay.lock("cut-for-overload")

    def await_reconnection(self) -> None:
        if self._pending:
            self._pending.cancel()
        self._pending = self.meter.after(self.setting("reconnection-delay"), self.reconnect)

    def reconnect(self) -> None:
        if self.relay.cause == "cut-for-overload":
            self.reconnections += 1
            self.relay.move_locally("local_reconnect", "restored-after-overload")

    def _overload_changed(self, holds: bool) -> None:
        if holds:
            self.cut()


@behaviour("tamper-disconnection")
class TamperDisconnection(Component):
    """The `local` causes obey the control mode, and after those in `recovers` the relay closes by itself."""

    def start(self) -> None:
        self.relay = self.meter.find("relay", Relay)
        self.bits = numbers(self.meter.options, "tamper-codes")
        self.standing: list[str] = []
        self._causes_by_end = {end: cause for cause, end in END_OF_TAMPER.items()}
        if "holley-export-is-tampering" in self.meter.variants:
            every_bit = sum(1 << bit for bit in self.bits.values())
            self.meter.objects["tamper-filter"].stored["value"] = double_long_unsigned(every_bit)

    def hear(self, event: Event) -> None:
        if event.name in self.bits:
            self.standing.append(event.name)
            self.begin(event.name)
        elif (cause := self._causes_by_end.get(event.name, "")) in self.standing:
            self.standing.remove(cause)
            self.end(cause)
        elif event.name == "connect-command":
            self.forget()
            self.look_again()

    def is_enabled(self, cause: str) -> bool:
        return has_bit(self.meter.objects["tamper-filter"].get("value"), self.bits[cause])

    def begin(self, cause: str) -> None:
        status = self.meter.objects["tamper-status"].stored
        status["value"] = with_bit(status["value"], self.bits[cause], True)
        if self.is_enabled(cause):
            self.cut(cause)

    def cut(self, cause: str) -> None:
        if cause in self.facts["local"]:
            self.relay.move_locally("local_disconnect", f"cut-for-{cause}")
        else:
            self.relay.lock(f"cut-for-{cause}")

    def end(self, cause: str) -> None:
        if cause in self.facts["recovers"] and self.relay.cause == f"cut-for-{cause}":
            self.relay.move_locally("local_reconnect", f"restored-after-{cause}")

    def forget(self) -> None:
        status = self.meter.objects["tamper-status"].stored
        status["value"] = Data(status["value"].type, 0)

    def look_again(self) -> None:
        for cause in list(self.standing):
            self.begin(cause)
