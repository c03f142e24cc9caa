"""HTTP/1.1 for SOAP: a client, and a server that takes POST alone."""

import contextlib
import socket
import ssl
import threading
import time
from collections.abc import Callable, Mapping
from functools import cache
from http import HTTPStatus
from typing import NamedTuple

import h11
import httpx

from meterbench.protocols.stg.soap import CONTENT_TYPE
from meterbench.protocols.stg.xml_reading import MAX_DOCUMENT
from meterbench.transports.errors import LinkClosed, Noise, Silence, Unreachable
from meterbench.transports.reactor import LOOPBACK, Reactor, authority

_IDLE_SECONDS = 60
_MAX_CONNECTIONS = 64


class Request(NamedTuple):
    """The names in `headers` are in lower case."""

    path: str
    body: bytes
    headers: Mapping[str, str]
    version: str


class Response(NamedTuple):
    status: int
    body: bytes = b""
    content_type: str = CONTENT_TYPE


Handler = Callable[[Request], Response]
# Makes the TLS handshake on a new connection.
Securing = Callable[[socket.socket], socket.socket]


@cache
def _tls_context(secure: bool) -> ssl.SSLContext:
    # Loading the trusted certificates is slow, and plain HTTP has no use for them.
    return ssl.create_default_context() if secure else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def post(url: str, action: str, body: bytes, timeout: float, trust: ssl.SSLContext | None = None) -> Response:
    headers = {
        "Content-Type": CONTENT_TYPE,
        "SOAPAction": action,
        "Connection": "close",
        "Accept-Encoding": "identity",
    }
    deadline = time.monotonic() + timeout
    content, verify = bytearray(), trust or _tls_context(url.startswith("https"))
    try:
        with (
            # A proxy from the environment must not come between the bench and a device.
            httpx.Client(trust_env=False, timeout=timeout, verify=verify) as client,
            client.stream("POST", url, content=body, headers=headers) as response,
        ):
            for chunk in response.iter_raw():
                content += chunk
                if len(content) > MAX_DOCUMENT:
                    raise Noise(url, f"the answer is longer than the limit of {MAX_DOCUMENT} bytes")
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("too slow")
            return Response(response.status_code, bytes(content), response.headers.get("content-type", ""))
    except (httpx.ConnectError, httpx.ConnectTimeout) as error:
        raise Unreachable(url, f"cannot connect: {error}") from error
    except httpx.TimeoutException as error:
        raise Silence(url, f"no answer in {timeout:g} s") from error
    except httpx.HTTPError as error:
        raise LinkClosed(url, f"no HTTP answer: {error}") from error


def serve(
    reactor: Reactor, handler: Handler, host: str = LOOPBACK, port: int = 0, secure: Securing | None = None
) -> str:
    """Start a server and return its base URL. Each connection has a thread, so a handler may wait."""
    slots = threading.BoundedSemaphore(_MAX_CONNECTIONS)

    def converse(connected: socket.socket) -> None:
        try:
            with connected, contextlib.suppress(OSError):
                connected.settimeout(_IDLE_SECONDS)
                connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                with secure(connected) if secure else connected as channel:
                    _Conversation(channel, handler).run()
        except Exception as crash:
            reactor.crashes.append(crash)
        finally:
            slots.release()

    def handle(connected: socket.socket) -> None:
        if slots.acquire(blocking=False):
            threading.Thread(target=converse, args=(connected,), daemon=True).start()
        else:
            connected.close()

    return f"{'https' if secure else 'http'}://{authority(host, reactor.accept(handle, host, port))}"


class _Conversation:
    def __init__(self, connected: socket.socket, handler: Handler) -> None:
        self._socket, self._handler = connected, handler
        self._protocol = h11.Connection(h11.SERVER)

    def run(self) -> None:
        try:
            while isinstance(request := self._next_event(), h11.Request):
                self._respond(self._answer(request))
                if (self._protocol.our_state, self._protocol.their_state) != (h11.DONE, h11.DONE):
                    return
                self._protocol.start_next_cycle()
        except h11.RemoteProtocolError as error:
            with contextlib.suppress(h11.LocalProtocolError):
                self._respond(Response(error.error_status_hint))

    def _answer(self, request: h11.Request) -> Response:
        if int(dict(request.headers).get(b"content-length", 0)) > MAX_DOCUMENT:
            return Response(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        body = bytearray()
        while isinstance(event := self._next_event(), h11.Data):
            body += event.data
            if len(body) > MAX_DOCUMENT:
                return Response(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        if request.method != b"POST":
            return Response(HTTPStatus.METHOD_NOT_ALLOWED)
        headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in request.headers}
        path, version = request.target.decode("latin-1"), request.http_version.decode()
        return self._handler(Request(path, bytes(body), headers, version))

    def _next_event(self) -> object:
        while (event := self._protocol.next_event()) is h11.NEED_DATA:
            if self._protocol.they_are_waiting_for_100_continue:
                self._send(h11.InformationalResponse(status_code=HTTPStatus.CONTINUE, headers=[]))
            self._protocol.receive_data(self._socket.recv(65536))
        return event

    def _respond(self, response: Response) -> None:
        status, body, content_type = response
        headers = [("Content-Type", content_type), ("Content-Length", str(len(body)))]
        head = h11.Response(status_code=status, headers=headers, reason=HTTPStatus(status).phrase)
        self._send(head, h11.Data(data=body), h11.EndOfMessage())

    def _send(self, *events: h11.Event) -> None:
        self._socket.sendall(b"".join(self._protocol.send(event) or b"" for event in events))
