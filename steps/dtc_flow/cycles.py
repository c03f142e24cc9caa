"""Cycles, which B07 programs to repeat DLMS operations on the meters (8.14). The taps show what they do."""

import itertools
from dataclasses import dataclass
from datetime import datetime

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.counter_orders import CounterOrder, pattern_of, undo_by
from meterbench.clients.tap import TappedRequest
from meterbench.lab.meter_below import PlcLine
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import CYCLE_TIME
from meterbench.specs.obis import Attribute, Obis
from meterbench.transports.trace import Exchange
from steps.flow import taken

_NAME = "METERBENCH"
# The clock's time zone and its base: harmless to read, and read by no report.
_READ = (Attribute(8, Obis.parse("0.0.1.0.0.255"), 3), Attribute(8, Obis.parse("0.0.1.0.0.255"), 9))
_JITTER_SECONDS = 20


@dataclass(frozen=True)
class ProgrammedCycle:
    definition: Record
    order: Exchange
    # On the bench's clock.
    first_run: float


def _reset(kept: list[Record]) -> Record:
    return Record("B07", children=[Record("cycles", {"CycleReset": "Y"}, kept)])


def _will_add_cycle(concentrator: Concentrator) -> None:
    """Only a reset removes a cycle, so the concentrator's own have to be programmed again."""
    foreign = _cycles_in(concentrator.parameters())
    if any(each.fields.get("name") == _NAME for each in foreign):
        raise Inconclusive(f"the concentrator has a cycle {_NAME} of its own")
    shown, gone = (
        [pattern_of(Record("S12", children=[Record("cycles", children=cycles)]), "name", "period", "sn")]
        for cycles in (foreign, [Record("cycle", {"name": _NAME})])
    )
    remedy = CounterOrder(order="B07", content=[_reset(foreign)], report="S12", shown=shown, gone=gone)
    undo_by(concentrator, f"the cycles of {concentrator.id}", remedy)


def _cycles_in(parameters: Record) -> list[Record]:
    return [cycle for cycles in parameters.all("cycles") for cycle in cycles.all("cycle")]


def _rounds(line: PlcLine, cycle: ProgrammedCycle, attribute: Attribute = _READ[0]) -> list[TappedRequest]:
    assert line.tap is not None and cycle.order.sent is not None
    since = cycle.order.sent.sequence
    return [each for each in line.tap.requests if each.target == attribute and each.entry.sequence > since]


@given(
    parsers.re(
        r"a cycle reads two attributes of (?P<whom>meter 1|all meters) every minute"
        r"(?:, (?:from (?P<start>\d) min on|for (?P<stop>\d) min))?"
    ),
    target_fixture="cycle",
)
def program_cycle(
    concentrator: Concentrator, meter_ids: list[str], whom: str, start: str | None, stop: str | None
) -> ProgrammedCycle:
    _will_add_cycle(concentrator)
    now = concentrator.now()

    def minute(count: str) -> float:
        return (now // 60 + int(count) + 1) * 60

    fields = {"name": _NAME, "period": "1", "immediate": "false" if start else "true", "priority": "2"}
    # Each has an end, in case the bench does not live to remove it.
    for name, count in (("start", start), ("stop", stop or "30")):
        fields |= {name: f"{datetime.fromtimestamp(minute(count), concentrator.zone):{CYCLE_TIME}}"} if count else {}
    devices = [Record("device", {"sn": meter_ids[0]})] if whom == "meter 1" else []
    reads = [
        Record("get", {"obis": "0-0:1.0.0.255", "class": str(each.class_id), "element": str(each.number)})
        for each in _READ
    ]
    definition = Record("cycle", fields, [*devices, *reads])
    # The text does not give the form of a cycle's files.
    concentrator.head_end.judges_nameless_files = False
    order = concentrator.apply(Record("B07", children=[Record("cycles", children=[definition])])).exchange
    assert order.sent is not None
    return ProgrammedCycle(definition, order, minute(start) - now + order.sent.time if start else order.sent.time)


@when(parsers.parse("the cycle has had {seconds:d} s"))
def cycle_runs(concentrator: Concentrator, cycle: ProgrammedCycle, seconds: int) -> None:
    concentrator.clock.sleep_until(cycle.first_run + seconds)


@when("a B07 has CycleReset=Y")
def reset_cycles(concentrator: Concentrator) -> None:
    concentrator.apply(_reset([]))


@then(parsers.re(r"S12 lists (?P<which>that cycle with its period, meters and operations|no cycle)"))
def parameters_list_cycle(concentrator: Concentrator, cycle: ProgrammedCycle, which: str) -> None:
    def shown(each: Record) -> str:
        parts = (f"{part.tag} {part.fields.get('sn') or part.fields.get('element')}" for part in each.children)
        return f"{each.fields.get('name')} every {each.fields.get('period')} min: {', '.join(parts)}"

    answer = taken(concentrator.ask("S12"))
    if not answer.content("S12"):
        raise Inconclusive("the concentrator sent no S12")
    listed = _cycles_in(answer.content("S12")[0])
    got = [shown(each) for each in listed if which == "no cycle" or each.fields.get("name") == _NAME]
    expect(got, "the cycles in S12").to_be(
        [] if which == "no cycle" else [shown(cycle.definition)], answer.report_evidence("S12")
    )


@then(parsers.re(r"the cycle has visited meter (?P<number>\d) (?P<allowed>\d(?: or \d)?) times?"))
def cycle_has_visited(plc_lines: list[PlcLine], cycle: ProgrammedCycle, number: str, allowed: str) -> None:
    line, counts = plc_lines[int(number) - 1], [int(each) for each in allowed.split(" or ")]
    for attribute in _READ:
        reads = _rounds(line, cycle, attribute)
        expect(len(reads), f"reads of {attribute} from meter {number}").to_be_one_of(counts, cycle.order)


@then("its visits to meter 1 began at its start, and were a minute apart")
def cycle_is_punctual(plc_lines: list[PlcLine], cycle: ProgrammedCycle) -> None:
    times = [each.entry.time for each in _rounds(plc_lines[0], cycle)]
    expect(len(times), "visits").to_meet(len(times) > 1, "2 or more", cycle.order)
    first = expect(round(times[0] - cycle.first_run, 1), "the first visit, after the start")
    first.to_lie_between(-_JITTER_SECONDS / 4, 60 + _JITTER_SECONDS, "s", cycle.order)
    for earlier, later in itertools.pairwise(times):
        pause = expect(round(later - earlier, 1), "the time between two visits")
        pause.to_lie_between(60 - _JITTER_SECONDS, 60 + _JITTER_SECONDS, "s", cycle.order)


@then("the cycle makes no further visit")
def cycle_has_ended(concentrator: Concentrator, plc_lines: list[PlcLine], cycle: ProgrammedCycle) -> None:
    concentrator.clock.sleep(_JITTER_SECONDS)
    before = len(_rounds(plc_lines[0], cycle))
    if not before:
        raise Inconclusive("the cycle never visited the meter")
    concentrator.clock.sleep(60 + _JITTER_SECONDS)
    expect(len(_rounds(plc_lines[0], cycle)) - before, "further visits").to_be(0, cycle.order)


@given("the concentrator reaches the meters through their taps")
def taps_are_in_use(concentrator: Concentrator, plc_lines: list[PlcLine], meter_ids: list[str]) -> None:
    concentrator.ask_now("S01", meter_ids)
    if not all(line.tap and line.tap.requests and not line.tap.unopened for line in plc_lines):
        raise Inconclusive("a tap saw no readable traffic; does the concentrator reach the meter through it?")
