"""A load that differs from meter to meter and from one quarter of an hour to the next, and its registers."""

import zlib
from collections import defaultdict
from datetime import datetime
from typing import TYPE_CHECKING

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject
from meterbench.protocols.dlms.data import Data, double_long_unsigned, enum, integer, structure, unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import UNITS

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter

_SLOT_SECONDS = 900
# Mean power in W or var, by group C of the OBIS code.
_MEAN_POWER = {1: 36_000, 2: 9_000, 5: 20_000, 6: 5_000, 7: 7_000, 8: 13_000}
_ACTIVE_IMPORT = 1
# Group E of the totals over all contracts and over contract 1, and of the one tariff of contract 2.
_ALWAYS_ACTIVE_RATES = (0, 10, 11)
_HOURS_IN_SERVICE = 700


class Metrology:
    def __init__(self, meter: "EmulatedMeter") -> None:
        self._meter = meter
        self.supplied = True
        self.energy: defaultdict[tuple[int, int], float] = defaultdict(float)
        self.maximum_demand = 0.0
        self.maximum_demand_time: float | None = None
        for quantity in _MEAN_POWER:
            for tariff in (1, 2, 3):
                self._add(quantity, tariff, self._power(quantity, -tariff) * _HOURS_IN_SERVICE / 3)

    def integrate(self, start: float, end: float) -> None:
        while self.supplied and start < end:
            slot = int(start // _SLOT_SECONDS)
            stop = min(end, (slot + 1) * _SLOT_SECONDS)
            hour = datetime.fromtimestamp(start, self._meter.zone).hour
            tariff = 2 if 18 <= hour < 22 else 3 if 8 <= hour < 18 else 1
            for quantity in _MEAN_POWER:
                self._add(quantity, tariff, self._power(quantity, slot) * (stop - start) / 3600)
            if stop % _SLOT_SECONDS == 0 and (demand := self._power(_ACTIVE_IMPORT, slot)) > self.maximum_demand:
                self.maximum_demand, self.maximum_demand_time = demand, stop
            start = stop

    def reset_maximum_demand(self) -> None:
        self.maximum_demand, self.maximum_demand_time = 0.0, None

    def _power(self, quantity: int, slot: int) -> float:
        variation = zlib.crc32(f"{self._meter.id} {quantity} {slot}".encode()) % 1000 / 1000
        return _MEAN_POWER[quantity] * (0.5 + variation)

    def _add(self, quantity: int, tariff: int, energy: float) -> None:
        for rate in (tariff, *_ALWAYS_ACTIVE_RATES):
            self.energy[quantity, rate] += energy


@behaviour("energy", classes=[3])
class EnergyRegister(CosemObject):
    def start(self) -> None:
        facts = self.spec.facts
        self.stored["scaler_unit"] = structure(integer(facts["scaler"]), enum(UNITS[facts["unit"]]))

    def in_units(self, amount: float) -> int:
        return int(amount // 10 ** self.spec.facts["scaler"])

    def total(self) -> int:
        return self.in_units(self.meter.metrology.energy[self.spec.obis[2], self.spec.obis[4]])

    def read_value(self) -> Data:
        return double_long_unsigned(self.total())


@behaviour("increment")
class IncrementRegister(EnergyRegister):
    """Counts from the last capture. What rounding leaves over goes into the next period."""

    def start(self) -> None:
        super().start()
        self.captured_total = self.total()

    def read_value(self) -> Data:
        return double_long_unsigned(self.total() - self.captured_total)

    def capture(self, name: str) -> Data:
        value = super().capture(name)
        self.captured_total = self.total()
        return value


@behaviour("maximum-demand", classes=[4])
class MaximumDemand(EnergyRegister):
    def read_value(self) -> Data:
        return double_long_unsigned(self.in_units(self.meter.metrology.maximum_demand))

    def read_status(self) -> Data:
        return unsigned(0)

    def read_capture_time(self) -> Data:
        moment = self.meter.metrology.maximum_demand_time
        return (DateTime() if moment is None else DateTime.at(moment, self.meter.zone)).to_data()
