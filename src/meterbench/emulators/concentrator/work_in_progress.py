"""G10, which shows the queues, and D11, which acts on them (11.14)."""

from meterbench.emulators.concentrator.parts import Part, own_order, own_report
from meterbench.emulators.concentrator.task_runs import Task
from meterbench.emulators.concentrator.work import Progress, Query, Work
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

_CANCEL, _RESTART = "0", "1"
# By kind of work: its element in G10 and in D11, and the attribute that names it.
_ELEMENTS = {"request": ("Request", "Requests", "IdRpt"), "order": ("Order", "Orders", "IdOrd")}


class WorkInProgress(Part):
    @own_report("G10")
    def report(self, query: Query) -> list[Record]:
        queued = [self.queued(work) for work in self.listed() if work.kind in _ELEMENTS]
        return [
            Record("G10", {"Fh": self.dtc.timestamp()}, [*map(self.task, self.dtc.tasks.by_name.values()), *queued])
        ]

    def listed(self) -> list[Work]:
        return list(self.dtc.queue.works)

    def task(self, task: Task) -> Record:
        runs = {work.name: work for work in self.listed() if work.kind == "task" and work.task == task.name}
        items = [
            Record("TpPro", {"TpReq": name, "Status": runs[name].status}, self.meters(runs[name]))
            if (name := item.fields["TpReq"]) in runs
            else Record("TpPro", {"TpReq": name, "Status": "Idle"})
            for item in task.items
        ]
        fields = {
            **{name: task.definition.fields[name] for name in ("TpTar", "TpHi", "TpPer")},
            "TpPrio": str(task.priority),
            "Status": next((work.status for work in runs.values() if work.status != "Idle"), "Idle"),
            **({"LastReport": self.dtc.timestamp(task.last_report)} if task.last_report else {}),
        }
        return Record("TP", fields, items)

    def queued(self, work: Work) -> Record:
        tag, _, naming = _ELEMENTS[work.kind]
        fields = {
            "IdPet": str(work.to.request_id),
            naming: work.name,
            "Priority": str(work.priority),
            "Status": work.status,
            "StartTime": self.dtc.timestamp(work.received),
        }
        return Record(tag, fields, self.meters(work))

    def meters(self, work: Work) -> list[Record]:
        return [self.meter(work, meter_id, progress) for meter_id, progress in work.meters.items()]

    def meter(self, work: Work, meter_id: str, progress: Progress) -> Record:
        fields = {"Id": meter_id, "Status": progress.status}
        if sent := self.dtc.pointers.sent_until.get((work.name, meter_id)):
            fields["LastSend"] = self.dtc.timestamp(sent)
        if progress.next_retry:
            fields |= {"NextRetry": self.dtc.timestamp(progress.next_retry), "Retries": str(progress.retries)}
        if progress.error:
            fields |= {"ErrCat": str(progress.error.category), "ErrCode": str(progress.error.code)}
        return Record("Meter", fields)

    @own_order("D11")
    def intervene(self, own: Work, order: Message) -> RequestStatus:
        entries = [entry for record in order.content for entry in record.children]
        return self.status(
            [self.act_on_tasks(each) if each.tag == "TP" else self.cancel(each, own) for each in entries]
        )

    def status(self, found: list[bool]) -> RequestStatus:
        if not any(found):
            return RequestStatus.MALFORMED_REQUEST
        return RequestStatus.SUCCESS if all(found) else RequestStatus.PARTIALLY_APPLIED

    def is_meant(self, work: Work, entry: Record) -> bool:
        if work.kind not in _ELEMENTS or _ELEMENTS[work.kind][1] != entry.tag:
            return False
        if request_id := entry.fields.get("IdPet"):
            return work.to.request_id == int(request_id)
        return work.name == entry.fields.get(_ELEMENTS[work.kind][2])

    def cancel(self, entry: Record, own: Work) -> bool:
        meant = [work for work in self.dtc.queue.works if work is not own and self.is_meant(work, entry)]
        for work in meant:
            self.stop(work)
        return bool(meant)

    def is_selected(self, task: str, report: str, entry: Record) -> bool:
        return entry.fields.get("TpTar", "") in ("", task) and entry.fields.get("TpReq", "") in ("", report)

    def act_on_tasks(self, entry: Record) -> bool:
        action = entry.fields["Action"]
        if action == _RESTART:
            tasks = self.dtc.tasks.by_name.values()
            chosen = [task for task in tasks if any(self.is_selected(task.name, each, entry) for each in task.reports)]
            for task in chosen:
                self.restart(task)
            return bool(chosen)
        works = self.dtc.queue.works
        runs = [work for work in works if work.kind == "task" and self.is_selected(work.task, work.name, entry)]
        for work in runs:
            (self.stop if action == _CANCEL else self.force)(work)
        return bool(runs)

    def stop(self, work: Work) -> None:
        self.dtc.queue.cancel(work)

    def force(self, work: Work) -> None:
        work.forced = True

    def restart(self, task: Task) -> None:
        now = self.dtc.clock.now()
        definition = Record("TP", task.definition.fields | {"TpHi": self.dtc.timestamp(now)}, task.definition.children)
        self.dtc.tasks.add(Task(definition, now, task.period, last_report=task.last_report))
