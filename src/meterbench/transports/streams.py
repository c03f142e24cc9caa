"""Byte streams: what lies under a link's framing."""

import os
import socket
import time
from functools import partial
from typing import Protocol

import serial

from meterbench.transports.reactor import loop_serving

_CHUNK = 65536
_SURELY_FITS = 4096
_POLL_SECONDS = 0.05


class ByteStream(Protocol):
    """Any method may raise OSError."""

    def write(self, content: bytes) -> None: ...

    def read(self, timeout: float) -> bytes:
        """What has arrived, waiting up to `timeout` seconds for the first byte; empty if nothing has."""

    def close(self) -> None: ...


class SocketStream:
    """A socket that is already connected."""

    def __init__(self, connected: socket.socket, timeout: float) -> None:
        self._socket, self._timeout = connected, timeout
        self._is_stream = connected.type == socket.SOCK_STREAM
        if self._is_stream:
            connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, content: bytes) -> None:
        self._wait_at_most(self._timeout)
        self._socket.sendall(content)

    def read(self, timeout: float) -> bytes:
        self._wait_at_most(max(timeout, 0))
        try:
            content = self._socket.recv(_CHUNK)
        except (TimeoutError, BlockingIOError):
            return b""
        if not content and self._is_stream:
            raise ConnectionResetError("the other side closed the connection")
        return content

    def close(self) -> None:
        self._socket.close()

    def _wait_at_most(self, seconds: float) -> None:
        # Each change is a system call.
        if self._socket.gettimeout() != seconds:
            self._socket.settimeout(seconds)


class TcpStream(SocketStream):
    def __init__(self, host: str, port: int, timeout: float) -> None:
        loop = self._loop = loop_serving(host, port)
        connect = partial(socket.create_connection, (host, port), timeout)
        super().__init__(loop.serve_after(connect) if loop else connect(), timeout)

    def write(self, content: bytes) -> None:
        # More might not fit the socket, and then wait for a reader.
        if self._loop and len(content) <= _SURELY_FITS:
            self._loop.serve_after(super().write, content)
        else:
            super().write(content)

    def close(self) -> None:
        if self._loop:
            self._loop.serve_after(super().close)
        else:
            super().close()


class UdpStream(SocketStream):
    """Each write is one datagram, and each read returns one."""

    def __init__(self, host: str, port: int, timeout: float) -> None:
        family, kind, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
        super().__init__(socket.socket(family, kind), timeout)
        try:
            self._socket.connect(address)
        except OSError:
            self.close()
            raise


class SerialStream:
    """`port` is a device, or the rfc2217:// URL of a device server."""

    def __init__(self, port: str, baud: int, stop_bits: int, timeout: float, parity: str = serial.PARITY_NONE) -> None:
        # The read timeout stays fixed, since a device server negotiates all its settings again at each change.
        self._port = serial.serial_for_url(
            port,
            baudrate=baud,
            stopbits=stop_bits,
            # A pseudo-terminal has no parity, and refuses to be opened with one a second time.
            parity=serial.PARITY_NONE if os.path.realpath(port).startswith("/dev/pts/") else parity,
            timeout=_POLL_SECONDS,
            write_timeout=None if port.startswith("rfc2217://") else timeout,
        )

    def write(self, content: bytes) -> None:
        self._port.write(content)

    def read(self, timeout: float) -> bytes:
        deadline = time.monotonic() + timeout
        while not (first := self._port.read(1)):
            if time.monotonic() >= deadline:
                return b""
        return first + self._port.read(self._port.in_waiting)

    def set_baud(self, baud: int) -> None:
        self._port.baudrate = baud

    def close(self) -> None:
        self._port.close()


class EchoingStream:
    """A line on which the sender hears itself, as through many optical probes and two-wire RS-485 adapters."""

    def __init__(self, line: ByteStream, timeout: float) -> None:
        self._line, self._timeout = line, timeout
        self._heard = b""

    def write(self, content: bytes) -> None:
        self._line.write(content)
        deadline, earlier = time.monotonic() + self._timeout, len(self._heard)
        while (start := self._heard.find(content, earlier)) < 0:
            remaining = deadline - time.monotonic()
            if remaining <= 0 or len(self._heard) > _CHUNK:
                raise TimeoutError("the line did not echo what was sent")
            self._heard += self._line.read(remaining)
        self._heard = self._heard[:start] + self._heard[start + len(content) :]

    def read(self, timeout: float) -> bytes:
        heard, self._heard = self._heard, b""
        return heard or self._line.read(timeout)

    def close(self) -> None:
        self._line.close()
