"""The M-Bus master port (class 74), on a pseudo-terminal."""

import select

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject
from meterbench.protocols.dlms.data import Data, enum
from meterbench.protocols.mbus import frames, records
from meterbench.protocols.mbus.frames import ACKNOWLEDGEMENT, Frame, Function, NotAFrame, read_frame
from meterbench.protocols.mbus.records import Header, Record, Unreadable
from meterbench.transports.bus_listeners import listener_at
from meterbench.transports.pseudo_terminal import PseudoTerminal
from meterbench.transports.reactor import Reactor

# By the value of comm_speed.
_SPEEDS = (300, 600, 1200, 2400, 4800, 9600, 19200, 38400)
# 330 bit times and 50 ms, as EN 13757-2 gives a slave.
_ANSWER_SECONDS = 0.19
_SETTLED_SECONDS, _LONGEST_SETTLING = 0.005, 30
_ATTEMPTS = 2


@behaviour("mbus-master", classes=[74])
class MBusMaster(CosemObject):
    baud = frames.BAUD
    _terminal: PseudoTerminal | None = None

    def start(self) -> None:
        self._count_bits: dict[int, int] = {}

    def serve(self, reactor: Reactor) -> dict[str, str]:
        self._terminal = reactor.new_terminal()
        return {"mbus": self._terminal.path}

    def read_comm_speed(self) -> Data:
        return enum(_SPEEDS.index(self.baud))

    def initialize(self, address: int) -> bool:
        self._count_bits.pop(address, None)
        return self.exchange(Frame(Function.SND_NKE, address)) == ACKNOWLEDGEMENT

    def command(self, address: int, record: Record) -> bool:
        content = bytes([records.COMMAND]) + record.encode()
        return self.exchange(Frame(self._counted(Function.SND_UD, address), address, content)) == ACKNOWLEDGEMENT

    def read_out(self, address: int) -> tuple[Header, list[Record]] | None:
        try:
            found = read_frame(self.exchange(Frame(self._counted(Function.REQ_UD2, address), address)))
            return records.read_answer(found[0].content) if found else None
        except (NotAFrame, Unreadable):
            return None

    def on_wire(self, frame: Frame) -> bytes:
        return frame.encode()

    def exchange(self, frame: Frame) -> bytes:
        """No bytes if the slave stays silent at each attempt."""
        return next(filter(None, (self._attempt(self.on_wire(frame)) for _ in range(_ATTEMPTS))), b"")

    def _counted(self, function: Function, address: int) -> int:
        self._count_bits[address] = self._count_bits.get(address, 0) ^ frames.FRAME_COUNT_BIT
        return function | self._count_bits[address]

    def _attempt(self, wire: bytes) -> bytes:
        terminal = self._terminal
        if terminal is None:
            return b""
        terminal.read()
        listener = listener_at(terminal.path)
        if listener:
            listener.sent(len(wire))
        # A slave at another speed receives no more than breaks.
        terminal.write(wire if terminal.runs_at(self.baud) else bytes(len(wire)))
        if listener:
            listener.settle(_LONGEST_SETTLING)
        reply, patience = b"", _SETTLED_SECONDS if listener else _ANSWER_SECONDS
        while not _is_complete(reply) and select.select([terminal.descriptor], [], [], patience)[0]:
            reply += terminal.read()
        return reply


def _is_complete(reply: bytes) -> bool:
    try:
        return read_frame(reply) is not None
    except NotAFrame:
        return True
