"""Reports and orders as plain records."""

from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from functools import lru_cache
from typing import Self

from lxml import etree

from meterbench.protocols.stg.statuses import MeterError
from meterbench.specs.dtc import VERSION
from meterbench.specs.dtc_schemas import Shape, outline

NAME_FIELDS = {"Report": "IdRpt", "Order": "IdReq"}
# Most numbers of a report are small codes.
_SMALL: dict[str | None, int] = {str(number): number for number in range(256)}


@dataclass(slots=True)
class Record:
    """An element. Nearly all of the protocol's data stands in attributes; event details and S26 use `text`."""

    tag: str
    fields: dict[str, str] = field(default_factory=dict)
    children: list["Record"] = field(default_factory=list)
    text: str = ""

    def element(self, shape: Shape, parent: etree._Element | None = None) -> etree._Element:
        """Written as its schema says: in that order, and with no name that the schema lacks."""
        fields, children = self.fields, self.children
        names = tuple(fields)
        if (order := _field_order(shape, self.tag, names)) != names:
            fields = {name: fields[name] for name in order}
        element = etree.Element(self.tag, fields) if parent is None else etree.SubElement(parent, self.tag, fields)
        if self.text:
            element.text = self.text
        if children:
            if strange := [child.tag for child in children if child.tag not in shape.children]:
                raise ValueError(f"the schema has no {strange[0]} in {self.tag}")
            if shape.grouping == "sequence" and not shape.group_repeats and len(shape.children) > 1:
                tags = list(shape.children)
                children = sorted(children, key=lambda child: tags.index(child.tag))
            for child in children:
                child.element(shape.children[child.tag], element)
        return element

    def all(self, tag: str) -> list["Record"]:
        return [child for child in self.children if child.tag == tag]


@lru_cache(maxsize=1024)
def _field_order(shape: Shape, tag: str, names: tuple[str, ...]) -> tuple[str, ...]:
    strange = [name for name in names if name not in shape.fields]
    if strange and not shape.doubtful:
        raise ValueError(f"the schema has no {strange[0]} in {tag}")
    return (*(name for name in shape.fields if name in names), *strange)


def meter_part(meter_id: str, records: list[Record], error: MeterError | None = None) -> Record:
    codes = {"ErrCat": str(error.category), "ErrCode": str(error.code)} if error else {}
    return Record("Cnt", {"Id": meter_id, **codes}, records)


@dataclass
class Message:
    """`content` is what stands in Cnc: a Cnt for each meter, or the concentrator's own records."""

    name: str
    request_id: int | None
    concentrator: str
    content: list[Record]
    version: str = VERSION
    # What D10 and P10 put on Cnc beside its Id.
    settings: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, document: Record) -> Self:
        concentrator = next(iter(document.all("Cnc")), Record("Cnc"))
        return cls(
            document.fields.get(NAME_FIELDS.get(document.tag, ""), ""),
            whole_number(document.fields.get("IdPet")),
            concentrator.fields.get("Id", ""),
            concentrator.children,
            document.fields.get("Version", ""),
            {name: value for name, value in concentrator.fields.items() if name != "Id"},
        )

    def encode(self) -> bytes:
        ((kind, shape),) = outline(self.name).roots.items()
        fields = {NAME_FIELDS[kind]: self.name, "IdPet": str(self.request_id), "Version": self.version}
        root = Record(kind, fields, [Record("Cnc", {"Id": self.concentrator, **self.settings}, self.content)])
        return etree.tostring(root.element(shape), xml_declaration=True, encoding="UTF-8", pretty_print=True)

    def parts(self, meter_id: str) -> list[Record]:
        return [part for part in self.content if part.tag == "Cnt" and part.fields.get("Id") == meter_id]

    def records(self, meter_id: str) -> list[Record]:
        return [record for part in self.parts(meter_id) for record in part.all(self.name)]

    def file_name(self, compressed: bool, moment: float, zone: tzinfo) -> str:
        """The name of 16.3.4."""
        stamp = f"{datetime.fromtimestamp(moment, zone):%Y%m%d%H%M%S}"
        return f"{self.concentrator}_{self.request_id or 0:X}_{self.name}_{int(compressed)}_{stamp}"


def whole_number(text: str | None) -> int | None:
    if text in _SMALL:
        return _SMALL[text]
    digits = (text or "").strip().removeprefix("+")
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 30 else None
