"""A fault is a subclass of one part of an emulator, which overrides one behaviour."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

_Class = TypeVar("_Class", bound=type)


@dataclass(frozen=True)
class Fault:
    name: str
    behaviour: type

    @property
    def summary(self) -> str:
        return inspect.getdoc(self.behaviour) or ""

    def targets(self, parts: Iterable[object]) -> list[object]:
        return [part for part in parts if isinstance(part, self.behaviour.__base__ or object)]

    def fits(self, kinds: Iterable[type]) -> bool:
        return any(issubclass(kind, self.behaviour.__base__ or object) for kind in kinds)

    def inject(self, parts: Iterable[object]) -> bool:
        """Give the fault to each part that it overrides, even a running one. False if there is none."""
        targets = self.targets(parts)
        for part in targets:
            if not isinstance(part, self.behaviour):
                part.__class__ = type(self.behaviour.__name__, (self.behaviour, type(part)), {})
        return bool(targets)


FAULTS: dict[str, Fault] = {}


def fault(name: str) -> Callable[[_Class], _Class]:
    """The class's docstring is the fault's description. It takes no constructor: it joins a living object."""

    def register(behaviour: _Class) -> _Class:
        if name in FAULTS or not behaviour.__doc__:
            raise ValueError(f"the fault {name} needs a name of its own and a docstring")
        FAULTS[name] = Fault(name, behaviour)
        return behaviour

    return register
