"""Finds the modules of a package, for those that register themselves when they are imported."""

import importlib
from functools import cache
from pathlib import Path


def modules_in(folder: Path, package: str) -> list[str]:
    paths = sorted(path.relative_to(folder).with_suffix("") for path in folder.rglob("*.py"))
    return [".".join([package, *path.parts]) for path in paths if not path.name.startswith("_")]


@cache
def import_all(package: str) -> None:
    for name in modules_in(Path(importlib.import_module(package).__path__[0]), package):
        importlib.import_module(name)
