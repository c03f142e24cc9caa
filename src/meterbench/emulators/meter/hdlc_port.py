"""An HDLC station whose connections end with the power, and take their associations with them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from meterbench.emulators.meter.hdlc_station import HdlcStation, Line
from meterbench.protocols.dlms.hdlc import HdlcFrame


@dataclass
class PoweredLine(Line):
    power_cuts: int = 0


class HdlcPort(HdlcStation):
    one_client = False

    def new_line(self) -> Line:
        return PoweredLine(self.meter.clock.now(), power_cuts=self.meter.application.power_cuts)

    def receive(self, line: Line, content: bytes) -> bytes:
        with self._ending_associations(line):
            return super().receive(line, content)

    def catch_up(self, line: Line) -> None:
        with self._ending_associations(line):
            super().catch_up(line)
            if isinstance(line, PoweredLine) and line.power_cuts != self.meter.application.power_cuts:
                line.connections.clear()
                line.buffer.clear()
                line.power_cuts, line.released = self.meter.application.power_cuts, True

    def connect(self, line: Line, frame: HdlcFrame) -> HdlcFrame:
        if line.connections.keys() - {frame.source} and self.one_client:
            if "local-port-keeps-first-client" in self.meter.variants:
                return self.reply(frame, "dm")
            line.connections.clear()
        return super().connect(line, frame)

    @contextmanager
    def _ending_associations(self, line: Line) -> Iterator[None]:
        before = list(line.connections.values())
        yield
        for connection in before:
            if all(connection is not each for each in line.connections.values()):
                self.meter.application.end_all(connection.sessions)
