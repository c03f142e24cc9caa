"""The Modbus slave on the HAN port."""

import time
from functools import cached_property
from typing import TYPE_CHECKING

from meterbench.emulators.meter.disconnector import Disconnector
from meterbench.emulators.meter.han_content import HanEntries, HanRefusal, HanRegisterMap
from meterbench.emulators.meter.han_settings import AccessProfile, HanSpeed
from meterbench.emulators.meter.objects import Denied
from meterbench.protocols.dlms.data import double_long_unsigned, unsigned
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode, Frame, Function, RearmResult
from meterbench.protocols.modbus.values import ACCESS_BITS
from meterbench.specs.han import BY_ADDRESS, REARM, REARM_LOCK_SECONDS, REGISTERS, HanRegister, PortKind
from meterbench.transports.reactor import Reactor

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter

# A pause this long on the line starts a new frame.
_GAP_SECONDS = 0.5
_VAGUE_DENIAL = "han-2017-denies-as-illegal-address"
_OWN_ADDRESS = REGISTERS["modbus-address"].address


class Rearm:
    """R069 and R131 to R133."""

    lock_seconds: float = REARM_LOCK_SECONDS

    def __init__(self, meter: "EmulatedMeter") -> None:
        self.meter = meter
        self.lock_start = float("-inf")

    @property
    def breaker(self) -> Disconnector:
        return self.meter.find("breaker", Disconnector)

    def exists(self) -> bool:
        return bool(PortKind.declared(self.meter.options).has(REARM))

    def locked(self) -> bool:
        return self.meter.time - self.lock_start < self.lock_seconds

    def ready(self) -> bool:
        return self.breaker.state is ControlState.READY_FOR_RECONNECTION

    def close_breaker(self) -> bool:
        self.breaker.move(ControlState.CONNECTED, "han-manual-connection")
        return self.breaker.state is ControlState.CONNECTED

    def perform(self) -> RearmResult:
        if self.locked():
            return RearmResult.OPERATION_UNAVAILABLE
        if not self.ready():
            return RearmResult.INVALID_OPERATION
        if not self.close_breaker():
            return RearmResult.INTERNAL_ERROR
        self.lock_start = self.meter.time
        return RearmResult.SUCCESS


class HanPort:
    def __init__(self, meter: "EmulatedMeter") -> None:
        self.meter = meter
        self.rearm = Rearm(meter)
        self._buffer = bytearray()
        self._last_byte = 0.0

    @cached_property
    def registers(self) -> HanRegisterMap:
        return self.meter.every(HanRegisterMap)[0]

    @property
    def address(self) -> int:
        return self.meter.objects["han-address"].get("value").integer

    def baud(self) -> int:
        return self.meter.find("han-speed", HanSpeed).baud()

    def stop_bits(self) -> int:
        """The fewest with which it understands a master."""
        return self.registers.kind.edition.stop_bits

    def serve(self, reactor: Reactor) -> str:
        """The URL of a new pseudo-terminal, on which it hears only a master with the right line settings."""
        terminal = reactor.new_terminal()

        def hear(content: bytes) -> bytes:
            understood = terminal.runs_at(self.baud()) and terminal.stop_bits() >= self.stop_bits()
            return self.receive(content) if understood else b""

        settings = {"baud": (self.baud(), 9600), "stopbits": (self.stop_bits(), 1)}
        query = "&".join(f"{name}={value}" for name, (value, usual) in settings.items() if value != usual)
        return f"modbus+serial://{reactor.pseudo_terminal(hear, terminal)}{'?' * bool(query)}{query}"

    def receive(self, content: bytes) -> bytes:
        """Take bytes from the line, and return those to send."""
        if time.monotonic() - self._last_byte > _GAP_SECONDS or len(self._buffer) > rtu.MAX_FRAME:
            self._buffer.clear()
        self._last_byte = time.monotonic()
        self._buffer += content
        replies = b""
        while (size := rtu.request_size(bytes(self._buffer))) and len(self._buffer) >= size:
            frame, self._buffer = bytes(self._buffer[:size]), self._buffer[size:]
            with self.meter.awake():
                request = self.decode(frame) if self.meter.powered else None
                reply = self.reply_to(request) if request else None
                replies += self.encode(reply) if reply else b""
        return replies

    def decode(self, frame: bytes) -> Frame | None:
        try:
            return Frame.decode(frame)
        except rtu.BadFrame:
            return None

    def encode(self, reply: Frame) -> bytes:
        return reply.encode()

    def is_addressed(self, slave: int) -> bool:
        return slave == self.address != rtu.BROADCAST

    def reply_to(self, request: Frame) -> Frame | None:
        if request.slave == rtu.BROADCAST:
            return self.obey_broadcast(request)
        if not self.is_addressed(request.slave):
            return None
        counter = self.meter.objects["han-requests"]
        counter.stored["value"] = double_long_unsigned((counter.get("value").integer + 1) % 2**32)
        return self.answer(request)

    def obey_broadcast(self, request: Frame) -> Frame | None:
        """Only a write can be broadcast. A read would rearm every meter on the bus."""
        if request.function == Function.WRITE_SINGLE_REGISTER:
            self.answer(request)
        return None

    def answer(self, request: Frame) -> Frame:
        try:
            return self.perform(request)
        except HanRefusal as refusal:
            return request.refused(refusal.code)
        except Denied:
            return request.refused(ExceptionCode.SLAVE_DEVICE_FAILURE)

    def perform(self, request: Frame) -> Frame:
        data = request.data
        if request.function == Function.READ_INPUT_REGISTERS:
            return request.answered(self.read(int.from_bytes(data[:2]), int.from_bytes(data[2:])))
        if request.function == Function.WRITE_SINGLE_REGISTER:
            self.write(int.from_bytes(data[:2]), int.from_bytes(data[2:]))
            moved = "han-answers-from-new-address" in self.meter.variants
            return Frame(self.address if moved else request.slave, request.function, data)
        if request.function in (Function.READ_LAST_PROFILE_ENTRIES, Function.READ_PROFILE_ENTRIES):
            start = int.from_bytes(data[1:-1]) if request.function == Function.READ_PROFILE_ENTRIES else None
            self.check_profile_access()
            return request.answered(self.meter.every(HanEntries)[0].read(data[0], data[-1], start))
        raise HanRefusal(ExceptionCode.ILLEGAL_FUNCTION)

    def refusal(self, address: int) -> ExceptionCode | None:
        if 0 < address < ACCESS_BITS and not self.enabled(address):
            vague = self.registers.kind.edition.year < 2020 and _VAGUE_DENIAL in self.meter.variants
            return ExceptionCode.ILLEGAL_DATA_ADDRESS if vague else ExceptionCode.ACCESS_DENIED
        return None if self.defined(address) else ExceptionCode.ILLEGAL_DATA_ADDRESS

    def defined(self, address: int) -> bool:
        if address == REARM.address:
            return self.rearm.exists()
        return address in BY_ADDRESS and self.registers.has(BY_ADDRESS[address])

    def enabled(self, address: int) -> bool:
        return self.meter.find("han-access-profile", AccessProfile).enables(address)

    def check_profile_access(self) -> None:
        self._require(REGISTERS["configured-measurements"].address)

    def read(self, start: int, quantity: int) -> bytes:
        self.check_quantity(quantity)
        registers = self.registers_in(range(start, start + quantity))
        # Before any content, since reading the rearm register acts.
        self.check_size(sum(map(self.registers.size, registers)))
        content = self.pad(b"".join(map(self.content, registers)))
        self.check_size(len(content))
        return content

    def check_quantity(self, quantity: int) -> None:
        if not 1 <= quantity <= rtu.MAX_QUANTITY:
            raise HanRefusal(ExceptionCode.ILLEGAL_DATA_VALUE)

    def registers_in(self, addresses: range) -> list[HanRegister]:
        for address in addresses:
            self._require(address)
        return [BY_ADDRESS[address] for address in addresses]

    def check_size(self, size: int) -> None:
        if size + size % 2 > rtu.MAX_CONTENT:
            raise HanRefusal(ExceptionCode.ILLEGAL_DATA_VALUE)

    def content(self, register: HanRegister) -> bytes:
        return bytes([self.rearm.perform()]) if register is REARM else self.registers.content(register)

    def pad(self, content: bytes) -> bytes:
        return rtu.padded(content)

    def write(self, address: int, value: int) -> None:
        self.check_writable(address)
        if not self.takes_address(value):
            raise HanRefusal(ExceptionCode.ILLEGAL_DATA_VALUE)
        self.move(value & 0xFF)

    def check_writable(self, address: int) -> None:
        if address != _OWN_ADDRESS:
            raise HanRefusal(ExceptionCode.ILLEGAL_DATA_ADDRESS)
        self._require(address)

    def takes_address(self, value: int) -> bool:
        return value in rtu.SLAVE_ADDRESSES

    def move(self, address: int) -> None:
        self.meter.objects["han-address"].stored["value"] = unsigned(address)

    def _require(self, address: int) -> None:
        if refusal := self.refusal(address):
            raise HanRefusal(refusal)
