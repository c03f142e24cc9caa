"""Whether verdicts depend on luck: python -m benchmarks.luck [RUNS]

It runs the emulated lab again and again, one run on each core, each in another order and under three time zones of the
host in turn. Every case has to get the same verdict, reason and warnings each time.
"""

import json
import os
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from benchmarks.figures import Figure, show
from benchmarks.processes import finish

RUNS = 20
ZONES = ("UTC", "America/Los_Angeles", "Pacific/Chatham")
_ONE_RUN = "--one-run"
_Outcomes = dict[str, list[object]]


def _run_here(order: int) -> _Outcomes:
    """As `meterbench run -n 1 --shuffle ORDER` does, but with no reports."""
    from meterbench.runner.plan import make_plan
    from meterbench.runner.run_options import RunOptions
    from meterbench.runner.session import execute

    record = execute(make_plan(RunOptions(shuffle=order)), None, 1, lambda _: None).record
    return {f"{case.device} {case.id}": [case.verdict, case.reason, case.warnings] for case in record.cases}


def _run(order: int) -> _Outcomes:
    zone = ZONES[order % len(ZONES)]
    finished = finish(sys.executable, "-m", "benchmarks.luck", _ONE_RUN, str(order), environment={"TZ": zone})
    outcomes: _Outcomes = json.loads(finished.output.splitlines()[-1])
    counts = ", ".join(f"{count} {name}" for name, count in Counter(each[0] for each in outcomes.values()).items())
    print(f"TZ={zone} --shuffle {order}: {counts} in {finished.seconds:.0f} s", file=sys.stderr)
    return outcomes


def measure(runs: int = RUNS) -> list[Figure]:
    first: _Outcomes = {}
    differing = set()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for order, outcomes in enumerate(pool.map(_run, range(1, runs + 1)), 1):
            first = first or outcomes
            for case in sorted(case for case in first | outcomes if first.get(case) != outcomes.get(case)):
                print(f"  {case}: {outcomes.get(case)} in run {order}, and {first.get(case)} at first", file=sys.stderr)
                differing.add(case)
    work = f"{runs} runs of the emulated lab, shuffled, in {min(runs, len(ZONES))} time zones"
    return [Figure(work, f"{len(differing)} of {len(first):,} cases differ", "none", not differing)]


if __name__ == "__main__":
    if sys.argv[1:2] == [_ONE_RUN]:
        print(json.dumps(_run_here(int(sys.argv[2]))))
    else:
        figures = measure(int(sys.argv[1]) if len(sys.argv) > 1 else RUNS)
        show(figures)
        sys.exit(not all(each.met for each in figures))
