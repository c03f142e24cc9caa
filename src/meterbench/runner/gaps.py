"""Finds in a case's trace what did not come, and so may have been lost on the link."""

from itertools import zip_longest
from typing import NamedTuple

from meterbench.clients.silences import empty_waits
from meterbench.transports.trace import BENCH, Entry, Trace

# What the bench sends as a server, to which nothing is due.
_ANSWERS = ("NTP reply", "M-Bus")


class Gap(NamedTuple):
    """`entry` is the message that got no answer, or the last one before a wait."""

    entry: Entry
    text: str


def gaps_in(trace: Trace) -> list[Gap]:
    """The parts of one message count as one."""
    entries = _dialogue(trace)
    unanswered = [
        Gap(entry, f'nothing came after "{entry.note}"')
        for entry, following in zip_longest(entries, entries[1:])
        if entry.source == BENCH and not _goes_on(entry, following)
    ]
    waits = (each for each in empty_waits(trace) if each.sequence)
    return [*unanswered, *(Gap(trace.entries[each.sequence - 1], f"no {each.awaited} came") for each in waits)]


def _dialogue(trace: Trace) -> list[Entry]:
    """Without what the device sent unasked, which would look like an answer."""
    entries = [each for each in trace.entries if BENCH in (each.source, each.target) and not each.is_xml]
    return [
        entry
        for entry, following in zip_longest(entries, entries[1:])
        if not entry.note.startswith((*_ANSWERS, "push: "))
        and not (entry.target == BENCH and following and following.note.startswith(_ANSWERS))
    ]


def _goes_on(entry: Entry, following: Entry | None) -> bool:
    if following is None or following.source != BENCH:
        return following is not None and following.note != "not a message"
    segment = entry.content[:1] == b"\x7e" and entry.content[1:2] >= b"\xa8"
    return segment or "general block" in entry.note or ", from byte" in following.note
