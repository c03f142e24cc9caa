"""Reads the tables in which the feature files name objects, as in 1.0.{1,2,5-8}.8.0.255."""

import itertools

from meterbench.lab.declaration import Declaration
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import object_model
from steps.tables import Table, numbers, rows_of

MODEL = object_model("eredes")
Row = dict[str, str]


def codes(pattern: str) -> list[Obis]:
    return [Obis(groups) for groups in itertools.product(*map(numbers, pattern.split(".")))]


def rows(table: Table, declaration: Declaration) -> list[Row]:
    """Without those that are `only` for the other connection."""
    return [row for row in rows_of(table) if not row.get("only") or declaration.meets(f"connection={row['only']}")]


def attributes(row: Row, column: str = "attribute") -> list[Attribute]:
    return [
        Attribute(int(row["class"]), obis, number) for obis in codes(row["objects"]) for number in numbers(row[column])
    ]


def rule_of(row: Row) -> str | None:
    return f"EREDES-{row['rule']}" if "rule" in row else None
