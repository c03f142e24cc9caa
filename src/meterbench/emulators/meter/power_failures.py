"""Counts and times power failures, in whichever of the objects 0-0:96.7.x the meter has."""

from typing import NamedTuple

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, CosemObject, Event
from meterbench.emulators.meter.supervised_values import amount_of, count_up, phases_of, store_amount
from meterbench.protocols.dlms.date_time import DateTime

_GROUPS_A_TO_D = bytes([0, 0, 96, 7])
_THRESHOLD = 20


class Scope(NamedTuple):
    """Group E of the objects for failures of these phases, and the ending of their event's name."""

    any_count: int
    long_count: int
    time: int
    duration: int
    suffix: str


ALL_PHASES = Scope(0, 5, 10, 15, "-all")
ANY_PHASE = Scope(21, 9, 14, 19, "")
PHASES = {phase: Scope(phase, 5 + phase, 10 + phase, 15 + phase, f"-l{phase}") for phase in (1, 2, 3)}


@behaviour("power-failures")
class PowerFailures(Component):
    """A phase has failed while the meter has no power, or the voltage monitor finds it missing.

    When a long failure ends it emits `long-power-failure` (any phase), `long-power-failure-all` or `-l1` to `-l3`.
    """

    # The logs are to find the counters as they are after the failure.
    rank = Component.rank - 1

    def start(self) -> None:
        own = (each for each in self.meter.objects.values() if each.spec.obis[:4] == _GROUPS_A_TO_D)
        self.objects: dict[int, CosemObject] = {each.spec.obis[4]: each for each in own}
        self._since: dict[Scope, float] = {}
        self._missing: set[int] = set()
        self._dark = False

    def hear(self, event: Event) -> None:
        since = self.meter.elapsed
        if event.name in ("power-down", "power-up"):
            self._dark = event.name == "power-down"
        elif event.name.startswith("missing-voltage-l"):
            self._missing.add(event["phase"])
            since = event["since"]
        elif event.name.startswith("missing-voltage-ended-l"):
            self._missing.discard(event["phase"])
        else:
            return
        failed = self.failed_scopes()
        for scope in [each for each in self._since if each not in failed]:
            self.end(scope, self.meter.elapsed - self._since.pop(scope))
        for scope in failed:
            self._since.setdefault(scope, since)

    def failed_scopes(self) -> list[Scope]:
        phases = phases_of(self.meter)
        failed = [PHASES[phase] for phase in phases if self._dark or phase in self._missing]
        return [*failed, *[ALL_PHASES] * (len(failed) == len(phases)), *[ANY_PHASE] * bool(failed)]

    def is_long(self, seconds: float) -> bool:
        return _THRESHOLD in self.objects and seconds > amount_of(self.objects[_THRESHOLD])

    def end(self, scope: Scope, seconds: float) -> None:
        count_up(self.objects.get(scope.any_count))
        if holder := self.objects.get(scope.time):
            holder.stored["value"] = DateTime.at(self.meter.time - seconds, self.meter.zone).to_data()
        if self.is_long(seconds):
            count_up(self.objects.get(scope.long_count))
            self.register(scope, seconds)

    def register(self, scope: Scope, seconds: float) -> None:
        store_amount(self.objects.get(scope.duration), seconds)
        self.meter.emit(f"long-power-failure{scope.suffix}", seconds=seconds)
