"""A tap on a line that carries HDLC. It records the messages within the frames, and cannot answer them."""

import socket
import threading
from collections.abc import Callable
from urllib.parse import urlsplit

from meterbench.clients.errors import Refused
from meterbench.clients.tap import CONNECT_SECONDS, Interceptor, Tap
from meterbench.protocols.dlms import hdlc
from meterbench.protocols.dlms.hdlc import HdlcFrame
from meterbench.protocols.dlms.security import Keys
from meterbench.protocols.dlms.wrapper import WrapperFrame
from meterbench.transports.reactor import Connection, Reactor, Receiver
from meterbench.transports.schemes import hdlc_options
from meterbench.transports.trace import Trace


class _Messages:
    """Puts together the messages of one direction. A bus also carries those of other meters."""

    def __init__(self, physical: int | None) -> None:
        self._physical = physical
        self._bytes, self._segments = bytearray(), bytearray()
        self._last: HdlcFrame | None = None

    def feed(self, content: bytes) -> list[WrapperFrame]:
        self._bytes += content
        try:
            frames = [frame for raw in iter(lambda: hdlc.cut(self._bytes), None) for frame in hdlc.read_frames(raw)[0]]
        except ValueError:
            self._bytes.clear()
            return []
        return [message for frame in frames if (message := self._take(frame))]

    def _take(self, frame: HdlcFrame) -> WrapperFrame | None:
        if self._physical not in (frame.source.lower, frame.destination.lower):
            return None
        repeated, self._last = frame == self._last, frame
        if frame.kind not in ("i", "ui") or repeated:
            return None
        self._segments += frame.information
        if frame.segmented:
            return None
        message, self._segments = bytes(self._segments), bytearray()
        return WrapperFrame(frame.source.upper, frame.destination.upper, message[len(hdlc.LLC_COMMAND) :])


class HdlcTap(Tap):
    def __init__(
        self,
        reactor: Reactor,
        trace: Trace,
        names: tuple[str, str],
        meter_url: str,
        keys: Keys | None,
        is_cut: Callable[[], bool],
    ) -> None:
        super().__init__(reactor, trace, names, meter_url, keys)
        self._options, self._is_cut = urlsplit(meter_url), is_cut

    def listen(self, host: str, port: int) -> str:
        self.url = f"hdlc+{super().listen(host, port)}?{self._options.query}"
        return self.url

    @property
    def interceptor(self) -> Interceptor:
        return super().interceptor

    @interceptor.setter
    def interceptor(self, _: Interceptor) -> None:
        raise Refused("the bench cannot answer in the place of a meter on RS-485")

    def _open_session(self, concentrator: Connection) -> Receiver:
        try:
            meter = Connection(self._reactor, socket.create_connection(self._meter, CONNECT_SECONDS))
        except OSError:
            return lambda _: concentrator.close()
        physical = hdlc_options(self._options).physical
        requests, answers = _Messages(physical), _Messages(physical)

        def from_meter(content: bytes) -> None:
            for message in answers.feed(content):
                self._record(message, self._names[1], self._names[0])
            if content:
                concentrator.send(content)
            else:
                concentrator.close()

        def from_concentrator(content: bytes) -> None:
            if not content or self._is_cut():
                meter.close()
                concentrator.close()
                return
            heard = [self._note_request(message) for message in requests.feed(content)]
            if heard and (meanwhile := self._meanwhile):
                self._meanwhile = None
                threading.Thread(target=self._send_after, args=(meanwhile, meter, content), daemon=True).start()
            else:
                meter.send(content)

        meter.receive_with(from_meter)
        return from_concentrator
