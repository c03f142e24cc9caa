"""Where a concentrator takes a report from: its own store or the meter (6.3, 7.2.1, 7.3.2)."""

from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.schedule import Schedule
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.lab.meter_below import PlcLine
from meterbench.protocols.dlms.data import long_unsigned
from meterbench.protocols.stg.timestamps import Period
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS, RESET_ALL_CONTRACTS
from meterbench.specs.vocabulary import Change
from steps.concentrator import tapped
from steps.dtc_flow.requests import DAY, entry_times, shown_times, times_of
from steps.flow import taken

_MARGIN_SECONDS = 3
_SOURCE = r"(?P<source>DCC|DCF|MET)"


@dataclass(frozen=True)
class KnownEntry:
    """An entry that the meter holds, and a timeframe that has it alone."""

    report: str
    time: float
    margin: float

    def ask(self, concentrator: Concentrator, meter_id: str, source: str) -> Transaction:
        return taken(
            concentrator.ask(self.report, [meter_id], self.time - self.margin, self.time + self.margin, source)
        )


def make_billing_entry(meter: Meter, clock: Clock) -> float:
    """End the billing period, and return the time of the entry."""
    before = meter.time().instant(meter.zone)
    meter.changes.cannot_undo(f"the billing period of {meter.id} was ended")
    meter.invoke(METER_OBJECTS["billing-scripts"].method("execute"), long_unsigned(RESET_ALL_CONTRACTS), Change.DATA)
    clock.sleep(_MARGIN_SECONDS + 1)
    times = entry_times(meter, "S04", before - 1, meter.time().instant(meter.zone))
    if not times:
        raise Inconclusive("the meter made no billing entry")
    # A meter may take one association at a time.
    meter.close()
    return times[-1]


@given("the meter has a new billing entry, which the concentrator cannot know", target_fixture="entry")
def new_entry(concentrator: Concentrator, meter: Meter, clock: Clock) -> KnownEntry:
    concentrator.now()
    return KnownEntry("S04", make_billing_entry(meter, clock), _MARGIN_SECONDS)


@given("the meter has a daily billing entry of the day before yesterday", target_fixture="entry")
def old_entry(concentrator: Concentrator, meter: Meter) -> KnownEntry:
    now = concentrator.now()
    times = entry_times(meter, "S05", now - 2 * DAY, now - DAY)
    if not times:
        raise Inconclusive("the meter has no daily billing entry of that day")
    meter.close()
    return KnownEntry("S05", times[-1], 3600)


@given(parsers.re(rf"the head end got that entry from source {_SOURCE}"))
def got_entry(concentrator: Concentrator, meter_ids: list[str], entry: KnownEntry, source: str) -> None:
    brings_entry(concentrator, entry.ask(concentrator, meter_ids[0], source), meter_ids, entry, "brings")


@given("a request for that entry from source DCC failed, as the meter was out of reach")
def failed_before(concentrator: Concentrator, plc_lines: list[PlcLine], entry: KnownEntry) -> None:
    line = plc_lines[0]
    line.stimuli.apply("plc-link", "cut")
    failed = entry.ask(concentrator, line.meter_id, "DCC")
    brings_entry(concentrator, failed, [line.meter_id], entry, "does not bring")
    line.stimuli.release("plc-link")
    # The meter needs time to join the network again.
    deadline = concentrator.clock.now() + concentrator.patience
    while not concentrator.ask_now("S01", [line.meter_id]).report.records(line.meter_id):
        if concentrator.clock.now() > deadline:
            raise Inconclusive("the concentrator did not reach the meter again")
        concentrator.clock.sleep(10)


@given(parsers.re(r"a task with TpStore=(?P<store>[YN]) has sent that entry"))
def task_sent_entry(
    concentrator: Concentrator, schedule: Schedule, meter_ids: list[str], entry: KnownEntry, store: str
) -> None:
    run = schedule.run(schedule.add([entry.report], Period(days=1), meter_ids[:1], store=store))
    if entry.time not in times_of(concentrator, run.records(entry.report, meter_ids[0]), run.evidence()):
        raise Inconclusive("the task did not send the entry")


@when(parsers.re(rf"the head end requests that entry from source {_SOURCE}"), target_fixture="transaction")
def request_entry(concentrator: Concentrator, meter_ids: list[str], entry: KnownEntry, source: str) -> Transaction:
    return entry.ask(concentrator, meter_ids[0], source)


@then(parsers.re(r"the answer (?P<verb>brings|does not bring) that entry"))
def brings_entry(
    concentrator: Concentrator, transaction: Transaction, meter_ids: list[str], entry: KnownEntry, verb: str
) -> None:
    evidence = transaction.report_evidence(entry.report)
    expect(transaction.status, "the final status").to_meet(transaction.closing is not None, "one", evidence)
    times = sorted(set(times_of(concentrator, transaction.records(entry.report, meter_ids[0]), evidence)))
    wanted = f"{'' if verb == 'brings' else 'none at '}{concentrator.timestamp(entry.time)}"
    entries = expect(shown_times(concentrator, times), "the entries")
    entries.to_meet((entry.time in times) == (verb == "brings"), wanted, evidence)


@then(parsers.re(r"the meter (?P<verb>was|was not) read for it"))
def meter_was_read(transaction: Transaction, plc_lines: list[PlcLine], verb: str) -> None:
    line = plc_lines[0]
    # A concentrator may look at the meter's clock at any time.
    reads = [each for each in tapped(line, transaction.exchange) if each.kind == "get" and each.target]
    reads = [each for each in reads if each.target and each.target.class_id != METER_OBJECTS["clock"].value.class_id]
    count = expect(len(reads), "reads from the meter")
    count.to_meet(
        bool(reads) == (verb == "was"), "some" if verb == "was" else "none", transaction.evidence(transaction.closing)
    )


@given(parsers.re(r"the head end has had an (?P<report>S\d\d) of the meter from source DCC"))
def had_report(concentrator: Concentrator, meter_ids: list[str], report: str) -> None:
    if not taken(concentrator.ask(report, meter_ids[:1])).records(report, meter_ids[0]):
        raise Inconclusive(f"the concentrator gave no {report}")
