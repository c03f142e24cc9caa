"""Script tables whose scripts are built into the firmware, and list no actions."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.emulators.meter.profiles import Profile
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.services import AccessResult

_DATA_RESET = 1


class BuiltInScripts(CosemObject):
    def do_execute(self, value: Data | None) -> None:
        if value is None or value.type is not DataType.LONG_UNSIGNED:
            raise Denied(AccessResult.TYPE_UNMATCHED)
        if not self.holds(value.integer):
            raise Denied(AccessResult.OTHER_REASON)
        self.run(value.integer)

    def holds(self, number: int) -> bool:
        return any(script.items[0].integer == number for script in self.get("scripts").items)

    def run(self, number: int) -> None:
        raise NotImplementedError


@behaviour("global-reset")
class GlobalReset(BuiltInScripts):
    """The data reset empties the profiles. Each script also zeroes the objects whose fact `reset_by` lists it."""

    def run(self, number: int) -> None:
        for each in self.meter.objects.values():
            if number in each.facts.get("reset_by", ()):
                each.stored["value"] = Data(each.get("value").type, 0)
            elif number == _DATA_RESET and isinstance(each, Profile):
                each.entries.clear()
