"""Marks the fails that a waiver covers, and tells what became of each waiver."""

from collections.abc import Sequence
from datetime import date

from meterbench.lab.waivers import Waiver
from meterbench.results.record import CaseRecord, WaiverRecord
from meterbench.results.verdicts import Verdict

REMARKS = {
    "applied": "covers a fail",
    "expired": "has expired",
    "needless": "is needless, since its case passes",
    "unused": "was not used, since its case did not run to a verdict",
}


def waiver_for(case: CaseRecord, waivers: Sequence[Waiver], today: date) -> WaiverRecord | None:
    valid = (each for each in waivers if each.expires >= today and each.covers(case.id, case.device))
    waiver = next(valid, None) if case.verdict is Verdict.FAIL else None
    return _record(waiver, "applied") if waiver else None


def outcomes(waivers: Sequence[Waiver], cases: Sequence[CaseRecord], today: date) -> list[WaiverRecord]:
    records = []
    for waiver in waivers:
        verdicts = {case.verdict for case in cases if waiver.covers(case.id, case.device)} - {Verdict.NOT_APPLICABLE}
        state = "applied" if Verdict.FAIL in verdicts else "needless" if verdicts == {Verdict.PASS} else "unused"
        records.append(_record(waiver, "expired" if waiver.expires < today else state))
    return records


def _record(waiver: Waiver, state: str) -> WaiverRecord:
    return WaiverRecord.model_validate(waiver.model_dump(mode="json") | {"state": state})
