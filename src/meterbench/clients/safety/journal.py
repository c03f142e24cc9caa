"""What has been changed on a device and not yet put back. Each entry is on disk before its change is sent."""

import threading
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, Field, SerializeAsAny

from meterbench.clients.safety.private_files import read_private, remove, write_private, writing_to
from meterbench.clients.safety.remedies import Remedy, remedy_from
from meterbench.specs.obis import Attribute


class Entry(BaseModel):
    """One with no remedy is left to a person."""

    what: str
    case: str
    remedy: Annotated[SerializeAsAny[Remedy] | None, BeforeValidator(remedy_from)] = None


class Content(BaseModel):
    format: Literal[1] = 1
    # Where the device was, and its logical device name or serial number.
    address: str
    identity: str = ""
    entries: list[Entry] = []
    keys_sent: list[str] = Field(default=[], repr=False)


class Journal:
    """Its file exists only while it has entries."""

    def __init__(self, path: Path, content: Content) -> None:
        self.path, self.content = path, content
        self._lock = threading.Lock()

    @classmethod
    def read(cls, path: Path) -> "Journal | None":
        content = read_private(path, Content)
        return cls(path, content) if content else None

    @property
    def entries(self) -> list[Entry]:
        return self.content.entries

    def add(self, entry: Entry) -> None:
        self._save(entries=[*self.entries, entry])

    def amend(self, entry: Entry, remedy: Remedy) -> None:
        entry.remedy = remedy
        self._save()

    def note_key(self, key: bytes) -> None:
        if key.hex() not in self.content.keys_sent:
            self._save(keys_sent=[*self.content.keys_sent, key.hex()])

    def settle(self, done: Iterable[Entry]) -> None:
        if settled := {id(entry) for entry in done}:
            self._save(entries=[entry for entry in self.entries if id(entry) not in settled])

    def covers(self, device: str, attribute: Attribute) -> bool:
        remedies = (entry.remedy for entry in self.entries)
        return any(each and each.device == device and each.covers(attribute) for each in remedies)

    def set_aside(self) -> Path:
        """Stop heeding it. The file is kept, since it may hold the only copy of a value."""
        kept = self.path.with_suffix(f".forgotten-{datetime.now():%Y%m%d-%H%M%S-%f}")
        with writing_to(kept):
            self.path.replace(kept)
        self.content = Content(address=self.content.address, identity=self.content.identity)
        return kept

    def _save(self, **fields: object) -> None:
        with self._lock:
            content = self.content.model_copy(update=fields)
            if content.entries:
                write_private(self.path, content)
            else:
                remove(self.path)
                content.keys_sent = []
            self.content = content
