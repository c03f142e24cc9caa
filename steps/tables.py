"""Reads the tables and the lists of numbers that feature files hold. It defines no step."""

import re

Table = list[list[str]]


def rows_of(datatable: Table) -> list[dict[str, str]]:
    return [dict(zip(datatable[0], row, strict=True)) for row in datatable[1:]]


def numbers(text: str) -> list[int]:
    """Of "1, 3-5" and of "1, 3 to 5": 1, 3, 4 and 5."""
    spans = (re.split("-| to ", part) for part in re.findall(r"\d+(?:(?:-| to )\d+)?", text))
    return [number for span in spans for number in range(int(span[0]), int(span[-1]) + 1)]
