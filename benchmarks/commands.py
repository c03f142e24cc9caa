"""How long --help, list and the smoke suite take, from the start of the process to its end."""

from statistics import median

from benchmarks.figures import Figure, show
from benchmarks.processes import METERBENCH, finish, scratch_folder

_ROUNDS = 5


def _timed(work: str, target: float, *arguments: str) -> Figure:
    # The first start fills the caches of compiled modules and parsed features.
    seconds = median([finish(*METERBENCH, *arguments).seconds for _ in range(_ROUNDS + 1)][1:])
    return Figure(f"`{work}`", f"{seconds:.2f} s", f"{target:g} s", seconds <= target)


def measure() -> list[Figure]:
    with scratch_folder() as folder:
        return [
            _timed("--help", 0.3, "--help"),
            _timed("list", 2, "list"),
            _timed("run --suite smoke", 15, "run", "--suite", "smoke", "--out", str(folder)),
        ]


if __name__ == "__main__":
    show(measure())
