"""Profiles, clients, declared options, stimuli and kinds of change, from vocabulary/*.toml."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

from meterbench.specs.files import load

PUBLIC_CLIENT_ADDRESS = 16
# Not a physical stimulus: it makes an emulated meter below a concentrator misbehave. Its states are fault names.
DEFECT = "defect"


class Change(StrEnum):
    SETTINGS = "settings"
    CLOCK = "clock"
    DATA = "data"
    SUPPLY = "supply"
    KEYS = "keys"
    FIRMWARE = "firmware"
    # Apart from the keys, because a stronger security policy cannot be taken back.
    POLICY = "policy"
    # Apart from the settings, because a wrong address cuts a concentrator off.
    NETWORK = "network"


@dataclass(frozen=True)
class Profile:
    name: str
    title: str
    device: Literal["meter", "concentrator"]
    objects: str = ""
    builds_on: tuple[str, ...] = ()
    timezone: str = "UTC"
    # The document and its edition.
    specification: str = ""


@dataclass(frozen=True)
class Option:
    name: str
    profiles: tuple[str, ...]
    summary: str
    kind: Literal["choice", "list", "flag", "number", "text", "obis", "codes"]
    # The words that a choice or a list takes, or the keys of a table of codes.
    values: tuple[str, ...]
    # It follows from the rest of a declaration, and exists for the @needs: tags.
    derived: bool = False


@dataclass(frozen=True)
class Stimulus:
    """The first state is the one at rest. With a unit, a number is a state too."""

    states: tuple[str, ...]
    unit: str = ""


@dataclass(frozen=True)
class ConsistencyRule:
    """A declaration that meets all conditions of `when` has to meet those of `requires`."""

    when: list[str]
    requires: list[str]
    reason: str


PROFILES: dict[str, Profile] = {}
# Each client, and the one whose rights it has where an object model names none for it.
CLIENT_ROLES: dict[str, str] = {}
OPTIONS: dict[str, Option] = {}
STIMULI: dict[str, Stimulus] = {}
# What an emulator may do in another way than usual, because its specification leaves it free.
VARIANTS: dict[str, str] = {}
CONSISTENCY_RULES: dict[str, ConsistencyRule] = {}


def learn(document: dict[str, Any]) -> None:
    for name, entry in document.get("profiles", {}).items():
        PROFILES[name] = Profile(name, **{**entry, "builds_on": tuple(entry.get("builds_on", ()))})
    CLIENT_ROLES.update(document.get("clients", {}))
    for name, entry in document.get("options", {}).items():
        profiles, derived = tuple(entry["profiles"]), entry.get("derived", False)
        OPTIONS[name] = Option(name, profiles, entry["summary"], entry["kind"], _values(entry), derived)
    for name, entry in document.get("stimuli", {}).items():
        STIMULI[name] = (
            Stimulus(tuple(entry)) if isinstance(entry, list) else Stimulus(tuple(entry["states"]), entry["unit"])
        )
    VARIANTS.update(document.get("variants", {}))
    CONSISTENCY_RULES.update({name: ConsistencyRule(**entry) for name, entry in document.get("rules", {}).items()})


def _values(entry: dict[str, Any]) -> tuple[str, ...]:
    source = entry.get("values_from")
    return tuple(CLIENT_ROLES if source == "clients" else load(source) if source else entry.get("values", ()))


learn(load("vocabulary"))
