"""Faults of the limiter and of the fuse supervision."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.disconnector import Switch
from meterbench.emulators.meter.event_logs import EventLog
from meterbench.emulators.meter.objects import Event
from meterbench.emulators.meter.thresholds import Limiter, RegisterMonitor, Watcher
from meterbench.protocols.dlms.data import Data, structure
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.dlms.services import Selection


@fault("limiter-runs-no-script")
class LimiterRunsNoScript(Limiter):
    """Logs that the limiter's threshold is exceeded, and does nothing."""

    def run(self, script: ScriptReference) -> None:
        pass


@fault("fuse-monitor-runs-no-script")
class MonitorRunsNoScript(RegisterMonitor):
    """Logs that a fuse supervision's threshold is exceeded, and does nothing."""

    def run(self, script: ScriptReference) -> None:
        pass


@fault("limiter-logs-nothing")
class LimiterLogsNothing(Limiter):
    """Runs the limiter's scripts, and does not log the passing of its threshold."""

    def report(self, upwards: bool) -> None:
        pass


@fault("threshold-events-swapped")
class EventsSwapped(Watcher):
    """Logs "threshold ok" for "threshold exceeded", and the other way round."""

    def report(self, upwards: bool) -> None:
        super().report(not upwards)


@fault("limiter-ignores-durations")
class IgnoresDurations(Limiter):
    """Acts as soon as the value passes the threshold."""

    def duration(self, over: bool) -> float:
        return 0


@fault("limiter-timer-keeps-running")
class TimerKeepsRunning(Limiter):
    """Does not stop the time over the threshold when the value falls back."""

    def compare(self, value: float) -> None:
        if self.excess.holds or value > self.threshold():
            super().compare(value)


@fault("limiter-never-recovers")
class NeverRecovers(Limiter):
    """Stops watching once the threshold has been exceeded."""

    def compare(self, value: float) -> None:
        if not self.excess.holds:
            super().compare(value)


@fault("threshold-change-not-logged")
class ChangeNotLogged(EventLog):
    """Does not log a change of the limiter's threshold."""

    def code_of(self, event: Event) -> int | None:
        return None if event.name == "limiter-threshold-changed" else super().code_of(event)


@fault("emergency-threshold-not-applied")
class EmergencyNotApplied(Limiter):
    """Shows the emergency threshold as active, and goes on with the normal one."""

    def threshold(self) -> float:
        return float(self.get("threshold_normal").value)


@fault("emergency-never-ends")
class EmergencyNeverEnds(Limiter):
    """Ignores the duration of an emergency profile."""

    def in_emergency(self) -> bool:
        span = self.emergency_span()
        return span is not None and span[0] <= self.meter.time


@fault("emergency-groups-ignored")
class GroupsIgnored(Limiter):
    """Obeys an emergency profile of any group."""

    def belongs_to(self, group: Data) -> bool:
        return True


@fault("limiter-sheds-relay")
class ShedsRelay(Limiter):
    """Also opens load relay 1 when the limiter's threshold is exceeded."""

    def cross(self, upwards: bool, actions: Data) -> None:
        super().cross(upwards, actions)
        if upwards and isinstance(relay := self.meter.objects.get("relay-1"), Switch):
            relay.trigger("local_disconnect")


@fault("limiter-set-up-for-relay")
class SetUpForRelay(Limiter):
    """Comes with the load management scripts as the limiter's actions."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        table = self.meter.objects.get("relay-scripts")
        if name == "actions" and table:
            return structure(*(ScriptReference(table.spec.obis, number).to_data() for number in (1, 2)))
        return super().get(name, selection)
