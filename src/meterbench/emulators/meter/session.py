"""The state of one client's association."""

from collections.abc import Callable
from dataclasses import dataclass, field

from meterbench.clients.association import Credentials
from meterbench.protocols.dlms import security
from meterbench.protocols.dlms.general_blocks import Transfer
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.services import Block, Reference
from meterbench.specs.obis import Method

REMOTE, LOCAL, SMS = "remote", "local", "sms"


@dataclass
class Incoming:
    """A SET or ACTION whose value is arriving in blocks. `listed` holds all the targets of a request with a list."""

    target: Reference | Method
    listed: tuple[Reference | Method, ...] = ()
    blocks: int = 0
    content: bytearray = field(default_factory=bytearray)


@dataclass
class DedicatedKey:
    key: bytes = field(repr=False)
    received: int = -1


@dataclass
class Session:
    name: str
    client: Credentials
    conformance: Conformance
    max_pdu_size: int
    client_title: bytes = b""
    port: str = REMOTE
    # Whether the application context is the one with ciphering.
    ciphered: bool = False
    # With HLS, the two challenges until the client has answered ours.
    challenges: tuple[bytes, bytes] | None = None
    outgoing: list[Block] = field(default_factory=list)
    last_outgoing: Block | None = None
    outgoing_result: list[Block] = field(default_factory=list)
    incoming: Incoming | None = None
    dedicated: DedicatedKey | None = None
    # The general block transfer under way, and whether its request has been served.
    transfer: Transfer | None = None
    responding: bool = False
    # Writes bytes to the client unasked, on a link that lets the meter do so.
    line: Callable[[bytes], None] | None = None

    @property
    def remote(self) -> bool:
        return self.port == REMOTE

    @property
    def pdu_size(self) -> int:
        return self.max_pdu_size or 0xFFFF

    @property
    def room(self) -> int:
        """The longest plain reply that the client can take."""
        return self.pdu_size - (security.OVERHEAD if self.client.protection else 0)

    @property
    def uses_general_blocks(self) -> bool:
        """If the client began with them, or has no other way to take a long reply."""
        granted = self.conformance
        only_way = Conformance.BLOCK_TRANSFER_WITH_GET not in granted
        return Conformance.GENERAL_BLOCK_TRANSFER in granted and (only_way or self.transfer is not None)
