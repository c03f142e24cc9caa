"""The concentrator's web service (7.3.2): it takes a call in, or says why not."""

import socket
from http import HTTPStatus

from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Kind, Part
from meterbench.emulators.concentrator.requests import EARLIEST
from meterbench.emulators.concentrator.work import Query, Rejected, Requester, Work
from meterbench.protocols.stg import soap
from meterbench.protocols.stg.envelopes import envelope_fault
from meterbench.protocols.stg.messages import Message
from meterbench.protocols.stg.soap import SoapCall
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.protocols.stg.timestamps import parse_timestamp
from meterbench.protocols.stg.validation import Judgement, judge
from meterbench.specs.dtc import MESSAGES, VERSION
from meterbench.transports.http import Request, Response

_OPERATIONS = ("AsynchRequest", "ReportQuery", "Request", "Order")
_WRONG_REQUEST = (1, 36)
_LONGEST_SYNCHRONOUS_SECONDS = 3600


class WebService(Part):
    """It runs in the caller's thread, while a job may be waiting for a meter."""

    def secure(self, connected: socket.socket) -> socket.socket:
        assert self.dtc.tls.server is not None
        return self.dtc.tls.server.wrap_socket(connected, server_side=True)

    def serve(self, request: Request) -> Response:
        if not self.dtc.power.is_up:
            return Response(HTTPStatus.SERVICE_UNAVAILABLE)
        self.dtc.count_traffic(received=len(request.body))
        if code := self.envelope_fault(request.body):
            return self.fault("the envelope is not one that this service can process", code)
        judgement = self.read(request)
        call = judgement.call
        if judgement.refusal:
            return self.fault(judgement.refusal)
        if call is None or call.operation not in _OPERATIONS or call.number("IdPet") is None:
            return self.fault(f"expected one of {', '.join(_OPERATIONS)}, with IdPet")
        if not self.is_addressed(call):
            if call.operation == "Request" or "dtc-fault-for-wrong-id" in self.dtc.variants:
                return self.fault(f"this is {self.dtc.id}")
            return self.respond(call, False)
        work = self.work(call, judgement)
        if call.operation == "Request":
            return self.answer_at_once(work, call, judgement)
        try:
            self.admit(work, self.job(work, call, judgement))
        except Rejected as rejection:
            self.dtc.jobs.start(self.reject(work, rejection.status))
        return self.respond(call, True)

    def read(self, request: Request) -> Judgement:
        return judge(request.body)

    def envelope_fault(self, body: bytes) -> str | None:
        return envelope_fault(body)

    def fault(self, text: str, code: str = "Client") -> Response:
        return Response(HTTPStatus.INTERNAL_SERVER_ERROR, soap.fault(text).replace(b":Client<", f":{code}<".encode()))

    def respond(self, call: SoapCall, result: bool | str) -> Response:
        return Response(HTTPStatus.OK, self.dtc.uplink.envelope(call.response(result)))

    def is_addressed(self, call: SoapCall) -> bool:
        return call.text("IdDC") == self.dtc.id

    def head_end(self, call: SoapCall) -> int:
        number = call.number("STGSource")
        return number if number in (2, 3) else 1

    def priority(self, call: SoapCall) -> int:
        return call.number("Priority") or 0

    def work(self, call: SoapCall, judgement: Judgement) -> Work:
        to = Requester(call.number("IdPet") or 0, self.head_end(call))
        if call.operation == "Order":
            return Work("order", judgement.message_name, to, self.priority(call), self.dtc.clock.now())
        return Work("request", call.text("IdRpt"), to, self.priority(call), self.dtc.clock.now())

    def admit(self, work: Work, job: Job[None]) -> None:
        dtc = self.dtc
        work.wants_line = bool(dtc.route("meter report", work.name) or dtc.route("meter order", work.name))
        # Only work for the meters ever waits.
        if work.wants_line and dtc.queue.is_full_for(work):
            raise Rejected(RequestStatus.QUEUE_FULL)

        def guarded() -> Job[None]:
            try:
                yield from job
            except Rejected as rejection:
                dtc.queue.leave(work)
                yield from self.reject(work, rejection.status)

        dtc.queue.run(work, guarded())

    def reject(self, work: Work, status: RequestStatus) -> Job[None]:
        if status in (RequestStatus.MALFORMED_REQUEST, RequestStatus.WRONG_VERSION):
            self.log_wrong_request()
        yield from self.dtc.uplink.send_status(work.to, status)

    def log_wrong_request(self) -> None:
        self.dtc.log(*_WRONG_REQUEST)

    def job(self, work: Work, call: SoapCall, judgement: Judgement) -> Job[None]:
        dtc, order = self.dtc, judgement.message
        if order and not self.speaks(order.version):
            raise Rejected(RequestStatus.WRONG_VERSION)
        kinds: tuple[Kind, Kind] = (
            ("own order", "meter order") if work.kind == "order" else ("own report", "meter report")
        )
        if not self.is_sound(judgement) or not any(dtc.route(kind, work.name) for kind in kinds):
            raise Rejected
        return dtc.orders.execute(work, order) if order else dtc.requests.answer(work, self.query(call))

    def speaks(self, version: str) -> bool:
        return version == VERSION

    def is_sound(self, judgement: Judgement) -> bool:
        return judgement.valid

    def query(self, call: SoapCall) -> Query:
        timeframe = (EARLIEST, self.dtc.clock.now()) if call.operation == "Request" else self.timeframe(call)
        criteria = "".join(call.text("Parameters").split())
        criteria = "" if criteria == "EvGroup:;EvCode:" else criteria
        return Query(call.text("IdRpt"), timeframe, tuple(call.meter_ids), criteria, call.text("Source") or "DCC")

    def timeframe(self, call: SoapCall) -> tuple[float, float]:
        now = self.dtc.clock.now()
        try:
            start = parse_timestamp(call.text("tfStart"), self.dtc.zone) if call.text("tfStart") else EARLIEST
            end = parse_timestamp(call.text("tfEnd"), self.dtc.zone) if call.text("tfEnd") else max(now, start)
        except ValueError as error:
            raise Rejected from error
        if start > end:
            raise Rejected
        return max(start, EARLIEST), max(end, EARLIEST)

    def answer_at_once(self, work: Work, call: SoapCall, judgement: Judgement) -> Response:
        dtc, made = self.dtc, list[Message]()
        if not (self.is_sound(judgement) and dtc.route("meter report", work.name) and MESSAGES[work.name].synchronous):
            return self.fault("a synchronous request has to be valid, and for a report of instant values")

        def job() -> Job[None]:
            made.append((yield from dtc.requests.answer_at_once(work, self.query(call))))

        work.wants_line = True
        dtc.queue.run(work, job())
        dtc.clock.wait_for(lambda: work not in dtc.queue.works, _LONGEST_SYNCHRONOUS_SECONDS)
        if not made:
            return self.fault("the request was cut short")
        return self.respond(call, dtc.uplink.encode(made[0]).decode())
