"""The concentrator's replica of the meters' history (6.3, 7.2.1)."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import tzinfo

from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.work import Query, Timeframe
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.timestamps import parse_timestamp
from meterbench.specs.dtc import MESSAGES

# For each meter and report. The oldest go first.
_CAPACITY = 1000


def record_time(report: str, record: Record, zone: tzinfo) -> float | None:
    try:
        return parse_timestamp(record.fields.get(MESSAGES[report].time_field, ""), zone)
    except ValueError:
        return None


@dataclass
class _Replica:
    """`complete` holds the spans of which every record is here."""

    records: list[tuple[float, Record]] = field(default_factory=list)
    complete: list[Timeframe] = field(default_factory=list)

    def add_span(self, start: float, end: float) -> None:
        apart = []
        for first, last in self.complete:
            if last + 1 < start or end + 1 < first:
                apart.append((first, last))
            else:
                start, end = min(start, first), max(end, last)
        self.complete = [*apart, (start, end)]

    def trim(self) -> None:
        if len(self.records) > _CAPACITY:
            lost = sorted(moment for moment, _ in self.records)[-_CAPACITY - 1]
            self.records = [each for each in self.records if each[0] > lost]
            self.complete = [(max(first, lost + 1), last) for first, last in self.complete if last > lost]


class Store(Part):
    def start(self) -> None:
        self._replicas: dict[str, dict[tuple[str, str], _Replica]] = {}

    def has_all(self, meter_id: str, query: Query) -> bool:
        start, end = query.timeframe
        return any(first <= start and end <= last for first, last in self._replica(meter_id, query).complete)

    def records(self, meter_id: str, query: Query) -> list[Record]:
        start, end = query.timeframe
        return [record for moment, record in self._replica(meter_id, query).records if start <= moment <= end]

    def keep(self, meter_id: str, query: Query, records: list[Record]) -> None:
        """`records` are all that the meter has in the query's timeframe."""
        (start, end), replica = query.timeframe, self._replica(meter_id, query)
        dated = [(record_time(query.report, record, self.dtc.zone) or start, record) for record in records]
        before = [each for each in replica.records if each[0] < start]
        replica.records = [*before, *dated, *(each for each in replica.records if each[0] > end)]
        # A meter whose clock lags has yet to make its last entries of the timeframe.
        settled = max([self.dtc.clock.now() - self.dtc.settings["TimeDev"], *(moment for moment, _ in dated)])
        if settled >= start:
            self.mark_complete(meter_id, replace(query, timeframe=(start, min(end, settled))))
        replica.trim()

    def mark_complete(self, meter_id: str, query: Query) -> None:
        self._replica(meter_id, query).add_span(*query.timeframe)

    def forget(self, meter_id: str, reports: Collection[str]) -> None:
        known = self._replicas.get(meter_id, {})
        self._replicas[meter_id] = {key: replica for key, replica in known.items() if key[0] not in reports}

    def size(self) -> int:
        return sum(len(replica.records) for known in self._replicas.values() for replica in known.values())

    def meter_removed(self, meter_id: str) -> None:
        self._replicas.pop(meter_id, None)

    def _replica(self, meter_id: str, query: Query) -> _Replica:
        return self._replicas.setdefault(meter_id, {}).setdefault((query.report, query.filter), _Replica())
