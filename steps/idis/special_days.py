"""The special days table of an IDIS meter."""

from datetime import date

from pytest_bdd import parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.calendar import SpecialDay, read_special_days
from meterbench.protocols.dlms.data import array, long_unsigned
from meterbench.protocols.dlms.recurrence import DatePattern
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.vocabulary import Change
from steps.answers import refusal_of
from steps.idis.model import OBJECTS
from steps.tables import Table, rows_of

SPECIAL_DAYS = OBJECTS["special-days"]


def _special_day(number: int, row: dict[str, str]) -> SpecialDay:
    text = row["date"]
    yearly = text.startswith("every ")
    day = date.fromisoformat(text.replace("every ", "2000-"))
    return SpecialDay(
        number, DatePattern(month=day.month, day=day.day) if yearly else DatePattern.on(day), int(row["day profile"])
    )


@when("the client writes these special days:", target_fixture="calendar_refusal")
def write_special_days(meter: Meter, datatable: Table) -> Refused | None:
    days = array(_special_day(number, row).to_data() for number, row in enumerate(rows_of(datatable), 1))
    refusal = refusal_of(lambda: meter.set(SPECIAL_DAYS.value, days, Change.SETTINGS))
    if refusal and refusal.result is AccessResult.READ_WRITE_DENIED:
        raise Inconclusive(f"{refusal}; the meter may take special days by its insert method alone")
    return refusal


@when(parsers.re(r"the client inserts (?P<day>[\d-]+) with day profile (?P<day_id>\d) as special day (?P<number>\d+)"))
def insert_special_day(meter: Meter, day: str, day_id: str, number: str) -> None:
    entry = _special_day(int(number), {"date": day, "day profile": day_id}).to_data()
    if refusal := refusal_of(lambda: meter.invoke(SPECIAL_DAYS.method("insert"), entry, Change.SETTINGS)):
        raise NotApplicable(f"{refusal}; the method is optional")


@when(parsers.parse("the client deletes special day {number:d}"))
def delete_special_day(meter: Meter, number: int) -> None:
    if refusal := refusal_of(
        lambda: meter.invoke(SPECIAL_DAYS.method("delete"), long_unsigned(number), Change.SETTINGS)
    ):
        raise NotApplicable(f"{refusal}; the method is optional")


@then(parsers.re(r"the special days table has the indices (?P<numbers>\d+(?:, \d+)*)"))
def special_days_are(meter: Meter, numbers: str) -> None:
    got = sorted(each.number for each in read_special_days(meter.get(SPECIAL_DAYS.value)))
    expect(got, "the indices of the special days").to_be(list(map(int, numbers.split(", "))), meter.last_exchange)
