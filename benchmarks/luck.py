"""Whether verdicts depend on luck: python -m benchmarks.luck [RUNS]

It runs the emulated lab again and again with a worker on each core, each time in another order, under three time zones
of the host in turn. Every case has to get the same verdict, reason and warnings each time.
"""

import os
import sys
from itertools import cycle
from typing import Any

from benchmarks.figures import Figure, show
from benchmarks.processes import METERBENCH, cases_in, finish, scratch_folder

RUNS = 20
ZONES = ("UTC", "America/Los_Angeles", "Pacific/Chatham")
_Outcomes = dict[tuple[str, str], tuple[Any, ...]]


def _outcomes(order: int, zone: str) -> _Outcomes:
    with scratch_folder() as folder:
        command = (*METERBENCH, "run", "-n", str(os.cpu_count()), "--shuffle", str(order), "--out", folder)
        finished = finish(*command, environment={"TZ": zone}, statuses=(0, 1, 3))
        cases = cases_in(folder)
    summary = finished.output.rpartition("Verdict: ")[2].partition("\n")[0]
    print(f"TZ={zone} --shuffle {order}: {summary}", file=sys.stderr, flush=True)
    return {(case["device"], case["id"]): (case["verdict"], case["reason"], case["warnings"]) for case in cases}


def measure(runs: int = RUNS) -> list[Figure]:
    first: _Outcomes = {}
    differing = set()
    for order, zone in zip(range(1, runs + 1), cycle(ZONES)):
        outcomes = _outcomes(order, zone)
        first = first or outcomes
        for case in sorted(case for case in first.keys() | outcomes.keys() if first.get(case) != outcomes.get(case)):
            print(f"  {' '.join(case)}: {outcomes.get(case)}, and at first {first.get(case)}", file=sys.stderr)
            differing.add(case)
    work = f"{runs} runs of the emulated lab, shuffled, in {min(runs, len(ZONES))} time zones"
    return [Figure(work, f"{len(differing)} of {len(first):,} cases differ", "none", not differing)]


if __name__ == "__main__":
    figures = measure(int(sys.argv[1]) if len(sys.argv) > 1 else RUNS)
    show(figures)
    sys.exit(not all(each.met for each in figures))
