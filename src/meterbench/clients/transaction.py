"""One asynchronous request to a concentrator, and all that answers it."""

from dataclasses import dataclass

from meterbench.clients.errors import Refused
from meterbench.clients.head_end import Arrival, HeadEnd
from meterbench.clock import Clock
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import MeterError, MeterStatus, RequestStatus
from meterbench.transports.trace import Exchange


@dataclass(frozen=True)
class MeterOutcome:
    status: MeterStatus
    error: MeterError | None
    arrival: Arrival

    def __str__(self) -> str:
        """As the features write it: "success", or the error's category and code."""
        if self.status is MeterStatus.SUCCESS:
            return "success"
        if self.status is MeterStatus.ERROR and self.error:
            return f"error {self.error}"
        return f"MeterStatus {self.status.value}" + (f" with {self.error}" if self.error else "")


@dataclass(frozen=True)
class Transaction:
    """`name` is the report or order that was asked for. `source` is the head end that is to get the answer."""

    request_id: int
    accepted: bool
    exchange: Exchange
    meter_ids: tuple[str, ...]
    head_end: HeadEnd
    clock: Clock
    name: str = ""
    source: int = 1
    # A report by the web service may carry the final status itself (7.2.4).
    report_can_close: bool = False

    @property
    def since_sent(self) -> list[Arrival]:
        """All that reached the request's head end after the request, whatever its IdPet."""
        assert self.exchange.sent is not None
        start = self.exchange.sent.sequence
        return [each for each in self.head_end.arrivals if each.entry.sequence > start and each.head_end == self.source]

    @property
    def arrivals(self) -> list[Arrival]:
        return [each for each in self.since_sent if each.request_id == self.request_id]

    @property
    def closing(self) -> Arrival | None:
        """The first UpdateRequestStatus that is not "in progress", or else the report that stands for it."""
        finals = [each for each in self.arrivals if each.is_final]
        statuses = [each for each in finals if each.operation == "UpdateRequestStatus"]
        return next(iter(statuses or (finals if self.report_can_close else ())), None)

    @property
    def status(self) -> RequestStatus | None:
        closing = self.closing
        return closing.status if closing else None

    def reports(self, name: str) -> list[Arrival]:
        return [each for each in self.arrivals if each.carries(name)]

    def content(self, report: str) -> list[Record]:
        """What stands in Cnc, over all the messages into which the report was split."""
        return [record for each in self.reports(report) if each.message for record in each.message.content]

    def parts(self, report: str, meter_id: str) -> list[Record]:
        return [part for each in self.reports(report) if each.message for part in each.message.parts(meter_id)]

    def records(self, report: str, meter_id: str) -> list[Record]:
        return [record for part in self.parts(report, meter_id) for record in part.all(report)]

    def report_evidence(self, report: str) -> Exchange:
        return self.evidence(next(iter(self.reports(report)), self.closing))

    def outcomes(self, meter_id: str) -> list[MeterOutcome]:
        return self.all_outcomes().get(meter_id, [])

    def all_outcomes(self) -> dict[str, list[MeterOutcome]]:
        outcomes: dict[str, list[MeterOutcome]] = {}
        for arrival in self.arrivals:
            if (call := arrival.call) and call.operation == "UpdateMetersStatus":
                status, category, code = (call.number(name) for name in ("MeterStatus", "ErrCat", "ErrCode"))
                error = None if category is None or code is None else MeterError(category, code)
                outcome = MeterOutcome(MeterStatus(-1 if status is None else status), error, arrival)
                for meter_id in dict.fromkeys(call.meter_ids):
                    outcomes.setdefault(meter_id, []).append(outcome)
        return outcomes

    def evidence(self, arrival: Arrival | None = None) -> Exchange:
        return Exchange(self.exchange.sent, arrival.entry if arrival else self.exchange.received)

    def follow(self, silence: float, timeout: float) -> bool:
        """Wait for the final status as long as the answer goes on. False if it still does after the timeout."""
        news, deadline = _News(self), self.clock.now() + timeout
        while self.accepted and not news.closed():
            if self.clock.now() >= deadline:
                return False
            heard = news.count
            if not self.clock.wait_for(lambda: news.closed() or news.count > heard, silence):  # noqa: B023
                self.wait(0)
                break
        return True

    def wait(self, timeout: float) -> None:
        """Wait for the final status. If nothing at all comes, the fault may be in the lab's addresses."""
        assert self.exchange.sent is not None
        sent, heard = self.exchange.sent.sequence, self.head_end.arrivals
        if not self.accepted or self.clock.wait_for(_News(self).closed, timeout):
            return
        if not any(each.entry.sequence > sent for each in (*heard, *self.head_end.declined)):
            raise Refused(
                f"the concentrator took request {self.request_id} and did not call the head end in {timeout:g} s; "
                "is it set to the bench's address?",
                self.exchange,
            )


class _News:
    """Looks at each arrival once, since a wait asks after every timer and an answer may have thousands."""

    def __init__(self, transaction: Transaction) -> None:
        self._transaction, self._seen, self._closed = transaction, 0, False
        # Of the arrivals with the transaction's IdPet.
        self.count = 0

    def closed(self) -> bool:
        transaction = self._transaction
        if fresh := transaction.head_end.arrivals[self._seen :]:
            self._seen += len(fresh)
            own = [each for each in fresh if each.request_id == transaction.request_id]
            self.count += len(own)
            if any(each.is_final for each in own):
                self._closed = transaction.closing is not None
        return self._closed
