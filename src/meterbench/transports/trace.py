"""The record of all that passes during one case."""

import threading
from dataclasses import dataclass, field

from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.findings import Finding
from meterbench.transports.concealment import Secrets

BENCH = "bench"


@dataclass
class Entry:
    """One message. `sequence` orders entries even when the clock has not moved between them."""

    sequence: int
    time: float
    source: str
    target: str
    content: bytes
    note: str = ""
    # For a ciphered message: what it holds.
    plain: bytes = b""
    # For an HES-DTC message: the schemas that judged it, and the report or order that it holds.
    schemas: list[str] | None = None
    payload: str = ""
    findings: list[Finding] = field(default_factory=list)
    # For the reply to a read of a profile's buffer: its rows, however many blocks they took.
    rows: Data | None = None

    @property
    def is_xml(self) -> bool:
        return self.schemas is not None


@dataclass(frozen=True)
class Exchange:
    """The evidence for a check: what was sent, and what came."""

    sent: Entry | None = None
    received: Entry | None = None


def masked(content: bytes, secret: bytes | None) -> bytes:
    return content.replace(secret, b"*" * len(secret)) if secret else content


class Trace:
    def __init__(self, clock: Clock, keep: bool = True, secrets: Secrets | None = None) -> None:
        """`secrets` are hidden when entries go into a report. A device with only published ones has none."""
        self.clock, self.secrets = clock, secrets
        self.entries: list[Entry] = []
        self.answering_links: set[str] = set()
        self._keep = keep
        self._lock = threading.Lock()

    def record(self, source: str, target: str, content: bytes, note: str = "", secret: bytes | None = None) -> Entry:
        if secret:
            content = masked(content, secret)
        with self._lock:
            entry = Entry(len(self.entries), self.clock.now(), source, target, content, note)
            if self._keep:
                self.entries.append(entry)
        return entry
