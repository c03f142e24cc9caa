"""Short messages as a modem takes and gives them in PDU mode (3GPP TS 23.040), with 8-bit data."""

import io
from dataclasses import dataclass

MAX_CONTENT = 140
_DELIVER, _SUBMIT, _TYPE_MASK = 0x00, 0x01, 0x03
_HAS_HEADER, _NO_MORE_WAITING = 0x40, 0x04
_INTERNATIONAL, _UNKNOWN_PLAN, _ALPHANUMERIC = 0x91, 0x81, 0x50
_EIGHT_BIT = 0x04
_TIMESTAMP_SIZE = 7
# By the two bits of the first byte that give its format.
_VALIDITY_SIZES = (0, 7, 1, 7)
_NO_SERVICE_CENTRE = b"\x00"


@dataclass(frozen=True)
class ShortMessage:
    """`number` is the other party: the receiver of a message that is submitted, the sender of one that is delivered."""

    number: str
    content: bytes = b""
    binary: bool = True
    header: bytes = b""

    @property
    def part(self) -> tuple[int, int, int] | None:
        """For a part of a long message: its reference, the count of parts, and its own number from 1."""
        elements = io.BytesIO(self.header)
        while len(start := elements.read(2)) == 2:
            value = elements.read(start[1])
            if (start[0], len(value)) in ((0x00, 3), (0x08, 4)):
                return int.from_bytes(value[:-2]), value[-2], value[-1]
        return None


def same_number(first: str, second: str) -> bool:
    """A number may be written with a plus sign, with 00, or with neither."""
    return first.lstrip("+0") == second.lstrip("+0")


def encode_submit(message: ShortMessage) -> bytes:
    return _encode(message, bytes([_SUBMIT | _HAS_HEADER * bool(message.header), 0]), b"")


def encode_deliver(message: ShortMessage) -> bytes:
    first = _DELIVER | _NO_MORE_WAITING | _HAS_HEADER * bool(message.header)
    return _encode(message, bytes([first]), bytes(_TIMESTAMP_SIZE))


def tpdu_size(pdu: bytes) -> int:
    """What AT+CMGS and +CMGL state: the size without the service centre's address."""
    return len(pdu) - 1 - pdu[0]


def decode(pdu: bytes) -> ShortMessage:
    """An SMS-SUBMIT or an SMS-DELIVER. ValueError for anything else."""
    stream = io.BytesIO(pdu)

    def take(count: int) -> bytes:
        if len(content := stream.read(count)) < count:
            raise ValueError("the short message is cut short")
        return content

    take(take(1)[0])
    first = take(1)[0]
    submitted = first & _TYPE_MASK == _SUBMIT
    if not submitted and first & _TYPE_MASK != _DELIVER:
        raise ValueError("it is neither an SMS-SUBMIT nor an SMS-DELIVER")
    take(submitted)
    digits, plan = take(2)
    number = _swapped(take((digits + 1) // 2).hex())[:digits]
    _, coding = take(2)
    take(_VALIDITY_SIZES[first >> 3 & 3] if submitted else _TIMESTAMP_SIZE)
    binary, size = coding & 0x8C == _EIGHT_BIT or coding & 0xF4 == 0xF4, take(1)[0]
    content, header = take(size) if binary else stream.read(), b""
    if first & _HAS_HEADER and content:
        header, content = content[1 : 1 + content[0]], content[1 + content[0] :]
    number = "" if plan & 0x70 == _ALPHANUMERIC else "+" * (plan == _INTERNATIONAL) + number
    return ShortMessage(number, content, binary, header)


def _encode(message: ShortMessage, opening: bytes, timestamp: bytes) -> bytes:
    data = bytes([len(message.header)]) * bool(message.header) + message.header + message.content
    digits = message.number.removeprefix("+")
    if len(data) > MAX_CONTENT or not digits.isdigit():
        raise ValueError(f"a short message has a number of digits and at most {MAX_CONTENT} bytes")
    plan = _INTERNATIONAL if message.number.startswith("+") else _UNKNOWN_PLAN
    address = bytes([len(digits), plan]) + bytes.fromhex(_swapped(digits + "f" * (len(digits) % 2)))
    coding = bytes([0, _EIGHT_BIT * message.binary])
    return _NO_SERVICE_CENTRE + opening + address + coding + timestamp + bytes([len(data)]) + data


def _swapped(digits: str) -> str:
    return "".join(digits[start : start + 2][::-1] for start in range(0, len(digits), 2))
