"""Reads and judges 90 days of 6 channels, ciphered, beside gurux-dlms reading them: python -m benchmarks.ninety_days

Each time runs from connecting to closing, and includes the server's work.
"""

from itertools import pairwise
from typing import Any

from benchmarks import gurux_peer
from benchmarks.figures import Figure, show
from benchmarks.served_meter import CHANNELS, OBJECTS, ServedMeter, served_meter
from benchmarks.timing import best_times
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.profile import expanded
from meterbench.results.checks import CaseLog, expect, logging_to
from steps.profiles import entries_match_columns

DAYS = 90
_DAY, _TARGET = 86400, 10
_PROFILE = OBJECTS["load-profile"]


def read_and_judge(served: ServedMeter, days: int) -> Data:
    """The encoding, the columns, the type of each value, each time, and the sequence of the times."""
    with served.client() as meter:
        layout = meter.layout(_PROFILE)
        types = tuple(meter.get(column.attribute).type for column in layout.columns)
        reading = meter.read(_PROFILE.value)
    entries_match_columns(reading, layout)
    rows, evidence = expanded(layout.rows(reading.value)), reading.exchange
    expect(len(rows), "the number of entries").to_be(days * _DAY // layout.period, evidence)
    expect({tuple([value.type for value in row.values]) for row in rows}, "the types").to_be({types}, evidence)
    expect([flaw for row in rows for flaw in row.time.flaws()], "flaws of the times").to_be([], evidence)
    steps = {later - earlier for earlier, later in pairwise(row.time.instant(meter.zone) for row in rows)}
    expect(steps, "the seconds between entries").to_be({layout.period}, evidence)
    return reading.value


def read_by_gurux(served: ServedMeter) -> Any:
    with gurux_peer.associated(served) as peer:
        for name in ("capture_objects", "capture_period"):
            peer.get(_PROFILE.attribute(name))
        return peer.get(_PROFILE.value)


def measure(days: int = DAYS) -> list[Figure]:
    with served_meter(days) as served, logging_to(CaseLog()):
        if not gurux_peer.agrees(read_by_gurux(served), read_and_judge(served, days)):
            raise AssertionError("the two clients read different entries")
        ours, theirs = best_times(lambda: read_and_judge(served, days), lambda: read_by_gurux(served), rounds=2)
    work = f"Read and judge {days} days of {len(CHANNELS)} channels, ciphered"
    measured = f"{ours:.2f} s; gurux-dlms reading them {theirs:.2f} s; {theirs / ours:.1f} times"
    return [Figure(work, measured, f"{_TARGET} times gurux-dlms", theirs >= _TARGET * ours)]


if __name__ == "__main__":
    show(measure())
