"""The cases, read from the feature files. A tag that is not understood stops the reading."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pytest_bdd.exceptions import GherkinParseError
from pytest_bdd.parser import FeatureParser, ScenarioTemplate

from meterbench.emulators.faults import FAULTS
from meterbench.lab.needs import Need
from meterbench.lab.own_profiles import FOLDERS
from meterbench.results.record import StepRecord
from meterbench.runner.bench_files import FEATURES
from meterbench.specs.requirements import register
from meterbench.specs.vocabulary import PROFILES, Change
from meterbench.user_input import MEBIBYTE, UsageError, marked_encoding, read_bytes, unknown

_TAGS = ("id", "req", "needs", "changes", "catches")
_GENERATED = "generated"
_SCENARIO_LINE = re.compile(r"^\s*(Scenario|Scenario Outline|Example):", re.MULTILINE)


@dataclass(frozen=True)
class Case:
    """A scenario, or one row of an outline. `path` is the feature file within features/."""

    id: str
    scenario_id: str
    title: str
    feature: str
    path: str
    file: Path
    requirements: tuple[str, ...]
    needs: tuple[Need, ...]
    changes: tuple[Change, ...]
    faults: tuple[str, ...]
    steps: tuple[StepRecord, ...]
    generated: bool

    @property
    def profile(self) -> str:
        return self.path.split("/")[0]

    @property
    def meters_used(self) -> int:
        return max((int(need.value) for need in self.needs if need.name == "meters"), default=1)


def case_id(scenario_id: str, row: Mapping[str, str]) -> str:
    return f"{scenario_id}[{','.join(value.replace(' ', '-') for value in row.values())}]" if row else scenario_id


def catalog(folder: Path = FEATURES) -> tuple[Case, ...]:
    """The bench's cases, and those of the profiles that the lab has added."""
    return _catalog(folder, tuple(FOLDERS.items()))


@cache
def _catalog(folder: Path, added: tuple[tuple[str, Path], ...]) -> tuple[Case, ...]:
    order = list(PROFILES)
    files = {file.relative_to(folder).as_posix(): file for file in folder.rglob("*.feature")}
    for name, own in added:
        files |= {f"{name}/{file.relative_to(own).as_posix()}": file for file in own.glob("features/**/*.feature")}
    cases = [case for path in sorted(files) for case in _read_feature(files[path], path)]
    if repeated := [name for name, count in Counter(case.id for case in cases).items() if count > 1]:
        raise UsageError(f"two cases have the id {repeated[0]}")
    return tuple(sorted(cases, key=lambda case: order.index(case.profile)))


def _read_feature(file: Path, path: str) -> Iterator[Case]:
    line, profile = 1, path.split("/")[0]
    try:
        if profile not in PROFILES:
            raise unknown("profile folder", profile, PROFILES)
        content = read_bytes(file, MEBIBYTE)
        if marked_encoding(content) or content.decode(errors="replace").encode() != content:
            raise UsageError("save a feature file as UTF-8 with no byte-order mark")
        scenarios = FeatureParser(str(file.parent), file.name).parse().scenarios.values()
        # pytest-bdd keeps scenarios by name, and would drop one of two that share it.
        if len(scenarios) != len(_SCENARIO_LINE.findall(content.decode())):
            raise UsageError("two scenarios have the same name")
        for scenario in scenarios:
            line = scenario.line_number
            shared = scenario.feature.tags | scenario.tags | (scenario.rule.tags if scenario.rule else set())
            rows = [(row, examples.tags) for examples in scenario.examples for row in examples.as_contexts()]
            for row, row_tags in rows or [({}, set())]:
                yield _case(scenario, path, row, shared | row_tags)
    except (UsageError, GherkinParseError) as error:
        raise UsageError(f"{file if profile in FOLDERS else f'features/{path}'}, line {line}: {error}") from error


def _values(tags: Iterable[str], name: str, known: Iterable[str] | None = None, kind: str = "") -> list[str]:
    values = sorted(tag.removeprefix(f"{name}:") for tag in tags if tag.startswith(f"{name}:"))
    for value in values:
        if known is not None and value not in known:
            raise unknown(kind, value, known)
    return values


def _case(scenario: ScenarioTemplate, path: str, row: dict[str, str], tags: set[str]) -> Case:
    for tag in tags - {_GENERATED}:
        if tag.partition(":")[0] not in _TAGS or ":" not in tag:
            raise unknown("tag", tag, [_GENERATED, *(f"{name}:" for name in _TAGS)])
    ids = _values(tags, "id")
    if len(ids) != 1 or f"id:{ids[0]}" not in scenario.tags or not re.fullmatch(r"[a-z0-9.-]+", ids[0]):
        raise UsageError("a scenario needs one @id: of its own, in small letters, digits and dashes")
    rendered = scenario.render(row)
    case = Case(
        id=case_id(ids[0], row),
        scenario_id=ids[0],
        title=rendered.name,
        feature=scenario.feature.name,
        path=path,
        file=Path(scenario.feature.filename),
        requirements=tuple(_values(tags, "req", register(), "requirement")),
        needs=tuple(Need.parse(value) for value in _values(tags, "needs")),
        changes=tuple(Change(value) for value in _values(tags, "changes", list(Change), "kind of change")),
        faults=tuple(_values(tags, "catches", FAULTS, "fault")),
        steps=tuple(
            StepRecord.model_validate(
                {
                    "keyword": step.keyword,
                    "kind": step.type,
                    "text": step.name,
                    "table": step.datatable.raw() if step.datatable else [],
                }
            )
            for step in rendered.steps
        ),
        generated=_GENERATED in tags,
    )
    if not case.requirements or not case.faults or all(step.kind != "then" for step in case.steps):
        raise UsageError(f"{case.id} needs a @req:, a @catches: and a Then step")
    return case
