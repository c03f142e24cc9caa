"""The cases, read from the feature files. A tag that is not understood stops the reading."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from meterbench.emulators.faults import FAULTS
from meterbench.lab.needs import Need
from meterbench.lab.own_profiles import FOLDERS
from meterbench.results.record import StepRecord
from meterbench.runner.bench_files import FEATURES
from meterbench.runner.feature_files import Scenario, read_scenarios
from meterbench.specs.requirements import register
from meterbench.specs.vocabulary import PROFILES, Change
from meterbench.user_input import UsageError, unknown

_TAGS = ("id", "req", "needs", "changes", "catches")
_GENERATED, _NIGHTLY = "generated", "nightly"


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
    # Generated, or too long for every run.
    nightly: bool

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
        for scenario in read_scenarios(file):
            line = scenario["line"]
            yield _case(scenario, file, path)
    except UsageError as error:
        raise UsageError(f"{file if profile in FOLDERS else f'features/{path}'}, line {line}: {error}") from error


def _values(tags: Iterable[str], name: str, known: Iterable[str] | None = None, kind: str = "") -> list[str]:
    values = sorted(tag.removeprefix(f"{name}:") for tag in tags if tag.startswith(f"{name}:"))
    for value in values:
        if known is not None and value not in known:
            raise unknown(kind, value, known)
    return values


def _case(scenario: Scenario, file: Path, path: str) -> Case:
    tags = set(scenario["tags"])
    for tag in tags - {_GENERATED, _NIGHTLY}:
        if tag.partition(":")[0] not in _TAGS or ":" not in tag:
            raise unknown("tag", tag, [_GENERATED, _NIGHTLY, *(f"{name}:" for name in _TAGS)])
    ids = _values(tags, "id")
    if len(ids) != 1 or f"id:{ids[0]}" not in scenario["own_tags"] or not re.fullmatch(r"[a-z0-9.-]+", ids[0]):
        raise UsageError("a scenario needs one @id: of its own, in small letters, digits and dashes")
    case = Case(
        id=case_id(ids[0], scenario["row"]),
        scenario_id=ids[0],
        title=scenario["title"],
        feature=scenario["feature"],
        path=path,
        file=file,
        requirements=tuple(_values(tags, "req", register(), "requirement")),
        needs=tuple(Need.parse(value) for value in _values(tags, "needs")),
        changes=tuple(Change(value) for value in _values(tags, "changes", list(Change), "kind of change")),
        faults=tuple(_values(tags, "catches", FAULTS, "fault")),
        steps=tuple(map(StepRecord.model_validate, scenario["steps"])),
        generated=_GENERATED in tags,
        nightly=bool(tags & {_GENERATED, _NIGHTLY}),
    )
    if not case.requirements or not case.faults or all(step.kind != "then" for step in case.steps):
        raise UsageError(f"{case.id} needs a @req:, a @catches: and a Then step")
    return case
