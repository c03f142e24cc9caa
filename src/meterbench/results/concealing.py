"""Takes the secrets out of what a case hands to the reports."""

import re
from dataclasses import replace

from meterbench.results.record import CaseRecord
from meterbench.transports.concealment import Secrets
from meterbench.transports.trace import Entry

_MASKED_FIELD = re.compile(r"""=["']\*+["']""")
_BASE64 = re.compile(rb"(?:[A-Za-z0-9+/]{48,}(?:\s|&#\w+;)*)+[A-Za-z0-9+/]*=*")
_WITHHELD = b"(packed, and withheld since it holds a secret)"


def conceal_entry(entry: Entry, secrets: Secrets) -> None:
    payload = secrets.hidden_in_text(entry.payload)
    if payload != entry.payload or _MASKED_FIELD.search(payload):
        entry.content = _BASE64.sub(_WITHHELD, entry.content)
    entry.content, entry.plain = secrets.hidden_in(entry.content), secrets.hidden_in(entry.plain)
    entry.payload, entry.note = payload, secrets.hidden_in_text(entry.note)
    entry.findings = [replace(each, text=secrets.hidden_in_text(each.text)) for each in entry.findings]


def conceal_texts(record: CaseRecord, secrets: Secrets) -> None:
    """Its messages are made from entries that were concealed before."""
    hidden = secrets.hidden_in_text
    record.reason = hidden(record.reason)
    record.example = record.example and hidden(record.example)
    record.traceback = record.traceback and hidden(record.traceback)
    for texts in (record.warnings, record.not_judged, record.left_changed):
        texts[:] = map(hidden, texts)
    for check in (check for step in record.steps for check in step.checks):
        check.subject, check.expected, check.got = hidden(check.subject), hidden(check.expected), hidden(check.got)
    if failure := record.failure:
        failure.expected, failure.got = hidden(failure.expected), hidden(failure.got)
