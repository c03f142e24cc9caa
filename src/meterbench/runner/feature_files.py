"""The scenarios of a feature file as plain data. Gherkin is slow to parse, so each file's result is kept beside it."""

import hashlib
import json
import os
import re
from contextlib import suppress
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
    content = read_bytes(file, MEBIBYTE)
    digest, kept = hashlib.sha256(_OWN_VERSION + content).hexdigest(), file.parent / "__pycache__" / f"{file.name}.json"
    with suppress(OSError, ValueError, KeyError):
        scenarios: list[Scenario] = json.loads(kept.read_bytes())[digest]
        return scenarios
    scenarios = _parsed(file, content)
    with suppress(OSError):
        kept.parent.mkdir(exist_ok=True)
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps({digest: scenarios}), encoding="ascii")
        draft.replace(kept)
    return scenarios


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
