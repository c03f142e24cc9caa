"""DLMS messages over HDLC (IEC 62056-46), with the bench as the primary station."""

import contextlib
import time
from collections import deque
from dataclasses import dataclass, field, replace

from meterbench.interruption import checkpoint
from meterbench.protocols.dlms import hdlc
from meterbench.protocols.dlms.hdlc import Address, HdlcFrame
from meterbench.protocols.dlms.hdlc_parameters import Parameters
from meterbench.protocols.dlms.hdlc_transfer import Segment, Transfer, segments
from meterbench.transports.errors import LinkClosed, LinkError, Noise, Silence, Unreachable
from meterbench.transports.link import Link, LinkSettings
from meterbench.transports.streams import ByteStream, EchoingStream
from meterbench.transports.trace import Entry, Exchange, masked

_POLL_SECONDS = 0.2
_BITS_PER_BYTE = 10
# More frames than this with no final bit are no window, whatever was negotiated.
LONGEST_RESPONSE = 64


@dataclass(frozen=True)
class HdlcOptions:
    physical: int | None = None
    address_size: int = 1
    proposal: Parameters = field(default_factory=Parameters)
    echo: bool = False
    baud: int | None = None

    def addresses(self, client: int, logical_device: int) -> tuple[Address, Address]:
        return Address.checked(client), Address.checked(logical_device, self.physical, self.address_size)


class DamagedFrame(Noise):
    def __init__(self, link: str, flaw: str, evidence: Exchange) -> None:
        super().__init__(link, f"a damaged frame came: {flaw}", evidence)
        self.flaw = flaw


def _with_information(frame: HdlcFrame, shown: bytes) -> bytes | None:
    """The frame for the trace, if that is not the one that is sent."""
    return None if shown == frame.information else replace(frame, information=shown).encode()


class HdlcLink(Link):
    """It connects at the first `send`. A damaged or missing frame ends the exchange: the bench hides no error."""

    # Whether the line must be opened anew after DISC.
    signs_on = False

    def __init__(self, stream: ByteStream, settings: LinkSettings, options: HdlcOptions | None = None) -> None:
        self.options = options or HdlcOptions()
        super().__init__(EchoingStream(stream, settings.timeout) if self.options.echo else stream, settings)
        try:
            self.client, self.server = self.options.addresses(settings.client_address, settings.server_address)
        except ValueError:
            stream.close()
            raise
        self._baud = self.options.baud
        self._last_byte_out = 0.0
        self._transfer: Transfer | None = None
        self._messages: deque[tuple[bytes, Entry]] = deque()
        self._shown: list[Segment] = []
        self._request: Entry | None = None
        self._first_segment: Entry | None = None
        self._response_due = self._busy = self._linked = self._disconnection_due = False

    def frame(self, message: bytes) -> bytes:
        return hdlc.LLC_COMMAND + message

    def cut(self, buffer: bytearray) -> bytes | None:
        return hdlc.cut(buffer, self._linked)

    def _another(self, stream: ByteStream, settings: LinkSettings) -> Link:
        return HdlcLink(stream, settings, replace(self.options, echo=False))

    def open_line(self) -> None:
        """Bring the line to where it carries frames."""

    def command(self, kind: str, information: bytes = b"", **fields: int) -> HdlcFrame:
        """A frame that polls the meter. `fields` are `sent` and `received`."""
        return HdlcFrame(self.server, self.client, hdlc.control(kind, last=True, **fields), information)

    def transmit(self, content: bytes, note: str, shown: bytes | None = None) -> Entry:
        start = max(self._last_byte_out, self.settings.trace.clock.now())
        self._last_byte_out = start + (len(content) * _BITS_PER_BYTE / self._baud if self._baud else 0)
        return super().transmit(content, note, shown)

    def pause(self, seconds: float) -> None:
        # A serial port takes bytes faster than it sends them.
        super().pause(seconds + max(self._last_byte_out - self.settings.trace.clock.now(), 0))

    def receive_frame(self) -> tuple[HdlcFrame, Entry]:
        content, entry = self.receive_with(self.cut)
        self._last_byte_out = 0
        frames, entry.findings = hdlc.read_frames(content)
        evidence = Exchange(self._last_sent, entry)
        # An undefined control field under sound check sequences is what the meter meant to send.
        if len(entry.findings) > sum(frame.kind == "undefined" for frame in frames):
            entry.note = "damaged frame"
            raise DamagedFrame(self.settings.url, entry.findings[0].text, evidence)
        frame = frames[0]
        entry.note, self._linked = str(frame), not frame.last
        if frame.kind in ("snrm", "disc"):
            raise Noise(self.settings.url, "the line echoes what is sent; a serial link takes echo=1", evidence)
        asked = frame.kind in ("ua", "dm") and self._last_sent and hdlc.fields_of(self._last_sent.content)
        self._disconnection_due = not (asked and asked.kind == "disc")
        return frame, entry

    def send(self, message: bytes, note: str, secret: bytes | None = None) -> Entry:
        checkpoint()
        transfer = self._transfer or self._connect()
        self._finish_sending(transfer)
        transfer.queue(self.frame(message))
        # A secret may straddle two segments, so it is masked before the message is cut.
        self._shown = segments(self.frame(masked(message, secret)), transfer.parameters.transmit_length)
        self._busy = False
        self._request = self._send_window(transfer, note)
        # The last window need not be acknowledged yet: the next `send` or `receive` sees to that.
        while len(transfer.waiting) > transfer.outstanding:
            self._advance(transfer)
        return self._request

    def receive(self) -> tuple[bytes, Entry]:
        transfer = self._transfer or self._connect()
        while not self._messages:
            self._advance(transfer)
        return self._messages.popleft()

    def close(self) -> None:
        with contextlib.suppress(LinkError):
            if self._disconnection_due:
                self._disconnect()
        super().close()

    def _connect(self) -> Transfer:
        self.open_line()
        proposal, url = self.options.proposal, self.settings.url
        request = self.command("snrm", b"" if proposal == Parameters() else proposal.encode())
        sent = self.transmit(request.encode(), f"SNRM from {self.client} to {self.server}")
        frame, entry = self._response()[-1]
        if frame.kind != "ua":
            raise Unreachable(url, f"the meter answered SNRM with {frame}", Exchange(sent, entry))
        try:
            granted = Parameters.decode(frame.information).mirrored()
        except ValueError as error:
            raise Noise(url, f"in the UA, {error}", Exchange(sent, entry)) from error
        self._transfer = Transfer(self.client, self.server, granted.within(proposal))
        return self._transfer

    def _disconnect(self) -> None:
        if self._response_due:
            self._response()
        self.transmit(self.command("disc").encode(), "DISC")
        for _ in range(LONGEST_RESPONSE):
            if self.receive_frame()[0].kind in ("ua", "dm"):
                return

    def _finish_sending(self, transfer: Transfer) -> None:
        while self._response_due or transfer.waiting:
            self._advance(transfer)

    def _advance(self, transfer: Transfer) -> None:
        """Poll until a segment has passed in either direction. A meter that is not ready answers RR or RNR."""
        deadline = time.monotonic() + self.settings.timeout
        while True:
            if not self._response_due:
                self._send_window(transfer, "segment")
            if self._take_response(transfer):
                return
            if time.monotonic() + _POLL_SECONDS >= deadline:
                text = f"the meter answers polls, and had no message in {self.settings.timeout:g} s"
                raise Silence(self.settings.url, text, Exchange(self._request))
            time.sleep(_POLL_SECONDS)

    def _send_window(self, transfer: Transfer, note: str) -> Entry:
        self._response_due = True
        if self._busy or not transfer.waiting:
            ready = transfer.ready()
            return self.transmit(ready.encode(), str(ready))
        shown = self._shown[-len(transfer.waiting) :]
        entries = [
            self.transmit(frame.encode(), note, _with_information(frame, segment.content))
            for frame, segment in zip(transfer.next_window(), shown, strict=False)
        ]
        return entries[0]

    def _response(self) -> list[tuple[HdlcFrame, Entry]]:
        """The frames for this client, up to the one that gives the turn back."""
        self._response_due = False
        frames = []
        for _ in range(LONGEST_RESPONSE):
            frame, entry = self.receive_frame()
            if (frame.destination, frame.source.upper) == (self.client, self.server.upper) and frame.kind != "ui":
                frames.append((frame, entry))
                if frame.last:
                    return frames
        raise Noise(self.settings.url, f"{LONGEST_RESPONSE} frames came, and none ended the meter's turn")

    def _take_response(self, transfer: Transfer) -> bool:
        """Whether it acknowledged or brought a segment."""
        url, waiting, brought = self.settings.url, len(transfer.waiting), False
        for frame, entry in self._response():
            evidence = Exchange(self._last_sent, entry)
            if not frame.numbered:
                raise LinkClosed(url, f"the meter sent {frame} in place of a numbered frame", evidence)
            if not transfer.acknowledge(frame.received) or (frame.kind == "i" and frame.sent != transfer.expected):
                raise Noise(url, f"the frame {frame} is out of sequence", evidence)
            self._busy = frame.kind == "rnr"
            if frame.kind == "i":
                brought |= bool(frame.information)
                self._take_segment(transfer, frame, entry)
        return brought or len(transfer.waiting) < waiting

    def _take_segment(self, transfer: Transfer, frame: HdlcFrame, entry: Entry) -> None:
        first = self._first_segment = self._first_segment or entry
        try:
            message = transfer.accept(frame)
            if message and not message.startswith(hdlc.LLC_HEADERS):
                raise ValueError("the message does not start with an LLC header")
        except ValueError as error:
            raise Noise(self.settings.url, str(error), Exchange(self._request, first)) from error
        if message is not None:
            self._first_segment = None
        if message:
            self._messages.append((message[len(hdlc.LLC_RESPONSE) :], first))
