"""A contract: its calendar, and the rates in which energy counts."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.calendar import CalendarClient, Calendars
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.safety.remedies import Values
from meterbench.clients.safety.site import Site
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.calendar import Calendar, read_special_days
from meterbench.protocols.dlms.data import Data, integer, octet_string
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change
from steps.eredes.loads import Load
from steps.eredes.tables import MODEL, rows
from steps.tables import Table

RATES = range(1, 7)
_TEST_NAME = b"bench "
_ACTIVATION_SECONDS = 5
_DAYS_TO_CHOOSE_FROM = 30


class ContractCalendars(Calendars):
    kind: str = "contract-calendars"

    def client(self, site: Site) -> CalendarClient:
        name = next(name for name, each in MODEL.items() if str(each.obis) == self.obis)
        return ContractCalendar(site.meter, site.clock, int(name.removeprefix("calendar-")))


class ContractCalendar(CalendarClient):
    """Annex C1.1 gives no method for an activation, only a time that is past."""

    remedy = ContractCalendars

    def __init__(self, meter: Meter, clock: Clock, number: int) -> None:
        super().__init__(meter, MODEL[f"calendar-{number}"])
        self._clock, self.number = clock, number

    def by_rate(self, register: str) -> dict[str, ObjectSpec]:
        infix = "" if self.number == 1 else f"-contract-{self.number}"
        return {str(rate): MODEL[f"{register}{infix}-t{rate}"] for rate in RATES}

    def activate(self) -> None:
        self.activate_at(self._meter.time().wall.replace(second=0) - timedelta(days=1))
        self._meter.changes.cannot_undo(f"activating a calendar ended a billing period of contract {self.number}")
        self._clock.sleep(_ACTIVATION_SECONDS)


def _companions(meter: Meter, declaration: Declaration, calendar: ObjectSpec) -> dict[Attribute, Attribute]:
    """The passive values that an activation makes active, and their active twins."""
    pairs = {
        MODEL[passive].value: MODEL[active].value
        for passive, active in calendar.facts["copies"].items()
        if passive in declaration.objects
    }
    # The logical name of the passive special days is our reading.
    return {passive: active for passive, active in pairs.items() if isinstance(meter.read(passive).result, Data)}


@given(parsers.parse("contract {number:d} will be put back as it is"), target_fixture="contract")
def keep_contract(meter: Meter, declaration: Declaration, clock: Clock, number: int) -> ContractCalendar:
    """Each activation brings in the passive values, so those equal the active ones until the old calendar is back."""
    contract = ContractCalendar(meter, clock, number)
    held = {passive: meter.get(active) for passive, active in _companions(meter, declaration, contract.spec).items()}
    for passive, value in held.items():
        meter.preserve(passive, Change.SETTINGS)
        meter.change(passive, value)
    billing_day = MODEL[f"passive-end-of-month-{number}"].value
    for _, day in (
        each.members(2) for each in meter.get(MODEL[f"end-of-month-{number}"].attribute("execution_time")).items[:1]
    ):
        meter.change(billing_day, octet_string(day.octets + meter.get(billing_day).octets[len(day.octets) :]))
    contract.preserve()
    meter.will_put_back(f"the active values of contract {number}", Values.of(meter.id, held))
    return contract


def _install(contract: ContractCalendar, calendar: Calendar) -> None:
    contract.install(calendar)
    if contract.read("active").name != calendar.name:
        raise Inconclusive(f"the meter did not activate the calendar of contract {contract.number}")


@when("the client activates contract 1")
def activate_contract(contract: ContractCalendar) -> None:
    # Under another name, so that the activation shows, and is taken back.
    _install(contract, replace(contract.read("active"), name=_TEST_NAME))


def _install_day(meter: Meter, contract: ContractCalendar, selectors: dict[str, int]) -> date:
    """Makes every day the same, and returns a coming one that is no special day."""
    tables = [each.script.table for day in contract.read("active").days for each in day.switches]
    _install(contract, Calendar.every_day(_TEST_NAME, next(iter(tables), Obis(bytes(6))), selectors))
    meter.changes.cannot_undo("the rate registers and profiles hold the test's energy and times")
    special, today = read_special_days(meter.get(MODEL[f"special-days-{contract.number}"].value)), meter.time().wall
    for day in (today.date() + timedelta(days=ahead) for ahead in range(2, _DAYS_TO_CHOOSE_FROM)):
        if not any(each.days.matches(day) for each in special):
            return day
    raise Inconclusive("each of the coming days is a special day")


def _counts(meter: Meter, contract: ContractCalendar, quantity: str) -> dict[str, int]:
    registers = {"total": MODEL[quantity]} | contract.by_rate(quantity)
    return {rate: meter.get(register.value).integer for rate, register in registers.items()}


@then(parsers.parse("with this day in force for {seconds:d} s after each time, only these rates count"))
def rates_count(
    meter: Meter,
    meter_time: MeterTime,
    contract: ContractCalendar,
    measured_load: Load,
    declaration: Declaration,
    clock: Clock,
    datatable: Table,
    seconds: int,
) -> None:
    switches = rows(datatable, declaration)
    day = _install_day(meter, contract, {row["time"]: int(row["selector"], 16) for row in switches})
    quantities = {"active": measured_load.active_quantity, "reactive": measured_load.reactive_quantity}
    for row in switches:
        meter_time.run_over(datetime.combine(day, time.fromisoformat(row["time"])))
        before = {kind: _counts(meter, contract, quantity) for kind, quantity in quantities.items()}
        clock.sleep(seconds)
        for kind, quantity in quantities.items():
            risen = [rate for rate, count in _counts(meter, contract, quantity).items() if count != before[kind][rate]]
            if "total" not in risen:
                raise Inconclusive(f"{MODEL[quantity].obis} did not rise in {seconds} s of that load")
            expect(risen[1:], f"the rates in which {MODEL[quantity].obis} counts after {row['selector']}").to_be(
                [] if row[kind] == "none" else [row[kind]], meter.last_exchange
            )


@when(parsers.parse("selector 0x{selector:x} is in force for {seconds:d} s from a reset of the maximum demands"))
def run_with_selector(
    meter: Meter, meter_time: MeterTime, contract: ContractCalendar, clock: Clock, selector: int, seconds: int
) -> None:
    meter_time.run_over(datetime.combine(_install_day(meter, contract, {"00:00": selector}), time()))
    for register in contract.by_rate("maximum-demand").values():
        meter.invoke(register.method("reset"), integer(0), Change.DATA)
    clock.sleep(seconds)


@then(parsers.parse("only rate {rate} has a maximum demand"))
def maximum_demand_in(meter: Meter, contract: ContractCalendar, rate: str) -> None:
    held = [name for name, each in contract.by_rate("maximum-demand").items() if meter.get(each.value).integer]
    expect(held, "the rates with a maximum demand").to_be([rate], meter.last_exchange)
