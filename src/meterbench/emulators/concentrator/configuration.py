"""B07 with S12, and B41 with S41 (8.14, 8.15)."""

from meterbench.emulators.concentrator.cycles import Cycles
from meterbench.emulators.concentrator.parts import Part, own_order, own_report
from meterbench.emulators.concentrator.work import Query, Work
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

_RECONFIGURED = {"B07": (1, 19), "B41": (1, 20)}
_QUEUE_LIMIT_CHANGED = (1, 50)


class Configuration(Part):
    @own_report("S12")
    def parameters(self, query: Query) -> list[Record]:
        dtc = self.dtc
        return [Record("S12", self.fields("S12"), [*dtc.tasks.report(), *dtc.part(Cycles).report()])]

    @own_report("S41")
    def communication(self, query: Query) -> list[Record]:
        return [Record("S41", self.fields("S41"))]

    @own_order("B07", report="S12")
    @own_order("B41", report="S41")
    def configure(self, work: Work, order: Message) -> RequestStatus:
        if not order.content:
            return RequestStatus.MALFORMED_REQUEST
        record = order.content[0]
        applied = [self.update(record), *map(self.apply, record.children)]
        self.log_change(order.name)
        return self.status(applied)

    def fields(self, report: str) -> dict[str, str]:
        return self.dtc.settings.report(report)

    def update(self, record: Record) -> bool:
        return self.dtc.settings.update(record.fields)

    def apply(self, element: Record) -> bool:
        served = self.dtc.route("configuration", element.tag)
        return bool(served and self.dtc.handler("configuration", element.tag)(element))

    def status(self, applied: list[bool]) -> RequestStatus:
        return RequestStatus.SUCCESS if all(applied) else RequestStatus.PARTIALLY_APPLIED

    def log_change(self, order: str) -> None:
        self.dtc.log(*_RECONFIGURED[order])

    def parameter_changed(self, name: str, old: str, new: str) -> None:
        if name == "MaxQueueNum":
            self.dtc.log(*_QUEUE_LIMIT_CHANGED, old, new)
