"""Which Python class serves an object or a component of an object model."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from meterbench.emulators.meter.objects import Component, CosemObject
from meterbench.plugins import import_all
from meterbench.specs.object_model import ObjectSpec
from meterbench.user_input import unknown

_Class = TypeVar("_Class", bound=type[Component])
_BY_NAME: dict[str, type[Component]] = {}
_BY_CLASS: dict[int, str] = {}


def behaviour(name: str, classes: Iterable[int] = ()) -> Callable[[_Class], _Class]:
    """An object gets it by `behaviour = NAME`, or else if it is of one of these interface classes."""

    def register(kind: _Class) -> _Class:
        if name in _BY_NAME or _BY_CLASS.keys() & set(classes):
            raise ValueError(f"the behaviour {name} needs a name and classes of its own")
        _BY_NAME[name] = kind
        _BY_CLASS.update(dict.fromkeys(classes, name))
        return kind

    return register


def behaviour_named(name: str) -> type[Component]:
    import_all(__package__)
    if name not in _BY_NAME:
        raise unknown("behaviour", name, _BY_NAME)
    return _BY_NAME[name]


def behaviour_of(spec: ObjectSpec) -> type[CosemObject]:
    import_all(__package__)
    kind = behaviour_named(spec.facts.get("behaviour") or _BY_CLASS.get(spec.interface.id, "stored"))
    if not issubclass(kind, CosemObject):
        raise TypeError(f"{spec.name} has the behaviour of a component, and is an object")
    return kind


behaviour("stored")(CosemObject)
