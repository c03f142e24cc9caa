"""Which attribute of a meter each field of a HES-DTC message carries, from dtc_fields.toml."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any, Literal

from meterbench.specs.dtc import MESSAGES, METER_OBJECTS
from meterbench.specs.files import load
from meterbench.specs.obis import Attribute, Method, Obis

Form = Literal["number", "text", "hex", "time", "date", "clock-time", "mac", "phases", "kind", "protocol"]
CONTRACTS = (1, 2)
_DOCUMENT = load("dtc_fields")
DISPLAY_POSITIONS: int = _DOCUMENT["display_positions"]
_LOOPS: dict[str, list[Any]] = {"Q": [*_DOCUMENT["quantities"]], "L": [1, 2, 3], "T": [*range(1, 7)], "P": [*range(7)]}
_CODES_PER_PHASE, _CODES_PER_CONTRACT = 20, 10
_DATA, _PROFILE, _BUFFER, _CAPTURE_OBJECTS = 1, 7, 2, 3


@dataclass(frozen=True)
class MeterField:
    """The head of dtc_fields.toml explains the members. `period` is the Pt of the billing record that has it."""

    name: str
    attribute: Attribute
    form: Form = "number"
    exponent: int = 0
    minutes: bool = False
    decimals: int = 0
    whole: bool = False
    member: int | None = None
    within: str = ""
    single_phase: Attribute | None = None
    other_class: int | None = None
    polyphase: bool = False
    optional: bool = False
    unscaled: bool = False
    moving: Literal["", "measured", "counted"] = ""
    period: int = 0


@dataclass(frozen=True)
class EventLogSpec:
    """`details` has the columns of D1 and D2; None is the one that is left over."""

    number: int
    buffer: Attribute
    filter: Attribute
    details: dict[str, tuple[Attribute | None, ...]]
    secure: bool

    @property
    def group(self) -> int:
        return self.number // 10


@dataclass(frozen=True)
class FlexibleProfile:
    name: str
    buffer: Attribute
    kind: str
    contract: int
    event: int

    @property
    def capture_objects(self) -> Attribute:
        return self.buffer._replace(number=_CAPTURE_OBJECTS)


@dataclass(frozen=True)
class Action:
    method: Method
    script: int | None


def _attribute(text: str) -> Attribute:
    class_id, obis, number = text.split()
    return Attribute(int(class_id), Obis.parse(obis), int(number))


def _expanded(template: str, entry: dict[str, Any], contract: int) -> Iterator[MeterField]:
    letters = re.findall(r"\{([A-Z])\}", template)
    for values in product(*(_LOOPS[letter] for letter in letters)):
        loop = dict(zip(letters, values, strict=True))
        rate = loop.get("T") or loop.get("P") or _CODES_PER_CONTRACT
        at = entry["at"].replace("{c}", f"{{{_DOCUMENT['quantities'].get(loop.get('Q'))}c}}")
        if code := re.search(r"\{(\d+)c\}", at):
            at = at.replace(code[0], str(int(code[1]) + _CODES_PER_PHASE * loop.get("L", 0)))
        at = at.format(e=rate + _CODES_PER_CONTRACT * (contract - 1), contract=contract)
        facts = {key: value for key, value in entry.items() if key != "at"}
        if "single_phase" in facts:
            facts["single_phase"] = _attribute(facts["single_phase"])
        yield MeterField(template.format(**{**loop, "P": ""}), _attribute(at), period=loop.get("P", 0), **facts)


def _table(name: str, contract: int) -> list[MeterField]:
    if name == "S9B":
        return [
            MeterField(f"{mask}{log.number}", log.filter, "hex", member=member)
            for mask, member in _DOCUMENT["event_masks"].items()
            for log in EVENT_LOGS
        ]
    return [
        field
        for template, entry in _DOCUMENT["fields"].get(name, {}).items()
        for field in _expanded(template, {"at": entry} if isinstance(entry, str) else entry, contract)
    ]


@cache
def fields_of(message: str, contract: int = 1) -> dict[str, MeterField]:
    tables = [*_DOCUMENT["same_fields"].get(message, ()), message]
    return {field.name: field for table in tables for field in _table(table, contract)}


@cache
def column_fields(report: str, contract: int = 1) -> dict[Attribute, MeterField]:
    """Where a report puts each column that its profile may have."""
    tables = [report] if report in _DOCUMENT["fields"] else ["billing", "billing-by-phase"]
    return {field.attribute: field for table in tables for field in _table(table, contract)}


def place(name: str, number: int = 1) -> Attribute:
    return _attribute(_DOCUMENT["places"][name].format(n=number))


EVENT_LOGS = tuple(
    EventLogSpec(
        int(number),
        Attribute(_PROFILE, Obis.parse(f"0.0.99.98.{entry['log']}.255"), _BUFFER),
        Attribute(_DATA, Obis.parse(f"0.1.94.35.{entry['filter']}.255"), 2),
        {
            tag: tuple(None if column == "*" else _attribute(column) for column in entry[tag])
            for tag in ("D1", "D2")
            if tag in entry
        },
        entry.get("secure", False),
    )
    for number, entry in _DOCUMENT["event_logs"].items()
)
FLEXIBLE_PROFILES = {
    name: FlexibleProfile(name, METER_OBJECTS[name].value, **entry)
    for name, entry in _DOCUMENT["flexible_profiles"].items()
}
PROFILES_OF_REPORT = {
    report: tuple(FLEXIBLE_PROFILES[name] for name in message.profiles)
    for report, message in MESSAGES.items()
    if message.profiles
}
LIGHTING_OUTPUTS = {
    int(number): {part: _attribute(at) for part, at in parts.items()}
    for number, parts in _DOCUMENT["lighting_outputs"].items()
}
LIGHTING_ROWS: dict[str, dict[str, Form]] = _DOCUMENT["lighting_rows"]
ACTIONS = {
    name: Action(Method(*_attribute(entry["method"])), entry.get("script"))
    for name, entry in _DOCUMENT["actions"].items()
}
