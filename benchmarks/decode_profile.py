"""Decodes a load profile of 6,000 rows, beside gurux-dlms: python -m benchmarks.decode_profile"""

import random
from functools import partial
from zoneinfo import ZoneInfo

from benchmarks import gurux_peer
from benchmarks.figures import Figure, show
from benchmarks.timing import best_times
from meterbench.clock import VIRTUAL_START
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import (
    Data,
    array,
    compact_array,
    describe,
    double_long_unsigned,
    structure,
    unsigned,
)
from meterbench.protocols.dlms.date_time import DateTime

ROWS, CHANNELS, PERIOD = 6000, 6, 900
_TARGET = 10


def profile_rows(count: int) -> list[Data]:
    """Each has a time, a status and the channels."""
    chance, zone = random.Random(0), ZoneInfo("Europe/Lisbon")
    return [
        structure(
            DateTime.at(VIRTUAL_START + PERIOD * number, zone).to_data(),
            unsigned(chance.randrange(256)),
            *(double_long_unsigned(chance.randrange(2**32)) for _ in range(CHANNELS)),
        )
        for number in range(count)
    ]


def encoded(buffer: Data) -> bytes:
    """Gurux reads no length of three bytes, so that of a compact array's contents takes four."""
    if buffer.description is None:
        return axdr.encode(buffer)
    contents = b"".join(map(axdr.encode_untagged, buffer.items))
    head = bytes([buffer.type]) + axdr.encode_description(buffer.description)
    return head + b"\x84" + len(contents).to_bytes(4) + contents


def compare(form: str, buffer: Data) -> Figure:
    content = encoded(buffer)
    if axdr.decode(content) != (buffer, []) or not gurux_peer.agrees(gurux_peer.decode(content), buffer):
        raise AssertionError(f"the two decoders do not both give the rows of the {form}")
    ours, theirs = best_times(partial(axdr.decode, content), partial(gurux_peer.decode, content), rounds=9)
    measured = f"{ours * 1000:.1f} ms; gurux-dlms {theirs * 1000:.0f} ms; {theirs / ours:.1f} times"
    work = f"Decode a load profile of {len(buffer.items):,} rows, as {form}"
    return Figure(work, measured, f"{_TARGET} times gurux-dlms", theirs >= _TARGET * ours)


def measure(count: int = ROWS) -> list[Figure]:
    rows = profile_rows(count)
    return [compare("an array", array(rows)), compare("a compact array", compact_array(rows, describe(rows[0])))]


if __name__ == "__main__":
    show(measure())
