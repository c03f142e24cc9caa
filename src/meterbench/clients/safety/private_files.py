"""Files that outlive a crash, and that only their owner can read."""

import contextlib
import hashlib
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from meterbench.user_input import UsageError

_Model = TypeVar("_Model", bound=BaseModel)


@contextlib.contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise UsageError(f"cannot write {path}: {error.strerror}; `state_folder` names another place") from error


def write_private(path: Path, model: BaseModel) -> None:
    """After a crash or a power cut the file is the old one or the new one, and whole."""
    draft = path.with_name(f"{path.name}.new")
    with writing_to(path):
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(model.model_dump_json(indent=1).encode())
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        _sync_folder(path.parent)


def remove(path: Path) -> None:
    with writing_to(path):
        path.unlink(missing_ok=True)
        _sync_folder(path.parent)


def read_private(path: Path, model: type[_Model]) -> _Model | None:
    """None if there is no such file. No error quotes the content, which may hold keys."""
    try:
        document = json.loads(path.read_bytes())
    except FileNotFoundError:
        return None
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from error
    except ValueError:
        raise UsageError(f"{path} is damaged: it is not JSON") from None
    version = document.get("format") if isinstance(document, dict) else None
    if version != 1:
        raise UsageError(f"{path} has format {version!r}, and this release reads format 1")
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise UsageError(f"{path} is damaged at {'.'.join(map(str, error.errors()[0]['loc']))}") from None


def file_name_for(text: str) -> str:
    """Legible, lawful on any file system, and different for each text."""
    legible = re.sub(r"[^A-Za-z0-9.]+", "_", text).strip("_.")[:60]
    return f"{legible}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"


def _sync_folder(folder: Path) -> None:
    # Windows cannot open a folder, and some file systems cannot sync one.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
