"""Faults of breakers, relays and valves, and of the scripts that operate them."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.disconnector import READY_EVENT, Disconnector, Switch, Transition
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.schedules import SingleActionSchedule
from meterbench.emulators.meter.scripts import ScriptTable
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms.data import Data, boolean
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.scripts import scripts_data

_SWITCHING_TABLES = ("breaker-scripts", "relay-scripts", "mbus-valve-scripts")
_SWITCHING_SCHEDULES = ("breaker-scheduler", "mbus-valve-scheduler")
_MODE_WITH_ALL_BY_HAND = 2


@fault("switch-output-inverted")
class OutputInverted(Switch):
    """Reports output_state as true for open contacts."""

    def read_output_state(self) -> Data:
        return boolean(self.state is not ControlState.CONNECTED)


@fault("ready-switch-ignores-disconnect")
class ReadyIgnoresDisconnect(Switch):
    """Takes a switch that is ready for reconnection for disconnected already."""

    def do_remote_disconnect(self, value: Data | None) -> None:
        if self.state is ControlState.CONNECTED:
            super().do_remote_disconnect(value)


@fault("reconnection-is-never-direct")
class NeverDirect(Switch):
    """Only makes the switch ready on a remote reconnection, also in modes 2 and 4."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        return super().transition(trigger, 1 if trigger == "remote_reconnect" else mode)


@fault("second-reconnection-closes")
class SecondReconnectionCloses(Switch):
    """Closes a switch that is ready on remote_reconnect, also in the modes that leave that to the consumer."""

    def do_remote_reconnect(self, value: Data | None) -> None:
        if self.state is ControlState.READY_FOR_RECONNECTION:
            self.move(ControlState.CONNECTED, "remote-connection")
        super().do_remote_reconnect(value)


@fault("remote-operation-logged-as-local")
class RemoteLoggedAsLocal(Switch):
    """Logs remote operations with the codes of local ones."""

    def report(self, event: str) -> None:
        super().report(event.replace("remote-", "local-"))


@fault("manual-operation-logged-as-local")
class ManualLoggedAsLocal(Switch):
    """Logs manual operations with the codes of local ones."""

    def report(self, event: str) -> None:
        super().report(event.replace("manual-", "local-"))


@fault("readiness-not-logged")
class ReadinessNotLogged(Switch):
    """Logs a remote connection when the breaker has only become ready."""

    def events_of(self, state: ControlState, event: str) -> list[str]:
        return [each for each in super().events_of(state, event) if each != READY_EVENT]


@fault("switching-failure-unnoticed")
class FailureUnnoticed(Disconnector):
    """Does not look whether the breaker has moved."""

    def actuate(self, state: ControlState) -> bool:
        super().actuate(state)
        return True


@fault("button-is-dead")
class DeadButton(Disconnector):
    """Uses the button for the display alone."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        return None if trigger == "button" else super().transition(trigger, mode)


@fault("button-ignores-control-mode")
class ButtonIgnoresMode(Disconnector):
    """Lets the button open the breaker in every control mode."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        return super().transition(trigger, _MODE_WITH_ALL_BY_HAND if trigger == "button" else mode)


@fault("button-closes-disconnected-breaker")
class ButtonClosesDisconnected(Disconnector):
    """Lets the button close a breaker that the head end has disconnected."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        if trigger == "button" and self.state is ControlState.DISCONNECTED:
            return Transition(ControlState.CONNECTED, "manual-connection")
        return super().transition(trigger, mode)


@fault("local-scripts-act-remotely")
class LocalActsRemotely(Switch):
    """Serves the scripts for local operations with remote_disconnect and remote_reconnect."""

    def write_control_state(self, value: Data) -> None:
        self.trigger("remote_reconnect" if value.integer == ControlState.CONNECTED else "remote_disconnect")


@fault("scripts-force-the-state")
class ScriptsForceState(Switch):
    """Takes the control state that a script writes, whatever the state diagram allows."""

    def write_control_state(self, value: Data) -> None:
        state = ControlState(value.integer)
        self.move(state, "local-connection" if state is ControlState.CONNECTED else "local-disconnection")


@fault("relay-ignores-control-mode")
class RelayIgnoresMode(Switch):
    """Works its relays as in control mode 2, whatever their mode."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        return super().transition(trigger, _MODE_WITH_ALL_BY_HAND if self.spec.name.startswith("relay") else mode)


@fault("relay-moves-breaker")
class RelayMovesBreaker(Switch):
    """Ignores group B of the OBIS code, so that a relay's remote_disconnect also opens the breaker."""

    def do_remote_disconnect(self, value: Data | None) -> None:
        super().do_remote_disconnect(value)
        if self.spec.name.startswith("relay"):
            self.meter.find("breaker", Switch).trigger("remote_disconnect")


@fault("relays-share-an-output")
class RelaysShareOutput(Switch):
    """Opens relay 1 together with relay 2."""

    def do_remote_disconnect(self, value: Data | None) -> None:
        super().do_remote_disconnect(value)
        if self.spec.name == "relay-2":
            self.meter.find("relay-1", Switch).trigger("remote_disconnect")


@fault("switching-scripts-numbered-from-0")
class NumberedFromZero(ScriptTable):
    """Numbers the scripts that operate switches from 0."""

    def read_scripts(self) -> Data:
        shift = self.spec.name in _SWITCHING_TABLES
        return scripts_data({number - shift: actions for number, actions in self.scripts.items()})

    def run(self, number: int) -> None:
        super().run(number + (self.spec.name in _SWITCHING_TABLES))


@fault("switching-schedule-runs-at-once")
class RunsAtOnce(SingleActionSchedule):
    """Runs a disconnection or reconnection as soon as its time is written."""

    def write_execution_time(self, value: Data) -> None:
        super().write_execution_time(value)
        if self.spec.name in _SWITCHING_SCHEDULES and self.due:
            self.execute()


@fault("switching-scripts-open-to-clients")
class ScriptsOpen(ObjectAccess):
    """Lets a client execute the scripts that operate switches, like any other script."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        opened = member == "execute" and target.spec.name in _SWITCHING_TABLES
        return "x" if opened else super().rights(session, target, member)
