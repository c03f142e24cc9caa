"""What the IDIS readonly suite would take on a slow link, from its traffic with an emulated meter."""

from benchmarks.figures import Figure, show
from benchmarks.idis_lab import idis_lab
from benchmarks.processes import METERBENCH, finish, scratch_folder
from meterbench.results.stored import read_record
from meterbench.results.traffic import seconds_on_line, total

_BAUD, _TARGET_MINUTES = 9600, 10


def measure() -> list[Figure]:
    with scratch_folder() as folder:
        finish(
            *METERBENCH, "run", "--lab", idis_lab(folder, 1), "--suite", "readonly", "-n", "1", "--out", folder / "run"
        )
        each = [case.traffic for case in read_record(folder / "run").cases if case.traffic]
    traffic = total(each)
    minutes = (seconds_on_line(traffic, _BAUD) + traffic.waiting) / 60
    measured = f"{minutes:.1f} min: {traffic.sent + traffic.received:,} bytes in {traffic.round_trips:,} round trips"
    work = f"IDIS `readonly` at {_BAUD:,} bit/s: {len(each)} cases"
    return [Figure(work, measured, f"{_TARGET_MINUTES} min", minutes < _TARGET_MINUTES)]


if __name__ == "__main__":
    show(measure())
