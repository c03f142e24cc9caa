"""The logs of IDIS table 47."""

from typing import TYPE_CHECKING

from meterbench.emulators.meter import disconnector
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.event_logs import EventLog
from meterbench.emulators.meter.objects import Event
from meterbench.protocols.dlms.objects import ControlState
from meterbench.specs.alarms import ALARMS
from meterbench.specs.idis_events import EVENTS, LOG_CLEARED

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter


def code_if_supported(meter: "EmulatedMeter", name: str) -> int | None:
    """To declare an alarm is to declare its first event too."""
    if (event := EVENTS.get(name)) is None:
        return None
    declared, alarms = (meter.options.get(option) for option in ("optional-events", "alarms"))
    listed = isinstance(declared, list) and event.family in declared
    alarming = isinstance(alarms, list) and any(ALARMS[alarm].codes[0] == event.code for alarm in alarms)
    return event.code if event.is_mandatory(meter.options) or listed or alarming else None


@behaviour("idis-event-log")
class IdisEventLog(EventLog):
    def code_of(self, event: Event) -> int | None:
        listed = EVENTS.get(event.name)
        return code_if_supported(self.meter, event.name) if listed and listed.log == self.spec.name else None

    def note_reset(self) -> None:
        self.record(LOG_CLEARED)


@behaviour("idis-breaker")
class IdisBreaker(disconnector.Disconnector):
    def events_of(self, state: ControlState, event: str) -> list[str]:
        events = super().events_of(state, event)
        if "idis-one-event-per-transition" not in self.meter.variants:
            return events
        return events[-1:] if event == "remote-connection" else events[:1]
