"""The demand that starts anew, the statistics of a capture period, and billing with a lock-out."""

import math

from meterbench.emulators.meter.agenda import Timer
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.billing_profiles import BillingProfile
from meterbench.emulators.meter.demand import DemandPeriod, DemandRegister
from meterbench.emulators.meter.flow_record import Cursor
from meterbench.emulators.meter.objects import Denied, Event
from meterbench.emulators.meter.registers import Measurement
from meterbench.emulators.meter.supervised_values import amount_of
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.dlms.units import scaler_unit

_PHASE_STEP = 20
_MINUTE, _LONGEST_PERIOD = 60, 3600


@behaviour("restarting-demand-period")
class RestartingDemand(DemandPeriod):
    """Its facts: the first `period`, and the events that the running one `restarts_on`."""

    rank = 0

    def start(self) -> None:
        self.meter.metrology.demand_period = self.facts["period"]

    def read_scaler_unit(self) -> Data:
        return scaler_unit(0, "s")

    def hear(self, event: Event) -> None:
        if event.name in self.facts["restarts_on"]:
            self.restart()

    def restart(self) -> None:
        registers = self.meter.every(DemandRegister)
        self.meter.metrology.restart_demands(each.quantity for each in registers)
        for each in registers:
            each.current_average()
            each.averager.running = 0.0


@behaviour("period-statistic")
class PeriodStatistic(Measurement):
    """The average, highest or lowest value since its last capture. `kind` and `phase` make its quantity."""

    def start(self) -> None:
        self.quantity = self.facts["kind"] + _PHASE_STEP * self.facts["phase"]
        self._cursor, self._amount = Cursor(self.meter.metrology.record), 0.0

    def read_value(self) -> Data:
        return self.shown(self.in_units(self._amount))

    def capture(self, name: str) -> Data:
        self._cursor.skip_all_but(_LONGEST_PERIOD)
        spans = [(each.flow.level(self.quantity), each.end - start) for start, each in self._cursor.unread()]
        if spans:
            self._amount = self.statistic(spans)
        return super().capture(name)

    def statistic(self, spans: list[tuple[float, float]]) -> float:
        """Of levels, each with its seconds."""
        if self.facts["statistic"] == "average":
            return sum(level * seconds for level, seconds in spans) / sum(seconds for _, seconds in spans)
        return (max if self.facts["statistic"] == "highest" else min)(level for level, _ in spans)


@behaviour("locked-billing")
class LockedBilling(BillingProfile):
    """It also bills `on` these events, and when the billing button is held for `button_seconds`."""

    # In the world's time, which goes on in a power cut and does not follow the clock.
    billed = -math.inf
    _held: Timer | None = None

    def is_locked(self) -> bool:
        return self.meter.elapsed - self.billed < _MINUTE * amount_of(self.meter.objects["billing-lock-out"])

    def do_capture(self, value: Data | None) -> None:
        if self.is_locked():
            raise Denied(AccessResult.OTHER_REASON)
        self.bill()

    def bill(self) -> None:
        if not self.is_locked():
            self.billed = self.meter.elapsed
            self.capture_entry()
            self.meter.emit("billing-period-ended")

    def button_seconds(self) -> float:
        return float(self.facts["button_seconds"])

    def hear(self, event: Event) -> None:
        if event.name in self.facts["on"]:
            self.bill()
        elif event.name == "stimulus" and event["stimulus"] == "billing-button":
            if self._held:
                self._held.cancel()
            if event["state"] == "pressed" and self.meter.powered:
                self._held = self.meter.after(self.button_seconds(), self.bill)
