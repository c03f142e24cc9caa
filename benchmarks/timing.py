"""Times rivals in turn, so that a change in the machine's speed meets them all."""

import gc
import time
from collections.abc import Callable

# All rivals get the collector as the command line sets it.
_ALLOCATIONS = 50_000


def best_times(*rivals: Callable[[], object], rounds: int) -> list[float]:
    """The shortest wall-clock time of each, in seconds."""
    usual = gc.get_threshold()
    gc.set_threshold(_ALLOCATIONS)
    try:
        laps = [[_lap(rival) for rival in rivals] for _ in range(rounds)]
    finally:
        gc.set_threshold(*usual)
    return [min(times) for times in zip(*laps, strict=True)]


def _lap(work: Callable[[], object]) -> float:
    # The collector stays on, and nobody pays for another's garbage.
    gc.collect()
    started = time.perf_counter()
    work()
    return time.perf_counter() - started
