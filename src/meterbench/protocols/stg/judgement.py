"""What was found in a report, an order or a SOAP call."""

from dataclasses import dataclass, field
from typing import Literal

from meterbench.protocols.findings import Finding
from meterbench.protocols.stg.messages import Message
from meterbench.protocols.stg.soap import SoapCall
from meterbench.specs.dtc import MESSAGES
from meterbench.specs.dtc_schemas import Shape
from meterbench.specs.requirements import register

SCHEMA_RULE = "DTC-6-schema"
# Past this many, findings are only counted, so that memory does not grow with a bad file.
MAX_LISTED = 50_000
# The elements that are about one meter, and the field that names it.
METER_FIELDS = {"Cnt": "Id", "Meter": "MeterId", "B31": "CntId", "G14": "Id"}
_LONGEST_VALUE = 80
_LONGEST_TEXT = 400
Severity = Literal["error", "warning"]
# Records of one layout: for each element in turn, each field's values from the first record to the last.
Columns = dict[str, tuple[str, ...]]
Table = list[tuple[Shape, Columns]]


@dataclass(slots=True, eq=False)
class Node:
    """An element while it is being judged. `shape` is None where the bundled schema does not have it."""

    tag: str
    fields: dict[str, str]
    line: int
    parent: "Node | None" = None
    shape: Shape | None = None
    meter: str = ""
    text: str = ""

    def name_meter(self) -> None:
        self.meter = self.fields.get(METER_FIELDS[self.tag]) or self.fields.get("Id", "")


@dataclass(frozen=True, slots=True)
class MessageFinding(Finding):
    """`value` is None where there is none, which is not the same as an empty one."""

    clause: str
    meter: str
    field: str
    value: str | None


@dataclass
class Repeats:
    """The findings that say the same of the same field."""

    first: MessageFinding
    last_line: int
    count: int = 0


@dataclass
class Judgement:
    """`judged` is False for a message that EDP does not define: it is then neither valid nor shown to be wrong."""

    call: SoapCall | None = None
    message: Message | None = None
    message_name: str = ""
    payload: str = ""
    schemas: list[str] = field(default_factory=list)
    findings: list[MessageFinding] = field(default_factory=list)
    repeats: dict[tuple[str, ...], Repeats] = field(default_factory=dict)
    judged: bool = True
    # Why reading was given up at a limit, if it was.
    refusal: str = ""

    @property
    def name(self) -> str | None:
        return self.message_name or (self.call.operation if self.call else None)

    @property
    def broken(self) -> bool:
        return any(each.first.severity == "error" for each in self.repeats.values())

    @property
    def valid(self) -> bool:
        return self.judged and not self.broken

    @property
    def unlisted(self) -> int:
        return sum(each.count for each in self.repeats.values()) - len(self.findings)

    def add(self, severity: Severity, rule: str, node: Node, text: str, field: str = "", kind: str = "") -> None:
        """`kind` tells apart the things that one rule can say of one field."""
        key: tuple[str, ...] = (severity, rule, kind, node.tag, field)
        full = len(self.findings) >= MAX_LISTED
        if full and key not in self.repeats and len(self.findings) >= MAX_LISTED + 1000:
            key = (severity, rule)
        repeats = self.repeats.get(key)
        if repeats is None or not full:
            value = node.fields.get(field, node.text if field == node.tag.rpartition("}")[2] else None)
            meter = node.meter[:_LONGEST_VALUE]
            finding = MessageFinding(
                severity,
                rule,
                node.line,
                text[:_LONGEST_TEXT] + (f" (meter {meter})" if meter else ""),
                self._clause(rule, node),
                meter,
                field[:_LONGEST_VALUE],
                value and value[:_LONGEST_VALUE],
            )
            self.findings.append(finding)
            repeats = self.repeats.setdefault(key, Repeats(finding, node.line))
        repeats.count += 1
        repeats.last_line = max(repeats.last_line, node.line)

    def _clause(self, rule: str, node: Node) -> str:
        if rule == SCHEMA_RULE and self.message_name in MESSAGES and not node.tag.startswith("{"):
            return MESSAGES[self.message_name].clause
        return register("dtc")[rule].clause if rule in register("dtc") else ""


def quoted(value: str) -> str:
    return repr(value[:_LONGEST_VALUE])
