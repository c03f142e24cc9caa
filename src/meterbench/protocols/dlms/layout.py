"""States an xDLMS message once, as a dataclass, and derives both encoding and decoding from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, get_type_hints

from meterbench.protocols.coded import Coded
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import NULL, Data
from meterbench.protocols.dlms.reader import Reader, Unreadable, encode_length, with_length


@dataclass(frozen=True)
class Field:
    write: Callable[[Any], bytes]
    read: Callable[[Reader, str], Any]


def number(size: int) -> Field:
    return Field(lambda value: int(value).to_bytes(size), lambda reader, what: reader.unsigned(size, what))


def coded(codes: type[Coded]) -> Field:
    defined = codes.by_number()

    def read(reader: Reader, what: str) -> Coded:
        value = reader.unsigned(1, what)
        if value in defined:
            return defined[value]
        reader.error(f"{value} is not a defined value for {what}", reader.position - 1)
        return codes(value)

    return Field(lambda value: bytes([value]), read)


def read_flag(reader: Reader, what: str) -> bool:
    # A-XDR takes any byte but zero as true.
    return reader.unsigned(1, what) != 0


def optional(field: Field, absent: object = None) -> Field:
    return Field(
        lambda value: b"\x00" if value is absent else b"\x01" + field.write(value),
        lambda reader, what: field.read(reader, what) if read_flag(reader, what) else absent,
    )


def list_of(field: Field) -> Field:
    return Field(
        lambda values: encode_length(len(values)) + b"".join(map(field.write, values)),
        lambda reader, what: tuple(field.read(reader, what) for _ in range(reader.count(what))),
    )


def either(success: Field, codes: type[Coded]) -> Field:
    """Choice 0 is the value asked for, and choice 1 a code that says why not."""
    failure = coded(codes)

    def read(reader: Reader, what: str) -> Any:
        choice = reader.unsigned(1, what)
        if choice > 1:
            raise reader.give_up(f"{what} has choice {choice}; only 0 and 1 exist", reader.position - 1)
        return (failure if choice else success).read(reader, what)

    return Field(
        lambda value: b"\x01" + failure.write(value) if isinstance(value, codes) else b"\x00" + success.write(value),
        read,
    )


BOOLEAN = Field(lambda value: bytes([bool(value)]), read_flag)
OCTETS = Field(with_length, lambda reader, what: reader.octets(what))
DATA = Field(axdr.encode, lambda reader, what: axdr.read(reader))


def _read_last_data(reader: Reader, what: str) -> Data:
    return axdr.read_to_end(reader) or NULL


# A value that ends its message: if it is damaged, the message still reads, with as much of it as there is.
LAST_DATA = Field(axdr.encode, _read_last_data)


class Apdu:
    """Subclasses give their leading bytes and service name, and annotate each field with its Field."""

    tag: ClassVar[bytes]
    service: ClassVar[str]
    known: ClassVar[dict[bytes, type["Apdu"]]] = {}

    def __init_subclass__(cls, tag: str = "", service: str = "") -> None:
        if tag:
            cls.tag, cls.service = bytes.fromhex(tag), service
            Apdu.known[cls.tag] = cls

    @classmethod
    @cache
    def _layout(cls) -> list[tuple[str, Field, str]]:
        """Each field, between its name and the words for it in a finding."""
        hints = get_type_hints(cls, include_extras=True)
        return [
            (name, hint.__metadata__[0], f"the {name.replace('_', ' ')}")
            for name, hint in hints.items()
            if hasattr(hint, "__metadata__")
        ]

    def encode(self) -> bytes:
        content = self.tag
        for name, field, _ in self._layout():
            content += field.write(getattr(self, name))
        return content

    @classmethod
    def read(cls, reader: Reader) -> "Apdu":
        """Read what follows the tag."""
        values = {}
        for name, field, what in cls._layout():
            values[name] = field.read(reader, what)
        return cls(**values)


def message_class(start: bytes) -> type[Apdu] | None:
    """The kind of message that starts with these bytes."""
    return Apdu.known.get(start[:1]) or Apdu.known.get(start[:2])


def read_apdu(reader: Reader) -> Apdu | None:
    """The message that fills the rest of the reader, or None with a finding that says why not."""
    start = reader.position
    tag = reader.content[start : min(start + 2, reader.end)]
    try:
        kind = message_class(tag)
        if kind is None:
            size = 2 if any(known[:1] == tag[:1] for known in Apdu.known) else 1
            tag = b"".join(reader.take(1, "the message") for _ in range(size))
            raise reader.give_up(f"{tag.hex(' ').upper()} starts no known DLMS message", start)
        reader.position += len(kind.tag)
        message = kind.read(reader)
    except Unreadable:
        return None
    if reader.position != reader.end:
        reader.finish(f"the {message.service}")
    return message
