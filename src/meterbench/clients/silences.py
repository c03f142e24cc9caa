"""The waits of a case for something that a device sends unasked, in which nothing came. It may have been lost."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from meterbench.transports.trace import Trace


class EmptyWait(NamedTuple):
    """`sequence` is that of the trace's next entry."""

    sequence: int
    awaited: str


_waits: WeakKeyDictionary[Trace, list[EmptyWait]] = WeakKeyDictionary()


def note_empty_wait(trace: Trace, awaited: str) -> None:
    _waits.setdefault(trace, []).append(EmptyWait(len(trace.entries), awaited))


def empty_waits(trace: Trace) -> list[EmptyWait]:
    return _waits.get(trace, [])
