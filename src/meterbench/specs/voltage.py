"""The limits of the supply voltage."""

from collections.abc import Mapping
from dataclasses import dataclass

from meterbench.specs.files import load

VOLT, PERCENT = 35, 56
_DOCUMENT = load("voltage")


@dataclass(frozen=True)
class QualityRule:
    mean_seconds: int
    week_seconds: int
    share: float
    usual: list[float]
    widest: list[float]


QUALITY = QualityRule(**_DOCUMENT["quality"])
EXCURSIONS: dict[str, dict[str, int]] = _DOCUMENT["excursions"]


def nominal_voltage(options: Mapping[str, object]) -> float:
    declared = options.get("nominal-voltage")
    return float(declared if isinstance(declared, int | float) else _DOCUMENT["nominal"])


def threshold_volts(excursion: str, value: float, unit: int, nominal: float) -> float:
    """A percentage is the level itself, or its distance from the nominal voltage where it cannot be that."""
    if unit != PERCENT:
        return value
    if excursion == "overvoltage" and value < 100:
        value = 100 + value
    elif excursion == "undervoltage" and value < 50:
        value = 100 - value
    return nominal * value / 100
