"""Sags and swells against the rated voltage, outages, and the weekly indices W1 to W4."""

import cmath
from collections import defaultdict
from datetime import datetime, time, timedelta

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.objects import Event
from meterbench.emulators.meter.power_failures import ANY_PHASE, PowerFailures, Scope
from meterbench.emulators.meter.supervised_values import amount_of, phases_of, store_amount, voltage_of
from meterbench.emulators.meter.voltage_monitor import Excursion, VoltageMonitor
from meterbench.specs.voltage import QUALITY

_ANY_PHASE = 12
_OUTAGE_SHARE = 0.01
_INDICES = ("w1", "w2", "w3", "w4")
_THIRD_TURN = cmath.rect(1, cmath.tau / 3)


@behaviour("energa-voltage-monitor")
class RatedVoltageMonitor(VoltageMonitor):
    """Each threshold is a distance from the rated voltage, in per cent."""

    def rated(self) -> float:
        return amount_of(self.meter.objects["rated-voltage"])

    def threshold(self, excursion: Excursion) -> float:
        holder = self.object_for(excursion, "threshold", _ANY_PHASE)
        assert holder is not None
        return self.rated() * (1 + amount_of(holder) / (100 if excursion.kind == "overvoltage" else -100))

    def end(self, excursion: Excursion) -> None:
        if excursion.kind == "missing-voltage":
            total = self.meter.objects["no-voltage-total"]
            store_amount(total, amount_of(total) + self.duration(excursion))
        super().end(excursion)


@behaviour("energa-outages")
class Outages(PowerFailures):
    """A phase is out below 1 % of the rated voltage. A long outage is logged when it ends, with both its times."""

    def start(self) -> None:
        super().start()
        self._out: set[int] = set()

    def is_out(self, phase: int) -> bool:
        return voltage_of(self.meter, phase) < _OUTAGE_SHARE * amount_of(self.meter.objects["rated-voltage"])

    def hear(self, event: Event) -> None:
        if event.name in ("power-down", "power-up"):
            super().hear(event)
        for phase in phases_of(self.meter) if event.name == "stimulus" else ():
            if self.is_out(phase) != (phase in self._out):
                self._out ^= {phase}
                name = f"missing-voltage-l{phase}" if phase in self._out else f"missing-voltage-ended-l{phase}"
                super().hear(Event(name, {"phase": phase, "since": self.meter.elapsed}))

    def is_long(self, seconds: float) -> bool:
        return seconds >= amount_of(self.meter.objects["long-failure-threshold"])

    def register(self, scope: Scope, seconds: float) -> None:
        super().register(scope, seconds)
        if scope is not ANY_PHASE:
            with self.meter.find("clock", MeterClock).showing(self.meter.time - seconds):
                self.meter.emit(f"outage{scope.suffix}")
            self.meter.emit(f"outage-ended{scope.suffix}")


@behaviour("energa-quality-profile")
class QualityProfile(LoadProfile):
    """An index is the level that its quantity kept within for 95 % of the week. Weeks start on Monday."""

    def start(self) -> None:
        super().start()
        self._seconds: defaultdict[tuple[float, ...], float] = defaultdict(float)
        self._levels, self._since = self.levels(), self.meter.elapsed

    def end_of_period(self, moment: float) -> float:
        today = datetime.fromtimestamp(moment, self.meter.zone).date()
        return datetime.combine(today + timedelta(days=7 - today.weekday()), time(), self.meter.zone).timestamp()

    def levels(self) -> tuple[float, ...]:
        """The deviation from the rated voltage, the distortion, the unbalance and the flicker."""
        meter, rated = self.meter, amount_of(self.meter.objects["rated-voltage"]) or 1
        volts = [voltage_of(meter, phase) for phase in phases_of(meter)]
        negative = abs(sum(each * _THIRD_TURN**turns for turns, each in enumerate(volts))) if len(volts) > 1 else 0
        deviation = max(abs(each - rated) for each in volts) / rated
        return (
            deviation,
            (meter.level("harmonics") or 0) / 100,
            negative / (sum(volts) or 1),
            meter.level("flicker") or 0,
        )

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name == "stimulus":
            self._tally()

    def close_period(self) -> None:
        self._tally()
        for position, name in enumerate(_INDICES):
            index = self.percentile(position)
            store_amount(self.meter.objects[name], index)
            if self.exceeds(index, amount_of(self.meter.objects[f"{name}-threshold"])):
                self.meter.emit(f"{name}-exceeded")
        self._seconds.clear()
        super().close_period()

    def exceeds(self, index: float, threshold: float) -> bool:
        return index > threshold

    def percentile(self, position: int) -> float:
        remaining = QUALITY.share * sum(self._seconds.values())
        for levels in sorted(self._seconds, key=lambda each: each[position]):
            remaining -= self._seconds[levels]
            if remaining <= 0:
                return levels[position]
        return 0.0

    def _tally(self) -> None:
        self._seconds[self._levels] += self.meter.elapsed - self._since
        self._levels, self._since = self.levels(), self.meter.elapsed
