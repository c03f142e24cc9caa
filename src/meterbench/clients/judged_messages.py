"""Judges an HES-DTC message, and puts it in the trace without its secrets."""

import contextlib
import re
from functools import lru_cache

from meterbench.protocols.stg import soap
from meterbench.protocols.stg.criteria import BUNDLED, Criteria
from meterbench.protocols.stg.rules.file_names import FileName
from meterbench.protocols.stg.unpacking import unzip
from meterbench.protocols.stg.validation import Judgement, judge
from meterbench.protocols.stg.xml_reading import NotXml
from meterbench.transports.trace import Entry, Trace

_SHORT = 1024
# An attribute that holds a key or a password, also within the escaped text of a payload.
_SECRET = re.compile(
    r"""(\b(?:KeyVal|KeyWrap|WrapEphKey|Secret|LLS\w+|\w*Pwd(?!ID|Lv|sdlms)\w*|TacacsPlusKey)=(["']|&quot;))(.*?)(?=\2)"""
)


@lru_cache(maxsize=64)
def _judge_acknowledgement(content: bytes, criteria: Criteria) -> Judgement:
    return judge(content, criteria)


def judge_once(content: bytes, criteria: Criteria = BUNDLED) -> Judgement:
    """Half of all messages are the same few acknowledgements, and the same bytes are judged once."""
    acknowledges = len(content) < _SHORT and b"Result>true<" in content
    return (_judge_acknowledgement if acknowledges else judge)(content, criteria)


def record_judged(
    trace: Trace,
    source: str,
    target: str,
    content: bytes,
    note: str = "",
    criteria: Criteria = BUNDLED,
    file_name: FileName | None = None,
) -> tuple[Entry, Judgement]:
    judgement = judge(content, criteria, file_name) if file_name else judge_once(content, criteria)
    with contextlib.suppress(NotXml):
        content = unzip(content)
    if trace.secrets:
        # So that they are also hidden where a check or a finding quotes them, and in what the meter is sent.
        for found in _SECRET.finditer(judgement.payload or content.decode("latin-1")):
            trace.secrets.add_text(found[3])
    content = _without_secrets(content.decode("latin-1")).encode("latin-1")
    entry = trace.record(source, target, content, note or _summary(judgement))
    entry.schemas, entry.findings = judgement.schemas, list(judgement.findings)
    entry.payload = _without_secrets(judgement.payload) if judgement.call else ""
    return entry, judgement


def _without_secrets(text: str) -> str:
    return _SECRET.sub(lambda found: found[1] + "*" * len(found[3]), text)


def _summary(judgement: Judgement) -> str:
    if judgement.call is None:
        return judgement.name or "unreadable"
    call = judgement.call
    carried = soap.PAYLOAD_ARGUMENTS.get(call.operation)
    arguments = [f"{name}={value}" for name, value in call.arguments.items() if value and name not in (carried, "IdDC")]
    return " ".join([call.operation, *([judgement.message.name] if judgement.message else []), *arguments])[:300]
