"""Compares the Contract element of S23 or B04 with a meter's calendar, and puts contracts back. It defines no step."""

from dataclasses import dataclass

from meterbench.clients.calendar import CalendarClient, Side
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import OldValue, Remedy, loaded, stored
from meterbench.clients.safety.site import Site
from meterbench.protocols.dlms.calendar import Calendar
from meterbench.protocols.dlms.data import Data, octet_string
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_fields import fields_of, place
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change
from steps.dtc.field_values import MeterValues
from steps.dtc.setting_orders import preserve_attributes

_NAME_SIZE = 6
_SUMMER_AND_WINTER = "02"
_YEAR, _MONTH, _DAY, _HOUR = slice(0, 2), slice(2, 3), slice(3, 4), slice(5, 6)


def _name(text: str) -> str:
    """9.4 lets a concentrator fill a name with blanks."""
    return bytes.fromhex(text).rstrip(b" ").hex().upper()


def _start(octets: bytes) -> str:
    return b"".join(octets[part] for part in (_YEAR, _MONTH, _DAY, _HOUR)).hex().upper()


def _special_day(fields: dict[str, str]) -> str:
    date = fields["DT"]
    year = "any" if fields.get("DTCard") == "Y" or not date[:4].isdecimal() else date[:4]
    return f"{year}-{date[4:6]}-{date[6:8]}: day {fields['DayID'].upper()}"


def _stored_special_day(entry: Data) -> str:
    _, date, day = entry.members(3)
    year, month, number = int.from_bytes(date.octets[:2]), *date.octets[2:4].ljust(2)
    return f"{'any' if year == 0xFFFF else year}-{month:02}-{number:02}: day {day.integer:02X}"


def _differing(what: str, written: list[str], held: list[str]) -> str | None:
    if sorted(written) == sorted(held):
        return None
    extra, lacking = ([each for each in one if each not in other] for one, other in ((written, held), (held, written)))
    return f"{what}: the message has {', '.join(extra) or 'no other'}, and the meter {', '.join(lacking) or 'no other'}"


@dataclass(frozen=True)
class Contract:
    meter: Meter
    number: int

    @property
    def calendar(self) -> CalendarClient:
        return CalendarClient(self.meter, METER_OBJECTS[f"calendar-{self.number}"])

    @property
    def activation_time(self) -> Attribute:
        return self.calendar.spec.attribute("activate_passive_calendar_time")

    @property
    def passive_special_days(self) -> Attribute:
        """The text prints the code of the active table for both, so a meter may not have this one."""
        return METER_OBJECTS[f"passive-special-days-{self.number}"].value

    def billing_day(self) -> bytes | None:
        times = self.meter.get(place("billing-day", self.number)).items
        return times[0].members(2)[1].octets if times else None

    def differences(self, element: Record, side: Side, *, ordered: bool) -> list[str | None]:
        """An order may leave things out, and a report may not."""
        calendar, fields = self.calendar.read(side), element.fields
        if fields.get("CalendarType") == _SUMMER_AND_WINTER:
            seasons = [f"month {each.fields['Start'][4:6].upper()}" for each in element.all("Season")]
            held_seasons = [f"month {each.start.month:02X}" for each in calendar.seasons]
        else:
            seasons = [
                f"{_name(each.fields['Name'])} from {_start(bytes.fromhex(each.fields['Start']))} "
                f"with week {_name(each.fields['Week'])}"
                for each in element.all("Season")
            ]
            held_seasons = [
                f"{_name(each.name.hex())} from {_start(each.start.to_bytes())} with week {_name(each.week.hex())}"
                for each in calendar.seasons
            ]
        name = bytes.fromhex(fields.get("CalendarName", "")).ljust(_NAME_SIZE)
        compared = {
            "the name": ([name.hex()], [(calendar.name if ordered else calendar.name.ljust(_NAME_SIZE)).hex()]),
            "seasons": (seasons, held_seasons),
            "weeks": (
                [f"{_name(each.fields['Name'])} of {each.fields['Week'].upper()}" for each in element.all("Week")],
                [f"{_name(each.name.hex())} of {bytes(each.days).hex().upper()}" for each in calendar.weeks],
            ),
            "rate changes": (
                [
                    f"day {day.fields['id'].upper()} at {each.fields['Hour'][:4].upper()} "
                    f"to {each.fields['TariffRate']}"
                    for day in element.all("Day")
                    for each in day.children
                ],
                [
                    f"day {day.id:02X} at {each.start.to_data().octets[:2].hex().upper()} to {each.script.selector:04X}"
                    for day in calendar.days
                    for each in day.switches
                ],
            ),
        }
        table = place("special-days", self.number) if side == "active" else self.passive_special_days
        special = [_special_day(each.fields) for each in element.all("SpecialDays")]
        if (special or not ordered) and (stored := MeterValues(self.meter).optional(table)):
            compared["special days"] = (special, [_stored_special_day(each) for each in stored.items])
        if side == "active" and ("BDate" in fields or not ordered) and (day := self.billing_day()):
            compared["the billing day"] = ([fields.get("BDate", "")[:8].upper()], [day[:4].hex().upper()])
        return [_differing(f"{what} of {side} contract {self.number}", *sides) for what, sides in compared.items()]

    def in_force(self) -> dict[Attribute, Data]:
        """What an activation would have to find in each passive attribute to leave the contract as it is."""
        pairs = {self.passive_special_days: place("special-days", self.number)}
        if self.number == 1:
            pairs |= {
                each.attribute: fields_of("PCact")[name].attribute for name, each in fields_of("PCLatent").items()
            }
        values = MeterValues(self.meter)
        staged = {
            passive: value
            for passive, active in pairs.items()
            if values.optional(passive) and (value := values.optional(active))
        }
        passive_day = place("passive-billing-day", self.number)
        if (day := self.billing_day()) and (stamp := values.optional(passive_day)):
            staged[passive_day] = octet_string(day + stamp.octets[len(day) :])
        return staged

    def preserve(self) -> None:
        """What is in force can only be put back by way of the passive side, which is put back after it."""
        meter, what = self.meter, f"contract {self.number}"
        if meter.changes.will_undo(f"{what} of {meter.id}"):
            return
        meter.changes.require(Change.DATA, "a contract change, which ends the billing period,")
        meter.changes.cannot_undo(f"the billing period of {meter.id} may have been ended")
        staged, active = self.in_force(), self.calendar.read("active")
        preserve_attributes(meter, staged, f"the passive side of {what}")
        self.calendar.preserve()
        remedy = ContractInForce(
            number=self.number,
            calendar=[stored(each) for each in active.parts().values()],
            staged=[OldValue.of(*each) for each in staged.items()],
        )
        meter.will_put_back(f"{what} of {meter.id}", remedy)


class ContractInForce(Remedy):
    """`staged` is what the passive side has to hold when the old `calendar` is activated."""

    kind: str = "contract-in-force"
    number: int
    calendar: list[str]
    staged: list[OldValue]

    def put_back(self, site: Site) -> None:
        meter, contract = site.meter, Contract(site.meter, self.number)
        staged = {each.attribute: loaded(each.value) for each in self.staged}
        active = Calendar.from_parts([loaded(each) for each in self.calendar])

        def is_in_force() -> bool:
            return (contract.in_force(), contract.calendar.read("active")) == (staged, active)

        meter.close()
        if not is_in_force():
            for attribute, value in staged.items():
                meter.set(attribute, value, Change.SETTINGS)
            contract.calendar.install(active)
            if not is_in_force():
                raise Refused("the meter took the old contract and reads another", meter.last_exchange)
