"""Asks a device again and again, until it shows what is awaited."""

import math
from collections.abc import Callable
from typing import TypeVar

from meterbench.clock import Clock

_FIRST_PAUSE = 2
_Reading = TypeVar("_Reading")


def poll(
    clock: Clock,
    read: Callable[[], _Reading],
    done: Callable[[_Reading], object],
    timeout: float,
    longest_pause: float = math.inf,
) -> _Reading:
    """The first reading that is done, or else the one at the timeout. The pauses grow with the wait."""
    start = clock.now()
    while not done(reading := read()) and (waited := clock.now() - start) < timeout:
        clock.sleep(min(max(_FIRST_PAUSE, waited / 2), longest_pause, timeout - waited + 0.001))
    return reading
