"""Reads and writes amounts in objects whose class, scaler and unit only the meter knows."""

import math
from typing import NamedTuple

from meterbench.clients.errors import Refused, Violation
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.objects import scaled, scaler_of
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.dlms.units import UNITS
from meterbench.specs.obis import Attribute, Obis

_DATA, _REGISTER, _EXTENDED_REGISTER, DEMAND_REGISTER = 1, 3, 4, 5
_CLASSES = (_REGISTER, _EXTENDED_REGISTER, DEMAND_REGISTER, _DATA)
_SECONDS = {UNITS["s"]: 1, UNITS["min"]: 60, UNITS["h"]: 3600, UNITS["d"]: 86400}
# The types that a test value may outgrow.
_HIGHEST = {"unsigned": 0xFF, "integer": 0x7F, "long-unsigned": 0xFFFF, "long": 0x7FFF}


class Amount(NamedTuple):
    """`step` is what one count of the register is worth."""

    value: float
    step: float


class Quantities:
    """`rule` is the requirement that an absent object breaks. With `base_units`, a bare number is in the unit asked."""

    def __init__(self, meter: Meter, rule: str, base_units: bool) -> None:
        self._meter, self._rule, self._base_units = meter, rule, base_units
        self._places: dict[Obis, Attribute] = {}
        self._steps: dict[Obis, float] = {}

    def raw(self, obis: Obis) -> Data:
        known = self._places.get(obis)
        for attribute in [known] if known else [Attribute(class_id, obis, 2) for class_id in _CLASSES]:
            reading = self._meter.read(attribute)
            if reading.result is AccessResult.TEMPORARY_FAILURE or not isinstance(reading.result, AccessResult):
                self._places[obis] = attribute
                return reading.value
        raise Violation(self._rule, f"a value of {obis}", str(reading.result), reading.exchange)

    def place(self, obis: Obis) -> Attribute:
        if obis not in self._places:
            self.raw(obis)
        return self._places[obis]

    def step(self, obis: Obis, unit: str) -> float:
        """With no unit it is a count or a ratio."""
        if obis not in self._steps:
            self._steps[obis] = self._read_step(self.place(obis), unit)
        return self._steps[obis]

    def amount(self, obis: Obis, unit: str) -> Amount:
        value = self.raw(obis)
        return self.scale(value, obis, unit)

    def scale(self, value: Data, obis: Obis, unit: str) -> Amount:
        """For a value of this object that came another way, as in a profile."""
        step = self.step(obis, unit)
        return Amount(float(scaled(value, 0)) * step, step)

    def change(self, obis: Obis, amount: float, unit: str) -> None:
        """The old value is put back when the case ends."""
        old = self.raw(obis)
        kind, counts = old.type, amount / self.scale(old, obis, unit).step
        if not math.isclose(counts, round(counts)) or counts > _HIGHEST.get(kind.label, math.inf):
            raise Refused(f"{obis} cannot hold {amount:g} {unit}", self._meter.last_exchange)
        self._meter.change(self.place(obis), Data(kind, round(counts)))

    def _read_step(self, place: Attribute, unit: str) -> float:
        number = 4 if place.class_id == DEMAND_REGISTER else 3
        reading = None if place.class_id == _DATA else self._meter.read(place._replace(number=number))
        if reading is None or isinstance(reading.result, AccessResult):
            if unit and not self._base_units:
                raise Refused(f"{place.obis} shows no unit; if it is {unit}, declare base-units")
            return 1.0
        shown = reading.value.members(2)[1].integer
        factors = _SECONDS if unit == "s" else {UNITS[unit] if unit else shown: 1}
        if shown not in factors:
            raise Refused(f"{place.obis} has unit {shown}, which the bench cannot turn into {unit}", reading.exchange)
        return float(10.0 ** scaler_of(reading.value) * factors[shown])
