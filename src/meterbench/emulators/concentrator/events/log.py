"""The events of annex E, and S17 (8.9)."""

from collections import deque
from dataclasses import dataclass

from meterbench.emulators.concentrator.parts import Part, own_report
from meterbench.emulators.concentrator.work import Query, Rejected
from meterbench.protocols.stg.event_query import EventQuery
from meterbench.protocols.stg.messages import Record

EventCode = tuple[int, int]
NO_EVENT: EventCode = (0, 0)
_CAPACITY = 2000


@dataclass(frozen=True)
class LoggedEvent:
    """`details` are its D1 and D2 elements."""

    time: float
    code: EventCode
    details: tuple[Record, ...] = ()


class EventLog(Part):
    def start(self) -> None:
        self.events: deque[LoggedEvent] = deque(maxlen=_CAPACITY)

    def event_logged(self, group: int, code: int, details: tuple[str, ...]) -> None:
        elements = tuple(Record("D2" if place else "D1", text=text) for place, text in enumerate(details))
        self.add(LoggedEvent(self.dtc.clock.now(), (group, code), elements))

    def add(self, event: LoggedEvent) -> None:
        self.events.append(event)
        for part in self.dtc.all_parts:
            if isinstance(part, EventFollower):
                part.follow(event)

    def record(self, tag: str, event: LoggedEvent) -> Record:
        fields = {"Fh": self.dtc.timestamp(event.time), "Et": str(event.code[0]), "C": str(event.code[1])}
        return Record(tag, fields, list(event.details))

    def lies_within(self, event: LoggedEvent, query: Query) -> bool:
        return query.timeframe[0] <= int(event.time) <= query.timeframe[1]

    def selection(self, query: Query) -> EventQuery:
        try:
            return EventQuery.parse(query.filter)
        except ValueError as error:
            raise Rejected from error

    @own_report("S17")
    def report(self, query: Query) -> list[Record]:
        wanted = self.selection(query)
        selected = (each for each in self.events if self.lies_within(each, query) and wanted.selects(*each.code))
        return [self.record("S17", each) for each in selected]


class EventFollower(Part):
    """A part that acts on the events of the log."""

    def follow(self, event: LoggedEvent) -> None:
        """Called for each new event."""


def configured_event(fields: dict[str, str], prefix: str, present: EventCode) -> EventCode:
    """The event that the fields <prefix>Evgroup and <prefix>Evcode name. One that is absent keeps its value."""
    return int(fields.get(f"{prefix}Evgroup", present[0])), int(fields.get(f"{prefix}Evcode", present[1]))


def event_fields(prefix: str, event: EventCode) -> dict[str, str]:
    return {f"{prefix}Evgroup": str(event[0]), f"{prefix}Evcode": str(event[1])}
