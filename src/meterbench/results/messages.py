"""The messages of a case as its record keeps them: a selection, each cut to size, decoded and marked."""

import json
import re
from collections.abc import Sequence
from functools import lru_cache

from meterbench.protocols.dlms import apdu, hdlc
from meterbench.protocols.dlms.capture.description import describe
from meterbench.protocols.dlms.security import Ciphered
from meterbench.protocols.findings import errors
from meterbench.results.record import CaseRecord, Shown, TracedMessage
from meterbench.results.text import harmless
from meterbench.results.verdicts import Verdict
from meterbench.transports.trace import Entry, Exchange

# How many messages, and how many bytes or lines of each: of a case that passed, and of any other.
_BRIEF, _FULL = (20, 128, 12), (80, 1024, 80)
_LINE_LENGTH, _MEANING_LENGTH = 400, 400
_WRAPPER_HEADER, _HDLC_TRAILER = 8, 3
# The tag, the choice and the invoke id of a response, before its result.
_RESPONSE_HEADER = 3
_RESPONSES = (b"\xc4", b"\xc5", b"\xc7")
_CHANGES = ("set", "action", "data-notification")
_MODBUS_HEADER, _MODBUS_CRC = 2, 2
_Span = tuple[int, int]


def traced_messages(
    case: CaseRecord, entries: Sequence[Entry], steps: Sequence[int], evidence: Exchange
) -> list[TracedMessage]:
    """`steps` has for each entry the number of the step in which it passed."""
    count, size, lines = _BRIEF if case.verdict is Verdict.PASS else _FULL
    quoted = {id(each) for each in (evidence.sent, evidence.received) if each}

    def importance(position: int) -> tuple[bool, bool, bool, bool, int]:
        entry, kind = entries[position], case.steps[steps[position]].kind
        telling = entry.is_xml or entry.note.lower().startswith(_CHANGES)
        return id(entry) in quoted, kind != "given", telling, kind == "when", position

    messages, previous = [], -1
    for position in sorted(sorted(range(len(entries)), key=importance)[-count:]):
        entry = entries[position]
        got = case.failure.got if case.failure and entry is evidence.received else None
        wire, plain, meaning = (_xml(entry, lines, got), None, "") if entry.is_xml else _binary(entry, size, got)
        message = TracedMessage(
            seconds=round(entry.time - entries[0].time, 3),
            source=entry.source,
            target=entry.target,
            note=harmless(entry.note),
            step=steps[position],
            wire=wire,
            plain=plain,
            xml=entry.is_xml,
            meaning=meaning,
            findings=[harmless(f"{each.severity}, {each.rule}: {each.text}") for each in entry.findings[:10]],
            evidence=id(entry) in quoted,
            skipped=position - previous - 1,
        )
        messages.append(message)
        previous = position
    return messages


def _xml(entry: Entry, limit: int, got: str | None) -> Shown:
    text = entry.payload or entry.content.decode(errors="backslashreplace")
    lines = text.replace("\r\n", "\n").split("\n")
    marked = [each.place - 1 for each in errors(entry.findings)]
    if len(lines) <= 2:
        lines, marked = re.sub(r">(?=<[^/])", ">\n", text).split("\n"), []
    if got and not marked:
        quoted = (f'"{got}"', f">{got}<")
        marked = [number for number, line in enumerate(lines) if any(each in line for each in quoted)]
    start = _window(len(lines), limit, min(marked, default=0))
    shown = (line[:_LINE_LENGTH] + "…" * (len(line) > _LINE_LENGTH) for line in lines[start : start + limit])
    marks = [(number, number + 1) for number in marked[:limit]]
    return Shown(content=harmless("\n".join(shown)), size=len(lines), start=start, marks=marks)


def _binary(entry: Entry, limit: int, got: str | None) -> tuple[Shown, Shown | None, str]:
    """`got` is given for the message that a case failed on."""
    content = entry.plain or entry.content
    start, end = (0, len(content)) if entry.plain else _apdu_within(content)
    meaning, flaws = _read(content[start:end]) if start < end and len(content) <= 4 * _FULL[1] else ("", ())
    marks = [(start + place, start + place + 1) for place in flaws]
    if got is not None and not marks:
        marks = [_judged_part(content, start, end, got)]
    if entry.plain:
        return _part(entry.content, limit, []), _part(content, limit, marks), meaning
    return _part(content, limit, marks), None, meaning


def _apdu_within(frame: bytes) -> _Span:
    """Empty, unless the frame holds one whole APDU."""
    if frame[:2] == b"\x00\x01" and int.from_bytes(frame[6:_WRAPPER_HEADER]) == len(frame) - _WRAPPER_HEADER:
        return _WRAPPER_HEADER, len(frame)
    if frame[:1] == b"\x7e" and frame[1:2] and frame[1] & 0xF8 == 0xA0:
        for header in hdlc.LLC_HEADERS:
            if (found := frame.find(header, 8, 17)) > 0:
                return found + len(header), len(frame) - _HDLC_TRAILER
    return 0, 0


@lru_cache(maxsize=4096)
def _read(content: bytes) -> tuple[str, tuple[int, ...]]:
    message, findings = apdu.decode(content)
    flaws = tuple(min(each.place, len(content) - 1) for each in errors(findings))
    if message is None or isinstance(message, Ciphered):
        return "", flaws
    described = describe(message)
    if typed := described.pop("typed", None):
        described = {next(iter(typed)): described.pop("data"), **described}
    fields = (f"{name}: {json.dumps(value, default=str)}" for name, value in described.items() if value is not None)
    text = "\n".join(fields).replace('"', "")
    return harmless(text[:_MEANING_LENGTH] + "…" * (len(text) > _MEANING_LENGTH)), flaws


def _judged_part(content: bytes, start: int, end: int, got: str) -> _Span:
    """Of a well-formed message: the result of a response, or else all that it carries."""
    if start == end:
        is_modbus = len(content) > _MODBUS_HEADER + _MODBUS_CRC and content[0] not in (0x00, 0x7E)
        return (_MODBUS_HEADER, len(content) - _MODBUS_CRC) if is_modbus and "CRC" not in got else (0, len(content))
    return start + _RESPONSE_HEADER * (content[start : start + 1] in _RESPONSES), end


def _part(content: bytes, limit: int, marks: list[_Span]) -> Shown:
    start = _window(len(content), limit, marks[0][0] if marks else 0)
    return Shown(content=content[start : start + limit].hex().upper(), size=len(content), start=start, marks=marks)


def _window(size: int, limit: int, wanted: int) -> int:
    """Where a window of this length starts, so that it holds the wanted place."""
    return 0 if wanted < limit else max(min(wanted - limit // 2, size - limit), 0)
