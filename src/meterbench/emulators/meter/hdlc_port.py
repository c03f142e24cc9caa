"""An HDLC station whose connections end with the power, and take their associations with them."""

from dataclasses import dataclass

from meterbench.emulators.meter.hdlc_station import Connection, HdlcStation, Line
from meterbench.protocols.dlms.hdlc import HdlcFrame


@dataclass
class PoweredLine(Line):
    power_cuts: int = 0


class HdlcPort(HdlcStation):
    one_client = False

    def new_line(self) -> Line:
        return PoweredLine(self.meter.clock.now(), power_cuts=self.meter.application.power_cuts)

    def receive(self, line: Line, content: bytes) -> bytes:
        before = list(line.connections.values())
        replies = super().receive(line, content)
        self._end_associations(before, line)
        return replies

    def catch_up(self, line: Line) -> None:
        before = list(line.connections.values())
        super().catch_up(line)
        if isinstance(line, PoweredLine) and line.power_cuts != self.meter.application.power_cuts:
            line.connections.clear()
            line.buffer.clear()
            line.power_cuts, line.released = self.meter.application.power_cuts, True
        self._end_associations(before, line)

    def connect(self, line: Line, frame: HdlcFrame) -> HdlcFrame:
        if line.connections.keys() - {frame.source} and self.one_client:
            if "local-port-keeps-first-client" in self.meter.variants:
                return self.reply(frame, "dm")
            line.connections.clear()
        return super().connect(line, frame)

    def _end_associations(self, before: list[Connection], line: Line) -> None:
        """Those of the connections that are gone."""
        for connection in before:
            if line.connections.get(connection.transfer.peer) is not connection:
                self.meter.application.end_all(connection.sessions)
