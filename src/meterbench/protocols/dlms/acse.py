"""The BER-encoded messages that open and release an association."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar

from meterbench.protocols.coded import Coded
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.reader import Reader, with_length

_DLMS_UA_ARC = bytes.fromhex("6085740508")


class Context(Coded):
    LOGICAL_NAMES = 1
    SHORT_NAMES = 2
    LOGICAL_NAMES_CIPHERED = 3
    SHORT_NAMES_CIPHERED = 4


class Mechanism(Coded):
    NONE = 0
    LOW = 1
    HIGH = 2
    HLS_MD5 = 3
    HLS_SHA1 = 4
    HLS_GMAC = 5
    HLS_SHA256 = 6
    HLS_ECDSA = 7


class AssociationResult(Coded):
    ACCEPTED = 0
    REJECTED_PERMANENT = 1
    REJECTED_TRANSIENT = 2


class UserDiagnostic(Coded):
    NULL = 0
    NO_REASON_GIVEN = 1
    APPLICATION_CONTEXT_NAME_NOT_SUPPORTED = 2
    CALLING_AP_TITLE_NOT_RECOGNIZED = 3
    CALLING_AP_INVOCATION_IDENTIFIER_NOT_RECOGNIZED = 4
    CALLING_AE_QUALIFIER_NOT_RECOGNIZED = 5
    CALLING_AE_INVOCATION_IDENTIFIER_NOT_RECOGNIZED = 6
    CALLED_AP_TITLE_NOT_RECOGNIZED = 7
    CALLED_AP_INVOCATION_IDENTIFIER_NOT_RECOGNIZED = 8
    CALLED_AE_QUALIFIER_NOT_RECOGNIZED = 9
    CALLED_AE_INVOCATION_IDENTIFIER_NOT_RECOGNIZED = 10
    AUTHENTICATION_MECHANISM_NAME_NOT_RECOGNISED = 11
    AUTHENTICATION_MECHANISM_NAME_REQUIRED = 12
    AUTHENTICATION_FAILURE = 13
    AUTHENTICATION_REQUIRED = 14


class ProviderDiagnostic(Coded):
    NULL = 0
    NO_REASON_GIVEN = 1
    NO_COMMON_ACSE_VERSION = 2


def _element(tag: int, content: bytes) -> bytes:
    return tag.to_bytes() + with_length(content)


def _open(reader: Reader, tag: int, what: str) -> Reader:
    found = reader.unsigned(1, what)
    if found != tag:
        reader.error(f"{what} has tag 0x{found:02X}, not 0x{tag:02X}", reader.position - 1)
    inner = reader.window(what)
    reader.finish(what)
    return inner


class _Component:
    """Raw bytes under a context tag, and under an inner tag if the component is explicit."""

    def __init__(self, tag: int, inner_tag: int | None = None) -> None:
        self.tag, self.inner_tag = tag, inner_tag

    def write(self, value: Any) -> bytes:
        content = self.pack(value)
        return _element(self.tag, content if self.inner_tag is None else _element(self.inner_tag, content))

    def read(self, reader: Reader, what: str) -> Any:
        return self.unpack(reader if self.inner_tag is None else _open(reader, self.inner_tag, what), what)

    def pack(self, value: Any) -> bytes:
        return bytes(value)

    def unpack(self, reader: Reader, what: str) -> Any:
        return reader.take(reader.remaining, what)


class _Code(_Component):
    """A last byte with a name, after a fixed prefix (the arc of an object identifier)."""

    def __init__(self, tag: int, inner_tag: int | None, codes: type[Coded], prefix: bytes = b"") -> None:
        super().__init__(tag, inner_tag)
        self.codes, self.prefix, self._defined = codes, prefix, codes.by_number()

    def pack(self, value: Any) -> bytes:
        return self.prefix + bytes([value])

    def unpack(self, reader: Reader, what: str) -> Any:
        start = reader.position
        if reader.take(len(self.prefix), what) != self.prefix:
            reader.error(f"{what} is not one that DLMS defines", start)
        value = reader.unsigned(1, what)
        if value not in self._defined:
            reader.error(f"{value} is not a defined value for {what}", reader.position - 1)
        reader.finish(what)
        return self._defined[value] if value in self._defined else self.codes(value)


class _Diagnostic(_Component):
    _USER, _PROVIDER = _Code(0xA1, 0x02, UserDiagnostic), _Code(0xA2, 0x02, ProviderDiagnostic)

    def pack(self, value: Any) -> bytes:
        return (self._PROVIDER if isinstance(value, ProviderDiagnostic) else self._USER).write(value)

    def unpack(self, reader: Reader, what: str) -> Any:
        source = self._PROVIDER if reader.peek() == self._PROVIDER.tag else self._USER
        return source.read(_open(reader, source.tag, what), what)


_VERSION = _Component(0x80)
_CONTEXT = _Code(0xA1, 0x06, Context, _DLMS_UA_ARC + b"\x01")
_USER_INFORMATION = _Component(0xBE, 0x04)
AUTHENTICATION_UNIT = b"\x07\x80"
PROTOCOL_VERSION_1 = b"\x07\x80"


@dataclass(frozen=True, kw_only=True)
class AcseApdu(Apdu):
    """`user_information` is an xDLMS message, still encoded, since it may be ciphered."""

    components: ClassVar[dict[str, _Component]]
    required: ClassVar[tuple[str, ...]] = ()
    # Optional components that the standard defines and the bench has no use for.
    ignored: ClassVar[bytes] = b""

    user_information: bytes | None = field(default=None, repr=False)

    def encode(self) -> bytes:
        content = b""
        for name, component in self.components.items():
            if (value := getattr(self, name)) is not None:
                content += component.write(value)
        return self.tag + with_length(content)

    @classmethod
    @cache
    def _names(cls) -> dict[int, tuple[str, str]]:
        """By tag: the name of each component, and the words for it in a finding."""
        return {each.tag: (name, f"the {name.replace('_', ' ')}") for name, each in cls.components.items()}

    @classmethod
    def read(cls, reader: Reader) -> Apdu:
        body, names = reader.window(f"the {cls.service}"), cls._names()
        values: dict[str, Any] = {}
        previous = -1
        while body.remaining:
            start = body.position
            tag = body.unsigned(1, "a component")
            name, what = names.get(tag, ("", "the component"))
            content = body.window(what)
            if tag & 0x1F <= previous:
                body.error(f"component 0x{tag:02X} is repeated or out of order", start)
            previous = tag & 0x1F
            if name:
                values[name] = cls.components[name].read(content, what)
            elif tag not in cls.ignored:
                body.error(f"0x{tag:02X} is not a component of the {cls.service}", start)
        for name in cls.required:
            if name not in values:
                raise body.give_up(f"the {cls.service} has no {name}")
        return cls(**values)


@dataclass(frozen=True, kw_only=True)
class AssociationRequest(AcseApdu, tag="60", service="aarq"):
    components: ClassVar[dict[str, _Component]] = {
        "protocol_version": _VERSION,
        "context": _CONTEXT,
        "title": _Component(0xA6, 0x04),
        "requirements": _Component(0x8A),
        "mechanism": _Code(0x8B, None, Mechanism, _DLMS_UA_ARC + b"\x02"),
        "authentication_value": _Component(0xAC, 0x80),
        "user_information": _USER_INFORMATION,
    }
    required = ("context",)
    ignored = bytes.fromhex("A2A3A4A5A7A8A99D")

    context: Context
    protocol_version: bytes | None = None
    title: bytes | None = None
    requirements: bytes | None = None
    mechanism: Mechanism | None = None
    authentication_value: bytes | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class AssociationResponse(AcseApdu, tag="61", service="aare"):
    components: ClassVar[dict[str, _Component]] = {
        "protocol_version": _VERSION,
        "context": _CONTEXT,
        "result": _Code(0xA2, 0x02, AssociationResult),
        "diagnostic": _Diagnostic(0xA3),
        "title": _Component(0xA4, 0x04),
        "requirements": _Component(0x88),
        "mechanism": _Code(0x89, None, Mechanism, _DLMS_UA_ARC + b"\x02"),
        "authentication_value": _Component(0xAA, 0x80),
        "user_information": _USER_INFORMATION,
    }
    required = ("context", "result", "diagnostic")
    ignored = bytes.fromhex("A5A6A79D")

    context: Context
    result: AssociationResult
    diagnostic: UserDiagnostic | ProviderDiagnostic
    protocol_version: bytes | None = None
    title: bytes | None = None
    requirements: bytes | None = None
    mechanism: Mechanism | None = None
    authentication_value: bytes | None = None


@dataclass(frozen=True, kw_only=True)
class _Release(AcseApdu):
    components: ClassVar[dict[str, _Component]] = {
        "reason": _Component(0x80),
        "user_information": _USER_INFORMATION,
    }

    reason: bytes | None = None


class ReleaseRequest(_Release, tag="62", service="rlrq"):
    pass


class ReleaseResponse(_Release, tag="63", service="rlre"):
    pass


NORMAL_RELEASE = b"\x00"
NOT_FINISHED = b"\x01"
