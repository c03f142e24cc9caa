"""Faults in the PRIME module of an E-REDES meter."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.disconnector import Disconnector
from meterbench.emulators.meter.eredes.logs import FilteredLog
from meterbench.emulators.meter.eredes.prime import (
    CENELEC_A,
    ActiveChannels,
    InjectionPhase,
    PlcReset,
    PlcWatchdog,
    PrimeParameter,
    VersionSchedule,
    VersionScripts,
)
from meterbench.emulators.meter.objects import Event
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.objects import ControlState

_SWAPPED = {"injection-switched": "injection-mode-changed", "injection-mode-changed": "injection-switched"}


@fault("plc-reset-after-a-day")
class AfterADay(PlcWatchdog):
    """Resets the PLC module after 24 hours of silence."""

    def silence(self) -> float:
        return super().silence() / 2


@fault("no-automatic-plc-reset")
class NeverResets(PlcWatchdog):
    """Never resets the PLC module by itself."""

    def is_armed(self) -> bool:
        return False


@fault("local-traffic-delays-plc-reset")
class LocalTrafficCounts(PlcWatchdog):
    """Counts the 48 hours from the last communication on any port."""

    def restarts_count(self, event: Event) -> bool:
        return event.name.endswith("-communication-end")


@fault("plc-reset-every-48-hours")
class Periodic(PlcWatchdog):
    """Resets the PLC module every 48 hours, even if there has been communication."""

    def restarts_count(self, event: Event) -> bool:
        return False


@fault("plc-reset-in-any-mode")
class AnyMode(PlcWatchdog):
    """Resets the PLC module also in the modes that have no DLMS on the power line."""

    def is_armed(self) -> bool:
        return True


@fault("plc-reset-toggles-breaker")
class TogglesBreaker(PlcWatchdog):
    """Shares the module's reset line with the breaker's driver, so that a reset moves the breaker."""

    def reset_module(self, event: str) -> None:
        super().reset_module(event)
        breaker = self.meter.find("breaker", Disconnector)
        connected = breaker.state is ControlState.CONNECTED
        breaker.move(ControlState.DISCONNECTED if connected else ControlState.CONNECTED, "glitch")


@fault("plc-reset-stops-metering")
class StopsMetering(PlcWatchdog):
    """Resets the metering chip with the PLC module, and does not start it again."""

    def reset_module(self, event: str) -> None:
        super().reset_module(event)
        self.meter.metrology.supplied = False


@fault("plc-local-reset-logged-as-automatic")
class OneResetEvent(PlcWatchdog):
    """Logs every reset of the PLC module as event 61."""

    def reset_module(self, event: str) -> None:
        super().reset_module("plc-automatic-reset")


@fault("plc-reset-offered-remotely")
class OfferedRemotely(PlcReset):
    """Resets the PLC module on a request from any port."""

    def is_offered(self) -> bool:
        return True


@fault("injection-mode-ignored")
class ModeIgnored(InjectionPhase):
    """Chooses the injection phase by itself in every mode."""

    def choose(self, mode: int) -> int:
        return super().choose(0)


@fault("manual-injection-moves")
class ManualMoves(InjectionPhase):
    """Leaves a dead phase in a manual mode too."""

    def choose(self, mode: int) -> int:
        return super().choose(mode if mode and self.is_live(mode) else 0)


@fault("injection-stays-on-dead-phase")
class StaysOnDeadPhase(InjectionPhase):
    """Does not look at the voltages when it chooses the injection phase."""

    def is_live(self, phase: int) -> bool:
        return True


@fault("injection-events-swapped")
class InjectionEventsSwapped(FilteredLog):
    """Has events 63 and 64 the wrong way round."""

    def code_of(self, event: Event) -> int | None:
        return super().code_of(Event(_SWAPPED.get(event.name, event.name), event.details))


@fault("prime-version-not-logged")
class VersionNotLogged(FilteredLog):
    """Logs no change of the PRIME version."""

    def code_of(self, event: Event) -> int | None:
        return None if event.name == "prime-version-changed" else super().code_of(event)


@fault("prime-version-not-shown")
class VersionShownOnce(VersionScripts):
    """Takes one change of the PRIME version, and shows no other until it starts again."""

    _changed = False

    def run(self, number: int) -> None:
        if not self._changed:
            super().run(number)
        self._changed = True


@fault("prime-change-restarts-meter")
class VersionRestartsMeter(VersionScripts):
    """Starts the whole meter again for another PRIME version, which closes the breaker."""

    def run(self, number: int) -> None:
        super().run(number)
        self.meter.find("breaker", Disconnector).move(ControlState.CONNECTED, "restart")


@fault("prime-schedule-acts-at-once")
class ActsAtOnce(VersionSchedule):
    """Activates a PRIME version as soon as its time is written."""

    def is_past(self, moment: float) -> bool:
        return True


@fault("prime-schedule-never-acts")
class NeverActs(VersionSchedule):
    """Looks at the time of a PRIME version only when it is written."""

    def next_due(self, after: float) -> float | None:
        return None


@fault("prime-schedule-ignores-past")
class IgnoresPast(VersionSchedule):
    """Waits for an activation time that has passed."""

    def is_past(self, moment: float) -> bool:
        return False


@fault("prime-parameters-not-kept")
class ParametersNotKept(PrimeParameter):
    """Answers a write of a PRIME parameter with success, and does not hand it to the module."""

    def write_value(self, value: Data) -> None:
        pass


@fault("prime-stays-on-channel-1")
class StaysOnChannel1(ActiveChannels):
    """Stays in the CENELEC A band, whatever channel is selected."""

    def read_value(self) -> Data:
        return Data(DataType.BIT_STRING, CENELEC_A)
