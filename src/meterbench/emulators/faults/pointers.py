"""Faults in scheduled tasks and their pointers."""

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.pointers import Pointers
from meterbench.emulators.concentrator.requests import Requests
from meterbench.emulators.concentrator.task_runs import Task, TaskRuns
from meterbench.emulators.concentrator.tasks import Tasks
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.timestamps import Period

_DAY = 86400


@fault("tpcompl-ignored")
class Ignored(TaskRuns):
    """Sends the last period alone, whatever TpCompl says."""

    def start_of(self, task: Task, report: str, meter_id: str, period_start: float) -> float:
        return period_start


@fault("tpcompl-for-every-task")
class EveryTask(TaskRuns):
    """Sends from the pointer even for a task with TpCompl=N."""

    def start_of(self, task: Task, report: str, meter_id: str, period_start: float) -> float:
        return self.dtc.pointers.pending_since(report, meter_id, period_start)


@fault("pointer-starts-too-deep")
class StartsTooDeep(Pointers):
    """Starts a new pointer a day too early."""

    def pending_since(self, report: str, meter_id: str, period_start: float) -> float:
        return super().pending_since(report, meter_id, period_start - _DAY)


@fault("collect-depth-ignored")
class NoDepth(Pointers):
    """Reads back to the pointer, however old that is."""

    def give_up_before(self, report: str, meter_id: str, moment: float) -> None:
        return


@fault("pointer-never-moves")
class NeverMoves(Pointers):
    """Sends everything since the task was made, at every run."""

    def leaves_no_gap(self, start: float, pointer: float) -> bool:
        return False


@fault("pointer-jumps-gaps")
class JumpsGaps(Pointers):
    """Moves the pointer at any delivery, even one that leaves a gap."""

    def leaves_no_gap(self, start: float, pointer: float) -> bool:
        return True


@fault("pointer-shared-by-reports")
class SharedByReports(Pointers):
    """Keeps one pointer for each meter, for all reports."""

    def key(self, report: str, meter_id: str) -> tuple[str, str]:
        return "", meter_id


@fault("pointer-shared-by-meters")
class SharedByMeters(Pointers):
    """Keeps one pointer for each report, for all meters."""

    def key(self, report: str, meter_id: str) -> tuple[str, str]:
        return report, ""


@fault("pointer-lost-at-reboot")
class LostAtReboot(Pointers):
    """Keeps the pointers in volatile memory."""

    def powered_down(self) -> None:
        self.sent_until.clear()


@fault("pointer-outlives-task")
class OutlivesTask(Tasks):
    """Keeps the pointer when its last task is removed."""

    def pointer_still_needed(self, report: str, period: Period) -> bool:
        return True


@fault("pointer-dies-with-any-task")
class DiesWithAnyTask(Tasks):
    """Deletes the pointer with a task, though another still uses it."""

    def pointer_still_needed(self, report: str, period: Period) -> bool:
        return False


@fault("pointer-moves-on-collection")
class MovesOnCollection(TaskRuns):
    """Moves the pointer when the data is collected, even if the upload fails."""

    def counts_as_delivered(self, uploaded: dict[int, bool]) -> bool:
        return True


@fault("pointer-follows-any-ftp-target")
class FollowsAnyTarget(TaskRuns):
    """Moves the pointer when any FTP target got the file."""

    def counts_as_delivered(self, uploaded: dict[int, bool]) -> bool:
        return any(uploaded.values())


@fault("pointer-waits-for-all-ftp-targets")
class WaitsForAllTargets(TaskRuns):
    """Holds the pointer until every FTP target got the file."""

    def counts_as_delivered(self, uploaded: dict[int, bool]) -> bool:
        return all(uploaded.values())


@fault("pointer-waits-for-all-meters")
class WaitsForAllMeters(TaskRuns):
    """Holds every meter's pointer when one meter fails."""

    def move_pointers(self, report: str, parts: dict[str, tuple[Collected, float]]) -> None:
        if not any(collected.error for collected, _ in parts.values()):
            super().move_pointers(report, parts)


@fault("second-ftp-target-ignored")
class SecondTargetIgnored(TaskRuns):
    """Sends a task's reports to head end 1 alone."""

    def head_ends(self, item: Record) -> list[int]:
        return super().head_ends(item)[:1]


@fault("request-never-moves-pointer")
class RequestNeverMoves(Requests):
    """Does not count what it sent on request."""

    def answered(self, report: str, collected: Collected, start: float) -> None:
        pass
