"""Reads a meter's event logs, and tells which events are new."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Row, expanded
from meterbench.specs.object_model import ObjectSpec
from meterbench.transports.trace import Exchange


@dataclass(frozen=True)
class LoggedEvent:
    """`values` is the whole entry. In a log with no event object, `code` is its first value beside the time."""

    time: DateTime
    code: int
    values: tuple[Data, ...]


class EventLog:
    """It reads the whole buffer each time, so that setting the clock hides no event."""

    def __init__(self, meter: Meter, spec: ObjectSpec, event_object: ObjectSpec | None, clock: Clock) -> None:
        self.meter, self.spec, self.event_object = meter, spec, event_object
        self.layout = meter.layout(spec)
        self.evidence = Exchange()
        self._clock = clock
        self._known: Counter[LoggedEvent] = Counter()
        columns = self.layout.columns
        if event_object:
            positions = [at for at, column in enumerate(columns) if column.attribute == event_object.value]
        else:
            positions = [at for at, column in enumerate(columns) if not column.is_time]
        if not positions:
            wanted = event_object.obis if event_object else "anything but the time"
            raise Refused(f"the log {spec.obis} does not capture {wanted}", meter.last_exchange)
        self._position = positions[0]

    def all(self) -> list[LoggedEvent]:
        return self._events(self.layout.rows(self.meter.get(self.spec.value)))

    def between(self, start: float, end: float) -> list[LoggedEvent]:
        """By range, between two instants on the meter's own clock."""
        return self._events(self.meter.rows(self.spec, self.layout, start, end))

    def mark(self) -> None:
        """From now on, what the log holds is not new."""
        self._known = Counter(self.all())

    def new(self) -> list[LoggedEvent]:
        known, new = self._known.copy(), []
        for event in self.all():
            known[event] -= 1
            if known[event] < 0:
                new.append(event)
        return new

    def new_codes(self) -> list[int]:
        return [event.code for event in self.new()]

    def await_codes(self, complete: Callable[[list[int]], object], timeout: float) -> list[int]:
        """The codes of the new events, as soon as they are complete or the time is up."""
        return poll(self._clock, self.new_codes, complete, timeout)

    def _events(self, rows: list[Row]) -> list[LoggedEvent]:
        self.evidence = self.meter.last_exchange
        return [LoggedEvent(row.time, row.values[self._position].integer, row.values) for row in expanded(rows)]


class WatchedLogs:
    """By the name that scenarios use: "power quality" is the object power-quality-log, and "M-Bus control 2" is
    mbus-control-log-2."""

    def __init__(self, meter: Meter, objects: Mapping[str, ObjectSpec], clock: Clock) -> None:
        self._meter, self._objects, self._clock = meter, objects, clock
        self._watched: dict[str, EventLog] = {}

    def spec(self, name: str) -> ObjectSpec:
        words = name.lower().replace("m-bus", "mbus").split()
        words.insert(len(words) - words[-1].isdigit(), "log")
        return self._objects[name if name in self._objects and "-log" in name else "-".join(words)]

    def open(self, name: str) -> EventLog:
        spec = self.spec(name)
        event_object = self._objects[spec.facts["code"]] if "code" in spec.facts else None
        return EventLog(self._meter, spec, event_object, self._clock)

    def watch(self, name: str) -> EventLog:
        """Watching a log again makes its events so far old."""
        key = self.spec(name).name
        if key not in self._watched:
            self._watched[key] = self.open(name)
        self._watched[key].mark()
        return self._watched[key]

    def __getitem__(self, name: str) -> EventLog:
        if (key := self.spec(name).name) not in self._watched:
            raise LookupError(f'the scenario lacks the step "Given the bench watches the {name} log"')
        return self._watched[key]
