"""Lets an emulated bus master wait for the bench's slaves, so that silence takes no time and load fails no reading."""

from collections.abc import Iterator
from contextlib import contextmanager

from meterbench.transports.transit import Transit

_BY_PORT: dict[str, Transit] = {}


@contextmanager
def listening_at(port: str) -> Iterator[Transit]:
    """The listener reports bytes as arrived once it has answered them."""
    _BY_PORT[port] = Transit()
    try:
        yield _BY_PORT[port]
    finally:
        del _BY_PORT[port]


def listener_at(port: str) -> Transit | None:
    """None if what is at the other end, if anything, is another program."""
    return _BY_PORT.get(port)
