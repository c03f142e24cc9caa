"""The clock (class 8)."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject
from meterbench.protocols.dlms.data import Data, DataType, boolean, enum, integer, unsigned
from meterbench.protocols.dlms.date_time import DateTime


@behaviour("clock", classes=[8])
class MeterClock(CosemObject):
    def start(self) -> None:
        self.stored["clock_base"] = enum(1)
        self.stored["daylight_savings_deviation"] = integer(60)
        self.stored["daylight_savings_enabled"] = boolean(self.meter.zone.utcoffset(None) is None)

    def now(self) -> DateTime:
        return DateTime.at(self.meter.time, self.meter.zone)

    def read_time(self) -> Data:
        return self.now().to_data()

    def read_status(self) -> Data:
        return unsigned(self.now().status)

    def read_time_zone(self) -> Data:
        now = self.now()
        return Data(DataType.LONG, now.deviation + (60 if now.summer else 0))
