"""Mistakes in sags, swells, outages and the weekly indices."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.energa.events import MaskedLog
from meterbench.emulators.meter.energa.quality import Outages, QualityProfile, RatedVoltageMonitor
from meterbench.emulators.meter.supervised_values import count_up, voltage_of
from meterbench.emulators.meter.voltage_monitor import Excursion


@fault("energa-sags-counted-twice")
class SagsCountedTwice(RatedVoltageMonitor):
    """Counts a sag or swell both when it begins and when it ends."""

    def end(self, excursion: Excursion) -> None:
        for holder in self.holders(excursion, "count"):
            count_up(holder)
        super().end(excursion)


@fault("energa-voltage-limits-halved")
class VoltageLimitsHalved(RatedVoltageMonitor):
    """Has each voltage limit at half its distance from the rated voltage."""

    def threshold(self, excursion: Excursion) -> float:
        return (super().threshold(excursion) + self.rated()) / 2


@fault("energa-rated-voltage-fixed")
class RatedVoltageFixed(RatedVoltageMonitor):
    """Takes 230 V as the rated voltage, whatever is set."""

    def rated(self) -> float:
        return 230


@fault("energa-voltage-times-ignored")
class VoltageTimesIgnored(RatedVoltageMonitor):
    """Counts a sag or swell at once."""

    def delay(self, excursion: Excursion) -> float:
        return 0


@fault("energa-no-voltage-time-not-summed")
class NoVoltageTimeNotSummed(RatedVoltageMonitor):
    """Shows the last time without voltage, and not the total."""

    def end(self, excursion: Excursion) -> None:
        self.meter.objects["no-voltage-total"].stored.pop("value", None)
        super().end(excursion)


@fault("energa-outage-threshold-fixed")
class OutageThresholdFixed(Outages):
    """Takes only an outage of 3 minutes for a long one, whatever is set."""

    def is_long(self, seconds: float) -> bool:
        return seconds >= 180


@fault("energa-every-outage-is-long")
class EveryOutageIsLong(Outages):
    """Counts each outage as a long one."""

    def is_long(self, seconds: float) -> bool:
        return True


@fault("energa-outage-below-half")
class OutageBelowHalf(Outages):
    """Takes a phase below half of the rated voltage for an outage."""

    def is_out(self, phase: int) -> bool:
        return voltage_of(self.meter, phase) < 115


@fault("energa-quality-index-unscaled")
class QualityIndexUnscaled(QualityProfile):
    """Stores each index without the factor of 1000 that its scaler calls for."""

    def percentile(self, position: int) -> float:
        return super().percentile(position) / 1000


@fault("energa-quality-event-every-week")
class QualityEventEveryWeek(QualityProfile):
    """Logs each index every week, whatever its threshold."""

    def exceeds(self, index: float, threshold: float) -> bool:
        return True


@fault("energa-voltage-returns-one-down")
class VoltageReturnsOneDown(MaskedLog):
    """Numbers the sags and swells from 1, and the returns as the table prints them."""

    def show(self, code: int) -> None:
        super().show(code - (self.spec.name == "voltage-log" and code >= 13))
