"""The README's counts, from `list` and `coverage`: python -m benchmarks.headlines"""

import json
from collections import Counter
from typing import Any

from benchmarks.processes import METERBENCH, finish


def _listed(*arguments: str) -> Any:
    return json.loads(finish(*METERBENCH, *arguments, "--json").output)


def headlines() -> tuple[dict[str, str], str]:
    """For each profile, the last three cells of its row; and the sentence that sums them up."""
    cases, register = _listed("list"), _listed("coverage")
    rows = {}
    for profile, count in Counter(case["profile"] for case in cases).items():
        faults = {fault for case in cases if case["profile"] == profile for fault in case["faults"]}
        own = [entry["status"] for entry in register if entry["id"].lower().startswith(f"{profile}-")]
        covered = f"{own.count('covered')} of {len(own)}" if own else "Those of the others"
        rows[profile] = f"| {count} | {covered} | {len(faults)} |"
    statuses, faults = (
        Counter(entry["status"] for entry in register),
        {each for case in cases for each in case["faults"]},
    )
    return rows, (
        f"{len(cases):,} cases cover {statuses['covered']:,} of {len(register):,} requirements, "
        f"and catch {len(faults):,} faults"
    )


if __name__ == "__main__":
    rows, summary = headlines()
    print(*(f"{profile}: {cells}" for profile, cells in rows.items()), summary, sep="\n")
