"""Whether a run's time and memory keep in step with its size: the readonly suite on 2 IDIS meters, and on 20."""

from benchmarks.figures import Figure, show
from benchmarks.idis_lab import idis_lab
from benchmarks.processes import METERBENCH, Finished, finish, scratch_folder

_FEW, _FACTOR = 2, 10


def _run(meters: int) -> tuple[int, Finished]:
    with scratch_folder() as folder:
        lab, out = idis_lab(folder, meters), folder / "run"
        finished = finish(*METERBENCH, "run", "--lab", lab, "--suite", "readonly", "-n", "1", "--out", out)
        # Reading the record would raise this process's peak, from which that of the next run counts.
        return len(list(out.glob("allure-results/*-result.json"))), finished


def measure() -> list[Figure]:
    (few, small), (many, large) = _run(_FEW), _run(_FEW * _FACTOR)
    time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    measured = (
        f"{small.seconds:.0f} s and {small.megabytes:.0f} MB, then {large.seconds:.0f} s and {large.megabytes:.0f} MB: "
        f"{time:.1f} and {memory:.1f} times"
    )
    return [Figure(f"A run of {few:,} cases, then of {many:,}", measured, "in step", max(time, memory) <= _FACTOR)]


if __name__ == "__main__":
    show(measure())
