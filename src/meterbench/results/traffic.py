"""What a case costs on a link: bytes, round trips and waiting."""

from collections.abc import Iterable, Sequence

from meterbench.results.record import Traffic
from meterbench.transports.trace import BENCH, Entry

_BITS_PER_BYTE = 10


def traffic_of(entries: Iterable[Entry], seconds: float, real_time: bool) -> Traffic:
    """Of the bench's own messages, in a case that took so long. On the virtual clock an answer takes no time."""
    sent = received = round_trips = 0
    answering, asked = 0.0, None
    for entry in entries:
        if entry.source == BENCH:
            sent, asked = sent + len(entry.content), entry.time
        elif entry.target == BENCH:
            received += len(entry.content)
            if asked is not None:
                round_trips, answering, asked = round_trips + 1, answering + (entry.time - asked) * real_time, None
    return Traffic(
        sent=sent,
        received=received,
        round_trips=round_trips,
        answering=round(answering, 3),
        waiting=round(max(seconds - answering, 0), 3),
    )


def total(parts: Sequence[Traffic]) -> Traffic:
    return Traffic(**{name: sum(getattr(each, name) for each in parts) for name in Traffic.model_fields})


def seconds_on_line(traffic: Traffic, baud: int) -> float:
    """For its bytes alone, each with a start and a stop bit."""
    return (traffic.sent + traffic.received) * _BITS_PER_BYTE / baud
