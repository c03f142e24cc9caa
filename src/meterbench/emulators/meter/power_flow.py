"""The voltages, currents and powers at a meter's terminals, by group C of the OBIS code."""

import cmath
import math
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

# At rest, the load changes this often.
SLOT_SECONDS = 900
# Group C within one phase. L1 adds 20, L2 40 and L3 60.
IMPORT, EXPORT, REACTIVE_IMPORT, REACTIVE_EXPORT, Q1, Q2, Q3, Q4, APPARENT_IMPORT, APPARENT_EXPORT = range(1, 11)
CURRENT, VOLTAGE, POWER_FACTOR, FREQUENCY, ABSOLUTE, NET = range(11, 17)
CURRENT_SUM, NEUTRAL_CURRENT = 90, 91
REACTIVE = range(REACTIVE_IMPORT, Q4 + 1)
_PHASE_STEP = 20
_UNITS = {
    **dict.fromkeys((IMPORT, EXPORT, ABSOLUTE, NET), "W"),
    **dict.fromkeys(REACTIVE, "var"),
    **dict.fromkeys((APPARENT_IMPORT, APPARENT_EXPORT), "VA"),
    **{CURRENT: "A", VOLTAGE: "V", POWER_FACTOR: "", FREQUENCY: "Hz"},
}
_MAINS_HERTZ = 50.0
# Unlike each other, so that a reader who swaps two values is found out.
_REST_VOLTS = (230.4, 231.7, 229.2)
_REST_POWERS = (1.2 + 0.55j, 0.9 - 0.7j, -0.65 - 0.45j)


def kind_of(quantity: int) -> int:
    """The quantity without its phase."""
    return CURRENT if quantity in (CURRENT_SUM, NEUTRAL_CURRENT) else quantity % _PHASE_STEP


def unit_of(quantity: int) -> str | None:
    """None if the meter does not measure it."""
    known = quantity < 4 * _PHASE_STEP or quantity in (CURRENT_SUM, NEUTRAL_CURRENT)
    return _UNITS.get(kind_of(quantity)) if known else None


def quadrant_of(power: complex) -> int:
    """1 to 4, and 0 without a load."""
    if not power:
        return 0
    return (1 if power.imag >= 0 else 4) if power.real >= 0 else (2 if power.imag >= 0 else 3)


class Surroundings(NamedTuple):
    """What the world does to a meter. None is a level that nobody has set."""

    meter_id: str
    rest_watts: float
    volts: tuple[float | None, ...]
    amperes: tuple[float | None, ...]
    load: float | None
    reactive_load: float | None
    neutral_amperes: float | None
    reversed: bool
    supplied: bool

    @property
    def steady(self) -> bool:
        return not self.supplied or self.load is not None


class Flow:
    """One steady state. A total is the sum of the phases, so a meter can import and export at once."""

    def __init__(self, volts: list[float], powers: list[complex], neutral_amperes: float | None = None) -> None:
        self.volts, self.powers, self._neutral_amperes = volts, powers, neutral_amperes
        self._levels: dict[int, float] = {}

    def level(self, quantity: int) -> float:
        level = self._levels.get(quantity)
        if level is None:
            level = self._levels[quantity] = self._measure(quantity)
        return level

    def _measure(self, quantity: int) -> float:
        phases = range(len(self.volts))
        if quantity == CURRENT_SUM:
            return sum(self._of_phase(phase, CURRENT) for phase in phases)
        if quantity == NEUTRAL_CURRENT:
            return self.level(CURRENT) if self._neutral_amperes is None else self._neutral_amperes
        line, kind = divmod(quantity, _PHASE_STEP)
        if line:
            return self._of_phase(line - 1, kind) if line - 1 in phases else 0.0
        if kind == CURRENT:
            return abs(sum(self._phasor(phase) for phase in phases))
        if kind == POWER_FACTOR:
            return _power_factor(sum(self.powers))
        levels = list(map(_OF_A_PHASE[kind], self.powers, self.volts))
        if kind == VOLTAGE:
            return sum(levels) / len(levels)
        return max(levels) if kind == FREQUENCY else sum(levels)

    def _phasor(self, phase: int) -> complex:
        volts = self.volts[phase]
        return (self.powers[phase] / cmath.rect(volts, -phase * math.tau / 3)).conjugate() if volts else 0j

    def _of_phase(self, phase: int, kind: int) -> float:
        return _OF_A_PHASE[kind](self.powers[phase], self.volts[phase])


def _power_factor(power: complex) -> float:
    return abs(power.real) / abs(power) if power else 1.0


# From the phase's complex power and its voltage.
_OF_A_PHASE: dict[int, Callable[[complex, float], float]] = {
    IMPORT: lambda power, _: power.real if power.real > 0 else 0.0,
    EXPORT: lambda power, _: -power.real if power.real < 0 else 0.0,
    REACTIVE_IMPORT: lambda power, _: power.imag if power.imag > 0 else 0.0,
    REACTIVE_EXPORT: lambda power, _: -power.imag if power.imag < 0 else 0.0,
    Q1: lambda power, _: power.imag if power.real >= 0 < power.imag else 0.0,
    Q2: lambda power, _: power.imag if power.real < 0 < power.imag else 0.0,
    Q3: lambda power, _: -power.imag if power.real < 0 > power.imag else 0.0,
    Q4: lambda power, _: -power.imag if power.real >= 0 > power.imag else 0.0,
    APPARENT_IMPORT: lambda power, _: abs(power) * (power.real >= 0),
    APPARENT_EXPORT: lambda power, _: abs(power) * (power.real < 0),
    CURRENT: lambda power, volts: abs(power) / volts if volts else 0.0,
    VOLTAGE: lambda _, volts: volts,
    POWER_FACTOR: lambda power, _: _power_factor(power),
    FREQUENCY: lambda _, volts: _MAINS_HERTZ * bool(volts),
    ABSOLUTE: lambda power, _: abs(power.real),
    NET: lambda power, _: power.real,
}


def scatter(*seed: object) -> float:
    """From 0.75 to 1.25, and always the same for one seed."""
    return 0.75 + zlib.crc32(repr(seed).encode()) % 1000 / 2000


@lru_cache(maxsize=4096)
def flow_in(world: Surroundings, slot: int) -> Flow:
    volts = [usual if level is None else level for usual, level in zip(_REST_VOLTS, world.volts, strict=False)]
    live = sum(map(bool, volts))
    powers = [
        _power(world, phase, level, live, slot) if level and world.supplied else 0j for phase, level in enumerate(volts)
    ]
    return Flow(volts, [-power for power in powers] if world.reversed else powers, world.neutral_amperes)


def _power(world: Surroundings, phase: int, volts: float, live_phases: int, slot: int) -> complex:
    amperes = world.amperes[phase]
    reactive = (world.reactive_load or 0) / live_phases
    if amperes is not None:
        reactive = math.copysign(min(abs(reactive), volts * abs(amperes)), reactive)
        return complex(math.copysign(math.sqrt((volts * amperes) ** 2 - reactive**2), amperes), reactive)
    if world.load is not None:
        return complex(world.load / live_phases, reactive)
    power = _REST_POWERS[phase] * world.rest_watts * scatter(world.meter_id, phase, slot)
    if world.reactive_load is not None:
        return complex(power.real, reactive)
    # The exporting phase takes turns in quadrants II and III, so that every register moves.
    return power.conjugate() if power.real < 0 and slot % 2 else power
