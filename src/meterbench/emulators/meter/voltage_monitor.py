"""Sags, swells and missing voltage. It serves whichever of the standard's objects for them the meter has."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, CosemObject, Event
from meterbench.emulators.meter.persistence import Persistence
from meterbench.emulators.meter.supervised_values import amount_of, count_up, phases_of, store_amount, voltage_of
from meterbench.specs.voltage import EXCURSIONS, nominal_voltage, threshold_volts

_ELECTRICITY, _ANY_PHASE = 1, 12
_PHASE_GROUPS = {1: 32, 2: 52, 3: 72}
_THRESHOLD_KINDS = {groups["threshold"]: kind for kind, groups in EXCURSIONS.items()}


class Excursion:
    """One threshold on one phase. `level` is group E of the threshold's OBIS code."""

    def __init__(self, monitor: "VoltageMonitor", kind: str, level: int, phase: int) -> None:
        self.kind, self.level, self.phase = kind, level, phase
        self.persistence = Persistence(monitor.meter, lambda on: (monitor.begin if on else monitor.end)(self))
        self.since: float | None = None
        self.extreme = 0.0

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.level}" if self.level else self.kind


@behaviour("voltage-monitor")
class VoltageMonitor(Component):
    """It emits `undervoltage-l1` and `undervoltage-ended-l1`, the same for `overvoltage` and `missing-voltage`, and
    `voltage-normal-l1` when the last of them has ended. A further threshold, with E = 1, is `undervoltage-1-l1`."""

    def start(self) -> None:
        electrical = (each for each in self.meter.objects.values() if each.spec.obis[0] == _ELECTRICITY)
        self._objects = {tuple(each.spec.obis[2:5]): each for each in electrical if each.spec.interface.id <= 4}
        self.excursions = [
            Excursion(self, _THRESHOLD_KINDS[kind], level, phase)
            for group, kind, level in self._objects
            if group == _ANY_PHASE and kind in _THRESHOLD_KINDS
            for phase in phases_of(self.meter)
        ]

    def hear(self, event: Event) -> None:
        if event.name == "power-down":
            for each in self.excursions:
                each.persistence.interrupt()
        elif self.meter.powered and self._bears_on_voltage(event):
            for each in self.excursions:
                self._follow(each)

    def voltage(self, phase: int) -> float:
        return voltage_of(self.meter, phase)

    def threshold(self, excursion: Excursion) -> float:
        holder = self.object_for(excursion, "threshold", _ANY_PHASE)
        assert holder is not None
        unit = holder.get("scaler_unit").items[1].integer if holder.has("scaler_unit") else 0
        return threshold_volts(excursion.kind, amount_of(holder), unit, nominal_voltage(self.meter.options))

    def delay(self, excursion: Excursion) -> float:
        holder = self.object_for(excursion, "delay", _ANY_PHASE)
        return amount_of(holder) if holder else 0

    def object_for(self, excursion: Excursion, role: str, group: int) -> CosemObject | None:
        return self._objects.get((group, EXCURSIONS[excursion.kind][role], excursion.level))

    def holders(self, excursion: Excursion, role: str) -> list[CosemObject | None]:
        return [self.object_for(excursion, role, group) for group in (_PHASE_GROUPS[excursion.phase], _ANY_PHASE)]

    def begin(self, excursion: Excursion) -> None:
        for holder in self.holders(excursion, "count"):
            count_up(holder)
        self.report(excursion.name, excursion)

    def end(self, excursion: Excursion) -> None:
        for role, amount in (("duration", self.duration(excursion)), ("magnitude", self.magnitude(excursion))):
            for holder in self.holders(excursion, role):
                store_amount(holder, amount)
        self.report(f"{excursion.name}-ended", excursion)
        if not any(each.persistence.holds for each in self.excursions if each.phase == excursion.phase):
            self.report("voltage-normal", excursion)

    def duration(self, excursion: Excursion) -> float:
        return self.meter.elapsed - (excursion.since or self.meter.elapsed)

    def magnitude(self, excursion: Excursion) -> float:
        return excursion.extreme

    def report(self, name: str, excursion: Excursion) -> None:
        self.meter.emit(f"{name}-l{excursion.phase}", phase=excursion.phase, since=excursion.since)

    def _bears_on_voltage(self, event: Event) -> bool:
        if event.name == "written":
            return bool(event["target"].spec.obis[2] == _ANY_PHASE)
        return event.name == "power-up" or (event.name == "stimulus" and event["stimulus"].startswith("voltage-"))

    def _follow(self, excursion: Excursion) -> None:
        voltage, threshold = self.voltage(excursion.phase), self.threshold(excursion)
        upwards = excursion.kind == "overvoltage"
        beyond = bool(threshold) and (voltage > threshold if upwards else voltage < threshold)
        if beyond and excursion.since is None:
            excursion.since, excursion.extreme = self.meter.elapsed, voltage
        if beyond:
            excursion.extreme = (max if upwards else min)(excursion.extreme, voltage)
        excursion.persistence.follow(beyond, self.delay(excursion) if beyond else 0)
        if not beyond:
            excursion.since = None
