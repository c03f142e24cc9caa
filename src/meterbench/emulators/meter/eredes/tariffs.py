"""The contracts of an E-REDES meter: their calendars, rates and billing periods."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.billing_profiles import BillingProfile
from meterbench.emulators.meter.calendars import ActivityCalendar
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.profiles import Profile
from meterbench.protocols.dlms.data import Data, array, octet_string, structure, unsigned


@behaviour("contract-calendar")
class ContractCalendar(ActivityCalendar):
    """An activation first ends the contract's month, and brings in its new billing day."""

    def activate(self) -> None:
        contract, objects = self.facts["contract"], self.meter.objects
        self.meter.find(f"monthly-billing-{contract}", Profile).capture_entry()
        powers = [name for name in self.facts["copies"].values() if name in objects and "contracted-power" in name]
        if any(objects[name].get("value") != objects[f"passive-{name}"].get("value") for name in powers):
            self.meter.emit("contracted-power-changed")
        super().activate()
        stamp = objects[f"passive-end-of-month-{contract}"].get("value").octets
        schedule = objects[f"end-of-month-{contract}"]
        schedule.set("execution_time", array([structure(octet_string(bytes(4)), octet_string(stamp[:5]))]))
        self.meter.reschedule(schedule)


@behaviour("active-tariff")
class ActiveTariff(CosemObject):
    def read_value(self) -> Data:
        return unsigned(self.meter.metrology.rates[self.facts["contract"]][0])


@behaviour("monthly-billing")
class MonthlyBilling(BillingProfile):
    """Its fact `stamps` is the object that shows when the month last ended."""

    def capture_entry(self) -> None:
        super().capture_entry()
        self.meter.objects[self.facts["stamps"]].stored["value"] = self.clock.now().to_data()
