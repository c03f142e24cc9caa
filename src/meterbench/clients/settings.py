"""Reads and writes settings in physical units, whatever type and scaler a meter gives them."""

from typing import NamedTuple

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.objects import scaled, scaler_of
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change

_FRACTIONAL = (DataType.FLOAT32, DataType.FLOAT64)


class Scale(NamedTuple):
    scaler: int
    unit: int

    @classmethod
    def of(cls, meter: Meter, attribute: Attribute) -> "Scale":
        """That of the register to which the attribute belongs."""
        names = interface_class(attribute.class_id).attributes
        scaler_unit = meter.get(attribute._replace(number=names.index("scaler_unit") + 1))
        return cls(scaler_of(scaler_unit), scaler_unit.items[1].integer)

    def amount(self, value: Data) -> float:
        return float(scaled(value, self.scaler))

    def data(self, amount: float, kind: DataType) -> Data:
        raw = amount / 10**self.scaler
        return Data(kind, raw if kind in _FRACTIONAL else round(raw))


def try_change(meter: Meter, attribute: Attribute, value: Data) -> bool:
    """Like Meter.change, for a setting that the meter need not let anyone write. False if it refuses."""
    if meter.get(attribute) != value:
        return try_write(meter, attribute, value)
    meter.will_write(attribute, value)
    return True


def try_write(meter: Meter, attribute: Attribute, value: Data) -> bool:
    """As try_change, also if the value is there. After a denial nothing is put back: the meter may move it itself."""
    known = meter.changes.promises()
    meter.preserve(attribute, Change.SETTINGS)
    try:
        meter.set(attribute, value, Change.SETTINGS)
    except Refused as refusal:
        if refusal.result is AccessResult.READ_WRITE_DENIED:
            meter.changes.withdraw(meter.changes.promises() - known)
        return False
    return True
