"""The supervision meter among the other meters: which reports and orders it takes, its S21 and its billing."""

import math
from datetime import datetime, time, timedelta

from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.supervision.load_profile import SupervisionProfile
from meterbench.emulators.concentrator.supervision.measurement import QUANTITIES, Phase, SupervisionMeter
from meterbench.emulators.concentrator.supervision.parameters import SupervisionParameters
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_supervision import PHASES, supervision_meter_id

_DAYS_KEPT = 45
_DAILY, _MONTHLY = ("S05", "S5B"), ("S04", "S4B")


class SupervisionRegisters(Part):
    def report_of_inner_meter(self, meter_id: str, query: Query) -> list[Record] | None:
        if meter_id != supervision_meter_id(self.dtc.id):
            return None
        if query.report == "S21":
            return [Record("S21", self.instant_values())]
        if query.report == "S06":
            return [Record("S06", self.dtc.part(SupervisionParameters).report())]
        if query.report == "S29":
            return self.dtc.part(SupervisionProfile).entries(query)
        if query.report in (*_DAILY, *_MONTHLY):
            return [self.billing(query.report, midnight) for midnight in self.closures(query)]
        raise MeterFailure(statuses.NO_DATA)

    def order_to_inner_meter(self, meter_id: str, record: Record) -> bool:
        # B06 is an order to the meter table, which does not have this meter.
        if meter_id != supervision_meter_id(self.dtc.id) or record.tag == "B06":
            return False
        if record.tag == "B09":
            self.dtc.part(SupervisionParameters).change(record.fields)
        elif record.tag == "B29":
            self.dtc.part(SupervisionProfile).configure(record.fields)
        elif (record.tag, list(record.fields)) == ("B28", ["MaxPowRst"]):
            self.dtc.part(SupervisionMeter).reset_maximum_demand()
        else:
            self.refuse(record)
        return True

    def refuse(self, record: Record) -> None:
        """Its billing is fixed, which 9.10 permits."""
        raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)

    def energy(self, quantity: str, phases: tuple[int, ...], moment: float) -> int:
        """In kWh or kvarh."""
        return int(self.dtc.part(SupervisionMeter).watt_hours(quantity, phases, moment) / 1000)

    def energies(self, moment: float) -> dict[str, str]:
        sums = {"": PHASES, **{str(phase): (phase,) for phase in PHASES}}
        return {
            f"{name}a{suffix}": str(self.energy(name, phases, moment))
            for name in QUANTITIES
            for suffix, phases in sums.items()
        }

    def instant_values(self) -> dict[str, str]:
        now, grid = self.dtc.clock.now(), self.dtc.part(SupervisionMeter).grid.before(math.inf)
        total = Phase(0, *(sum(column) for column in list(zip(*grid, strict=True))[1:]))
        fields = {
            "Fh": self.dtc.timestamp(),
            "I3": f"{total.amperes:.1f}",
            "Qimp": f"{max(total.vars, 0):.0f}",
            "Qexp": f"{max(-total.vars, 0):.0f}",
            "PP": ",".join(str(number * bool(phase.volts)) for number, phase in zip(PHASES, grid, strict=True)),
            # It has no switch.
            "Eacti": "",
            "Eanti": "",
            **_powers(total, ""),
        }
        for number, phase in zip(PHASES, grid, strict=True):
            fields |= {f"L{number}v": f"{phase.volts:.0f}", f"L{number}i": f"{phase.amperes:.1f}"}
            fields |= {
                f"QR{q}phase{number}": f"{QUANTITIES[f'R{q}'](phase.watts, phase.vars):.0f}" for q in range(1, 5)
            }
            fields |= _powers(phase, str(number))
        return fields | self.energies(now)

    def billing(self, report: str, midnight: float) -> Record:
        """It has no tariffs, and so only the totals of contract 1."""
        totals = {f"{name}a": str(self.energy(name, PHASES, midnight)) for name in QUANTITIES}
        times = {"Fh": self.dtc.timestamp(midnight)}
        if report in _MONTHLY:
            start = (datetime.fromtimestamp(midnight, self.dtc.zone) - timedelta(1)).replace(day=1)
            times = {"Fhi": self.dtc.timestamp(start.timestamp()), "Fhf": self.dtc.timestamp(midnight)}
        return Record(report, {**times, "Ctr": "1", "Pt": "0"}, [Record("Value", totals)])

    def closures(self, query: Query) -> list[float]:
        zone, now = self.dtc.zone, self.dtc.clock.now()
        days = (datetime.fromtimestamp(now, zone).date() - timedelta(back) for back in range(_DAYS_KEPT, -1, -1))
        midnights = (
            datetime.combine(day, time(), zone).timestamp() for day in days if query.report in _DAILY or day.day == 1
        )
        return [each for each in midnights if query.timeframe[0] <= each <= query.timeframe[1]]


def _powers(phase: Phase, suffix: str) -> dict[str, str]:
    apparent = math.hypot(phase.watts, phase.vars)
    quadrant = (1 if phase.vars >= 0 else 4) if phase.watts >= 0 else (2 if phase.vars >= 0 else 3)
    return {
        f"Pimp{suffix}": f"{max(phase.watts, 0):.0f}",
        f"Pexp{suffix}": f"{max(-phase.watts, 0):.0f}",
        f"PF{suffix}": f"{abs(phase.watts) / apparent if apparent else 1:.3f}",
        f"Ca{suffix}": str(quadrant),
    }
