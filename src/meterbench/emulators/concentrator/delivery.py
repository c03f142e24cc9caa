"""Sends what a piece of work collects: in parts by NumMeters and TimeSendReq, with its statuses (7.2.2, 16.1.3)."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.rounds import Rounds
from meterbench.emulators.concentrator.work import Requester, Work
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message
from meterbench.protocols.stg.statuses import MeterError, MeterStatus, RequestStatus
from meterbench.specs.dtc import MESSAGES

_APPLICATION_FAILURE = (5, 21)
_UNREACHABLE = {statuses.TEMPORARY_FAILURE, statuses.PERMANENT_FAILURE}
# Takes the meters of one message, and whether each head end got it.
Receipt = Callable[[list[Collected], dict[int, bool]], object]


@dataclass(eq=False)
class Outbox:
    """`report` is None for an order, whose reports are attached to each meter's result."""

    work: Work
    report: str | None
    head_ends: list[int]
    receipt: Receipt | None = None
    waiting: list[Collected] = field(default_factory=list)
    # Each meter that has been dealt with, without its records.
    results: list[Collected] = field(default_factory=list)
    complete: bool = False
    lost_at: set[int] = field(default_factory=set)

    def add(self, collected: Collected) -> None:
        self.waiting.append(collected)
        self.results.append(Collected(collected.meter_id, error=collected.error, status=collected.status))


class Delivery(Part):
    def serve(self, outbox: Outbox, meter_ids: Iterable[str], operation: Callable[[str], Job[Collected]]) -> Job[None]:
        """Go through the meters, and send the results as they come. It ends with the work's final status."""
        work = outbox.work

        def collect() -> Job[None]:
            yield from self.dtc.part(Rounds).run(work, meter_ids, operation, outbox.add)
            outbox.complete = True
            work.status = work.status if work.cancelled else "Sending"

        self.dtc.jobs.start(collect())
        while not work.ended:
            size = self.batch_size(outbox)
            yield from self.dtc.jobs.until(lambda: self._is_due(outbox), self.longest_silence())
            batch = outbox.waiting[:size]
            del outbox.waiting[:size]
            work.forced, work.ended = False, outbox.complete and not outbox.waiting
            if batch or work.ended:
                yield from self._send_batch(outbox, batch)
            else:
                yield from self.send_health(outbox)

    def batch_size(self, outbox: Outbox) -> int | None:
        if outbox.report is None and "dtc-grouped-orders" not in self.dtc.variants:
            return 1
        return self.dtc.settings["NumMeters"] or None

    def longest_silence(self) -> float:
        return self.dtc.settings["TimeSendReq"] or math.inf

    def send_health(self, outbox: Outbox) -> Job[None]:
        for head_end in outbox.head_ends:
            yield from self.dtc.uplink.send_status(self.requester(outbox.work, head_end), RequestStatus.IN_PROGRESS)

    def requester(self, work: Work, head_end: int) -> Requester:
        return work.to._replace(head_end=head_end)

    def final_status(self, work: Work, results: list[Collected]) -> RequestStatus:
        if work.cancelled:
            return RequestStatus.CANCELLED
        outcomes, errors = {each.meter_status for each in results}, {each.error for each in results}
        if outcomes <= {MeterStatus.SUCCESS}:
            return RequestStatus.SUCCESS
        if outcomes != {MeterStatus.ERROR}:
            return RequestStatus.PARTIALLY_APPLIED
        if errors == {statuses.UNKNOWN_METER}:
            return RequestStatus.UNKNOWN_METER
        return RequestStatus.METER_TIMEOUT if errors <= _UNREACHABLE else RequestStatus.OTHER_REASON

    def log_other_reason(self, results: list[Collected]) -> None:
        self.dtc.log(*_APPLICATION_FAILURE, results[0].meter_id)

    def by_ftp(self, work: Work, report: str) -> bool:
        return work.kind == "task" or MESSAGES[report].channel == "ftp"

    def send(self, work: Work, message: Message, head_end: int | None = None) -> Job[bool]:
        """One report on its channel, as a part of the work and not its end."""
        uplink, to = self.dtc.uplink, self.requester(work, head_end or work.to.head_end)
        if not self.by_ftp(work, message.name):
            return (yield from uplink.send_report(to, message, RequestStatus.IN_PROGRESS))
        if name := (yield from uplink.upload(to.head_end, message)):
            yield from self.announce(to, RequestStatus.IN_PROGRESS, name)
        return bool(name)

    def send_last(
        self, work: Work, to: Requester, message: Message, status: RequestStatus, batch: list[Collected]
    ) -> Job[bool]:
        """The last report, the statuses of its meters, and the final status."""
        uplink, variants = self.dtc.uplink, self.dtc.variants
        by_ftp = self.by_ftp(work, message.name)
        if not by_ftp and "dtc-report-closes-request" in variants and work.kind == "request":
            yield from self.send_meter_statuses(work, to, batch)
            return (yield from uplink.send_report(to, message, status))
        # 9.1.4 and 16.3.3 have a status for the file alone, with an order for meters and with a cancelled task.
        if not by_ftp or "dtc-final-status-apart" in variants or work.cancelled or (batch and work.kind == "order"):
            sent, name = (yield from self.send(work, message, to.head_end)), None
        else:
            name = yield from uplink.upload(to.head_end, message)
            sent = name is not None
        yield from self.send_meter_statuses(work, to, batch)
        yield from self.announce(to, status if sent else self.undelivered_status(status), name)
        return sent

    def undelivered_status(self, status: RequestStatus) -> RequestStatus:
        return RequestStatus.HEAD_END_TIMEOUT

    def announce(self, to: Requester, status: RequestStatus, file_name: str | None = None) -> Job[bool]:
        return self.dtc.uplink.send_status(to, status, file_name)

    def send_meter_statuses(self, work: Work, to: Requester, batch: list[Collected]) -> Job[None]:
        grouped = "dtc-grouped-meter-statuses" in self.dtc.variants
        groups: dict[tuple[MeterStatus, MeterError | None, str], list[str]] = {}
        for each in batch if work.kind != "task" or work.cancelled else ():
            groups.setdefault((each.meter_status, each.error, "" if grouped else each.meter_id), []).append(
                each.meter_id
            )
        for (status, error, _), meter_ids in groups.items():
            yield from self.dtc.uplink.send_meter_status(to, meter_ids, status, error)

    def messages(self, outbox: Outbox, batch: list[Collected]) -> list[Message]:
        requests, request_id = self.dtc.requests, outbox.work.to.request_id
        if outbox.report:
            return [requests.message(outbox.report, request_id, batch)] if batch else []
        parts: dict[str, list[Collected]] = {}
        for each in batch:
            for name, records in each.attached.items():
                parts.setdefault(name, []).append(
                    Collected(each.meter_id, records, error=None if records else each.error)
                )
        return [requests.message(name, request_id, meters) for name, meters in parts.items()]

    def _is_due(self, outbox: Outbox) -> bool:
        full = len(outbox.waiting) >= (self.batch_size(outbox) or math.inf)
        return full or outbox.complete or outbox.work.forced

    def _send_batch(self, outbox: Outbox, batch: list[Collected]) -> Job[None]:
        work, messages, delivered = outbox.work, self.messages(outbox, batch), {}
        status = self.final_status(work, outbox.results) if work.ended else None
        if status is RequestStatus.OTHER_REASON:
            self.log_other_reason(outbox.results)
        last = messages.pop() if messages and work.ended else None
        for head_end in outbox.head_ends:
            to, delivered[head_end] = self.requester(work, head_end), True
            for message in messages:
                if not (yield from self.send(work, message, head_end)):
                    delivered[head_end] = False
                    outbox.lost_at.add(head_end)
            ending = self.undelivered_status(status) if status is not None and head_end in outbox.lost_at else status
            if last and ending is not None:
                delivered[head_end] &= yield from self.send_last(work, to, last, ending, batch)
                continue
            yield from self.send_meter_statuses(work, to, batch)
            if ending is not None:
                yield from self.announce(to, ending)
        if outbox.receipt:
            outbox.receipt(batch, delivered)
