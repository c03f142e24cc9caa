"""The bases of all that an emulated meter is made of."""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from meterbench.protocols.dlms.attribute_types import mismatch
from meterbench.protocols.dlms.data import Data, DataType, WrongType, octet_string
from meterbench.protocols.dlms.services import AccessResult, Selection
from meterbench.protocols.dlms.typed_values import blank, typed
from meterbench.specs.object_model import ObjectSpec
from meterbench.transports.reactor import Reactor

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter


class Denied(Exception):
    def __init__(self, result: AccessResult) -> None:
        super().__init__(str(result))
        self.result = result


@dataclass(frozen=True)
class Event:
    """Something that happened in the meter. Its name is the same in every profile; a log gives it a code."""

    name: str
    details: dict[str, Any]

    def __getitem__(self, detail: str) -> Any:
        return self.details[detail]


class Component:
    """A part of a meter. Only a class that overrides `hear` or `next_due` from the start is asked."""

    # Of those that start or fall due together, the lowest goes first.
    rank = 50

    def __init__(self, meter: "EmulatedMeter", facts: dict[str, Any]) -> None:
        self.meter, self.facts = meter, facts

    def start(self) -> None:
        """Called once, when all of the meter's parts exist."""

    def hear(self, event: Event) -> None:
        """Called for each event of the meter."""

    def next_due(self, after: float) -> float | None:
        """The first moment on the meter's own clock, later than `after`, at which it has something to do."""
        return None

    def when_due(self) -> None:
        """Called at that moment, unless the meter has no power or its clock was set past it."""

    def serve(self, reactor: Reactor) -> dict[str, str]:
        """Open any port of its own, and return by name where the bench finds it."""
        return {}


class CosemObject(Component):
    """An attribute is a stored value, unless the class has read_<name> or write_<name>. A method is do_<name>."""

    def __init__(self, meter: "EmulatedMeter", spec: ObjectSpec) -> None:
        super().__init__(meter, spec.facts)
        self.spec = spec
        self.stored = dict(_initial_values(spec))

    def has(self, name: str) -> bool:
        return name in self.spec.types

    def get(self, name: str, selection: Selection | None = None) -> Data:
        if selection:
            raise Denied(AccessResult.SCOPE_OF_ACCESS_VIOLATED)
        if name in self.stored:
            return self.stored[name]
        if reader := getattr(self, f"read_{name}", None):
            value: Data = reader()
            return value
        if not self.has(name):
            raise Denied(AccessResult.READ_WRITE_DENIED)
        return blank(self.spec.types[name])

    def set(self, name: str, value: Data) -> None:
        if not self.takes_type(name, value):
            raise Denied(AccessResult.TYPE_UNMATCHED)
        limits = self.facts.get("ranges", {}).get(name)
        if limits and not limits[0] <= value.value <= limits[1]:
            raise Denied(AccessResult.OTHER_REASON)
        if not hasattr(self, f"write_{name}"):
            self.stored[name] = value
            return
        try:
            getattr(self, f"write_{name}")(value)
        except WrongType as error:
            raise Denied(AccessResult.TYPE_UNMATCHED) from error

    def takes_type(self, name: str, value: Data) -> bool:
        present = self.get(name).type
        return present in (value.type, DataType.NULL_DATA) and not mismatch(value, self.spec.types[name])

    def invoke(self, name: str, value: Data | None) -> Data | None:
        if not hasattr(self, f"do_{name}"):
            if name in self.facts.get("on_invoke", ()):
                return None
            raise Denied(AccessResult.OTHER_REASON)
        try:
            returned: Data | None = getattr(self, f"do_{name}")(value)
        except WrongType as error:
            raise Denied(AccessResult.TYPE_UNMATCHED) from error
        return returned

    def capture(self, name: str) -> Data:
        """The value that a profile stores."""
        return self.get(name)


@cache
def _initial_values(spec: ObjectSpec) -> dict[str, Data]:
    values = {"logical_name": octet_string(spec.obis)}
    if "default" in spec.facts:
        values["value"] = typed(spec.types["value"], spec.facts["default"])
    stated = spec.facts.get("values", {}) | spec.facts.get("defaults", {})
    return values | {name: typed(spec.types[name], plain) for name, plain in stated.items()}
