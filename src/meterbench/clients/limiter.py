"""Sets up a limiter (class 71) or a register monitor (class 21), and reads the value that it watches."""

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import Values
from meterbench.clients.settings import Scale
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.references import attribute_reference, referenced_attribute
from meterbench.protocols.dlms.units import UNITS
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Attribute
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change

_DEMAND_REGISTER = 5
_MEASURING_CLASSES = (3, 4, _DEMAND_REGISTER)
_THRESHOLDS = ("threshold_normal", "threshold_emergency")
# Group C of the OBIS code, for the currents of single phases.
PHASE_CURRENTS = {1: 31, 2: 51, 3: 71}


class WatchedValue:
    def __init__(self, meter: Meter, watcher: ObjectSpec) -> None:
        self._meter = meter
        self.attribute = referenced_attribute(meter.get(watcher.attribute("monitored_value")))
        if self.attribute.class_id not in _MEASURING_CLASSES:
            raise Refused(f"{watcher.obis} watches {self.attribute}, which is no measured value", meter.last_exchange)
        self.scale = Scale.of(meter, self.attribute)
        self._type = meter.get(self.attribute).type

    @property
    def is_average(self) -> bool:
        return self.attribute.class_id == _DEMAND_REGISTER

    @property
    def is_current(self) -> bool:
        return self.scale.unit == UNITS["A"]

    def amount(self) -> float:
        return self.scale.amount(self._meter.get(self.attribute))

    def data(self, amount: float) -> Data:
        """A threshold has the type and the scaler of the value."""
        return self.scale.data(amount, self._type)

    def amount_at(self, watts: float, volts: float, phases: int) -> float:
        """With this load, spread evenly over the phases."""
        one_phase = 20 < self.attribute.obis[2] <= 80
        return watts / (volts if self.is_current else 1) / (phases if one_phase else 1)

    def lag(self) -> int:
        """How long it can take to follow a step of the load."""
        if not self.is_average:
            return 0
        names = interface_class(_DEMAND_REGISTER).attributes
        period, number = (
            self._meter.get(self.attribute._replace(number=names.index(name) + 1)).integer
            for name in ("period", "number_of_periods")
        )
        return period * (number + 1)


class Limiter:
    """What it watches and its thresholds are put back together, since their types have to agree."""

    def __init__(self, meter: Meter, spec: ObjectSpec) -> None:
        self.meter, self.spec = meter, spec
        # With another threshold it may open the breaker.
        for kind in (Change.SETTINGS, Change.SUPPLY):
            meter.changes.require(kind, "setting up the limiter")
        original = {spec.attribute(name): self.read(name) for name in ("monitored_value", *_THRESHOLDS)}
        self._remedy = Values.of(meter.id, original)
        meter.will_put_back(f"the limiter of {meter.id or 'the meter'}", self._remedy)
        self.watched = WatchedValue(meter, spec)

    def read(self, name: str) -> Data:
        return self.meter.get(self.spec.attribute(name))

    def change(self, name: str, value: Data) -> None:
        self.meter.change(self.spec.attribute(name), value)

    def restore_first(self) -> None:
        """Put it back before all that has been changed so far."""
        self.meter.will_put_back(f"the limiter's thresholds of {self.meter.id or 'the meter'}", self._remedy)

    def watch(self, attribute: Attribute) -> bool:
        """False if the meter refuses."""
        try:
            self._write("monitored_value", attribute_reference(attribute))
        except Refused:
            return False
        self.watched = WatchedValue(self.meter, self.spec)
        return True

    def set_threshold(self, name: str, amount: float) -> None:
        self._write(name, self.watched.data(amount))

    def _write(self, name: str, value: Data) -> None:
        self.meter.set(self.spec.attribute(name), value, Change.SETTINGS)
