"""progress.jsonl: how a run was started, and then a line for each verdict as it is reached."""

import json
import os
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from meterbench.results.record import CaseRecord, RunRecord
from meterbench.results.verdicts import Verdict, overall
from meterbench.user_input import MEBIBYTE, UsageError, read_bytes

PROGRESS = "progress.jsonl"
CaseKey = tuple[str, str, str | None]
_LIMIT = 512 * MEBIBYTE


class Start(BaseModel):
    """`declared` is a hash of the devices' declarations."""

    format: Literal[1] = 1
    tool: str
    started: str
    options: dict[str, Any]
    declared: str


def key_of(case: CaseRecord) -> CaseKey:
    return case.id, case.device, case.fault


def write_whole(path: Path, content: bytes, sync: bool = False) -> None:
    """A reader, and a kill, find the old file or the new one."""
    draft = path.with_name(f"{path.name}.new")
    _write(draft, "wb", content, sync)
    draft.replace(path)


def begin(folder: Path, start: Start, cases: list[CaseRecord], sync: bool) -> None:
    write_whole(folder / PROGRESS, "".join(f"{each.model_dump_json()}\n" for each in (start, *cases)).encode(), sync)


def append(folder: Path, case: CaseRecord, sync: bool) -> None:
    _write(folder / PROGRESS, "ab", f"{case.model_dump_json()}\n".encode(), sync)


def read_progress(folder: Path) -> tuple[Start, dict[CaseKey, CaseRecord]]:
    """A case's last line counts. A line that was being written at the kill has no end, and is left out."""
    path = folder / PROGRESS
    lines = read_bytes(path, _LIMIT).split(b"\n")[:-1]
    try:
        heading = json.loads(lines[0])
        if heading["format"] != 1:
            raise UsageError(f"{path} has format {heading['format']!r}, and this release reads format 1")
        cases = map(CaseRecord.model_validate_json, lines[1:])
        return Start.model_validate(heading), {key_of(case): case for case in cases}
    except (ValidationError, ValueError, LookupError, TypeError):
        raise UsageError(f"{path} is damaged, or is not a run's progress") from None


def brought_up_to_date(record: RunRecord, folder: Path) -> RunRecord:
    """With the verdicts that a killed run reached after it last wrote this record."""
    if not (folder / PROGRESS).exists():
        return record
    start, reached = read_progress(folder)
    if start.started != record.started:
        return record
    cases = [reached.get(key_of(case), case) for case in record.cases]
    denied = [Verdict.FAIL for device in record.devices for item in device.checklist if item.answer == "no"]
    return record.model_copy(update={"cases": cases, "verdict": overall([*(case.verdict for case in cases), *denied])})


def _write(path: Path, mode: Literal["wb", "ab"], content: bytes, sync: bool) -> None:
    with path.open(mode) as file:
        file.write(content)
        if sync:
            file.flush()
            os.fsync(file.fileno())
