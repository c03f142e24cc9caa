"""Serves any number of listening sockets and pseudo-terminals."""

import contextlib
import socket
from collections.abc import Callable, Hashable, Iterable
from functools import partial

from meterbench.transports.event_loop import EventLoop
from meterbench.transports.pseudo_terminal import PseudoTerminal, open_terminal
from meterbench.user_input import UsageError

LOOPBACK = "127.0.0.1"
_CHUNK = 65536
_SEND_TIMEOUT = 10

# Takes the bytes that arrived. Empty bytes say that the other side has closed.
Receiver = Callable[[bytes], None]

_served_here: dict[tuple[str, int], EventLoop] = {}


def loop_serving(host: str, port: int) -> EventLoop | None:
    """That of a port of this process, if its callers are to run it."""
    return _served_here.get((host, port))


def listening_socket(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise UsageError(f"cannot listen on {host} port {port}: {error}") from error


def datagram_socket(host: str, port: int) -> socket.socket:
    bound = None
    try:
        bound = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
        bound.bind((host, port))
    except (OSError, OverflowError) as error:
        if bound:
            bound.close()
        raise UsageError(f"cannot listen on {host} UDP port {port}: {error}") from error
    return bound


def authority(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


class Connection:
    def __init__(self, reactor: "Reactor", connected: socket.socket) -> None:
        connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # With a timeout, each read and write would first poll.
        connected.setblocking(False)
        self._reactor, self._socket = reactor, connected
        # Once the socket has been full, each write may have to wait.
        self._congested = False
        self.when_closed: Callable[[], None] | None = None

    def receive_with(self, receiver: Receiver) -> None:
        def readable() -> None:
            try:
                content = self._socket.recv(_CHUNK)
            except BlockingIOError:
                return
            except OSError:
                content = b""
            receiver(content)
            if not content:
                self.close()

        self._reactor.watch(self._socket, readable)

    def send(self, content: bytes) -> None:
        try:
            content = content if self._congested else content[self._socket.send(content) :]
        except BlockingIOError:
            pass
        except OSError:
            self.close()
            return
        if content:
            self._congested = True
            self._reactor.patiently(partial(self._send_all, content))

    def close(self) -> None:
        if self._congested:
            self._reactor.patiently(self._close)
        else:
            self._close()

    def _send_all(self, content: bytes) -> None:
        try:
            self._socket.settimeout(_SEND_TIMEOUT)
            self._socket.sendall(content)
        except OSError:
            self._close()

    def _close(self) -> None:
        self._reactor.forget(self._socket)
        follow_up, self.when_closed = self.when_closed, None
        if follow_up:
            follow_up()


class Reactor(EventLoop):
    """With `served_by_callers`, a TcpStream of this process runs the handlers for what it writes to a port."""

    def __init__(self, served_by_callers: bool = False) -> None:
        super().__init__()
        self._served_by_callers = served_by_callers
        self._places: list[tuple[str, int]] = []
        self._terminals: list[PseudoTerminal] = []

    def __exit__(self, *_: object) -> None:
        for place in self._places:
            _served_here.pop(place, None)
        super().__exit__()
        for terminal in self._terminals:
            terminal.close()

    def accept(self, handle: Callable[[socket.socket], None], host: str = LOOPBACK, port: int = 0) -> int:
        """Listen, hand over each new socket, and return the port."""
        listener = listening_socket(host, port)
        listener.setblocking(False)

        def readable() -> None:
            with contextlib.suppress(BlockingIOError, ConnectionError):
                handle(listener.accept()[0])

        self.watch(listener, readable)
        return int(listener.getsockname()[1])

    def listen(self, open_session: Callable[[Connection], Receiver], host: str = LOOPBACK, port: int = 0) -> int:
        def handle(connected: socket.socket) -> None:
            connection = Connection(self, connected)
            connection.receive_with(open_session(connection))

        port = self.accept(handle, host, port)
        if self._served_by_callers:
            self._places.append((host, port))
            _served_here[host, port] = self
        return port

    def datagrams(
        self, answer: Callable[[Hashable, bytes], Iterable[bytes]], host: str = LOOPBACK, port: int = 0
    ) -> int:
        """Listen on UDP, and return the port. `answer` takes the sender's address and one datagram."""
        bound = datagram_socket(host, port)
        bound.setblocking(False)

        def readable() -> None:
            try:
                content, sender = bound.recvfrom(_CHUNK)
            except OSError:
                return
            for reply in answer(sender, content):
                with contextlib.suppress(OSError):
                    bound.sendto(reply, sender)

        self.watch(bound, readable)
        return int(bound.getsockname()[1])

    def new_terminal(self) -> PseudoTerminal:
        """It is closed with the reactor."""
        self._terminals.append(open_terminal())
        return self._terminals[-1]

    def pseudo_terminal(self, answer: Callable[[bytes], bytes], terminal: PseudoTerminal | None = None) -> str:
        """Serve a pseudo-terminal, a new one by default, and return the path that a client opens."""
        served = terminal or self.new_terminal()

        def readable() -> None:
            if content := served.read():
                served.write(answer(content))

        self.watch(served.descriptor, readable)
        return served.path
