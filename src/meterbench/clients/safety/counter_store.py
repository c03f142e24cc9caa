"""For each key, the highest invocation counter that any process may have used with it."""

import hashlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from meterbench.clients.safety.private_files import read_private, write_private, writing_to
from meterbench.user_input import UsageError

_LOCK_SECONDS = 60


class _Mark(BaseModel):
    format: Literal[1] = 1
    reserved: int


class CounterStore:
    """It goes by the key alone: the bench has one system title, so two meters with one key share their counters."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def reserve(self, keys: Collection[bytes], above: int, count: int, highest: int) -> tuple[int, int]:
        """The counters above the first number, up to the second, are the caller's under each of the keys."""
        with self._locked():
            floor = max(above, *map(self._reserved, keys))
            ceiling = min(floor + count, highest)
            for key in keys:
                write_private(self._path(key), _Mark(reserved=ceiling))
        return floor, ceiling

    def hand_back(self, keys: Collection[bytes], last_used: int, ceiling: int) -> None:
        """The rest of a reservation is free again, unless another has followed it."""
        with self._locked():
            for key in keys:
                if self._reserved(key) == ceiling:
                    write_private(self._path(key), _Mark(reserved=last_used))

    def _reserved(self, key: bytes) -> int:
        mark = read_private(self._path(key), _Mark)
        return mark.reserved if mark else 0

    def _path(self, key: bytes) -> Path:
        return self._folder / f"{hashlib.sha256(b'meterbench counter' + key).hexdigest()[:32]}.json"

    @contextmanager
    def _locked(self) -> Iterator[None]:
        # Only runs on hardware pay for this import.
        from filelock import FileLock, Timeout

        path = self._folder / "lock"
        with writing_to(path):
            try:
                held = FileLock(path, mode=0o600).acquire(_LOCK_SECONDS)
            except Timeout as error:
                raise UsageError(f"another process has held {path} for {_LOCK_SECONDS} s") from error
        with held:
            yield
