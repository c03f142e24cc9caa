"""Executes orders: for each meter that they name (9.1.4), or on the concentrator itself (16.1.8)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.delivery import Delivery, Outbox
from meterbench.emulators.concentrator.downlink import MeterFailure, Retries
from meterbench.emulators.concentrator.jobs import Job, as_job
from meterbench.emulators.concentrator.order_window import OrderWindow
from meterbench.emulators.concentrator.parts import Part, own_order
from meterbench.emulators.concentrator.requests import EARLIEST
from meterbench.emulators.concentrator.work import Query, Rejected, Work
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

if TYPE_CHECKING:
    from meterbench.emulators.concentrator.concentrator import EmulatedConcentrator

_Result = TypeVar("_Result")
_NOT_EXECUTED = (RequestStatus.MALFORMED_REQUEST, RequestStatus.OUTDATED_ORDER)


@dataclass
class Turn:
    """One meter's share of an order. `record` is the order's element for that meter."""

    dtc: "EmulatedConcentrator"
    work: Work
    meter_id: str
    record: Record
    attached: dict[str, list[Record]] = field(default_factory=dict)

    def visit(self, action: Callable[[Meter], _Result], retries: Retries | None = None) -> Job[_Result]:
        """One association, tried again while the order's window is open."""
        window, retries = self.dtc.part(OrderWindow), retries or self.dtc.orders.retries()
        return self.dtc.downlink.visit(self.meter_id, action, retries, lambda: window.is_open_at_retry(self.record))

    def revisit(self, action: Callable[[Meter], _Result]) -> Job[_Result]:
        """Once the order has been executed, its window no longer matters."""
        return self.dtc.downlink.visit(self.meter_id, action, self.dtc.orders.retries())

    def verify(self, action: Callable[[Meter], _Result]) -> Job[_Result]:
        """Read back after ValuesCheckDelay (9.1.2)."""
        yield self.dtc.orders.check_delay()
        return (yield from self.revisit(action))

    def send(self, report: str, records: list[Record]) -> Job[bool]:
        """Deliver a report now, and say whether the head end has it."""
        message = self.dtc.requests.message(report, self.work.to.request_id, [Collected(self.meter_id, records)])
        return self.dtc.part(Delivery).send(self.work, message)

    def attach(self, report: str, records: list[Record]) -> None:
        """A report that goes before the meter's status, even after a failure, and may share a file with others."""
        self.attached.setdefault(report, []).extend(records)


class Orders(Part):
    def retries(self) -> Retries:
        return self.dtc.settings["RetryDisconMeterOrder"], self.dtc.settings["TimeRetryIntervalOrder"]

    def check_delay(self) -> float:
        return self.dtc.settings["ValuesCheckDelay"]

    def execute(self, work: Work, order: Message) -> Job[None]:
        dtc = self.dtc
        if route := dtc.route("own order", order.name):
            if not all(map(dtc.part(OrderWindow).is_open, order.content)):
                raise Rejected(RequestStatus.OUTDATED_ORDER)
            work.status = "Working"
            status = yield from as_job(dtc.handler("own order", order.name)(work, order))
            if not work.ended:
                yield from self.conclude(work, status, route.report)
            return
        records = {part.fields["Id"]: next(iter(part.children), part) for part in order.content if part.tag == "Cnt"}
        yield from self.for_each_meter(work, records, dtc.handler("meter order", order.name))

    def conclude(self, work: Work, status: RequestStatus, report: str | None = None) -> Job[None]:
        """The associated report, if any, and the final status."""
        delivery, work.ended = self.dtc.part(Delivery), True
        if report is None or status in _NOT_EXECUTED:
            yield from delivery.announce(work.to, status)
            return
        message = yield from self.dtc.requests.own_message(work, Query(report, (EARLIEST, self.dtc.clock.now())))
        yield from delivery.send_last(work, work.to, message, status, [])

    def for_each_meter(
        self, work: Work, records: dict[str, Record], handler: Callable[[Turn, Record], Job[None] | None]
    ) -> Job[None]:
        """It sends each meter's status and the final one."""
        window = self.dtc.part(OrderWindow)
        if not records:
            raise Rejected
        if not any(map(window.is_open, records.values())):
            yield from self.reject_outdated(work, records)
            return

        def operate(meter_id: str) -> Job[Collected]:
            turn = Turn(self.dtc, work, meter_id, records[meter_id])
            try:
                if not window.is_open(turn.record):
                    raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)
                if not any(part.order_to_inner_meter(meter_id, turn.record) for part in self.dtc.all_parts):
                    yield from as_job(handler(turn, turn.record))
            except MeterFailure as failure:
                return Collected(meter_id, error=failure.error, status=failure.status, attached=turn.attached)
            return Collected(meter_id, attached=turn.attached)

        yield from self.dtc.part(Delivery).serve(Outbox(work, None, [work.to.head_end]), records, operate)

    def reject_outdated(self, work: Work, records: dict[str, Record]) -> Job[None]:
        self.dtc.queue.leave(work)
        yield from self.conclude(work, RequestStatus.OUTDATED_ORDER)

    @own_order("B11")
    def run_command(self, work: Work, order: Message) -> Job[RequestStatus]:
        name = order.content[0].fields.get("Order", "") if order.content else ""
        if not self.dtc.route("command", name):
            raise Rejected
        status: RequestStatus = yield from as_job(self.dtc.handler("command", name)(work))
        return status
