"""Where the person who runs the bench sits: they are told things, and asked to do things."""

import contextlib
import os
import queue
import sys
import threading
import time
from typing import Protocol

from meterbench.interruption import checkpoint

_POLL_SECONDS = 0.1
_ANSWERS = {"y": True, "yes": True, "n": False, "no": False}


class Desk(Protocol):
    def tell(self, text: str) -> None: ...

    def ask(self, request: str, timeout: float) -> bool | None:
        """Whether the operator did it. None if nobody answers."""


class TerminalDesk:
    """It uses the process's own streams, since pytest's output is diverted during a run."""

    def __init__(self) -> None:
        self._lines: queue.Queue[str | None] = queue.Queue(maxsize=1)
        self._reader = threading.Thread(target=self._read_lines, daemon=True)
        self._turn = threading.Lock()
        self._deserted = False

    def tell(self, text: str) -> None:
        print(text, file=sys.__stdout__, flush=True)

    def ask(self, request: str, timeout: float) -> bool | None:
        with self._turn:
            if self._reader.ident is None:
                self._reader.start()
            deadline = time.monotonic() + timeout
            # Enter alone is no answer: pressed twice, it would confirm the next request unseen.
            while not self._deserted:
                self.tell(f">>> {request}. Then type y and Enter, or n if you cannot.")
                line = self._next_line(deadline)
                self._deserted = line is None
                if line in _ANSWERS:
                    return _ANSWERS[line]
            return None

    def _next_line(self, deadline: float) -> str | None:
        while time.monotonic() < deadline:
            checkpoint()
            with contextlib.suppress(queue.Empty):
                return self._lines.get(timeout=_POLL_SECONDS)
        return None

    def _read_lines(self) -> None:
        # Unbuffered, since a thread that holds sys.stdin's lock makes the interpreter abort at exit.
        line = b""
        with contextlib.suppress(OSError):
            while byte := os.read(0, 1):
                line = line[-80:] + byte
                if byte == b"\n":
                    self._lines.put(line.decode(errors="replace").strip().lower())
                    line = b""
        self._lines.put(None)


_desk: Desk = TerminalDesk()


def desk() -> Desk:
    return _desk


def use_desk(other: Desk) -> None:
    """For a worker, which has no terminal of its own."""
    global _desk
    _desk = other
