"""How a step states an expectation, and ends a case early."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal

from meterbench.lab.declaration import OptionValue
from meterbench.results.record import CheckRecord, Scale
from meterbench.transports.trace import Exchange


class CheckFailed(AssertionError):
    """In a Then step the device fails. In a Given step the case is inconclusive."""

    def __init__(self, check: CheckRecord, evidence: Exchange | None, rule: str | None) -> None:
        super().__init__(f"{check.subject}: expected {check.expected}, got {check.got}")
        self.check, self.evidence, self.rule = check, evidence or Exchange(), rule


class Inconclusive(Exception):
    """The device broke no rule, and the scenario's purpose cannot be reached."""


class NotApplicable(Exception):
    """The device turns out not to offer what the scenario tests, and need not."""


@dataclass
class CaseLog:
    checks: list[CheckRecord] = field(default_factory=list)
    observed: dict[str, OptionValue] = field(default_factory=dict)
    example: str | None = None


_log: ContextVar[CaseLog] = ContextVar("case log")


@contextmanager
def logging_to(log: CaseLog) -> Iterator[None]:
    token = _log.set(log)
    try:
        yield
    finally:
        _log.reset(token)


def current_log() -> CaseLog:
    return _log.get()


def observe(option: str, value: OptionValue) -> None:
    """Note what the device showed of a declared option. Lists add up."""
    observed = _log.get().observed
    earlier = observed.get(option)
    observed[option] = sorted({*earlier, *value}) if isinstance(earlier, list) and isinstance(value, list) else value


@dataclass(frozen=True)
class Expectation:
    actual: object
    subject: str
    rule: str | None
    inferred: bool

    def to_be(self, expected: object, evidence: Exchange | None = None) -> None:
        self.to_meet(self._is(expected), _shown(expected), evidence)

    def to_be_one_of(self, allowed: Collection[object], evidence: Exchange | None = None) -> None:
        self.to_meet(any(map(self._is, allowed)), " or ".join(map(_shown, allowed)), evidence)

    def to_lie_between(
        self, low: float | None, high: float | None, unit: str, evidence: Exchange | None = None
    ) -> None:
        """For a time or a quantity, which the report plots against its limits. None is no limit."""
        assert isinstance(self.actual, int | float)
        held = (low is None or low <= self.actual) and (high is None or self.actual <= high)
        bounds = [f"{word} {limit:g}" for word, limit in (("at least", low), ("at most", high)) if limit is not None]
        scale = Scale(value=self.actual, low=low, high=high, unit=unit)
        self._note(held, f"{' and '.join(bounds)} {unit}", f"{self.actual:g} {unit}", evidence, scale)

    def to_meet(self, held: bool, expected: str, evidence: Exchange | None = None) -> None:
        """For any other test: whether it held, and the expectation in words."""
        self._note(held, expected, _shown(self.actual), evidence)

    def _note(self, held: bool, expected: str, got: str, evidence: Exchange | None, scale: Scale | None = None) -> None:
        outcome: Literal["held", "warned", "failed"] = "held" if held else "warned" if self.inferred else "failed"
        check = CheckRecord(subject=self.subject, expected=expected, got=got, outcome=outcome, scale=scale)
        _log.get().checks.append(check)
        if outcome == "failed":
            raise CheckFailed(check, evidence, self.rule)

    def _is(self, expected: object) -> bool:
        # Codes of two kinds can share a number: exception 2 is not result 2.
        return type(self.actual) is type(expected) and self.actual == expected


def expect(actual: object, subject: str, *, rule: str | None = None, inferred: bool = False) -> Expectation:
    """`rule` names the one requirement at stake. An `inferred` expectation is our reading, and can only warn."""
    return Expectation(actual, subject, rule, inferred)


def _shown(value: object) -> str:
    if isinstance(value, bytes):
        return value.hex(" ").upper() or "no bytes"
    if isinstance(value, list | tuple):
        return ", ".join(map(_shown, value)) or "none"
    return "none" if value is None else str(value)
