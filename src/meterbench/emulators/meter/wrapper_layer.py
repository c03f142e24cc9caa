"""The meter's end of the TCP and UDP wrapper."""

from collections.abc import Callable, Hashable

from meterbench.emulators.meter.application import Sessions
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.protocols.dlms import wrapper
from meterbench.protocols.dlms.wrapper import WrapperFrame

MANAGEMENT_LOGICAL_DEVICE = 1
# UDP has no connection to close, so only silence ends a client's associations.
_UDP_INACTIVITY_SECONDS = 180


class WrapperLayer:
    def __init__(self, meter: EmulatedMeter, logical_device: int = MANAGEMENT_LOGICAL_DEVICE) -> None:
        self.meter, self.logical_device = meter, logical_device
        self._senders: dict[Hashable, tuple[Sessions, float]] = {}

    def open_stream(self) -> Callable[[bytes], bytes]:
        """What answers one TCP connection, and takes empty bytes when it has closed. It raises NotWrapper when the
        stream is out of step, and ConnectionError when the meter has given the connection up."""
        buffer, application = bytearray(), self.meter.application
        sessions: Sessions = {}
        last_heard = self.meter.clock.now()

        def answer(content: bytes) -> bytes:
            nonlocal last_heard
            now = self.meter.clock.now()
            silence, last_heard = now - last_heard, now
            if not content:
                self.closed(sessions)
                return b""
            if self.is_too_long(silence, application.inactivity_timeout):
                application.end_all(sessions)
                if "idle-connection-closed" in self.meter.variants:
                    raise ConnectionAbortedError("the connection was idle")
            buffer.extend(content)
            replies: list[bytes] = []
            for frame in self.frames(buffer):
                replies += self.answer(sessions, frame)
            return b"".join(replies)

        return answer

    def closed(self, sessions: Sessions) -> None:
        self.meter.application.end_all(sessions)

    def is_too_long(self, silence: float, timeout: float | None) -> bool:
        return timeout is not None and silence >= timeout

    def answer_datagram(self, sender: Hashable, datagram: bytes) -> list[bytes]:
        now, application = self.meter.clock.now(), self.meter.application
        if "udp-associations-by-host" in self.meter.variants and isinstance(sender, tuple):
            sender = sender[0]
        timeout = application.inactivity_timeout or _UDP_INACTIVITY_SECONDS
        for idle in [key for key, (_, heard) in self._senders.items() if self.is_too_long(now - heard, timeout)]:
            application.end_all(self._senders.pop(idle)[0])
        frame = self.frame_in(datagram)
        if frame is None:
            return []
        sessions = self._senders[sender][0] if sender in self._senders else {}
        self._senders[sender] = sessions, now
        return self.answer(sessions, frame)

    def cut(self, buffer: bytearray) -> WrapperFrame | None:
        return wrapper.cut(buffer)

    def frames(self, buffer: bytearray) -> list[WrapperFrame]:
        frames = []
        while buffer and (frame := self.cut(buffer)):
            frames.append(frame)
        return frames

    def frame_in(self, datagram: bytes) -> WrapperFrame | None:
        rest = bytearray(datagram)
        try:
            frame = self.cut(rest)
        except wrapper.NotWrapper:
            return None
        return None if rest else frame

    def answer(self, sessions: Sessions, frame: WrapperFrame) -> list[bytes]:
        if frame.destination != self.logical_device:
            return []
        with self.meter.awake():
            replies = self.meter.application.answer(sessions, frame.source, frame.apdu)
        return [self.encode(WrapperFrame(frame.destination, frame.source, reply)) for reply in replies]

    def encode(self, reply: WrapperFrame) -> bytes:
        return reply.encode()
