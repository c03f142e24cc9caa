"""Faults in the external output and the ratio of a transformer meter, and in the breaker log."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.disconnector import BreakerState, Disconnector, Transition
from meterbench.emulators.meter.eredes.logs import BreakerLog
from meterbench.emulators.meter.eredes.ratio import RatioWatch
from meterbench.emulators.meter.objects import CosemObject, Event
from meterbench.emulators.meter.profiles import Entry
from meterbench.protocols.dlms.data import NULL, Data, array, boolean
from meterbench.protocols.dlms.objects import MODES_WITH_DIRECT_RECONNECTION, ControlState

_DAY = 86400
_OPENED, _CLOSED = 2, 3


@fault("output-not-driven")
class OutputNotDriven(Disconnector):
    """Changes its state, and drives the breaker that a transformer meter lacks in place of the relay."""

    def read_output_state(self) -> Data:
        return boolean(True)


@fault("output-waits-for-button")
class WaitsForButton(Disconnector):
    """Is only ready for reconnection after a remote command, in any mode."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        found = super().transition(trigger, mode)
        if found and trigger == "remote_reconnect":
            return found._replace(end=ControlState.READY_FOR_RECONNECTION)
        return found


@fault("output-ignores-mode")
class IgnoresMode(Disconnector):
    """Switches the output on each command, whatever the control mode."""

    def transition(self, trigger: str, mode: int) -> Transition | None:
        return super().transition(trigger, MODES_WITH_DIRECT_RECONNECTION[0])


@fault("previous-state-lost")
class PreviousStateLost(Disconnector):
    """Copies the state to the previous one after the move, and not before it."""

    def actuate(self, state: ControlState) -> bool:
        moved = super().actuate(state)
        if isinstance(previous := self.meter.objects.get("previous-breaker"), BreakerState):
            previous.state = state
        return moved


@fault("output-events-swapped")
class EventsSwapped(BreakerLog):
    """Logs the relay's contact, which is normally open, the wrong way round."""

    def record(self, code: int) -> None:
        super().record({_OPENED: _CLOSED, _CLOSED: _OPENED}.get(code, code))


@fault("absent-columns-null")
class AbsentColumnsNull(BreakerLog):
    """Logs null-data for the power limit and the inhibition."""

    def store(self, entry: Entry) -> None:
        super().store(entry._replace(values=(*entry.values[:-2], NULL, NULL)))


@fault("breaker-log-of-four-columns")
class FourColumns(BreakerLog):
    """Leaves the power limit and the inhibition out of the breaker log."""

    def read_capture_objects(self) -> Data:
        return array(super().read_capture_objects().items[:-2])

    def store(self, entry: Entry) -> None:
        super().store(entry._replace(values=entry.values[:-2]))


@fault("ratio-needs-restart")
class RatioNeedsRestart(CosemObject):
    """Takes a new ratio, and keeps the old one until it starts again."""

    def set(self, name: str, value: Data) -> None:
        if not self.spec.name.startswith("ratio-"):
            super().set(name, value)


@fault("ratio-event-per-write")
class EventPerWrite(RatioWatch):
    """Logs numerator and denominator as two changes of the ratio."""

    def is_time_to_log(self, event: Event) -> bool:
        return True


@fault("ratio-not-logged")
class RatioNotLogged(RatioWatch):
    """Waits with the ratio's event for a power cut."""

    def is_time_to_log(self, event: Event) -> bool:
        return event.name == "power-down"


@fault("ratio-logged-once-a-day")
class OncePerDay(RatioWatch):
    """Avoids double events by logging no more than one change of the ratio a day."""

    _logged_at = 0.0

    def is_time_to_log(self, event: Event) -> bool:
        if not super().is_time_to_log(event) or self.meter.time - self._logged_at < _DAY:
            return False
        self._logged_at = self.meter.time
        return True
