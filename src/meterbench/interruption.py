"""Holds Ctrl-C back until a case is between two exchanges, and until its changes are undone."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# A terminal that is closed stops the run too, unless it was started with nohup.
_HANG_UP = [signal.SIGHUP] if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN else []
SIGNALS = (signal.SIGINT, signal.SIGTERM, *_HANG_UP)
_requested = threading.Event()
_stoppable = threading.Event()


def checkpoint() -> None:
    """A safe place to stop."""
    if _requested.is_set() and _stoppable.is_set() and threading.current_thread() is threading.main_thread():
        raise KeyboardInterrupt


@contextmanager
def held_back() -> Iterator[None]:
    """A signal takes effect when the block ends. A second one takes effect at once."""

    def request(*_: object) -> None:
        if _requested.is_set():
            raise KeyboardInterrupt
        _requested.set()

    on_main_thread = threading.current_thread() is threading.main_thread()
    earlier = {number: signal.signal(number, request) for number in SIGNALS if on_main_thread}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
    if _requested.is_set():
        raise KeyboardInterrupt


@contextmanager
def at_checkpoints() -> Iterator[None]:
    """Within `held_back`: a signal takes effect at the next checkpoint."""
    _stoppable.set()
    try:
        yield
    finally:
        _stoppable.clear()
