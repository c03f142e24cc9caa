"""Large reports as a concentrator writes them, with seeded values."""

import random
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

from meterbench.specs.dtc import TARIFF_FIELDS, VERSION

_DAY = datetime(2026, 1, 14)
_INCREMENTS = ("AIi", "AEi", "R1i", "R2i", "R3i", "R4i")


def _stamp(moment: datetime) -> str:
    return f"{moment:%Y%m%d%H%M%S}000W"


def _fields(names: tuple[str, ...], values: list[int]) -> str:
    return " ".join(f'{name}="{value}"' for name, value in zip(names, values, strict=True))


def _billing(numbers: random.Random, name: str, dates: str) -> list[str]:
    """A total and six tariff periods. A meter uses one to six of them, and some meters export."""
    used, exports = numbers.choice((1, 2, 3, 3, 6)), numbers.random() < 0.2
    sizes = (90_000, 40_000 * exports, 20_000, 300 * exports, 300 * exports, 9_000)
    periods = [[numbers.randint(0, size) if period < used else 0 for size in sizes] for period in range(6)]
    lines = []
    for period, values in enumerate([list(map(sum, zip(*periods, strict=True))), *periods]):
        value = f"\t<Value {_fields(TARIFF_FIELDS, values)}/>"
        lines += [f'<{name} {dates} Ctr="1" Pt="{period}">', value, f"</{name}>"]
    return lines


def _daily_billing(numbers: random.Random) -> list[str]:
    """One meter in ten also has the days on which it could not be reached."""
    days = [_DAY - timedelta(days=back) for back in range(numbers.randint(2, 5) if numbers.random() < 0.1 else 1)]
    return [line for day in reversed(days) for line in _billing(numbers, "S05", f'Fh="{_stamp(day)}"')]


def _monthly_billing(numbers: random.Random) -> list[str]:
    start, end = datetime(2025, 12, 1), datetime(2026, 1, 1)
    peak = f'Mx="{numbers.randrange(7000)}" Fx="{_stamp(start + timedelta(minutes=15 * numbers.randrange(2976)))}"'
    return _billing(numbers, "S04", f'Fhi="{_stamp(start)}" Fhf="{_stamp(end)}" {peak}')


def _curve(numbers: random.Random, name: str, fields: tuple[str, ...], minutes: int) -> list[str]:
    return [
        f'<{name} Fh="{_stamp(_DAY + timedelta(minutes=minute))}" Bc="00" '
        f"{_fields(fields, [numbers.randrange(size) for size in (2000, 10, 500, 2, 2, 200)])}/>"
        for minute in range(0, 1440, minutes)
    ]


def _events(numbers: random.Random) -> list[str]:
    lines = []
    for group, code in sorted(numbers.sample([(1, 3), (1, 7), (2, 4), (3, 1), (4, 1), (6, 1), (6, 2)], 4)):
        for second in sorted(numbers.sample(range(30 * 86400), numbers.randint(1, 8))):
            start = f'<S09 Fh="{_stamp(_DAY + timedelta(seconds=second))}" Et="{group}" C="{code}"'
            details = [f"{start}>", "\t<D1>0,1</D1>", "\t<D2>6900,0</D2>", "</S09>"]
            lines += details if (group, code) == (2, 4) else [f"{start}/>"]
    return lines


_RECORDS: dict[str, Callable[[random.Random], list[str]]] = {
    "S02": lambda numbers: _curve(numbers, "S02", ("AI", "AE", "R1", "R2", "R3", "R4"), 60),
    "S04": _monthly_billing,
    "S05": _daily_billing,
    "S09": _events,
    "S29": lambda numbers: _curve(numbers, "S29", _INCREMENTS, 15),
}


def write_report(path: Path, name: str, megabytes: float, flawed: float = 0) -> tuple[int, int]:
    """That share of the records is `flawed` by a date with a letter in it. Gives the count of records and of flaws."""
    numbers = random.Random(1)
    meter = records = flaws = 0
    with path.open("w", encoding="utf-8", newline="\n") as file:
        # primestg refuses a declaration that names an encoding.
        file.write('<?xml version="1.0"?>\n')
        file.write(f'<Report IdRpt="{name}" IdPet="0" Version="{VERSION}">\n\t<Cnc Id="ABC0000000001">\n')
        while file.tell() < megabytes * 1e6:
            meter += numbers.randint(1, 999)
            if numbers.random() < 0.02:
                file.write(f'\t\t<Cnt Id="ABC{meter:010}" ErrCat="2" ErrCode="1"/>\n')
                continue
            lines = _RECORDS[name](numbers)
            for index in [index for index, line in enumerate(lines) if line.startswith(f"<{name}")]:
                records += 1
                if numbers.random() < flawed:
                    lines[index], flaws = lines[index].replace('="20', '="2O', 1), flaws + 1
            magnitude = ' Magn="1"' if name in ("S02", "S29") else ""
            file.write("\n\t\t\t".join([f'\t\t<Cnt Id="ABC{meter:010}"{magnitude}>', *lines]) + "\n\t\t</Cnt>\n")
        file.write("\t</Cnc>\n</Report>\n")
    return records, flaws
