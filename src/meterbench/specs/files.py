"""Where the specification data lives, and how its files add up."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
# Lists that several files may add to. Any other value is stated once.
_ADDITIVE = frozenset({"writable", "invocable", "values", "profiles", "without", "requires"})


@cache
def load(name: str) -> dict[str, Any]:
    """NAME.toml, or all the files of the folder NAME as one document."""
    return merged(documents(name), name)


def documents(name: str, root: Path = FOLDER, prefix: str = "") -> list[dict[str, Any]]:
    folder = root / name
    paths = sorted(folder.glob(f"{prefix}*.toml"), key=_base_first) if folder.is_dir() else [root / f"{name}.toml"]
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in paths]


def merged(parts: Iterable[dict[str, Any]], where: str) -> dict[str, Any]:
    whole: dict[str, Any] = {}
    for part in parts:
        for key, value in part.items():
            known = whole.setdefault(key, value)
            if known is value or known == value:
                continue
            if isinstance(known, dict) and isinstance(value, dict):
                whole[key] = merged((known, value), f"{where}.{key}")
            elif key in _ADDITIVE and isinstance(known, list) and isinstance(value, list):
                whole[key] = [*known, *(each for each in value if each not in known)]
            else:
                raise ValueError(f"{where}.{key} is stated twice, as {known!r} and as {value!r}")
    return whole


def _base_first(path: Path) -> tuple[bool, str]:
    return path.stem != "base", path.stem
