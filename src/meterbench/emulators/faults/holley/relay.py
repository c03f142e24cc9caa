"""Faults in the relay, the power limit and the disconnection for tampering."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.holley.relay import PowerLimitation, Relay, TamperDisconnection
from meterbench.emulators.meter.objects import Event
from meterbench.emulators.meter.power_flow import ABSOLUTE
from meterbench.protocols.dlms.data import Data, enum
from meterbench.protocols.dlms.masks import has_bit
from meterbench.protocols.dlms.objects import ControlState


@fault("relay-lacks-mode-6")
class RelayLacksMode6(Relay):
    """Takes control mode 6 for mode 4."""

    def write_control_mode(self, value: Data) -> None:
        super().write_control_mode(enum(4) if value.integer == 6 else value)


@fault("local-moves-not-logged")
class LocalMovesNotLogged(Relay):
    """Has no events for the moves of the power limit."""

    def report(self, event: str) -> None:
        if not event.endswith("-overload"):
            super().report(event)


@fault("overload-ignores-control-mode")
class OverloadIgnoresControlMode(Relay):
    """Makes its local moves in every mode."""

    def move_locally(self, trigger: str, event: str) -> None:
        if transition := self.transition(trigger, 5):
            self.move(transition.end, event)


@fault("overload-cuts-at-once")
class OverloadCutsAtOnce(PowerLimitation):
    """Does not wait for t1."""

    def setting(self, name: str) -> float:
        return 1 if name == "power-limit-delay" else super().setting(name)


@fault("reconnection-after-the-wrong-delay")
class ReconnectionAfterTheWrongDelay(PowerLimitation):
    """Reconnects after t1."""

    def setting(self, name: str) -> float:
        return super().setting("power-limit-delay" if name == "reconnection-delay" else name)


@fault("no-automatic-reconnection")
class NoAutomaticReconnection(PowerLimitation):
    """Leaves the relay open after an overload."""

    def reconnect(self) -> None:
        pass


@fault("power-limit-cuts-at-80-percent")
class PowerLimitCutsAt80Percent(PowerLimitation):
    """Cuts at the level at which it should only warn."""

    def power(self) -> float:
        return super().power() / 0.8


@fault("power-limit-counts-export")
class PowerLimitCountsExport(PowerLimitation):
    """Compares the power in either direction with the threshold."""

    def power(self) -> float:
        return self.meter.metrology.now(ABSOLUTE)


@fault("overload-timer-keeps-running")
class OverloadTimerKeepsRunning(PowerLimitation):
    """Does not stop t1 when the load falls."""

    def watch(self) -> None:
        if self.is_over() or self.overload.holds:
            super().watch()


@fault("reconnections-not-counted")
class ReconnectionsNotCounted(PowerLimitation):
    """Reconnects for ever."""

    def is_exhausted(self) -> bool:
        return False


@fault("one-reconnection-too-few")
class OneReconnectionTooFew(PowerLimitation):
    """Counts its cuts, and not its reconnections."""

    def is_exhausted(self) -> bool:
        return self.reconnections + 1 >= self.setting("most-reconnections")


@fault("button-ends-overload-lock")
class ButtonEndsOverloadLock(PowerLimitation):
    """Leaves the relay ready for the button after the last overload."""

    def lock_out(self) -> None:
        self.relay.move_locally("local_disconnect", "cut-for-overload")


@fault("reconnection-count-never-reset")
class ReconnectionCountNeverReset(PowerLimitation):
    """Counts the reconnections of its whole life."""

    def reset(self, reason: str) -> None:
        pass


@fault("power-limit-always-on")
class PowerLimitAlwaysOn(PowerLimitation):
    """Ignores its switch."""

    def setting(self, name: str) -> float:
        return 1 if name == "power-limit-enabled" else super().setting(name)


@fault("power-limit-of-0-cuts")
class PowerLimitOf0Cuts(PowerLimitation):
    """Takes a threshold of 0 for a limit."""

    def is_over(self) -> bool:
        return self.power() > self.setting("power-limit")


@fault("new-delay-applies-at-once")
class NewDelayAppliesAtOnce(PowerLimitation):
    """Starts t2 anew when it is written."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name == "written" and event["target"].spec.name == "reconnection-delay":
            self.await_reconnection()


@fault("tamper-bits-shifted")
class TamperBitsShifted(TamperDisconnection):
    """Counts the filter's bits from 1."""

    def is_enabled(self, cause: str) -> bool:
        return has_bit(self.meter.objects["tamper-filter"].get("value"), self.bits[cause] + 1)


@fault("tamper-filter-ignored")
class TamperFilterIgnored(TamperDisconnection):
    """Opens the relay for any cause."""

    def is_enabled(self, cause: str) -> bool:
        return True


@fault("tamper-cuts-logged-as-commands")
class TamperCutsLoggedAsCommands(TamperDisconnection):
    """Logs a disconnection for tampering as a remote one."""

    def cut(self, cause: str) -> None:
        self.relay.lock("remote-disconnection")


@fault("high-voltage-locks-the-relay")
class HighVoltageLocksTheRelay(TamperDisconnection):
    """Treats high voltage and over-temperature like an open cover."""

    def cut(self, cause: str) -> None:
        self.relay.lock(f"cut-for-{cause}")


@fault("tampering-is-a-local-event")
class TamperingIsALocalEvent(TamperDisconnection):
    """Leaves the relay ready for the button after tampering."""

    def cut(self, cause: str) -> None:
        self.relay.move_locally("local_disconnect", f"cut-for-{cause}")


@fault("tampering-cuts-in-mode-0")
class TamperingCutsInMode0(Relay):
    """Opens for tampering in mode 0 too."""

    def lock(self, event: str) -> None:
        self.move(ControlState.DISCONNECTED, event)


@fault("command-overrides-tampering")
class CommandOverridesTampering(TamperDisconnection):
    """Stays closed after a command, though the cause lasts."""

    def look_again(self) -> None:
        pass


@fault("tamper-status-never-cleared")
class TamperStatusNeverCleared(TamperDisconnection):
    """Keeps its historical status after a connect command."""

    def forget(self) -> None:
        pass
