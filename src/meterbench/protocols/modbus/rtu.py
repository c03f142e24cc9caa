"""Modbus RTU frames. A HAN register is a whole object, so a reply's size comes from its byte count alone."""

from dataclasses import dataclass

from meterbench.protocols.coded import Coded
from meterbench.protocols.crc import modbus_check

FRAME_RULE = "HAN-4.2"
BROADCAST = 0
SLAVE_ADDRESSES = range(1, 248)
MAX_FRAME = 256
MAX_QUANTITY = 0x7D
EXCEPTION_FLAG = 0x80
_ENVELOPE = 4
# What a reply can hold after its byte count.
MAX_CONTENT = MAX_FRAME - _ENVELOPE - 1


class Function(Coded):
    READ_INPUT_REGISTERS = 0x04
    WRITE_SINGLE_REGISTER = 0x06
    READ_LAST_PROFILE_ENTRIES = 0x44
    READ_PROFILE_ENTRIES = 0x45


_REQUEST_DATA_SIZES: dict[int, int] = {
    Function.READ_INPUT_REGISTERS: 4,
    Function.WRITE_SINGLE_REGISTER: 4,
    Function.READ_LAST_PROFILE_ENTRIES: 2,
    Function.READ_PROFILE_ENTRIES: 6,
}


class ExceptionCode(Coded):
    ILLEGAL_FUNCTION = 0x01
    ILLEGAL_DATA_ADDRESS = 0x02
    ILLEGAL_DATA_VALUE = 0x03
    SLAVE_DEVICE_FAILURE = 0x04
    ACCESS_DENIED = 0x81
    MEASUREMENT_DOES_NOT_EXIST = 0x82
    ENTRY_DOES_NOT_EXIST = 0x83
    DATA_TO_RETRIEVE_EXCEEDED = 0x84

    def __str__(self) -> str:
        return f"exception 0x{self.value:02X} ({self.words})"


class RearmResult(Coded):
    SUCCESS = 0
    INVALID_OPERATION = 1
    OPERATION_UNAVAILABLE = 2
    INTERNAL_ERROR = 3


class BadFrame(ValueError):
    """The bytes are not a Modbus frame."""


@dataclass(frozen=True)
class Frame:
    slave: int
    function: int
    data: bytes

    def encode(self) -> bytes:
        body = bytes([self.slave, self.function]) + self.data
        return body + modbus_check(body)

    @classmethod
    def decode(cls, frame: bytes) -> "Frame":
        if not _ENVELOPE <= len(frame) <= MAX_FRAME:
            raise BadFrame(f"a frame has {_ENVELOPE} to {MAX_FRAME} bytes, not {len(frame)}")
        expected = modbus_check(frame[:-2])
        if frame[-2:] != expected:
            raise BadFrame(f"the CRC is {frame[-2:].hex(' ').upper()} and should be {expected.hex(' ').upper()}")
        return cls(frame[0], frame[1], frame[2:-2])

    def refused(self, code: ExceptionCode) -> "Frame":
        return Frame(self.slave, self.function | EXCEPTION_FLAG, bytes([code]))

    def answered(self, content: bytes) -> "Frame":
        return Frame(self.slave, self.function, bytes([len(content)]) + content)

    @property
    def exception(self) -> ExceptionCode | None:
        return ExceptionCode(self.data[0]) if self.function & EXCEPTION_FLAG and self.data else None


def read_registers(slave: int, address: int, quantity: int = 1) -> Frame:
    return Frame(slave, Function.READ_INPUT_REGISTERS, address.to_bytes(2) + quantity.to_bytes(2))


def write_register(slave: int, address: int, value: int) -> Frame:
    return Frame(slave, Function.WRITE_SINGLE_REGISTER, address.to_bytes(2) + value.to_bytes(2))


def read_entries(slave: int, index: int, quantity: int, start: int | None = None) -> Frame:
    """The load profile's columns up to `index`, or all for 0. Without `start`, the newest entries."""
    if start is None:
        return Frame(slave, Function.READ_LAST_PROFILE_ENTRIES, bytes([index, quantity]))
    return Frame(slave, Function.READ_PROFILE_ENTRIES, bytes([index]) + start.to_bytes(4) + bytes([quantity]))


def padded(content: bytes) -> bytes:
    return content + bytes(len(content) % 2)


def reply_size(start: bytes) -> int | None:
    """The size of the reply that starts with these bytes; None until there are enough to tell."""
    if len(start) < 3:
        return None
    if start[1] & EXCEPTION_FLAG:
        return _ENVELOPE + 1
    return _ENVELOPE + (4 if start[1] == Function.WRITE_SINGLE_REGISTER else 1 + start[2])


def request_size(start: bytes) -> int | None:
    """As `reply_size`. A request with an unknown function ends where its CRC comes out right."""
    if len(start) < _ENVELOPE:
        return None
    if start[1] in _REQUEST_DATA_SIZES:
        return _ENVELOPE + _REQUEST_DATA_SIZES[start[1]]
    sizes = range(_ENVELOPE, min(len(start), MAX_FRAME) + 1)
    return next((size for size in sizes if modbus_check(start[: size - 2]) == start[size - 2 : size]), None)
