"""A mobile modem, by its AT commands: short messages to and from one meter, and calls to it."""

import contextlib
import time
from collections.abc import Sequence
from itertools import pairwise

from meterbench.protocols import sms
from meterbench.protocols.sms import ShortMessage, same_number
from meterbench.transports.errors import LinkClosed, LinkError, Silence, Unreachable
from meterbench.transports.streams import ByteStream
from meterbench.transports.trace import BENCH, Entry, Trace

_RING_SECONDS = 30
# The network may take this long to take a message, beyond the modem's own time.
_NETWORK_SECONDS = 60
# The silence that a modem needs on both sides of "+++".
_GUARD_SECONDS = 1.2
_UNANSWERED = ("NO CARRIER", "NO ANSWER", "BUSY")
_ERRORS = ("ERROR", "+CMS ERROR", "+CME ERROR", "NO DIALTONE")


class Modem:
    """What the modem or the network refuses is a LinkError, and says nothing about the meter."""

    def __init__(
        self, stream: ByteStream, place: str, numbers: tuple[str, str], trace: Trace, device: str, timeout: float
    ) -> None:
        self.number, self.meter_number = numbers
        self._stream, self._place, self._trace, self._device, self._timeout = stream, place, trace, device, timeout
        self._heard = ""
        self._parts: dict[tuple[int, int], dict[int, bytes]] = {}
        self._in_call = False

    def prepare(self) -> None:
        """No echo, and messages in PDU mode. Earlier messages of the meter are deleted; those of others stay."""
        for command in ("ATE0", "AT+CMGF=0", f"ATS7={_RING_SECONDS}"):
            self._command(command)
        self._collect()

    def send(self, content: bytes, note: str) -> Entry:
        pdu = sms.encode_submit(ShortMessage(self.meter_number, content, binary=bool(content)))
        self._command(f"AT+CMGS={sms.tpdu_size(pdu)}", (">",))
        entry = self._trace.record(BENCH, self._device, content, f"SMS: {note}")
        self._command(pdu.hex().upper(), ending="\x1a", extra_seconds=_NETWORK_SECONDS)
        return entry

    def receive(self) -> list[bytes]:
        """The meter's messages that have come since the last call. The parts of a long one are joined."""
        whole = []
        for message in self._collect():
            if message.part is None:
                whole.append(message.content)
                continue
            reference, count, number = message.part
            parts = self._parts.setdefault((reference, count), {})
            parts[number] = message.content
            if len(parts) == count:
                whole.append(b"".join(content for _, content in sorted(self._parts.pop((reference, count)).items())))
        return whole

    def call(self) -> bool:
        """Place a data call, and hang up. Whether the meter answered."""
        self._trace.record(BENCH, self._device, b"", f"data call to {self.meter_number}")
        result = self._command(f"ATD{self.meter_number}", ("CONNECT", *_UNANSWERED), extra_seconds=2 * _RING_SECONDS)
        self._trace.record(self._device, BENCH, b"", f"data call: {result[-1]}")
        answered = self._in_call = result[-1].startswith("CONNECT")
        self._hang_up()
        return answered

    def close(self) -> None:
        with contextlib.suppress(LinkError):
            self._hang_up()
        self._stream.close()

    def _hang_up(self) -> None:
        if self._in_call:
            self._in_call = False
            self._trace.clock.sleep(_GUARD_SECONDS)
            self._command("+++", ("OK", "NO CARRIER"), ending="", extra_seconds=_GUARD_SECONDS)
            self._command("ATH", ("OK", "NO CARRIER"))

    def _collect(self) -> list[ShortMessage]:
        lines, messages = self._command("AT+CMGL=4"), []
        for heading, text in pairwise(lines):
            if not heading.startswith("+CMGL:"):
                continue
            try:
                index, message = int(heading[len("+CMGL:") :].split(",")[0]), sms.decode(bytes.fromhex(text))
            except ValueError:
                continue
            if same_number(message.number, self.meter_number):
                self._command(f"AT+CMGD={index}")
                messages.append(message)
        return messages

    def _command(
        self, text: str, results: Sequence[str] = ("OK",), ending: str = "\r", extra_seconds: float = 0
    ) -> list[str]:
        """The lines of the answer, up to its result."""
        deadline, lines = time.monotonic() + self._timeout + extra_seconds, []
        try:
            self._stream.write((text + ending).encode("ascii"))
            while (line := self._next_line(deadline, ">" in results)) is not None:
                lines.append(line)
                if line.startswith(tuple(results)):
                    return lines
                if line.startswith(_ERRORS):
                    raise Unreachable(self._place, f"the modem answered {text[:20]} with {line}")
        except OSError as error:
            raise LinkClosed(self._place, f"the modem was lost: {error}") from error
        raise Silence(self._place, f"the modem did not answer {text[:20]}")

    def _next_line(self, deadline: float, prompted: bool) -> str | None:
        while True:
            self._heard = self._heard.lstrip()
            line, ended, rest = self._heard.partition("\r")
            if ended or (prompted and line.startswith(">")):
                self._heard = rest
                return line.strip()
            if (remaining := deadline - time.monotonic()) <= 0:
                return None
            self._heard += self._stream.read(remaining).decode("latin-1")
