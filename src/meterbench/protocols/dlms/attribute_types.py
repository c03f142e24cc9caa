"""Compares a value with a type in the notation of classes/base.toml."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from meterbench.protocols.dlms.data import Data, DataType
from meterbench.specs.interface_classes import named_types


class Mismatch(NamedTuple):
    """`path` leads to the part that is wrong: each element or member by its number, from 1."""

    path: tuple[int, ...]
    expected: str
    got: str


def mismatch(value: Data, notation: Any) -> Mismatch | None:
    """The first part of the value that does not have its type."""
    if isinstance(notation, list):
        if value.type is DataType.STRUCTURE and len(value.items) == len(notation):
            return _first_within(zip(value.items, notation, strict=True))
    elif isinstance(notation, dict):
        if value.type in (DataType.ARRAY, DataType.COMPACT_ARRAY):
            return _first_within((item, notation["array"]) for item in value.items)
    elif "|" in notation:
        found = [mismatch(value, choice) for choice in _choices(notation)]
        if None in found:
            return None
        # Where the outer shape fits one choice, what is wrong inside it says the most.
        if inner := next((each for each in found if each and each.path), None):
            return inner
    elif notation in named_types():
        return mismatch(value, named_types()[notation])
    elif _has_simple_type(value, notation):
        return None
    return Mismatch((), _in_words(notation), value.shape)


def _choices(notation: str) -> list[str]:
    return [choice.strip() for choice in notation.split("|")]


def _has_simple_type(value: Data, notation: str) -> bool:
    if notation == "any":
        return True
    name, sized, _ = notation.partition("[")
    return value.type is DataType.named(name) and (not sized or value.shape == notation)


def _first_within(parts: Iterable[tuple[Data, Any]]) -> Mismatch | None:
    for number, (part, notation) in enumerate(parts, 1):
        if found := mismatch(part, notation):
            return found._replace(path=(number, *found.path))
    return None


def _in_words(notation: Any) -> str:
    if isinstance(notation, list):
        return f"structure[{len(notation)}]"
    if isinstance(notation, dict):
        return "array"
    if "|" in notation:
        return " or ".join(map(_in_words, _choices(notation)))
    return _in_words(named_types()[notation]) if notation in named_types() else str(notation)
