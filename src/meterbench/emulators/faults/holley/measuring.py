"""Faults in energy, instantaneous values and demand."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.demand import DemandRegister
from meterbench.emulators.meter.flow_record import Period
from meterbench.emulators.meter.holley.measuring import PeriodStatistic, RestartingDemand
from meterbench.emulators.meter.metrology import Metrology
from meterbench.emulators.meter.objects import Denied
from meterbench.emulators.meter.power_flow import APPARENT_EXPORT, APPARENT_IMPORT, CURRENT, NEUTRAL_CURRENT, Q1, Q4
from meterbench.emulators.meter.registers import EnergyRegister, InstantaneousRegister, MaximumDemand
from meterbench.protocols.dlms.data import Data, double_long_unsigned, long_unsigned
from meterbench.protocols.dlms.services import AccessResult


@fault("reactive-quadrants-mirrored")
class ReactiveQuadrantsMirrored(Metrology):
    """Counts its reactive quadrants clockwise."""

    def energy(self, quantity: int, group_e: int = 0) -> float:
        return super().energy(Q1 + Q4 - quantity if Q1 <= quantity <= Q4 else quantity, group_e)


@fault("apparent-energy-is-active")
class ApparentEnergyIsActive(Metrology):
    """Leaves the reactive part out of the apparent energy."""

    def energy(self, quantity: int, group_e: int = 0) -> float:
        return super().energy({APPARENT_IMPORT: 1, APPARENT_EXPORT: 2}.get(quantity, quantity), group_e)


@fault("phase-energy-is-the-total")
class PhaseEnergyIsTheTotal(Metrology):
    """Shows the energy of all phases for each."""

    def energy(self, quantity: int, group_e: int = 0) -> float:
        return super().energy(quantity % 20, group_e)


@fault("registers-swap-l2-and-l3")
class RegistersSwapL2AndL3(Metrology):
    """Shows the values of L2 for L3, and those of L3 for L2."""

    def energy(self, quantity: int, group_e: int = 0) -> float:
        return super().energy(self._other(quantity), group_e)

    def now(self, quantity: int) -> float:
        return super().now(self._other(quantity))

    def _other(self, quantity: int) -> int:
        return quantity + {2: 20, 3: -20}.get(quantity // 20, 0)


@fault("apparent-energy-has-no-rates")
class ApparentEnergyHasNoRates(EnergyRegister):
    """Never moves the rate registers of apparent energy."""

    def amount(self) -> float:
        return 0.0 if self.group_e and self.quantity in (APPARENT_IMPORT, APPARENT_EXPORT) else super().amount()


@fault("rates-end-at-4")
class RatesEndAt4(Metrology):
    """Counts the tariffs above 4 at rate 4."""

    def set_rate(self, active: int, reactive: int | None = None, contract: int = 1) -> None:
        super().set_rate(min(active, 4), contract=contract)


@fault("instantaneous-values-in-kilo")
class InstantaneousValuesInKilo(InstantaneousRegister):
    """Shows thousands, with the scaler of units."""

    def in_units(self, amount: float) -> int:
        return super().in_units(amount / 1000)


@fault("neutral-current-not-measured")
class NeutralCurrentNotMeasured(Metrology):
    """Shows the sum of the phase currents as the neutral current."""

    def now(self, quantity: int) -> float:
        return super().now(CURRENT if quantity == NEUTRAL_CURRENT else quantity)


@fault("demand-slides")
class DemandSlides(DemandRegister):
    """Has a sliding window of three subperiods."""

    def read_number_of_periods(self) -> Data:
        return long_unsigned(3)

    def read_period(self) -> Data:
        return double_long_unsigned(self.period // 3)


@fault("no-demand-period-of-1200")
class NoDemandPeriodOf1200(RestartingDemand):
    """Takes only the demand periods of a load profile."""

    def write_value(self, value: Data) -> None:
        if value.integer == 1200:
            raise Denied(AccessResult.OTHER_REASON)
        super().write_value(value)


@fault("demand-is-last-power")
class DemandIsLastPower(DemandRegister):
    """Shows the present power in place of the period's mean."""

    def read_last_average_value(self) -> Data:
        return self.shown(self.in_units(self.meter.metrology.now(self.quantity)))


@fault("maximum-is-last-demand")
class MaximumIsLastDemand(MaximumDemand):
    """Stores each demand as the maximum, without comparing."""

    def peak(self) -> Period | None:
        return self.meter.metrology.demands(self.quantity)[-1] if super().peak() else None


@fault("maximum-has-start-time")
class MaximumHasStartTime(MaximumDemand):
    """Stamps a maximum with the start of its period."""

    def time_data(self, moment: float | None) -> Data:
        return super().time_data(moment and moment - self.meter.metrology.demand_period)


@fault("maxima-ignore-the-tariff")
class MaximaIgnoreTheTariff(MaximumDemand):
    """Keeps the total maximum in every rate."""

    def peak(self) -> Period | None:
        self.group_e = 0
        return super().peak()


@fault("billing-keeps-maxima")
class BillingKeepsMaxima(Metrology):
    """Does not reset the maximum demands at a billing."""

    def reset_maximum_demand(self, contract: int | None = None) -> None:
        pass


@fault("demand-never-restarts")
class DemandNeverRestarts(RestartingDemand):
    """Goes on with the running demand, whatever happens."""

    def restart(self) -> None:
        pass


@fault("statistics-are-last-values")
class StatisticsAreLastValues(PeriodStatistic):
    """Stores the value at the capture as mean, highest and lowest."""

    def statistic(self, spans: list[tuple[float, float]]) -> float:
        return spans[-1][0]
