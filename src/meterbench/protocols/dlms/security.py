"""Security suite 0: AES-GCM-128 protection of messages, and HLS-GMAC."""

import hmac
from dataclasses import dataclass, field
from enum import IntFlag
from functools import lru_cache
from typing import ClassVar

from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.reader import Reader, with_length

SECURITY_RULE = "DLMS-ciphering"
TAG_SIZE = 12
TITLE_SIZE = 8
KEY_SIZE = 16
CHALLENGE_SIZES = range(8, 65)
# Tag, title, length, security header and authentication tag, at their longest.
OVERHEAD = 1 + 9 + 3 + 5 + TAG_SIZE
GENERAL_GLOBAL, GENERAL_DEDICATED = 0xDB, 0xDC
# Bits of the security control byte, as plain numbers: arithmetic on a flag is slow.
_AUTHENTICATED, _ENCRYPTED, _BROADCAST_KEY = 0x10, 0x20, 0x40
_FULL_TAG_SIZE = 16

# Plain tag: its name, and the tags that carry it under the global and the dedicated key.
_SERVICES = {
    0x01: ("initiate-request", 0x21, 0x41),
    0x08: ("initiate-response", 0x28, 0x48),
    0x0E: ("confirmed-service-error", 0x2E, 0x4E),
    0xC0: ("get-request", 0xC8, 0xD0),
    0xC1: ("set-request", 0xC9, 0xD1),
    0xC2: ("event-notification", 0xCA, 0xD2),
    0xC3: ("action-request", 0xCB, 0xD3),
    0xC4: ("get-response", 0xCC, 0xD4),
    0xC5: ("set-response", 0xCD, 0xD5),
    0xC7: ("action-response", 0xCF, 0xD7),
}


class Protection(IntFlag):
    """The bits of the security control byte that say what was done."""

    NONE = 0
    AUTHENTICATED = 0x10
    ENCRYPTED = 0x20
    AUTHENTICATED_ENCRYPTED = 0x30

    @classmethod
    def named(cls, words: str) -> "Protection":
        return cls[words.upper().replace("-", "_")]

    def __str__(self) -> str:
        return str(self.name).lower().replace("_", "-")


_PROTECTIONS = {bits: Protection(bits) for bits in (0, _AUTHENTICATED, _ENCRYPTED, _AUTHENTICATED | _ENCRYPTED)}


class SecurityError(ValueError):
    """A protected message cannot be trusted or opened."""


@dataclass(frozen=True)
class Keys:
    encryption: bytes = field(repr=False)
    authentication: bytes | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Ciphered(Apdu):
    """`body` is the ciphertext (or the plain message, if only authenticated) and the tag."""

    dedicated: ClassVar[bool] = False
    carries: ClassVar[int | None] = None

    control: int
    counter: int
    body: bytes
    title: bytes = b""

    @property
    def protection(self) -> Protection:
        return _PROTECTIONS[self.control & (_AUTHENTICATED | _ENCRYPTED)]

    @property
    def broadcast(self) -> bool:
        return bool(self.control & _BROADCAST_KEY)

    @property
    def general(self) -> bool:
        return self.carries is None

    def encode(self) -> bytes:
        content = with_length(self.control.to_bytes() + self.counter.to_bytes(4) + self.body)
        return self.tag + (with_length(self.title) if self.carries is None else b"") + content

    @classmethod
    def read(cls, reader: Reader) -> Apdu:
        title = reader.octets("the system title") if cls.carries is None else b""
        if len(title) not in (0, TITLE_SIZE):
            reader.error(f"the system title has {len(title)} bytes, not {TITLE_SIZE}", reader.position - len(title))
        content = reader.window("the ciphered content")
        control, counter = content.unsigned(1, "the security control"), content.unsigned(4, "the counter")
        return cls(control, counter, content.take(content.remaining, "the ciphered content"), title)


def _define(tag: int, service: str, carries: int | None, dedicated: bool) -> type[Ciphered]:
    members = {"carries": carries, "dedicated": dedicated}
    return type(service, (Ciphered,), members, tag=f"{tag:02X}", service=service)


_GENERAL = _define(GENERAL_GLOBAL, "general-glo-ciphering", None, False)
_GENERAL_DEDICATED = _define(GENERAL_DEDICATED, "general-ded-ciphering", None, True)
_GLOBAL = {plain: _define(tag, f"glo-{name}", plain, False) for plain, (name, tag, _) in _SERVICES.items()}
_DEDICATED = {plain: _define(tag, f"ded-{name}", plain, True) for plain, (name, _, tag) in _SERVICES.items()}


@lru_cache(maxsize=4096)
def _cipher(key: bytes) -> AESGCM:
    return AESGCM(key)


def _gcm(key: bytes, title: bytes, counter: int, associated: bytes, content: bytes) -> bytes:
    """The ciphertext, and the part of the tag that is sent."""
    if len(title) != TITLE_SIZE:
        raise SecurityError("the sender's system title is not known")
    return _cipher(key).encrypt(title + counter.to_bytes(4), content, associated)[: TAG_SIZE - _FULL_TAG_SIZE]


def _seal(plain: bytes, control: int, keys: Keys, title: bytes, counter: int) -> bytes:
    if not control & _AUTHENTICATED:
        return _gcm(keys.encryption, title, counter, b"", plain)[:-TAG_SIZE]
    if keys.authentication is None:
        raise SecurityError("the message is authenticated, and no authentication key was given")
    header = control.to_bytes() + keys.authentication
    if control & _ENCRYPTED:
        return _gcm(keys.encryption, title, counter, header, plain)
    return plain + _gcm(keys.encryption, title, counter, header + plain, b"")


def protect(
    plain: bytes,
    protection: Protection,
    keys: Keys,
    title: bytes,
    counter: int,
    general: bool = False,
    dedicated: bool = False,
    broadcast: bool = False,
) -> Ciphered:
    """`dedicated` and `broadcast` say which key `keys` holds. A service with no own tag takes general ciphering."""
    control = int(protection) | _BROADCAST_KEY * broadcast
    body = _seal(plain, control, keys, title, counter)
    if general or not plain or plain[0] not in _GLOBAL:
        return (_GENERAL_DEDICATED if dedicated else _GENERAL)(control, counter, body, title)
    return (_DEDICATED if dedicated else _GLOBAL)[plain[0]](control, counter, body)


def decipher_unverified(message: Ciphered, key: bytes, title: bytes) -> bytes:
    """The plain bytes, with the tag not checked."""
    body = message.body[:-TAG_SIZE] if message.control & _AUTHENTICATED else message.body
    if not message.control & _ENCRYPTED:
        return body
    # GCM encrypts by XOR with a key stream, so encrypting again gives the plain text.
    return _gcm(key, message.title or title, message.counter, b"", body)[:-TAG_SIZE]


def unprotect(message: Ciphered, keys: Keys, title: bytes) -> bytes:
    """The plain message. `title` is the sender's, for a message that does not carry it."""
    if message.control & 0x8F:
        raise SecurityError(f"security control 0x{message.control:02X} asks for compression or a suite other than 0")
    plain = decipher_unverified(message, keys.encryption, title)
    if message.control & _AUTHENTICATED:
        expected = _seal(plain, message.control, keys, message.title or title, message.counter)
        if not hmac.compare_digest(expected, message.body):
            raise SecurityError("the authentication tag is wrong: a key differs, or the message was changed")
    if message.carries is not None and plain[:1] != message.carries.to_bytes():
        raise SecurityError(f"the {message.service} deciphers to another message: the encryption key may differ")
    return plain


def answer_challenge(challenge: bytes, keys: Keys, title: bytes, counter: int) -> bytes:
    """f(challenge) of HLS-GMAC, computed with the answering side's title and counter."""
    tag = _seal(challenge, _AUTHENTICATED, keys, title, counter)[-TAG_SIZE:]
    return _AUTHENTICATED.to_bytes() + counter.to_bytes(4) + tag


def challenge_answered(answer: bytes, challenge: bytes, keys: Keys, title: bytes) -> bool:
    return hmac.compare_digest(answer, answer_challenge(challenge, keys, title, int.from_bytes(answer[1:5])))
