"""The concentrator's calls and uploads to its head ends, and its downloads from them."""

import gzip
import random
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar
from urllib.parse import quote, urlsplit

from meterbench.clients.judged_messages import judge_once
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.loopback import is_loopback
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.settings import FTP_ACCOUNTS, of_head_end
from meterbench.emulators.concentrator.work import Requester
from meterbench.protocols.stg import soap
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.soap import SoapCall
from meterbench.protocols.stg.statuses import MeterError, MeterStatus, RequestStatus
from meterbench.transports import ftp, http
from meterbench.transports.errors import LinkError

_TIMEOUT_SECONDS = 30
_TRANSFERS_KEPT = 2000
_CALL_FAILED, _WRONG_ACCOUNT, _FTP_UNAVAILABLE = (4, 16), (4, 18), (4, 19)
_TABLE_SPELLING = {"IdDC": "idDC", "IdMeters": "idMeter"}
_Result = TypeVar("_Result")


@dataclass
class Transfer:
    """One file to or from an FTP server, with all its attempts."""

    action: str
    url: str
    user: str
    first_attempt: float
    last_attempt: float
    size: int | None = None
    succeeded: bool = False
    login_refused: bool = False


class Uplink(Part):
    def start(self) -> None:
        self.transfers: deque[Transfer] = deque(maxlen=_TRANSFERS_KEPT)
        self._random = random.Random(self.dtc.id)
        self._last_stamps: dict[tuple[int, str], tuple[int | None, float]] = {}
        self._http = http.Client(keep_alive=True)

    def powered_down(self) -> None:
        self._http.close()

    @property
    def compressed(self) -> bool:
        return self.dtc.settings["ReportFormat"] == 1

    def encode(self, report: Message) -> bytes:
        return report.encode()

    def send_report(self, to: Requester, report: Message, status: RequestStatus) -> Job[bool]:
        payload = soap.pack_payload(self.encode(report), self.compressed)
        arguments = {"ReqStatus": str(status.value), "Format": str(int(self.compressed)), "Payload": payload}
        return self.call(to, "Report", {**arguments})

    def notify(self, name: str, content: list[Record], head_end: int = 1) -> Job[bool]:
        """A report that nobody asked for, by the web service."""
        return self.send_report(Requester(0, head_end), Message(name, 0, self.dtc.id, content), RequestStatus.SUCCESS)

    def send_status(self, to: Requester, status: RequestStatus, file_name: str | None = None) -> Job[bool]:
        reference = {"Reference": file_name} if file_name or "dtc-nil-reference" in self.dtc.variants else {}
        return self.call(to, "UpdateRequestStatus", {"ReqStatus": str(status.value), **reference})

    def send_meter_status(
        self, to: Requester, meter_ids: Sequence[str], status: MeterStatus, error: MeterError | None
    ) -> Job[bool]:
        arguments: dict[str, str | None] = {"IdMeters": ",".join(meter_ids), "MeterStatus": str(status.value)}
        if error:
            arguments |= {"ErrCat": str(error.category), "ErrCode": str(error.code)}
        elif "dtc-table-spelling" not in self.dtc.variants:
            arguments |= {"ErrCat": None, "ErrCode": None}
        return self.call(to, "UpdateMetersStatus", arguments)

    def call(self, to: Requester, operation: str, arguments: dict[str, str | None]) -> Job[bool]:
        arguments = {"IdPet": str(to.request_id), "IdDC": self.dtc.id, **arguments}
        if operation == "UpdateMetersStatus" and "dtc-table-spelling" in self.dtc.variants:
            arguments = {_TABLE_SPELLING.get(name, name): value for name, value in arguments.items()}
        call = SoapCall(soap.HEAD_END, operation, arguments)
        url = self.dtc.settings.text(of_head_end("URLstg", to.head_end))
        taken = yield from self._persist(to.head_end, url, lambda: self.post(url, call) or None, "call")
        if not taken and url:
            self.log_failure(_CALL_FAILED)
        return bool(taken)

    def envelope(self, call: SoapCall) -> bytes:
        return call.encode(prefixed="dtc-namespace-prefixes" in self.dtc.variants)

    def action(self, call: SoapCall) -> str:
        return call.action

    def post(self, url: str, call: SoapCall) -> bool:
        body = self.envelope(call)
        self.dtc.count_traffic(sent=len(body))
        answer = self._http.post(url, self.action(call), body, _TIMEOUT_SECONDS, self.dtc.tls.client)
        response = judge_once(answer.body).call
        return response is not None and response.acknowledges

    def upload_delay(self) -> float:
        return self._random.uniform(0, self.dtc.settings["FTPRandomDelay"])

    def file_name(self, head_end: int, report: Message) -> str:
        """Two files of one second would have one name, so the later takes the next second."""
        request_id, last = self._last_stamps.get((head_end, report.name), (None, 0))
        stamp = max(self.dtc.clock.now(), last + 1 if request_id == report.request_id else 0)
        self._last_stamps[head_end, report.name] = (report.request_id, stamp)
        return report.file_name(self.compressed, stamp, self.dtc.zone)

    def file_content(self, report: Message) -> bytes:
        return gzip.compress(self.encode(report), mtime=0) if self.compressed else self.encode(report)

    def upload(self, head_end: int, report: Message) -> Job[str | None]:
        """The file's name, or None if it could not be delivered."""
        if delay := self.upload_delay():
            yield delay
        name = self.file_name(head_end, report)
        stored = yield from self.put(head_end, self.account("reports", head_end), name, self.file_content(report))
        return name if stored else None

    def account(self, purpose: str, head_end: int = 1) -> tuple[str, str, str]:
        """The URL, user and password of one of FTP_ACCOUNTS."""
        url, user, password = (self.dtc.settings.text(of_head_end(name, head_end)) for name in FTP_ACCOUNTS[purpose])
        return url, user, password

    def put(self, head_end: int, account: tuple[str, str, str], name: str, content: bytes) -> Job[bool]:
        def store(url: str) -> bytes:
            ftp.upload(url, name, content, _TIMEOUT_SECONDS)
            self.dtc.count_traffic(sent=len(content))
            return content

        transfer, _ = yield from self._transfer("Put", head_end, account, name, store)
        if not transfer.succeeded and account[0]:
            self.log_failure(_WRONG_ACCOUNT if transfer.login_refused else _FTP_UNAVAILABLE)
        return transfer.succeeded

    def download(self, purpose: str, path: str, head_end: int = 1) -> Job[bytes | None]:
        """A file from the server for "meter firmware" or "concentrator firmware"."""
        account = self.account(purpose, head_end)
        _, content = yield from self._transfer(
            "Get", head_end, account, path, lambda url: ftp.download(url, path, _TIMEOUT_SECONDS)
        )
        return content

    def log_failure(self, event: tuple[int, int]) -> None:
        self.dtc.log(*event)

    def attempts(self, head_end: int, channel: str) -> int:
        """`channel` is "call" or "file"."""
        return max(self.dtc.settings[of_head_end("RetryFtp", head_end)], 1)

    def pause(self, head_end: int) -> float:
        return self.dtc.settings[of_head_end("TimeBetwFtp", head_end)]

    def _transfer(
        self, action: str, head_end: int, account: tuple[str, str, str], path: str, move: Callable[[str], bytes]
    ) -> Job[tuple[Transfer, bytes | None]]:
        (url, user, password), now = account, self.dtc.clock.now()
        transfer = Transfer(action, f"{url.rstrip('/')}/{path.lstrip('/')}", user, now, now)
        server = urlsplit(url)
        login = server._replace(netloc=f"{quote(user, safe='')}:{quote(password, safe='')}@{server.netloc}").geturl()

        def attempt() -> bytes | None:
            transfer.last_attempt = self.dtc.clock.now()
            try:
                return move(login)
            except ftp.LoginRefused:
                transfer.login_refused = True
                return None

        content = yield from self._persist(head_end, url, attempt, "file")
        transfer.succeeded, transfer.size = content is not None, None if content is None else len(content)
        self.transfers.append(transfer)
        return transfer, content

    def _persist(
        self, head_end: int, url: str, attempt: Callable[[], _Result | None], channel: str
    ) -> Job[_Result | None]:
        for number in range(self.attempts(head_end, channel) if url else 0):
            if number:
                yield self.pause(head_end)
            try:
                if is_loopback(url) and (result := attempt()) is not None:
                    return result
            except LinkError:
                continue
        return None
