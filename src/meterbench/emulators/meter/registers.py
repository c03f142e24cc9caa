"""Registers (classes 3 and 4). The OBIS code says what one measures; any other is served from its data."""

import math
from functools import cache
from typing import TYPE_CHECKING

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.flow_record import Averager, Period, contract_of, counts
from meterbench.emulators.meter.objects import CosemObject, Event
from meterbench.emulators.meter.power_flow import NET, kind_of, quadrant_of, unit_of
from meterbench.protocols.dlms.data import NULL, Data, DataType, unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.typed_values import blank
from meterbench.protocols.dlms.units import scaler_unit
from meterbench.specs.object_model import ObjectSpec

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter

_ELECTRICITY = 1
_FIRST_OWN_CHANNEL = 64
_POWER_UNITS = ("W", "var", "VA")
_BITS = {
    DataType.UNSIGNED: 8,
    DataType.LONG_UNSIGNED: 16,
    DataType.DOUBLE_LONG_UNSIGNED: 32,
    DataType.LONG64_UNSIGNED: 64,
}
_SIGNED_BITS = {DataType.INTEGER: 8, DataType.LONG: 16, DataType.DOUBLE_LONG: 32, DataType.LONG64: 64}
# So that 230.4 V is not cut to 2303 tenths.
_ROUNDING = 1e-6


def measures(spec: ObjectSpec) -> bool:
    medium, channel, quantity, _, _, period = spec.obis
    return medium == _ELECTRICITY and channel < _FIRST_OWN_CHANNEL and unit_of(quantity) is not None and period == 255


@behaviour("register", classes=[3, 4])
class Register(CosemObject):
    """Its facts may give a `scaler` and a `unit`."""

    def __new__(cls, meter: "EmulatedMeter", spec: ObjectSpec) -> "Register":
        return super().__new__(_kind_of(spec) if cls is Register else cls)

    def read_scaler_unit(self) -> Data:
        return scaler_unit(self.facts.get("scaler", 0), self.facts.get("unit", self.usual_unit()))

    def usual_unit(self) -> str:
        return ""

    def do_reset(self, value: Data | None) -> None:
        self.stored["value"] = blank(self.get("value").type.name.lower().replace("_", "-"))


class Measurement(Register):
    # The attribute whose type the object model may narrow.
    shown_in = "value"

    def __init__(self, meter: "EmulatedMeter", spec: ObjectSpec) -> None:
        super().__init__(meter, spec)
        self.quantity, self.group_e = spec.obis[2], spec.obis[4]
        self.step: float = 10 ** self.facts.get("scaler", 0)

    def usual_unit(self) -> str:
        return unit_of(self.quantity) or ""

    def in_units(self, amount: float) -> int:
        return math.floor(amount / self.step + _ROUNDING)

    def shown(self, count: int, wraps: bool = False) -> Data:
        """A count that its type cannot hold wraps, or else stops at the end of the range."""
        kind = _value_type(self.spec, self.shown_in)
        if kind in _BITS:
            size = 1 << _BITS[kind]
            return Data(kind, abs(count) % size if wraps else min(abs(count), size - 1))
        if kind in _SIGNED_BITS:
            half = 1 << _SIGNED_BITS[kind] - 1
            return Data(kind, min(max(count, -half), half - 1))
        return Data(kind, float(count))

    def time_data(self, moment: float | None) -> Data:
        return (DateTime() if moment is None else DateTime.at(moment, self.meter.zone)).to_data()

    def read_status(self) -> Data:
        return NULL

    def read_capture_time(self) -> Data:
        return self.time_data(self.meter.time)

    def do_reset(self, value: Data | None) -> None:
        """What is measured anew all the time has nothing to reset."""


class InstantaneousRegister(Measurement):
    def read_value(self) -> Data:
        return self.shown(self.in_units(self.meter.metrology.now(self.quantity)))


class EnergyRegister(Measurement):
    # The energy at which it stood at zero.
    origin = 0.0

    def usual_unit(self) -> str:
        return f"{super().usual_unit()}h"

    def amount(self) -> float:
        return self.meter.metrology.energy(self.quantity, self.group_e) - self.origin

    def total(self) -> int:
        return self.in_units(self.amount())

    def read_value(self) -> Data:
        return self.shown(self.total(), wraps=True)

    def do_reset(self, value: Data | None) -> None:
        self.origin += self.amount()


@behaviour("increment")
class IncrementRegister(EnergyRegister):
    """Counts from its last capture."""

    def start(self) -> None:
        self.do_reset(None)

    def hear(self, event: Event) -> None:
        if event.name == "profile-columns-changed":
            self.do_reset(None)

    def capture(self, name: str) -> Data:
        if name != "value":
            return super().capture(name)
        value, amount = super().capture(name), self.amount()
        self.origin += amount - self.carried(amount - self.in_units(amount) * self.step)
        return value

    def carried(self, remainder: float) -> float:
        """How much of what rounding left over goes into the next period."""
        return remainder


class AverageRegister(Measurement):
    """The mean over the last `period` seconds that have ended, or over the last demand period."""

    def start(self) -> None:
        self.averager = Averager(self.meter.metrology.record, self.quantity, self.facts.get("period"))
        self.mean = 0.0

    def read_value(self) -> Data:
        self.averager.cursor.skip_all_but(2 * (self.averager.seconds or self.meter.metrology.demand_period))
        for period in self.averager.ended():
            self.mean = period.mean
        return self.shown(self.in_units(self.mean))


class MaximumDemand(Measurement):
    # How many of the meter's demand periods it has seen, and the highest since its reset.
    seen = 0
    highest: Period | None = None

    def peak(self) -> Period | None:
        periods = self.meter.metrology.demands(self.quantity)
        for period in periods[self.seen :]:
            higher = period.mean > (self.highest.mean + _ROUNDING if self.highest else 0)
            if higher and counts(period.rates, self.quantity, self.group_e):
                self.highest = period
        self.seen = len(periods)
        return self.highest

    def read_value(self) -> Data:
        peak = self.peak()
        return self.shown(self.in_units(peak.mean if peak else 0))

    def read_status(self) -> Data:
        """1 while its rate is in force."""
        return unsigned(int(counts(tuple(self.meter.metrology.rates.values()), self.quantity, self.group_e)))

    def read_capture_time(self) -> Data:
        peak = self.peak()
        return self.time_data(peak.end if peak else None)

    def hear(self, event: Event) -> None:
        if event.name == "maximum-demand-reset" and event["contract"] in (None, contract_of(self.group_e) or 1):
            self.do_reset(None)

    def do_reset(self, value: Data | None) -> None:
        self.seen, self.highest = len(self.meter.metrology.demands(self.quantity)), None


@behaviour("quadrant")
class Quadrant(CosemObject):
    """Of its `phase`, or of all together."""

    def read_value(self) -> Data:
        powers, phase = self.meter.metrology.flow().powers, self.facts.get("phase")
        return unsigned(quadrant_of(powers[phase - 1] if phase else sum(powers)))


@behaviour("phase-presence")
class PhasePresence(CosemObject):
    """Bit 0 is L1."""

    def read_value(self) -> Data:
        return unsigned(sum(1 << phase for phase, volts in enumerate(self.meter.metrology.flow().volts) if volts))


# By group D of the OBIS code.
_OF_ANY_QUANTITY: dict[int, type[Register]] = {7: InstantaneousRegister} | dict.fromkeys(
    (4, 5, 14, 15, 24, 25), AverageRegister
)
_OF_POWER: dict[int, type[Register]] = {6: MaximumDemand, 8: EnergyRegister, 29: IncrementRegister}


@cache
def _kind_of(spec: ObjectSpec) -> type[Register]:
    quantity, processing, group_e = spec.obis[2:5]
    if not measures(spec):
        return Register
    if processing in _OF_POWER and unit_of(quantity) in _POWER_UNITS:
        return _OF_POWER[processing]
    return Register if group_e else _OF_ANY_QUANTITY.get(processing, Register)


@cache
def _value_type(spec: ObjectSpec, attribute: str) -> DataType:
    quantity = spec.obis[2]
    if attribute in spec.facts.get("types", {}):
        return blank(spec.types[attribute]).type
    if kind_of(quantity) == NET:
        return DataType.DOUBLE_LONG
    return DataType.DOUBLE_LONG_UNSIGNED if unit_of(quantity) in _POWER_UNITS else DataType.LONG_UNSIGNED
