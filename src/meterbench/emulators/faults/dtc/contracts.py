"""Faults in B02, B04 and S23."""

from dataclasses import replace

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.calendar_records import CalendarRecords
from meterbench.emulators.concentrator.meter_data.contracts import Contracts
from meterbench.emulators.concentrator.meter_data.execution import Check
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.dlms.calendar import Calendar, Day, Season, SpecialDay, Switch
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.stg.messages import Record
from meterbench.specs.obis import Obis


@fault("s23-drops-minutes")
class ReportDropsMinutes(CalendarRecords):
    """Reports each rate change at its full hour."""

    def day_record(self, day: Day) -> Record:
        record = super().day_record(day)
        for change in record.children:
            change.fields["Hour"] = change.fields["Hour"][:2] + "000000"
        return record


@fault("s23-without-special-days")
class NoSpecialDays(CalendarRecords):
    """Leaves the special days out of S23."""

    def elements(self, calendar: Calendar, special_days: list[SpecialDay]) -> list[Record]:
        return super().elements(calendar, [])


@fault("s23-latent-limits-are-active-ones")
class ActiveLimitsTwice(Contracts):
    """Reports the active power limits as the latent ones too."""

    def limits(self, meter: Meter, element: str) -> list[Record]:
        return super().limits(meter, "PCact")


@fault("s23-latent-calendar-is-active-one")
class ActiveCalendarTwice(Contracts):
    """Reports the active calendars as the latent ones too."""

    def contract(self, meter: Meter, number: int, active: bool, date: str) -> Record:
        return super().contract(meter, number, True, date)


@fault("b02-not-activated")
class NotActivated(Contracts):
    """Writes the passive limits, and gives them no activation time."""

    def change_power(self, turn: Turn, record: Record) -> Job[None]:
        return super().change_power(turn, replace(record, fields={"ActDate": "F" * 18}))


@fault("b04-drops-minutes")
class OrderDropsMinutes(CalendarRecords):
    """Sets each rate change at its full hour, as older protocol versions did."""

    def switch(self, fields: dict[str, str], table: Obis) -> Switch:
        return super().switch(fields | {"Hour": fields["Hour"][:2] + "000000"}, table)


@fault("b04-ignores-dtcard")
class IgnoresDtCard(CalendarRecords):
    """Keeps the year of a special day that is to come every year."""

    def special_day(self, number: int, fields: dict[str, str]) -> SpecialDay:
        return super().special_day(number, fields | {"DTCard": "N"})


@fault("b04-name-not-padded")
class NameNotPadded(CalendarRecords):
    """Writes a short calendar name as it is."""

    def name(self, text: str) -> bytes:
        return bytes.fromhex(text)


@fault("b04-ignores-calendar-type")
class IgnoresCalendarType(CalendarRecords):
    """Takes the whole start of a summer or winter season."""

    def season(self, fields: dict[str, str], by_month: bool) -> Season:
        return super().season(fields, False)


@fault("b04-fills-in-wildcard-year")
class FillsInYear(CalendarRecords):
    """Puts the year 2000 in an ActDate that has none."""

    def activation(self, text: str) -> DateTime:
        return super().activation(text.replace("FFFF", "2000", 1))


@fault("b04-ignores-billing-day")
class IgnoresBillingDay(Contracts):
    """Does not write BDate."""

    def program(self, number: int, contract: Record, when: DateTime | None, meter: Meter) -> Check:
        fields = {name: text for name, text in contract.fields.items() if name != "BDate"}
        return super().program(number, replace(contract, fields=fields), when, meter)


@fault("b04-changes-both-contracts")
class BothContracts(Contracts):
    """Gives contract 2 the calendar of an order for contract 1."""

    def named_contracts(self, record: Record) -> dict[int, Record]:
        return {2: record.children[0]} | super().named_contracts(record)


@fault("b04-takes-first-contract-only")
class FirstContract(Contracts):
    """Skips the second contract of a B04."""

    def named_contracts(self, record: Record) -> dict[int, Record]:
        return super().named_contracts(replace(record, children=record.children[:1]))


@fault("contract-activated-with-own-time")
class OwnActivationTime(Contracts):
    """Sends the meter its own time in place of ActDate."""

    def activation(self, text: str) -> DateTime:
        return super().activation(self.dtc.timestamp())


@fault("contract-change-without-s04")
class NoBillingAfter(Contracts):
    """Sends no S04 after a B02 or B04."""

    def send_billing(self, turn: Turn, dates: dict[int, DateTime]) -> Job[None]:
        yield from ()


@fault("contract-entry-pushed-again")
class PushesAgain(Contracts):
    """Has the billing entry of a contract change in the next scheduled S04 too."""

    def withholds(self, meter_id: str, report: str, record: Record) -> bool:
        return False
