"""What a meter has to do, and when: at a time of its own clock, or after a duration."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from meterbench.emulators.meter.objects import Component


@dataclass(eq=False)
class Timer:
    """`due` is in the world's time, so that setting the meter's clock does not move it."""

    due: float
    action: Callable[[], object]
    cancelled: bool = False

    def cancel(self) -> None:
        self.cancelled = True


class Appointment(NamedTuple):
    world_time: float
    meter_time: float
    item: Component | Timer


class Agenda:
    def __init__(self, components: Iterable[Component]) -> None:
        self._planners = [each for each in components if type(each).next_due is not Component.next_due]
        self._order = {each: number for number, each in enumerate(self._planners)}
        self._due: dict[Component, float] = {}
        self._timers: list[Timer] = []
        # The component that is due first, once that is known: it is asked at every access.
        self._leader: Component | None = None

    def add(self, timer: Timer) -> None:
        self._timers.append(timer)

    def plan(self, now: float, only: Component | None = None) -> None:
        for each in self._planners if only is None else [only] * (only in self._order):
            # What is due at this very moment has yet to be done.
            if self._due.get(each) != now:
                self._leader = None
                self._due.pop(each, None)
                if (due := each.next_due(now)) is not None and due > now:
                    self._due[each] = due

    def forget_times(self) -> None:
        self._due.clear()
        self._leader = None

    def first(self, offset: float) -> Appointment | None:
        """`offset` is how far the meter's clock is ahead of the world."""
        first = None
        if self._due:
            leader = self._leader = self._leader or min(self._due, key=self._precedence)
            first = Appointment(self._due[leader] - offset, self._due[leader], leader)
        if self._timers:
            self._timers = [timer for timer in self._timers if not timer.cancelled]
        for timer in self._timers:
            if first is None or timer.due < first.world_time:
                first = Appointment(timer.due, timer.due + offset, timer)
        return first

    def strike(self, item: Component | Timer) -> None:
        if isinstance(item, Timer):
            self._timers.remove(item)
        else:
            del self._due[item]
            self._leader = None

    def _precedence(self, component: Component) -> tuple[float, int, int]:
        return self._due[component], component.rank, self._order[component]
