"""Plain-text forms: the failure as it is sent to a vendor, and the trace."""

from collections.abc import Iterable
from datetime import UTC, datetime
from functools import lru_cache

from meterbench.results.record import CaseRecord, MessageRecord
from meterbench.transports.trace import Entry
from meterbench.user_input import harmless as harmless

_BYTES_SHOWN = 40
_BYTES_TO_A_LINE = 32
_XML_LINES_SHOWN = 12
_INDENT = " " * 12


def _hex(content: bytes) -> str:
    return content.hex(" ").upper()


def _abridged(hex_text: str) -> str:
    pairs = hex_text.split()
    if len(pairs) <= _BYTES_SHOWN:
        return hex_text
    half = _BYTES_SHOWN // 2
    return " ".join([*pairs[:half], "...", *pairs[-half:], f"({len(pairs)} bytes)"])


def message_record(entry: Entry | None) -> MessageRecord | None:
    if entry is None:
        return None
    if not entry.is_xml:
        return MessageRecord(note=harmless(entry.note), content=_hex(entry.content), plain=_hex(entry.plain))
    text = entry.payload or entry.content.decode(errors="backslashreplace")
    return MessageRecord(note=harmless(entry.note), content=harmless(text.replace("\r\n", "\n").strip()), xml=True)


def _beside(words: str, message: MessageRecord | None, bytes_first: bool) -> str:
    if message is None:
        return words
    if message.xml:
        lines = [line for line in message.content.splitlines() if not line.startswith("<?xml")]
        # A call without a payload is told in full by its note.
        shown = [] if "Envelope" in message.content[:200] else [line[:160] for line in lines[:_XML_LINES_SHOWN]]
        more = ["..."] * (bool(shown) and len(lines) > _XML_LINES_SHOWN)
        return "\n".join([words, *([] if bytes_first else [message.note]), *shown, *more])
    content = _abridged(message.content) + (f"\ndeciphered: {_abridged(message.plain)}" if message.plain else "")
    if len(content) + len(words) > 80:
        return f"{words}\n{content}"
    return f"{content}   {words}" if bytes_first else f"{words:<25} {content}"


def case_text(case: CaseRecord) -> str:
    """A case that did not pass, in full."""
    rows = [("device", case.device + (f", with the fault {case.fault}" if case.fault else ""))]
    if step := case.stopped_at:
        rows.append(("step", f"{step.keyword} {step.text}"))
    if case.example:
        rows.append(("example", case.example))
    if failure := case.failure:
        rows += [("rule", rule) for rule in failure.rules]
        if failure.sent:
            rows.append(("sent", _beside(failure.sent.note, failure.sent, bytes_first=True)))
        rows += [
            ("expected", failure.expected),
            ("got", _beside(failure.got, failure.received, bytes_first=False)),
        ]
    else:
        rows.append(("reason", case.reason))
    if case.waiver:
        rows.append(("waived", f"until {case.waiver.expires}: {case.waiver.reason}"))
    if case.traceback:
        rows.append(("traceback", case.traceback.rstrip()))
    if case.seed is not None:
        rows.append(("seed", str(case.seed)))
    rows.append(("rerun", case.rerun))
    body = (f"  {label:<10}{value}".replace("\n", f"\n{_INDENT}") for label, value in rows)
    return harmless("\n".join([f"{case.verdict.upper()} {case.id}  {case.title}", *body]))


def entry_text(entry: Entry) -> str:
    heading = f"{_time_text(entry.time)}  {harmless(f'{entry.source} -> {entry.target}  {entry.note}')}\n"
    if entry.is_xml:
        lines = [*entry.content.decode(errors="backslashreplace").splitlines(), f"= {validation_text(entry)}"]
        return heading + harmless("    " + "\n    ".join(lines) + "\n")
    text = heading + _hex_lines("    ", entry.content) + _hex_lines("  = ", entry.plain)
    for finding in entry.findings:
        text += harmless(f"  ! {finding.severity} at byte {finding.place} of the message: {finding.text}\n")
    return text


@lru_cache(maxsize=64)
def _time_text(moment: float) -> str:
    return datetime.fromtimestamp(moment, UTC).isoformat(timespec="milliseconds")


def _hex_lines(mark: str, content: bytes) -> str:
    text, width = content.hex(" ").upper(), 3 * _BYTES_TO_A_LINE
    if len(text) > width:
        text = f"\n{mark}".join([text[start : start + width - 1] for start in range(0, len(text), width)])
    return f"{mark}{text}\n" if text else ""


def validation_text(entry: Entry) -> str:
    valid = all(finding.severity != "error" for finding in entry.findings)
    schemas = " and ".join(entry.schemas or ()) or "no schema"
    findings = [
        f"{finding.severity}, line {finding.place}, {finding.rule}: {finding.text}" for finding in entry.findings
    ]
    return harmless("\n".join([f"{'valid' if valid else 'NOT valid'} against {schemas}", *findings]))


def trace_text(entries: Iterable[Entry]) -> str:
    return "".join(map(entry_text, entries))
