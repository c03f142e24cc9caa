"""The queues of 7.1.1: which work gets the line to the meters next."""

import threading

from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.work import Work


class Queue(Part):
    def start(self) -> None:
        # In the order of arrival. The web service adds to it while a job runs, so it is replaced and never changed.
        self.works: tuple[Work, ...] = ()
        self._holder: Work | None = None
        self._lock = threading.RLock()

    def powered_down(self) -> None:
        self.works, self._holder = (), None

    def is_full_for(self, work: Work) -> bool:
        queued = [each for each in self.works if self.counts(each)]
        if "dtc-one-queue-limit" not in self.dtc.variants:
            queued = [each for each in queued if each.priority == work.priority and each.status == "Idle"]
        return len(queued) >= self.dtc.settings["MaxQueueNum"] > 0

    def counts(self, work: Work) -> bool:
        """Whether it takes up one of the MaxQueueNum places."""
        return work.kind in ("request", "order")

    def run(self, work: Work, job: Job[object]) -> None:
        def until_done() -> Job[None]:
            try:
                yield from job
            finally:
                self.leave(work)
                with self._lock:
                    self.works = tuple(each for each in self.works if each is not work)

        with self._lock:
            self.works += (work,)
        self.dtc.jobs.start(until_done())

    def rank(self, work: Work) -> tuple[int, int]:
        priority = work.priority if self.dtc.settings.text("Priority") == "Y" else 0
        return priority, self.works.index(work)

    def is_next(self, work: Work) -> bool:
        return self._holder is None and work is min((each for each in self.works if each.wants_line), key=self.rank)

    def take_line(self, work: Work) -> Job[None]:
        """Wait for the work's turn with one meter, or until it is cancelled."""
        work.wants_line = True
        # Even with the line free, so that other jobs get their say between two meters.
        yield 0
        yield from self.dtc.jobs.until(lambda: work.cancelled or self._holder is work or self.is_next(work))
        if not work.cancelled:
            self._holder, work.status = work, "Working"

    def release_line(self, work: Work) -> None:
        """After one meter. The work keeps its place."""
        if self._holder is work:
            self._holder = None

    def leave(self, work: Work) -> None:
        """It has no use for the line at present."""
        work.wants_line = False
        if self._holder is work:
            self._holder = None

    def cancel(self, work: Work) -> None:
        work.cancelled, work.status = True, "Canceling"
