"""Time and peak memory of `meterbench validate`, as a whole process, beside primestg. Needs Linux or macOS."""

import re
from pathlib import Path

from benchmarks import primestg_peer
from benchmarks.figures import Figure, show
from benchmarks.processes import METERBENCH, Finished, finish, scratch_folder
from benchmarks.sample_reports import write_report
from meterbench.results.verdicts import ExitStatus
from meterbench.specs.dtc import MESSAGES

_MEGABYTES = 20
_TIMES = 3
_MEMORY = 150
_ROUNDS = 3
_ERROR_COUNT = re.compile(r"^ *([0-9,]+)  error ", re.MULTILINE)


def measure(megabytes: float = _MEGABYTES) -> list[Figure]:
    primestg_peer.install()
    with scratch_folder() as folder:
        report = folder / "report.xml"
        return [
            _beside_primestg(report, megabytes),
            _alone(report, "S05", megabytes, flawed=0.001, remark=", an error in 1 record of 1,000"),
            _alone(report, "S05", megabytes, flawed=1, remark=", an error in every record"),
            _alone(report, "S05", 10 * megabytes),
            *(_alone(report, name, megabytes) for name in ("S04", "S29", "S09")),
            _alone(report, "S02", megabytes, remark=", which has no schema"),
            _alone(report, "S05", 0.001, remark=", which is nearly all start-up"),
        ]


def _beside_primestg(report: Path, megabytes: float) -> Figure:
    records, _ = write_report(report, "S05", megabytes)
    rounds = [(_validate(report, "S05", 0), primestg_peer.parse(report, records)) for _ in range(_ROUNDS)]
    ours, theirs = (min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True))
    times = theirs.seconds / ours.seconds
    return Figure(
        f"`validate` on a {megabytes:g} MB S05, all rules",
        f"{_cost(ours)}; primestg parsing it {_cost(theirs)}; {times:.1f} times",
        f"{_TIMES} times, under {_MEMORY} MB",
        times >= _TIMES and ours.megabytes < _MEMORY,
    )


def _alone(report: Path, name: str, megabytes: float, flawed: float = 0, remark: str = "") -> Figure:
    _, flaws = write_report(report, name, megabytes, flawed)
    run = _validate(report, name, flaws)
    size = f"{megabytes:g} MB" if megabytes >= 1 else f"{megabytes * 1000:g} kB"
    return Figure(f"`validate` on a {size} {name}{remark}", _cost(run), f"under {_MEMORY} MB", run.megabytes < _MEMORY)


def _validate(report: Path, name: str, flaws: int) -> Finished:
    """Checks that it found each flaw, and no other error."""
    status = ExitStatus.RULE_BROKEN if flaws else ExitStatus.ALL_WELL if name in MESSAGES else ExitStatus.INCOMPLETE
    run = finish(*METERBENCH, "validate", report, statuses=(status,))
    errors = sum(int(count.replace(",", "")) for count in _ERROR_COUNT.findall(run.output))
    if errors != flaws:
        raise RuntimeError(f"{name} has {flaws} flaws, and validate found {errors} errors")
    return run


def _cost(run: Finished) -> str:
    return f"{run.seconds:.2f} s, {run.megabytes:.0f} MB"


if __name__ == "__main__":
    show(measure())
