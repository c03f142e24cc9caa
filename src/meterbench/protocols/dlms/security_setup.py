"""The values of the security setup class: policies in both versions, and wrapped keys."""

from cryptography.hazmat.primitives import keywrap

from meterbench.protocols.coded import Coded
from meterbench.protocols.dlms.data import Data, DataType, array, enum, octet_string, structure
from meterbench.protocols.dlms.security import KEY_SIZE, Protection, SecurityError

# Version 0 has the two protection bits at the bottom. Version 1 has them once for requests and once for responses.
_CONTROL_SHIFT, _REQUEST_SHIFT, _RESPONSE_SHIFT = 4, 2, 5


class KeyId(Coded):
    ENCRYPTION = 0
    BROADCAST = 1
    AUTHENTICATION = 2
    MASTER = 3


def policy_value(protection: Protection, version: int) -> int:
    """The security_policy that asks for this protection in both directions."""
    bits = protection.value >> _CONTROL_SHIFT
    return bits if version == 0 else bits << _REQUEST_SHIFT | bits << _RESPONSE_SHIFT


def policy_protection(value: int, version: int) -> Protection | None:
    """The protection that a security_policy stands for; None if it signs, or differs by direction."""
    return next((each for each in Protection.__members__.values() if policy_value(each, version) == value), None)


def wrap_key(key: bytes, master_key: bytes) -> bytes:
    return keywrap.aes_key_wrap(master_key, key)


def wrap_key_with_wrong_check(key: bytes, master_key: bytes) -> bytes:
    """The padded wrap of RFC 5649 differs in its check value alone, so a meter that skips the check gets `key`.

    Any other damage would leave such a meter with a key that nobody knows.
    """
    return keywrap.aes_key_wrap_with_padding(master_key, key)


def unwrap_key_with_wrong_check(wrapped: bytes, master_key: bytes) -> bytes:
    try:
        return keywrap.aes_key_unwrap_with_padding(master_key, wrapped)
    except keywrap.InvalidUnwrap as error:
        raise SecurityError("the key was not wrapped with the master key") from error


def unwrap_key(wrapped: bytes, master_key: bytes) -> bytes:
    try:
        key = keywrap.aes_key_unwrap(master_key, wrapped)
    except keywrap.InvalidUnwrap as error:
        raise SecurityError("the key was not wrapped with the master key") from error
    if len(key) != KEY_SIZE:
        raise SecurityError(f"the key has {len(key)} bytes, not {KEY_SIZE}")
    return key


def key_transfer_parameter(key_id: int, wrapped: bytes) -> Data:
    return array([structure(enum(key_id), octet_string(wrapped))])


def transferred_keys(parameter: Data) -> list[tuple[KeyId, bytes]]:
    pairs = (item.members(2) for item in parameter.of(DataType.ARRAY).items)
    return [(KeyId(key_id.of(DataType.ENUM).integer), key.of(DataType.OCTET_STRING).octets) for key_id, key in pairs]
