"""HDLC frames of format type 3 (IEC 62056-46). There is no byte stuffing, so frames are cut by length."""

import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from meterbench.protocols.crc import hdlc_check
from meterbench.protocols.findings import Finding

HDLC_RULE = "DLMS-hdlc-frame"
FLAG = 0x7E
LLC_COMMAND, LLC_RESPONSE = LLC_HEADERS = (b"\xe6\xe6\x00", b"\xe6\xe7\x00")
POLL_FINAL = 0x10
MODULUS = 8
NO_STATION, ALL_STATIONS = 0x00, 0x7F
_FORMAT_TYPE, _SEGMENTED, _LENGTH_MASK = 0xA000, 0x0800, 0x07FF
_UNNUMBERED = {0x83: "snrm", 0x43: "disc", 0x63: "ua", 0x0F: "dm", 0x87: "frmr", 0x03: "ui"}
_SUPERVISORY = {0x01: "rr", 0x05: "rnr"}
_CONTROLS = {"i": 0} | {kind: code for code, kind in (_UNNUMBERED | _SUPERVISORY).items()}
_KINDS = tuple(
    (_SUPERVISORY.get(code & 0x0F) or _UNNUMBERED.get(code & ~POLL_FINAL, "undefined")) if code & 1 else "i"
    for code in range(256)
)
_FLAG = bytes([FLAG])
# A flag, and a format field of type 3.
_START = re.compile(rb"\x7e[\xa0-\xaf].", re.DOTALL)
# Two addresses, each of which ends with its first odd byte.
_ADDRESSES = re.compile(b"(?:[%s]{0,3}.){2}" % re.escape(bytes(range(0, 256, 2))), re.DOTALL)


def control(kind: str, *, sent: int = 0, received: int = 0, last: bool = True) -> int:
    """A control field. `sent` is N(S), `received` is N(R), and `last` is the poll or final bit."""
    return _CONTROLS[kind] | received % MODULUS << 5 | POLL_FINAL * last | sent % MODULUS << 1


@dataclass(frozen=True)
class Address:
    """One byte holds the upper address alone; two and four hold upper and lower."""

    upper: int
    lower: int | None = None
    size: int = 1

    @classmethod
    def checked(cls, upper: int, lower: int | None = None, size: int = 1) -> "Address":
        """ValueError if it does not fit its size."""
        highest = 0x3FFF if size == 4 else 0x7F
        if max(upper, lower or 0) > highest:
            raise ValueError(f"{max(upper, lower or 0)} does not fit a {size}-byte HDLC address")
        return cls(upper, lower, size)

    def encode(self) -> bytes:
        return self._encoded

    @cached_property
    def _encoded(self) -> bytes:
        parts = [self.upper] if self.lower is None else [self.upper, self.lower]
        groups = [group for part in parts for group in divmod(part, 0x80)] if self.size == 4 else parts
        encoded = bytearray(group << 1 for group in groups)
        encoded[-1] |= 1
        return bytes(encoded)

    def __str__(self) -> str:
        return str(self.upper) if self.lower is None else f"{self.upper}/{self.lower}"


# Never changed once it is made. It is not frozen, since that makes it slow to make.
@dataclass(slots=True, unsafe_hash=True)
class HdlcFrame:
    destination: Address
    source: Address
    control: int
    information: bytes = b""
    segmented: bool = False
    offset: int = field(default=0, compare=False)
    information_offset: int = field(default=0, compare=False)

    @property
    def kind(self) -> str:
        return _KINDS[self.control]

    @property
    def last(self) -> bool:
        """The poll bit of a command, or the final bit of a response."""
        return bool(self.control & POLL_FINAL)

    @property
    def numbered(self) -> bool:
        return _KINDS[self.control] in ("i", "rr", "rnr")

    @property
    def sent(self) -> int:
        """N(S) of an I frame."""
        return self.control >> 1 & 7

    @property
    def received(self) -> int:
        """N(R) of a numbered frame."""
        return self.control >> 5

    def encode(self) -> bytes:
        fields = self.destination.encode() + self.source.encode() + bytes([self.control])
        return enclose(fields, self.information, self.segmented)

    def __str__(self) -> str:
        return _in_words(self.control, self.segmented)


@lru_cache(maxsize=512)
def _in_words(code: int, segmented: bool) -> str:
    kind = _KINDS[code]
    words = [f"control 0x{code:02X}" if kind == "undefined" else kind.upper()]
    words += [f"N(S)={code >> 1 & 7}"] * (kind == "i") + [f"N(R)={code >> 5}"] * (kind in ("i", "rr", "rnr"))
    return " ".join(words + ["segmented"] * segmented)


def enclose(fields: bytes, information: bytes = b"", segmented: bool = False) -> bytes:
    """A whole frame around its address and control fields."""
    length = 2 + len(fields) + 2 + (len(information) + 2 if information else 0)
    if length > _LENGTH_MASK:
        raise ValueError(f"an HDLC frame holds at most {_LENGTH_MASK} bytes, not {length}")
    frame = (_FORMAT_TYPE | _SEGMENTED * segmented | length).to_bytes(2) + fields
    return seal(frame + hdlc_check(frame) + information if information else frame)


def seal(content: bytes) -> bytes:
    """Add the FCS and the flags."""
    return _FLAG + content + hdlc_check(content) + _FLAG


def declared_size(content: bytes) -> int:
    """The size of the frame that starts here, with both flags."""
    return (int.from_bytes(content[1:3]) & _LENGTH_MASK) + 2


def fields_of(frame: bytes) -> HdlcFrame | None:
    """The fields of one frame, whatever its flags and check sequences are. None if it has too few."""
    return _read_frame(frame[1:-1], 1, len(frame) - 2, [])


def cut(buffer: bytearray, linked: bool = False) -> bytes | None:
    """Take the first frame off the buffer, with any bytes before it; None until all of it is there.

    A `linked` frame may have the closing flag of the frame before it as its opening flag.
    """
    content = _FLAG * linked + buffer
    found = _START.search(content)
    if found is None:
        if len(content) > _LENGTH_MASK:
            raise ValueError(f"{len(content)} bytes came with no HDLC frame among them")
        return None
    start = found.start()
    end = start + declared_size(content[start : start + 3])
    if len(content) < end:
        return None
    del buffer[: end - linked]
    return content[start:end]


def starts_frame(content: bytes, position: int) -> bool:
    return len(content) > position + 2 and content[position] == FLAG and content[position + 1] & 0xF0 == 0xA0


def read_frames(content: bytes) -> tuple[list[HdlcFrame], list[Finding]]:
    """Every frame in a stream. A frame with a bad check sequence is a finding, and is still returned."""
    frames: list[HdlcFrame] = []
    findings: list[Finding] = []

    def error(offset: int, text: str) -> None:
        findings.append(Finding("error", HDLC_RULE, offset, text))

    position = 0
    while position < len(content):
        start, found = position, _START.search(content, position)
        position = found.start() if found else len(content)
        if stray := content[start:position].strip(_FLAG):
            error(content.index(stray, start), f"{len(stray)} bytes stand outside any frame")
        if position == len(content):
            break
        length = int.from_bytes(content[position + 1 : position + 3]) & _LENGTH_MASK
        closing = position + 1 + length
        if closing > len(content):
            error(position, f"the frame declares {length} bytes and {len(content) - position - 1} remain")
        elif content[closing : closing + 1] != _FLAG:
            error(closing, f"no closing flag follows the frame's {length} bytes")
        if frame := _read_frame(content[position + 1 : closing], position + 1, length, findings):
            frames.append(frame)
        # The closing flag may also open the next frame.
        position = closing
    return frames, findings


@lru_cache(maxsize=256)
def _read_addresses(fields: bytes) -> tuple[Address, Address] | None:
    destination = _read_address(fields)
    source = destination and _read_address(fields[destination.size :])
    return (destination, source) if destination and source else None


def _read_address(fields: bytes) -> Address | None:
    size = next((index for index, byte in enumerate(fields[:4], 1) if byte & 1), 0)
    groups = [byte >> 1 for byte in fields[:size]]
    if size == 4:
        return Address(groups[0] << 7 | groups[1], groups[2] << 7 | groups[3], 4)
    return Address(groups[0], groups[1] if size == 2 else None, size) if size in (1, 2) else None


def _read_frame(frame: bytes, offset: int, length: int, findings: list[Finding]) -> HdlcFrame | None:
    def error(position: int, text: str) -> None:
        findings.append(Finding("error", HDLC_RULE, offset + position, text))

    def verify(name: str, position: int) -> None:
        found, computed = frame[position : position + 2], hdlc_check(frame[:position])
        if found != computed:
            error(position, f"the {name} is {found.hex(' ').upper()} and should be {computed.hex(' ').upper()}")

    found = _ADDRESSES.match(frame, 2)
    addresses = found and _read_addresses(found[0])
    if not addresses:
        error(2, "an address does not have 1, 2 or 4 bytes")
        return None
    destination, source = addresses
    header = 2 + destination.size + source.size + 1
    if len(frame) < header + 2 or header + 2 < length < header + 4:
        error(0, f"{min(length, len(frame))} bytes are too few for the frame's header and check sequences")
        return None
    if length > header + 2:
        verify("HCS", header)
    if len(frame) == length:
        verify("FCS", length - 2)
    segmented = bool(int.from_bytes(frame[:2]) & _SEGMENTED)
    information = frame[header + 2 : length - 2]
    read = HdlcFrame(destination, source, frame[header - 1], information, segmented, offset - 1, offset + header + 2)
    if read.kind == "undefined":
        error(header - 1, f"0x{read.control:02X} is not a control field that DLMS uses")
    return read
