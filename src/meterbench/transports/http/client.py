"""Posts SOAP calls. No proxy from the environment comes between the bench and a device."""

import base64
import selectors
import socket
import ssl
import threading
import time
import weakref
from functools import cache, lru_cache
from typing import NamedTuple
from urllib.parse import quote, unquote, urlsplit

import h11

from meterbench.protocols.stg.soap import CONTENT_TYPE
from meterbench.protocols.stg.xml_reading import MAX_DOCUMENT
from meterbench.transports.errors import LinkClosed, Noise, Silence, Unreachable
from meterbench.transports.http.messages import Response

# Well within the time for which servers keep an idle connection, so that none closes under a call.
_REUSE_SECONDS = 2
_PORTS = {"http": 80, "https": 443}
_AS_THEY_ARE = "/?%:@!$&'()*+,;=[]"


class _Target(NamedTuple):
    secure: bool
    address: tuple[str, int]
    path: str
    headers: tuple[tuple[str, str], ...]


@lru_cache(maxsize=64)
def _target(url: str) -> _Target:
    parts = urlsplit(url)
    if parts.scheme not in _PORTS or not parts.hostname:
        raise ValueError("the URL has to start with http:// or https:// and a host")
    headers = [("Host", parts.netloc.rpartition("@")[2].encode("idna").decode())]
    if parts.username or parts.password:
        account = f"{unquote(parts.username or '')}:{unquote(parts.password or '')}"
        headers.append(("Authorization", f"Basic {base64.b64encode(account.encode()).decode()}"))
    headers += [("User-Agent", "meterbench"), ("Accept", "*/*"), ("Accept-Encoding", "identity")]
    path = quote((parts.path or "/") + (f"?{parts.query}" if parts.query else ""), _AS_THEY_ARE)
    return _Target(parts.scheme == "https", (parts.hostname, parts.port or _PORTS[parts.scheme]), path, tuple(headers))


@cache
def _system_trust() -> ssl.SSLContext:
    return ssl.create_default_context()


class _Connection:
    def __init__(self, target: _Target, timeout: float, trust: ssl.SSLContext | None) -> None:
        self.socket = socket.create_connection(target.address, timeout)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if target.secure:
            self.socket = (trust or _system_trust()).wrap_socket(self.socket, server_hostname=target.address[0])
        self._protocol = h11.Connection(h11.CLIENT)
        self._idle_since = 0.0

    def exchange(self, url: str, head: h11.Request, body: bytes, timeout: float) -> Response:
        deadline, content = time.monotonic() + timeout, bytearray()
        self.socket.settimeout(timeout)
        events = (head, h11.Data(data=body), h11.EndOfMessage())
        try:
            self.socket.sendall(b"".join(self._protocol.send(event) or b"" for event in events))
        except ConnectionError:
            # A server may answer and close before it has read all of a call.
            self._protocol.send_failed()
        while not isinstance(response := self._next_event(deadline), h11.Response):
            pass
        while isinstance(event := self._next_event(deadline), h11.Data):
            content += event.data
            if len(content) > MAX_DOCUMENT:
                raise Noise(url, f"the answer is longer than the limit of {MAX_DOCUMENT} bytes")
        content_type = b", ".join(value for name, value in response.headers if name == b"content-type")
        return Response(response.status_code, bytes(content), content_type.decode("latin-1"))

    def rest(self) -> bool:
        """Whether it can carry another call."""
        protocol = self._protocol
        if (protocol.our_state, protocol.their_state) != (h11.DONE, h11.DONE) or protocol.trailing_data[0]:
            return False
        protocol.start_next_cycle()
        self._idle_since = time.monotonic()
        return True

    def is_fresh(self) -> bool:
        """An idle connection that has something to read has been closed."""
        with selectors.DefaultSelector() as selector:
            selector.register(self.socket, selectors.EVENT_READ)
            return time.monotonic() < self._idle_since + _REUSE_SECONDS and not selector.select(0)

    def _next_event(self, deadline: float) -> object:
        while (event := self._protocol.next_event()) is h11.NEED_DATA:
            if time.monotonic() > deadline:
                raise TimeoutError
            content = self.socket.recv(65536)
            if not content and self._protocol.their_state is h11.SEND_RESPONSE:
                raise ConnectionError("the server closed the connection")
            self._protocol.receive_data(content)
        return event


def _close_all(idle: dict[tuple[object, ...], _Connection]) -> None:
    while idle:
        idle.popitem()[1].socket.close()


class Client:
    """With `keep_alive`, calls that follow closely share a connection. No call is ever sent twice."""

    def __init__(self, keep_alive: bool = False) -> None:
        self.keep_alive = keep_alive
        self._idle: dict[tuple[object, ...], _Connection] = {}
        self._lock = threading.Lock()
        if keep_alive:
            weakref.finalize(self, _close_all, self._idle)

    def post(self, url: str, action: str, body: bytes, timeout: float, trust: ssl.SSLContext | None = None) -> Response:
        try:
            target = _target(url)
            key = (target.secure, target.address, trust)
            connection = self._take(key) or _Connection(target, timeout, trust)
        except (OSError, ValueError) as error:
            raise Unreachable(url, f"cannot connect: {error}") from error
        headers = [("Content-Type", CONTENT_TYPE), ("SOAPAction", action), ("Content-Length", str(len(body)))]
        headers += [] if self.keep_alive else [("Connection", "close")]
        try:
            head = h11.Request(method="POST", target=target.path, headers=[*target.headers, *headers])
            return connection.exchange(url, head, body, timeout)
        except TimeoutError as error:
            raise Silence(url, f"no answer in {timeout:g} s") from error
        except (OSError, h11.ProtocolError) as error:
            raise LinkClosed(url, f"no HTTP answer: {error}") from error
        finally:
            self._put_back(key, connection)

    def close(self) -> None:
        """Close the idle connections. A later call opens a new one."""
        with self._lock:
            _close_all(self._idle)

    def _take(self, key: tuple[object, ...]) -> _Connection | None:
        with self._lock:
            connection = self._idle.pop(key, None)
        if connection and not connection.is_fresh():
            connection.socket.close()
            return None
        return connection

    def _put_back(self, key: tuple[object, ...], connection: _Connection) -> None:
        with self._lock:
            if not (connection.rest() and self._idle.setdefault(key, connection) is connection):
                connection.socket.close()


def post(url: str, action: str, body: bytes, timeout: float, trust: ssl.SSLContext | None = None) -> Response:
    """One call, on a connection of its own."""
    return Client().post(url, action, body, timeout, trust)
