"""NTP packets between a client and a server (RFC 1305, RFC 2030), with the keyed MD5 digest of a shared secret."""

import hashlib
import hmac
from dataclasses import dataclass
from struct import Struct

CLIENT, SERVER = 3, 4
UNSYNCHRONIZED = 3
# The authentication methods of the COSEM NTP setup.
NO_SECURITY, SHARED_SECRETS = 0, 1
_HEADER = Struct(">BBbbII4s4Q")
_KEY_ID = Struct(">I")
# From 1900, where NTP time starts, to 1970.
_EPOCH = 2_208_988_800
_ERA = 1 << 32
_PRECISION = -10


def timestamp(moment: float) -> int:
    return int((moment + _EPOCH) * _ERA) % (_ERA * _ERA)


def posix_time(stamp: int) -> float:
    """A timestamp whose highest bit is clear lies after the turn of the era in 2036 (RFC 2030, 3)."""
    return stamp / _ERA - _EPOCH + (0 if stamp >> 63 else _ERA)


@dataclass(frozen=True)
class Packet:
    mode: int
    transmit: int
    originate: int = 0
    receive: int = 0
    version: int = 3
    leap: int = 0
    stratum: int = 0

    @classmethod
    def from_bytes(cls, datagram: bytes) -> "Packet":
        if len(datagram) < _HEADER.size:
            raise ValueError(f"an NTP packet has at least {_HEADER.size} bytes, not {len(datagram)}")
        first, stratum, *_, originate, receive, transmit = _HEADER.unpack_from(datagram)
        return cls(first & 7, transmit, originate, receive, first >> 3 & 7, first >> 6, stratum)

    def to_bytes(self) -> bytes:
        first = self.leap << 6 | self.version << 3 | self.mode
        source = b"LOCL" if self.stratum else bytes(4)
        stamps = (self.receive, self.originate, self.receive, self.transmit)
        return _HEADER.pack(first, self.stratum, 6, _PRECISION, 0, 0, source, *stamps)


def signed(header: bytes, key_id: int, key: bytes, algorithm: str = "md5") -> bytes:
    return header + _KEY_ID.pack(key_id % _ERA) + hashlib.new(algorithm, key + header).digest()


def key_id_of(datagram: bytes) -> int | None:
    """None for a packet without an authenticator."""
    if len(datagram) < _HEADER.size + _KEY_ID.size:
        return None
    return int(_KEY_ID.unpack_from(datagram, _HEADER.size)[0])


def signing_algorithm(datagram: bytes, key: bytes) -> str | None:
    """The digest with which this key signed the packet; None if it did not. SHA-1 is the one other in common use."""
    header, key_id = datagram[: _HEADER.size], key_id_of(datagram)
    for algorithm in ("md5", "sha1"):
        if key_id is not None and hmac.compare_digest(datagram, signed(header, key_id, key, algorithm)):
            return algorithm
    return None
