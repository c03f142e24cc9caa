"""The further meters on an emulated concentrator's power line."""

from pathlib import Path
from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from meterbench.lab.declaration import Declaration
from meterbench.lab.equipment.registry import Equipment, equipment
from meterbench.lab.toml_files import read_model
from meterbench.user_input import UsageError

_MOST = 10_000


@equipment("neighbours")
class Neighbours(Equipment):
    """They exist only in a case that reads the whole substation, and take the `declarations` in turn."""

    serves_concentrator = True

    count: int = Field(ge=0, le=_MOST)
    # In `prove` and with a fault, for which a few files show as much as many.
    count_with_faults: int = Field(default=20, ge=0, le=_MOST)
    declarations: list[Declaration] = Field(min_length=1)

    @field_validator("declarations", mode="before")
    @classmethod
    def _read_named_files(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, list):
            return given
        folder = (info.context or {}).get("folder", Path())
        try:
            return [read_model(folder / each, Declaration) if isinstance(each, str) else each for each in given]
        except UsageError as error:
            raise ValueError(str(error)) from error

    @field_validator("declarations")
    @classmethod
    def _plain_meters(cls, declarations: list[Declaration]) -> list[Declaration]:
        for each in declarations:
            if each.object_model != "eredes" or "management" not in each.clients or "secure-general" in each.clients:
                raise ValueError("a neighbour is an E-REDES meter with a management client and no secure one")
        return declarations
