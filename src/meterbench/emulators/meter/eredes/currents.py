"""The check of the neutral current, and the load changes that are stored for feeder mapping."""

from collections import deque
from functools import partial

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Event
from meterbench.emulators.meter.persistence import Persistence
from meterbench.emulators.meter.profiles import Profile
from meterbench.protocols.dlms.data import Data, long_unsigned, structure
from meterbench.protocols.dlms.objects import scaled, scaler_of

# Group C of the OBIS code. Each further phase adds 20.
_VECTOR_SUM, _NEUTRAL, _CURRENT_L1 = 11, 91, 31
_CHANGES = ("stimulus", "supply-switched")
_AROUND = range(-3, 4)


class CurrentWatcher(CosemObject):
    def setting(self, name: str) -> float:
        register = self.meter.objects[name]
        return float(scaled(register.get("value"), scaler_of(register.get("scaler_unit"))))

    def current(self, phase: int) -> float:
        return self.meter.metrology.now(_CURRENT_L1 + 20 * (phase - 1))


@behaviour("differential-current")
class DifferentialCurrent(CurrentWatcher):
    """R051. The percentage is of the highest phase current."""

    def start(self) -> None:
        self.fault = Persistence(self.meter, self.report)

    def read_value(self) -> Data:
        return long_unsigned(round(10 * self.difference()))

    def difference(self) -> float:
        return abs(self.meter.metrology.now(_VECTOR_SUM) - self.meter.metrology.now(_NEUTRAL))

    def hear(self, event: Event) -> None:
        if event.name in (*_CHANGES, "parameter-changed"):
            self.fault.follow(self.meter.powered and self.is_unbalanced(), self.setting("differential-time"))

    def is_unbalanced(self) -> bool:
        highest = max(map(self.current, (1, 2, 3)))
        limit = highest * self.setting("differential-threshold") / 100
        return highest > self.setting("differential-least-current") and self.difference() > limit

    def report(self, started: bool) -> None:
        self.meter.emit("differential-current-started" if started else "differential-current-ended")


@behaviour("load-change")
class LoadChange(CurrentWatcher):
    """Annex C2.1. The current is sampled once in each integration period, and a step shows in the next sample."""

    def start(self) -> None:
        # Each step of the current: the number of the first sample that shows it, and the amperes before and after.
        self._steps: deque[tuple[int, float, float]] = deque(maxlen=len(_AROUND))
        self._amperes = self.current(self.facts["phase"])

    def hear(self, event: Event) -> None:
        if event.name not in _CHANGES:
            return
        before, self._amperes = self._amperes, self.current(self.facts["phase"])
        if before == self._amperes:
            return
        period = self.setting("current-integration-period")
        sample = int(self.meter.elapsed // period) + 1
        if self._steps and self._steps[-1][0] == sample:
            before = self._steps.pop()[1]
        else:
            self.meter.after((sample + _AROUND[-1]) * period - self.meter.elapsed, partial(self._judge, sample))
        self._steps.append((sample, before, self._amperes))

    def is_event(self, change: float) -> bool:
        return abs(change) > self.setting("current-change-threshold")

    def samples_around(self, sample: int) -> list[float]:
        return [self._sampled(sample + offset) for offset in _AROUND]

    def store(self, amperes: list[float]) -> None:
        self.stored["value"] = structure(*(long_unsigned(min(round(10 * each), 0xFFFF)) for each in amperes))
        self.log.capture_entry()

    @property
    def log(self) -> Profile:
        return self.meter.find(self.facts["log"], Profile)

    def _judge(self, sample: int) -> None:
        if self.is_event(self._sampled(sample) - self._sampled(sample - 1)):
            self.store(self.samples_around(sample))

    def _sampled(self, sample: int) -> float:
        return next((before for first, before, _ in self._steps if sample < first), self._amperes)
