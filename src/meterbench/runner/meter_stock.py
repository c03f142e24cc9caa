"""New meters for the virtual clock, copied from one that has already lived through its history."""

import io
import pickle
import threading
from collections.abc import Iterable
from datetime import tzinfo
from types import CodeType
from typing import Any

import cloudpickle

from meterbench.clock import Clock, VirtualClock
from meterbench.emulators.faults import FAULTS
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.metrology import Metrology
from meterbench.emulators.meter.objects import Component
from meterbench.emulators.meter.profiles import Entry
from meterbench.emulators.meter.registers import Register
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Device
from meterbench.protocols.dlms.data import Data
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import ObjectSpec

# What no meter changes, so that all copies share it.
_SHARED = (Data, Entry, Obis, ObjectSpec, Declaration, CodeType, type, tzinfo)
_LOCKS = {type(threading.Lock()): threading.Lock, type(threading.RLock()): threading.RLock}
_CLOCK = -1


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: object) -> Any:
        if isinstance(thing, Register):
            # Its own __new__ chooses a class, which a copy already has.
            return object.__new__, (type(thing),), vars(thing)
        return (_LOCKS[type(thing)], ()) if type(thing) in _LOCKS else super().reducer_override(thing)


class _Pattern:
    def __init__(self, device: Device, start: float) -> None:
        self._clock = VirtualClock(start)
        meter = EmulatedMeter(device, self._clock)
        with meter.awake():
            self._facts = {id(each.facts) for each in meter.components}
            self._shared: list[object] = []
            buffer = io.BytesIO()
            pickler = _Pickler(buffer)
            pickler.persistent_id = self._share
            pickler.dump(meter)
        self._pickled = buffer.getvalue()

    def _share(self, thing: object) -> int | None:
        if thing is self._clock:
            return _CLOCK
        if not (isinstance(thing, _SHARED) or id(thing) in self._facts):
            return None
        self._shared.append(thing)
        return len(self._shared) - 1

    def copy(self, clock: VirtualClock) -> EmulatedMeter:
        unpickler = pickle.Unpickler(io.BytesIO(self._pickled))
        unpickler.persistent_load = [*self._shared, clock].__getitem__  # type: ignore[method-assign]
        meter: EmulatedMeter = unpickler.load()
        return meter


# By the device's identity; the device is held so that this is not reused.
_PATTERNS: dict[tuple[int, float], tuple[Device, _Pattern | None]] = {}


def new_meter(device: Device, clock: Clock, faults: Iterable[str], capture_period: int | None) -> EmulatedMeter:
    """It has no fault yet. One that is to get a fault which could mark its history has not lived through that."""
    marks_history = any(issubclass(FAULTS[name].behaviour, (Component, Metrology, EmulatedMeter)) for name in faults)
    if marks_history or not isinstance(clock, VirtualClock):
        return EmulatedMeter(device, clock, capture_period)
    # The first is simply built, since a large lab may ask for each only once.
    key = id(device), clock.now()
    if key not in _PATTERNS:
        _PATTERNS[key] = device, None
        return EmulatedMeter(device, clock)
    pattern = _PATTERNS[key][1] or _Pattern(device, clock.now())
    _PATTERNS[key] = device, pattern
    return pattern.copy(clock)
