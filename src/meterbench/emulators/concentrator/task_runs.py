"""One run of a scheduled task, and how it keeps the head end's data complete (7.2.3)."""

from dataclasses import dataclass, replace

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.delivery import Delivery, Outbox
from meterbench.emulators.concentrator.jobs import Job, as_job
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.work import Query, Rejected, Requester, Work
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.protocols.stg.timestamps import Period
from meterbench.specs.dtc import MESSAGES

_DAY = 86400
_DEFAULT_PRIORITY = 4
# The timeframe of a task that runs once, where it is not a day.
_ONCE = {"S04": Period(months=1), "S4B": Period(months=1), "S09": Period(days=7)}
# The entry at the start itself belongs to the run before. A meter counts in seconds, the concentrator finer.
_METER_TICK, _OWN_TICK = 1, 0.0005


@dataclass(eq=False)
class Task:
    definition: Record
    first_run: float
    period: Period
    has_run: bool = False
    last_report: float | None = None

    @property
    def name(self) -> str:
        return self.definition.fields["TpTar"]

    @property
    def priority(self) -> int:
        return int(self.definition.fields.get("TpPrio") or _DEFAULT_PRIORITY)

    @property
    def items(self) -> list[Record]:
        return self.definition.all("TpPro")

    @property
    def reports(self) -> set[str]:
        return {item.fields["TpReq"] for item in self.items}

    @property
    def complements(self) -> bool:
        return self.definition.fields.get("TpCompl") == "Y"

    @property
    def meter_ids(self) -> list[str]:
        return [each.strip() for each in self.definition.fields.get("TpMet", "").split(",") if each.strip()]


class TaskRuns(Part):
    def launch(self, task: Task) -> None:
        dtc = self.dtc
        for item in self.items(task):
            name = item.fields["TpReq"]
            work = Work("task", name, Requester(0), self.priority(task), dtc.clock.now(), task.name)
            work.wants_line = bool(dtc.route("meter report", name))
            dtc.queue.run(work, self._run(work, task, item))

    def items(self, task: Task) -> list[Record]:
        return task.items

    def priority(self, task: Task) -> int:
        return task.priority

    def meters_of(self, task: Task, report: str) -> list[str]:
        dtc = self.dtc
        serving = dtc.meters.in_service()
        failed = {meter.id for meter in dtc.meters} - set(serving)
        named = [each for each in task.meter_ids if each not in failed] if task.meter_ids else serving
        return [each for each in named if not any(part.excludes(each, task.name, report) for part in dtc.all_parts)]

    def period_start(self, task: Task, report: str, now: float) -> float:
        return (task.period or _ONCE.get(report, Period(days=1))).after(now, self.dtc.zone, -1)

    def discovery(self, meter_id: str) -> float:
        return self.dtc.meters[meter_id].registered_at if meter_id in self.dtc.meters else 0

    def start_of(self, task: Task, report: str, meter_id: str, period_start: float) -> float:
        if not (task.complements and MESSAGES[report].pointer):
            return period_start
        pointers, deepest = self.dtc.pointers, self.dtc.clock.now() - self.dtc.settings["DataCollectDepth"] * _DAY
        pointers.give_up_before(report, meter_id, min(deepest, period_start))
        return pointers.pending_since(report, meter_id, max(period_start, self.discovery(meter_id)))

    def head_ends(self, item: Record) -> list[int]:
        if item.fields.get("TpSend") == "N":
            return []
        return [int(number) for number in (item.fields.get("TpHESDest") or "1").split(",")]

    def stores(self, item: Record) -> bool:
        return item.fields.get("TpStore") != "N"

    def filter(self, item: Record) -> str:
        texts = (each.text for attributes in item.all("TpAttr") for each in attributes.all("Parameters"))
        criteria = "".join(next(texts, "").split())
        return "" if criteria == "EvGroup:;EvCode:" else criteria

    def counts_as_delivered(self, uploaded: dict[int, bool]) -> bool:
        """`uploaded` says for each head end whether it got the file."""
        return uploaded.get(1, False)

    def move_pointers(self, report: str, parts: dict[str, tuple[Collected, float]]) -> None:
        for collected, start in parts.values():
            self.dtc.pointers.delivered(report, collected, start)

    def collect(self, meter_id: str, query: Query) -> Job[Collected]:
        collected = yield from self.dtc.requests.collect(meter_id, query)
        # Asking every part about every record would be slow.
        judges = [part for part in self.dtc.all_parts if type(part).withholds is not Part.withholds]
        kept = [
            record
            for record in collected.records
            if not any(part.withholds(meter_id, query.report, record) for part in judges)
        ]
        return replace(collected, records=kept)

    def _run(self, work: Work, task: Task, item: Record) -> Job[None]:
        try:
            if self.dtc.route("command", work.name):
                work.status = "Working"
                yield from as_job(self.dtc.handler("command", work.name)(work))
            else:
                yield from self._report(work, task, item)
        except Rejected as rejection:
            yield from self.dtc.uplink.send_status(work.to, rejection.status)

    def _report(self, work: Work, task: Task, item: Record) -> Job[None]:
        dtc, report, now = self.dtc, work.name, work.received
        period_start, delivery, head_ends = (
            self.period_start(task, report, now),
            dtc.part(Delivery),
            self.head_ends(item),
        )
        query = Query(
            report, (period_start, now), tuple(task.meter_ids), self.filter(item), may_store=self.stores(item)
        )
        from_meters = dtc.route("meter report", report)
        subjects = self.meters_of(task, report) if from_meters else [dtc.id]
        starts = {each: self.start_of(task, report, each, period_start) for each in subjects}

        def query_for(subject: str) -> Query:
            tick = _METER_TICK if from_meters else _OWN_TICK
            repeats = "dtc-pointer-entry-repeated" in dtc.variants and starts[subject] != period_start
            return replace(query, timeframe=(starts[subject] + (0 if repeats else tick), now))

        def receipt(batch: list[Collected], uploaded: dict[int, bool]) -> None:
            task.last_report = dtc.clock.now() if any(uploaded.values()) else task.last_report
            if self.counts_as_delivered(uploaded):
                self.move_pointers(report, {each.meter_id: (each, starts[each.meter_id]) for each in batch})

        if from_meters:
            outbox = Outbox(work, report, head_ends, receipt)
            yield from delivery.serve(outbox, subjects, lambda each: self.collect(each, query_for(each)))
            return
        message, uploaded = (yield from dtc.requests.own_message(work, query_for(dtc.id))), {}
        for head_end in head_ends:
            to = Requester(0, head_end)
            uploaded[head_end] = yield from delivery.send_last(work, to, message, RequestStatus.SUCCESS, [])
        receipt([dtc.requests.summary(message)], uploaded)
