"""Reads a table from a CSV file, however a spreadsheet saved it."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from meterbench.user_input import MEBIBYTE, UsageError, marked_encoding, read_bytes

_LIMIT = 4 * MEBIBYTE
_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 30
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
UNREADABLE = "\N{REPLACEMENT CHARACTER}"


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


def plain_heading(cell: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", cell.lower()))


def read_rows(path: Path, is_header: Callable[[list[str]], bool], header_needs: str) -> tuple[Row, list[Row]]:
    """The header and the rows below it. A title above it, blank rows and repeats of the header are left out.

    In a file that is not Unicode, a letter outside ASCII reads as UNREADABLE, since its code page is not known.
    """
    content = read_bytes(path, _LIMIT)
    if content.startswith(_WORKBOOKS):
        raise UsageError(f"{path} is a workbook; save the sheet as CSV")
    text = content.decode(marked_encoding(content) or "utf-8", errors="replace").rstrip("\x1a")
    trouble = f"{path} has no header row with {header_needs} in its first {_HEADER_WITHIN} rows"
    for separator in _SEPARATORS:
        try:
            rows = _rows(text, separator)
        except csv.Error as error:
            trouble = f"{path} is not valid CSV: {error}"
            continue
        for position, header in enumerate(rows[:_HEADER_WITHIN]):
            if is_header([plain_heading(cell) for cell in header.cells]):
                return header, [row for row in rows[position + 1 :] if row.cells != header.cells]
    raise UsageError(trouble)


def _rows(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=separator != "\t")
    rows = (Row(reader.line_num, [_bare(cell) for cell in cells]) for cells in reader)
    return [row for row in rows if any(row.cells) and not row.cells[0].startswith("#")]


def _bare(cell: str) -> str:
    """Without the marks by which people keep a spreadsheet from reading a code as a number."""
    cell = unicodedata.normalize("NFKC", cell).replace("\N{ZERO WIDTH SPACE}", "").strip()
    formula = re.fullmatch(r'="(.*)"', cell)
    return formula[1] if formula else cell.removeprefix("'")
