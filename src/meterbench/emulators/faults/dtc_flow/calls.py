"""Faults in how a concentrator reads the calls of its head end, and names itself in its own."""

import re
import socket
from collections.abc import Sequence
from dataclasses import replace
from http import HTTPStatus

from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.queue import Queue
from meterbench.emulators.concentrator.requests import EARLIEST, Requests
from meterbench.emulators.concentrator.settings import Settings
from meterbench.emulators.concentrator.uplink import Uplink
from meterbench.emulators.concentrator.web_service import WebService
from meterbench.emulators.concentrator.work import Query, Requester, Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.findings import errors
from meterbench.protocols.stg import soap
from meterbench.protocols.stg.messages import Message
from meterbench.protocols.stg.soap import SoapCall
from meterbench.protocols.stg.statuses import MeterError, MeterStatus, RequestStatus
from meterbench.protocols.stg.validation import Judgement
from meterbench.transports.http import Request, Response

_DAY = 86400


@fault("file-name-has-decimal-idpet")
class FileNameHasDecimalIdpet(Uplink):
    """Writes the IdPet in a file's name in decimal."""

    def file_name(self, head_end: int, report: Message) -> str:
        name = super().file_name(head_end, report)
        return name.replace(f"_{report.request_id or 0:X}_", f"_{report.request_id}_", 1)


@fault("meter-status-has-idpet-0")
class MeterStatusHasIdpet0(Uplink):
    """Sends each meter status with IdPet 0."""

    def send_meter_status(
        self, to: Requester, meter_ids: Sequence[str], status: MeterStatus, error: MeterError | None
    ) -> Job[bool]:
        return super().send_meter_status(to._replace(request_id=0), meter_ids, status, error)


@fault("idpet-kept-in-31-bits")
class IdpetKeptIn31Bits(WebService):
    """Loses the highest bit of IdPet."""

    def work(self, call: SoapCall, judgement: Judgement) -> Work:
        work = super().work(call, judgement)
        work.to = work.to._replace(request_id=work.to.request_id % (1 << 31))
        return work


@fault("own-report-dated-at-boot")
class OwnReportDatedAtBoot(Settings):
    """Gives the time of its last start as Fh of S12 and S41."""

    def report(self, name: str) -> dict[str, str]:
        return super().report(name) | {"Fh": self.dtc.timestamp(self.dtc.power.up_since)}


@fault("months-count-from-0")
class MonthsCountFrom0(Settings):
    """Writes January as month 00 in Fh of S12 and S41."""

    def report(self, name: str) -> dict[str, str]:
        made = self.dtc.timestamp()
        return super().report(name) | {"Fh": f"{made[:4]}{int(made[4:6]) - 1:02}{made[6:]}"}


@fault("always-summer-time")
class AlwaysSummerTime(Settings):
    """Ends Fh of S12 and S41 in S all the year."""

    def report(self, name: str) -> dict[str, str]:
        return super().report(name) | {"Fh": f"{self.dtc.timestamp()[:-1]}S"}


@fault("payload-has-factory-id")
class PayloadHasFactoryId(Uplink):
    """Puts the id that it left the factory with into the Cnc of an S18."""

    def encode(self, report: Message) -> bytes:
        return super().encode(replace(report, concentrator="MBH0000000000") if report.name == "S18" else report)


@fault("iddc-ignored")
class IddcIgnored(WebService):
    """Serves a call whatever its IdDC."""

    def is_addressed(self, call: SoapCall) -> bool:
        return True


@fault("order-heading-ignored")
class OrderHeadingIgnored(WebService):
    """Does not look at the IdPet and the Cnc inside an order."""

    def is_sound(self, judgement: Judgement) -> bool:
        return all(each.rule in ("DTC-6.1", "DTC-6.2") for each in errors(judgement.findings))


@fault("any-version-taken")
class AnyVersionTaken(WebService):
    """Executes an order whatever its Version."""

    def speaks(self, version: str) -> bool:
        return True

    def is_sound(self, judgement: Judgement) -> bool:
        return all(each.rule == "DTC-6.4" for each in errors(judgement.findings))


@fault("wrong-version-called-malformed")
class WrongVersionCalledMalformed(WebService):
    """Ends an order of another version with status 5."""

    def speaks(self, version: str) -> bool:
        return True


@fault("malformed-call-dropped")
class MalformedCallDropped(WebService):
    """Takes a malformed call, and never answers it."""

    def reject(self, work: Work, status: RequestStatus) -> Job[None]:
        if status is not RequestStatus.MALFORMED_REQUEST:
            yield from super().reject(work, status)


@fault("malformed-call-gets-255")
class MalformedCallGets255(WebService):
    """Ends a malformed call with status 255."""

    def reject(self, work: Work, status: RequestStatus) -> Job[None]:
        return super().reject(work, RequestStatus.OTHER_REASON if status is RequestStatus.MALFORMED_REQUEST else status)


@fault("compressed-order-refused")
class CompressedOrderRefused(WebService):
    """Cannot unpack an order."""

    def is_sound(self, judgement: Judgement) -> bool:
        return super().is_sound(judgement) and not (judgement.call and judgement.call.number("Format"))


@fault("wrong-request-not-logged")
class WrongRequestNotLogged(WebService):
    """Logs no event for a wrong request."""

    def log_wrong_request(self) -> None:
        pass


@fault("tfstart-ignored")
class TfstartIgnored(WebService):
    """Reports from the oldest entry on, whatever tfStart says."""

    def timeframe(self, call: SoapCall) -> tuple[float, float]:
        return EARLIEST, super().timeframe(call)[1]


@fault("tfend-ignored")
class TfendIgnored(WebService):
    """Reports up to the newest entry, whatever tfEnd says."""

    def timeframe(self, call: SoapCall) -> tuple[float, float]:
        return super().timeframe(call)[0], self.dtc.clock.now()


@fault("open-timeframe-means-one-day")
class OpenTimeframeMeansOneDay(WebService):
    """Takes a timeframe with an open end to be one day long."""

    def timeframe(self, call: SoapCall) -> tuple[float, float]:
        start, end = super().timeframe(call)
        if not call.text("tfStart"):
            return end - _DAY, end
        return start, end if call.text("tfEnd") else start + _DAY


@fault("stgsource-ignored")
class StgsourceIgnored(WebService):
    """Answers every call to head end 1."""

    def head_end(self, call: SoapCall) -> int:
        return 1


@fault("stgsource-counts-from-0")
class StgsourceCountsFrom0(WebService):
    """Takes STGSource 1 for its second head end."""

    def head_end(self, call: SoapCall) -> int:
        return (call.number("STGSource") or 0) % 3 + 1


@fault("answers-go-to-last-caller")
class AnswersGoToLastCaller(WebService):
    """Answers a call with no STGSource to the head end that last gave one."""

    _last = 1

    def head_end(self, call: SoapCall) -> int:
        self._last = call.number("STGSource") or self._last
        return self._last


@fault("response-is-text-plain")
class ResponseIsTextPlain(WebService):
    """Labels its responses as text/plain."""

    def respond(self, call: SoapCall, result: bool | str) -> Response:
        return super().respond(call, result)._replace(content_type="text/plain")


@fault("calls-read-by-pattern")
class CallsReadByPattern(WebService):
    """Knows a call only in the very form that one head end writes."""

    def serve(self, request: Request) -> Response:
        usual = re.match(rb"<\?xml[^>]*>\s*<soap:Envelope[^>]*>\s*<soap:Body>", request.body)
        return super().serve(request) if usual else self.fault("unknown call")


@fault("fault-with-http-200")
class FaultWithHttp200(WebService):
    """Sends a SOAP fault with HTTP status 200."""

    def fault(self, text: str, code: str = "Client") -> Response:
        return super().fault(text, code)._replace(status=HTTPStatus.OK)


@fault("soap-headers-ignored")
class SoapHeadersIgnored(WebService):
    """Skips the SOAP header, even a block that it must understand."""

    def envelope_fault(self, body: bytes) -> str | None:
        code = super().envelope_fault(body)
        return None if code == "MustUnderstand" else code


@fault("envelope-namespace-ignored")
class EnvelopeNamespaceIgnored(WebService):
    """Reads any Envelope as SOAP 1.1."""

    def serve(self, request: Request) -> Response:
        body = re.sub(rb'(?<=xmlns:soap=")[^"]*', soap.ENVELOPE.encode(), request.body, count=1)
        return super().serve(request._replace(body=body))


@fault("secure-port-takes-plain-http")
class SecurePortTakesPlainHttp(WebService):
    """Falls back to plain HTTP for a client that does not start TLS."""

    def secure(self, connected: socket.socket) -> socket.socket:
        return connected if connected.recv(1, socket.MSG_PEEK) == b"P" else super().secure(connected)


@fault("soapaction-without-quotes")
class SoapactionWithoutQuotes(Uplink):
    """Sends SOAPAction without its quotes."""

    def action(self, call: SoapCall) -> str:
        return call.action.strip('"')


@fault("synchronous-result-split")
class SynchronousResultSplit(Requests):
    """Gives no more than NumMeters meters in a synchronous result."""

    def answer_at_once(self, work: Work, query: Query) -> Job[Message]:
        limit = self.dtc.settings["NumMeters"] or None
        return super().answer_at_once(work, replace(query, meter_ids=tuple(self.meters_of(query)[:limit])))


@fault("synchronous-timeframe-applied")
class SynchronousTimeframeApplied(WebService):
    """Refuses instant values for a timeframe that has passed."""

    def answer_at_once(self, work: Work, call: SoapCall, judgement: Judgement) -> Response:
        if self.timeframe(call)[1] < self.dtc.clock.now():
            return self.respond(call, self.dtc.requests.message(work.name, work.to.request_id, []).encode().decode())
        return super().answer_at_once(work, call, judgement)


@fault("one-request-at-a-time")
class OneRequestAtATime(Queue):
    """Keeps the line for a request until its last retry is over."""

    def is_next(self, work: Work) -> bool:
        return super().is_next(work) and not any(each.meters for each in self.works[: self.works.index(work)])


@fault("outdated-order-called-malformed")
class OutdatedOrderCalledMalformed(WebService):
    """Ends an outdated order for itself with status 5."""

    def reject(self, work: Work, status: RequestStatus) -> Job[None]:
        outdated = status is RequestStatus.OUTDATED_ORDER
        return super().reject(work, RequestStatus.MALFORMED_REQUEST if outdated else status)
