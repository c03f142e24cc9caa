"""What the bundled XSDs say, as plain objects: for explaining findings, for the rules, and for the reference."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

from lxml import etree

from meterbench.specs.dtc import SCHEMA_FOLDER

_XS = "{http://www.w3.org/2001/XMLSchema}"
_GROUPINGS = (f"{_XS}sequence", f"{_XS}choice", f"{_XS}all")
_Node = etree._Element


@dataclass(frozen=True)
class ValueType:
    """Either a union of `members`, or a built-in `base` type narrowed by `facets`."""

    name: str
    meaning: str = ""
    base: str = ""
    facets: tuple[tuple[str, str], ...] = ()
    members: tuple["ValueType", ...] = ()

    def includes(self, name: str) -> bool:
        return self.name == name or any(member.includes(name) for member in self.members)


@dataclass(frozen=True)
class Field:
    name: str
    type: ValueType
    meaning: str
    required: bool
    doubtful: bool
    fixed: str | None


@dataclass(frozen=True, eq=False)
class Shape:
    """An element. Its children stand in a sequence, a choice or all, and that group may repeat."""

    name: str
    meaning: str
    doubtful: bool
    least: int
    most: int | None
    text: ValueType | None
    fields: dict[str, Field]
    children: dict[str, "Shape"]
    grouping: str
    group_repeats: bool

    @cached_property
    def dates(self) -> tuple[Field, ...]:
        forms = ("Timestamp", "SpecialDate", "WildcardDate", "Date")
        return tuple(field for field in self.fields.values() if any(map(field.type.includes, forms)))

    def walk(self, above: tuple["Shape", ...] = ()) -> Iterator[tuple["Shape", ...]]:
        """The path to this element, and to each one below it."""
        yield (*above, self)
        for child in self.children.values():
            yield from child.walk((*above, self))


@dataclass(frozen=True)
class Outline:
    """A schema: what it says of itself, and the elements that a document may start with."""

    description: str
    roots: dict[str, Shape]


@cache
def outline(name: str) -> Outline:
    document = _document(f"{name}.xsd")
    reader = _Reader(document)
    roots = [reader.shape(element) for element in document.iterfind(f"{_XS}element")]
    return Outline(_meaning(document), {shape.name: shape for shape in roots})


@cache
def own_fields(name: str) -> dict[str, Field]:
    """The attributes of a message's one element in Cnc, such as the parameters of S12."""
    (root,) = outline(name).roots.values()
    return root.children["Cnc"].children[name].fields


@cache
def _document(file_name: str) -> _Node:
    return etree.parse(str(SCHEMA_FOLDER / file_name), etree.XMLParser(remove_comments=True)).getroot()


def _meaning(node: _Node) -> str:
    return " ".join((node.findtext(f"{_XS}annotation/{_XS}documentation") or "").split())


def _is_doubtful(node: _Node) -> bool:
    return node.findtext(f"{_XS}annotation/{_XS}appinfo") == "doubtful"


class _Reader:
    """Knows only the constructs that the bundled schemas use."""

    def __init__(self, document: _Node) -> None:
        documents = [document]
        for each in documents:
            documents += [_document(include.get("schemaLocation", "")) for include in each.iterfind(f"{_XS}include")]
        self._named = {(node.tag.removeprefix(_XS), node.get("name")): node for each in documents for node in each}

    def shape(self, use: _Node) -> Shape:
        element = self._named.get(("element", use.get("ref", "")), use)
        type_name = element.get("type")
        content = self._named.get(("complexType", type_name), element.find(f"{_XS}complexType"))
        parts = [] if content is None else list(self._parts(content))
        text_type = type_name if content is None else None
        if content is not None and (extension := content.find(f"{_XS}simpleContent/{_XS}extension")) is not None:
            text_type = extension.get("base")
        fields = [self._field(part) for part in parts if part.tag == f"{_XS}attribute"]
        group = next((part for part in parts if part.tag in _GROUPINGS), etree.Element("sequence"))
        children = [self.shape(child) for child in group]
        most = use.get("maxOccurs", "1")
        return Shape(
            name=element.get("name", ""),
            meaning=_meaning(element),
            doubtful=_is_doubtful(element),
            least=int(use.get("minOccurs", "1")),
            most=None if most == "unbounded" else int(most),
            text=self._value_type(text_type) if text_type else None,
            fields={field.name: field for field in fields},
            children={child.name: child for child in children},
            grouping=group.tag.removeprefix(_XS),
            group_repeats=group.get("maxOccurs") == "unbounded",
        )

    def _parts(self, holder: _Node) -> Iterator[_Node]:
        """Its attributes and its group of children, with references and extensions resolved."""
        for part in holder:
            if part.tag == f"{_XS}attributeGroup":
                yield from self._parts(self._named["attributeGroup", part.get("ref")])
            elif part.tag in (f"{_XS}complexContent", f"{_XS}simpleContent"):
                yield from self._parts(part[0])
                if (base := self._named.get(("complexType", part[0].get("base")))) is not None:
                    yield from self._parts(base)
            else:
                yield part

    def _field(self, node: _Node) -> Field:
        kind, required = self._value_type(node.get("type", "")), node.get("use") == "required"
        return Field(node.get("name", ""), kind, _meaning(node), required, _is_doubtful(node), node.get("fixed"))

    def _value_type(self, name: str) -> ValueType:
        if name.startswith("xs:"):
            return ValueType(name[3:], base=name[3:])
        node = self._named["simpleType", name]
        definition = node[-1]
        if members := definition.get("memberTypes"):
            return ValueType(name, _meaning(node), members=tuple(map(self._value_type, members.split())))
        facets = tuple((facet.tag.removeprefix(_XS), facet.get("value", "")) for facet in definition)
        return ValueType(name, _meaning(node), definition.get("base", "")[3:], facets)
