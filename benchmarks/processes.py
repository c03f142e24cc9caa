"""Runs the bench's command as a user does, and measures the process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

METERBENCH = (sys.executable, "-m", "meterbench")


@dataclass(frozen=True)
class Finished:
    """`cpu` is that of the process and its workers; `megabytes` is the peak of the largest of them."""

    seconds: float
    cpu: float
    megabytes: float
    output: str


def finish(*command: str | Path, environment: Mapping[str, str] = {}, statuses: tuple[int, ...] = (0,)) -> Finished:
    # Without its compiled modules, each start would be that of a new installation.
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output, env=variables | dict(environment))
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if process.returncode not in statuses:
        raise RuntimeError(f"{' '.join(map(str, command))} ended with status {process.returncode}:\n{text[-4000:]}")
    megabytes = usage.ru_maxrss / 1e6 if sys.platform == "darwin" else usage.ru_maxrss * 1024 / 1e6
    return Finished(seconds, usage.ru_utime + usage.ru_stime, megabytes, text)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="meterbench-") as folder:
        yield Path(folder)


def cases_in(folder: Path) -> list[dict[str, Any]]:
    cases: list[dict[str, Any]] = json.loads((folder / "results.json").read_bytes())["cases"]
    return cases
