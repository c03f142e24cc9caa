"""A day of S29 from a whole substation: python -m benchmarks.thousand_meters [FEW SOME MANY]

It runs the case dtc-whole-substation as a user would, in a process of its own for each size. So time and memory
include the start of the bench and of the meters, the comparison of each row with its meter, and the reports.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.figures import Figure, show
from benchmarks.processes import METERBENCH, cases_in, finish, scratch_folder
from meterbench.runner.bench_files import EMULATED_LAB

_SIZES = (10, 100, 1000)
_CASE, _COMPARED = "dtc-whole-substation", "compared with the meters"
_SECONDS, _MEGABYTES = 60, 1000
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
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"

    def cost_of_a_meter(self, smaller: "Run") -> tuple[float, float]:
        """In seconds and megabytes, without what every run costs."""
        more = self.meters - smaller.meters
        return (self.seconds - smaller.seconds) / more, (self.megabytes - smaller.megabytes) / more


def run(meters: int) -> Run:
    with scratch_folder() as folder:
        lab, declarations = folder / "lab.toml", (EMULATED_LAB.parent / "declarations").as_posix()
        lab.write_text(_LAB.format(folder=declarations, neighbours=meters - 1), encoding="utf-8")
        done = finish(*METERBENCH, "run", "--lab", lab, "--only", _CASE, "--out", folder / "run", "-n", "1")
        (case,) = cases_in(folder / "run")
    compared = [each["got"] for step in case["steps"] for each in step["checks"] if each["subject"] == _COMPARED]
    if case["warnings"] or compared != [f"{meters * _ROWS_A_DAY} rows of {meters} meters"]:
        raise RuntimeError(f"not all of {meters} meters were compared: {compared} {case['warnings']}")
    return Run(meters, done.seconds, done.megabytes)


def measure(sizes: Sequence[int] = _SIZES) -> list[Figure]:
    # The first run of changed code also compiles it.
    run(sizes[0])
    least, small, large = map(run, sizes)
    below, above = small.cost_of_a_meter(least), large.cost_of_a_meter(small)
    costs = [f"{seconds * 1e3:.0f} ms and {size:.2f} MB" for seconds, size in (below, above)]
    return [
        Figure(
            f"A concentrator with {large.meters:,} emulated meters: a day of S29 collected, delivered and checked",
            f"{large} for {large.meters * _ROWS_A_DAY:,} rows",
            f"{_SECONDS} s, 1 GB",
            large.seconds <= _SECONDS and large.megabytes <= _MEGABYTES,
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
