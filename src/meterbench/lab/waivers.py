"""The waiver file: known deviations, each with its reason and the day on which it ends."""

import re
from datetime import date, datetime
from typing import Any, Literal

from pydantic import Field, field_validator

from meterbench.lab.toml_files import Table

_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")


class Waiver(Table):
    """`case` is a case id, or an outline's id for all its rows. It holds up to and on the day `expires`."""

    case: str = Field(min_length=1)
    device: str | None = None
    reason: str = Field(min_length=1)
    expires: date

    @field_validator("expires", mode="before")
    @classmethod
    def _year_first(cls, given: Any) -> date:
        if isinstance(given, date):
            return given.date() if isinstance(given, datetime) else given
        if parts := _YEAR_FIRST.fullmatch(str(given).strip()):
            return date(*map(int, parts.groups()))
        raise ValueError(f"write {given!r} with the year first, as in 2030-01-31, since day and month could be either")

    def covers(self, case_id: str, device: str) -> bool:
        named = self.case.lower() in (case_id.lower(), case_id.partition("[")[0])
        return named and self.device in (None, device)


class Waivers(Table):
    format: Literal[1]
    waivers: list[Waiver] = Field(default_factory=list)
