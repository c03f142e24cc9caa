"""Reads a lab's TOML files into their models, and explains each mistake by file, key and cause."""

import hashlib
import os
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetCoreSchemaHandler,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import CoreSchema, ErrorDetails, core_schema

from meterbench.user_input import MEBIBYTE, UsageError, as_text, read_bytes, unknown

FORMAT = 1
# The SHA-256 of each file as it was read, for the record.
FILE_HASHES: dict[Path, str] = {}


def spelled(word: Any) -> Any:
    """A fixed word as the bench spells it, however it was typed."""
    return word.strip().lower().replace("_", "-").replace(" ", "-") if isinstance(word, str) else word


@dataclass(frozen=True, eq=False)
class _OneOf:
    kind: str
    known: Any

    def _check(self, word: Any) -> Any:
        if not isinstance(word, str) or spelled(word) not in self.known:
            raise ValueError(str(unknown(self.kind, str(word), self.known)))
        return spelled(word)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._check, handler(source))

    def __get_pydantic_json_schema__(self, *_: object) -> dict[str, Any]:
        return {"type": "string", "enum": sorted(map(str, self.known))}


def one_of(kind: str, known: Any) -> _OneOf:
    """Annotates a text that must be among the known words, which may still grow."""
    return _OneOf(kind, known)


def matching(pattern: str, form: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"{text!r} is not {form}")
        return text

    return AfterValidator(check)


def in_lab_folder(given: str | Path, info: ValidationInfo) -> Path:
    """A path as any system writes it, from the folder of the file that names it."""
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / os.path.expanduser(str(given).strip().replace("\\", "/"))  # noqa: PTH111 (Path's own may raise)


Word = Annotated[str, BeforeValidator(spelled)]
LabPath = Annotated[Path, AfterValidator(in_lab_folder)]


class Table(BaseModel):
    """Keys may differ in letter case, and in - against _."""

    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True, hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        matched = {}
        for key, value in table.items():
            name = spelled(key).replace("-", "_")
            if name not in cls.model_fields:
                raise ValueError(str(unknown("key", key, cls.model_fields)))
            if name in matched:
                raise ValueError(f"the key {name!r} is given twice")
            matched[name] = value
        return matched


_Model = TypeVar("_Model", bound=Table)


def read_toml(path: Path) -> dict[str, Any]:
    # Text copied from a page often has no-break spaces, which look like any other.
    content = read_bytes(path, MEBIBYTE)
    FILE_HASHES[path.resolve()] = hashlib.sha256(content).hexdigest()
    text = as_text(content, path).replace("\N{NO-BREAK SPACE}", " ")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = "; write a path with / or in single quotes" if "\\" in str(error) or "hex value" in str(error) else ""
        raise UsageError(f"{path} is not valid TOML: {error}{hint}") from error
    except RecursionError as error:
        raise UsageError(f"{path} is nested too deeply") from error


def read_model(path: Path, model: type[_Model]) -> _Model:
    document = read_toml(path)
    key = next((key for key in document if spelled(key) == "format"), "format")
    if isinstance(version := document.get(key), str) and re.fullmatch(r"[0-9]{1,9}", version.strip()):
        version = document[key] = int(version)
    if version not in get_args(model.model_fields["format"].annotation):
        found = "has no format" if version is None else f"has format {version!r}"
        raise UsageError(f"{path} {found}; this release reads files that start with: format = {FORMAT}")
    try:
        return model.model_validate(document, context={"folder": path.resolve().parent})
    except ValidationError as error:
        raise UsageError("\n".join(f"{path}: {explain(each)}" for each in error.errors())) from None


def explain(error: ErrorDetails) -> str:
    key = ".".join(str(part) for part in error["loc"] if part != "[key]")
    cause = "this key is required" if error["type"] == "missing" else error["msg"].removeprefix("Value error, ")
    return f"{key}: {cause}" if key else cause
