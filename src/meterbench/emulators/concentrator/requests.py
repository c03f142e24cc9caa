"""Makes reports: from the meters, from the store, or about the concentrator itself."""

from dataclasses import replace

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.delivery import Delivery, Outbox
from meterbench.emulators.concentrator.downlink import NO_RETRIES, MeterFailure, Retries
from meterbench.emulators.concentrator.jobs import Job, as_job
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.rounds import Rounds
from meterbench.emulators.concentrator.store import record_time
from meterbench.emulators.concentrator.work import Query, Work
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

# An open start of a timeframe.
EARLIEST = 946684800.0


class Requests(Part):
    def retries(self) -> Retries:
        return self.dtc.settings["RetryDisconMeter"], self.dtc.settings["TimeRetryInterval"]

    def synchronous_retries(self) -> Retries:
        return NO_RETRIES

    def meters_of(self, query: Query) -> list[str]:
        return list(query.meter_ids) or self.dtc.meters.in_service()

    def message(self, report: str, request_id: int, parts: list[Collected]) -> Message:
        return Message(report, request_id, self.dtc.id, [collected.part() for collected in parts])

    def answer(self, work: Work, query: Query) -> Job[None]:
        def receipt(batch: list[Collected], delivered: dict[int, bool]) -> None:
            for collected in batch if delivered.get(1) and not query.filter else ():
                self.answered(query.report, collected, query.timeframe[0])

        delivery = self.dtc.part(Delivery)
        if self.dtc.route("meter report", query.report):
            outbox = Outbox(work, query.report, [work.to.head_end], receipt)
            yield from delivery.serve(outbox, self.meters_of(query), lambda each: self.collect(each, query))
            return
        message = yield from self.own_message(work, query)
        sent = yield from delivery.send_last(work, work.to, message, RequestStatus.SUCCESS, [])
        receipt([self.summary(message)], {work.to.head_end: sent})

    def answered(self, report: str, collected: Collected, start: float) -> None:
        self.dtc.pointers.delivered(report, collected, start)

    def answer_at_once(self, work: Work, query: Query) -> Job[Message]:
        parts: list[Collected] = []
        yield from self.dtc.part(Rounds).run(
            work,
            self.meters_of(query),
            lambda each: self.collect(each, query, self.synchronous_retries()),
            parts.append,
        )
        return self.message(query.report, work.to.request_id, parts)

    def own_message(self, work: Work, query: Query) -> Job[Message]:
        work.status = "Working"
        made = yield from as_job(self.dtc.handler("own report", query.report)(query))
        work.status = "Sending"
        if isinstance(made, Message):
            return replace(made, request_id=work.to.request_id)
        return Message(query.report, work.to.request_id, self.dtc.id, made)

    def summary(self, message: Message) -> Collected:
        """What the concentrator's own pointer needs to know of a report about itself."""
        records = [
            each for record in message.content for each in (record, *record.children) if each.tag == message.name
        ]
        return self.dated(self.dtc.id, message.name, records)

    def dated(self, meter_id: str, report: str, records: list[Record]) -> Collected:
        times = filter(None, (record_time(report, record, self.dtc.zone) for record in records))
        return Collected(meter_id, records, max(times, default=None))

    def source(self, query: Query) -> str:
        return query.source

    def stores(self, query: Query) -> bool:
        return query.source != "MET" and query.may_store

    def collect(self, meter_id: str, query: Query, retries: Retries | None = None) -> Job[Collected]:
        dtc, source = self.dtc, self.source(query)
        for part in dtc.all_parts:
            if (inner := part.report_of_inner_meter(meter_id, query)) is not None:
                return Collected(meter_id, inner)
        route, read = dtc.route("meter report", query.report), dtc.handler("meter report", query.report)
        kept = bool(route and route.kept) and meter_id in dtc.meters
        if kept and source != "MET" and ((complete := dtc.store.has_all(meter_id, query)) or source == "DCF"):
            records = dtc.store.records(meter_id, query)
            if not (records or complete):
                raise MeterFailure(statuses.NO_DATA)
        else:
            records = yield from dtc.downlink.visit(
                meter_id, lambda meter: read(meter, query), retries or self.retries()
            )
            if kept and self.stores(query):
                dtc.store.keep(meter_id, query, records)
        return self.dated(meter_id, query.report, records) if kept else Collected(meter_id, records)
