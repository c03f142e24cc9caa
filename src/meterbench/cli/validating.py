"""The command validate."""

import json
import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from zoneinfo import ZoneInfo, available_timezones

from meterbench.protocols.stg.criteria import Criteria
from meterbench.protocols.stg.judgement import Judgement, MessageFinding
from meterbench.protocols.stg.rules.file_names import FileName
from meterbench.protocols.stg.unpacking import PIECE
from meterbench.protocols.stg.validation import judge_stream
from meterbench.results.verdicts import ExitStatus
from meterbench.user_input import UsageError, harmless, unknown

_STANDARD_INPUT = Path("-")
_PROGRESS_SECONDS = 3


def validate_files(
    paths: list[Path], as_json: bool, every: bool, schemas: Path | None, timezone: str | None
) -> ExitStatus:
    if timezone is not None and timezone not in available_timezones():
        raise unknown("time zone", timezone, available_timezones())
    criteria = Criteria(schemas, ZoneInfo(timezone) if timezone else None)
    files = [file for path in paths for file in _files(path)]
    progress = _Progress(len(files))
    verdicts: Counter[str] = Counter()
    by_rule: Counter[tuple[str, str]] = Counter()
    for number, path in enumerate(files):
        judgement = judge_stream(progress.read(path, number), criteria, FileName(path.name))
        verdicts[_verdict(judgement)] += 1
        for repeats in judgement.repeats.values():
            by_rule[repeats.first.severity, repeats.first.rule] += repeats.count
        if as_json:
            print("," if number else "[")
            _print_json(path, judgement)
        else:
            for line in _lines(path, judgement, every):
                print(harmless(line))
    print("\n]" if as_json else _summary(verdicts, by_rule))
    if verdicts["NOT valid"]:
        return ExitStatus.RULE_BROKEN
    return ExitStatus.INCOMPLETE if verdicts["not judged"] else ExitStatus.ALL_WELL


def _files(path: Path) -> list[Path]:
    """Fails on what cannot be read before anything is printed."""
    if path == _STANDARD_INPUT:
        return [path]
    try:
        files = list(_files_below(path)) if path.is_dir() else [path]
        for file in files:
            file.stat()
            if not os.access(file, os.R_OK):
                raise UsageError(f"cannot read {file}: Permission denied")
    except OSError as error:
        raise UsageError(f"cannot read {error.filename}: {error.strerror}") from error
    if not files:
        raise UsageError(f"the folder {path} has no files")
    return files


def _files_below(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith("."):
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not path.is_symlink():
            yield from _files_below(path)


class _Progress:
    """Says on standard error how far long work is."""

    def __init__(self, files: int) -> None:
        self._files, self._shown_at = files, time.monotonic()

    def read(self, path: Path, number: int) -> Iterator[bytes]:
        done = 0
        try:
            with nullcontext(sys.stdin.buffer) if path == _STANDARD_INPUT else path.open("rb") as file:
                size = os.fstat(file.fileno()).st_size
                while piece := file.read(PIECE):
                    done += len(piece)
                    yield piece
                    if time.monotonic() - self._shown_at > _PROGRESS_SECONDS:
                        self._shown_at = time.monotonic()
                        amount = f"{done / size:.0%}" if size >= done else f"{done / 1e6:.0f} MB"
                        print(harmless(f"file {number + 1} of {self._files}, {path}: {amount}"), file=sys.stderr)
        except OSError as error:
            raise UsageError(f"cannot read {path}: {error.strerror}") from error


def _verdict(judgement: Judgement) -> str:
    return "valid" if judgement.valid else "NOT valid" if judgement.broken else "not judged"


def _print_json(path: Path, judgement: Judgement) -> None:
    def finding(each: MessageFinding) -> dict[str, object]:
        place = {"clause": each.clause or None, "meter": each.meter or None, "field": each.field or None}
        essentials = {"severity": each.severity, "rule": each.rule, "line": each.place, "text": each.text}
        return {**essentials, **place, "value": each.value}

    result = {
        "file": str(path),
        "message": judgement.name,
        "valid": judgement.valid,
        "has_schema": judgement.judged,
        "schemas": judgement.schemas,
        "findings": judgement.findings,
        "unlisted": judgement.unlisted,
        "groups": [
            {**finding(each.first), "count": each.count, "last_line": each.last_line}
            for each in judgement.repeats.values()
        ],
    }
    json.dump(result, sys.stdout, indent=2, default=finding)


def _lines(path: Path, judgement: Judgement, every: bool) -> Iterator[str]:
    def line(each: MessageFinding) -> str:
        clause = f", clause {each.clause}" if each.clause not in each.rule.split("-") and each.clause else ""
        return f"  line {each.place}: {each.severity} ({each.rule}{clause}): {each.text}"

    yield f"{path}: {judgement.name or 'no message'}, {_verdict(judgement)}"
    if every:
        yield from map(line, judgement.findings)
        if judgement.unlisted:
            yield f"  and {judgement.unlisted:,} more, which were only counted"
        return
    for repeats in sorted(judgement.repeats.values(), key=lambda repeats: repeats.first.place):
        yield line(repeats.first)
        if repeats.count > 1:
            yield f"    and {repeats.count - 1:,} more like it, the last on line {repeats.last_line}"


def _summary(verdicts: Counter[str], by_rule: Counter[tuple[str, str]]) -> str:
    files = ", ".join(f"{count} {verdict}" for verdict, count in sorted(verdicts.items()))
    rules = [f"{count:>9,}  {severity:<7}  {rule}" for (severity, rule), count in sorted(by_rule.items())]
    return "\n".join(["", f"files: {files}", *rules])
