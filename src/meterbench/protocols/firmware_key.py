"""The public key for firmware images, as D02 carries it: encrypted under a key that the master key wraps (10.3).

The meter's own format is not published. For the emulator it is the first four fields in a row, and a key's id is the
start of its SHA-256.
"""

import hashlib
import secrets
from typing import NamedTuple, Self

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from meterbench.protocols.dlms.security import KEY_SIZE, TAG_SIZE, SecurityError
from meterbench.protocols.dlms.security_setup import unwrap_key, wrap_key

FIELDS = ("IV", "WrapEphKey", "EncrPubKey", "AuthTag", "FWUpdKeyId")
_IV_SIZE, _WRAP_SIZE, _ID_SIZE = 12, 24, 4


def id_of(public_key: bytes) -> bytes:
    return hashlib.sha256(public_key).digest()[:_ID_SIZE]


class SealedKey(NamedTuple):
    iv: bytes
    wrapped_key: bytes
    encrypted_key: bytes
    tag: bytes
    key_id: bytes

    @classmethod
    def seal(cls, public_key: bytes, master_key: bytes) -> Self:
        ephemeral, iv = secrets.token_bytes(KEY_SIZE), secrets.token_bytes(_IV_SIZE)
        encryptor = Cipher(algorithms.AES(ephemeral), modes.GCM(iv)).encryptor()
        encrypted = encryptor.update(public_key) + encryptor.finalize()
        return cls(iv, wrap_key(ephemeral, master_key), encrypted, encryptor.tag[:TAG_SIZE], id_of(public_key))

    @classmethod
    def from_fields(cls, fields: dict[str, str]) -> Self:
        return cls(*(bytes.fromhex(fields.get(name, "")) for name in FIELDS))

    def fields(self) -> dict[str, str]:
        return {name: value.hex().upper() for name, value in zip(FIELDS, self, strict=True)}

    def for_meter(self) -> bytes:
        return self.iv + self.wrapped_key + self.encrypted_key + self.tag


def unseal(content: bytes, master_key: bytes) -> bytes:
    iv, wrapped, rest = content[:_IV_SIZE], content[_IV_SIZE:][:_WRAP_SIZE], content[_IV_SIZE + _WRAP_SIZE :]
    if len(rest) <= TAG_SIZE:
        raise SecurityError("the sealed key is too short")
    mode = modes.GCM(iv, rest[-TAG_SIZE:], min_tag_length=TAG_SIZE)
    decryptor = Cipher(algorithms.AES(unwrap_key(wrapped, master_key)), mode).decryptor()
    try:
        return decryptor.update(rest[:-TAG_SIZE]) + decryptor.finalize()
    except InvalidTag as error:
        raise SecurityError("the sealed key was changed") from error
