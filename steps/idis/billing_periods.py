"""The billing profile of an IDIS meter, and ranges of its event log."""

from dataclasses import dataclass, replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients.dlms import Reading
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.timeline import TOLERANCE, Captured, Timeline
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, long_unsigned
from meterbench.protocols.dlms.date_time import NO_DEVIATION, UNSPECIFIED
from meterbench.protocols.dlms.profile import Layout, Row, by_range
from meterbench.protocols.dlms.recurrence import DatePattern, Recurrence, TimePattern, execution_times
from meterbench.protocols.dlms.scripts import ScriptReference, read_scripts
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Obis
from meterbench.specs.vocabulary import Change
from steps.answers import expect_taken, given_value, refusal_of
from steps.idis.model import OBJECTS
from steps.idis.playback import PROFILES, TIME, Playback, moment_of
from steps.idis.profile_capacity import stated_room
from steps.idis.profile_examples import expect_values
from steps.tables import Table, rows_of

_SCHEDULER, _SCRIPTS, _LOG = (OBJECTS[name] for name in ("billing-scheduler", "billing-scripts", "standard-log"))
_MONTHLY = Recurrence(DatePattern(day=1), TimePattern())
_FREE_OF_THE_MONTH = 25 * 86400


@dataclass
class BillingRun:
    """The buffer is not cleared, so `earlier` has what it held. `triggers` has the clock before and after each."""

    playback: Playback
    earlier: list[Captured]
    triggers: list[tuple[float, float]]

    def execute(self) -> Refused | None:
        meter, timeline = self.playback.meter, self.playback.timeline
        script = ScriptReference.from_data(meter.get(_SCHEDULER.attribute("executed_script")))
        before = timeline.now()
        with self.playback.occasion("the trigger", before):
            refusal = refusal_of(lambda: meter.invoke(script.execute, long_unsigned(script.selector), Change.DATA))
        self.triggers.append((before, timeline.now()))
        return refusal


@given(
    parsers.re(f"billing periods end monthly, and the example starts at (?P<start>{TIME})"), target_fixture="playback"
)
def billing_example_starts(timeline: Timeline, clock: Clock, start: str) -> Playback:
    timeline.time.preserve()
    playback = Playback(timeline, clock, PROFILES["the billing profile"])
    playback.lose_entries()
    timeline.meter.change(_SCHEDULER.attribute("execution_time"), execution_times(_MONTHLY))
    timeline.set(moment_of(start, timeline))
    playback.watches_registers = True
    return playback


@given("the bench knows the billing entries so far", target_fixture="billing_run")
def know_billing_entries(playback: Playback) -> BillingRun:
    return BillingRun(playback, playback.entries(), [])


@when(parsers.re(f"at (?P<time>{TIME}) the client executes the script that ends the billing period"))
def execute_at(billing_run: BillingRun, time: str) -> None:
    billing_run.playback.run_until(billing_run.playback.moment(time))
    expect_taken(billing_run.execute(), "the execution of the script")


@when(parsers.parse("the client ends {count:d} billing periods more than the profile states room for"))
def overfill_billing(billing_run: BillingRun, count: int) -> None:
    playback = billing_run.playback
    playback.watches_registers = False
    triggers = stated_room(playback) + count
    for _ in range(triggers):
        # As far apart as the month allows, since a meter may lock out one that follows another closely.
        playback.timeline.set(playback.timeline.now() + _FREE_OF_THE_MONTH // triggers)
        expect_taken(billing_run.execute(), "the execution of the script")


@then(parsers.parse("the billing profile holds the entries of those triggers in order, but for the first {lost:d}"))
def billing_holds_triggers(billing_run: BillingRun, lost: int) -> None:
    playback, wanted = billing_run.playback, billing_run.triggers[lost:]
    entries, evidence = playback.entries(), playback.meter.last_exchange
    expect(len(entries), "the number of entries").to_be(len(wanted), evidence)
    for number, (entry, (before, after)) in enumerate(zip(entries, wanted, strict=True), 1):
        expect(playback.shown(entry.moment), f"the time of entry {number}").to_meet(
            before <= entry.moment <= after + TOLERANCE, playback.shown(before), evidence
        )


@then("the billing profile has gained these entries:")
def billing_has_gained(billing_run: BillingRun, datatable: Table) -> None:
    """The oldest entries may have made room, so it compares the end of the buffer."""
    playback, rows = billing_run.playback, rows_of(datatable)
    entries, evidence = playback.entries(), playback.meter.last_exchange
    wanted = [playback.moment(row["time"]) for row in rows]
    new, triggers = entries[-len(rows) :], iter(billing_run.triggers)
    for at, (entry, row) in enumerate(zip(new, rows, strict=False)):
        if row["registers as at"] == "the trigger" and wanted[at] <= entry.moment <= next(triggers)[1] + TOLERANCE:
            wanted[at] = entry.moment
    whole = [*(entry.moment for entry in billing_run.earlier), *wanted]
    kept = max(len(entries), len(billing_run.earlier), len(rows))
    expect([playback.shown(entry.moment) for entry in new], "the newest entries").to_be(
        list(map(playback.shown, wanted)), evidence
    )
    expect([playback.shown(entry.moment) for entry in entries], "all entries").to_be(
        list(map(playback.shown, whole[-kept:])), evidence
    )
    expect_values(playback, new, [row["registers as at"] for row in rows])


@then(parsers.parse("the billing scheduler executes a script of the table {obis}"))
def scheduler_executes(meter: Meter, obis: str) -> None:
    value = given_value(meter.read(_SCHEDULER.attribute("executed_script")), "the scheduler's script")
    script = ScriptReference.from_data(value)
    expect(script.table, "the script table").to_be(Obis.parse(obis), meter.last_exchange)
    numbers = list(read_scripts(meter.get(_SCRIPTS.value)))
    expect(script.selector, "the script's number").to_be_one_of(numbers, meter.last_exchange)


@then("the readout has exactly the billing entries of that range")
def readout_has_billing_range(playback: Playback, readout: Reading, billing_range: tuple[float, float]) -> None:
    inside = [each.moment for each in playback.entries() if billing_range[0] <= each.moment <= billing_range[1]]
    if not set(billing_range) <= set(inside):
        raise Inconclusive("the billing profile has no entries at the ends of the range")
    entries = playback.timeline.entries(playback.layout, given_value(readout, "the answer to the range"))
    expect([playback.shown(each.moment) for each in entries], "the times of the entries").to_be(
        list(map(playback.shown, inside)), readout.exchange
    )


@given(
    parsers.re(f"the range of interest is from (?P<start>{TIME}) to (?P<end>{TIME})"), target_fixture="billing_range"
)
def range_of_interest(playback: Playback, start: str, end: str) -> tuple[float, float]:
    return playback.moment(start), playback.moment(end)


@when("the client reads that range", target_fixture="readout")
def read_range_of_interest(playback: Playback, billing_range: tuple[float, float]) -> Reading:
    return playback.meter.read(playback.profile.value, playback.between(*billing_range))


@dataclass(frozen=True)
class LogRange:
    layout: Layout
    inside: list[Row]
    readout: Reading


@when(
    "the client reads the standard log from the time of its third last event to that of its second last",
    target_fixture="log_range",
)
def read_log_range(meter: Meter) -> LogRange:
    layout = meter.layout(_LOG)
    rows = layout.rows(meter.get(_LOG.value))
    if len(rows) < 3 or rows[-3].time.wall > rows[-2].time.wall:
        raise Inconclusive("the standard log does not end with three events in order of time")
    start, end = (replace(row.time, deviation=NO_DEVIATION, status=UNSPECIFIED) for row in rows[-3:-1])
    inside = [row for row in rows if start.wall <= row.time.wall <= end.wall]
    return LogRange(layout, inside, meter.read(_LOG.value, by_range(layout.clock, start, end)))


@then("it gets the events of that range, with those at its ends")
def log_range_is_exact(log_range: LogRange) -> None:
    buffer: Data = given_value(log_range.readout, "the answer to the range")
    got, wanted = (
        sorted({str(row.time.wall) for row in rows}) for rows in (log_range.layout.rows(buffer), log_range.inside)
    )
    expect(got, "the times of the events").to_be(wanted, log_range.readout.exchange)
