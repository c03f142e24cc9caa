"""The scenarios of a feature file as plain data. Gherkin is slow to parse, so each file's result is kept beside it."""

import hashlib
import json
import os
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypedDict

from meterbench.user_input import MEBIBYTE, UsageError, marked_encoding, read_bytes

_SCENARIO_LINE = re.compile(r"^\s*(Scenario|Scenario Outline|Example):", re.MULTILINE)
_OWN_VERSION = hashlib.sha256(Path(__file__).read_bytes()).digest()


class Step(TypedDict):
    keyword: str
    kind: str
    text: str
    table: list[list[str]]


class Scenario(TypedDict):
    """A scenario, or one row of an outline. `tags` are all that hold for it, and `own_tags` those of the scenario."""

    line: int
    feature: str
    title: str
    row: dict[str, str]
    tags: list[str]
    own_tags: list[str]
    steps: list[Step]


def read_scenarios(file: Path) -> list[Scenario]:
    scenarios: list[Scenario] = json.loads(_kept(file, "cases", lambda text: json.dumps(_parsed(file, text)).encode()))
    return scenarios


def preload(file: Path) -> None:
    """Spare pytest-bdd its own parsing of a file that `read_scenarios` has accepted."""
    from pytest_bdd import feature

    def pickled(_: bytes) -> bytes:
        return pickle.dumps(feature.get_feature(str(file.parent), file.name))

    # It is as safe as the compiled modules in the same folder.
    feature.features[str(file)] = pickle.loads(_kept(file, "pickle", pickled, f"{file} {_bdd_version()}"))


@cache
def _bdd_version() -> str:
    from importlib.metadata import version

    return version("pytest-bdd")


def _kept(file: Path, suffix: str, make: Callable[[bytes], bytes], depends_on: str = "") -> bytes:
    """What `make` gives for the file's content, now or at an earlier time."""
    content, kept = read_bytes(file, MEBIBYTE), file.parent / "__pycache__" / f"{file.name}.{suffix}"
    digest = hashlib.sha256(_OWN_VERSION + os.fsencode(depends_on) + content).digest()
    with suppress(OSError):
        stored = kept.read_bytes()
        if stored.startswith(digest) and stored.endswith(digest):
            return stored[len(digest) : -len(digest)]
    made = make(content)
    with suppress(OSError):
        kept.parent.mkdir(exist_ok=True)
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_bytes(digest + made + digest)
        draft.replace(kept)
    return made


def _cells(table: Any) -> list[list[str]]:
    return [[str(cell) for cell in row] for row in table.raw()] if table else []


def _parsed(file: Path, content: bytes) -> list[Scenario]:
    # Here, since pytest-bdd brings all of pytest with it.
    from pytest_bdd.exceptions import GherkinParseError
    from pytest_bdd.parser import FeatureParser

    if marked_encoding(content) or content.decode(errors="replace").encode() != content:
        raise UsageError("save a feature file as UTF-8 with no byte-order mark")
    try:
        templates = FeatureParser(str(file.parent), file.name).parse().scenarios.values()
    except GherkinParseError as error:
        raise UsageError(str(error)) from error
    # pytest-bdd keeps scenarios by name, and would drop one of two that share it.
    if len(templates) != len(_SCENARIO_LINE.findall(content.decode())):
        raise UsageError("two scenarios have the same name")
    scenarios = []
    for template in templates:
        shared = template.feature.tags | template.tags | (template.rule.tags if template.rule else set())
        rows = [(row, examples.tags) for examples in template.examples for row in examples.as_contexts()]
        for row, row_tags in rows or [({}, set())]:
            rendered = template.render(row)
            steps = [
                Step(keyword=each.keyword, kind=each.type, text=each.name, table=_cells(each.datatable))
                for each in rendered.steps
            ]
            scenarios.append(
                Scenario(
                    line=template.line_number,
                    feature=template.feature.name,
                    title=rendered.name,
                    row=row,
                    tags=sorted(shared | row_tags),
                    own_tags=sorted(template.tags),
                    steps=steps,
                )
            )
    return scenarios
