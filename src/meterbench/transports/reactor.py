"""One thread that serves any number of listening sockets and pseudo-terminals."""

import contextlib
import selectors
import socket
import threading
from collections.abc import Callable, Hashable, Iterable
from typing import Self

from meterbench.transports.pseudo_terminal import PseudoTerminal, open_terminal
from meterbench.user_input import UsageError

LOOPBACK = "127.0.0.1"
_CHUNK = 65536
_SEND_TIMEOUT = 10

# Takes the bytes that arrived. Empty bytes say that the other side has closed.
Receiver = Callable[[bytes], None]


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
            try:
                sent = self._socket.send(content)
            except BlockingIOError:
                sent = 0
            if sent < len(content):
                self._socket.settimeout(_SEND_TIMEOUT)
                self._socket.sendall(content[sent:])
        except OSError:
            self.close()

    def close(self) -> None:
        self._reactor.forget(self._socket)
        follow_up, self.when_closed = self.when_closed, None
        if follow_up:
            follow_up()


class Reactor:
    """Handlers run on its thread and must not wait. What they raise is kept in `crashes`."""

    def __init__(self) -> None:
        self.crashes: list[Exception] = []
        self._selector = selectors.DefaultSelector()
        self._wake, self._woken = socket.socketpair()
        self._selector.register(self._woken, selectors.EVENT_READ, lambda: self._woken.recv(_CHUNK))
        self._terminals: list[PseudoTerminal] = []
        self._running = True
        self._thread = threading.Thread(target=self._run, name="reactor", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._running = False
        self._wake.send(b".")
        self._thread.join()
        for key in list(self._selector.get_map().values()):
            if isinstance(key.fileobj, socket.socket):
                key.fileobj.close()
        for terminal in self._terminals:
            terminal.close()
        self._selector.close()
        self._wake.close()

    def watch(self, source: socket.socket | int, readable: Callable[[], object]) -> None:
        self._selector.register(source, selectors.EVENT_READ, readable)
        # Not every platform's selector sees a new source while it waits.
        if threading.current_thread() is not self._thread:
            self._wake.send(b".")

    def forget(self, source: socket.socket) -> None:
        with contextlib.suppress(KeyError, ValueError):
            self._selector.unregister(source)
        source.close()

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

        return self.accept(handle, host, port)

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

    def _run(self) -> None:
        watched = self._selector.get_map()
        while self._running:
            for key, _ in self._selector.select():
                if watched.get(key.fd) is not key:
                    continue
                try:
                    key.data()
                except Exception as crash:
                    self.crashes.append(crash)
                    # Else the peer would wait out its timeout.
                    if isinstance(key.fileobj, socket.socket) and key.fileobj.type == socket.SOCK_STREAM:
                        self.forget(key.fileobj)
