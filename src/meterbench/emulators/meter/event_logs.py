"""Event logs: profiles that capture when the meter emits an event for which they have a code."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Event
from meterbench.emulators.meter.profiles import Profile
from meterbench.protocols.dlms.data import Data


@behaviour("event-log")
class EventLog(Profile):
    """Its facts: `events`, the code of each event by name; `code`, the object that shows the last one, if there is
    one; and `cleared`, the code with which it begins after a reset, if it does."""

    def hear(self, event: Event) -> None:
        if (code := self.code_of(event)) is not None:
            self.record(code)

    def code_of(self, event: Event) -> int | None:
        code: int | None = self.facts["events"].get(event.name)
        return code

    def record(self, code: int) -> None:
        self.show(code)
        self.capture_entry()

    def show(self, code: int) -> None:
        if "code" in self.facts:
            holder = self.meter.objects[self.facts["code"]]
            holder.stored["value"] = Data(holder.get("value").type, code)

    def do_reset(self, value: Data | None) -> None:
        self.entries.clear()
        self.note_reset()

    def note_reset(self) -> None:
        if "cleared" in self.facts:
            self.record(self.facts["cleared"])
