"""The curves and the maximum demand of the concentrator's supervision meter (G03 to G06, S39)."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import pairwise

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.transaction import Transaction
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc_supervision import (
    DEMAND_SECONDS,
    PHASES,
    capture_parameter,
    curve_field,
    supervision_meter_id,
)
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.dtc.events import Moment
from steps.flow import expect_delivered, taken

_CURVE = r"(?P<report>G0[3-6])"
# The meter's class of accuracy and that of the lab's source, together.
ACCURACY = 0.01
_PERIODS = 4
# A demand may be registered a little after its period.
_AFTER_PERIOD_SECONDS = 30


def number_in(fields: dict[str, str], name: str, evidence: Exchange) -> float:
    text = fields.get(name, "")
    expect(text, name).to_meet(text.replace(".", "", 1).isdecimal(), "a number", evidence)
    return float(text)


def own_records(concentrator: Concentrator, transaction: Transaction) -> list[dict[str, str]]:
    report, meter_id = transaction.name, supervision_meter_id(concentrator.id)
    expect_delivered(transaction, report)
    named = sorted({each.fields.get("Id", "") for each in transaction.content(report)})
    expect(named, f"the meter of {report}", rule="DTC-8.17-meter").to_be(
        [meter_id], transaction.report_evidence(report)
    )
    return [each.fields for each in transaction.records(report, meter_id)]


def ask_own(
    concentrator: Concentrator, report: str, start: float | None = None, end: float | None = None
) -> Transaction:
    return taken(concentrator.ask(report, [supervision_meter_id(concentrator.id)], start, end))


def own_parameters(concentrator: Concentrator) -> tuple[dict[str, str], Exchange]:
    transaction = ask_own(concentrator, "S06")
    return next(iter(own_records(concentrator, transaction)), {}), transaction.report_evidence("S06")


def seconds_to_midnight(concentrator: Concentrator) -> float:
    tomorrow = datetime.fromtimestamp(concentrator.now(), concentrator.zone).date() + timedelta(1)
    return datetime.combine(tomorrow, time(), concentrator.zone).timestamp() - concentrator.now()


@given(parsers.re(rf"the curve {_CURVE} is captured every (?P<period>\d+) s"), target_fixture="capture_seconds")
def capture_curve(concentrator: Concentrator, report: str, period: str) -> int:
    concentrator.configure({capture_parameter(report): period})
    return int(period)


@given(parsers.re(rf"the curve {_CURVE} is disabled"))
def disable_curve(concentrator: Concentrator, report: str) -> None:
    concentrator.configure({capture_parameter(report): "0"})


@when("the transformer alternates between these values, for half a capture period each", target_fixture="moment")
def alternate(
    concentrator: Concentrator, concentrator_stimuli: Stimuli, capture_seconds: int, datatable: list[list[str]]
) -> Moment:
    start = concentrator.now()
    for half in range(2 * _PERIODS):
        for stimulus, *levels in datatable:
            concentrator_stimuli.apply(stimulus, float(levels[half % 2]))
        concentrator.clock.sleep(start + (half + 1) * capture_seconds / 2 - concentrator.now())
    # Whether an entry is stamped with the start or the end of its period, these lie wholly within the alternation.
    return Moment(start + capture_seconds, start + (_PERIODS - 1) * capture_seconds)


@when(
    parsers.re(rf"the head end requests {_CURVE} of the supervision meter for that time"), target_fixture="transaction"
)
def request_curve_of_time(concentrator: Concentrator, moment: Moment, report: str) -> Transaction:
    return ask_own(concentrator, report, moment.start, moment.end)


@when(
    parsers.re(r"the head end requests (?P<report>G0[3-6]|S39) of the supervision meter"), target_fixture="transaction"
)
def request_own(concentrator: Concentrator, report: str) -> Transaction:
    return ask_own(concentrator, report)


@then(parsers.parse("each entry has, phase by phase, the voltages {volts} and the currents {amperes}"))
def curve_has(
    concentrator: Concentrator, transaction: Transaction, capture_seconds: int, volts: str, amperes: str
) -> None:
    report, entries = transaction.name, own_records(concentrator, transaction)
    evidence = transaction.report_evidence(report)
    expect(len(entries), "entries").to_lie_between(_PERIODS - 2, _PERIODS - 1, "", evidence)
    times = sorted(concentrator.instant(each.get("Fh", ""), evidence) for each in entries)
    for earlier, later in pairwise(times):
        expect(round(later - earlier), "the seconds between entries").to_be(capture_seconds, evidence)
    for fields in entries:
        for quantity, listed in (("V", volts), ("I", amperes)):
            for phase, allowed in zip(PHASES, listed.split(", "), strict=True):
                name = curve_field(report, quantity, phase)
                value = number_in(fields, name, evidence)
                nearest = min(map(float, allowed.split("/")), key=lambda each: abs(each - value))
                expect(value, name).to_lie_between(
                    nearest * (1 - ACCURACY), nearest * (1 + ACCURACY), quantity.replace("I", "A"), evidence
                )


@then("the request brings no values for that meter")
def no_values(transaction: Transaction, meter_ids: list[str]) -> None:
    records = transaction.records(transaction.name, meter_ids[0])
    held = not records and transaction.status is not None
    expect(len(records), "entries").to_meet(
        held, "none, and a final status", transaction.report_evidence(transaction.name)
    )


@dataclass(frozen=True)
class Peak:
    watts: float
    vars: float
    time: Moment


@when(
    "the transformer carries more than its maximum demand for two periods, after a short surge", target_fixture="peak"
)
def exceed_maximum(concentrator: Concentrator, concentrator_stimuli: Stimuli) -> Peak:
    concentrator.changes.require(Change.DATA, "raising the maximum demand")
    parameters, evidence = own_parameters(concentrator)
    period = (parameters.get("DemandIntP") and number_in(parameters, "DemandIntP", evidence)) or DEMAND_SECONDS
    before = ask_own(concentrator, "S39")
    fields = next(iter(before.content("S39")), Record("Cnt")).children
    if not fields:
        raise Inconclusive("the concentrator sent no S39 to start from")
    highest = {name: number_in(fields[0].fields, name, before.report_evidence("S39")) for name in ("MxAI", "MxR1")}
    watts, reactive = (round(1.1 * highest[name] + 3000) for name in highest)
    concentrator.changes.cannot_undo(f"the maximum demand of {concentrator.id} is now {watts} W")
    # The surge and the pause after it leave the period's average below the peak.
    for level, seconds in ((1.2 * watts, 10), (0, 20)):
        concentrator_stimuli.apply("load", level)
        concentrator.clock.sleep(seconds)
    concentrator.clock.sleep(period - concentrator.now() % period)
    start = concentrator.now()
    concentrator_stimuli.apply("load", watts)
    concentrator_stimuli.apply("reactive-load", reactive)
    concentrator.clock.sleep(2 * period + _AFTER_PERIOD_SECONDS)
    return Peak(watts, reactive, Moment(start, concentrator.now()))


@then("S39 gives that demand with its time, in total and for each phase")
def has_peak(concentrator: Concentrator, transaction: Transaction, peak: Peak) -> None:
    records, evidence = own_records(concentrator, transaction), transaction.report_evidence("S39")
    expect(len(records), "S39 records").to_be(1, evidence)
    for name, power in (("AI", peak.watts), ("R1", peak.vars)):
        demand = number_in(records[0], f"Mx{name}", evidence)
        expect(demand, f"Mx{name}").to_lie_between(
            power * (1 - 2 * ACCURACY), power * (1 + 2 * ACCURACY), "W", evidence
        )
        stamp = concentrator.instant(records[0].get(f"Fx{name}", ""), evidence)
        expect(stamp - peak.time.start, f"Fx{name}, after the load began").to_lie_between(
            -1, peak.time.end - peak.time.start, "s", evidence
        )
        # One phase may have had a higher demand of its own before.
        for phase in PHASES:
            share = number_in(records[0], f"Mx{name}a{phase}", evidence)
            expect(share, f"Mx{name}a{phase}").to_lie_between(
                power / len(PHASES) * (1 - 2 * ACCURACY), demand, "W", evidence
            )
