"""The head end's calls to a concentrator's web service (7.3.2)."""

import itertools
import ssl
from collections.abc import Sequence
from http import HTTPStatus

from meterbench.clients.changes import Changes
from meterbench.clients.errors import Refused, Violation
from meterbench.clients.head_end import HeadEnd, record_judged
from meterbench.clients.safety.order_permissions import effects_of, require, vet_call
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg import soap
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.soap import SoapCall
from meterbench.protocols.stg.validation import SCHEMA_RULE, Judgement
from meterbench.specs.dtc import MESSAGES
from meterbench.transports import http
from meterbench.transports.errors import LinkError, Noise
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import BENCH, Exchange

_requests_made = itertools.count()


class SoapFault(Refused):
    """The concentrator answered a call with a fault."""


class ConcentratorService:
    def __init__(self, device_id: str, link: LinkSettings, head_end: HeadEnd, changes: Changes | None = None) -> None:
        """With no `changes`, it sends only what changes nothing."""
        self.id, self.link, self.head_end = device_id, link, head_end
        self.changes = changes or Changes(())
        self.attached: dict[str, str] = {}
        self.clock = link.trace.clock
        # For HTTPS, in place of the system's authorities.
        self.trust: ssl.SSLContext | None = None
        self.http = http.Client()

    def new_request_id(self) -> int:
        """Unique across runs, and within the signed 32 bits that some concentrators keep."""
        return int(self.clock.now()) % 2_000_000 * 1000 + next(_requests_made) % 1000 + 1

    def soap_call(self, operation: str, request_id: int, arguments: dict[str, str]) -> SoapCall:
        """`arguments` may name another IdDC."""
        named = {name: value for name, value in arguments.items() if name != "IdDC"}
        every = {"IdPet": str(request_id), **named, "IdDC": arguments.get("IdDC", self.id)}
        return SoapCall(soap.CONCENTRATOR, operation, {**every})

    def vet_undoing(self, order: str, content: list[Record]) -> None:
        """Call before an order goes into the journal, from which it would be sent with no further question."""
        require(effects_of(Message(order, 0, self.id, content).encode(), self.attached), self.changes, undoing=True)

    def start(
        self, call: SoapCall, name: str, meter_ids: Sequence[str] = (), *, wrong_on_purpose: bool = False
    ) -> Transaction:
        """An asynchronous call. A SOAP fault is a fair way to turn down one that is wrong."""
        try:
            judgement, exchange = self.call(call, self.link.timeout, wrong_on_purpose)
            accepted = judgement.call is not None and judgement.call.acknowledges
        except SoapFault as fault:
            if not wrong_on_purpose:
                raise
            accepted, exchange = False, fault.evidence
        by_web_service = call.operation != "Order" and name in MESSAGES and MESSAGES[name].channel == "ws"
        request_id, source = call.number("IdPet") or 0, call.number("STGSource") or 1
        return Transaction(
            request_id, accepted, exchange, tuple(meter_ids), self.head_end, self.clock, name, source, by_web_service
        )

    def call(self, call: SoapCall, timeout: float, wrong_on_purpose: bool = False) -> tuple[Judgement, Exchange]:
        answer, judgement, exchange = self.post(call.encode(), call.action, timeout, wrong_on_purpose)
        if judgement is None or answer.status not in (HTTPStatus.OK, HTTPStatus.INTERNAL_SERVER_ERROR):
            raise Noise(self.link.url, f"the answer is HTTP {answer.status} and not SOAP", exchange)
        response = judgement.call
        if response and response.operation == "Fault":
            raise SoapFault(f"the concentrator answered with a SOAP fault: {response.text('faultstring')}", exchange)
        if response is None or response.operation != f"{call.operation}Response":
            raise Violation(SCHEMA_RULE, f"{call.operation}Response", judgement.name or "unreadable XML", exchange)
        return judgement, exchange

    def post(
        self, body: bytes, action: str, timeout: float, wrong_on_purpose: bool = False
    ) -> tuple[http.Response, Judgement | None, Exchange]:
        """Send these bytes. There is no judgement of an answer that is not SOAP."""
        trace, url, device = self.link.trace, self.link.url, self.link.device
        vet_call(body, self.changes, self.id, self.attached)
        sent, own = record_judged(trace, BENCH, device, body)
        if not own.valid and not wrong_on_purpose:
            raise RuntimeError(f"the bench made an invalid {own.name}: {own.findings}")
        try:
            answer = self.http.post(url, action, body, timeout, self.trust)
        except LinkError as error:
            error.evidence = Exchange(sent)
            raise
        if b"Envelope" not in answer.body:
            return answer, None, Exchange(sent, trace.record(device, BENCH, answer.body[:256], f"HTTP {answer.status}"))
        trace.answering_links.add(url)
        received, judgement = record_judged(trace, device, BENCH, answer.body, criteria=self.head_end.criteria)
        return answer, judgement, Exchange(sent, received)
