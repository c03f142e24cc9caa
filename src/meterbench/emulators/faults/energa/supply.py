"""Mistakes in the breaker of class 75, and in the limiter."""

from dataclasses import replace

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.disconnector import Transition
from meterbench.emulators.meter.energa.supply import EnergaBreaker, PowerLimiter
from meterbench.emulators.meter.energa.tariffs import PassiveBillingEnd, PassiveValue
from meterbench.emulators.meter.objects import Event
from meterbench.emulators.meter.registers import Register
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import ControlState


@fault("energa-every-mode-is-mode-1")
class EveryModeIsMode1(EnergaBreaker):
    """Allows the transitions of mode 1 in every mode."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        return super().transition(trigger, 1)


@fault("energa-optical-commands-ignored")
class OpticalCommandsIgnored(EnergaBreaker):
    """Confirms a command on the optical port, and does not carry it out."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        return None if trigger.startswith("optical") else super().transition(trigger, mode)


@fault("energa-ready-breaker-ignores-commands")
class ReadyBreakerIgnoresCommands(EnergaBreaker):
    """Leaves a breaker that is ready to the button alone."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        ready = self.state is ControlState.READY_FOR_RECONNECTION
        return None if ready and trigger != "button" else super().transition(trigger, mode)


@fault("energa-disconnection-only-readies")
class DisconnectionOnlyReadies(EnergaBreaker):
    """Leaves the breaker ready for reconnection after a remote disconnection."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        found = super().transition(trigger, mode)
        return (
            found._replace(end=ControlState.READY_FOR_RECONNECTION)
            if found and trigger == "remote_disconnect"
            else found
        )


@fault("energa-open-breaker-stays-open")
class OpenBreakerStaysOpen(EnergaBreaker):
    """Takes a remote reconnect command only when the breaker is already ready."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        ignored = (trigger, self.state) == ("remote_reconnect", ControlState.DISCONNECTED)
        return None if ignored else super().transition(trigger, mode)


@fault("energa-button-ignored")
class ButtonIgnored(EnergaBreaker):
    """Uses the button for the display alone."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        return None if trigger == "button" else super().transition(trigger, mode)


@fault("energa-button-toggles")
class ButtonToggles(EnergaBreaker):
    """Lets the button open a closed breaker, and close an open one."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        other = ControlState.DISCONNECTED if self.state is ControlState.CONNECTED else ControlState.CONNECTED
        return Transition(other, "manual-connection") if trigger == "button" else super().transition(trigger, mode)


@fault("energa-breaker-closes-at-power-up")
class BreakerClosesAtPowerUp(EnergaBreaker):
    """Starts connected after a power cut."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name == "power-up":
            self.move(ControlState.CONNECTED, "restart")


@fault("energa-breaker-opens-at-power-down")
class BreakerOpensAtPowerDown(EnergaBreaker):
    """Opens the breaker when the power fails, and leaves it so."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name == "power-down":
            self.move(ControlState.DISCONNECTED, "restart")


@fault("energa-delay-fixed")
class DelayFixed(EnergaBreaker):
    """Makes the breaker ready after a minute, whatever the delay."""

    def delay(self) -> float:
        return 60


@fault("energa-delay-runs-on")
class DelayRunsOn(EnergaBreaker):
    """Lets the limiter's delay run on after a command."""

    def stop_delay(self) -> None:
        return


@fault("energa-delay-of-one-byte")
class DelayOfOneByte(Register):
    """Keeps only the low byte of the reconnection delay."""

    def set(self, name: str, value: Data) -> None:
        super().set(name, value)
        if self.spec.name == "reconnection-delay":
            self.stored[name] = Data(value.type, value.integer & 0xFF)


@fault("energa-limiter-never-acts")
class LimiterNeverActs(PowerLimiter):
    """Compares the power in kW with the limit in W."""

    def power(self) -> float:
        return super().power() / 1000


@fault("energa-limiter-on-instantaneous-power")
class LimiterOnInstantaneousPower(PowerLimiter):
    """Opens the breaker as soon as the instantaneous power is above the limit."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        if (
            event.name == "stimulus"
            and self.meter.level("load")
            and self.meter.metrology.now(1) > (self.limit() or float("inf"))
        ):
            self.meter.find("breaker", EnergaBreaker).trigger("limit_exceeded")


@fault("energa-limit-0-is-a-limit")
class Limit0IsALimit(PowerLimiter):
    """Takes a limit of 0 for a limit of 0 W."""

    def limit(self) -> int | None:
        return super().limit() or 0


@fault("energa-passive-values-stay-passive")
class PassiveValuesStayPassive(PassiveValue):
    """Never makes a passive limit or billing day active."""

    def hear(self, event: Event) -> None:
        return


@fault("energa-billing-day-one-early")
class BillingDayOneEarly(PassiveBillingEnd):
    """Makes the day before the passive billing day active."""

    def end(self) -> DateTime:
        end = super().end()
        return replace(end, day=end.day - 1) if 1 < end.day <= 28 else end
