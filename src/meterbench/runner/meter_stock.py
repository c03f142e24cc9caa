"""New meters for the virtual clock, copied from one that has already lived through its history."""

from collections.abc import Callable, Iterable

from meterbench.clock import Clock, VirtualClock
from meterbench.emulators.faults import FAULTS
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.metrology import Metrology
from meterbench.emulators.meter.objects import Component
from meterbench.lab.lab_file import Device
from meterbench.runner.meter_pattern import MeterPattern

# By the device's identity; the device is held so that this is not reused.
_PATTERNS: dict[tuple[int, float], tuple[Device, MeterPattern | None]] = {}


def new_meter(
    device: Device, clock: Clock, faults: Iterable[str], capture_period: int | None, start: float | None = None
) -> EmulatedMeter:
    """It has no fault yet. One that is to get a fault which could mark its history has not lived through that.

    With `start` it is as if it had been made at that earlier time, and left alone since.
    """
    marks_history = any(issubclass(FAULTS[name].behaviour, (Component, Metrology, EmulatedMeter)) for name in faults)
    if marks_history or not isinstance(clock, VirtualClock):
        return EmulatedMeter(device, clock, capture_period)
    key = id(device), clock.now() if start is None else start
    # The first is simply built, since a large lab may ask for each only once.
    if key not in _PATTERNS and start is None:
        _PATTERNS[key] = device, None
        return EmulatedMeter(device, clock)
    pattern = _PATTERNS.get(key, (device, None))[1] or _pattern_of(device, key[1])
    _PATTERNS[key] = device, pattern
    return pattern.copy(clock)


def meter_series(device: Device, clock: Clock, own_seconds: float) -> Callable[[str], EmulatedMeter]:
    """Makes meters of one kind, by id. They may share their history but for the last `own_seconds`."""
    if not isinstance(clock, VirtualClock):
        return lambda meter_id: EmulatedMeter(device.model_copy(update={"id": meter_id}), clock)
    pattern = _pattern_of(device, clock.now() - own_seconds)

    def numbered(meter_id: str) -> EmulatedMeter:
        meter = pattern.copy(clock)
        meter.renumber(meter_id)
        return meter

    return numbered


def _pattern_of(device: Device, start: float) -> MeterPattern:
    meter = EmulatedMeter(device, VirtualClock(start))
    with meter.awake():
        return MeterPattern(meter)
