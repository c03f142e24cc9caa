"""A user's own profile: a folder that extends one of the bench's."""

import re
import struct
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from meterbench.lab.object_table import read_object_table
from meterbench.lab.toml_files import Table, Word, one_of, read_model, read_toml
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.typed_values import typed
from meterbench.specs import vocabulary
from meterbench.specs.conditions import condition
from meterbench.specs.object_model import define_model, object_model
from meterbench.specs.requirements import Requirement, register
from meterbench.specs.vocabulary import CLIENT_ROLES, OPTIONS, PROFILES, STIMULI
from meterbench.user_input import UsageError, unknown

# The folder of each profile that has been taken in, by the profile's name.
FOLDERS: dict[str, Path] = {}


class OwnOption(Table):
    summary: str
    kind: Annotated[str, one_of("kind", ("choice", "list", "flag", "number", "text", "obis", "codes"))]
    values: list[Word] = Field(default_factory=list)


class OwnRequirement(Table):
    clause: str
    summary: str
    status: Literal["manual", "untestable"] | None = None
    reason: str = ""
    needs: list[str] = Field(default_factory=list)


class OwnProfile(Table):
    format: Literal[1]
    name: Word
    title: str
    extends: Annotated[str, one_of("profile", PROFILES)]
    document: str = ""
    clients: dict[Word, Annotated[str, one_of("client", CLIENT_ROLES)]] = Field(default_factory=dict)
    options: dict[Word, OwnOption] = Field(default_factory=dict)
    stimuli: dict[Word, Annotated[list[Word], Field(min_length=2)]] = Field(default_factory=dict)
    requirements: dict[str, OwnRequirement] = Field(default_factory=dict)


def take_in(folder: Path) -> None:
    """Add the folder's words, requirements and objects to the bench's."""
    folder = folder.resolve()
    if folder in FOLDERS.values():
        return
    path = folder / "profile.toml"
    profile = read_model(path, OwnProfile)
    _check_names(profile, path)
    base = PROFILES[profile.extends]
    entry = {
        "title": profile.title,
        "device": base.device,
        "objects": base.objects and profile.name,
        "builds_on": (base.name, *base.builds_on),
        "timezone": base.timezone,
        "specification": profile.document or profile.title,
    }
    options = {name: option.model_dump() | {"profiles": [profile.name]} for name, option in profile.options.items()}
    words = {"clients": profile.clients, "options": options, "stimuli": profile.stimuli}
    vocabulary.learn({"profiles": {profile.name: entry}, **words})
    for name, stated in profile.requirements.items():
        register()[name] = Requirement(name, profile.document or profile.title, **stated.model_dump())
    if base.objects:
        _define_objects(profile.name, base.objects, folder)
    FOLDERS[profile.name] = folder


def _check_names(profile: OwnProfile, path: Path) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9]{0,31}", profile.name):
        raise UsageError(f"{path}: name: {profile.name!r} is not one word of letters and digits")
    for kind, own, known in (
        ("profile", [profile.name], PROFILES),
        ("client", profile.clients, CLIENT_ROLES),
        ("option", profile.options, OPTIONS),
        ("stimulus", profile.stimuli, STIMULI),
    ):
        if taken := set(own) & set(known):
            raise UsageError(f"{path}: the bench already has the {kind} {min(taken)}; choose another name")
    for name, requirement in profile.requirements.items():
        if not name.startswith(f"{profile.name.upper()}-"):
            raise UsageError(f"{path}: requirements: the id {name} does not start with {profile.name.upper()}-")
        if requirement.status and not requirement.reason:
            raise UsageError(f"{path}: requirements.{name}: say in `reason` why it is {requirement.status}")


def _define_objects(name: str, base: str, folder: Path) -> None:
    parts: list[dict[str, Any]] = [{"extends": base, "refines": True}]
    for path in sorted(folder.iterdir()):
        if path.name.lower().startswith("objects") and path.suffix.lower() in (".csv", ".tsv", ".toml"):
            parts.append(read_toml(path) if path.suffix.lower() == ".toml" else read_object_table(path))
    try:
        define_model(name, parts)
        for spec in (each for each in object_model(name).values() if each.origin == name):
            for attribute, plain in (spec.facts.get("values", {}) | spec.facts.get("defaults", {})).items():
                axdr.encode(typed(spec.types[attribute], plain))
            for asked in map(condition, spec.needs):
                if asked.name not in (*OPTIONS, "client", "profile", "variant"):
                    raise ValueError(f"object {spec.name} needs an {unknown('option', asked.name, OPTIONS)}")
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, struct.error) as error:
        raise UsageError(f"the objects of {folder}: {error}") from error
