"""report.html and declaration.html: each one file that needs no network."""

import base64
import hashlib
import json
import zlib
from collections import defaultdict
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from meterbench.results import supported_options, traceability
from meterbench.results.idis_label import NO_CERTIFICATE
from meterbench.results.pair_matrix import pair_matrix
from meterbench.results.record import CaseRecord, RunRecord, Traffic
from meterbench.results.text import case_text, harmless
from meterbench.results.traffic import total
from meterbench.results.verdicts import Verdict
from meterbench.results.waivers import REMARKS

# The page unpacks the details of this many cases when one of them is opened.
_CASES_TO_A_PACK = 40
_TROUBLES_IN_FULL = 200
_TROUBLE = (Verdict.FAIL, Verdict.ERROR, Verdict.INCONCLUSIVE)
_IN_THE_INDEX = {"id", "device", "verdict", "title", "profile", "reason", "requirements"}


def option_text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {code}" for name, code in value.items()) or "none"
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    return "" if value is None else {True: "yes", False: "no"}[value] if isinstance(value, bool) else str(value)


def render(record: RunRecord, lines: list[traceability.Line]) -> str:
    script = _asset("report.js") + _asset("drawings.js") + "\nstart();\n"
    troubled = [(number, case) for number, case in enumerate(record.cases) if case.verdict in _TROUBLE]
    troubled.sort(key=lambda each: _TROUBLE.index(each[1].verdict))
    return _page(
        "report.html",
        record,
        troubled=troubled[:_TROUBLES_IN_FULL],
        more_troubled=max(len(troubled) - _TROUBLES_IN_FULL, 0),
        untested=_untested(record),
        pairs=pair_matrix(record),
        traffic=_traffic(record),
        lines=lines,
        results=traceability.counts(lines),
        waiver_remarks=REMARKS,
        data=_script_data(record),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def render_declaration(record: RunRecord) -> str:
    return _page("declaration.html", record)


def _page(template: str, record: RunRecord, **more: Any) -> str:
    counts: defaultdict[str, dict[str, int]] = defaultdict(lambda: dict.fromkeys(Verdict, 0))
    for case in record.cases:
        counts[case.device][case.verdict] += 1
    devices = [each for each in record.devices if each.name in counts] or record.devices
    options = {each["name"]: each["options"] for each in supported_options.document(record)["devices"]}
    facts = {"run": record, "devices": devices, "counts": counts, "options": options, "no_certificate": NO_CERTIFICATE}
    return harmless(_environment().get_template(template).render(style=Markup(_asset("report.css")), **facts, **more))


@cache
def _environment() -> Environment:
    loader = PackageLoader("meterbench.results")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters |= {"case_text": case_text, "option_text": option_text}
    return environment


def _asset(name: str) -> str:
    return (files("meterbench.results") / "templates" / name).read_text(encoding="utf-8")


def _untested(record: RunRecord) -> dict[str, list[tuple[str, int]]]:
    """The reasons for each of the two verdicts, with how many cases have them, the commonest first."""
    reasons: dict[str, defaultdict[str, int]] = {each: defaultdict(int) for each in ("not-run", "not-applicable")}
    for case in record.cases:
        if case.verdict in reasons:
            reasons[case.verdict][case.reason.partition("; ")[0]] += 1
    return {verdict: sorted(each.items(), key=lambda pair: -pair[1]) for verdict, each in reasons.items() if each}


def _traffic(record: RunRecord) -> dict[str, tuple[Traffic, int, int | None]]:
    """For each device: the sum, and the numbers of the cases with the most bytes and with the longest wait."""
    by_device: defaultdict[str, dict[int, Traffic]] = defaultdict(dict)
    for number, case in enumerate(record.cases):
        if case.traffic:
            by_device[case.device][number] = case.traffic
    rows = {}
    for device, cases in by_device.items():
        heaviest = max(cases.items(), key=lambda each: each[1].sent + each[1].received)[0]
        longest = max(cases.items(), key=lambda each: each[1].waiting)[0]
        rows[device] = total(list(cases.values())), heaviest, longest if cases[longest].waiting >= 1 else None
    return rows


def _script_data(record: RunRecord) -> Markup:
    """A short line for each case, and the details in compressed packs."""
    texts: dict[str, int] = {}

    def numbered(text: str) -> int:
        return texts.setdefault(text, len(texts))

    index = [
        [
            *map(numbered, (case.id, case.title, case.device, case.profile, case.verdict, " ".join(case.requirements))),
            numbered(case.reason.partition("\n")[0][:200]),
            numbered("waived" if case.waiver else "with warnings" if case.warnings else ""),
            numbered(case.meter.id if case.meter else ""),
        ]
        for case in record.cases
    ]
    starts = range(0, len(record.cases), _CASES_TO_A_PACK)
    packs = [_packed(record.cases[start : start + _CASES_TO_A_PACK]) for start in starts]
    data = {"texts": list(texts), "index": index, "packs": packs, "packSize": _CASES_TO_A_PACK}
    return Markup(json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"))


def _packed(cases: list[CaseRecord]) -> str:
    details = (
        f"[{case.model_dump_json(exclude=_IN_THE_INDEX, exclude_defaults=True)},"
        f"{json.dumps(case_text(case) if case.verdict in _TROUBLE else '')}]"
        for case in cases
    )
    return base64.b64encode(zlib.compress(f"[{','.join(details)}]".encode(), 3)).decode()
