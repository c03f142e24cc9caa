"""The ways in which an IDIS meter may count failures "in any phase"."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.power_failures import ANY_PHASE, PHASES, PowerFailures, Scope


@behaviour("idis-power-failures")
class IdisPowerFailures(PowerFailures):
    def end(self, scope: Scope, seconds: float) -> None:
        if "idis-power-failures-by-phase" not in self.meter.variants:
            super().end(scope, seconds)
        elif scope in PHASES.values():
            super().end(ANY_PHASE, seconds)
