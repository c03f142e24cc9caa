"""How a device spells a record: its tags, fields and white space, with a place for each value.

The records of a report share a few layouts. libxml2 judges one sample of each, and then only the values can be wrong.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from lxml import etree

from meterbench.protocols.stg.criteria import Schema
from meterbench.protocols.stg.judgement import Table
from meterbench.protocols.stg.quick.value_forms import ANY_TEXT, literal_form, value_form
from meterbench.protocols.stg.schema_check import weight
from meterbench.specs.dtc_schemas import Shape

SPACE = r"[ \t\r\n]"
# Compiling is dear, so a document that keeps changing its layout is left to the strict path.
_MOST_LAYOUTS = 32
_LONGEST_RECORD = 3000
_DEEPEST = 8
# No namespaces; and no Cnc, which names the document's concentrator.
_NAME = r"(?![Xx][Mm][Ll]|Cnc)[A-Za-z_][A-Za-z0-9_]*"
_FIELD = re.compile(rf"""({SPACE}+({_NAME}){SPACE}*={SPACE}*(["']))[^<"']*\3""")
_TAG = re.compile(rf"""([^<]*)<(/?)({_NAME})((?:[^<>"']+["'][^<"']*["'])*)({SPACE}*/?>)""")
_BLANK = re.compile(f"{SPACE}*")
_MISSING_FIELD = "SCHEMAV_CVC_COMPLEX_TYPE_4"


class Element(NamedTuple):
    """`parent` counts the layout's elements from 1; 0 is what holds the record. `line` counts from the record's."""

    tag: str
    shape: Shape | None
    names: tuple[str, ...]
    parent: int
    line: int
    has_text: bool = False


@dataclass
class Layout:
    """The groups of its pattern are the white space in front, and then each value."""

    source: str = f"({SPACE}*)"
    elements: list[Element] = field(default_factory=list)
    # For each end tag: the element's number, the weight of what was opened since the last end tag, and the depth.
    endings: list[tuple[int, int, int]] = field(default_factory=list)
    lines: int = 0

    def table(self, text: str, start: int, stop: int) -> tuple[Table, int]:
        """The values of the records between the two places, and their count: 0 unless all have this layout."""
        rows = self._record_or_rest.findall(text, start, stop)
        if rows[-1][-1] and not _BLANK.fullmatch(rows.pop()[-1]):
            return [], 0
        columns, table = zip(*rows, strict=True), []
        next(columns)
        for element in self.elements:
            fields = dict(zip(element.names, columns, strict=False))
            if element.has_text:
                next(columns)
            if element.shape:
                table.append((element.shape, fields))
        return table, len(rows)

    @cached_property
    def weight(self) -> int:
        return sum(opened for _, opened, _ in self.endings)

    @cached_property
    def _record_or_rest(self) -> re.Pattern[str]:
        return re.compile(f"{self.source}|((?s:.+))")


class _Unusual(Exception):
    """The text is not one for the quick path."""


class Layouts:
    """Those of the element at the end of `path`, in one document. With `start_only`, of its start tag alone.

    A message that EDP does not define has no `shape` and no `schema`, and need only be well formed.
    """

    def __init__(self, path: list[str], shape: Shape | None, schema: Schema | None, start_only: bool = False) -> None:
        self._path, self._shape, self._schema, self._start_only = path, shape, schema, start_only
        self._start = re.compile(rf"{SPACE}*(?=<{path[-1]}\b)")
        self._approved: list[tuple[re.Pattern[str], Layout]] = []
        # None once libxml2 has judged it.
        self._candidates: dict[str, re.Pattern[str] | None] = {}

    def match(self, text: str, position: int) -> tuple[re.Match[str], Layout] | None:
        for pattern, layout in self._approved:
            if found := pattern.match(text, position):
                return found, layout
        start = self._start.match(text, position)
        return self._learn(text, position, start.end()) if start else None

    def _learn(self, text: str, position: int, start: int) -> tuple[re.Match[str], Layout] | None:
        try:
            layout = self._read(text[start : start + _LONGEST_RECORD])
        except _Unusual:
            return None
        if layout.source not in self._candidates and len(self._candidates) < _MOST_LAYOUTS:
            self._candidates[layout.source] = re.compile(layout.source)
        pattern = self._candidates.get(layout.source)
        if not pattern or not (found := pattern.match(text, position)):
            return None
        self._candidates[layout.source] = None
        if not self._is_valid(text[start : found.end()] + ("" if layout.endings else f"</{self._path[-1]}>")):
            return None
        self._approved.append((pattern, layout))
        return found, layout

    def _is_valid(self, sample: str) -> bool:
        above = self._path[:-1]
        before, after = "".join(f"<{tag}>" for tag in above), "".join(f"</{tag}>" for tag in reversed(above))
        try:
            root = etree.fromstring(f"{before}\n{sample}{after}")
        except etree.XMLSyntaxError:
            return False
        complaints = self._schema.complaints(root) if self._schema else []
        return all((line, kind) == (1, _MISSING_FIELD) for line, kind, _ in complaints)

    def _read(self, sample: str) -> Layout:
        layout, position, opened = Layout(), 0, 0
        open_numbers: list[int] = []
        while (found := _TAG.match(sample, position)) and len(open_numbers) < _DEEPEST:
            before, slash, tag, fields, end = found.groups()
            if slash and open_numbers[-1] == len(layout.elements):
                _add_text(layout, before)
            else:
                _add_space(layout, before)
            layout.source += f"<{slash}{tag}"
            if not slash:
                parent = open_numbers[-1] if open_numbers else 0
                _add_element(layout, tag, self._shape_of(tag, layout, parent), parent, fields)
                open_numbers.append(len(layout.elements))
                opened += weight(len(layout.elements[-1].names))
            elif fields:
                break
            _add_literal(layout, end)
            if slash or end.endswith("/>"):
                depth = len(self._path) + len(open_numbers) - 1
                layout.endings.append((open_numbers.pop(), opened, depth))
                opened = 0
            if self._start_only or not open_numbers:
                return layout
            position = found.end()
        raise _Unusual

    def _shape_of(self, tag: str, layout: Layout, parent: int) -> Shape | None:
        if not parent:
            if tag != self._path[-1]:
                raise _Unusual
            return self._shape
        above = layout.elements[parent - 1].shape
        if above and tag not in above.children:
            raise _Unusual
        return above.children[tag] if above else None


def _add_literal(layout: Layout, text: str) -> None:
    layout.source += re.escape(text)
    layout.lines += text.count("\n")


def _add_space(layout: Layout, text: str) -> None:
    if not _BLANK.fullmatch(text):
        raise _Unusual
    _add_literal(layout, text)


def _add_text(layout: Layout, text: str) -> None:
    """The content of an element that has no children."""
    shape = layout.elements[-1].shape
    if text.isspace() or (shape and not shape.text):
        _add_space(layout, text)
        return
    # The strict path takes white space alone for no text.
    layout.source += rf"(?!\s+<)({value_form(shape.text) if shape and shape.text else ANY_TEXT})"
    layout.elements[-1] = layout.elements[-1]._replace(has_text=True)


def _add_element(layout: Layout, tag: str, shape: Shape | None, parent: int, fields: str) -> None:
    names, line, position = [], layout.lines, 0
    while position < len(fields):
        found = _FIELD.match(fields, position)
        if not found or (shape and found[2] not in shape.fields):
            raise _Unusual
        before, name, quote = found.groups()
        _add_literal(layout, before)
        layout.source += f"({_field_form(shape, name)}){quote}"
        names.append(name)
        position = found.end()
    layout.elements.append(Element(tag, shape, tuple(names), parent, line))


def _field_form(shape: Shape | None, name: str) -> str:
    if shape is None:
        return ANY_TEXT
    declared = shape.fields[name]
    return value_form(declared.type) if declared.fixed is None else literal_form(declared.fixed)
