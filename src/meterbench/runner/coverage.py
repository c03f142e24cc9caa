"""The requirement register, with what covers each entry."""

from collections import defaultdict
from typing import Any

from meterbench.runner.catalog import catalog
from meterbench.specs.requirements import register


def coverage() -> list[dict[str, Any]]:
    entries = []
    covering = defaultdict(list)
    for case in catalog():
        for name in case.requirements:
            covering[name].append(case.id)
    for requirement in register().values():
        cases = covering[requirement.id]
        status = "covered" if cases else requirement.status or "missing"
        reason = "" if cases else requirement.reason or "no scenario names it"
        entries.append(
            {
                "id": requirement.id,
                "summary": requirement.summary,
                "status": status,
                "reason": reason,
                "cases": cases,
            }
        )
    return entries
