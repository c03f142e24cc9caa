"""Ciphered GET round trips, beside gurux-dlms and pydlms: python -m benchmarks.ciphered_gets

The server times all three alike, from one request to the next, so that no client pays for its start.
"""

import json
import statistics
import subprocess
import sys
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from benchmarks import gurux_peer
from benchmarks.figures import Figure, show
from benchmarks.served_meter import CLIENT, OBJECTS, ServedMeter, served_meter

READS = 500
_ROUNDS, _TARGET = 3, 6
_REGISTER = OBJECTS["active-import"].value
_CIPHERED_GET = 0xC8
_Client = Callable[[ServedMeter, int], list[int]]


def by_the_bench(served: ServedMeter, reads: int) -> list[int]:
    with served.client() as meter:
        assert meter.best_client == CLIENT
        return [meter.get(_REGISTER).integer for _ in range(reads)]


def by_gurux(served: ServedMeter, reads: int) -> list[int]:
    with gurux_peer.associated(served) as peer:
        return [peer.get(_REGISTER) for _ in range(reads)]


def by_pydlms(served: ServedMeter, reads: int) -> list[int]:
    """It is GPL-3.0, and so runs only as a separate process."""
    client, keys = served.credentials, served.credentials.keys
    assert keys is not None and keys.authentication is not None
    command = [Path(sys.executable).with_name("pydlms"), "--json", "read", served.link, "--client", client.address]
    command += ["--auth", "gmac", "--key", keys.encryption.hex(), "--auth-key", keys.authentication.hex()]
    command += ["--system-title", b"PYDLMS01".hex(), "--invocation-counter", served.receive_counter() + 1]
    command += ["--class", _REGISTER.class_id, *["--obis", _REGISTER.obis] * reads]
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True)
    return [row["value"] for row in json.loads(done.stdout)]


def round_trip(served: ServedMeter, client: _Client, expected: list[int]) -> float:
    """The median, in seconds."""
    served.arrivals()
    values = client(served, len(expected))
    times = [time for time, tag in served.arrivals() if tag == _CIPHERED_GET]
    if values != expected or len(times) != len(expected):
        raise AssertionError(f"{client.__name__}: {len(times)} ciphered GETs gave {set(values)}, not {expected[0]}")
    return statistics.median(later - earlier for earlier, later in pairwise(times))


def measure(reads: int = READS) -> list[Figure]:
    with served_meter() as served:
        expected = by_the_bench(served, 1) * reads
        clients = (by_the_bench, by_gurux, by_pydlms)
        rounds = [[round_trip(served, client, expected) for client in clients] for _ in range(_ROUNDS)]
    ours, gurux, pydlms = map(min, zip(*rounds, strict=True))

    def beside(name: str, theirs: float) -> str:
        return f"{1 / ours:,.0f} a second; {name} {1 / theirs:,.0f}; {theirs / ours:.1f} times"

    work = "Ciphered GET round trips, same server"
    return [
        Figure(work, beside("gurux-dlms", gurux), f"{_TARGET} times gurux-dlms", gurux >= _TARGET * ours),
        Figure(work, beside("pydlms", pydlms), "no slower than pydlms", pydlms >= ours),
    ]


if __name__ == "__main__":
    show(measure())
