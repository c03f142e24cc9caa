"""The supervision meter in the reports and orders that any meter has: S21, S06, billing and B28."""

from datetime import datetime, time

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.transaction import Transaction
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc_supervision import ABSOLUTE_TOTALS, supervision_meter_id
from meterbench.transports.trace import Exchange
from steps.dtc.supervision import ACCURACY, ask_own, number_in, own_parameters, own_records, seconds_to_midnight
from steps.flow import outcome_of, taken

Reading = tuple[dict[str, str], Exchange]
_TOTALS = tuple(f"{name}a" for name in ABSOLUTE_TOTALS)
_SETTLING_SECONDS = 10
_AROUND_MIDNIGHT_SECONDS = 120


def _instant_values(concentrator: Concentrator) -> Reading:
    meter_id = supervision_meter_id(concentrator.id)
    answer = concentrator.ask_now("S21", [meter_id])
    records = answer.report.records(meter_id)
    expect(len(records), f"S21 records for {meter_id}").to_be(1, answer.exchange)
    return records[0].fields, answer.exchange


def _maximum_demand(concentrator: Concentrator) -> tuple[float, Exchange]:
    transaction = ask_own(concentrator, "S39")
    records, evidence = own_records(concentrator, transaction), transaction.report_evidence("S39")
    return number_in(next(iter(records), {}), "MxAI", evidence), evidence


@given("the transformer has these values")
def hold_values(concentrator: Concentrator, concentrator_stimuli: Stimuli, datatable: list[list[str]]) -> None:
    for stimulus, level in datatable:
        concentrator_stimuli.apply(stimulus, float(level))
    concentrator.clock.sleep(_SETTLING_SECONDS)


@when("B28 resets the supervision meter's maximum demand, with no load", target_fixture="order")
def reset_maximum(concentrator: Concentrator, concentrator_stimuli: Stimuli, earlier_maximum: float) -> Transaction:
    concentrator_stimuli.apply("load", 0)
    concentrator.changes.cannot_undo(f"the maximum demand of {concentrator.id}, {earlier_maximum:.0f} W, was reset")
    order = {supervision_meter_id(concentrator.id): Record("B28", {"MaxPowRst": "0"})}
    return taken(concentrator.order_meters("B28", order))


@given("the supervision meter has a maximum demand", target_fixture="earlier_maximum")
def has_maximum(concentrator: Concentrator) -> float:
    if not (watts := _maximum_demand(concentrator)[0]):
        raise Inconclusive("the supervision meter has no maximum demand to reset")
    return watts


@then("that order succeeds, and S39 gives a lower maximum demand")
def maximum_is_lower(concentrator: Concentrator, order: Transaction, earlier_maximum: float) -> None:
    outcome = outcome_of(order, order.meter_ids[0])
    expect(str(outcome), "the supervision meter's status").to_be("success", order.evidence(outcome.arrival))
    watts, evidence = _maximum_demand(concentrator)
    expect(watts, "MxAI").to_lie_between(0, earlier_maximum - 1, "W", evidence)


@then("S21 of the supervision meter has these values", target_fixture="earlier_values")
def instant_values_are(concentrator: Concentrator, datatable: list[list[str]]) -> Reading:
    fields, evidence = _instant_values(concentrator)
    for name, wanted in datatable:
        if wanted == "empty":
            expect(fields.get(name, ""), name).to_be("", evidence)
        else:
            limits = (float(wanted) * (1 + side * 2 * ACCURACY) for side in (-1, 1))
            expect(number_in(fields, name, evidence), name).to_lie_between(next(limits), next(limits), "", evidence)
    return fields, evidence


@then(parsers.parse("{seconds:d} s later its energy registers have gained, give or take 1 and 2 %"))
def energies_gain(
    concentrator: Concentrator, earlier_values: Reading, seconds: int, datatable: list[list[str]]
) -> None:
    before, earlier = earlier_values
    assert earlier.sent is not None
    concentrator.clock.sleep_until(earlier.sent.time + seconds)
    fields, evidence = _instant_values(concentrator)
    for name, wanted in datatable:
        gain, margin = (
            number_in(fields, name, evidence) - number_in(before, name, earlier),
            1 + 2 * ACCURACY * float(wanted),
        )
        expect(gain, f"the gain of {name}").to_lie_between(float(wanted) - margin, float(wanted) + margin, "", evidence)


@then("S05 of the supervision meter has for the next midnight the totals between those of S21 before and after it")
def billing_lies_between(concentrator: Concentrator) -> None:
    if seconds_to_midnight(concentrator) < _AROUND_MIDNIGHT_SECONDS:
        concentrator.clock.sleep(2 * _AROUND_MIDNIGHT_SECONDS)
    concentrator.clock.sleep(seconds_to_midnight(concentrator) - _AROUND_MIDNIGHT_SECONDS)
    start, (before, earlier) = concentrator.now(), _instant_values(concentrator)
    concentrator.clock.sleep(2 * _AROUND_MIDNIGHT_SECONDS)
    after, later = _instant_values(concentrator)
    transaction = ask_own(concentrator, "S05", start, concentrator.now())
    evidence, totals = transaction.report_evidence("S05"), _totals(concentrator, transaction)
    expect(len(totals), "S05 records for the total of contract 1").to_be(1, evidence)
    for name, value in next(iter(totals.values())).items():
        limits = number_in(before, name, earlier), number_in(after, name, later)
        expect(value, name).to_lie_between(*limits, "", evidence)


def _totals(concentrator: Concentrator, transaction: Transaction) -> dict[float, dict[str, float]]:
    """The absolute totals of a billing report, by the time of their closure."""
    report, evidence, totals = transaction.name, transaction.report_evidence(transaction.name), {}
    for record in transaction.records(report, transaction.meter_ids[0]):
        if (record.fields.get("Ctr"), record.fields.get("Pt")) == ("1", "0"):
            values = next((each.fields for each in record.all("Value")), {})
            closure = concentrator.instant(record.fields.get("Fhf") or record.fields.get("Fh", ""), evidence)
            # With no tariffs, the total of contract 1 is the absolute total, and may stand under either name.
            totals[closure] = {
                name: number_in(values, name if values.get(name) else f"{name[:2]}tot", evidence) for name in _TOTALS
            }
    return totals


@then(parsers.re(r"(?P<report>S04|S4B|S5B) of the supervision meter has the totals that S05 has for the month's start"))
def billing_agrees(concentrator: Concentrator, report: str) -> None:
    today = datetime.fromtimestamp(concentrator.now(), concentrator.zone).date()
    closure = datetime.combine(today.replace(day=1), time(), concentrator.zone).timestamp()
    timeframe = closure - _AROUND_MIDNIGHT_SECONDS, closure + _AROUND_MIDNIGHT_SECONDS
    if not (daily := _totals(concentrator, ask_own(concentrator, "S05", *timeframe)).get(closure)):
        raise Inconclusive("the supervision meter has no S05 entry for the start of this month")
    transaction = ask_own(concentrator, report, *timeframe)
    totals = _totals(concentrator, transaction).get(closure)
    expect(totals, f"the totals of {report}").to_be(daily, transaction.report_evidence(report))


@then(parsers.parse("S06 of the supervision meter has Ip {ratio:d} times Is"))
def ratio_is(concentrator: Concentrator, ratio: int) -> None:
    fields, evidence = own_parameters(concentrator)
    primary, secondary = (number_in(fields, name, evidence) for name in ("Ip", "Is"))
    expect(f"{primary:g}/{secondary:g}", "Ip/Is").to_meet(
        primary == ratio * secondary > 0, f"a ratio of {ratio}", evidence
    )
