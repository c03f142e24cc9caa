"""The lists of values that the meter shows, and the time and date among them."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.profiles import Profile
from meterbench.protocols.dlms.data import Data, octet_string
from meterbench.protocols.dlms.services import Selection

_DATE_BYTES, _TIME_BYTES = slice(0, 5), slice(5, 9)


@behaviour("readout")
class Readout(Profile):
    """Its one entry is captured when it is read."""

    def start(self) -> None:
        present = [name for name in self.facts["columns"] if name.partition(".")[0] in self.meter.objects]
        self.facts = self.facts | {"columns": present, "capacity": 1}
        super().start()

    def get(self, name: str, selection: Selection | None = None) -> Data:
        if name in ("buffer", "entries_in_use"):
            self.capture_entry()
        return super().get(name, selection)


@behaviour("local-time")
class LocalTime(CosemObject):
    def read_value(self) -> Data:
        return octet_string(self.meter.objects["clock"].get("time").octets[_TIME_BYTES])


@behaviour("local-date")
class LocalDate(CosemObject):
    def read_value(self) -> Data:
        return octet_string(self.meter.objects["clock"].get("time").octets[_DATE_BYTES])
