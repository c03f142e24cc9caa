"""A condition on declared options, as tags and object models write it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache


@dataclass(frozen=True)
class Condition:
    """`name` is declared; `name=a,b` is or holds one of these; `!name` and `name!=a,b` are the opposites."""

    name: str
    values: tuple[str, ...] = ()
    negated: bool = False

    def holds(self, options: Mapping[str, object]) -> bool:
        declared = options.get(self.name)
        if not self.values:
            return (declared not in (None, [], {}) and declared is not False) != self.negated
        words = declared if isinstance(declared, list | dict) else [str(declared)]
        return any(value in words for value in self.values) != self.negated


@cache
def condition(text: str) -> Condition:
    name, _, values = text.partition("=")
    return Condition(name.strip("!"), tuple(values.split(",")) if values else (), "!" in name)


def all_hold(conditions: Iterable[str], options: Mapping[str, object]) -> bool:
    return all(condition(text).holds(options) for text in conditions)
