"""The servers of a head end: what a concentrator calls and uploads to. Every message is judged as it passes."""

import re
import ssl
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, partial
from http import HTTPStatus
from urllib.parse import quote

from meterbench.clients.judged_messages import record_judged as record_judged
from meterbench.protocols.stg import soap
from meterbench.protocols.stg.criteria import BUNDLED, Criteria
from meterbench.protocols.stg.messages import Message
from meterbench.protocols.stg.rules.file_names import FileName
from meterbench.protocols.stg.soap import SoapCall
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.transports import http
from meterbench.transports.ftp import UploadServer
from meterbench.transports.reactor import Reactor
from meterbench.transports.trace import BENCH, Entry, Trace

_OPERATIONS = ("Report", "UpdateRequestStatus", "UpdateMetersStatus")
_GZIP = b"\x1f\x8b"
_TASK_FILE = re.compile(r"\w{13}_0+_(\w{3})_")


@dataclass(frozen=True)
class HeadEndAddress:
    """A port of 0 is any free one. The FTP ports are those of head ends 1, 2 and 3."""

    host: str
    soap_port: int
    ftp_ports: tuple[int, ...]
    ftp_user: str
    ftp_password: str
    tls: ssl.SSLContext | None = None


@dataclass(frozen=True)
class Arrival:
    """A SOAP call or an upload. `head_end` counts from 1."""

    head_end: int
    entry: Entry
    call: SoapCall | None
    message: Message | None
    file_name: str | None = None
    http_request: http.Request | None = None
    # Of a file, as it came.
    size: int = 0
    is_gzip_file: bool = False

    @property
    def operation(self) -> str:
        return self.call.operation if self.call else "upload"

    @property
    def request_id(self) -> int | None:
        return self.call.number("IdPet") if self.call else self.message.request_id if self.message else None

    @property
    def status(self) -> RequestStatus | None:
        number = self.call.number("ReqStatus") if self.call else None
        return None if number is None else RequestStatus(number)

    @property
    def compressed(self) -> bool:
        return not self.call.text("Payload").lstrip("\ufeff").startswith("<") if self.call else self.is_gzip_file

    @property
    def reference(self) -> str:
        """The name of the file that a request status announces, without any folder."""
        return self.call.text("Reference").rpartition("/")[2] if self.call else ""

    @property
    def is_final(self) -> bool:
        return self.status not in (None, RequestStatus.IN_PROGRESS)

    def carries(self, report: str) -> bool:
        return self.message is not None and self.message.name == report


@cache
def _acknowledgement(operation: str, taken: bool) -> bytes:
    return SoapCall(soap.HEAD_END, operation, {}).response(taken).encode()


class HeadEnd:
    """Head end N takes SOAP calls at the path /N; any other path is head end 1.

    A call for which `declines` holds is answered with false, and goes to `declined` and not to `arrivals`.
    """

    def __init__(
        self,
        stack: ExitStack,
        reactor: Reactor,
        trace: Trace,
        device: str,
        address: HeadEndAddress,
        criteria: Criteria = BUNDLED,
    ) -> None:
        self.criteria = criteria
        self.arrivals: list[Arrival] = []
        # The reports of the bench's own tasks. If it is set, the files of all other tasks are not judged.
        self.own_tasks: set[str] | None = None
        self.judges_nameless_files = True
        # The rules that a case has itself made the concentrator break.
        self.excused: set[str] = set()
        self.ftp_user = address.ftp_user
        self.declined: list[Arrival] = []
        self.declines: Callable[[Arrival], bool] = lambda _: False
        self._trace, self._device = trace, device
        secure = partial(address.tls.wrap_socket, server_side=True) if address.tls else None
        service = http.Server(reactor, self._take_call, address.host, address.soap_port, secure)
        stack.callback(service.close)
        login = address.ftp_user, address.ftp_password
        self.ftp_servers = [
            stack.enter_context(UploadServer(reactor, address.host, port, login, partial(self._take_file, number)))
            for number, port in enumerate(address.ftp_ports, 1)
        ]
        account = f"{quote(address.ftp_user, safe='')}:{quote(address.ftp_password, safe='')}"
        self.urls = [
            (f"{service.url}/{number}", f"ftp://{account}@{server.authority}")
            for number, server in enumerate(self.ftp_servers, 1)
        ]

    def offer_file(self, path: str, content: bytes) -> None:
        """For the concentrator to fetch, from any of the FTP servers."""
        for server in self.ftp_servers:
            server.offer(path, content)

    def _take_call(self, request: http.Request) -> http.Response:
        entry, judgement = record_judged(self._trace, self._device, BENCH, request.body, criteria=self.criteria)
        entry.findings = [each for each in entry.findings if each.rule not in self.excused]
        call = judgement.call
        if judgement.refusal or call is None or call.operation not in _OPERATIONS:
            text = judgement.refusal or f"expected one of {', '.join(_OPERATIONS)}"
            return http.Response(HTTPStatus.INTERNAL_SERVER_ERROR, soap.fault(text))
        arrival = Arrival({"/2": 2, "/3": 3}.get(request.path, 1), entry, call, judgement.message, None, request)
        taken = not self.declines(arrival)
        response = _acknowledgement(call.operation, taken)
        record_judged(self._trace, BENCH, self._device, response)
        (self.arrivals if taken else self.declined).append(arrival)
        return http.Response(HTTPStatus.OK, response)

    def _take_file(self, head_end: int, name: str, content: bytes) -> None:
        note = f"upload of {name} to FTP server {head_end}"
        entry, judgement = record_judged(
            self._trace, self._device, BENCH, content, note, self.criteria, FileName(name, uploaded=True)
        )
        entry.findings = [each for each in entry.findings if each.rule not in self.excused]
        if self._is_foreign(name, judgement.message):
            entry.schemas, entry.findings, entry.note = None, [], f"{note}, from a task that is not the bench's"
        packed = content.startswith(_GZIP)
        self.arrivals.append(Arrival(head_end, entry, None, judgement.message, name, None, len(content), packed))

    def _is_foreign(self, name: str, message: Message | None) -> bool:
        if self.own_tasks is None:
            return False
        if message and message.request_id is not None:
            return message.request_id == 0 and message.name not in self.own_tasks
        if scheduled := _TASK_FILE.match(name):
            return scheduled[1] not in self.own_tasks
        return not self.judges_nameless_files
