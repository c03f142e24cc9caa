"""A server that takes reports and offers firmware."""

import logging
import socket
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import DTPHandler, FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer

from meterbench.protocols.stg.xml_reading import MAX_DOCUMENT
from meterbench.transports.reactor import Reactor, authority, listening_socket

# Change folder, list, read, delete, rename, make folders, store: an uploader may rename when it is done.
_PERMISSIONS = "elrdfmw"
_STOP_CHECK_SECONDS = 0.2

logging.getLogger("pyftpdlib").addHandler(logging.NullHandler())


class _LimitedUpload(DTPHandler):  # type: ignore[misc]
    def handle_read_event(self) -> None:
        super().handle_read_event()
        if self.tot_bytes_received > MAX_DOCUMENT:
            self._resp = ("552 The file is larger than the limit.", logging.getLogger("pyftpdlib").debug)
            self.close()


class _Handler(FTPHandler):  # type: ignore[misc]
    dtp_handler = _LimitedUpload
    banner = "meterbench"

    def __init__(self, connection: socket.socket, server: Any, ioloop: IOLoop | None = None) -> None:
        self.owner: UploadServer = server.owner
        self.authorizer = server.accounts
        super().__init__(connection, server, ioloop)

    def handle(self) -> None:
        if self.owner.available:
            super().handle()
        else:
            self.owner.turned_away()
            self.respond("421 Service not available.")
            self.close_when_done()

    def ftp_PASS(self, line: str) -> None:
        if self.owner.knows_account:
            super().ftp_PASS(line)
        else:
            self.respond("530 Login incorrect.")

    def ftp_RETR(self, file: str) -> None:
        if Path(file).resolve() in self.owner.offered:
            super().ftp_RETR(file)
        else:
            self.respond("550 No such file.")

    def on_file_sent(self, file: Any) -> None:
        self.owner.downloads.append(self.fs.fs2ftp(file))

    def on_file_received(self, file: Any) -> None:
        try:
            self.owner.receive(Path(file).name, Path(file).read_bytes())
        except Exception as crash:
            self.owner.crashes.append(crash)


class UploadServer:
    """Hands each whole upload to `receive`, and gives out only what it has been offered.

    While `available` is False it turns every client away, and tells `turned_away`. While `knows_account` is False it
    refuses every login. It listens at once, and gets its thread and folder when they are first needed.
    """

    def __init__(
        self, reactor: Reactor, host: str, port: int, account: tuple[str, str], receive: Callable[[str, bytes], None]
    ) -> None:
        self.available = self.knows_account = True
        self.turned_away: Callable[[], object] = lambda: None
        self.receive = receive
        self.offered: set[Path] = set()
        # The paths of the files that were fetched whole.
        self.downloads: list[str] = []
        self.crashes: list[Exception] = []
        self._reactor, self._account = reactor, account
        self._listener = listening_socket(host, port)
        self._address = (host, self._listener.getsockname()[1])
        self.authority = authority(*self._address)
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._thread: threading.Thread | None = None
        self._running = True
        self._lock = threading.RLock()

    def offer(self, path: str, content: bytes) -> None:
        file = Path(self._root(), path.lstrip("/"))
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
        self.offered.add(file.resolve())

    def __enter__(self) -> Self:
        self._doorbell = self._listener.dup()
        self._reactor.watch(self._doorbell, self._start)
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._running = False
            self._reactor.forget(self._doorbell)
        if self._thread:
            # A connection wakes the loop, so that it sees the flag at once.
            with socket.socket(self._listener.family) as waker:
                waker.settimeout(1)
                waker.connect_ex(self._address)
                self._thread.join()
        self._listener.close()
        if self._folder:
            self._folder.cleanup()

    def _root(self) -> str:
        with self._lock:
            self._folder = self._folder or tempfile.TemporaryDirectory(prefix="meterbench-ftp-")
            return self._folder.name

    def _start(self) -> None:
        with self._lock:
            if not self._running:
                return
            self._reactor.forget(self._doorbell)
            server = FTPServer(self._listener, _Handler, ioloop=IOLoop())
            server.owner, server.accounts = self, DummyAuthorizer()
            server.accounts.add_user(*self._account, self._root(), perm=_PERMISSIONS)
            self._thread = threading.Thread(target=self._run, args=(server,), name="ftp", daemon=True)
            self._thread.start()

    def _run(self, server: FTPServer) -> None:
        while self._running:
            server.ioloop.loop(timeout=_STOP_CHECK_SECONDS, blocking=False)
        server.close_all()
