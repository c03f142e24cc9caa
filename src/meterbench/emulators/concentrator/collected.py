"""What came of one meter within a request, an order or a task."""

from dataclasses import dataclass, field

from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.statuses import MeterError, MeterStatus


@dataclass
class Collected:
    """`newest` is the time of its last entry. `attached` holds the reports of an order, by name."""

    meter_id: str
    records: list[Record] = field(default_factory=list)
    newest: float | None = None
    error: MeterError | None = None
    # For a status that does not follow from `error`.
    status: MeterStatus | None = None
    attached: dict[str, list[Record]] = field(default_factory=dict)

    @property
    def meter_status(self) -> MeterStatus:
        if self.status is not None:
            return self.status
        return MeterStatus.ERROR if self.error else MeterStatus.SUCCESS

    def part(self) -> Record:
        return meter_part(self.meter_id, self.records, self.error)
