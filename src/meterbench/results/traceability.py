"""From each requirement to its cases and their verdicts."""

import csv
import io
from collections import Counter, defaultdict
from dataclasses import dataclass

from meterbench.results.record import CaseRecord, DeviceRecord, RequirementRecord, RunRecord
from meterbench.results.text import harmless
from meterbench.results.verdicts import Verdict, overall

_COLUMNS = ("requirement", "source", "summary", "result", "device", "case", "verdict", "reason")
_FORMULA_STARTS = ("=", "+", "-", "@")
_ANSWERS = {"yes": "pass", "no": "fail", "not-applicable": "not-applicable", "": "unanswered"}


@dataclass(frozen=True)
class Finding:
    """One device's verdict on one case, or its operator's answer."""

    device: str
    case: str
    verdict: str
    reason: str


@dataclass(frozen=True)
class Line:
    requirement: RequirementRecord
    result: str
    findings: list[Finding]


def matrix(record: RunRecord) -> list[Line]:
    by_requirement: defaultdict[str, list[Finding]] = defaultdict(list)
    for case in record.cases:
        for name in case.requirements:
            by_requirement[name].append(_of_case(case))
    for device in record.devices:
        for name, finding in _of_checklist(device):
            by_requirement[name].append(finding)
    known = {each.id: each for each in record.requirements}
    # A record of an earlier release has the ids alone.
    known |= {name: RequirementRecord(id=name, profile="") for name in by_requirement if name not in known}
    return [Line(each, _result(each, by_requirement[name]), by_requirement[name]) for name, each in known.items()]


def counts(lines: list[Line]) -> dict[str, int]:
    return dict(Counter(line.result for line in lines).most_common())


def as_csv(lines: list[Line]) -> bytes:
    """With a byte-order mark, by which a spreadsheet knows UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(_COLUMNS)
    for line in lines:
        stated = line.requirement
        for each in line.findings or [Finding("", "", "", stated.reason)]:
            cells = (stated.id, stated.source, stated.summary, line.result)
            writer.writerow(map(_inert, (*cells, each.device, each.case, each.verdict, each.reason)))
    return text.getvalue().encode("utf-8-sig")


def _of_case(case: CaseRecord) -> Finding:
    waived = f"waived: {case.waiver.reason}; " if case.waiver else ""
    return Finding(case.device, case.id, case.verdict.value, waived + case.reason)


def _of_checklist(device: DeviceRecord) -> list[tuple[str, Finding]]:
    return [(each.requirement, Finding(device.name, "", _ANSWERS[each.answer], each.note)) for each in device.checklist]


def _result(requirement: RequirementRecord, findings: list[Finding]) -> str:
    verdicts = {each.verdict for each in findings}
    if not verdicts:
        # A manual requirement that is on no checklist is for another kind of device.
        return {"covered": "not-selected", "manual": "not-applicable"}.get(requirement.status, requirement.status)
    if verdicts == {Verdict.NOT_APPLICABLE}:
        return Verdict.NOT_APPLICABLE.value
    if "unanswered" in verdicts and Verdict.FAIL not in verdicts:
        return "unanswered"
    return overall(Verdict(each) for each in verdicts - {"unanswered"}).value


def _inert(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, and may also split one at a semicolon or a tab."""
    text = " ".join(harmless(cell).split())
    for start in _FORMULA_STARTS:
        text = text.replace(f";{start}", f";'{start}")
    return "'" * text.startswith(_FORMULA_STARTS) + text
