"""The concentrator's work, as generators that yield the seconds they want to wait."""

import math
import threading
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from meterbench.clock import Clock

_Result = TypeVar("_Result")
Job: TypeAlias = Generator[float, None, _Result]
# A timer cannot be taken back, so a wait that may end early leaves none behind for longer than this.
_LONGEST_TIMER = 60


def as_job(outcome: Job[_Result] | _Result) -> Job[_Result]:
    """For a handler that may or may not have to wait."""
    if isinstance(outcome, Generator):
        result: _Result = yield from outcome
        return result
    return outcome


@dataclass(eq=False)
class _Running:
    job: Job[object]
    boot: int
    # Only the timer with the newest ticket resumes the job.
    ticket: int = 0


class JobRunner:
    """One job runs at a time, up to its next wait. Any thread may start one."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._lock = threading.RLock()
        self._boot = 0
        self._current: _Running | None = None
        self._waiting: dict[_Running, Callable[[], object]] = {}

    def start(self, job: Job[object], delay: float = 0) -> None:
        self._resume_later(_Running(job, self._boot), delay)

    def soon(self, action: Callable[[], object], delay: float = 0) -> None:
        def job() -> Job[None]:
            action()
            yield from ()

        self.start(job(), delay)

    def interrupt(self, action: Callable[[], object]) -> None:
        """Do something in the caller's thread, between two steps of the jobs."""
        with self._lock:
            action()
            self._wake_waiters()

    def until(self, condition: Callable[[], object], timeout: float = math.inf) -> Job[bool]:
        """Wait for something that another job brings about."""
        deadline = self._clock.now() + timeout
        while not condition():
            left = deadline - self._clock.now()
            if left <= 0:
                return False
            assert self._current is not None
            self._waiting[self._current] = condition
            yield left if math.isinf(left) else min(left, _LONGEST_TIMER)
        return True

    def cancel_all(self) -> None:
        self._boot += 1

    def _resume_later(self, running: _Running, delay: float) -> None:
        running.ticket = ticket = running.ticket + 1
        if not math.isinf(delay):
            self._clock.call_later(delay, lambda: self._resume(running, ticket))

    def _resume(self, running: _Running, ticket: int) -> None:
        with self._lock:
            if ticket != running.ticket or running.boot != self._boot:
                return
            self._waiting.pop(running, None)
            self._current = running
            if (wait := next(running.job, None)) is not None:
                self._resume_later(running, wait)
            self._wake_waiters()

    def _wake_waiters(self) -> None:
        for waiter, condition in list(self._waiting.items()):
            if waiter.boot != self._boot or condition():
                del self._waiting[waiter]
                self._resume_later(waiter, 0)
