"""Faults in the supervision of the voltage and of power failures."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.event_logs import EventLog
from meterbench.emulators.meter.objects import CosemObject, Event
from meterbench.emulators.meter.power_failures import ALL_PHASES, PowerFailures, Scope
from meterbench.emulators.meter.voltage_monitor import Excursion, VoltageMonitor
from meterbench.emulators.meter.voltage_quality import VoltageQuality
from meterbench.specs.voltage import nominal_voltage

_NEXT_PHASE_GROUP = {32: 52, 52: 72, 72: 32}


@fault("excursions-counted-for-next-phase")
class CountedForNextPhase(VoltageMonitor):
    """Counts a phase's sags and swells in the counters of the next phase."""

    def object_for(self, excursion: Excursion, role: str, group: int) -> CosemObject | None:
        return super().object_for(excursion, role, _NEXT_PHASE_GROUP.get(group, group) if role == "count" else group)


@fault("excursion-duration-in-tenths")
class DurationInTenths(VoltageMonitor):
    """Stores the duration of a sag or swell in tenths of a second, with the scaler of seconds."""

    def duration(self, excursion: Excursion) -> float:
        return 10 * super().duration(excursion)


@fault("excursion-magnitude-is-threshold")
class MagnitudeIsThreshold(VoltageMonitor):
    """Stores the threshold that was passed as the magnitude of a sag or swell."""

    def magnitude(self, excursion: Excursion) -> float:
        return self.threshold(excursion)


@fault("normal-voltage-not-logged")
class NormalNotLogged(VoltageMonitor):
    """Does not log that a voltage is normal again."""

    def report(self, name: str, excursion: Excursion) -> None:
        if name != "voltage-normal":
            super().report(name, excursion)


@fault("voltage-time-thresholds-ignored")
class TimeThresholdsIgnored(VoltageMonitor):
    """Takes any passing of a voltage threshold for an event, however short."""

    def delay(self, excursion: Excursion) -> float:
        return 0


@fault("voltage-thresholds-fixed")
class ThresholdsFixed(VoltageMonitor):
    """Detects sags and swells at 5 % from the nominal voltage, whatever its thresholds say."""

    def threshold(self, excursion: Excursion) -> float:
        share = {"undervoltage": 0.95, "overvoltage": 1.05}.get(excursion.kind)
        return share * nominal_voltage(self.meter.options) if share else super().threshold(excursion)


@fault("voltage-missing-only-at-zero")
class MissingOnlyAtZero(VoltageMonitor):
    """Takes a voltage for missing only when there is none at all."""

    def threshold(self, excursion: Excursion) -> float:
        return 1 if excursion.kind == "missing-voltage" else super().threshold(excursion)


@fault("short-power-failures-not-counted")
class ShortNotCounted(PowerFailures):
    """Counts only the long power failures, also in the counter of all."""

    def end(self, scope: Scope, seconds: float) -> None:
        if self.is_long(seconds):
            super().end(scope, seconds)


@fault("every-power-failure-is-long")
class EveryFailureIsLong(PowerFailures):
    """Ignores the time threshold for long power failures."""

    def is_long(self, seconds: float) -> bool:
        return True


@fault("no-power-failure-is-long")
class ThresholdInMinutes(PowerFailures):
    """Takes the time threshold for long power failures for minutes."""

    def is_long(self, seconds: float) -> bool:
        return super().is_long(seconds / 60)


@fault("power-failure-duration-in-minutes")
class DurationInMinutes(PowerFailures):
    """Stores the duration of a power failure in minutes, with the unit of seconds."""

    def register(self, scope: Scope, seconds: float) -> None:
        super().register(scope, seconds / 60)


@fault("only-total-power-failures-count")
class OnlyTotalFailures(PowerFailures):
    """Counts a power failure "in any phase" only when all phases fail."""

    def failed_scopes(self) -> list[Scope]:
        failed = super().failed_scopes()
        return failed if ALL_PHASES in failed else []


@fault("power-down-not-logged")
class PowerDownNotLogged(EventLog):
    """Has no power left to log a power down."""

    def code_of(self, event: Event) -> int | None:
        return None if event.name == "power-down" else super().code_of(event)


@fault("bad-voltage-blamed-on-next-phase")
class BlamesNextPhase(VoltageQuality):
    """Logs bad voltage quality with the code of the next phase."""

    def report(self, phase: int) -> None:
        super().report(phase % 3 + 1)


@fault("voltage-quality-band-too-narrow")
class BandTooNarrow(VoltageQuality):
    """Calls the voltage bad for one mean that is off by more than 5 %."""

    def is_bad(self, mean: float, outliers: int) -> bool:
        return abs(mean - 1) > 0.05
