"""Judges the voltage by its ten-minute means (EN 50160), and the balance of the loads."""

from collections import deque

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, Event
from meterbench.emulators.meter.persistence import Persistence
from meterbench.emulators.meter.supervised_values import phases_of, voltage_of
from meterbench.specs.voltage import QUALITY, nominal_voltage

_TOLERATED = (1 - QUALITY.share) * QUALITY.week_seconds / QUALITY.mean_seconds
_PHASE_CURRENTS = (31, 51, 71)


@behaviour("voltage-quality")
class VoltageQuality(Component):
    """It emits `bad-voltage-quality-l1` as soon as the last week can no longer be good. It rests at nominal voltage."""

    def start(self) -> None:
        self._volts = dict.fromkeys(phases_of(self.meter), nominal_voltage(self.meter.options))
        self._volt_seconds = dict.fromkeys(self._volts, 0.0)
        self._outliers: dict[int, deque[float]] = {phase: deque() for phase in self._volts}
        self._bad: set[int] = set()
        self._since: float | None = None

    def hear(self, event: Event) -> None:
        if event.name != "stimulus" or not event["stimulus"].startswith("voltage-"):
            return
        if self._since is None:
            self._since = self.meter.elapsed - self.meter.time % QUALITY.mean_seconds
            self.meter.after(self._since + QUALITY.mean_seconds - self.meter.elapsed, self._end_interval)
        self._integrate()
        self._volts = {phase: voltage_of(self.meter, phase) for phase in self._volts}

    def is_bad(self, mean: float, outliers: int) -> bool:
        """`mean` is a fraction of the nominal voltage, and `outliers` the week's means outside the usual band."""
        return outliers > _TOLERATED or not QUALITY.widest[0] <= mean <= QUALITY.widest[1]

    def report(self, phase: int) -> None:
        self.meter.emit(f"bad-voltage-quality-l{phase}")

    def _integrate(self) -> None:
        for phase, volts in self._volts.items():
            self._volt_seconds[phase] += volts * (self.meter.elapsed - (self._since or 0))
        self._since = self.meter.elapsed

    def _end_interval(self) -> None:
        started = self._since or 0
        self._integrate()
        nominal, now = nominal_voltage(self.meter.options), self.meter.elapsed
        # An interval that a power cut has stretched is not judged.
        for phase in self._volts if now - started <= QUALITY.mean_seconds + 1 else ():
            self._judge(phase, self._volt_seconds[phase] / QUALITY.mean_seconds / nominal, now)
        self._volt_seconds = dict.fromkeys(self._volts, 0.0)
        if set(self._volts.values()) == {nominal}:
            self._since = None
        else:
            self.meter.after(QUALITY.mean_seconds, self._end_interval)

    def _judge(self, phase: int, mean: float, now: float) -> None:
        outliers = self._outliers[phase]
        if not QUALITY.usual[0] <= mean <= QUALITY.usual[1]:
            outliers.append(now)
        while outliers and outliers[0] <= now - QUALITY.week_seconds:
            outliers.popleft()
        if not self.is_bad(mean, len(outliers)):
            self._bad.discard(phase)
        elif phase not in self._bad:
            self._bad.add(phase)
            self.report(phase)


@behaviour("load-balance")
class LoadBalance(Component):
    """It emits `phase-asymmetry` when, for `seconds`, one phase has carried `amperes` more than another."""

    def start(self) -> None:
        self._asymmetry = Persistence(
            self.meter, lambda holds: self.meter.emit("phase-asymmetry" if holds else "phase-asymmetry-ended")
        )

    def hear(self, event: Event) -> None:
        if event.name == "supply-switched" or (event.name == "stimulus" and event["stimulus"].startswith("current-")):
            currents = [self.meter.metrology.now(group) for group in _PHASE_CURRENTS]
            unbalanced = max(currents) - min(currents) > self.facts["amperes"]
            self._asymmetry.follow(unbalanced, self.facts["seconds"] * unbalanced)
