"""Stands between a concentrator and one of its meters, records what they say, and can step in."""

import socket
import threading
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from urllib.parse import urlsplit

from meterbench.protocols.dlms import apdu, axdr, security, services, wrapper
from meterbench.protocols.dlms.acse import AssociationRequest, Mechanism
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import Ciphered, Keys, SecurityError
from meterbench.protocols.dlms.services import Selection
from meterbench.specs.obis import Attribute, Method
from meterbench.transports.reactor import Connection, Reactor, Receiver, authority
from meterbench.transports.schemes import DLMS_PORT, host_and_port
from meterbench.transports.trace import BENCH, Entry, Trace

CONNECT_SECONDS = 5


class Cut(Enum):
    """In place of an answer the tap closes the link, or loses the request."""

    LINK = "link"
    REQUEST = "request"


# Takes a plain request; gives the answer that the tap sends in the meter's place, or None to let the request pass.
Interceptor = Callable[[Apdu], Apdu | Cut | None]


@dataclass(frozen=True)
class TappedRequest:
    """One thing that the concentrator asked of the meter. A request with a list gives several."""

    kind: str
    entry: Entry
    target: Attribute | Method | None = None
    value: Data | None = None
    selection: Selection | None = None
    client: int = 0
    # The whole request, deciphered.
    message: Apdu | None = None


class Tap:
    def __init__(
        self,
        reactor: Reactor,
        trace: Trace,
        names: tuple[str, str],
        meter_url: str | Callable[[], str],
        keys: Keys | None,
    ) -> None:
        """`names` are the concentrator's and the meter's, for the trace. The URL is asked for at the first call."""
        self.requests: list[TappedRequest] = []
        self.unopened, self.url = 0, ""
        # Each of these is tried on a ciphered request.
        self.keys = [keys] if keys else []
        self._interceptor: Interceptor = lambda _: None
        self._reactor, self._trace, self._names = reactor, trace, names
        self._meter_url = meter_url
        self._title = b""
        self._long_request: tuple[str, Attribute | Method, bytearray] | None = None
        self._meanwhile: Callable[[], object] | None = None

    @cached_property
    def _meter(self) -> tuple[str, int]:
        url = self._meter_url
        return host_and_port(urlsplit(url if isinstance(url, str) else url()), DLMS_PORT)

    @property
    def interceptor(self) -> Interceptor:
        return self._interceptor

    @interceptor.setter
    def interceptor(self, interceptor: Interceptor) -> None:
        self._interceptor = interceptor

    def listen(self, host: str, port: int) -> str:
        """Returns the URL at which the concentrator finds the meter."""
        self.url = f"tcp://{authority(host, self._reactor.listen(self._open_session, host, port))}"
        return self.url

    def hold_next_request(self, meanwhile: Callable[[], object] | None) -> None:
        """The concentrator is kept waiting for the meter while this runs, in a thread of its own."""
        self._meanwhile = meanwhile

    def _open_session(self, concentrator: Connection) -> Receiver:
        try:
            meter = Connection(self._reactor, socket.create_connection(self._meter, CONNECT_SECONDS))
        except OSError:
            return lambda _: concentrator.close()

        def from_meter(frame: wrapper.WrapperFrame) -> None:
            self._record(frame, self._names[1], self._names[0])
            concentrator.send(frame.encode())

        meter.receive_with(self._framed(concentrator, self._names[::-1], from_meter))
        return self._framed(meter, self._names, lambda frame: self._from_concentrator(frame, concentrator, meter))

    def _framed(
        self, onward: Connection, names: tuple[str, str], take: Callable[[wrapper.WrapperFrame], None]
    ) -> Receiver:
        buffer = bytearray()

        def receive(content: bytes) -> None:
            buffer.extend(content)
            try:
                while buffer and (frame := wrapper.cut(buffer)):
                    take(frame)
            except wrapper.NotWrapper as error:
                self._trace.record(*names, bytes(buffer), str(error))
                onward.send(bytes(buffer))
                buffer.clear()
            if not content:
                onward.close()

        return receive

    def _note_request(self, frame: wrapper.WrapperFrame) -> tuple[Apdu | None, Entry]:
        """The request, if it came in the clear."""
        message, entry = self._record(frame, *self._names)
        if opened := self._opened(message):
            requests = [
                TappedRequest(kind, entry, target, value, selection, frame.source, opened)
                for kind, target, value, selection in self._asked_in(opened)
            ]
            named = (f"{each.kind.upper()} {each.target}" for each in requests if each.target)
            entry.note = "; ".join(named) or entry.note
            self.requests += requests
        return message if message is opened else None, entry

    def _from_concentrator(self, frame: wrapper.WrapperFrame, concentrator: Connection, meter: Connection) -> None:
        plain, entry = self._note_request(frame)
        answer = self.interceptor(plain) if plain else None
        if answer is Cut.LINK:
            concentrator.close()
            meter.close()
        elif answer is Cut.REQUEST:
            entry.note += " (lost at the tap)"
        elif answer:
            reply = wrapper.WrapperFrame(frame.destination, frame.source, answer.encode())
            self._trace.record(BENCH, self._names[0], reply.encode(), f"{answer.service} in the meter's place")
            concentrator.send(reply.encode())
        elif meanwhile := self._meanwhile:
            self._meanwhile = None
            threading.Thread(target=self._send_after, args=(meanwhile, meter, frame.encode()), daemon=True).start()
        else:
            meter.send(frame.encode())

    def _send_after(self, meanwhile: Callable[[], object], meter: Connection, content: bytes) -> None:
        try:
            meanwhile()
        except Exception as crash:
            self._reactor.crashes.append(crash)
        meter.send(content)

    def _record(self, frame: wrapper.WrapperFrame, source: str, target: str) -> tuple[Apdu | None, Entry]:
        message, findings = apdu.decode(frame.apdu)
        password = None
        if isinstance(message, AssociationRequest):
            self._title = message.title or b""
            password = message.authentication_value if message.mechanism is Mechanism.LOW else None
        note = message.service if message else "unreadable"
        entry = self._trace.record(source, target, frame.encode(), note, password)
        entry.findings = findings
        return message, entry

    def _opened(self, message: Apdu | None) -> Apdu | None:
        if not isinstance(message, Ciphered):
            return message
        for keys in () if message.dedicated else self.keys:
            try:
                return apdu.decode(security.unprotect(message, keys, self._title))[0]
            except SecurityError:
                continue
        self.unopened += 1
        return None

    def _asked_in(self, message: Apdu) -> list[tuple[str, Attribute | Method | None, Data | None, Selection | None]]:
        match message:
            case services.GetRequest():
                return [("get", message.reference.attribute, None, message.reference.selection)]
            case services.GetRequestWithList():
                return [("get", each.attribute, None, each.selection) for each in message.references]
            case services.SetRequest():
                return [("set", message.reference.attribute, message.value, message.reference.selection)]
            case services.SetRequestWithList():
                pairs = zip(message.references, message.values, strict=False)
                return [("set", each.attribute, value, each.selection) for each, value in pairs]
            case services.SetRequestWithListFirstBlock():
                return [("set", each.attribute, None, each.selection) for each in message.references]
            case services.ActionRequest():
                return [("action", message.method, message.value, None)]
            case services.ActionRequestWithList():
                return [("action", *pair, None) for pair in zip(message.methods, message.values, strict=False)]
            case services.SetRequestFirstBlock():
                self._long_request = ("set", message.reference.attribute, bytearray())
            case services.ActionRequestFirstBlock():
                self._long_request = ("action", message.method, bytearray())
        # A request in blocks counts at its last one, when its value is known.
        if self._long_request and isinstance(block := getattr(message, "block", None), services.Block):
            kind, target, content = self._long_request
            content += block.content
            if block.last:
                self._long_request = None
                return [(kind, target, axdr.decode(bytes(content))[0], None)]
        return [(message.service, None, None, None)]
