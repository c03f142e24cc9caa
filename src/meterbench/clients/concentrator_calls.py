"""The requests and orders of a head end, and the concentrator's clock and parameters as its reports give them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo

from meterbench.clients.changes import Changes
from meterbench.clients.concentrator_service import ConcentratorService
from meterbench.clients.errors import DeviceError, Refused, Violation
from meterbench.clients.head_end import HeadEnd
from meterbench.clients.transaction import Transaction
from meterbench.protocols.findings import errors
from meterbench.protocols.stg import soap
from meterbench.protocols.stg.messages import Message, Record, meter_part
from meterbench.protocols.stg.soap import SoapCall
from meterbench.protocols.stg.statuses import RequestStatus, SwitchOrder
from meterbench.protocols.stg.timestamps import format_timestamp, parse_timestamp
from meterbench.protocols.stg.validation import SCHEMA_RULE
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import Exchange

USUAL_PRIORITY = 1
ALL_EVENTS = "EvGroup:;EvCode:"
_POLL_SECONDS = 2
# An order's default window reaches this far on each side of now.
_WINDOW_SECONDS = 3600
# The report that shows what each order has set.
SHOWN_BY = {"B07": "S12", "B41": "S41"}
_RETRIES = (
    ("RetryDisconMeter", "TimeRetryInterval"),
    ("RetryDisconMeterOrder", "TimeRetryIntervalOrder"),
    ("RetryFtp", "TimeBetwFtp"),
)


@dataclass(frozen=True)
class Answer:
    """The result of a synchronous request."""

    report: Message
    exchange: Exchange


class ConcentratorCalls:
    def __init__(
        self,
        device_id: str,
        link: LinkSettings,
        head_end: HeadEnd,
        changes: Changes,
        zone: tzinfo,
        patience: float,
    ) -> None:
        """`patience` is how long the concentrator may take over a request, in seconds."""
        self.id, self.head_end, self.zone, self.patience = device_id, head_end, zone, patience
        self.clock, self.changes = link.trace.clock, changes
        self.service = ConcentratorService(device_id, link, head_end, changes)
        # The meters that the bench has inserted by B38, with the URL of each.
        self.attached = self.service.attached
        self.attached_at: float | None = None
        head_end.own_tasks = set()
        self._reported: dict[str, Record] = {}
        self._clock_offset: float | None = None
        self._configured: dict[str, str] = {}

    @property
    def allowance(self) -> float:
        """Its patience, and the time for the retries that the case itself has asked for."""
        given = self._configured
        return self.patience + sum(int(given.get(count, 0)) * int(given.get(pause, 0)) for count, pause in _RETRIES)

    def now(self) -> float:
        """The time on the concentrator's own clock."""
        if self._clock_offset is None:
            self.parameters()
        return self.clock.now() + (self._clock_offset or 0)

    def own_time(self, moment: float) -> float:
        """What its clock showed at this time of the bench's."""
        return moment + self.now() - self.clock.now()

    def sent_at(self, transaction: Transaction) -> float:
        """When the call went out, on the concentrator's clock."""
        assert transaction.exchange.sent is not None
        return self.own_time(transaction.exchange.sent.time)

    def discovery(self) -> float:
        """When it got the meters that the bench attached, on its own clock. 0 if it has always had them."""
        return 0 if self.attached_at is None else self.own_time(self.attached_at)

    def timestamp(self, moment: float) -> str:
        return format_timestamp(moment, self.zone)

    def instant(self, timestamp: str, evidence: Exchange) -> float:
        try:
            return parse_timestamp(timestamp, self.zone)
        except ValueError as error:
            raise Violation(SCHEMA_RULE, "a timestamp", str(error), evidence) from error

    def window(self, earliest: float | None = None, latest: float | None = None) -> dict[str, str]:
        """An order's Fini and Ffin, in seconds from now."""
        now = self.now()
        return {
            "Fini": self.timestamp(now + (-_WINDOW_SECONDS if earliest is None else earliest)),
            "Ffin": self.timestamp(now + (_WINDOW_SECONDS if latest is None else latest)),
        }

    def ask(
        self,
        report: str,
        meter_ids: Sequence[str] = (),
        start: float | None = None,
        end: float | None = None,
        source: str = "DCC",
        *,
        priority: int = USUAL_PRIORITY,
        head_end: int | None = None,
        wait: bool = True,
    ) -> Transaction:
        """Request a report asynchronously. No `meter_ids` means all meters."""
        call = self.request_call(report, meter_ids, start, end, priority, head_end, Source=source)
        return self._run(call, report, meter_ids, wait)

    def query(
        self,
        report: str,
        criteria: str = ALL_EVENTS,
        meter_ids: Sequence[str] = (),
        start: float | None = None,
        end: float | None = None,
    ) -> Transaction:
        """A ReportQuery for S09 or S17."""
        arguments = {"QueryID": "Q1", "Parameters": criteria}
        call = self.request_call(report, meter_ids, start, end, USUAL_PRIORITY, None, "ReportQuery", **arguments)
        return self._run(call, report, meter_ids, wait=True)

    def ask_now(
        self, report: str, meter_ids: Sequence[str], start: float | None = None, end: float | None = None
    ) -> Answer:
        """Request a report synchronously."""
        if report == "S27":
            self.will_end_billing(meter_ids)
        # A quick request first, so that a silent port does not cost the long wait of a synchronous one.
        self.now()
        call = self.request_call(report, meter_ids, start, end, operation="Request")
        judgement, exchange = self.service.call(call, self.patience)
        if judgement.message is None:
            flaw = next((finding.text for finding in errors(judgement.findings)), "no report")
            raise Violation(SCHEMA_RULE, f"an {report} report as the result", flaw, exchange)
        return Answer(judgement.message, exchange)

    def ask_billing_now(self, meter_ids: Sequence[str]) -> Answer:
        return self.ask_now("S27", meter_ids)

    def request_call(
        self,
        report: str,
        meter_ids: Sequence[str] = (),
        start: float | None = None,
        end: float | None = None,
        priority: int = USUAL_PRIORITY,
        head_end: int | None = None,
        operation: str = "AsynchRequest",
        **further: str,
    ) -> SoapCall:
        arguments = {
            "IdRpt": report,
            "tfStart": "" if start is None else self.timestamp(start),
            "tfEnd": "" if end is None else self.timestamp(end),
            "IdMeters": ",".join(meter_ids),
            "Priority": str(priority),
            **further,
            **({"STGSource": str(head_end)} if head_end else {}),
        }
        return self.service.soap_call(operation, self.service.new_request_id(), arguments)

    def order(
        self,
        name: str,
        content: list[Record],
        meter_ids: Sequence[str] = (),
        *,
        change: Change | None = None,
        settings: Mapping[str, str] | None = None,
        priority: int = USUAL_PRIORITY,
        head_end: int | None = None,
        compressed: bool = False,
        wait: bool = True,
    ) -> Transaction:
        """`content` stands in Cnc, and `settings` on it. The caller sees to undoing it.

        The case needs the kinds of change that the message shows, and `change`, if the caller knows of one more.
        """
        if change:
            self.changes.require(change, name)
        order = Message(name, self.service.new_request_id(), self.id, content, settings=dict(settings or {}))
        call = self.order_call(order.request_id or 0, order.encode(), priority, head_end, compressed)
        return self._run(call, name, meter_ids, wait)

    def order_meters(
        self, name: str, records: Mapping[str, Record], *, change: Change | None = None, wait: bool = True
    ) -> Transaction:
        """An order with one record for each meter."""
        content = [meter_part(meter_id, [record]) for meter_id, record in records.items()]
        return self.order(name, content, list(records), change=change, wait=wait)

    def order_call(
        self,
        request_id: int,
        document: bytes,
        priority: int = USUAL_PRIORITY,
        head_end: int | None = None,
        compressed: bool = False,
    ) -> SoapCall:
        arguments = {
            "Format": str(int(compressed)),
            "Order": soap.pack_payload(document, compressed),
            "Priority": str(priority),
            **({"STGSource": str(head_end)} if head_end else {}),
        }
        return self.service.soap_call("Order", request_id, arguments)

    def command(self, name: str, change: Change | None = None, *, wait: bool = True) -> Transaction:
        """A B11 with one of T01 to T13."""
        return self.order(
            "B11", [Record("B11", {"Order": name, "Args": "", **self.window()})], change=change, wait=wait
        )

    def switch(
        self,
        meter_ids: Sequence[str],
        order: SwitchOrder,
        earliest: float | None = None,
        latest: float | None = None,
    ) -> Transaction:
        """Send a B03, and do not wait. Its dates are in seconds from now."""
        self.changes.require(Change.SUPPLY, "B03")
        self.will_end_billing(meter_ids)
        record = Record("B03", {**self.window(earliest, latest), "Order": str(order.value)})
        return self.order_meters("B03", dict.fromkeys(meter_ids, record), wait=False)

    def will_end_billing(self, meter_ids: Sequence[str]) -> None:
        self.changes.require(Change.DATA, "S27, which ends the billing period,")
        for meter_id in meter_ids:
            self.changes.cannot_undo(f"the billing period of {meter_id} may have been ended")

    def reboot(self) -> Transaction:
        """Send T01, and wait until the concentrator serves requests again."""
        transaction = self.command("T01", wait=False)
        if not transaction.accepted:
            raise Refused("the concentrator did not take the order to reboot", transaction.exchange)
        # It may first deliver what it has. 11.5 does not promise a status for the T01 itself.
        self.clock.wait_for(lambda: transaction.closing, self.patience / 10)
        self.wait_until_up()
        return transaction

    def wait_until_up(self) -> None:
        deadline = self.clock.now() + self.patience
        while True:
            self.clock.sleep(_POLL_SECONDS)
            try:
                self.parameters(fresh=True)
                return
            except (LinkError, DeviceError):
                if self.clock.now() > deadline:
                    raise

    def parameters(self, report: str = "S12", *, fresh: bool = False) -> Record:
        """The record of S12 or S41, as last reported."""
        if fresh or report not in self._reported:
            self._learn(self.ask(report), report)
        return self._reported[report]

    def parameter(self, name: str) -> int:
        text = self.parameters().fields.get(name, "")
        if not text.isdecimal():
            raise Refused(f"the concentrator's S12 has no number for {name}")
        return int(text)

    def _run(self, call: SoapCall, name: str, meter_ids: Sequence[str], wait: bool) -> Transaction:
        if name in SHOWN_BY:
            self._reported.clear()
        transaction = self.service.start(call, name, meter_ids)
        if wait:
            transaction.wait(self.allowance)
        return transaction

    def _learn(self, transaction: Transaction, name: str) -> None:
        report = next(iter(transaction.reports(name)), None)
        records = [each for each in transaction.content(name) if each.tag == name]
        if not report or not records:
            raise Refused(f"the concentrator sent no {name}", transaction.evidence(transaction.closing))
        self._reported[name] = records[0]
        if name == "S12":
            # It was made between our request and its arrival; within that span the clocks cannot be told apart.
            made = self.instant(records[0].fields.get("Fh", ""), transaction.evidence(report))
            assert transaction.exchange.sent is not None
            self._clock_offset = made - min(max(made, transaction.exchange.sent.time - 1), report.entry.time)


def succeeded(transaction: Transaction) -> Transaction:
    if transaction.status is not RequestStatus.SUCCESS:
        text = f"{transaction.name} ended with status {'none' if transaction.status is None else transaction.status}"
        raise Refused(text, transaction.evidence(transaction.closing))
    return transaction


def same_value(reported: str | None, given: str) -> bool:
    """A number may come back in another form, such as 15.0 for 15."""
    try:
        return reported is not None and (reported == given or float(reported) == float(given))
    except ValueError:
        return False
