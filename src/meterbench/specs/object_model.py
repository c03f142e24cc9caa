"""The COSEM objects of each profile, from objects/. docs/object-models.md has the notation."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from meterbench.specs.conditions import all_hold
from meterbench.specs.files import documents, merged
from meterbench.specs.interface_classes import InterfaceClass, interface_class, versions_of
from meterbench.specs.obis import Attribute, Method, Obis
from meterbench.specs.vocabulary import CLIENT_ROLES

ANY_ATTRIBUTE = "*"
# An object with `obis = "declared"` takes its code from this option.
OBJECT_CODES = "object-codes"
_BY_MEMBER = ("values", "defaults", "types", "ranges", "trials")
_DEFINED: dict[str, list[dict[str, Any]]] = {}


@dataclass(frozen=True, eq=False)
class ObjectSpec:
    """One object. Where it has no `rights`, the emulator grants those of `public`, `writable` and `invocable`."""

    name: str
    interface: InterfaceClass
    obis: Obis
    public: bool = False
    writable: tuple[str, ...] = ()
    invocable: tuple[str, ...] = ()
    # For each attribute or method, the letters r, w and x by client.
    rights: dict[str, dict[str, str]] = field(default_factory=dict)
    needs: tuple[str, ...] = ()
    # The model that states it.
    origin: str = ""
    facts: dict[str, Any] = field(default_factory=dict)

    def attribute(self, name: str) -> Attribute:
        return Attribute(self.interface.id, self.obis, self.interface.attributes.index(name) + 1)

    def method(self, name: str) -> Method:
        return Method(self.interface.id, self.obis, self.interface.methods.index(name) + 1)

    @property
    def value(self) -> Attribute:
        """Attribute 2, which every class uses for its main content."""
        return Attribute(self.interface.id, self.obis, 2)

    @cached_property
    def types(self) -> dict[str, Any]:
        """Those of the class, narrowed by the object's own."""
        return self.interface.types | dict(self.facts.get("types", {}))

    @cached_property
    def _named_clients(self) -> frozenset[str]:
        return frozenset(client for granted in self.rights.values() for client in granted)

    def rights_of(self, client: str, member: str) -> str:
        """Some of the letters r, w and x. A client that the object does not name has those of its role."""
        if client not in self._named_clients:
            client = CLIENT_ROLES[client]
        is_method = member in self.interface.methods
        if self.rights:
            return self.rights.get(member, {} if is_method else self.rights.get(ANY_ATTRIBUTE, {})).get(client, "")
        if is_method:
            return "x" * (client == "management" and member in self.invocable)
        readers = ("reading", "management", *["public"] * self.public)
        reads = client in readers and member not in self.interface.secrets
        return "r" * reads + "w" * (client == "management" and member in self.writable)


@dataclass(frozen=True)
class Model:
    """`components` are the parts of an emulated meter that are no COSEM object, with their facts."""

    objects: dict[str, ObjectSpec]
    components: dict[str, dict[str, Any]]
    own_classes: dict[tuple[int, int], InterfaceClass]


def object_model(name: str) -> dict[str, ObjectSpec]:
    """All the objects of a model, whatever a meter declares."""
    return _model(name, None).objects


def model_for(name: str, options: Mapping[str, object]) -> Model:
    """The objects of a meter with these options, each as these options make it."""
    codes = options.get(OBJECT_CODES)
    holding = frozenset(text for text in _conditions(name) if all_hold([text], options))
    return _model(name, holding, frozenset(codes.items() if isinstance(codes, dict) else ()))


def define_model(name: str, parts: list[dict[str, Any]]) -> None:
    """Add a model that is not among the bench's own. Raises ValueError if it is unsound."""
    _DEFINED[name] = parts
    _model(name, None)


def own_classes(name: str) -> dict[tuple[int, int], InterfaceClass]:
    """The classes that this model adds to those of the standard, or puts in their place."""
    return _model(name, None).own_classes


@cache
def _document(name: str) -> dict[str, Any]:
    stated = _DEFINED.get(name) or documents(f"objects/{name}")
    document = merged((part | {"objects": dict(_expanded(part.get("objects", {})))} for part in stated), name)
    document["objects"] = {key: entry | {"origin": name} for key, entry in document["objects"].items()}
    inherited = _document(document["extends"]) if "extends" in document else {}
    tables = ("objects", "components", "classes", "rights")
    whole = {table: inherited.get(table, {}) | document.get(table, {}) for table in tables}
    if document.get("refines"):
        _refine(whole["objects"], inherited["objects"], document["objects"])
    for unwanted in document.get("without", ()):
        del whole["objects"][unwanted]
    return whole


def _refine(objects: dict[str, Any], inherited: dict[str, Any], own: dict[str, Any]) -> None:
    """An object with the name, or the class and code, of an inherited one keeps that one's name and other keys."""
    by_place = {(entry["class"], Obis.parse(entry["obis"])): key for key, entry in inherited.items()}
    for key, entry in own.items():
        place = (entry["class"], Obis.parse(entry["obis"])) if entry.keys() >= {"class", "obis"} else None
        if known := by_place.get(place, key if key in inherited and place is None else None):  # type: ignore[arg-type]
            del objects[key]
            tables = {
                name: inherited[known].get(name, {}) | entry[name] for name in ("types", "values") if name in entry
            }
            objects[known] = inherited[known] | entry | tables
        elif key in inherited:
            raise ValueError(f"the name {key} is that of another object, {inherited[key]['obis']}")


@cache
def _conditions(name: str) -> frozenset[str]:
    document = _document(name)
    entries = [*document["objects"].values(), *document["components"].values()]
    return frozenset(text for entry in entries for text in (*entry.get("needs", ()), *entry.get("when", ())))


@cache
def _model(name: str, holding: frozenset[str] | None, codes: frozenset[tuple[str, object]] = frozenset()) -> Model:
    document = _document(name)
    own = {
        (each.id, each.version): each
        for class_id, entry in document["classes"].items()
        if class_id.isdigit()
        for each in versions_of(int(class_id), entry)
    }
    named = {key: next(versions_of(entry["id"], entry)) for key, entry in document["classes"].items() if "id" in entry}
    objects: dict[str, ObjectSpec] = {}
    places: dict[tuple[int, Obis], str] = {}
    for object_name, entry in _chosen(document["objects"], holding):
        if entry.get("obis") == "declared":
            # With no code it gets one of a maker's own, where only the emulator's parts look for it.
            entry["obis"] = str(dict(codes).get(object_name, "0.199.128.{}.{}.255".format(*divmod(len(objects), 256))))
        try:
            spec = objects[object_name] = _spec(object_name, entry, own, named, document["rights"])
        except (LookupError, ValueError) as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"object {object_name} of {name}: {cause}") from error
        twin = places.setdefault((spec.interface.id, spec.obis), object_name)
        if holding is not None and twin != object_name:
            raise ValueError(f"{name}: {twin} and {object_name} are both {spec.obis} of class {spec.interface.id}")
    return Model(objects, dict(_chosen(document["components"], holding)), own)


def _chosen(entries: dict[str, Any], holding: frozenset[str] | None) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, entry in entries.items():
        if holding is None or holding.issuperset(entry.get("needs", ())):
            chosen = {key: value for key, value in entry.items() if key != "when"}
            for text, facts in entry.get("when", {}).items():
                for key, value in facts.items() if holding and text in holding else ():
                    both_tables = isinstance(value, dict) and isinstance(chosen.get(key), dict) and key != "default"
                    chosen[key] = chosen[key] | value if both_tables else value
            yield name, chosen


def _spec(
    name: str,
    facts: dict[str, Any],
    own: dict[tuple[int, int], InterfaceClass],
    named: dict[str, InterfaceClass],
    usual_rights: dict[str, Any],
) -> ObjectSpec:
    class_id, version = facts.pop("class"), facts.pop("version", None)
    own_class = next((each for each in own.values() if each.id == class_id and version in (None, each.version)), None)
    interface = named[facts["interface"]] if "interface" in facts else own_class or interface_class(class_id, version)
    rights = facts.pop("rights", {})
    rights = usual_rights[rights] if isinstance(rights, str) else rights
    spec = ObjectSpec(
        name=name,
        interface=interface,
        obis=Obis.parse(facts.pop("obis")),
        public=facts.pop("public", False),
        writable=tuple(facts.pop("writable", ())),
        invocable=tuple(facts.pop("invocable", ())),
        rights={member: dict(grant.split(":") for grant in text.split()) for member, text in rights.items()},
        needs=tuple(facts.pop("needs", ())),
        origin=facts.pop("origin"),
        facts=facts,
    )
    used = {*spec.writable, *spec.invocable, *rights, *(key for table in _BY_MEMBER for key in facts.get(table, ()))}
    if strangers := used - {ANY_ATTRIBUTE, *interface.attributes, *interface.methods}:
        raise ValueError(f"class {class_id} has no attribute or method {min(strangers)}")
    if strangers := {client for granted in spec.rights.values() for client in granted} - CLIENT_ROLES.keys():
        raise ValueError(f"there is no client {min(strangers)}")
    return spec


def _expanded(entries: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """An entry with `each` stands for one object for each row of a list, or for each combination of a table."""
    for name, entry in entries.items():
        rows = entry.get("each", [{}])
        if isinstance(rows, dict):
            rows = [dict(zip(rows, values, strict=True)) for values in itertools.product(*rows.values())]
        template = {key: value for key, value in entry.items() if key != "each"}
        for row in rows:
            yield _filled(name, row), _filled(template, row) if row else template


def _filled(template: Any, row: dict[str, Any]) -> Any:
    if isinstance(template, dict):
        return {str(_filled(key, row)): _filled(value, row) for key, value in template.items()}
    if isinstance(template, list):
        return [_filled(value, row) for value in template]
    if not isinstance(template, str) or "{" not in template:
        return template
    return row[template[1:-1]] if template[1:-1] in row else template.format_map(row)
