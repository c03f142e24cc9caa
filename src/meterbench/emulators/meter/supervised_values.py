"""The counters, durations and thresholds of supply supervision, which a meter may or may not have."""

from typing import TYPE_CHECKING

from meterbench.emulators.meter.objects import CosemObject
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.objects import scaler_of
from meterbench.specs.voltage import nominal_voltage

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter

_LARGEST = {DataType.UNSIGNED: 0xFF, DataType.LONG_UNSIGNED: 0xFFFF, DataType.DOUBLE_LONG_UNSIGNED: 0xFFFFFFFF}


def phases_of(meter: "EmulatedMeter") -> range:
    return range(1, 2 if str(meter.options.get("phases")) == "1" else 4)


def voltage_of(meter: "EmulatedMeter", phase: int) -> float:
    level = meter.level(f"voltage-l{phase}")
    return nominal_voltage(meter.options) * (meter.state_of(f"voltage-l{phase}") == "on") if level is None else level


def _scaler(holder: CosemObject) -> int:
    return scaler_of(holder.get("scaler_unit")) if holder.has("scaler_unit") else 0


def amount_of(holder: CosemObject) -> float:
    return float((holder.get("value").value or 0) * 10 ** _scaler(holder))


def store_amount(holder: CosemObject | None, amount: float) -> None:
    if holder:
        kind, raw = holder.get("value").type, round(amount / 10 ** _scaler(holder))
        holder.stored["value"] = Data(kind, min(raw, _LARGEST.get(kind, raw)))


def count_up(holder: CosemObject | None) -> None:
    if holder:
        store_amount(holder, amount_of(holder) + 1)
