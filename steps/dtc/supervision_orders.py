"""The orders that configure the supervision meter: B09, B29 and B30."""

from collections.abc import Mapping

import pytest
from pytest_bdd import parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.counter_orders import CounterOrder, undo_by
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import MeterStatus, RequestStatus
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc_supervision import ABSOLUTE_TOTALS, supervision_meter_id
from meterbench.specs.vocabulary import Change
from steps.dtc.events import TOLERANCE_SECONDS
from steps.dtc.supervision import ACCURACY, ask_own, number_in, own_parameters, own_records, seconds_to_midnight
from steps.flow import expect_status, outcome_of, taken

# An entry may be written a little after its time.
_AFTER_CAPTURE_SECONDS = 60


def _send(concentrator: Concentrator, record: Record) -> Transaction:
    concentrator.changes.require(Change.DATA, f"a {record.tag} for the supervision meter")
    return taken(concentrator.order_meters(record.tag, {supervision_meter_id(concentrator.id): record}))


def _put_back(concentrator: Concentrator, record: Record, report: str = "") -> None:
    meter_id = supervision_meter_id(concentrator.id)
    concentrator.changes.require(Change.DATA, f"a {record.tag} for the supervision meter")
    undo_by(concentrator, f"the {record.tag} settings of {meter_id}", CounterOrder.for_meter(meter_id, record, report))


def _period(concentrator: Concentrator) -> int:
    fields, evidence = own_parameters(concentrator)
    if not fields.get("Per") or not (seconds := int(number_in(fields, "Per", evidence))):
        raise Inconclusive("S06 does not give the period of the supervision meter's load profile")
    return seconds


def _filled(fields: Mapping[str, str]) -> list[str]:
    return sorted(name for name, text in fields.items() if text and name != "Magn")


@pytest.fixture
def ordered_parameters() -> dict[str, str]:
    return {}


@when("B09 gives the supervision meter these parameters", target_fixture="order")
def set_parameters(
    concentrator: Concentrator, ordered_parameters: dict[str, str], datatable: list[list[str]]
) -> Transaction:
    """Of a row's two values, it takes one that the meter does not have."""
    before, evidence = own_parameters(concentrator)
    old = {name: f"{number_in(before, name, evidence):.0f}" for name, *_ in datatable}
    ordered_parameters |= {name: second if first == old[name] else first for name, first, second in datatable}
    _put_back(concentrator, Record("B09", old), "S06")
    concentrator.changes.cannot_undo(f"{concentrator.id} has measured with other parameters for a moment")
    return _send(concentrator, Record("B09", ordered_parameters))


@then("the supervision meter's status is success")
def order_succeeds(order: Transaction) -> None:
    outcome = outcome_of(order, order.meter_ids[0])
    expect(str(outcome), "the supervision meter's status").to_be("success", order.evidence(outcome.arrival))
    expect_status(order, RequestStatus.SUCCESS.value)


@then("S06 of the supervision meter has those parameters")
def has_parameters(concentrator: Concentrator, ordered_parameters: dict[str, str]) -> None:
    fields, evidence = own_parameters(concentrator)
    for name, text in ordered_parameters.items():
        expect(number_in(fields, name, evidence), name).to_be(float(text), evidence)


@when(parsers.parse("B29 gives the supervision meter the channels {names}"), target_fixture="order")
def choose_channels(concentrator: Concentrator, names: str) -> Transaction:
    now = concentrator.now()
    if not (entries := own_records(concentrator, ask_own(concentrator, "S29", now - 2 * _period(concentrator), now))):
        raise Inconclusive("the supervision meter has no recent S29 entry, so its channels could not be put back")
    _put_back(concentrator, Record("B29", dict.fromkeys(_filled(entries[-1]), "Y")))
    concentrator.changes.cannot_undo(f"the load profile of {concentrator.id} was cleared")
    return _send(concentrator, Record("B29", dict.fromkeys(names.split(), "Y")))


@when("the head end requests its S29 after two whole periods", target_fixture="transaction")
def request_profile(concentrator: Concentrator) -> Transaction:
    period, start = _period(concentrator), concentrator.now()
    concentrator.clock.sleep(3 * period - start % period + _AFTER_CAPTURE_SECONDS)
    return ask_own(concentrator, "S29", start - 3 * period, concentrator.now())


@then(parsers.parse("that S29 has no entry from before the order, and each has the channels {names}"))
def has_channels(concentrator: Concentrator, order: Transaction, transaction: Transaction, names: str) -> None:
    entries, evidence = own_records(concentrator, transaction), transaction.report_evidence("S29")
    expect(len(entries), "entries").to_lie_between(2, None, "", evidence)
    sent = concentrator.sent_at(order)
    for fields in entries:
        age = concentrator.instant(fields.get("Fh", ""), evidence) - sent
        expect(age, "Fh, after the order", rule="DTC-9.9-svm-cleared").to_lie_between(
            -TOLERANCE_SECONDS, None, "s", evidence
        )
        expect(_filled(fields), "the channels").to_be(sorted(names.split()), evidence)


@then("its last entry has these averages, in V for a voltage and in W for an energy")
def has_averages(concentrator: Concentrator, transaction: Transaction, datatable: list[list[str]]) -> None:
    evidence, period = transaction.report_evidence("S29"), _period(concentrator)
    entries = sorted(
        own_records(concentrator, transaction), key=lambda each: concentrator.instant(each["Fh"], evidence)
    )
    before, last = entries[-2:]
    # Magn, on the entry or on the meter, is the number of Wh in a unit.
    magnitudes = (each.get("Magn") for each in (last, transaction.parts("S29", transaction.meter_ids[0])[-1].fields))
    unit = number_in({"Magn": next(filter(None, magnitudes), "1")}, "Magn", evidence) * 3600 / period
    for name, wanted in datatable:
        value, margin = number_in(last, name, evidence), ACCURACY * float(wanted)
        if not name.startswith("LAvg"):
            value -= number_in(before, name, evidence) if "tot" in name else 0
            value, margin = value * unit, 2 * margin + unit
        expect(value, name).to_lie_between(float(wanted) - margin, float(wanted) + margin, "", evidence)


def _daily_columns(names: list[str]) -> Record:
    return Record("B30", {"Bt": "2"}, [Record("Contract", {"c": "1", "Clock": "Y", **dict.fromkeys(names, "Y")})])


@when("B30 leaves only the active energies in the supervision meter's daily billing", target_fixture="order")
def choose_billing_columns(concentrator: Concentrator) -> Transaction:
    meter_id, what = supervision_meter_id(concentrator.id), f"the daily billing of {concentrator.id}"
    usual = CounterOrder.for_meter(meter_id, _daily_columns([f"{name}tot" for name in ABSOLUTE_TOTALS]))
    usual.may_be_refused = True
    undo_by(concentrator, what, usual)
    order = _send(concentrator, _daily_columns([f"{name}tot" for name in ABSOLUTE_TOTALS if name[0] == "A"]))
    if any(each.status is not MeterStatus.ERROR for each in order.outcomes(meter_id)):
        concentrator.changes.cannot_undo(f"{what} was cleared, and has the six totals")
    return order


@then("that order is answered with an error, or the next midnight's S05 has no other energy")
def refused_or_applied(concentrator: Concentrator, order: Transaction) -> None:
    closing, meter_id = order.evidence(order.closing), order.meter_ids[0]
    expect(order.status, "the final status").to_meet(order.status is not None, "one", closing)
    if order.status is not RequestStatus.SUCCESS or outcome_of(order, meter_id).status is MeterStatus.ERROR:
        return
    start = concentrator.now()
    concentrator.clock.sleep(seconds_to_midnight(concentrator) + 2 * _AFTER_CAPTURE_SECONDS)
    transaction = ask_own(concentrator, "S05", start, concentrator.now())
    values = [value.fields for each in transaction.records("S05", meter_id) for value in each.all("Value")]
    energies = sorted({name[:2] for fields in values for name in _filled(fields)} & set(ABSOLUTE_TOTALS))
    expect(energies, "the energies of S05").to_be(["AE", "AI"], transaction.report_evidence("S05"))
