"""The eight-byte header that carries DLMS over TCP and UDP (IEC 62056-4-7)."""

from dataclasses import dataclass
from struct import Struct

WRAPPER_RULE = "DLMS-wrapper"
VERSION = 1
HEADER = Struct(">4H")
_START = VERSION.to_bytes(2)


class NotWrapper(ValueError):
    """The bytes do not start with a wrapper header."""


@dataclass(slots=True, unsafe_hash=True)
class WrapperFrame:
    source: int
    destination: int
    apdu: bytes

    def encode(self, version: int = VERSION) -> bytes:
        return HEADER.pack(version, self.source, self.destination, len(self.apdu)) + self.apdu


def cut(buffer: bytearray) -> WrapperFrame | None:
    """Take the first frame off the buffer; None until all of it is there."""
    if not _START.startswith(buffer[:2]):
        raise NotWrapper(f"a wrapper header starts 00 01, and this starts {buffer[:2].hex(' ').upper()}")
    if len(buffer) < HEADER.size:
        return None
    _, source, destination, length = HEADER.unpack_from(buffer)
    end = HEADER.size + length
    if len(buffer) < end:
        return None
    frame = WrapperFrame(source, destination, bytes(buffer[HEADER.size : end]))
    del buffer[:end]
    return frame
