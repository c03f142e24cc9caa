"""Mistakes of the supervision meter, and in the statistics of communication."""

from dataclasses import replace

from meterbench.emulators.concentrator.supervision.load_profile import SupervisionProfile
from meterbench.emulators.concentrator.supervision.measurement import Spans, SupervisionMeter
from meterbench.emulators.concentrator.supervision.parameters import SupervisionParameters
from meterbench.emulators.concentrator.supervision.registers import SupervisionRegisters
from meterbench.emulators.concentrator.supervision.statistics import Statistics
from meterbench.emulators.concentrator.work import Query
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.statuses import ComStatus


@fault("curves-mixed-up")
class MixesCurves(SupervisionMeter):
    """Gives the minimum for the maximum and the instant for the average, and the reverse."""

    def summarise(self, report: str, spans: Spans) -> float:
        return super().summarise({"G03": "G06", "G06": "G03", "G04": "G05", "G05": "G04"}[report], spans)


@fault("curve-period-fixed")
class FixedPeriod(SupervisionMeter):
    """Captures an enabled curve every ten minutes, whatever its parameter says."""

    def period(self, report: str) -> int:
        return 600 if super().period(report) else 0


@fault("supervision-meter-as-concentrator")
class ConcentratorId(SupervisionMeter):
    """Names the supervision meter by the concentrator's own id."""

    def id(self) -> str:
        return self.dtc.id


@fault("disabled-curve-as-empty")
class EmptyCurve(SupervisionMeter):
    """Answers a request for a disabled curve with an empty report, and success."""

    def refuse_disabled(self) -> list[Record]:
        return [meter_part(self.id(), [])]


@fault("curves-for-any-meter")
class AnyMeter(SupervisionMeter):
    """Gives its own curves under the id of whichever meter was asked for."""

    def require_own_meter(self, query: Query) -> None:
        return

    def curve(self, query: Query) -> list[Record]:
        return [meter_part(meter_id, part.children) for part in super().curve(query) for meter_id in query.meter_ids]


@fault("s39-instantaneous-peak")
class PeakAsDemand(SupervisionMeter):
    """Keeps the highest power, and not the highest average of a period."""

    def demand(self, spans: Spans) -> float:
        return max(value for _, value in spans)


@fault("supervision-maximum-not-reset")
class KeepsMaximum(SupervisionMeter):
    """Reports success for MaxPowRst, and keeps its maximum demand."""

    def reset_maximum_demand(self) -> None:
        return


@fault("supervision-energy-in-wh")
class EnergyInWh(SupervisionRegisters):
    """Gives its energy in Wh."""

    def energy(self, quantity: str, phases: tuple[int, ...], moment: float) -> int:
        return 1000 * super().energy(quantity, phases, moment)


@fault("supervision-phase-energy-absent")
class TotalsOnly(SupervisionRegisters):
    """Leaves the energy of each phase empty, as for any other meter."""

    def energies(self, moment: float) -> dict[str, str]:
        return {name: text * name.endswith("a") for name, text in super().energies(moment).items()}


@fault("supervision-billing-a-day-late")
class LateBilling(SupervisionRegisters):
    """Stamps the totals of one midnight with the next."""

    def billing(self, report: str, midnight: float) -> Record:
        return replace(super().billing(report, midnight), children=super().billing(report, midnight - 86400).children)


@fault("supervision-billing-in-s05-only")
class DailyBillingOnly(SupervisionRegisters):
    """Has entries for its supervision meter in S05, and in no other billing report."""

    def closures(self, query: Query) -> list[float]:
        return super().closures(query) if query.report == "S05" else []


@fault("supervision-ratio-fixed")
class FixedRatio(SupervisionParameters):
    """Gives the factory's ratio in S06, whatever CurrentRatio is."""

    def current_ratio(self) -> float:
        return 200


@fault("supervision-b09-current-only")
class CurrentRatioOnly(SupervisionParameters):
    """Takes Ip and Is from a B09, and passes over the rest."""

    def change(self, fields: dict[str, str]) -> None:
        super().change({name: text for name, text in fields.items() if name in ("Ip", "Is")})


@fault("supervision-b30-ignored")
class ConfirmsAnyOrder(SupervisionRegisters):
    """Reports success for an order that its supervision meter does not have."""

    def refuse(self, record: Record) -> None:
        return


@fault("supervision-phases-swapped")
class SwapsPhases(SupervisionProfile):
    """Captures the energy of L3 in the channels of L2."""

    def value(self, channel: str, end: float) -> str:
        return super().value(channel if channel.startswith("LAvg") else channel.replace("L2", "L3"), end)


@fault("supervision-profile-kept")
class KeepsEntries(SupervisionProfile):
    """Keeps its old entries after a B29."""

    def clear(self) -> None:
        return


@fault("supervision-eight-channels")
class EightChannels(SupervisionProfile):
    """Takes the first eight tags of a B29, and drops the others."""

    def configure(self, fields: dict[str, str]) -> None:
        super().configure(dict(list(fields.items())[:8]))


@fault("temporary-failure-counted-as-active")
class CountsManagedMeters(Statistics):
    """Counts a meter as active until its failure is permanent."""

    def counts_as_active(self, status: ComStatus) -> bool:
        return status is not ComStatus.PERMANENT_FAILURE


@fault("g01-maximum-at-closure")
class MaximumAtClosure(Statistics):
    """Gives the meters that are active at the end of the hour as its maximum."""

    def hour(self, end: float) -> dict[str, str]:
        return super().hour(end) | {"Amax": str(self.counts.before(end)[0])}


@fault("g02-times-in-seconds")
class TimesInSeconds(Statistics):
    """Gives Atime and Aconc in seconds."""

    def day(self, meter_id: str, start: float, end: float) -> dict[str, str]:
        fields = super().day(meter_id, start, end)
        return fields | {name: str(60 * int(fields[name])) for name in ("Atime", "Aconc")}
