"""declaration.json: each option as declared, as observed, and as verified."""

from collections import defaultdict
from typing import Any

from meterbench.lab.declaration import OptionValue
from meterbench.results.record import CaseRecord, DeviceRecord, RunRecord
from meterbench.results.verdicts import Verdict
from meterbench.specs.vocabulary import OPTIONS


def document(record: RunRecord) -> dict[str, Any]:
    return {"format": 1, "devices": [_device(device, record) for device in record.devices]}


def _device(device: DeviceRecord, record: RunRecord) -> dict[str, Any]:
    bearing = defaultdict(list)
    for case in record.cases:
        if case.device == device.name:
            # A case bears on an option if it observed the option, or ran because the option is declared.
            for name in {*case.observed, *(need.partition("=")[0] for need in case.needs)}:
                bearing[name].append(case)
    return {
        "name": device.name,
        "emulated": device.emulated,
        "product": device.product,
        "profiles": device.profiles,
        "options": [_option(name, declared, bearing[name]) for name, declared in device.declared.items()],
    }


def _option(name: str, declared: OptionValue | None, bearing: list[CaseRecord]) -> dict[str, Any]:
    seen = [case.observed[name] for case in bearing if name in case.observed]
    if all(isinstance(value, list) for value in seen):
        observed: OptionValue | None = sorted({each for value in seen if isinstance(value, list) for each in value})
    else:
        # Where cases saw different things, the one that contradicts the declaration matters.
        observed = next((value for value in seen if value != declared), seen[0])
    return {
        "option": name,
        "summary": OPTIONS[name].summary if name in OPTIONS else "",
        "declared": declared,
        "observed": observed if seen else None,
        "verified_by": [case.id for case in bearing if case.verdict is Verdict.PASS and declared is not None],
        "failed": [case.id for case in bearing if case.verdict is Verdict.FAIL],
    }
