"""The thresholds and records by which an IDIS meter supervises its supply."""

from meterbench.clients.meter import Meter
from meterbench.clients.settings import Scale
from meterbench.protocols.dlms.units import UNITS
from meterbench.specs.object_model import object_model
from meterbench.specs.voltage import PERCENT, threshold_volts

_OBJECTS = object_model("idis")
_EXCURSIONS = {"sag": "undervoltage", "swell": "overvoltage", "cut": "missing-voltage"}
_SECONDS = {UNITS["min"]: 60, UNITS["h"]: 3600}
# A time threshold beyond this is shortened for the case.
_LONGEST_WAIT = 200
_OWN_SECONDS = 60


class VoltageSupervision:
    """A `kind` is sag, swell or cut. Names are those of the object model."""

    def __init__(self, meter: Meter, nominal: float) -> None:
        self.meter, self.nominal = meter, nominal

    def number(self, name: str) -> int:
        return self.meter.get(_OBJECTS[name].value).integer

    def seconds(self, name: str) -> float:
        scale, amount = self._read(name)
        return amount * _SECONDS.get(scale.unit, 1)

    def volts(self, name: str) -> float:
        scale, amount = self._read(name)
        return amount * self.nominal / 100 if scale.unit == PERCENT else amount

    def threshold(self, kind: str) -> float:
        scale, amount = self._read(f"{kind}-threshold")
        return threshold_volts(_EXCURSIONS[kind], amount, scale.unit, self.nominal)

    def workable_time(self, name: str, at_least: float = 0) -> float:
        """A time threshold, in seconds. It is written only if the meter's own is too short or too long to test with."""
        if not at_least <= self.seconds(name) <= _LONGEST_WAIT:
            attribute = _OBJECTS[name].value
            scale = Scale.of(self.meter, attribute)
            amount = _OWN_SECONDS / _SECONDS.get(scale.unit, 1)
            self.meter.change(attribute, scale.data(amount, self.meter.get(attribute).type))
        return self.seconds(name)

    def _read(self, name: str) -> tuple[Scale, float]:
        scale = Scale.of(self.meter, _OBJECTS[name].value)
        return scale, scale.amount(self.meter.get(_OBJECTS[name].value))
