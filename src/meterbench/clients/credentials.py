"""Who a DLMS client is, and what it asks for when it associates."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from meterbench.protocols.dlms.acse import (
    Mechanism,
)
from meterbench.protocols.dlms.initiate import (
    Conformance,
)
from meterbench.protocols.dlms.security import Keys, Protection
from meterbench.specs.obis import Attribute, Obis

MAX_RECEIVE_SIZE = 1224
PROPOSED_SERVICES = (
    Conformance.GET
    | Conformance.SET
    | Conformance.ACTION
    | Conformance.SELECTIVE_ACCESS
    | Conformance.MULTIPLE_REFERENCES
    | Conformance.BLOCK_TRANSFER_WITH_GET
    | Conformance.BLOCK_TRANSFER_WITH_SET
    | Conformance.BLOCK_TRANSFER_WITH_ACTION
)
# A shorter password would also be found in bytes that have nothing to do with it.
_SHORTEST_HIDDEN = 6


@dataclass(frozen=True)
class Proposal:
    """What a client asks for in its AARQ, and which kind of ciphering it then uses."""

    services: Conformance = PROPOSED_SERVICES
    max_pdu_size: int = MAX_RECEIVE_SIZE
    general_ciphering: bool = False
    dedicated_key: bool = False


@dataclass(frozen=True)
class Credentials:
    """One client of a meter. `counter` is where the public client can read the meter's receive counter."""

    address: int
    mechanism: Mechanism = Mechanism.NONE
    protection: Protection = Protection.NONE
    password: bytes | None = field(default=None, repr=False)
    keys: Keys | None = None
    counter: Attribute | None = None
    proposal: Proposal = Proposal()
    master_key: bytes | None = field(default=None, repr=False)
    spare_key: bytes | None = field(default=None, repr=False)
    broadcast_key: bytes | None = field(default=None, repr=False)
    broadcast_counter: Attribute | None = None
    # Clients that name the same security setup share its keys and its policy.
    security_setup: Obis | None = None
    pre_established: bool = False

    @property
    def uses_keys(self) -> bool:
        return self.mechanism is Mechanism.HLS_GMAC or bool(self.protection)

    @cached_property
    def secrets(self) -> tuple[bytes, ...]:
        """Those that can be told from other bytes, and so be hidden."""
        keys = (self.keys.encryption, self.keys.authentication) if self.keys else ()
        held = (self.password, self.master_key, self.spare_key, self.broadcast_key, *keys)
        return tuple(each for each in held if each and len(each) >= _SHORTEST_HIDDEN)

    def as_pre_established(self, address: int) -> "Credentials":
        """A client that has this one's keys and policy, and sends no AARQ."""
        return replace(self, address=address, mechanism=Mechanism.NONE, password=None, pre_established=True)
