"""The bench's invocation counters. GCM loses its secrecy if a counter is used twice under one key."""

import hashlib
import threading

from meterbench.clients.errors import Refused
from meterbench.clients.safety.counter_store import CounterStore

_HIGHEST = 0xFFFFFFFF
# How many counters one write to the store reserves, and so the most that a crash skips.
_RESERVED_AT_ONCE = 256


class InvocationCounter:
    """It only rises, also past counters that the meter refused or has forgotten."""

    def __init__(self, last: int = 0) -> None:
        self.last = last
        self._lock = threading.Lock()

    def catch_up(self, last: int) -> None:
        with self._lock:
            self.last = max(self.last, last)

    def next(self) -> int:
        with self._lock:
            self._make_room()
            if self.last >= _HIGHEST:
                raise Refused("the invocation counter is used up; the meter needs a new encryption key")
            self.last += 1
            return self.last

    def _make_room(self) -> None:
        pass


class _StoredCounter(InvocationCounter):
    """It gives out only what it has reserved on disk, under its own key and under each that may stand in for it."""

    def __init__(self, store: CounterStore, key: bytes, stand_ins: set[bytes]) -> None:
        super().__init__()
        self._store, self._key, self._stand_ins = store, key, stand_ins
        self._reserved_under: set[bytes] = set()
        self._ceiling = 0

    def hand_back(self) -> None:
        with self._lock:
            if self.last < self._ceiling:
                ceiling, self._ceiling = self._ceiling, 0
                self._store.hand_back(self._reserved_under, self.last, ceiling)

    def _make_room(self) -> None:
        keys = {self._key, *self._stand_ins}
        if self.last >= self._ceiling or keys != self._reserved_under:
            self.last, self._ceiling = self._store.reserve(keys, self.last, _RESERVED_AT_ONCE, _HIGHEST)
            self._reserved_under = keys


class StoredCounters:
    """Those of one link. While this is open, every client on that link uses them."""

    def __init__(self, url: str, store: CounterStore) -> None:
        self.stand_ins: set[bytes] = set()
        self._url, self._store = url, store
        self._counters: dict[bytes, _StoredCounter] = {}
        _stored[url] = self

    def under(self, key: bytes) -> InvocationCounter:
        return self._counters.setdefault(key, _StoredCounter(self._store, key, self.stand_ins))

    def hand_back(self) -> None:
        """Between cases, so that the next counter follows the last, whichever process takes it."""
        for counter in self._counters.values():
            counter.hand_back()

    def close(self) -> None:
        _stored.pop(self._url, None)
        self.hand_back()


_counters: dict[tuple[str, int, bytes], InvocationCounter] = {}
_stored: dict[str, StoredCounters] = {}


def counter_for(url: str, server_address: int, key: bytes) -> InvocationCounter:
    """One counter for all cases and clients that use this key with this meter."""
    if url in _stored:
        return _stored[url].under(key)
    return _counters.setdefault((url, server_address, hashlib.sha256(key).digest()), InvocationCounter())


def may_stand_in(url: str, key: bytes) -> None:
    """From now on this key may take the place of any other on the link, and that one's counter goes on under it."""
    if url in _stored:
        _stored[url].stand_ins.add(key)
