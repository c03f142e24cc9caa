"""A condition that counts only when it has lasted."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from meterbench.emulators.meter.agenda import Timer

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter


class Persistence:
    """`holds` follows the condition, each time after the delay that is given with it, and `changed` is then called."""

    def __init__(self, meter: "EmulatedMeter", changed: Callable[[bool], None]) -> None:
        self.holds = False
        self._meter, self._changed = meter, changed
        self._timer: Timer | None = None

    def follow(self, condition: bool, delay: float) -> None:
        if condition == self.holds:
            self.interrupt()
        elif delay <= 0:
            self._flip()
        elif self._timer is None:
            self._timer = self._meter.after(delay, self._flip)

    def interrupt(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None

    def _flip(self) -> None:
        self.interrupt()
        self.holds = not self.holds
        self._changed(self.holds)
