"""A day of S29 from a whole substation: python -m benchmarks.thousand_meters [FEW SOME MANY]

It runs the case dtc-whole-substation as a user would, in a process of its own for each size. So time and memory
include the start of the bench and of the meters, the comparison of each row with its meter, and the reports.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.figures import Figure, show
from meterbench.runner.bench_files import EMULATED_LAB

_SIZES = (10, 100, 1000)
_SECONDS, _BYTES = 60, 10**9
# How much more a meter may cost in the large substation than in the small one.
_IN_STEP = 1.25
_ROWS_A_DAY = 96
_LAB = """format = 1
timeouts.reply = 30

[devices.concentrator]
declaration = "{folder}/concentrator.toml"
emulated = true
id = "MBH0000009000"
meters = [{{ id = "MBH0000000101", declaration = "{folder}/eredes-direct.toml", emulated = true }}]
equipment.neighbours.count = {neighbours}
equipment.neighbours.declarations = ["{folder}/eredes-single-phase.toml", "{folder}/eredes-direct.toml"]
"""


@dataclass(frozen=True)
class Run:
    meters: int
    seconds: float
    peak_bytes: int

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak_bytes / 1e6:.0f} MB"

    def cost_of_a_meter(self, smaller: "Run") -> tuple[float, float]:
        """In seconds and bytes, without what every run costs."""
        more = self.meters - smaller.meters
        return (self.seconds - smaller.seconds) / more, (self.peak_bytes - smaller.peak_bytes) / more


def run(meters: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        lab, out = Path(folder, "lab.toml"), Path(folder, "run")
        lab.write_text(_LAB.format(folder=(EMULATED_LAB.parent / "declarations").as_posix(), neighbours=meters - 1))
        arguments = ["run", "--lab", str(lab), "--only", "dtc-whole-substation", "--out", str(out), "-n", "1"]
        started = time.perf_counter()
        with subprocess.Popen([sys.executable, "-m", "meterbench", *arguments], stdout=subprocess.DEVNULL) as process:
            # Unlike getrusage, this gives the peak of one child.
            _, _, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        _require_all_compared(json.loads((out / "results.json").read_text(encoding="utf-8")), meters)
    return Run(meters, seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


def _require_all_compared(results: dict[str, list[dict[str, object]]], meters: int) -> None:
    (case,) = results["cases"]
    compared = re.findall(r"(\d+) rows of (\d+) meters", json.dumps(case["steps"]))
    if case["verdict"] != "pass" or case["warnings"] or compared != [(str(meters * _ROWS_A_DAY), str(meters))]:
        raise RuntimeError(f"{meters} meters: {case['verdict']} {case['reason']} {case['warnings']} {compared}")


def measure(sizes: Sequence[int] = _SIZES) -> list[Figure]:
    least, small, large = map(run, sizes)
    below, above = small.cost_of_a_meter(least), large.cost_of_a_meter(small)
    costs = [f"{seconds * 1e3:.0f} ms and {size / 1e6:.2f} MB" for seconds, size in (below, above)]
    return [
        Figure(
            f"A concentrator with {large.meters:,} emulated meters: a day of S29 collected, delivered and checked",
            f"{large} for {large.meters * _ROWS_A_DAY:,} rows",
            f"{_SECONDS} s, 1 GB",
            large.seconds <= _SECONDS and large.peak_bytes <= _BYTES,
        ),
        Figure(
            f"The same with {small.meters:,} meters",
            f"{small}; with {least.meters}: {least}. A further meter takes {costs[0]} up to {small.meters:,}, "
            f"and {costs[1]} from there",
            "in step with size",
            all(more <= less * _IN_STEP for less, more in zip(below, above, strict=True)),
        ),
    ]


if __name__ == "__main__":
    if len(sys.argv) not in (1, len(_SIZES) + 1):
        sys.exit("give three rising numbers of meters, or none")
    show(measure([int(each) for each in sys.argv[1:]] or _SIZES))
