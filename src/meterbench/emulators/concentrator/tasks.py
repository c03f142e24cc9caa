"""The table of scheduled tasks (7.2.3, 8.14), and when each runs."""

from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part, configuration
from meterbench.emulators.concentrator.task_runs import Task, TaskRuns
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.timestamps import Period, parse_timestamp

# A TpHi of "now" is a moment old when it arrives.
_GRACE_SECONDS = 1


class Tasks(Part):
    def start(self) -> None:
        self.by_name: dict[str, Task] = {}

    def report(self) -> list[Record]:
        return [task.definition for task in self.by_name.values()]

    @configuration("TP")
    def apply(self, definition: Record) -> bool:
        fields = definition.fields
        if self.resets(fields.get("TPReset")):
            for name in list(self.by_name):
                self.remove(name)
        if "TpTar" not in fields:
            return "TPReset" in fields
        if not fields.get("TpPer"):
            self.remove(fields["TpTar"])
            return True
        if not fields.get("TpHi"):
            return False
        kept = Record("TP", {name: value for name, value in fields.items() if name != "TPReset"}, definition.children)
        task = Task(kept, parse_timestamp(fields["TpHi"], self.dtc.zone), Period.parse(fields["TpPer"]))
        if not all(map(self.can_schedule, task.reports)):
            return False
        self.add(task)
        return True

    def resets(self, flag: str | None) -> bool:
        return flag in ("Y", "")

    def can_schedule(self, name: str) -> bool:
        route = self.dtc.route
        return bool(route("meter report", name) or route("own report", name) or route("command", name))

    def add(self, task: Task) -> None:
        """It overrides a task of the same name."""
        self.by_name[task.name] = task
        self.dtc.jobs.start(self.schedule(task))

    def remove(self, name: str) -> None:
        task = self.by_name.pop(name, None)
        for report in task.reports if task and task.complements else ():
            if task and not self.pointer_still_needed(report, task.period):
                self.dtc.pointers.forget(report)

    def pointer_still_needed(self, report: str, period: Period) -> bool:
        return any(report in task.reports and task.period == period for task in self.by_name.values())

    def is_current(self, task: Task) -> bool:
        return self.by_name.get(task.name) is task

    def restart_delay(self) -> float:
        return self.dtc.settings["TimeDelayRestart"]

    def booted(self) -> None:
        """A run that falls due within TimeDelayRestart waits for its end."""
        for task in self.by_name.values():
            self.dtc.jobs.start(self.schedule(task, self.dtc.clock.now() + self.restart_delay()))

    def schedule(self, task: Task, not_before: float = 0) -> Job[None]:
        clock, zone, period = self.dtc.clock, self.dtc.zone, task.period
        # Skip the runs that surely lie in the past, taking each month and day at its longest.
        longest = (period.months * 31 + period.days) * 90000 + period.seconds
        runs = max(int((clock.now() - task.first_run) // longest), 0) if period else 0
        while period or not task.has_run:
            due = period.after(task.first_run, zone, runs)
            runs += 1
            if period and due < clock.now() - _GRACE_SECONDS:
                continue
            yield max(due, not_before) - clock.now()
            if not self.is_current(task):
                return
            task.has_run = True
            self.dtc.part(TaskRuns).launch(task)
