"""What a meter measures. A quantity is group C of an OBIS code, and a rate or contract is group E."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from meterbench.emulators.meter import power_flow
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.flow_record import (
    CONTRACT_STEP,
    Averager,
    Counter,
    Period,
    Rate,
    Stretch,
    contract_of,
)
from meterbench.emulators.meter.objects import Component
from meterbench.emulators.meter.power_flow import SLOT_SECONDS, Flow, Surroundings, flow_in, scatter

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter

_CONTRACTS = (1, 2)
_HOURS_IN_SERVICE = 700
_ENERGY = 8


class Metrology:
    def __init__(self, meter: "EmulatedMeter") -> None:
        self.meter = meter
        self.phases = int(str(meter.options.get("phases", 3)))
        self.supplied = True
        self.rest_watts = 1000.0
        self.rates = dict.fromkeys(_CONTRACTS, Rate(1, 1))
        self.demand_period = 900
        self.record: list[Stretch] = []
        self._surroundings: dict[object, Surroundings] = {}
        self._counters: dict[tuple[int, int], Counter] = {}
        self._demands: dict[int, tuple[Averager, list[Period]]] = {}

    def set_rate(self, active: int, reactive: int | None = None, contract: int = 1) -> None:
        self.rates[contract] = Rate(active, active if reactive is None else reactive)

    def flow(self) -> Flow:
        return self._flow_at(self._world(), self.meter.time)

    def now(self, quantity: int) -> float:
        """In W, var, VA, V, A or Hz."""
        return self.flow().level(quantity)

    def energy(self, quantity: int, group_e: int = 0) -> float:
        """In Wh, varh or VAh."""
        counter = self._counters.get((quantity, group_e))
        if counter is None:
            initial = self._initial_energy(quantity) * self._initial_share(group_e)
            counter = self._counters[quantity, group_e] = Counter(self.record, quantity, group_e, initial)
        return counter.total()

    def demands(self, quantity: int) -> list[Period]:
        """Every demand period that has ended."""
        if quantity not in self._demands:
            self._demands[quantity] = Averager(self.record, quantity), []
        averager, periods = self._demands[quantity]
        periods.extend(averager.ended())
        return periods

    def restart_demands(self, quantities: Iterable[int]) -> None:
        """What the running demand period has had so far does not count for the maxima."""
        for quantity in quantities:
            self.demands(quantity)
            self._demands[quantity][0].running = 0.0

    def reset_maximum_demand(self, contract: int | None = None) -> None:
        """Of one contract, or of all. The maxima that belong to no contract go with the first."""
        self.meter.emit("maximum-demand-reset", contract=contract)

    def integrate(self, start: float, end: float) -> None:
        world, rates = self._world(), tuple(self.rates.values())
        while start < end:
            stop = end if world.steady else min(end, (start // SLOT_SECONDS + 1) * SLOT_SECONDS)
            last = self.record[-1] if self.record else None
            state = (self._flow_at(world, start), rates, self.demand_period)
            if last and last.end == start and last[2:] == state:
                self.record[-1] = Stretch(last.start, stop, *state)
            else:
                self.record.append(Stretch(start, stop, *state))
            start = stop

    def _flow_at(self, world: Surroundings, moment: float) -> Flow:
        return flow_in(world, 0 if world.steady else int(moment // SLOT_SECONDS))

    def _world(self) -> Surroundings:
        meter = self.meter
        key = (meter.id, self.supplied, self.rest_watts, *meter.world.items())
        if key not in self._surroundings:
            lines = range(1, self.phases + 1)
            self._surroundings[key] = Surroundings(
                meter_id=meter.id,
                rest_watts=self.rest_watts,
                volts=tuple(self._volts(f"voltage-l{line}") for line in lines),
                amperes=tuple(meter.level(f"current-l{line}") for line in lines),
                load=meter.level("load"),
                reactive_load=meter.level("reactive-load"),
                neutral_amperes=meter.level("neutral-current"),
                reversed=meter.state_of("current") == "reversed",
                supplied=self.supplied,
            )
        return self._surroundings[key]

    def _volts(self, stimulus: str) -> float | None:
        dead = "off" in (self.meter.state_of(stimulus), self.meter.state_of("mains"))
        return 0.0 if dead else self.meter.level(stimulus)

    def _initial_energy(self, quantity: int) -> float:
        return sum(flow.level(quantity) for flow in self._earlier_flows) * _HOURS_IN_SERVICE

    @cached_property
    def _earlier_flows(self) -> list[Flow]:
        """One in each quadrant, so that no register starts at zero, and totals agree with their parts."""
        phases, corners = range(self.phases), (1 + 0.4j, -0.1 + 0.07j, -0.15 - 0.12j, 0.6 - 0.25j)
        return [
            Flow([0.0] * self.phases, [corner * self.rest_watts * scatter(self.meter.id, corner, n) for n in phases])
            for corner in corners
        ]

    def _initial_share(self, group_e: int) -> float:
        if not group_e % CONTRACT_STEP:
            return 1.0
        siblings = {group_e} | {each for each in self._rate_groups if contract_of(each) == contract_of(group_e)}
        return 1 / (group_e + 1) / sum(1 / (each + 1) for each in siblings)

    @cached_property
    def _rate_groups(self) -> set[int]:
        codes = (each.spec.obis for each in self.meter.objects.values())
        return {code[4] for code in codes if code[:4] == bytes([1, 0, power_flow.IMPORT, _ENERGY])} - {0, 10, 20}


@behaviour("rest-load")
class RestLoad(Component):
    """Sets the size of the load at rest, in `watts` for each phase."""

    rank = 0

    def start(self) -> None:
        self.meter.metrology.rest_watts = self.facts["watts"]
