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

    def add(self, timer: Timer) -> None:
        self._timers.append(timer)

    def plan(self, now: float, only: Component | None = None) -> None:
        for each in self._planners if only is None else [only] * (only in self._order):
            # What is due at this very moment has yet to be done.
            if self._due.get(each) != now:
                self._due.pop(each, None)
                if (due := each.next_due(now)) is not None and due > now:
                    self._due[each] = due

    def forget_times(self) -> None:
        self._due.clear()

    def first(self, offset: float) -> Appointment | None:
        """`offset` is how far the meter's clock is ahead of the world."""
        first = None
        if self._due:
            soonest = min(self._due.values())
            together = (each for each, due in self._due.items() if due == soonest)
            leader = min(together, key=lambda each: (each.rank, self._order[each]))
            first = Appointment(soonest - offset, soonest, leader)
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
