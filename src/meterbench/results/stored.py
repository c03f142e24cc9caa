"""Reads a record back from a run's folder."""

import json
from pathlib import Path

from pydantic import ValidationError

from meterbench.lab.toml_files import explain
from meterbench.results.progress import brought_up_to_date
from meterbench.results.record import RunRecord
from meterbench.user_input import MEBIBYTE, UsageError, read_text

RECORD = "results.json"
_LIMIT = 512 * MEBIBYTE


def read_record(place: Path) -> RunRecord:
    """`place` is the folder, or the record itself."""
    path = place / RECORD if place.is_dir() else place
    try:
        document = json.loads(read_text(path, _LIMIT))
    except (ValueError, RecursionError) as error:
        raise UsageError(f"{path} is not a run's record: {error}") from error
    version = document.get("format") if isinstance(document, dict) else None
    if version != 1:
        found = (
            "is not a run's record" if version is None else f"has format {version!r}, and this release reads format 1"
        )
        raise UsageError(f"{path} {found}")
    try:
        return brought_up_to_date(RunRecord.model_validate(document), path.parent)
    except ValidationError as error:
        raise UsageError(f"{path}: {explain(error.errors()[0])}") from None
