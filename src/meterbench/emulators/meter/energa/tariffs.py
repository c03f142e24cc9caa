"""The passive limits and billing day, the zone, and the parts of the clock."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Event
from meterbench.emulators.meter.registers import Register
from meterbench.protocols.dlms.data import Data, DataType, octet_string
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.recurrence import Recurrence, execution_times


class PassiveValue(CosemObject):
    """It passes to the object named by its fact `active` when the calendar is activated."""

    def hear(self, event: Event) -> None:
        written = event.name == "written" and event["target"] is self
        if event.name == "calendar-activated" or (written and "energa-passive-values-at-once" in self.meter.variants):
            self.activate(self.meter.objects[self.facts["active"]])

    def activate(self, active: CosemObject) -> None:
        raise NotImplementedError


@behaviour("energa-passive-limit")
class PassiveLimit(PassiveValue, Register):
    def activate(self, active: CosemObject) -> None:
        old, new = active.get("value"), self.get("value")
        if old != new:
            active.stored["value"] = new
            self.meter.emit("power-limit-changed")
            if not (old.integer and new.integer):
                self.meter.emit("limiter-unlocked" if new.integer else "limiter-locked")


@behaviour("energa-passive-billing-end")
class PassiveBillingEnd(PassiveValue):
    def end(self) -> DateTime:
        return DateTime.from_data(self.get("value"))

    def activate(self, active: CosemObject) -> None:
        when = Recurrence.of(self.end())
        if when.time_of_day.times():
            active.set("execution_time", execution_times(when))
            self.meter.reschedule(active)


@behaviour("energa-zone")
class ActiveZone(CosemObject):
    def read_value(self) -> Data:
        return octet_string(str(self.meter.metrology.rates[1].active % 10).encode())


@behaviour("energa-clock-part")
class ClockPart(CosemObject):
    def read_value(self) -> Data:
        stamp = self.stamp().to_bytes()
        return Data(DataType.DATE, stamp[:5]) if self.facts["part"] == "date" else Data(DataType.TIME, stamp[5:9])

    def stamp(self) -> DateTime:
        return DateTime.at(self.meter.time, self.meter.zone)
