"""Event logs with declared codes and a filter, and the log that sums up each day."""

from collections import deque
from datetime import datetime, time, timedelta

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.event_logs import EventLog
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.emulators.meter.profiles import Entry, Profile
from meterbench.protocols.dlms.data import Data, DataType, structure
from meterbench.protocols.dlms.masks import has_bit
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.holley import LOG_OF_EVENT, numbers

_USUAL_LAYOUT = {"log": 1, "push": 2, "first": 0}


@behaviour("declared-masks")
class EventMasks(CosemObject):
    """Two bit-strings, as the option `filter-codes` lays them out. At first all is logged, and nothing pushed."""

    def start(self) -> None:
        self.layout = _USUAL_LAYOUT | numbers(self.meter.options, "filter-codes")
        size = max(numbers(self.meter.options, "event-codes").values(), default=0) + 1
        masks = (Data(DataType.BIT_STRING, "01"[member == self.layout["log"]] * size) for member in (1, 2))
        self.stored["value"] = structure(*masks)

    def write_value(self, value: Data) -> None:
        if [each.shape for each in value.items] != [each.shape for each in self.stored["value"].items]:
            raise Denied(AccessResult.TYPE_UNMATCHED)
        self.stored["value"] = value

    def passes(self, purpose: str, code: int) -> bool:
        return has_bit(self.stored["value"].items[self.layout[purpose] - 1], code - self.layout["first"])


@behaviour("holley-log")
class FilteredLog(EventLog):
    """That of the events of its `group`. It emits `event-logged` and `event-to-push`."""

    def start(self) -> None:
        super().start()
        declared = numbers(self.meter.options, "event-codes")
        self.codes = {name: code for name, code in declared.items() if LOG_OF_EVENT[name] == self.facts["group"]}
        self.masks = self.meter.find(f"{self.facts['group']}-filter", EventMasks)

    def code_of(self, event: Event) -> int | None:
        return self.codes.get(event.name)

    def hear(self, event: Event) -> None:
        if (code := self.code_of(event)) is None:
            return
        if self.masks.passes("log", code):
            with self.clock.showing(event.details.get("moment", self.meter.time)):
                self.record(code)
            self.meter.emit("event-logged", entry=self.entries[-1])
        if self.masks.passes("push", code):
            self.show(code)
            self.meter.emit("event-to-push")


@behaviour("daily-log")
class DailyLog(Profile):
    """At midnight it takes the last `most_a_day` entries that the other logs have had."""

    def start(self) -> None:
        super().start()
        self.today: deque[Entry] = deque()

    def hear(self, event: Event) -> None:
        if event.name == "event-logged":
            self.note(event["entry"])

    def note(self, entry: Entry) -> None:
        self.today.append(entry)
        if len(self.today) > self.most_a_day():
            self.today.popleft()

    def most_a_day(self) -> int:
        return int(self.facts["most_a_day"])

    def next_due(self, after: float) -> float | None:
        today = datetime.fromtimestamp(after, self.meter.zone).date()
        return datetime.combine(today + timedelta(days=1), time(), self.meter.zone).timestamp()

    def when_due(self) -> None:
        while self.today:
            self.store(self.today.popleft())
