"""What changed between two runs."""

from collections.abc import Iterator, Mapping
from typing import Literal

from pydantic import BaseModel

from meterbench.results.record import DeviceRecord, RunRecord
from meterbench.results.verdicts import ExitStatus, Verdict
from meterbench.user_input import UsageError

_ANSWERS = {"yes": Verdict.PASS, "no": Verdict.FAIL, "not-applicable": Verdict.NOT_APPLICABLE, "": Verdict.NOT_RUN}
_Outcomes = dict[str, tuple[Verdict, str]]


class CaseChange(BaseModel):
    """A verdict is None where the run does not have the case."""

    device: str
    id: str
    before: Verdict | None
    after: Verdict | None
    reason: str


class ValueChange(BaseModel):
    device: str
    name: str
    before: object
    after: object


class Comparison(BaseModel):
    format: Literal[1] = 1
    identity: list[ValueChange] = []
    declaration: list[ValueChange] = []
    # Passed before, and fails now; the reverse; fails now, and had no verdict; passed, and has none now.
    regressions: list[CaseChange] = []
    fixes: list[CaseChange] = []
    new_failures: list[CaseChange] = []
    lost_passes: list[CaseChange] = []
    other_changes: list[CaseChange] = []
    unchanged: int = 0
    still_failing: int = 0

    @property
    def exit_status(self) -> ExitStatus:
        if self.regressions:
            return ExitStatus.RULE_BROKEN
        unsettled = any(each.after is not Verdict.NOT_APPLICABLE for each in self.lost_passes)
        return ExitStatus.INCOMPLETE if unsettled or self.new_failures else ExitStatus.ALL_WELL


def compare(before: RunRecord, after: RunRecord) -> Comparison:
    comparison = Comparison()
    for old, new in _pairs(before, after):
        name = (new or old).name  # type: ignore[union-attr]
        if old and new:
            comparison.identity += _differences(name, old.product | old.identity, new.product | new.identity)
            comparison.declaration += _differences(name, _claims(old), _claims(new))
        earlier, later = _outcomes(before, old), _outcomes(after, new)
        for case in earlier | later:
            was, (now, reason) = earlier.get(case, (None, ""))[0], later.get(case, (None, ""))
            if was == now:
                comparison.unchanged += 1
                comparison.still_failing += now is Verdict.FAIL
            elif {was, now} != {None, Verdict.NOT_APPLICABLE}:
                change = CaseChange(device=name, id=case, before=was, after=now, reason=reason)
                _list_for(comparison, change).append(change)
    return comparison


def _list_for(comparison: Comparison, change: CaseChange) -> list[CaseChange]:
    if change.after is Verdict.FAIL:
        return comparison.regressions if change.before is Verdict.PASS else comparison.new_failures
    if change.before is Verdict.PASS:
        return comparison.lost_passes
    fixed = (change.before, change.after) == (Verdict.FAIL, Verdict.PASS)
    return comparison.fixes if fixed else comparison.other_changes


def _pairs(before: RunRecord, after: RunRecord) -> list[tuple[DeviceRecord | None, DeviceRecord | None]]:
    """By name; but two runs of one device each are of the same one, whatever it was called."""
    if len(before.devices) == len(after.devices) == 1:
        return [(before.devices[0], after.devices[0])]
    old, new = ({each.name: each for each in record.devices} for record in (before, after))
    if not old.keys() & new.keys():
        raise UsageError(f"the runs have no device in common: {', '.join(old)} against {', '.join(new)}")
    return [(old.get(name), new.get(name)) for name in old | new]


def _outcomes(record: RunRecord, device: DeviceRecord | None) -> _Outcomes:
    if device is None:
        return {}
    cases = {case.id: (case.verdict, case.reason) for case in record.cases if case.device == device.name}
    return cases | {each.requirement: (_ANSWERS[each.answer], each.note) for each in device.checklist if each.answer}


def _claims(device: DeviceRecord) -> dict[str, object]:
    claims = {"profiles": device.profiles, **device.declared}
    return {name: sorted(value) if isinstance(value, list) else value for name, value in claims.items()}


def _differences(device: str, old: Mapping[str, object], new: Mapping[str, object]) -> Iterator[ValueChange]:
    for name in {**old, **new}:
        if old.get(name) != new.get(name):
            yield ValueChange(device=device, name=name, before=old.get(name), after=new.get(name))
