"""Counts a meter's failed authentications across runs, and stops short of those that would lock it."""

import time
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from meterbench.clients.association import Credentials
from meterbench.clients.changes import NotPermitted
from meterbench.clients.safety.private_files import read_private, write_private


class LockoutNear(NotPermitted):
    """One more failed attempt would be one too many."""


class _Failures(BaseModel):
    format: Literal[1] = 1
    times: list[float] = []


class Lockout:
    """The meter locks at its `attempts`-th failure. It forgets one after `seconds`, and may forget all at a success."""

    def __init__(self, path: Path, attempts: int, seconds: float, reset_by_success: bool) -> None:
        self._path, self._attempts, self._seconds, self._resets = path, attempts, seconds, reset_by_success
        self._proven: set[Credentials] = set()

    def fail_on_purpose(self) -> None:
        # One attempt stays in hand, for finding which key the meter holds after a crash.
        self._require_room(2)
        self.refused()

    def will_try(self, credentials: Credentials) -> None:
        if credentials not in self._proven:
            self._require_room(1)

    def has_accepted(self, credentials: Credentials) -> bool:
        return credentials in self._proven

    def refused(self) -> None:
        write_private(self._path, _Failures(times=[*self._failures(), time.time()]))

    def accepted(self, credentials: Credentials) -> None:
        self._proven.add(credentials)
        if self._resets and self._failures():
            write_private(self._path, _Failures())

    def _failures(self) -> list[float]:
        failures = read_private(self._path, _Failures) or _Failures()
        return [each for each in failures.times if each > time.time() - self._seconds]

    def _require_room(self, more: int) -> None:
        if (count := len(self._failures())) + more >= self._attempts:
            raise LockoutNear(
                f"the meter locks at {self._attempts} failed authentications in {self._seconds:g} s, "
                f"and has had {count}"
            )


# By link and logical device, while a run holds the meter: every client then counts, whoever made it.
LOCKOUTS: dict[tuple[str, int], Lockout] = {}
