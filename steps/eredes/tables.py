"""Reads the tables in which the feature files name objects, as in 1.0.{1,2,5-8}.8.0.255."""

import itertools
import re

from meterbench.lab.declaration import Declaration
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import object_model

MODEL = object_model("eredes")
Table = list[list[str]]
Row = dict[str, str]


def numbers(text: str) -> list[int]:
    """ "1, 3-5" is 1, 3, 4 and 5."""
    spans = (part.split("-") for part in re.findall(r"\d+(?:-\d+)?", text))
    return [number for span in spans for number in range(int(span[0]), int(span[-1]) + 1)]


def codes(pattern: str) -> list[Obis]:
    return [Obis(groups) for groups in itertools.product(*map(numbers, pattern.split(".")))]


def rows(table: Table, declaration: Declaration) -> list[Row]:
    """Without those that are `only` for the other connection."""
    named = (dict(zip(table[0], row, strict=True)) for row in table[1:])
    return [row for row in named if not row.get("only") or declaration.meets(f"connection={row['only']}")]


def attributes(row: Row, column: str = "attribute") -> list[Attribute]:
    return [
        Attribute(int(row["class"]), obis, number) for obis in codes(row["objects"]) for number in numbers(row[column])
    ]


def rule_of(row: Row) -> str | None:
    return f"EREDES-{row['rule']}" if "rule" in row else None
