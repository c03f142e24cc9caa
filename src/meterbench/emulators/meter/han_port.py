"""The Modbus slave on the HAN port."""

import time
from typing import TYPE_CHECKING

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.disconnector import Disconnector
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data, DataType, unsigned
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode, Frame, Function, RearmResult
from meterbench.specs.han import REARM, REARM_LOCK_SECONDS, REGISTERS, HanRegister

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter

_BY_ADDRESS = {register.address: register for register in REGISTERS.values()}
_PROFILE_BITS = 256
# A pause this long on the line starts a new frame.
_GAP_SECONDS = 0.5


@behaviour("han-access-profile")
class AccessProfile(CosemObject):
    def start(self) -> None:
        enabled = ("1" if 0 < index <= REARM.address else "0" for index in range(_PROFILE_BITS))
        self.stored["value"] = Data(DataType.BIT_STRING, "".join(enabled))

    def write_value(self, value: Data) -> None:
        if len(value.value) != _PROFILE_BITS:
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["value"] = value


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
        return self.meter.options.get("connection") == "direct"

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

    def receive(self, content: bytes) -> bytes:
        """Take bytes from the line, and return those to send."""
        if time.monotonic() - self._last_byte > _GAP_SECONDS or len(self._buffer) > rtu.MAX_FRAME:
            self._buffer.clear()
        self._last_byte = time.monotonic()
        self._buffer += content
        size = rtu.request_size(bytes(self._buffer))
        if size is None or len(self._buffer) < size:
            return b""
        frame, self._buffer = bytes(self._buffer[:size]), bytearray()
        try:
            request = Frame.decode(frame)
        except rtu.BadFrame:
            return b""
        with self.meter.awake():
            if request.slave == rtu.BROADCAST and request.function == Function.WRITE_SINGLE_REGISTER:
                self._write(request)
            if request.slave != self.meter.objects["han-address"].get("value").integer:
                return b""
            return self.answer(request).encode()

    def answer(self, request: Frame) -> Frame:
        if request.function == Function.READ_INPUT_REGISTERS:
            return self._read(request)
        if request.function == Function.WRITE_SINGLE_REGISTER:
            return self._write(request)
        return request.refused(ExceptionCode.ILLEGAL_FUNCTION)

    def refusal(self, address: int) -> ExceptionCode | None:
        if 0 < address < _PROFILE_BITS and not self.enabled(address):
            return ExceptionCode.ACCESS_DENIED
        if address not in _BY_ADDRESS or (address == REARM.address and not self.rearm.exists()):
            return ExceptionCode.ILLEGAL_DATA_ADDRESS
        return None

    def enabled(self, address: int) -> bool:
        return bool(self.meter.objects["han-access-profile"].get("value").value[address] == "1")

    def content(self, register: HanRegister) -> bytes:
        if register.object is None:
            return bytes([self.rearm.perform()])
        source, name = self.meter.resolve(register.object)
        # Without its A-XDR length, a value is the register's bytes.
        return axdr.encode_untagged(source.get(name))[-register.size :]

    def pad(self, content: bytes) -> bytes:
        return rtu.padded(content)

    def _read(self, request: Frame) -> Frame:
        start, quantity = int.from_bytes(request.data[:2]), int.from_bytes(request.data[2:])
        if not 1 <= quantity <= rtu.MAX_QUANTITY:
            return request.refused(ExceptionCode.ILLEGAL_DATA_VALUE)
        addresses = range(start, start + quantity)
        for address in addresses:
            if refusal := self.refusal(address):
                return request.refused(refusal)
        return request.answered(self.pad(b"".join(self.content(_BY_ADDRESS[address]) for address in addresses)))

    def _write(self, request: Frame) -> Frame:
        address, value = int.from_bytes(request.data[:2]), int.from_bytes(request.data[2:])
        if address != REGISTERS["modbus-address"].address:
            return request.refused(ExceptionCode.ILLEGAL_DATA_ADDRESS)
        if value not in rtu.SLAVE_ADDRESSES:
            return request.refused(ExceptionCode.ILLEGAL_DATA_VALUE)
        self.meter.objects["han-address"].stored["value"] = unsigned(value)
        return request
