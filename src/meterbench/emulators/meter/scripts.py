"""Script tables (class 9)."""

import contextlib
from fnmatch import fnmatchcase
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms.data import Data, DataType, integer, long_unsigned
from meterbench.protocols.dlms.scripts import ScriptAction, ScriptReference, Scripts, read_scripts, scripts_data
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.dlms.typed_values import typed
from meterbench.specs.obis import Attribute

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter

_NULL_SCRIPT = 0


def run_script(meter: "EmulatedMeter", script: ScriptReference) -> None:
    """For the meter's own triggers, which have nobody to tell that a script is absent or was refused."""
    with contextlib.suppress(Denied):
        table, method = meter.locate(script.execute)
        table.invoke(method, long_unsigned(script.selector))


@lru_cache(maxsize=1024)
def _fitting(pattern: str, names: tuple[str, ...]) -> list[str]:
    return [name for name in names if fnmatchcase(name, pattern)]


@behaviour("script-table", classes=[9])
class ScriptTable(CosemObject):
    """Its facts: `scripts`, the actions by script number, and `emits`, an event by script number.

    An action is "object.method", ["object.method", {type = value}] or ["object.attribute", value]. A bare name is a
    profile that captures. The name may hold * and ?, and one that fits no object of this meter is left out.
    """

    _running = False

    @cached_property
    def scripts(self) -> Scripts:
        stated = self.facts.get("scripts", {})
        return {int(number): [one for each in stated[number] for one in self._actions(each)] for number in stated}

    def read_scripts(self) -> Data:
        return scripts_data(self.scripts)

    def write_scripts(self, value: Data) -> None:
        self.scripts = read_scripts(value)

    def do_execute(self, value: Data | None) -> None:
        if value is None or value.type is not DataType.LONG_UNSIGNED:
            raise Denied(AccessResult.TYPE_UNMATCHED)
        # A script that calls its own table could go on for ever.
        if self._running or value.integer not in (_NULL_SCRIPT, *self.scripts):
            raise Denied(AccessResult.OTHER_REASON)
        self._running = True
        try:
            self.run(value.integer)
        finally:
            self._running = False

    def run(self, number: int) -> None:
        for action in self.scripts.get(number, ()):
            self.perform(action)
        if event := self.facts.get("emits", {}).get(str(number)):
            self.meter.emit(event, script=number)

    def perform(self, action: ScriptAction) -> None:
        target, name = self.meter.locate(action.target)
        if isinstance(action.target, Attribute):
            target.set(name, action.parameter)
        else:
            target.invoke(name, action.parameter)
        self.meter.reschedule(target)

    def _actions(self, stated: Any) -> list[ScriptAction]:
        reference, value = (stated, integer(0)) if isinstance(stated, str) else stated
        pattern, _, member = reference.partition(".")
        member = member or "capture"
        objects = self.meter.objects
        specs = [objects[name].spec for name in _fitting(pattern, tuple(objects))]
        return [
            ScriptAction(spec.method(member), typed("any", value))
            if member in spec.interface.methods
            else ScriptAction(spec.attribute(member), typed(spec.types[member], value))
            for spec in specs
        ]
