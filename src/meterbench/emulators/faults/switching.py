"""Faults in B03, and a meter that makes it fail."""

import contextlib

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.downlink import NO_RETRIES, MeterFailure, Retries
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.order_window import OrderWindow
from meterbench.emulators.concentrator.orders import Orders, Turn
from meterbench.emulators.concentrator.rounds import Rounds
from meterbench.emulators.concentrator.switching import Switching
from meterbench.emulators.concentrator.work import Requester, Work
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.disconnector import Disconnector
from meterbench.emulators.meter.objects import Denied
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus, SwitchOrder


@fault("breaker-commands-refused")
class CommandsRefused(Disconnector):
    """Refuses the remote disconnection."""

    def do_remote_disconnect(self, value: Data | None) -> None:
        raise Denied(AccessResult.TEMPORARY_FAILURE)


@fault("b03-orders-swapped")
class OrdersSwapped(Switching):
    """Takes order 0 for close and order 1 for open."""

    def moves(self, order: SwitchOrder) -> list[SwitchOrder]:
        return super().moves(order) if order is SwitchOrder.CLOSE_RECONNECT else [SwitchOrder(1 - order)]


@fault("b03-reconnects-from-any-state")
class AnyState(Switching):
    """Executes order 2 without looking at the breaker's state."""

    def require_ready(self, turn: Turn) -> Job[None]:
        yield from ()


@fault("b03-reconnect-skips-disconnection")
class SkipsDisconnection(Switching):
    """Executes order 2 as a plain reconnection."""

    def moves(self, order: SwitchOrder) -> list[SwitchOrder]:
        return super().moves(order)[-1:]


@fault("b03-switches-before-billing")
class SwitchesFirst(Switching):
    """Operates the breaker, and takes the S27 afterwards."""

    def execute(self, turn: Turn, order: SwitchOrder) -> Job[None]:
        yield from self.operate(turn, order)
        yield from self.deliver_billing(turn)


@fault("b03-sends-billing-late")
class SendsBillingLate(Switching):
    """Reads the billing values first, and sends them only after the breaker has moved."""

    def execute(self, turn: Turn, order: SwitchOrder) -> Job[None]:
        records = yield from self.read_billing(turn)
        yield from self.operate(turn, order)
        yield from self.send_billing(turn, records)


@fault("b03-goes-on-without-billing")
class WithoutBilling(Switching):
    """Operates the breaker even when the S27 failed."""

    def deliver_billing(self, turn: Turn) -> Job[None]:
        with contextlib.suppress(MeterFailure):
            yield from super().deliver_billing(turn)


@fault("b03-no-read-back")
class NoReadBack(Switching):
    """Trusts the meter's answer, and does not read the state back."""

    def confirm(self, turn: Turn, move: SwitchOrder) -> Job[None]:
        yield from ()


@fault("b03-reads-back-at-once")
class ReadsBackAtOnce(Orders):
    """Does not wait for ValuesCheckDelay."""

    def check_delay(self) -> float:
        return 0


@fault("b03-fixed-check-delay")
class FixedDelay(Orders):
    """Waits 5 s, whatever ValuesCheckDelay says."""

    def check_delay(self) -> float:
        return 5


@fault("b03-refusal-reported-as-unconfirmed")
class RefusalAsUnconfirmed(Switching):
    """Reports 3/5 when the meter refuses the command."""

    refusal_error = statuses.NOT_CONFIRMED


@fault("b03-ignores-window")
class IgnoresWindow(OrderWindow):
    """Executes an order whatever its Fini and Ffin."""

    def is_open(self, order: Record) -> bool:
        return True


@fault("b03-window-without-tolerance")
class NoTolerance(OrderWindow):
    """Does not widen the window by MaxOrderOutdate."""

    def tolerance(self) -> int:
        return 0


@fault("b03-window-checked-once")
class WindowCheckedOnce(OrderWindow):
    """Goes on retrying an order after its Ffin has passed."""

    def is_open_at_retry(self, order: Record) -> bool:
        return True


@fault("b03-keeps-early-order")
class KeepsEarlyOrder(Orders):
    """Rejects an order that comes too early, and still executes it at its Fini."""

    def reject_outdated(self, work: Work, records: dict[str, Record]) -> Job[None]:
        yield from super().reject_outdated(work, records)
        for meter_id, order in records.items():
            if (wait := self.dtc.part(OrderWindow).seconds_until(order, "Fini")) > 0:
                yield wait
                with contextlib.suppress(MeterFailure):
                    yield from self.dtc.handler("meter order", work.name)(Turn(self.dtc, work, meter_id, order), order)


@fault("b03-billing-has-idpet-0")
class BillingWithoutId(Switching):
    """Sends the order's S27 with IdPet 0."""

    def send_billing(self, turn: Turn, records: list[Record]) -> Job[bool]:
        report = self.dtc.requests.message("S27", 0, [Collected(turn.meter_id, records)])
        return self.dtc.uplink.send_report(Requester(0), report, RequestStatus.IN_PROGRESS)


@fault("b03-billing-marked-final")
class BillingMarkedFinal(Switching):
    """Sends the order's S27 with status 0, so the order ends twice."""

    def send_billing(self, turn: Turn, records: list[Record]) -> Job[bool]:
        report = self.dtc.requests.message("S27", turn.work.to.request_id, [Collected(turn.meter_id, records)])
        return self.dtc.uplink.send_report(turn.work.to, report, RequestStatus.SUCCESS)


@fault("b03-no-final-status")
class NoFinalStatus(Delivery):
    """Never sends the order's final status."""

    def announce(self, to: Requester, status: RequestStatus, file_name: str | None = None) -> Job[bool]:
        if any(work.name == "B03" and work.to == to for work in self.dtc.queue.works):
            return True
        return (yield from super().announce(to, status, file_name))


@fault("b03-always-ends-with-success")
class AlwaysSuccess(Delivery):
    """Ends an order with status 0, even when a meter failed."""

    def final_status(self, work: Work, results: list[Collected]) -> RequestStatus:
        return super().final_status(work, [] if work.kind == "order" else results)


@fault("b03-stops-at-first-error")
class StopsAtError(Rounds):
    """Does not go on to the next meter after an error."""

    def goes_on_after(self, collected: Collected) -> bool:
        return collected.error is None


@fault("b03-no-retries")
class NoRetries(Orders):
    """Tries a meter once within an order, as in a synchronous request."""

    def retries(self) -> Retries:
        return NO_RETRIES


@fault("s18-gives-time-of-request")
class TimeOfRequest(Switching):
    """Dates an S18 with the time at which it was asked for."""

    def confirmation(self, meter_id: str) -> Collected:
        collected = super().confirmation(meter_id)
        for record in collected.records:
            record.fields["Fh"] = self.dtc.timestamp(self.dtc.clock.now())
        return collected


@fault("s18-order-inverted")
class OrderInverted(Switching):
    """Reports an opening as 1 and a closing as 0 in S18."""

    def confirmation(self, meter_id: str) -> Collected:
        collected = super().confirmation(meter_id)
        for record in collected.records:
            record.fields["Orden"] = str(1 - int(record.fields["Orden"]))
        return collected
