"""Faults in how a concentrator keeps and runs its scheduled tasks."""

from dataclasses import replace

from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.task_runs import Task, TaskRuns
from meterbench.emulators.concentrator.tasks import Tasks
from meterbench.emulators.concentrator.work import Requester, Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.specs.dtc import MESSAGES


@fault("s12-lists-no-tasks")
class S12ListsNoTasks(Tasks):
    """Leaves its tasks out of S12."""

    def report(self) -> list[Record]:
        return []


@fault("empty-tpmet-filled-in")
class EmptyTpmetFilledIn(Tasks):
    """Reports an empty TpMet as the list of all meters."""

    def report(self) -> list[Record]:
        every = {"TpMet": ",".join(self.dtc.meters.in_service())}
        return [
            each if each.fields.get("TpMet") else replace(each, fields=each.fields | every) for each in super().report()
        ]


@fault("task-of-same-name-kept")
class TaskOfSameNameKept(Tasks):
    """Ignores a definition whose TpTar it knows already."""

    def add(self, task: Task) -> None:
        if task.name not in self.by_name:
            super().add(task)


@fault("overridden-task-still-runs")
class OverriddenTaskStillRuns(Tasks):
    """Does not stop the timer of a task that is overridden or removed."""

    def is_current(self, task: Task) -> bool:
        return True


@fault("empty-tpper-ignored")
class EmptyTpperIgnored(Tasks):
    """Removes tasks by TPReset alone."""

    def apply(self, definition: Record) -> bool:
        return definition.fields.get("TpPer") == "" or super().apply(definition)


@fault("tpreset-ignored")
class TpresetIgnored(Tasks):
    """Keeps its tasks at a TPReset."""

    def resets(self, flag: str | None) -> bool:
        return False


@fault("task-runs-when-programmed")
class TaskRunsWhenProgrammed(Tasks):
    """Runs a task once at its B07, as well as at its times."""

    def add(self, task: Task) -> None:
        super().add(task)
        self.dtc.part(TaskRuns).launch(task)


@fault("task-runs-once-only")
class TaskRunsOnceOnly(Tasks):
    """Does not set a task's timer again after its first run."""

    def is_current(self, task: Task) -> bool:
        return super().is_current(task) and not task.has_run


@fault("task-has-idpet-of-its-b07")
class TaskHasIdpetOfItsB07(Delivery):
    """Sends a task's statuses with the IdPet of the last B07."""

    _last = 0

    def requester(self, work: Work, head_end: int) -> Requester:
        to = super().requester(work, head_end)
        return to._replace(request_id=self._last) if work.kind == "task" else to

    def announce(self, to: Requester, status: RequestStatus, file_name: str | None = None) -> Job[bool]:
        self._last = to.request_id
        return super().announce(to, status, file_name)


@fault("task-file-not-announced")
class TaskFileNotAnnounced(Delivery):
    """Sends no status for a task's file."""

    def announce(self, to: Requester, status: RequestStatus, file_name: str | None = None) -> Job[bool]:
        return not to.request_id or (yield from super().announce(to, status, file_name))


@fault("zero-period-repeats")
class ZeroPeriodRepeats(Tasks):
    """Repeats a task with a TpPer of zero as often as it can."""

    def schedule(self, task: Task, not_before: float = 0) -> Job[None]:
        yield from super().schedule(task, not_before)
        while self.is_current(task):
            yield 15
            self.dtc.part(TaskRuns).launch(task)


@fault("zero-period-removes")
class ZeroPeriodRemoves(Tasks):
    """Takes a TpPer of zero for an empty one."""

    def add(self, task: Task) -> None:
        if task.period:
            super().add(task)


@fault("restart-delay-ignored")
class RestartDelayIgnored(Tasks):
    """Resumes its tasks as soon as it has started."""

    def restart_delay(self) -> float:
        return 0


@fault("tasks-lost-at-reboot")
class TasksLostAtReboot(Tasks):
    """Keeps its tasks in volatile memory."""

    def powered_down(self) -> None:
        self.by_name.clear()


@fault("task-reaches-back-too-far")
class TaskReachesBackTooFar(TaskRuns):
    """Sends two periods at each run."""

    def period_start(self, task: Task, report: str, now: float) -> float:
        return super().period_start(task, report, super().period_start(task, report, now))


@fault("task-reaches-back-an-hour")
class TaskReachesBackAnHour(TaskRuns):
    """Sends the last hour at each run, whatever the task's period."""

    def period_start(self, task: Task, report: str, now: float) -> float:
        return now - 3600


@fault("tpmet-ignored")
class TpmetIgnored(TaskRuns):
    """Runs every task for all meters."""

    def meters_of(self, task: Task, report: str) -> list[str]:
        return self.dtc.meters.in_service()


@fault("empty-tpmet-means-none")
class EmptyTpmetMeansNone(TaskRuns):
    """Runs a task with an empty TpMet for no meter."""

    def meters_of(self, task: Task, report: str) -> list[str]:
        return super().meters_of(task, report) if task.meter_ids else []


@fault("first-tppro-only")
class FirstTpproOnly(TaskRuns):
    """Runs the first report of a task alone."""

    def items(self, task: Task) -> list[Record]:
        return task.items[:1]


@fault("task-report-by-web-service")
class TaskReportByWebService(Delivery):
    """Sends a task's report on the channel of a request for it."""

    def by_ftp(self, work: Work, report: str) -> bool:
        return MESSAGES[report].channel == "ftp"


@fault("tpsend-ignored")
class TpsendIgnored(TaskRuns):
    """Sends a task's report even with TpSend=N."""

    def head_ends(self, item: Record) -> list[int]:
        return super().head_ends(item) or [1]


@fault("task-goes-to-every-head-end")
class TaskGoesToEveryHeadEnd(TaskRuns):
    """Sends a task's report to all head ends, whatever TpHESDest says."""

    def head_ends(self, item: Record) -> list[int]:
        return [3, 2, 1] if super().head_ends(item) else []


@fault("tpattr-ignored")
class TpattrIgnored(TaskRuns):
    """Sends all events, whatever TpAttr says."""

    def filter(self, item: Record) -> str:
        return ""


@fault("scheduled-command-skipped")
class ScheduledCommandSkipped(TaskRuns):
    """Takes a command in a task, and never runs it."""

    def items(self, task: Task) -> list[Record]:
        return [item for item in task.items if not item.fields["TpReq"].startswith("T")]


@fault("pointer-for-load-profile-only")
class PointerForLoadProfileOnly(TaskRuns):
    """Keeps a pointer for S29 and no other report."""

    def start_of(self, task: Task, report: str, meter_id: str, period_start: float) -> float:
        return super().start_of(task, report, meter_id, period_start) if report == "S29" else period_start


@fault("pointer-ignores-discovery")
class PointerIgnoresDiscovery(TaskRuns):
    """Starts the pointer of a new meter a whole period back."""

    def discovery(self, meter_id: str) -> float:
        return 0
