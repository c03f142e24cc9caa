"""A link carries whole messages over a byte stream, and records them."""

import contextlib
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

from meterbench.interruption import checkpoint
from meterbench.transports.errors import LinkClosed, Noise, Silence
from meterbench.transports.streams import ByteStream
from meterbench.transports.trace import BENCH, Entry, Exchange, Trace, masked
from meterbench.transports.transit import Transit

_NOISE_KEPT = 256


@dataclass(frozen=True)
class LinkSettings:
    """`device` names the other side in the trace. `timeout` is in wall-clock seconds, for one message."""

    url: str
    device: str
    trace: Trace
    timeout: float
    client_address: int = 0
    server_address: int = 1
    transit: Transit | None = None


class _Borrowed:
    def __init__(self, stream: ByteStream) -> None:
        self._stream = stream

    def write(self, content: bytes) -> None:
        self._stream.write(content)

    def read(self, timeout: float) -> bytes:
        return self._stream.read(timeout)

    def close(self) -> None:
        """Its owner closes it."""


class Link(ABC):
    """A subclass supplies the framing: `frame` and `cut`."""

    def __init__(self, stream: ByteStream, settings: LinkSettings) -> None:
        self.settings = settings
        self._stream = stream
        self._buffer = bytearray()
        self._last_sent: Entry | None = None
        if settings.transit:
            settings.transit.forget()

    @abstractmethod
    def frame(self, message: bytes) -> bytes: ...

    @abstractmethod
    def cut(self, buffer: bytearray) -> bytes | None:
        """Take one frame off the buffer and return its message; None until it is whole. ValueError for noise."""

    def beside(self, client_address: int) -> "Link":
        """A link of another client on the same open line. Closing it leaves the line open."""
        return self._another(_Borrowed(self._stream), replace(self.settings, client_address=client_address))

    def _another(self, stream: ByteStream, settings: LinkSettings) -> "Link":
        return type(self)(stream, settings)

    def send(self, message: bytes, note: str, secret: bytes | None = None) -> Entry:
        checkpoint()
        framed = self.frame(message)
        return self.transmit(framed, note, masked(framed, secret))

    def transmit(self, content: bytes, note: str, shown: bytes | None = None) -> Entry:
        """Send bytes as they are. `shown` stands for them in the trace."""
        self._last_sent = self.settings.trace.record(BENCH, self.settings.device, shown or content, note)
        if self.settings.transit:
            self.settings.transit.sent(len(content))
        try:
            self._stream.write(content)
        except OSError as error:
            raise LinkClosed(self.settings.url, f"cannot send: {error}", Exchange(self._last_sent)) from error
        return self._last_sent

    def pause(self, seconds: float) -> None:
        """Keep the line quiet for this long after the last byte that was sent."""
        if self.settings.transit:
            self.settings.transit.settle(self.settings.timeout)
        self.settings.trace.clock.sleep(seconds)

    def linger(self, timeout: float) -> None:
        """Wait until a message starts to come, and leave it for `receive`, which also reports a closed link."""
        self.pause(0)
        with contextlib.suppress(OSError):
            self._buffer += b"" if self._buffer else self._stream.read(timeout)

    def receive(self) -> tuple[bytes, Entry]:
        return self.receive_with(self.cut)

    def receive_with(
        self, cut: Callable[[bytearray], bytes | None], timeout: float | None = None
    ) -> tuple[bytes, Entry]:
        """Receive under another framing than the link's own."""
        url, timeout = self.settings.url, timeout or self.settings.timeout
        deadline: float | None = None
        while True:
            pending = bytes(self._buffer) if self._buffer else b""
            try:
                message = cut(self._buffer) if pending else None
            except ValueError as error:
                raise Noise(url, str(error), self._abandon(pending)) from error
            if message is not None:
                self.settings.trace.answering_links.add(url)
                return message, self._record(pending[: len(pending) - len(self._buffer)])
            if deadline is None:
                deadline, remaining = time.monotonic() + timeout, timeout
            else:
                remaining = deadline - time.monotonic()
            if remaining <= 0:
                came = f"only {len(pending)} bytes of a message" if pending else "no answer"
                raise Silence(url, f"{came} in {timeout:g} s", self._abandon(pending))
            try:
                self._buffer += self._stream.read(remaining)
            except OSError as error:
                raise LinkClosed(url, f"no answer: {error}", self._abandon(pending)) from error

    def close(self) -> None:
        self._stream.close()

    def _record(self, content: bytes, note: str = "") -> Entry:
        return self.settings.trace.record(self.settings.device, BENCH, content, note)

    def _abandon(self, pending: bytes) -> Exchange:
        self._buffer.clear()
        return Exchange(self._last_sent, self._record(pending[:_NOISE_KEPT], "not a message") if pending else None)
