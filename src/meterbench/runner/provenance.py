"""What a run was made from: its inputs, specifications and requirements."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from meterbench.lab.own_profiles import FOLDERS
from meterbench.lab.toml_files import FILE_HASHES
from meterbench.results.record import RequirementRecord
from meterbench.runner.bench_files import ROOT
from meterbench.runner.coverage import coverage
from meterbench.runner.plan import Plan
from meterbench.specs.files import FOLDER
from meterbench.specs.requirements import register
from meterbench.specs.vocabulary import PROFILES

_SOURCES = (".feature", ".py", ".toml", ".xsd", ".csv", ".tsv")


def input_hashes() -> dict[str, str]:
    """Files go by their names, since a report travels and a path tells of the lab's machine."""
    hashes = {}
    for path, digest in FILE_HASHES.items():
        name = path.name if path.name not in hashes else f"{path.parent.name}/{path.name}"
        hashes[name] = digest
    hashes["the bench's scenarios, steps and data"] = _hash_of([ROOT / "features", ROOT / "steps", FOLDER])
    return hashes | {f"the profile {name}": _hash_of([folder]) for name, folder in FOLDERS.items()}


def _hash_of(folders: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for folder in folders:
        names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.suffix in _SOURCES)
        for name in sorted(names):
            digest.update(name.encode() + hashlib.sha256((folder / name).read_bytes()).digest())
    return digest.hexdigest()


def _profiles(plan: Plan) -> list[str]:
    declared = {name for device in plan.lab.devices.values() for name in device.declaration.all_profiles}
    return [name for name in PROFILES if name in declared]


def specifications(plan: Plan) -> dict[str, str]:
    return {name: PROFILES[name].specification for name in _profiles(plan) if PROFILES[name].specification}


def requirements(plan: Plan) -> list[RequirementRecord]:
    """All of the declared profiles, so that a report also shows what no case covers."""
    profiles, named = _profiles(plan), {name for trial in plan.trials for name in trial.case.requirements}
    return [
        RequirementRecord(
            id=each.id,
            profile=each.profile,
            source=f"{each.document} {each.clause}",
            summary=each.summary,
            status=entry["status"],
            reason=entry["reason"],
        )
        for entry in coverage()
        if (each := register()[entry["id"]]).profile in profiles or each.id in named
    ]
