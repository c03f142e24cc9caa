"""The bench's end of a meter's wired M-Bus."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager

from meterbench.clients.submeter import Submeter
from meterbench.protocols.mbus.frames import ACKNOWLEDGEMENT, BAUD, DamagedFrame, Frame, NotAFrame, read_frame
from meterbench.transports.bus_listeners import listening_at
from meterbench.transports.errors import Unreachable
from meterbench.transports.streams import SerialStream
from meterbench.transports.trace import BENCH, Entry, Trace
from meterbench.transports.transit import Transit

_READ_SECONDS = 0.05
_WRITE_SECONDS = 2


class SubmeterBus:
    """`heard` has the master's frames, `damaged` those that break FT1.2, and `noise` the bytes that start none."""

    def __init__(self, trace: Trace, device: str, crashes: list[Exception]) -> None:
        self.submeters: list[Submeter] = []
        self.heard: list[tuple[Frame, Entry]] = []
        self.damaged: list[Entry] = []
        self.noise: list[Entry] = []
        self._trace, self._device, self._crashes = trace, device, crashes

    @contextmanager
    def serving(self, port: str) -> Iterator[None]:
        try:
            stream = SerialStream(port, BAUD, 1, _WRITE_SECONDS, "E")
        except (OSError, ValueError) as error:
            raise Unreachable(port, f"cannot open the M-Bus port: {error}") from error
        stop = threading.Event()
        with closing(stream), listening_at(port) as transit:
            reader = threading.Thread(target=self._serve, args=(stream, stop, transit), name="submeters", daemon=True)
            reader.start()
            try:
                yield
            finally:
                stop.set()
                reader.join()

    def _serve(self, stream: SerialStream, stop: threading.Event, transit: Transit) -> None:
        pending = b""
        try:
            while not stop.is_set():
                content = stream.read(_READ_SECONDS)
                if pending and not content:
                    self._note(self.noise, pending, "M-Bus: not a whole frame")
                pending = self._answer(stream, pending + content) if content else b""
                transit.arrived(len(content))
        except OSError as error:
            self._crashes.append(Unreachable(self._device, f"the M-Bus port was lost: {error}"))

    def _answer(self, stream: SerialStream, pending: bytes) -> bytes:
        """What is left over. Some converters echo the slaves' own answers, which are skipped."""
        while pending := pending.lstrip(ACKNOWLEDGEMENT):
            try:
                found = read_frame(pending)
            except NotAFrame as error:
                self._note(self.damaged if isinstance(error, DamagedFrame) else self.noise, pending, f"M-Bus: {error}")
                return b""
            if found is None:
                break
            frame, size = found
            wire, pending = pending[:size], pending[size:]
            if frame.from_master:
                self.heard.append((frame, self._trace.record(self._device, BENCH, wire, str(frame))))
                if reply := b"".join(each.answer(frame) for each in list(self.submeters)):
                    self._trace.record(BENCH, self._device, reply, "M-Bus: a submeter's answer")
                    stream.write(reply)
        return pending

    def _note(self, entries: list[Entry], content: bytes, note: str) -> None:
        entries.append(self._trace.record(self._device, BENCH, content, note))
