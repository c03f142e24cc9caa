"""The link layer of wired M-Bus: frames of format FT1.2."""

from dataclasses import dataclass

from meterbench.protocols.coded import Coded

BAUD = 2400
ACKNOWLEDGEMENT = b"\xe5"
UNCONFIGURED, SELECTED, ANY_SLAVE, BROADCAST = 0, 253, 254, 255
PRIMARY_ADDRESSES = range(1, 251)
FRAME_COUNT_BIT = 0x20
_SHORT_START, _LONG_START, _STOP = 0x10, 0x68, 0x16
_FROM_MASTER = 0x40
_SHORT_SIZE, _LONG_HEAD = 5, 4


class Function(Coded):
    """The control field, without its frame count bit."""

    RSP_UD = 0x08
    SND_NKE = 0x40
    SND_UD = 0x53
    REQ_UD1 = 0x5A
    REQ_UD2 = 0x5B


class NotAFrame(ValueError):
    pass


class DamagedFrame(NotAFrame):
    """It begins as a frame does, and is as long as one."""


@dataclass(frozen=True)
class Frame:
    """A short frame has no `content`. That of a long one begins with the CI field."""

    control: int
    address: int
    content: bytes = b""

    @property
    def from_master(self) -> bool:
        return bool(self.control & _FROM_MASTER)

    @property
    def function(self) -> Function:
        return Function(self.control & (~FRAME_COUNT_BIT if self.from_master else 0x0F))

    def encode(self) -> bytes:
        body = bytes([self.control, self.address]) + self.content
        head = [_LONG_START, len(body), len(body), _LONG_START] if self.content else [_SHORT_START]
        return bytes(head) + body + bytes([sum(body) % 256, _STOP])

    def __str__(self) -> str:
        return f"M-Bus {self.function.name}, address {self.address}"


def read_frame(stream: bytes) -> tuple[Frame, int] | None:
    """The frame at the start of the stream, and its size. None if more bytes must come."""
    if not stream:
        return None
    if stream[0] == _SHORT_START:
        start, size = 1, _SHORT_SIZE
    elif stream[0] != _LONG_START:
        raise NotAFrame(f"0x{stream[0]:02X} starts no frame")
    elif len(stream) < _LONG_HEAD:
        return None
    elif stream[1] != stream[2] or stream[1] < 3 or stream[3] != _LONG_START:
        raise NotAFrame(f"{stream[:_LONG_HEAD].hex(' ').upper()} is not the head of a long frame")
    else:
        start, size = _LONG_HEAD, _LONG_HEAD + stream[1] + 2
    if len(stream) < size:
        return None
    body, (checksum, stop) = stream[start : size - 2], stream[size - 2 : size]
    if checksum != sum(body) % 256:
        raise DamagedFrame(f"the checksum is 0x{checksum:02X}, and the bytes add up to 0x{sum(body) % 256:02X}")
    if stop != _STOP:
        raise DamagedFrame(f"the frame ends with 0x{stop:02X}, not 0x{_STOP:02X}")
    return Frame(body[0], body[1], bytes(body[2:])), size
