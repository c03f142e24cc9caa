"""The profiles that a case read, from a meter or from a concentrator's report, as series of numbers."""

import re
from collections.abc import Iterator, Sequence

from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.results.record import Plot
from meterbench.results.text import harmless
from meterbench.transports.trace import Entry

_PLOTS, _SERIES, _ROWS, _FEWEST_ROWS = 2, 8, 200, 3
_TAIL_CHARACTERS = 200_000
_TIMESTAMP = re.compile(r'\bFh="(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)\d*([SW]?)"')
_NUMBER = re.compile(r'\b(\w+)="(-?\d{1,12}(?:\.\d+)?)"')
_Row = tuple[str, dict[str, float]]


def plots_of(entries: Sequence[Entry]) -> list[Plot]:
    """The last few, since a case's earlier reads prepare it."""
    plots: list[Plot] = []
    for position in reversed(range(len(entries))):
        entry = entries[position]
        if entry.rows is not None and isinstance(entry.rows.value, tuple):
            asked = next((each.note for each in entries[position::-1] if each.note.startswith("GET ")), "")
            title, rows = f"{asked} of {entry.source}", list(_buffer_rows(entry.rows.items[-_ROWS:]))
        elif entry.is_xml and "<Report" in entry.payload[:200]:
            title, rows = entry.note, _report_rows(entry.payload)
        else:
            continue
        names = list(dict.fromkeys(name for _, numbers in rows for name in numbers))[:_SERIES]
        if len(rows) >= _FEWEST_ROWS and names and len(plots) < _PLOTS:
            series = {name: [numbers.get(name) for _, numbers in rows] for name in names}
            plots.insert(0, Plot(title=harmless(title), times=[time for time, _ in rows], series=series))
        if len(plots) == _PLOTS:
            break
    return plots


def _buffer_rows(rows: Sequence[Data]) -> Iterator[_Row]:
    for row in rows:
        cells = row.value if isinstance(row.value, tuple) else ()
        stamp = cells[0].value if cells else None
        time = str(DateTime.from_bytes(stamp)) if isinstance(stamp, bytes) and len(stamp) == 12 else ""
        numbers = {f"column {n}": float(cell.value) for n, cell in enumerate(cells, 1) if type(cell.value) is int}
        yield time, numbers


def _report_rows(report: str) -> list[_Row]:
    """Those of the last meter. A row runs from one Fh to the next."""
    parts = _TIMESTAMP.split(report[-_TAIL_CHARACTERS:].rpartition("<Cnt ")[2])[1:]
    rows = []
    for start in range(0, len(parts), 7):
        *time, rest = parts[start : start + 7]
        numbers = {name: float(text) for name, text in reversed(_NUMBER.findall(rest))}
        rows.append(("{}-{}-{} {}:{} {}".format(*time), dict(reversed(numbers.items()))))
    # Rows that share a time are tariffs or contracts, and no curve.
    return rows[-_ROWS:] if len({time for time, _ in rows}) == len(rows) else []
