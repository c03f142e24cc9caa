"""Which kinds of change the orders, commands and requests of a head end make."""

from dataclasses import dataclass
from typing import Any

from meterbench.specs.dtc import NETWORK_PARAMETERS
from meterbench.specs.files import load
from meterbench.specs.vocabulary import Change


@dataclass(frozen=True)
class Effect:
    """`cause` names the part of the message. `lasting` is what cannot be taken back, said of the concentrator."""

    cause: str
    changes: tuple[Change, ...]
    lasting: str = ""
    free_when_undoing: bool = False
    # For a field: the values with which it does nothing.
    unless: tuple[str, ...] = ()


def _effect(cause: str, entry: dict[str, Any]) -> Effect:
    changes, free = tuple(map(Change, entry["changes"])), entry.get("undoing") == "free"
    return Effect(cause, changes, entry.get("lasting", ""), free, tuple(entry.get("unless", ())))


def _by_field(entries: list[dict[str, Any]]) -> dict[tuple[str, str], list[Effect]]:
    effects: dict[tuple[str, str], list[Effect]] = {}
    for entry in entries:
        for element in entry["elements"]:
            for name in entry["names"]:
                effects.setdefault((element.upper(), name.upper()), []).append(_effect(f"{name} of {element}", entry))
    return effects


_DOCUMENT = load("dtc_changes")
_ADDRESSES = {"elements": ["B07", "B41"], "names": NETWORK_PARAMETERS, "changes": [Change.NETWORK]}
ORDERS = {name: _effect(name, entry) for name, entry in _DOCUMENT["orders"].items()}
WORK = {name: _effect(name, entry) for name, entry in _DOCUMENT["work"].items()}
# By element and field, in capitals.
FIELDS = _by_field([_ADDRESSES, *_DOCUMENT["fields"]])
OTHER_COMMAND = tuple(map(Change, _DOCUMENT["other_command"]))
DLMS_OPERATIONS = {name.upper(): tuple(map(Change, kinds)) for name, kinds in _DOCUMENT["dlms"].items()}
ATTACHING = frozenset(_DOCUMENT["attaching"])
