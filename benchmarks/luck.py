"""Whether verdicts depend on luck: python -m benchmarks.luck [RUNS]

It runs the emulated lab again and again with a worker on each core, each time in another order, under three time zones
of the host in turn. Every case has to get the same verdict, reason and warnings each time.
"""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle
from typing import Any

from benchmarks.figures import Figure, show
from meterbench.runner.plan import make_plan
from meterbench.runner.run_options import RunOptions
from meterbench.runner.session import execute

RUNS = 20
ZONES = ("UTC", "America/Los_Angeles", "Pacific/Chatham")
_Outcomes = dict[tuple[str, str], tuple[Any, ...]]


def _run(order: int) -> _Outcomes:
    """As `meterbench run --shuffle ORDER` does, but with no reports."""
    record = execute(make_plan(RunOptions(shuffle=order)), None, os.cpu_count() or 1, lambda _: None).record
    counts = ", ".join(f"{count} {verdict}" for verdict, count in record.counts().items())
    print(f"TZ={os.environ['TZ']} --shuffle {order}: {counts} in {record.seconds:.0f} s", file=sys.stderr, flush=True)
    return {(case.device, case.id): (case.verdict.value, case.reason, case.warnings) for case in record.cases}


def _outcomes(order: int, zone: str) -> _Outcomes:
    os.environ["TZ"] = zone
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as new_process:
        return new_process.submit(_run, order).result()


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
