"""What the DTSD545 senses beyond the usual: its module, its wiring, its temperature and the length of a power cut."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.idis.modem import MeterModem
from meterbench.emulators.meter.objects import Component, Event
from meterbench.emulators.meter.supervised_values import phases_of
from meterbench.emulators.meter.voltage_monitor import Excursion, VoltageMonitor
from meterbench.specs.voltage import EXCURSIONS

_ANY_PHASE = 12
# The voltage monitor's second thresholds, by which the meter judges fraud.
_MISSING, _HIGH = "missing-voltage-1", "overvoltage-1"


@behaviour("voltage-monitor-by-role")
class MonitorByRole(VoltageMonitor):
    """It finds its objects by their `roles`, since their OBIS codes are the maker's own."""

    def start(self) -> None:
        objects = self.meter.objects.values()
        self._objects = {tuple(role): each for each in objects for role in each.facts.get("roles", ())}
        kinds = {groups["threshold"]: kind for kind, groups in EXCURSIONS.items()}
        self.excursions = [
            Excursion(self, kinds[kind], level, phase)
            for group, kind, level in self._objects
            if group == _ANY_PHASE and kind in kinds
            for phase in phases_of(self.meter)
        ]

    def phases_beyond(self, name: str) -> set[int]:
        return {each.phase for each in self.excursions if each.name == name and each.persistence.holds}

    def _bears_on_voltage(self, event: Event) -> bool:
        return bool(event["target"].facts.get("roles")) if event.name == "written" else super()._bears_on_voltage(event)


@behaviour("holley-sensors")
class HolleySensors(Component):
    """A power cut is long if it lasts more than `long_power_off` seconds."""

    def start(self) -> None:
        self._standing: set[tuple[str, str]] = set()
        self._monitor = self.meter.every(MonitorByRole)[0]
        self._cut = self.meter.elapsed

    def hear(self, event: Event) -> None:
        if event.name == "power-down":
            self._cut, self._cut_time = self.meter.elapsed, self.meter.time
        elif event.name == "power-up":
            length = "long" if self.is_long(self.meter.elapsed - self._cut) else "short"
            self.meter.emit(f"{length}-power-off", moment=self._cut_time)
            self.meter.emit(f"{length}-power-on")
        elif self.meter.powered and event.name.startswith(("stimulus", "missing-voltage", "overvoltage")):
            before, self._standing = self._standing, {each for each, holds in self.conditions().items() if holds}
            for name in [end for _, end in before - self._standing] + [start for start, _ in self._standing - before]:
                self.meter.emit(name)
            if event.details.get("state") == "replaced":
                self.meter.emit("module-replaced")

    def is_long(self, seconds: float) -> bool:
        return bool(seconds > self.facts["long_power_off"])

    def conditions(self) -> dict[tuple[str, str], bool]:
        """Whether each holds, by the events of its start and its end."""
        state, missing = self.meter.state_of, self._monitor.phases_beyond(_MISSING)
        conditions = {
            ("module-removed", "module-fitted"): state("module") == "removed",
            ("current-bypass", "current-bypass-ended"): state("current-bypass") == "fitted",
            ("phase-and-neutral-swapped", "phase-and-neutral-normal"): state("phase-and-neutral") == "swapped",
            ("over-temperature", "over-temperature-ended"): state("temperature") == "high",
            ("high-voltage", "high-voltage-ended"): bool(self._monitor.phases_beyond(_HIGH)),
        }
        exports = "holley-export-is-tampering" in self.meter.variants and (self.meter.level("load") or 0) < 0
        for phase in phases_of(self.meter):
            amperes = self.meter.level(f"current-l{phase}") or 0
            by_phase = {
                "current-reversal": amperes < 0 or exports or state("current") == "reversed",
                "current-without-voltage": bool(amperes) and phase in missing,
            }
            conditions |= {(f"{name}-l{phase}", f"{name}-ended-l{phase}"): holds for name, holds in by_phase.items()}
        return conditions


@behaviour("holley-modem")
class HolleyModem(MeterModem):
    """It holds a PDP context whenever it can."""

    _has_context = True

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name in ("power-up", "modem-changed") and self.carries_ip != self._has_context:
            self._has_context = self.meter.application.online = self.carries_ip
            self.report("pdp-context-established" if self.carries_ip else "pdp-context-destroyed")
            if not self.carries_ip:
                self.meter.application.lose_network()
