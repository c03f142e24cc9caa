"""The meters that are left out of scheduled tasks (D08 and P08, 8.19)."""

from typing import NamedTuple

from meterbench.emulators.concentrator.parts import Part, own_order, own_report
from meterbench.emulators.concentrator.work import Query, Rejected, Work
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

_RESET, _INCLUDE = "0", "1"
_INCLUDED, _REMOVED = (5, 26), (5, 27)


class Exclusion(NamedTuple):
    """No `tasks` means all of them."""

    tasks: tuple[str, ...]
    since: float


class Exclusions(Part):
    def start(self) -> None:
        self.listed: dict[str, Exclusion] = {}

    def meter_removed(self, meter_id: str) -> None:
        self.listed.pop(meter_id, None)

    def excludes(self, meter_id: str, task: str, report: str) -> bool:
        # The text asks for task numbers, and its example has report names.
        exclusion = self.listed.get(meter_id)
        return exclusion is not None and (not exclusion.tasks or not {task, report}.isdisjoint(exclusion.tasks))

    def is_well_formed(self, meter_id: str, operation: str) -> bool:
        return (operation == _RESET) == (not meter_id)

    @own_order("D08", report="P08")
    def manage(self, work: Work, order: Message) -> RequestStatus:
        entries = [each.fields for each in order.content[0].all("Cnt")]
        if not all(self.is_well_formed(each["Id"], each["ExcList"]) for each in entries):
            raise Rejected
        for fields in entries:
            if fields["ExcList"] == _RESET:
                self.reset()
            elif fields["ExcList"] == _INCLUDE:
                self.include(fields["Id"], tuple(filter(None, map(str.strip, fields.get("ExcTasks", "").split(",")))))
            else:
                self.remove(fields["Id"])
        return RequestStatus.SUCCESS

    def include(self, meter_id: str, tasks: tuple[str, ...]) -> None:
        self.listed[meter_id] = Exclusion(tasks, self.dtc.clock.now())
        self.dtc.log(*_INCLUDED, meter_id)

    def remove(self, meter_id: str) -> None:
        if self.listed.pop(meter_id, None):
            self.dtc.log(*_REMOVED, meter_id)

    def reset(self) -> None:
        for meter_id in list(self.listed):
            self.remove(meter_id)

    @own_report("P08")
    def report(self, query: Query) -> list[Record]:
        meters = [
            Record("Meter", {"MeterId": name, "ExcTasks": ",".join(each.tasks), "Date": self.dtc.timestamp(each.since)})
            for name, each in self.listed.items()
        ]
        return [Record("P08", {"Fh": self.dtc.timestamp()}, meters)]
