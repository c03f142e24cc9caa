"""send_destination_and_method of a push setup, with the destination forms of IDIS section 11."""

import ipaddress
import re
from dataclasses import dataclass
from typing import Self

from meterbench.protocols.dlms.data import Data, DataType, enum, octet_string, structure
from meterbench.protocols.dlms.objects import PushTransport

IpAddress = ipaddress.IPv4Address | ipaddress.IPv6Address
_A_XDR = 0
_IPV6_PIECES = 8


@dataclass(frozen=True)
class PushRoute:
    transport: PushTransport
    destination: bytes = b""

    @classmethod
    def from_data(cls, value: Data) -> Self:
        transport, destination, _ = value.members(3)
        return cls(PushTransport(transport.of(DataType.ENUM).integer), destination.of(DataType.OCTET_STRING).octets)

    def to_data(self) -> Data:
        return structure(enum(self.transport), octet_string(self.destination), enum(_A_XDR))

    def endpoint(self) -> tuple[IpAddress, int]:
        """The address and port of an IP destination. ValueError if it is none."""
        found = re.fullmatch(r"(?:\[(.+)\]|([\d.]+)):(\d{1,5})", self.destination.decode("ascii"))
        if not found or int(found[3]) > 0xFFFF:
            raise ValueError(f"{self.destination!r} is not an IP address and a port")
        return _ipv6_address(found[1]) if found[1] else ipaddress.IPv4Address(found[2]), int(found[3])


def decimal_ipv6_destination(address: ipaddress.IPv6Address, port: int) -> bytes:
    """All eight pieces, each as a decimal number."""
    pieces = (str(int(piece, 16)) for piece in address.exploded.split(":"))
    return f"[{':'.join(pieces)}]:{port}".encode("ascii")


def _ipv6_address(text: str) -> ipaddress.IPv6Address:
    """Section 11 names the form of RFC 5952, and then describes one of eight decimal pieces. Both are read."""
    pieces = text.split(":")
    if len(pieces) == _IPV6_PIECES and all(piece.isdigit() for piece in pieces):
        text = ":".join(f"{int(piece):x}" for piece in pieces)
    return ipaddress.IPv6Address(text)
