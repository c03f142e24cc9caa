"""Event logs: profiles that capture when the meter emits an event for which they have a code."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Event
from meterbench.emulators.meter.profiles import Profile
from meterbench.protocols.dlms.data import Data


@behaviour("event-log")
class EventLog(Profile):
    """Its facts: `events`, the code of each event by name, and `code`, the object that shows the last one."""

    def hear(self, event: Event) -> None:
        if (code := self.code_of(event)) is not None:
            self.record(code)

    def code_of(self, event: Event) -> int | None:
        code: int | None = self.facts["events"].get(event.name)
        return code

    def record(self, code: int) -> None:
        holder = self.meter.objects[self.facts["code"]]
        holder.stored["value"] = Data(holder.get("value").type, code)
        self.capture_entry()
