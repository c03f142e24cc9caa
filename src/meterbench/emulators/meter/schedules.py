"""Single action schedules (class 22)."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.emulators.meter.scripts import run_script
from meterbench.protocols.dlms.data import Data, enum
from meterbench.protocols.dlms.date_time import UNSPECIFIED
from meterbench.protocols.dlms.recurrence import ANY_YEAR, read_execution_times
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.dlms.services import AccessResult

_MOST_TIMES = 96


@behaviour("single-action-schedule", classes=[22])
class SingleActionSchedule(CosemObject):
    """Its facts: `script`, a table's name and a number; `most_times`; and `missed`, for a time that the clock skips.

    With "run", the default, the script runs once afterwards. With "skip" it does not. With "close" it runs, with the
    skipped time as its timestamp, and also when the clock is set back into an earlier interval.
    """

    # After the profiles and demand periods that end at the same moment.
    rank = 70

    def start(self) -> None:
        if "script" in self.facts:
            table, number = self.facts["script"]
            self.stored["executed_script"] = ScriptReference(self.meter.objects[table].spec.obis, number).to_data()
        self.times = read_execution_times(self.get("execution_time"))
        self.due = self.first_after(self.meter.time)

    def read_type(self) -> Data:
        if len(self.times) <= 1:
            return enum(1)
        wildcards = any(each.days.year == ANY_YEAR or UNSPECIFIED in each.days[1:3] for each in self.times)
        return enum(2 + wildcards + 2 * (len({each.time_of_day for each in self.times}) > 1))

    def write_execution_time(self, value: Data) -> None:
        times = read_execution_times(value)
        if len(times) > self.facts.get("most_times", _MOST_TIMES) or not all(t.time_of_day.times() for t in times):
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["execution_time"], self.times = value, times
        self.due = self.first_after(self.meter.time)

    def first_after(self, moment: float) -> float | None:
        return min(filter(None, (each.next_instant(moment, self.meter.zone) for each in self.times)), default=None)

    def next_due(self, after: float) -> float | None:
        return self.due

    def when_due(self) -> None:
        self.due = self.first_after(self.meter.time)
        self.execute()

    def execute(self) -> None:
        run_script(self.meter, ScriptReference.from_data(self.get("executed_script")))

    def hear(self, event: Event) -> None:
        if event.name not in ("clock-set", "power-up", "zone-changed"):
            return
        pending, upcoming = self.due, self.first_after(self.meter.time)
        if event.name == "zone-changed":
            self.due = upcoming
        elif pending is not None and pending <= self.meter.time:
            self.due = upcoming
            self.catch_up(pending)
        # A small step back does not repeat what has just run.
        elif event.name == "clock-set" and event.details.get("adjusted", True) and upcoming != pending:
            self.due = upcoming
            self.went_back(pending)
        self.meter.reschedule(self)

    def catch_up(self, missed: float) -> None:
        policy = self.facts.get("missed", "run")
        if policy == "close":
            self.close_interval(missed)
        elif policy == "run":
            self.execute()

    def went_back(self, abandoned: float | None) -> None:
        if abandoned is not None and self.facts.get("missed") == "close":
            self.close_interval(abandoned)

    def close_interval(self, end: float) -> None:
        with self.meter.find("clock", MeterClock).showing(end):
            self.execute()
