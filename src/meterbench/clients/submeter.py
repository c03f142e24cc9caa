"""A submeter that the bench plays: an M-Bus slave with one reading, a clock and a valve."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from meterbench.protocols.mbus import frames, records
from meterbench.protocols.mbus.frames import Frame, Function
from meterbench.protocols.mbus.records import Header, Record, Unreadable, Valve

GAS = 3
LITRES = 0x13
# Eight digits of BCD.
READING_DIB = b"\x0c"
_VALVE_STATUS_DIB = b"\x89\x40"
_WILDCARD = "f"
_SELECTION_SIZE = 8


@dataclass
class Submeter:
    """`commands` are the frames that told it something which is none of an address, a time and a valve's position."""

    header: Header
    fabrication_number: str
    shown_time: datetime
    vif: int = LITRES
    reading: int = 1000
    valve: Valve = Valve.OPEN
    silent: bool = False
    address: int = frames.UNCONFIGURED
    readouts: int = 0
    times_set: int = 0
    valve_commands: list[Valve] = field(default_factory=list)
    commands: list[Frame] = field(default_factory=list)
    _selected: bool = False

    def set_status_bit(self, bit: int) -> None:
        self.header = replace(self.header, status=self.header.status | 1 << bit)

    def answer(self, frame: Frame) -> bytes:
        if self.silent:
            return b""
        if frame.address == frames.SELECTED and frame.content[:1] == bytes([records.SELECTION]):
            self._selected = self._matches(frame.content[1:])
            return frames.ACKNOWLEDGEMENT * self._selected
        if frame.address not in (self.address, frames.ANY_SLAVE, frames.BROADCAST, *[frames.SELECTED] * self._selected):
            return b""
        reply = self._serve(frame)
        return b"" if frame.address == frames.BROADCAST else reply

    def _serve(self, frame: Frame) -> bytes:
        if frame.function is Function.REQ_UD2:
            return self._readout()
        if frame.function is Function.SND_UD:
            self._obey(frame)
        elif frame.function is Function.SND_NKE and frame.address == frames.SELECTED:
            self._selected = False
        return frames.ACKNOWLEDGEMENT * frame.function.defined

    def _readout(self) -> bytes:
        self.header = replace(self.header, access_number=(self.header.access_number + 1) % 256)
        self.readouts += 1
        data = [
            Record(b"\x0c", records.FABRICATION_NUMBER, records.bcd(self.fabrication_number))
            if len(self.fabrication_number) == 8 and self.fabrication_number.isdigit()
            else Record(b"\x0d", records.FABRICATION_NUMBER, self.fabrication_number.encode()[::-1]),
            Record.of_time(self.shown_time),
            Record(READING_DIB, bytes([self.vif]), records.bcd(f"{self.reading:08}")),
            Record(_VALVE_STATUS_DIB, records.DIGITAL_OUTPUT, bytes([self.valve])),
        ]
        content = bytes([records.ANSWER]) + self.header.encode() + b"".join(each.encode() for each in data)
        return Frame(Function.RSP_UD, self.address, content).encode()

    def _obey(self, frame: Frame) -> None:
        kind = frame.content[0] if frame.content else None
        if kind in records.TIME_COMMANDS:
            self.times_set += 1
            return
        try:
            orders = records.read_records(frame.content[1:]) if kind == records.COMMAND else []
        except Unreadable:
            orders = []
        if not sum(self._carry_out(order) for order in orders):
            self.commands.append(frame)

    def _carry_out(self, order: Record) -> bool:
        if order.vib == records.DATE_AND_TIME:
            self.times_set += 1
        elif order.vib == records.BUS_ADDRESS and order.content:
            self.address = order.content[0]
        elif order.vib == records.REMOTE_CONTROL and order.content:
            self.valve = Valve(order.content[0])
            self.valve_commands.append(self.valve)
        else:
            return False
        return True

    def _matches(self, mask: bytes) -> bool:
        digits = zip(mask.hex(), self.header.encode()[:_SELECTION_SIZE].hex(), strict=False)
        return len(mask) >= _SELECTION_SIZE and all(wanted in (_WILDCARD, own) for wanted, own in digits)
