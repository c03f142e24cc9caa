"""Which cases a suite and --only choose."""

import tomllib
from collections.abc import Sequence
from typing import Any

from meterbench.runner.bench_files import SUITES
from meterbench.runner.catalog import Case, catalog
from meterbench.specs.requirements import lies_within, register
from meterbench.specs.vocabulary import PROFILES
from meterbench.user_input import unknown

DEFAULT_SUITE = "precert"
# The suite that has every case.
FULL_SUITE = "nightly"


def _matches(case: Case, word: str) -> bool:
    names = (case.id.lower(), case.scenario_id, case.profile)
    return word.lower() in names or (word.lower() not in PROFILES and _covers(case, word))


def _covers(case: Case, section: str) -> bool:
    return any(lies_within(requirement, section) for requirement in case.requirements)


def names_generated_case(only: Sequence[str]) -> bool:
    words = {word.lower() for word in only}
    return bool(words) and any(case.nightly and words & {case.id.lower(), case.scenario_id} for case in catalog())


def _suites() -> dict[str, Any]:
    return tomllib.loads((SUITES / "suites.toml").read_text(encoding="utf-8"))


def is_whole(suite: str) -> bool:
    """Whether it has all the cases but, at most, the generated ones."""
    return not _suites()[suite].keys() - {"generated", "sealed"}


def is_sealed(suite: str) -> bool:
    return bool(_suites().get(suite, {}).get("sealed"))


def select(suite: str = DEFAULT_SUITE, only: Sequence[str] = ()) -> list[Case]:
    suites = _suites()
    if suite not in suites:
        raise unknown("suite", suite, suites)
    cases = catalog()
    for word in only:
        if not any(_matches(case, word) for case in cases) and not any(lies_within(each, word) for each in register()):
            known = {
                *PROFILES,
                *register(),
                *(case.id for case in cases),
                *(case.scenario_id for case in cases),
            }
            raise unknown("case, requirement or profile", word, known)
    rules = suites[suite]
    return [
        case
        for case in cases
        if case.path in rules.get("features", [case.path])
        and (rules.get("changes", True) or not case.changes)
        and (rules.get("generated", False) or not case.nightly)
        and (not only or any(_matches(case, word) for word in only))
    ]
