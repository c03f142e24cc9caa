"""Duplicates and gaps in a profile, and tariff periods against their total.

These only warn: a clock that was set or a power failure explains the first two, and no clause demands the third.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter

from meterbench.protocols.stg.judgement import SCHEMA_RULE, Columns, Judgement, Node, Table
from meterbench.protocols.stg.messages import whole_number
from meterbench.protocols.stg.timestamps import standard_seconds
from meterbench.specs.dtc import TARIFF_FIELDS, MessageSpec

# A meter's entries are compared this many at a time, so that memory does not grow with the file.
WINDOW = 20_000
_SECONDS = {"hour": 3600, "day": 86400, "month": 31 * 86400}
_ALL_PERIODS = 6
_SERIES_FIELDS = ("Fh", "Fhf", "Ctr", "Pt")
_MOST_PLANS = 64
# Where each total stands among the records of a meter, and where its tariff periods do.
_Plan = list[tuple[int, list[int]]]


@dataclass(slots=True)
class _Entry:
    moment: int
    line: int
    field: str
    stamp: str
    energies: dict[str, str]


class ProfileRules:
    def __init__(self, judgement: Judgement, report: MessageSpec) -> None:
        self._judgement, self._report = judgement, report
        # By contract and tariff period, which are None outside billing.
        self._series: dict[tuple[int | None, int | None], list[_Entry]] = {}
        self._count = 0
        self._energies: dict[str, str] = {}
        self._plans: dict[tuple[tuple[str, ...] | None, ...], _Plan | None] = {}

    def close(self, node: Node) -> None:
        tag, fields = node.tag, node.fields
        if tag == "Value":
            self._energies |= {name: fields[name] for name in TARIFF_FIELDS if name in fields}
        elif tag == self._report.name:
            self._collect(node)
        if tag in ("Cnt", "Cnc") or self._count >= WINDOW:
            self._check_spacing(node.meter)
            for total, periods in self._billings():
                for name in total.energies:
                    self._check_total(node.meter, total, name, [each.energies.get(name) for each in periods])
            self._series, self._count = {}, 0

    def find_nothing_in(self, table: Table) -> bool:
        """The table is a whole meter's, and its energies are digits alone."""
        if self._series or self._energies:
            return False
        (_, record), *below = table
        # Most meters have the same dates and periods.
        key = tuple(map(record.get, _SERIES_FIELDS))
        if key not in self._plans:
            if len(self._plans) >= _MOST_PLANS:
                self._plans.clear()
            self._plans[key] = self._plan({name: record[name] for name in _SERIES_FIELDS if name in record})
        if (plan := self._plans[key]) is None:
            return False
        energies: Columns = {}
        for shape, columns in below:
            if shape.name == self._report.name:
                return False
            if shape.name == "Value":
                energies |= columns
        for name in TARIFF_FIELDS if plan else ():
            numbers = list(map(int, energies.get(name, ())))
            for total, periods in plan if numbers else ():
                if not _is_near(numbers[total], sum(map(numbers.__getitem__, periods)), len(periods)):
                    return False
        return True

    def _plan(self, columns: Columns) -> _Plan | None:
        """Tries the rules on the dates and periods alone. None if they have something to say, or might."""
        rows = list(zip(*columns.values(), strict=True))
        if len(rows) >= WINDOW or not ("Fh" in columns or "Fhf" in columns):
            return None
        trial = ProfileRules(Judgement(), self._report)
        for place, row in enumerate(rows):
            trial._collect(Node(self._report.name, dict(zip(columns, row, strict=True)), place))
        trial._check_spacing("")
        if trial._judgement.repeats:
            return None
        return [(total.line, [each.line for each in periods]) for total, periods in trial._billings()]

    def _collect(self, node: Node) -> None:
        fields, energies = node.fields, self._energies
        self._energies = {}
        field = "Fh" if "Fh" in fields else "Fhf"
        if field not in fields:
            # Where a record has two names for its date, its schema can require neither.
            if node.shape and {"Fh", "Fhf"} <= node.shape.fields.keys():
                self._judgement.add("error", SCHEMA_RULE, node, f"{node.tag} has no date: neither Fh nor Fhf", "Fh")
        elif (moment := standard_seconds(fields[field])) is not None:
            tariff = (whole_number(fields["Ctr"]), whole_number(fields.get("Pt"))) if "Ctr" in fields else (None, None)
            self._series.setdefault(tariff, []).append(_Entry(moment, node.line, field, fields[field], energies))
            self._count += 1

    def _check_spacing(self, meter: str) -> None:
        for (_, period), entries in self._series.items():
            if len(entries) > 1:
                self._check_series(meter, entries, period)

    def _check_series(self, meter: str, entries: list[_Entry], period: int | None) -> None:
        entries.sort(key=attrgetter("moment"))
        steps = [later.moment - earlier.moment for earlier, later in pairwise(entries)]
        usual = _SECONDS.get(self._report.spacing) or _most_common(steps)
        if min(steps) and max(steps) <= usual:
            return
        of_period = "" if period is None else f" of tariff period {period}"
        for earlier, later in pairwise(entries):
            if later.moment == earlier.moment:
                text = f"the entry{of_period} at {later.stamp} repeats the one on line {earlier.line}"
                self._warn("DTC-7.2.3-duplicate", meter, later, text, later.field)
            elif later.moment - earlier.moment > 1.5 * usual:
                missing = round((later.moment - earlier.moment) / usual) - 1
                text = f"entries{of_period} are missing between {earlier.stamp} and {later.stamp}: {missing}"
                self._warn("DTC-7.2.3-gap", meter, later, text, later.field)

    def _billings(self) -> Iterator[tuple[_Entry, list[_Entry]]]:
        """Each total, with its tariff periods."""
        billings: dict[tuple[int | None, int], dict[int, _Entry]] = {}
        for (contract, period), entries in self._series.items():
            if period is not None:
                for entry in entries:
                    billings.setdefault((contract, entry.moment), {})[period] = entry
        for periods in billings.values():
            if (total := periods.pop(0, None)) and periods:
                yield total, list(periods.values())

    def _check_total(self, meter: str, total: _Entry, name: str, texts: list[str | None]) -> None:
        whole, parts = whole_number(total.energies[name]), [n for n in map(whole_number, texts) if n is not None]
        if whole is None or not parts:
            return
        if not _is_near(whole, sum(parts), len(parts)):
            text = f"the total {name} at {total.stamp} is {whole}, and its tariff periods add up to {sum(parts)}"
            self._warn("DTC-8.1.5-total", meter, total, text, name)

    def _warn(self, rule: str, meter: str, entry: _Entry, text: str, field: str) -> None:
        place = Node(self._report.name, {entry.field: entry.stamp, **entry.energies}, entry.line, meter=meter)
        self._judgement.add("warning", rule, place, text, field)


def _most_common(steps: list[int]) -> int:
    counts = Counter(filter(None, steps))
    return min(counts, key=lambda step: (-counts[step], step), default=0)


def _is_near(total: int, added: int, periods: int) -> bool:
    """Each value may be rounded, by half a unit, or cut off, by less than one. Periods left out may hold the rest."""
    surplus = added - total
    return surplus <= (periods + 1) / 2 and (periods != _ALL_PERIODS or -surplus < _ALL_PERIODS)
