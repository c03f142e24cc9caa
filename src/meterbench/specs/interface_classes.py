"""The COSEM interface classes, from classes/*.toml."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from meterbench.specs.files import load


@dataclass(frozen=True)
class InterfaceClass:
    """One version of a class. `types` has each attribute's type, in the notation of classes/base.toml."""

    id: int
    name: str
    version: int
    attributes: tuple[str, ...]
    methods: tuple[str, ...]
    types: dict[str, Any] = field(compare=False)
    unsure: frozenset[str]
    settings: frozenset[str]
    free: frozenset[str]
    secrets: frozenset[str]


@cache
def interface_classes() -> dict[tuple[int, int], InterfaceClass]:
    """Those of the standard, by class id and version."""
    return {
        (each.id, each.version): each
        for class_id, entry in load("classes")["classes"].items()
        for each in versions_of(int(class_id), entry)
    }


def versions_of(class_id: int, entry: dict[str, Any]) -> Iterator[InterfaceClass]:
    types: dict[str, Any] = {"logical_name": "logical_name"}
    methods: tuple[str, ...] = ()
    unsure: frozenset[str] = frozenset()
    for version in sorted(filter(str.isdigit, entry), key=int):
        types = types | entry[version].get("attributes", {})
        methods += tuple(entry[version].get("methods", ()))
        unsure |= set(entry[version].get("unsure", ()))
        yield InterfaceClass(
            id=class_id,
            name=entry["name"],
            version=int(version),
            attributes=tuple(types),
            methods=methods,
            types=types,
            unsure=unsure,
            settings=frozenset([*entry.get("settings", ()), *entry.get("free", ())]),
            free=frozenset(entry.get("free", ())),
            secrets=frozenset(entry.get("secrets", ())),
        )


def named_types() -> dict[str, Any]:
    types: dict[str, Any] = load("classes")["types"]
    return types


def interface_class(class_id: int, version: int | None = None) -> InterfaceClass:
    """Without a version, the class's usual one."""
    if version is None:
        entry = load("classes")["classes"].get(str(class_id), {})
        version = entry.get("usual", int(next(filter(str.isdigit, entry), 0)))
    if (class_id, version) not in interface_classes():
        raise LookupError(f"the interface classes have no version {version} of class {class_id}")
    return interface_classes()[class_id, version]
