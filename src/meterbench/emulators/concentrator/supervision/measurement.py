"""The supervision meter: its curves (G03 to G06, 11.10 to 11.13) and its maximum demand (S39, 8.17)."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from meterbench.emulators.concentrator.parts import Part, own_report
from meterbench.emulators.concentrator.supervision.timeline import Timeline
from meterbench.emulators.concentrator.work import Query, Rejected
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.specs.dtc_supervision import (
    CURVES,
    DEMAND_SECONDS,
    PHASES,
    capture_parameter,
    curve_field,
    supervision_meter_id,
)

_NOMINAL_VOLTS, _AMPERES_AT_REST = 230.0, 100.0
_ENTRIES_KEPT = 4320
# Its registers began before the oldest entry that it keeps.
_COUNTED_BEFORE_START = 47 * 86400
_MAXIMUM_RESET = (6, 34)
Spans = list[tuple[float, float]]


class Phase(NamedTuple):
    volts: float
    amperes: float
    watts: float
    vars: float


# What each register of S39 counts of an active and a reactive power.
QUANTITIES: dict[str, Callable[[float, float], float]] = {
    "AI": lambda p, q: max(p, 0),
    "AE": lambda p, q: max(-p, 0),
    "R1": lambda p, q: max(q, 0) * (p >= 0),
    "R2": lambda p, q: max(q, 0) * (p < 0),
    "R3": lambda p, q: max(-q, 0) * (p < 0),
    "R4": lambda p, q: max(-q, 0) * (p >= 0),
}


def mean(spans: Spans) -> float:
    return sum(seconds * value for seconds, value in spans) / sum(seconds for seconds, _ in spans)


class SupervisionMeter(Part):
    """The stimuli are values on the primary side of its current transformers."""

    def start(self) -> None:
        self.grid = Timeline(self._phases())
        self._since = self.dtc.clock.now()
        self._reset_at: float | None = None
        self.demand_seconds = DEMAND_SECONDS
        self._captured_since = dict.fromkeys(CURVES, self._since)

    def id(self) -> str:
        return supervision_meter_id(self.dtc.id)

    def stimulated(self, stimulus: str, state: str) -> None:
        self.grid.set(self.dtc.clock.now(), self._phases())

    def parameter_changed(self, name: str, old: str, new: str) -> None:
        for report in CURVES:
            if name == capture_parameter(report):
                self._captured_since[report] = self.dtc.clock.now()

    def period(self, report: str) -> int:
        return self.dtc.settings[capture_parameter(report)]

    def summarise(self, report: str, spans: Spans) -> float:
        values = [value for _, value in spans]
        return {"G03": mean(spans), "G04": max(values), "G05": min(values), "G06": values[-1]}[report]

    def require_own_meter(self, query: Query) -> None:
        if set(query.meter_ids) - {supervision_meter_id(self.dtc.id)}:
            raise Rejected

    def refuse_disabled(self) -> list[Record]:
        raise Rejected(RequestStatus.OTHER_REASON)

    @own_report(*CURVES)
    def curve(self, query: Query) -> list[Record]:
        self.require_own_meter(query)
        if not (period := self.period(query.report)):
            return self.refuse_disabled()
        now = self.dtc.clock.now()
        first = math.ceil(max(query.timeframe[0], self._captured_since[query.report] + period) / period)
        last = int(min(query.timeframe[1], now) // period)
        ends = (number * period for number in range(max(first, int(now // period) - _ENTRIES_KEPT), last + 1))
        return [meter_part(self.id(), [self._entry(query.report, end - period, end) for end in ends])]

    def _entry(self, report: str, start: float, end: float) -> Record:
        spans, fields = self.grid.spans(start, end), {"Fh": self.dtc.timestamp(end), "Bc": "00"}
        for index, phase in enumerate(PHASES):
            volts = self.summarise(report, [(seconds, each[index].volts) for seconds, each in spans])
            amperes = self.summarise(report, [(seconds, each[index].amperes) for seconds, each in spans])
            fields |= {
                curve_field(report, "V", phase): f"{volts:.0f}",
                curve_field(report, "I", phase): f"{amperes:.1f}",
            }
        return Record(report, fields)

    def watt_hours(self, quantity: str, phases: tuple[int, ...], moment: float) -> float:
        spans = self.grid.spans(self._since - _COUNTED_BEFORE_START, moment)
        return sum(seconds * power_of(QUANTITIES[quantity], phases, grid) for seconds, grid in spans) / 3600

    def demand(self, spans: Spans) -> float:
        return mean(spans)

    @own_report("S39")
    def maximum_demand(self, query: Query) -> list[Record]:
        self.require_own_meter(query)
        periods = {end: self.grid.spans(end - self.demand_seconds, end) for end in self._telling_periods()}
        fields = {"Fh": self.dtc.timestamp()}
        for name, counted in QUANTITIES.items():
            for suffix, chosen in {"": PHASES, **{f"a{phase}": (phase,) for phase in PHASES}}.items():
                power = partial(power_of, counted, chosen)
                demands = {
                    end: round(self.demand([(s, power(each)) for s, each in spans])) for end, spans in periods.items()
                }
                demands = demands or {self._reset_at or self._since: 0}
                end = max(demands, key=demands.__getitem__)
                fields |= {f"Mx{name}{suffix}": str(demands[end]), f"Fx{name}{suffix}": self.dtc.timestamp(end)}
        return [meter_part(self.id(), [Record("S39", fields)])]

    def _telling_periods(self) -> list[float]:
        """The ends of the periods that can differ from the one before: those with a change, and the next."""
        period = self.demand_seconds
        ends = {(each // period + later) * period for each in self.grid.changes() for later in (1, 2)}
        # After a reset, the first period that counts is the first whole one.
        first = period * (self._since // period if self._reset_at is None else self._reset_at // period + 2)
        return sorted(end for end in {first, *ends} if first <= end <= self.dtc.clock.now())

    def reset_maximum_demand(self) -> None:
        self._reset_at = self.dtc.clock.now()
        self.dtc.log(*_MAXIMUM_RESET)

    def _phases(self) -> tuple[Phase, ...]:
        phases = []
        for phase in PHASES:
            volts = (
                0.0
                if self.dtc.world.get(f"voltage-l{phase}") == "off"
                else self._level(f"voltage-l{phase}", _NOMINAL_VOLTS)
            )
            watts = self._level("load", len(PHASES) * volts * self._level(f"current-l{phase}", _AMPERES_AT_REST)) / len(
                PHASES
            )
            reactive = self._level("reactive-load", 0) / len(PHASES)
            amperes = self._level(f"current-l{phase}", math.hypot(watts, reactive) / volts if volts else 0)
            phases.append(Phase(volts, abs(amperes), watts, reactive))
        return tuple(phases)

    def _level(self, stimulus: str, usual: float) -> float:
        try:
            return float(self.dtc.world.get(stimulus, ""))
        except ValueError:
            return usual


def power_of(counted: Callable[[float, float], float], chosen: tuple[int, ...], grid: tuple[Phase, ...]) -> float:
    return counted(sum(grid[each - 1].watts for each in chosen), sum(grid[each - 1].vars for each in chosen))
