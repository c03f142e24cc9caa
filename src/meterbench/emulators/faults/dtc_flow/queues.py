"""Faults in a concentrator's queues and in its store."""

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.downlink import MeterFailure, Retries
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.queue import Queue
from meterbench.emulators.concentrator.requests import Requests
from meterbench.emulators.concentrator.task_runs import Task, TaskRuns
from meterbench.emulators.concentrator.web_service import WebService
from meterbench.emulators.concentrator.work import Query, Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.soap import SoapCall


@fault("priorities-ignored")
class PrioritiesIgnored(WebService):
    """Gives every request the normal priority."""

    def priority(self, call: SoapCall) -> int:
        return 4


@fault("three-priorities-only")
class ThreePrioritiesOnly(WebService):
    """Knows priorities 1 to 3 alone, as older versions of the protocol do."""

    def priority(self, call: SoapCall) -> int:
        return min(max(super().priority(call), 1), 3)


@fault("priority-9-is-highest")
class Priority9IsHighest(WebService):
    """Serves the greatest number first."""

    def priority(self, call: SoapCall) -> int:
        return 9 - super().priority(call)


@fault("last-in-first-out")
class LastInFirstOut(Queue):
    """Serves the newest request of a priority first."""

    def rank(self, work: Work) -> tuple[int, int]:
        priority, place = super().rank(work)
        return priority, -place


@fault("no-pre-emption")
class NoPreEmption(Queue):
    """Finishes all meters of a request before it looks at the queues."""

    def release_line(self, work: Work) -> None:
        pass


@fault("requests-take-turns")
class RequestsTakeTurns(Queue):
    """Serves the requests of one priority in turn, a meter of each."""

    def rank(self, work: Work) -> tuple[int, int]:
        priority, place = super().rank(work)
        return priority, sum(each.status != "Working" for each in work.meters.values()) * len(self.works) + place


@fault("tasks-go-first")
class TasksGoFirst(TaskRuns):
    """Runs a task with the highest priority, whatever TpPrio says."""

    def priority(self, task: Task) -> int:
        return 0


@fault("tasks-go-last")
class TasksGoLast(TaskRuns):
    """Runs a task with the lowest priority, whatever TpPrio says."""

    def priority(self, task: Task) -> int:
        return 9


@fault("queue-has-no-limit")
class QueueHasNoLimit(Queue):
    """Queues every request, whatever MaxQueueNum says."""

    def is_full_for(self, work: Work) -> bool:
        return False


@fault("queue-of-one")
class QueueOfOne(Queue):
    """Rejects a request while any other is open."""

    def is_full_for(self, work: Work) -> bool:
        return any(each.wants_line for each in self.works)


@fault("tasks-fill-the-queue")
class TasksFillTheQueue(Queue):
    """Counts running tasks against MaxQueueNum."""

    def is_full_for(self, work: Work) -> bool:
        return (
            super().is_full_for(work)
            or sum(each.kind == "task" for each in self.works) >= self.dtc.settings["MaxQueueNum"]
        )


@fault("every-source-is-dcf")
class EverySourceIsDcf(Requests):
    """Answers every request from its store."""

    def source(self, query: Query) -> str:
        return "DCF"


@fault("every-source-is-met")
class EverySourceIsMet(Requests):
    """Reads the meter for every request."""

    def source(self, query: Query) -> str:
        return "MET"


@fault("dcf-asks-the-meter")
class DcfAsksTheMeter(Requests):
    """Treats source DCF as DCC."""

    def source(self, query: Query) -> str:
        return "DCC" if query.source == "DCF" else query.source


@fault("met-takes-the-store")
class MetTakesTheStore(Requests):
    """Treats source MET as DCC."""

    def source(self, query: Query) -> str:
        return "DCC" if query.source == "MET" else query.source


@fault("nothing-is-stored")
class NothingIsStored(Requests):
    """Stores nothing of what it reads."""

    def stores(self, query: Query) -> bool:
        return False


@fault("everything-is-stored")
class EverythingIsStored(Requests):
    """Stores all that it reads, with source MET and with TpStore=N too."""

    def stores(self, query: Query) -> bool:
        return True


@fault("failure-is-stored")
class FailureIsStored(Requests):
    """Marks a timeframe as collected even when the meter did not answer."""

    def collect(self, meter_id: str, query: Query, retries: Retries | None = None) -> Job[Collected]:
        try:
            return (yield from super().collect(meter_id, query, retries))
        except MeterFailure:
            self.dtc.store.mark_complete(meter_id, query)
            raise


@fault("parameters-answered-from-memory")
class ParametersAnsweredFromMemory(Requests):
    """Answers a request for S06 with the one that it read before."""

    def collect(self, meter_id: str, query: Query, retries: Retries | None = None) -> Job[Collected]:
        remembered: dict[str, Collected] = vars(self).setdefault("remembered", {})
        if query.report != "S06":
            return (yield from super().collect(meter_id, query, retries))
        if meter_id not in remembered:
            remembered[meter_id] = yield from super().collect(meter_id, query, retries)
        return remembered[meter_id]
