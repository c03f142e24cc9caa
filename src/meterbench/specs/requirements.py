"""The requirement register, from requirements/*.toml."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from meterbench.specs.files import documents


@dataclass(frozen=True)
class Requirement:
    id: str
    document: str
    clause: str
    summary: str
    status: Literal["manual", "untestable"] | None = None
    reason: str = ""
    # The conditions under which a manual one is on a device's checklist.
    needs: Sequence[str] = ()

    @property
    def profile(self) -> str:
        return self.id.partition("-")[0].lower()

    def __str__(self) -> str:
        return f"{self.id} ({self.document} {self.clause}): {self.summary}"


@cache
def register(prefix: str = "") -> dict[str, Requirement]:
    """With a `prefix`, only from the files whose names have it."""
    files = documents("requirements", prefix=prefix)
    return {each.id: each for document in files for each in requirements_in(document)}


def requirements_in(document: dict[str, Any]) -> list[Requirement]:
    return [Requirement(name, document["document"], **entry) for name, entry in document["requirements"].items()]


def lies_within(requirement_id: str, section: str) -> bool:
    """DTC-7.2.3.4-a lies within DTC-7.2.3.4 and DTC-7.2, and not within DTC-7.2.3.41."""
    requirement_id, section = requirement_id.lower(), section.lower()
    return requirement_id == section or requirement_id.startswith((f"{section}.", f"{section}-"))
