"""B02, B04 and S23: the contracted power and the tariff calendars (8.4, 9.2, 9.4, 16.1.13)."""

from dataclasses import replace
from functools import partial

from meterbench.clients.calendar import CalendarClient
from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.downlink import MeterFailure, RetryWait
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.calendar_records import CalendarRecords
from meterbench.emulators.concentrator.meter_data.conversions import Conversions
from meterbench.emulators.concentrator.meter_data.execution import Check, Execution, Step, write, writing
from meterbench.emulators.concentrator.meter_data.field_access import FieldAccess
from meterbench.emulators.concentrator.meter_data.setting_orders import SettingOrders
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_order, meter_report, own_order
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.emulators.concentrator.work import Query, Work
from meterbench.protocols.dlms.calendar import Calendar, read_special_days
from meterbench.protocols.dlms.data import WrongType, array
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message, Record
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_fields import CONTRACTS, PROFILES_OF_REPORT, fields_of, place
from meterbench.specs.obis import Attribute, Obis

_SEASONS = "01"
_TARIFF_SCRIPTS = Obis.parse("0.0.10.0.100.255")
_CALENDARS = {contract: METER_OBJECTS[f"calendar-{contract}"] for contract in CONTRACTS}


def _activation_time(contract: int) -> Attribute:
    return _CALENDARS[contract].attribute("activate_passive_calendar_time")


def _passive_special_days(contract: int) -> Attribute:
    return METER_OBJECTS[f"passive-special-days-{contract}"].value


class Contracts(Part):
    def start(self) -> None:
        # Meter, contract and time of the billing entries that went to the head end with their order.
        self._delivered: set[tuple[str, str, str]] = set()

    @property
    def records(self) -> CalendarRecords:
        return self.dtc.part(CalendarRecords)

    @meter_report("S23")
    def report(self, meter: Meter, query: Query) -> list[Record]:
        activated = self.dtc.part(Conversions).timestamp(meter.get(place("calendar-activated")))
        latent = {contract: meter.get(_activation_time(contract)).octets.hex().upper() for contract in CONTRACTS}
        children = [
            Record("PCact", {"ActDate": activated}, self.limits(meter, "PCact")),
            Record("PCLatent", {"ActDate": latent[1]}, self.limits(meter, "PCLatent")),
            Record("ActiveCalendars", {}, [self.contract(meter, each, True, activated) for each in CONTRACTS]),
            Record("LatentCalendars", {}, [self.contract(meter, each, False, latent[each]) for each in CONTRACTS]),
        ]
        return [Record("S23", {"Fh": self.dtc.part(FieldAccess).meter_time(meter)}, children)]

    def limits(self, meter: Meter, element: str) -> list[Record]:
        texts = {name: self.dtc.part(FieldAccess).text(meter, field) for name, field in fields_of(element).items()}
        return (
            [Record("Contrato1", {name: text for name, text in texts.items() if text})] if any(texts.values()) else []
        )

    def contract(self, meter: Meter, number: int, active: bool, date: str) -> Record:
        calendar = CalendarClient(meter, _CALENDARS[number]).read("active" if active else "passive")
        special = meter.get(place("special-days", number) if active else _passive_special_days(number))
        fields = {"c": str(number), "CalendarType": _SEASONS, "CalendarName": calendar.name.hex().upper()}
        for execution in meter.get(place("billing-day", number)).items[:1] if active else ():
            fields["BDate"] = execution.members(2)[1].octets[:4].hex().upper()
        return Record(
            "Contract", fields | {"ActDate": date}, self.records.elements(calendar, read_special_days(special))
        )

    @meter_order("B02")
    def change_power(self, turn: Turn, record: Record) -> Job[None]:
        (limits,) = record.children
        when, execution = self.activation(record.fields["ActDate"]), self.dtc.part(Execution)
        steps: list[Step] = [partial(self.set_limit, name, text, when) for name, text in limits.fields.items()]
        execution.conclude(
            turn, (yield from execution.attempt(turn, steps, writing(_activation_time(1), when.to_data())))
        )
        yield from self.send_billing(turn, {1: when})

    def set_limit(self, name: str, text: str, when: DateTime, meter: Meter) -> Check:
        (step,) = self.dtc.part(SettingOrders).steps(Record("B02", {name: text}))
        is_passive = step(meter)
        active, passive = (fields_of(element)[name].attribute for element in ("PCact", "PCLatent"))
        return lambda later: is_passive(later) and (not self.has_come(when) or later.get(active) == later.get(passive))

    @own_order("B04")
    def change_contracts(self, work: Work, order: Message) -> Job[None]:
        """The window of 8.20.1 goes by the latest ActDate, which stands one level further down here."""
        records = {}
        for part in order.content:
            dates = [each.fields.get("ActDate", "") for each in part.children[0].children]
            latest = max((date for date in dates if date[:-1].isdecimal()), default="")
            records[part.fields["Id"]] = replace(part.children[0], fields={"ActDate": latest})
        return self.dtc.orders.for_each_meter(work, records, self.change_contracts_of)

    def change_contracts_of(self, turn: Turn, record: Record) -> Job[None]:
        contracts = self.named_contracts(record)
        if contracts.keys() - CONTRACTS:
            raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)
        dates = {
            n: self.activation(each.fields["ActDate"]) for n, each in contracts.items() if "ActDate" in each.fields
        }
        steps: list[Step] = [partial(self.program, n, each, dates.get(n)) for n, each in contracts.items()]
        yield from self.dtc.part(Execution).run(turn, steps)
        yield from self.send_billing(turn, dates)

    def named_contracts(self, record: Record) -> dict[int, Record]:
        return {int(each.fields["c"]): each for each in record.children}

    def program(self, number: int, contract: Record, when: DateTime | None, meter: Meter) -> Check:
        spec = _CALENDARS[number]
        present = CalendarClient(meter, spec).read("active")
        calendar = self.records.calendar(contract, present, self.script_table(present))
        checks = [
            write(meter, spec.attribute(f"{part}_passive"), value) for part, value in reversed(calendar.parts().items())
        ]
        if special_days := self.records.special_days(contract):
            checks.append(write(meter, _passive_special_days(number), array(day.to_data() for day in special_days)))
        if "BDate" in contract.fields:
            day = self.records.billing_day(contract.fields["BDate"])
            checks.append(write(meter, place("passive-billing-day", number), day))
        if when:
            write(meter, _activation_time(number), when.to_data())
            checks.append(
                lambda later: not self.has_come(when) or CalendarClient(later, spec).read("active") == calendar
            )
        return lambda later: all(check(later) for check in checks)

    def script_table(self, present: Calendar) -> Obis:
        return next((switch.script.table for day in present.days for switch in day.switches), _TARIFF_SCRIPTS)

    def activation(self, text: str) -> DateTime:
        return self.records.activation(text)

    def moment(self, when: DateTime) -> float | None:
        try:
            return when.instant(self.dtc.zone)
        except WrongType:
            return None

    def has_come(self, when: DateTime) -> bool:
        """With time to spare for a meter whose clock lags."""
        moment = self.moment(when)
        return moment is not None and moment <= self.dtc.clock.now() - self.dtc.orders.check_delay()

    def send_billing(self, turn: Turn, dates: dict[int, DateTime]) -> Job[None]:
        """There is no entry to wait for if the date has wildcards, or is a COSEM one beyond the order's window."""
        latest = self.dtc.clock.now() + self.dtc.settings["MaxOrderOutdate"]
        moments = {contract: moment for contract, when in dates.items() if (moment := self.moment(when)) is not None}
        if not moments or max(moments.values()) > latest:
            return
        if (wait := max(moments.values()) + self.dtc.orders.check_delay() - self.dtc.clock.now()) > 0:
            yield RetryWait(wait)
        profiles = tuple(each for each in PROFILES_OF_REPORT["S04"] if each.contract in moments)
        read = partial(self.dtc.part(ReportMaker).newest_billing, report="S04", profiles=profiles)
        yield from self.dtc.part(Execution).follow_with(turn, "S04", read)
        self._delivered |= {(turn.meter_id, each.fields["Ctr"], each.fields["Fhf"]) for each in turn.attached["S04"]}

    def withholds(self, meter_id: str, report: str, record: Record) -> bool:
        return report in ("S04", "S4B") and (meter_id, record.fields["Ctr"], record.fields["Fhf"]) in self._delivered
