"""Keeps virtual time from overtaking bytes that nothing answers."""

import threading


class Transit:
    """Counts the bytes that one thread has written and another has not yet dealt with."""

    def __init__(self) -> None:
        self._under_way = 0
        self._lock = threading.Lock()
        self._changed = threading.Condition(self._lock)
        self._waiters = 0

    def sent(self, count: int) -> None:
        with self._lock:
            self._under_way += count

    def arrived(self, count: int) -> None:
        with self._lock:
            self._under_way = max(self._under_way - count, 0)
            if self._waiters:
                self._changed.notify_all()

    def forget(self) -> None:
        """What was written to a link that has since closed will never arrive."""
        with self._lock:
            self._under_way = 0

    def settle(self, timeout: float) -> None:
        with self._lock:
            self._waiters += 1
            try:
                self._changed.wait_for(lambda: not self._under_way, timeout)
            finally:
                self._waiters -= 1
            self._under_way = 0
