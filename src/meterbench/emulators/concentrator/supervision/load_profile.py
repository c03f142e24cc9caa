"""The supervision meter's load profile: B29 chooses its channels, and S29 gives its entries (9.9)."""

import cmath
import math
import re
from functools import partial

from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.supervision.measurement import (
    QUANTITIES,
    Phase,
    SupervisionMeter,
    mean,
    power_of,
)
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_supervision import MOST_CHANNELS, PHASES

_FACTORY_CHANNELS = ("Fh", "Bc", *(f"{name}i" for name in QUANTITIES))
_ENTRIES_KEPT = 4320
_PERIOD_CHANGED, _CHANNELS_CHANGED, _CLEARED = (7, 1), (7, 2), (7, 3)
_ENERGY = re.compile(r"(?P<quantity>AI|AE|R[1-4])(?P<kind>tot|i)(?:L(?P<phase>[1-3]))?")


class SupervisionProfile(Part):
    def start(self) -> None:
        self.channels: tuple[str, ...] = _FACTORY_CHANNELS
        self.period = 900
        self.magnitude = 1000 if "dtc-supervision-in-kwh" in self.dtc.variants else 1
        self._cleared_at = self.dtc.clock.now() - _ENTRIES_KEPT * self.period

    def configure(self, fields: dict[str, str]) -> None:
        channels = tuple(name for name, text in fields.items() if text == "Y")
        # The short channels are those of a meter on the power line.
        if "Fh" not in channels or len(channels) > MOST_CHANNELS or any(name[0] == "s" for name in channels):
            raise MeterFailure(statuses.REJECTED_BY_METER)
        self.channels, self.magnitude = channels, int(fields.get("Magn") or self.magnitude)
        self.dtc.log(*_CHANNELS_CHANGED)
        self.clear()

    def set_period(self, seconds: int) -> None:
        if seconds != self.period:
            self.period = seconds
            self.dtc.log(*_PERIOD_CHANGED)
            self.clear()

    def clear(self) -> None:
        self._cleared_at = self.dtc.clock.now()
        self.dtc.log(*_CLEARED)

    def entries(self, query: Query) -> list[Record]:
        now = self.dtc.clock.now()
        oldest = max(int(self._cleared_at // self.period), int(now // self.period) - _ENTRIES_KEPT) + 1
        first = max(oldest, math.ceil(query.timeframe[0] / self.period))
        last = int(min(query.timeframe[1], now) // self.period)
        return [self._entry(number * self.period) for number in range(first, last + 1)]

    def _entry(self, end: float) -> Record:
        return Record("S29", {name: self.value(name, end) for name in self.channels} | {"Magn": str(self.magnitude)})

    def value(self, channel: str, end: float) -> str:
        if channel in ("Fh", "Bc"):
            return self.dtc.timestamp(end) if channel == "Fh" else "00"
        meter = self.dtc.part(SupervisionMeter)
        if energy := _ENERGY.fullmatch(channel):
            phases = (int(energy["phase"]),) if energy["phase"] else PHASES
            register = partial(meter.watt_hours, energy["quantity"], phases)
            before = int(register(end - self.period) / self.magnitude) if energy["kind"] == "i" else 0
            return str(int(register(end) / self.magnitude) - before)
        spans = meter.grid.spans(end - self.period, end)
        average = mean([(seconds, _level(channel.removeprefix("LAvg"), grid)) for seconds, grid in spans])
        return f"{average:.3f}" if channel == "LAvgPF" else f"{average:.1f}"


def _level(name: str, grid: tuple[Phase, ...]) -> float:
    if name == "PF":
        watts, reactive = (power_of(pick, PHASES, grid) for pick in (lambda p, q: p, lambda p, q: q))
        return abs(watts) / math.hypot(watts, reactive) if watts or reactive else 1
    if name == "IN":
        # The three voltages are a third of a turn apart.
        angles = (-math.atan2(each.vars, each.watts) - number * math.tau / 3 for number, each in enumerate(grid))
        return abs(sum(cmath.rect(each.amperes, angle) for each, angle in zip(grid, angles, strict=True)))
    if name == "V":
        return sum(each.volts for each in grid) / len(grid)
    if name == "Itot":
        return sum(each.amperes for each in grid)
    phase = grid[int(name[-1]) - 1]
    return phase.volts if name[0] == "V" else phase.amperes
