"""Calls a handler for each source that can be read: on a thread of its own, or on that of the one who wrote."""

import contextlib
import select
import selectors
import socket
import threading
from collections import deque
from collections.abc import Callable
from typing import Self, TypeVar

_CHUNK = 65536
# A caller gives up the turn after so many rounds, and does without it after so many seconds.
_MOST_ROUNDS, _TURN_SECONDS = 32, 0.05
_Result = TypeVar("_Result")


class EventLoop:
    """Handlers run one at a time and must not wait. What they raise is kept in `crashes`.

    Waking a thread for each message costs as much as serving it. So where the system has epoll, one who writes to
    a source of this loop can run the handlers itself, with `serve_after`, while the loop's thread sleeps on.
    """

    def __init__(self) -> None:
        self.crashes: list[Exception] = []
        self._selector = selectors.DefaultSelector()
        self._watched = self._selector.get_map()
        self._wake, self._woken = socket.socketpair()
        self._gate = _Gate(self._selector, self._woken) if hasattr(select, "epoll") else None
        if not self._gate:
            self._selector.register(self._woken, selectors.EVENT_READ, lambda: self._woken.recv(_CHUNK))
        # Whoever runs handlers holds the turn.
        self._turn, self._holder = threading.Lock(), 0
        self._put_off: deque[Callable[[], object]] = deque()
        self._running = True
        self._thread = threading.Thread(target=self._run, name="reactor", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._running = False
        self._wake.send(b".")
        self._thread.join()
        with self._turn:
            for key in list(self._watched.values()):
                if isinstance(key.fileobj, socket.socket):
                    key.fileobj.close()
            for each in (self._gate, self._selector, self._wake, self._woken):
                if each:
                    each.close()

    def watch(self, source: socket.socket | int, readable: Callable[[], object]) -> None:
        self._selector.register(source, selectors.EVENT_READ, readable)
        # Other selectors than epoll may not see a new source while they wait.
        if not self._gate and threading.current_thread() is not self._thread:
            self._wake.send(b".")

    def forget(self, source: socket.socket) -> None:
        with contextlib.suppress(KeyError, ValueError):
            self._selector.unregister(source)
        source.close()

    def serve_after(self, write: Callable[..., _Result], *arguments: object) -> _Result:
        """Call `write`, which must not wait for a handler, and then serve what it caused."""
        gate, caller = self._gate, threading.get_ident()
        if not gate or self._holder == caller or not self._turn.acquire(timeout=_TURN_SECONDS):
            return write(*arguments)
        try:
            self._holder = caller
            if not self._running:
                return write(*arguments)
            gate.shut()
            try:
                result = write(*arguments)
                for _ in range(_MOST_ROUNDS):
                    if self._put_off or not self._serve(0):
                        break
                return result
            finally:
                gate.open()
        finally:
            self._holder = 0
            self._turn.release()

    def patiently(self, action: Callable[[], object]) -> None:
        """For what may wait for the other side, who may be the very one that is running the handlers."""
        if self._holder != threading.get_ident() or threading.current_thread() is self._thread:
            action()
            return
        self._put_off.append(action)
        self._wake.send(b".")

    def _run(self) -> None:
        while self._running:
            if not self._gate:
                self._serve(None)
                continue
            self._gate.wait()
            with self._turn:
                self._holder = threading.get_ident()
                while self._put_off:
                    try:
                        self._put_off.popleft()()
                    except Exception as crash:
                        self.crashes.append(crash)
                self._serve(0)
                self._holder = 0

    def _serve(self, timeout: float | None) -> bool:
        """Whether any source was ready."""
        ready = self._selector.select(timeout)
        for key, _ in ready:
            if self._watched.get(key.fd) is not key:
                continue
            try:
                key.data()
            except Exception as crash:
                self.crashes.append(crash)
                # Else the peer would wait out its timeout.
                if isinstance(key.fileobj, socket.socket) and key.fileobj.type == socket.SOCK_STREAM:
                    self.forget(key.fileobj)
        return bool(ready)


class _Gate:
    """Where the loop's thread waits for the selector. While it is shut, only the bell wakes the thread."""

    def __init__(self, selector: selectors.BaseSelector, bell: socket.socket) -> None:
        assert isinstance(selector, selectors.EpollSelector)
        self._poll, self._sources, self._bell = select.epoll(), selector.fileno(), bell
        self._poll.register(self._sources, select.EPOLLIN)
        self._poll.register(bell, select.EPOLLIN)

    def wait(self) -> None:
        if any(descriptor != self._sources for descriptor, _ in self._poll.poll()):
            self._bell.recv(_CHUNK)

    def shut(self) -> None:
        self._poll.modify(self._sources, 0)

    def open(self) -> None:
        self._poll.modify(self._sources, select.EPOLLIN)

    def close(self) -> None:
        self._poll.close()
