"""The event for a change of the transformer ratio."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, Event

_ENDS = ("remote-communication-end", "local-communication-end", "power-down")


@behaviour("ratio-watch")
class RatioWatch(Component):
    """R063: one event for an association, however often it writes. So the event waits for the association's end."""

    def start(self) -> None:
        self.changed = False

    def hear(self, event: Event) -> None:
        self.changed |= event.name == "ratio-written"
        if self.changed and self.is_time_to_log(event):
            self.changed = False
            self.meter.emit("ratio-changed")

    def is_time_to_log(self, event: Event) -> bool:
        return event.name in _ENDS
