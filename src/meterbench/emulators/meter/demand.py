"""Demand registers (class 5), with a block or a sliding window."""

from collections import deque

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.flow_record import Averager
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.emulators.meter.registers import Measurement
from meterbench.protocols.dlms.data import Data, double_long_unsigned, long_unsigned
from meterbench.protocols.dlms.services import AccessResult


@behaviour("demand", classes=[5])
class DemandRegister(Measurement):
    """It has the meter's demand period, unless its `values` give one. With `carries`, rounding loses nothing."""

    shown_in = "last_average_value"

    def start(self) -> None:
        own_period, number = self.stored.pop("period", None), self.stored.pop("number_of_periods", None)
        seconds = own_period.integer if own_period else None
        self.averager = Averager(self.meter.metrology.record, self.quantity, seconds)
        self.number_of_periods = number.integer if number else 1
        self._clear()

    @property
    def period(self) -> int:
        return self.averager.seconds or self.meter.metrology.demand_period

    def carried(self, remainder: float) -> float:
        """How much of what rounding left over goes into the next period."""
        return remainder if self.facts.get("carries") else 0.0

    def current_average(self) -> float:
        """What has come in the running window, over the whole window's length."""
        self._catch_up()
        earlier = sum(self._means) - (self._means[0] if len(self._means) == self.number_of_periods else 0)
        return (earlier + self.averager.running / self.period) / self.number_of_periods

    def read_current_average_value(self) -> Data:
        return self.shown(self.in_units(self.current_average()))

    def read_last_average_value(self) -> Data:
        self._catch_up()
        return self.shown(self._last)

    def read_capture_time(self) -> Data:
        self._catch_up()
        return self.time_data(self._captured_at)

    def read_start_time_current(self) -> Data:
        return self.time_data((self.meter.time // self.period - self.number_of_periods + 1) * self.period)

    def read_period(self) -> Data:
        return double_long_unsigned(self.period)

    def read_number_of_periods(self) -> Data:
        return long_unsigned(self.number_of_periods)

    def write_period(self, value: Data) -> None:
        if _positive(value) != self.period:
            self.do_reset(None)
        if self.averager.seconds:
            self.averager.seconds = value.integer
        else:
            self.meter.metrology.demand_period = value.integer

    def write_number_of_periods(self, value: Data) -> None:
        if _positive(value) != self.number_of_periods:
            self.number_of_periods = value.integer
            self.do_reset(None)

    def do_reset(self, value: Data | None) -> None:
        self._catch_up()
        self.averager.running = 0.0
        self._clear()

    def do_next_period(self, value: Data | None) -> None:
        self._catch_up()
        mean, self.averager.running = self.averager.running / self.period, 0.0
        self._end_period(self.meter.time, mean)

    def _clear(self) -> None:
        self._means: deque[float] = deque(maxlen=self.number_of_periods)
        self._captured_at: float | None = None
        self._last, self._remainder, self._sum = 0, 0.0, 0.0

    def _catch_up(self) -> None:
        if not self.facts.get("carries"):
            self.averager.cursor.skip_all_but((self.number_of_periods + 1) * self.period)
        for period in self.averager.ended():
            self._end_period(period.end, period.mean)

    def _end_period(self, moment: float, mean: float) -> None:
        self._sum += mean - (self._means[0] if len(self._means) == self._means.maxlen else 0)
        self._means.append(mean)
        average = self._sum / self.number_of_periods + self._remainder
        self._last, self._captured_at = self.in_units(average), moment
        self._remainder = self.carried(average - self._last * self.step)


@behaviour("demand-period")
class DemandPeriod(CosemObject):
    """Sets the period of all demand registers, to one of its `periods`."""

    def read_value(self) -> Data:
        return double_long_unsigned(self.meter.metrology.demand_period)

    def write_value(self, value: Data) -> None:
        if value.integer not in self.facts["periods"]:
            raise Denied(AccessResult.OTHER_REASON)
        self.meter.metrology.demand_period = value.integer


def _positive(value: Data) -> int:
    if value.integer <= 0:
        raise Denied(AccessResult.OTHER_REASON)
    return value.integer
