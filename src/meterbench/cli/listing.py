"""The commands list and coverage."""

import json
from collections import Counter
from pathlib import Path

from meterbench.emulators.faults import FAULTS
from meterbench.lab.schemas import json_schema
from meterbench.runner.catalog import catalog
from meterbench.runner.coverage import coverage
from meterbench.runner.own_code import open_lab
from meterbench.runner.selection import FULL_SUITE, select
from meterbench.specs.vocabulary import VARIANTS


def take_profiles_of(lab: Path | None) -> None:
    if lab:
        open_lab(lab)


def show_cases(suite: str | None, only: list[str], as_json: bool) -> None:
    cases = select((suite or FULL_SUITE).lower(), only)
    if as_json:
        listed = [
            {
                "id": case.id,
                "title": case.title,
                "profile": case.profile,
                "requirements": case.requirements,
                "faults": case.faults,
                "needs": [str(need) for need in case.needs],
                "changes": case.changes,
                "generated": case.generated,
            }
            for case in cases
        ]
        print(json.dumps(listed, indent=2))
        return
    for case in cases:
        print(
            f"{case.id}\n    {case.title}\n    checks {', '.join(case.requirements)}; catches {', '.join(case.faults)}"
        )
    print(f"{len(cases)} cases")


def show_faults(as_json: bool) -> None:
    listed = [
        {
            "name": name,
            "summary": fault.summary,
            "cases": [case.id for case in catalog() if name in case.faults],
        }
        for name, fault in FAULTS.items()
    ]
    if as_json:
        print(json.dumps(listed, indent=2))
        return
    width = max(map(len, FAULTS))
    for name, fault in FAULTS.items():
        print(f"{name:<{width}}  {fault.summary}")


def show_variants(as_json: bool) -> None:
    if as_json:
        print(json.dumps([{"name": name, "summary": summary} for name, summary in VARIANTS.items()], indent=2))
        return
    width = max(map(len, VARIANTS))
    for name, summary in VARIANTS.items():
        print(f"{name:<{width}}  {summary}")


def show_schema(kind: str) -> None:
    print(json.dumps(json_schema(kind), indent=1))


def show_coverage(as_json: bool) -> None:
    entries = coverage()
    if as_json:
        print(json.dumps(entries, indent=2))
        return
    width = max(len(entry["id"]) for entry in entries)
    for entry in entries:
        count = f"({len(entry['cases'])})" if entry["cases"] else ""
        print(f"{entry['id']:<{width}}  {entry['status']:<10} {count:<5} {entry['summary']}")
    counts = ", ".join(f"{count} {status}" for status, count in Counter(entry["status"] for entry in entries).items())
    print(f"{len(entries)} requirements in the register: {counts}")
