"""Joins the frames that a meter sends with no HDLC connection into messages. It does no I/O."""

from collections.abc import Iterator
from typing import NamedTuple

from meterbench.protocols.dlms import hdlc
from meterbench.protocols.dlms.hdlc import HdlcFrame
from meterbench.protocols.dlms.hdlc_transfer import MAX_MESSAGE
from meterbench.protocols.dlms.services import GeneralBlock


class Unsolicited(NamedTuple):
    """`frame` is the message's last one, or None for bytes that made no message."""

    wire: bytes
    frame: HdlcFrame | None = None
    apdu: bytes = b""


class UnsolicitedMessages:
    def __init__(self) -> None:
        self._buffer = bytearray()
        self._wire = self._joined = b""

    def feed(self, content: bytes) -> Iterator[Unsolicited]:
        self._buffer += content
        while True:
            try:
                raw = hdlc.cut(self._buffer)
            except ValueError:
                yield Unsolicited(bytes(self._buffer[:-2]))
                del self._buffer[:-2]
                return
            if raw is None:
                return
            frames, findings = hdlc.read_frames(raw)
            # A closing flag may open the next frame, and a true frame may start inside a damaged one.
            self._buffer[:0] = raw[1:] if findings else raw[-1:]
            self._wire += raw
            if findings or len(self._wire) > 2 * MAX_MESSAGE:
                yield self._finish(None)
                continue
            self._joined += frames[0].information
            if not frames[0].segmented:
                # Real meters put the LLC header before the first general block only.
                known = self._joined.startswith((*hdlc.LLC_HEADERS, GeneralBlock.tag))
                yield self._finish(frames[0] if known else None)

    def _finish(self, frame: HdlcFrame | None) -> Unsolicited:
        content = self._joined[len(hdlc.LLC_RESPONSE) :] if self._joined.startswith(hdlc.LLC_HEADERS) else self._joined
        message = Unsolicited(self._wire, frame, content if frame else b"")
        self._wire = self._joined = b""
        return message
