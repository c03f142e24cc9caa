"""Copies an emulated meter quickly.

What cannot change is shared by all copies. A container of such things, and the like part of each component, is copied
in one go. Only what is left, which is little, is pickled.
"""

import io
import pickle
import threading
from collections import deque
from dataclasses import fields, is_dataclass
from datetime import date, time, timedelta, tzinfo
from enum import Enum
from types import CodeType, NoneType
from typing import Any

import cloudpickle

from meterbench.clock import VirtualClock
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.power_flow import Flow
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data
from meterbench.specs.object_model import ObjectSpec

_PLAIN = frozenset({NoneType, bool, int, float, complex, str, bytes})
_CONSTANT = (Data, ObjectSpec, Declaration, Flow, CodeType, type, tzinfo, Enum, bytes, date, time, timedelta)
_LOCKS = {type(threading.Lock()): threading.Lock, type(threading.RLock()): threading.RLock}


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: object) -> Any:
        return (_LOCKS[type(thing)], ()) if type(thing) in _LOCKS else super().reducer_override(thing)


class MeterPattern:
    """The meter is on a virtual clock, is awake, and is not used afterwards."""

    def __init__(self, meter: EmulatedMeter) -> None:
        components = meter.components
        self._facts = {id(each.facts) for each in components}
        self._classes = [type(each) for each in components]
        self._fixed = [
            {name: part for name, part in vars(each).items() if self._is_constant(part)} for each in components
        ]
        # A copy finds these by their place in one list: its own clock and components, then things to share or to copy.
        self._places = {id(each): place for place, each in enumerate([meter.clock, *components])}
        self._kept: list[object] = []
        self._flat: list[int] = []
        changing = [
            {name: part for name, part in vars(each).items() if name not in fixed}
            for each, fixed in zip(components, self._fixed, strict=True)
        ]
        buffer = io.BytesIO()
        pickler = _Pickler(buffer)
        pickler.persistent_id = self._place_of
        pickler.dump((meter, changing))
        self._pickled = buffer.getvalue()

    def copy(self, clock: VirtualClock) -> EmulatedMeter:
        components = list(map(object.__new__, self._classes))
        for component, fixed in zip(components, self._fixed, strict=True):
            component.__dict__ = fixed.copy()
        things: list[Any] = [clock, *components, *self._kept]
        for place in self._flat:
            things[place] = things[place].copy()
        unpickler = pickle.Unpickler(io.BytesIO(self._pickled))
        unpickler.persistent_load = things.__getitem__  # type: ignore[method-assign]
        loaded: tuple[EmulatedMeter, list[dict[str, object]]] = unpickler.load()
        meter, changing = loaded
        for component, rest in zip(components, changing, strict=True):
            component.__dict__.update(rest)
        return meter

    def _place_of(self, thing: object) -> int | None:
        if type(thing) in _PLAIN:
            return None
        if id(thing) not in self._places:
            constant = self._is_constant(thing)
            if not constant and not self._is_flat(thing):
                return None
            self._flat += [] if constant else [len(self._places)]
            self._places[id(thing)] = len(self._places)
            self._kept.append(thing)
        return self._places[id(thing)]

    def _is_constant(self, thing: Any) -> bool:
        if type(thing) in _PLAIN or isinstance(thing, _CONSTANT) or id(thing) in self._facts:
            return True
        if isinstance(thing, tuple | frozenset):
            return all(map(self._is_constant, thing))
        frozen = is_dataclass(thing) and thing.__dataclass_params__.frozen  # type: ignore[union-attr]
        return frozen and all(self._is_constant(getattr(thing, each.name)) for each in fields(thing))

    def _is_flat(self, thing: Any) -> bool:
        if type(thing) is dict:
            return all(map(self._is_constant, [*thing, *thing.values()]))
        return type(thing) in (list, set, deque) and all(map(self._is_constant, thing))
