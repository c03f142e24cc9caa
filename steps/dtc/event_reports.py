"""S09, beside the event logs of the meter."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from pytest_bdd import parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.transaction import Transaction
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Layout, by_range, read_columns
from meterbench.protocols.stg.messages import Record, whole_number
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc_fields import EVENT_LOGS, EventLogSpec, Form, MeterField
from meterbench.specs.obis import Attribute
from steps.dtc.field_values import Held, MeterValues, expect_agreement, mismatch
from steps.dtc.meter_reports import expect_upload

_CAPTURE_OBJECTS = 3
_DATE_TIME_SIZE = 12
_SPAN_SECONDS = 3600
# The text does not say whether a timeframe includes its ends.
_EDGE_SECONDS = 2


class EventKey(NamedTuple):
    group: int | None
    code: int | None
    time: int


@dataclass(frozen=True)
class LoggedEvent:
    key: EventKey
    log: EventLogSpec
    columns: dict[Attribute, Data]


@dataclass(frozen=True)
class EventRequest:
    """A full log drops its oldest entries as the concentrator calls, so the logs are read before and after."""

    request: Transaction
    reported: list[tuple[EventKey, Record]]
    before: list[LoggedEvent]
    after: list[LoggedEvent]


def logged_events(meter: Meter, start: float, end: float) -> list[LoggedEvent]:
    events = []
    for log in EVENT_LOGS:
        if captured := MeterValues(meter).optional(log.buffer._replace(number=_CAPTURE_OBJECTS)):
            layout = Layout(read_columns(captured), 0)
            selection = by_range(layout.clock, DateTime.at(start, meter.zone), DateTime.at(end, meter.zone))
            for row in layout.rows(meter.get(log.buffer, selection)):
                columns = {column.attribute: value for column, value in zip(layout.columns, row.values, strict=True)}
                key = EventKey(log.group, row.values[1].integer, int(row.time.instant(meter.zone)))
                events.append(LoggedEvent(key, log, dict(list(columns.items())[2:])))
    return events


@when(
    parsers.re(r"the head end asks for the meter's events of the last hour(?:, with the filter (?P<criteria>.+))?"),
    target_fixture="events",
)
def ask_for_events(concentrator: Concentrator, meter: Meter, criteria: str | None) -> EventRequest:
    concentrator.clock.sleep(3 * _EDGE_SECONDS)
    end = min(concentrator.now(), meter.time().instant(meter.zone)) - _EDGE_SECONDS
    start = end - _SPAN_SECONDS
    before = logged_events(meter, start - _EDGE_SECONDS, end + _EDGE_SECONDS)
    if criteria:
        request = concentrator.query("S09", criteria, [meter.id], start, end)
    else:
        request = concentrator.ask("S09", [meter.id], start, end, source="MET")
    reported = []
    for record in request.records("S09", meter.id):
        moment = concentrator.instant(record.fields.get("Fh", ""), request.report_evidence("S09"))
        group, code = (whole_number(record.fields.get(name)) for name in ("Et", "C"))
        reported.append((EventKey(group, code, int(moment)), record))
    return EventRequest(request, reported, before, logged_events(meter, start + _EDGE_SECONDS, end - _EDGE_SECONDS))


def _is_named(key: EventKey, names: str) -> bool:
    return not {"*", f"{key.group}/*", f"{key.group}/{key.code}"}.isdisjoint(names.split())


@then(
    parsers.re(r"the S09 has the meter's events (?P<wanted>[\d/* ]+?)(?: but (?P<unwanted>[\d/* ]+))?, and no others")
)
def has_events(events: EventRequest, concentrator: Concentrator, wanted: str, unwanted: str | None) -> None:
    def chosen(logged: list[LoggedEvent]) -> Counter[EventKey]:
        return Counter(
            each.key for each in logged if _is_named(each.key, wanted) and not _is_named(each.key, unwanted or "")
        )

    def shown(keys: Counter[EventKey]) -> list[str]:
        return [f"{key.group}/{key.code} at {concentrator.timestamp(key.time)}" for key in list(keys)[:3]]

    if not chosen(events.after):
        raise Inconclusive("the meter has logged no such event in the last hour")
    reported, evidence = Counter(key for key, _ in events.reported), events.request.report_evidence("S09")
    expect(shown(chosen(events.after) - reported), "events that the S09 lacks").to_be([], evidence)
    expect(shown(reported - chosen(events.before)), "events that do not belong in the S09").to_be([], evidence)


@then("the S09 is in the order of group and code")
def is_ordered(events: EventRequest) -> None:
    kinds = [(key.group or 0, key.code or 0) for key, _ in events.reported]
    if len(set(kinds)) < 2:
        raise Inconclusive("the S09 has fewer than two kinds of event")
    shown = [f"{group}/{code}" for group, code in kinds[:12]]
    evidence = events.request.report_evidence("S09")
    expect(shown, "the events").to_meet(kinds == sorted(kinds), "by group, then by code", evidence)


@then("the S09 was uploaded and announced, and both statuses are 0")
def was_uploaded(events: EventRequest, meter: Meter) -> None:
    expect_upload(events.request, "S09", meter.id)


def _detail_differences(event: LoggedEvent, record: Record, meter: Meter) -> list[str | None]:
    named = {column for columns in event.log.details.values() for column in columns}
    left_over = [value for column, value in event.columns.items() if column not in named]
    differences = []
    for tag, columns in event.log.details.items():
        values = [event.columns.get(column) if column else next(iter(left_over), None) for column in columns]
        texts = "".join(each.text for each in record.all(tag)[:1]).split(",")
        for position, value in enumerate(values):
            if value is not None:
                is_text = isinstance(value.value, bytes | str)
                form: Form = "number" if not is_text else "time" if len(value.value) == _DATE_TIME_SIZE else "text"
                name = f"value {position + 1} in {tag} of event {event.key.group}/{event.key.code}"
                text = texts[position] if position < len(texts) else None
                differences.append(mismatch(MeterField(name, event.log.buffer, form), text, [Held(value)], meter.zone))
    return differences


@then(parsers.parse("D1 and D2 of the events in log {number:d} are those of the meter's entries"))
def has_details(events: EventRequest, meter: Meter, number: int) -> None:
    logged = [each for each in events.after if each.log.number == number]
    if not logged:
        raise Inconclusive(f"the meter's log {number} has no entry in the last hour")
    differences: list[str | None] = []
    for event in logged:
        # Two events of one second may differ in their details alone.
        candidates = [_detail_differences(event, record, meter) for key, record in events.reported if key == event.key]
        absent: list[str | None] = [f"event {event.key.group}/{event.key.code} is absent"]
        differences += min(candidates, key=any, default=absent)
    expect_agreement(differences, "the details", events.request.report_evidence("S09"))
