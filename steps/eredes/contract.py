"""Contract 1: its calendar, and the rates in which energy counts."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.calendar import CalendarClient
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.calendar import Calendar, read_special_days
from meterbench.protocols.dlms.data import Data, octet_string
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change
from steps.eredes.loads import Load
from steps.eredes.tables import MODEL, Table, rows

RATES = range(1, 7)
_TEST_NAME = b"bench "
_ACTIVATION_SECONDS = 5
_DAYS_TO_CHOOSE_FROM = 30


class ContractCalendar(CalendarClient):
    """Annex C1.1 gives no method for an activation, only a time that is past."""

    def __init__(self, meter: Meter, clock: Clock) -> None:
        super().__init__(meter, MODEL["calendar-1"])
        self._clock = clock

    def activate(self) -> None:
        self.activate_at(self._meter.time().wall.replace(second=0) - timedelta(days=1))
        self._meter.changes.cannot_undo("activating a calendar ended a billing period of contract 1")
        self._clock.sleep(_ACTIVATION_SECONDS)


def _companions(meter: Meter, declaration: Declaration) -> dict[Attribute, Attribute]:
    """The passive values that an activation makes active, and their active twins."""
    pairs = {
        MODEL[passive].value: MODEL[active].value
        for passive, active in MODEL["calendar-1"].facts["copies"].items()
        if passive in declaration.objects
    }
    # The logical name of the passive special days is our reading.
    return {passive: active for passive, active in pairs.items() if isinstance(meter.read(passive).result, Data)}


@given("contract 1 will be put back as it is", target_fixture="contract")
def keep_contract(meter: Meter, declaration: Declaration, clock: Clock) -> ContractCalendar:
    """Each activation brings in the passive values, so those equal the active ones until the old calendar is back."""
    held = {passive: meter.get(active) for passive, active in _companions(meter, declaration).items()}
    for passive, value in held.items():
        meter.preserve(passive, Change.SETTINGS)
        meter.change(passive, value)
    billing_day = MODEL["passive-end-of-month-1"].value
    for _, day in (
        each.members(2) for each in meter.get(MODEL["end-of-month-1"].attribute("execution_time")).items[:1]
    ):
        meter.change(billing_day, octet_string(day.octets + meter.get(billing_day).octets[len(day.octets) :]))
    contract = ContractCalendar(meter, clock)
    contract.preserve()

    def passive_as_active() -> None:
        for attribute, original in held.items():
            if meter.get(attribute) != original:
                meter.set(attribute, original, Change.SETTINGS)

    meter.changes.on_undo("the active values of contract 1", passive_as_active)
    return contract


def _install(contract: ContractCalendar, calendar: Calendar) -> None:
    contract.install(calendar)
    if contract.read("active").name != calendar.name:
        raise Inconclusive("the meter did not activate the calendar of contract 1")


@when("the client activates contract 1")
def activate_contract(contract: ContractCalendar) -> None:
    # Under another name, so that the activation shows, and is taken back.
    _install(contract, replace(contract.read("active"), name=_TEST_NAME))


def _ordinary_day(meter: Meter, today: date) -> date:
    special = read_special_days(meter.get(MODEL["special-days-1"].value))
    for day in (today + timedelta(days=ahead) for ahead in range(2, _DAYS_TO_CHOOSE_FROM)):
        if not any(each.days.matches(day) for each in special):
            return day
    raise Inconclusive("each of the coming days is a special day")


def _counts(meter: Meter, quantity: str) -> dict[str, int]:
    names = {"total": quantity} | {str(rate): f"{quantity}-t{rate}" for rate in RATES}
    return {rate: meter.get(MODEL[name].value).integer for rate, name in names.items()}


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
    scripts = [each.script.table for day in contract.read("active").days for each in day.switches]
    selectors = {row["time"]: int(row["selector"], 16) for row in switches}
    _install(contract, Calendar.every_day(_TEST_NAME, next(iter(scripts), Obis(bytes(6))), selectors))
    day = _ordinary_day(meter, meter_time.now().date())
    meter.changes.cannot_undo("the rate registers and profiles hold the test's energy and times")
    quantities = {"active": measured_load.active_quantity, "reactive": measured_load.reactive_quantity}
    for row in switches:
        meter_time.run_over(datetime.combine(day, time.fromisoformat(row["time"])))
        before = {kind: _counts(meter, quantity) for kind, quantity in quantities.items()}
        clock.sleep(seconds)
        for kind, quantity in quantities.items():
            risen = [rate for rate, count in _counts(meter, quantity).items() if count != before[kind][rate]]
            if "total" not in risen:
                raise Inconclusive(f"{MODEL[quantity].obis} did not rise in {seconds} s of that load")
            expect(risen[1:], f"the rates in which {MODEL[quantity].obis} counts after {row['selector']}").to_be(
                [] if row[kind] == "none" else [row[kind]], meter.last_exchange
            )
