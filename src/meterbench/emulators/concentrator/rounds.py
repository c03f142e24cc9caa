"""Takes a piece of work through its meters, one at a time (7.1.1, 16.1.7)."""

import heapq
import itertools
from collections import deque
from collections.abc import Callable, Iterable

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.downlink import MeterFailure, RetryWait
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.work import Progress, Work
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.statuses import MeterStatus


class Rounds(Part):
    def run(
        self,
        work: Work,
        meter_ids: Iterable[str],
        operation: Callable[[str], Job[Collected]],
        take: Callable[[Collected], object],
    ) -> Job[None]:
        """`take` gets each meter's result. A meter that waits for a retry holds up no other."""
        dtc, order = self.dtc, itertools.count()
        work.meters = {meter_id: Progress() for meter_id in meter_ids}
        untried = deque(work.meters)
        retries: list[tuple[float, int, str, Job[Collected]]] = []
        while (untried or retries) and not work.cancelled:
            if not untried and (wait := retries[0][0] - dtc.clock.now()) > 0:
                dtc.queue.leave(work)
                yield from dtc.jobs.until(lambda: work.cancelled, wait)
            yield from dtc.queue.take_line(work)
            if work.cancelled:
                break
            if retries and (not untried or retries[0][0] <= dtc.clock.now()):
                _, _, meter_id, job = heapq.heappop(retries)
                work.meters[meter_id].retries += 1
            else:
                meter_id = untried.popleft()
                job = operation(meter_id)
            outcome = yield from self._advance(meter_id, job)
            dtc.queue.release_line(work)
            if isinstance(outcome, RetryWait):
                work.meters[meter_id].next_retry = due = dtc.clock.now() + outcome
                heapq.heappush(retries, (due, next(order), meter_id, job))
                continue
            self._finish(work, outcome, take)
            if not self.goes_on_after(outcome):
                untried.clear()
        dtc.queue.leave(work)
        for _, _, meter_id, _ in retries:
            self._finish(work, Collected(meter_id, error=statuses.TEMPORARY_FAILURE), take)
        for meter_id in untried:
            self._finish(work, Collected(meter_id, error=statuses.CONCENTRATOR_ERROR), take)

    def goes_on_after(self, collected: Collected) -> bool:
        return True

    def frees_line_for(self, wait: float) -> bool:
        return isinstance(wait, RetryWait)

    def _advance(self, meter_id: str, job: Job[Collected]) -> Job[Collected | RetryWait]:
        while True:
            try:
                wait = next(job)
            except StopIteration as end:
                collected: Collected = end.value
                return collected
            except MeterFailure as failure:
                return Collected(meter_id, error=failure.error, status=failure.status)
            if self.frees_line_for(wait):
                return RetryWait(wait)
            yield wait

    def _finish(self, work: Work, collected: Collected, take: Callable[[Collected], object]) -> None:
        progress = work.meters[collected.meter_id]
        progress.status = "Success" if collected.meter_status is MeterStatus.SUCCESS else "Failed"
        progress.error, progress.next_retry = collected.error, None
        take(collected)
