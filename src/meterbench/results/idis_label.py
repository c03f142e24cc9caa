"""The IDIS label that a run's results support (IDIS Package 2, section 4)."""

from collections import Counter
from collections.abc import Iterable

from meterbench.lab.declaration import Declaration
from meterbench.results.record import CaseRecord, Label
from meterbench.results.verdicts import Verdict
from meterbench.specs.conditions import condition
from meterbench.specs.files import load
from meterbench.specs.idis_identity import declared_extensions

NO_CERTIFICATE = "This is no certificate: only the IDIS Association grants its label."
_PROFILES = ("dlms", "idis")
_OVER_IP = "link=wrapper"
_SETTLED = (Verdict.PASS, Verdict.NOT_APPLICABLE)


def label_of(declaration: Declaration, cases: Iterable[CaseRecord], whole_suite: bool) -> Label:
    """The basic label needs every case that is not one of an extension. Each letter needs its extension's too."""
    extensions = declared_extensions(declaration.options)
    remarks = [] if whole_suite else ["Only a part of the cases was selected."]
    remarks += _declaration_gaps(declaration)
    cases = list(cases)
    if all(
        case.verdict is Verdict.NOT_APPLICABLE for case in cases if _OVER_IP in case.needs and case.profile == "idis"
    ):
        remarks.append("No case ran over IP.")
    open_cases = [case for case in cases if case.profile in _PROFILES and case.verdict not in _SETTLED]
    remarks += _trouble("basic cases", [case for case in open_cases if not _extensions_of(case)])
    basic_holds, earned = not remarks, []
    for letter in extensions:
        trouble = _trouble(
            f"cases of extension {letter.upper()}", [case for case in open_cases if letter in _extensions_of(case)]
        )
        remarks += trouble
        earned += [letter] * (not trouble)
    return Label(supported=_name(earned) if basic_holds else None, declared=_name(extensions), remarks=remarks)


def _declaration_gaps(declaration: Declaration) -> list[str]:
    """What every IDIS meter has must be declared, or else its cases would count as not applicable."""
    needed = load("idis_label")
    gaps = [name for name in needed["stated"] if name not in declaration.options]
    gaps += [each for each in needed["mandatory"] if not declaration.meets(each)]
    return [f"The declaration lacks {', '.join(gaps)}, so mandatory cases were left out."] if gaps else []


def _name(extensions: list[str]) -> str:
    return f"IDIS 2{''.join(extensions).upper()}"


def _extensions_of(case: CaseRecord) -> list[str]:
    needs = map(condition, case.needs)
    return [letter for need in needs if need.name == "extensions" and not need.negated for letter in need.values]


def _trouble(what: str, cases: list[CaseRecord]) -> list[str]:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(case.verdict for case in cases).items())
    return [f"Of the {what}: {counts}."] if cases else []
