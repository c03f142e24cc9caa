"""A server that takes POST alone."""

import contextlib
import socket
import threading
from collections.abc import Callable
from http import HTTPStatus

import h11

from meterbench.protocols.stg.xml_reading import MAX_DOCUMENT
from meterbench.transports.http.messages import Request, Response
from meterbench.transports.reactor import LOOPBACK, Reactor, authority

_IDLE_SECONDS = 60
_MAX_CONNECTIONS = 64

Handler = Callable[[Request], Response]
# Makes the TLS handshake on a new connection.
Securing = Callable[[socket.socket], socket.socket]


class Server:
    """Each connection has a thread, so a handler may wait."""

    def __init__(
        self, reactor: Reactor, handler: Handler, host: str = LOOPBACK, port: int = 0, secure: Securing | None = None
    ) -> None:
        self._handler, self._secure, self._crashes = handler, secure, reactor.crashes
        # A second handle on each connection, since TLS takes the first one over.
        self._open: set[socket.socket] = set()
        self._closed = False
        self._lock = threading.Lock()
        self.url = f"{'https' if secure else 'http'}://{authority(host, reactor.accept(self._accept, host, port))}"

    def close(self) -> None:
        """Take no more calls, so that a client which keeps its connection calls the next server on this port."""
        with self._lock:
            self._closed = True
            for handle in self._open:
                with contextlib.suppress(OSError):
                    handle.shutdown(socket.SHUT_RD)

    def _accept(self, connected: socket.socket) -> None:
        with self._lock:
            if self._closed or len(self._open) >= _MAX_CONNECTIONS:
                connected.close()
                return
            self._open.add(handle := connected.dup())
        threading.Thread(target=self._converse, args=(connected, handle), daemon=True).start()

    def _converse(self, connected: socket.socket, handle: socket.socket) -> None:
        try:
            with connected, contextlib.suppress(OSError):
                connected.settimeout(_IDLE_SECONDS)
                connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                with self._secure(connected) if self._secure else connected as channel:
                    _Conversation(channel, self._handler).run()
        except Exception as crash:
            self._crashes.append(crash)
        finally:
            with self._lock, handle:
                self._open.discard(handle)


def serve(
    reactor: Reactor, handler: Handler, host: str = LOOPBACK, port: int = 0, secure: Securing | None = None
) -> str:
    """Start a server that lasts as long as the reactor, and return its base URL."""
    return Server(reactor, handler, host, port, secure).url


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
