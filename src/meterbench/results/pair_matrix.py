"""Which concentrator works with which meter: the cases of the whole chain, by pair."""

from collections import Counter
from dataclasses import dataclass

from meterbench.results.record import CaseRecord, PairedMeter, RunRecord
from meterbench.results.verdicts import Verdict, overall


@dataclass(frozen=True)
class Cell:
    """`cases` has each with its position in the record."""

    cases: list[tuple[int, CaseRecord]]

    @property
    def counts(self) -> dict[Verdict, int]:
        counted = Counter(case.verdict for _, case in self.cases)
        return {verdict: counted[verdict] for verdict in Verdict if counted[verdict]}

    @property
    def verdict(self) -> Verdict:
        applicable = self.counts.keys() - {Verdict.NOT_APPLICABLE}
        return overall(applicable) if applicable else Verdict.NOT_APPLICABLE


@dataclass(frozen=True)
class Row:
    """`cells` are by concentrator. One under which the meter was not tested has none."""

    meter: PairedMeter
    cells: dict[str, Cell]


@dataclass(frozen=True)
class PairMatrix:
    concentrators: list[str]
    rows: list[Row]


def pair_matrix(record: RunRecord) -> PairMatrix:
    """Two concentrators share a row if their meters have the same id, product and kind."""
    rows: dict[str, Row] = {}
    for number, case in enumerate(record.cases):
        if case.meter:
            row = rows.setdefault(case.meter.model_dump_json(), Row(case.meter, {}))
            row.cells.setdefault(case.device, Cell([])).cases.append((number, case))
    concentrators = dict.fromkeys(case.device for case in record.cases if case.meter)
    return PairMatrix(list(concentrators), sorted(rows.values(), key=lambda row: row.meter.id))
