"""Which events query Q1 asks for (7.3.2)."""

import re
from dataclasses import dataclass
from typing import Self

_NUMBERS = r"((?:[0-9]+(?>(?:,[0-9]+)*))?)"
_TERM = re.compile(rf"([+-])EvGroup:{_NUMBERS};EvCode:{_NUMBERS}")


@dataclass(frozen=True)
class _Term:
    """No groups, or no codes, means all of them."""

    adds: bool
    groups: frozenset[int]
    codes: frozenset[int]


@dataclass(frozen=True)
class EventQuery:
    terms: tuple[_Term, ...]

    @classmethod
    def parse(cls, text: str) -> Self:
        """No text asks for every event."""
        rest, terms = "+" + ("".join(text.split()) or "EvGroup:;EvCode:"), []
        while rest:
            if not (match := _TERM.match(rest)):
                raise ValueError(f"{text!r} is not a filter such as EvGroup:1,2;EvCode:3")
            groups, codes = (frozenset(map(int, filter(None, numbers.split(",")))) for numbers in match.groups()[1:])
            terms.append(_Term(match[1] == "+", groups, codes))
            rest = rest[match.end() :]
        return cls(tuple(terms))

    def selects(self, group: int, code: int) -> bool:
        """The last term that names the event decides."""
        for term in reversed(self.terms):
            if group in (term.groups or {group}) and code in (term.codes or {code}):
                return term.adds
        return False
