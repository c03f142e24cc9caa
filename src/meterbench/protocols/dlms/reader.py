"""A cursor over received bytes that gathers findings as it goes."""

from meterbench.protocols.findings import Finding

ENCODING_RULE = "DLMS-encoding"
MAX_VALUES = 2_000_000


class Unreadable(Exception):
    """Reading cannot go on. The finding is already recorded; `partial` is the best value so far."""

    partial: object = None


class Reader:
    """Offsets count from the start of `content`, also in a window of it."""

    __slots__ = ("content", "end", "findings", "position", "values_left")

    def __init__(self, content: bytes) -> None:
        self.content = content
        self.position = 0
        self.end = len(content)
        self.findings: list[Finding] = []
        # A compact array can describe many values in few bytes, so the input's size is no bound.
        self.values_left = MAX_VALUES

    @property
    def remaining(self) -> int:
        return self.end - self.position

    def error(self, text: str, offset: int | None = None) -> None:
        self.findings.append(Finding("error", ENCODING_RULE, self.position if offset is None else offset, text))

    def give_up(self, text: str, offset: int | None = None) -> Unreadable:
        self.error(text, offset)
        return Unreadable(text)

    def take(self, count: int, what: str) -> bytes:
        start = self.position
        if count > self.end - start:
            raise self.give_up(f"{what} is cut short: it needs {count} bytes and {self.end - start} remain")
        self.position = start + count
        return self.content[start : start + count]

    def unsigned(self, size: int, what: str) -> int:
        start = self.position
        if size == 1 and start < self.end:
            self.position = start + 1
            return self.content[start]
        return int.from_bytes(self.take(size, what))

    def peek(self) -> int | None:
        return self.content[self.position] if self.position < self.end else None

    def length(self, what: str) -> int:
        start = self.position
        if start < self.end and (first := self.content[start]) < 0x80:
            self.position = start + 1
            return first
        first = self.unsigned(1, f"the length of {what}")
        if not 1 <= first & 0x7F <= 4:
            raise self.give_up(f"0x{first:02X} cannot start the length of {what}", self.position - 1)
        return self.unsigned(first & 0x7F, f"the length of {what}")

    def count(self, what: str) -> int:
        """The number of elements that follow. One past the limit is refused before any of them is read."""
        start = self.position
        count = self.length(what)
        self.require_room(count, f"{what} has {count} elements:", start)
        return count

    def require_room(self, values: int, subject: str, offset: int | None = None) -> None:
        if values > self.values_left:
            raise self.give_up(f"{subject} more values than the limit of {MAX_VALUES}", offset)

    def count_value(self) -> None:
        if self.values_left <= 0:
            raise self.give_up(f"there are more values than the limit of {MAX_VALUES}")
        self.values_left -= 1

    def octets(self, what: str) -> bytes:
        return self.take(self.length(what), what)

    def window(self, what: str) -> "Reader":
        """A reader of the next length-prefixed bytes, or of as many of them as there are."""
        start = self.position
        size = self.length(what)
        if size > self.end - self.position:
            self.error(f"{what} declares {size} bytes and {self.remaining} remain", start)
            size = self.remaining
        inner = Reader(self.content)
        inner.findings, inner.position, inner.end = self.findings, self.position, self.position + size
        inner.values_left = self.values_left
        self.position += size
        return inner

    def finish(self, what: str) -> None:
        if self.position != self.end:
            self.error(f"{self.remaining} bytes follow the end of {what}")
            self.position = self.end


def encode_length(length: int) -> bytes:
    if length < 0x80:
        return length.to_bytes()
    size = (length.bit_length() + 7) // 8
    return bytes([0x80 | size]) + length.to_bytes(size)


def with_length(content: bytes) -> bytes:
    return encode_length(len(content)) + content
