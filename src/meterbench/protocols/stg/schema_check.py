"""Checks a document against its XSD while it is read.

libxml2's streaming check loses lines and gives up after 100 errors. So a small tree is built instead, validated each
time it has grown by a batch, and pruned to what the next batch needs as context.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lxml import etree

from meterbench.protocols.stg.criteria import Schema
from meterbench.protocols.stg.judgement import Judgement, Node
from meterbench.protocols.stg.schema_findings import Problem, SchemaFindings
from meterbench.protocols.stg.xml_reading import NotXml, Refusal

# Elements that cannot be pruned, because their names keep changing. An element's number must fit in 16 bits.
MAX_HELD = 10_000
_BATCH = 500
# Report, Cnc, Cnt, record: a batch ends with a whole record, unless that is very long.
_RECORD_DEPTH = 4
_LONGEST_BATCH = 5000
_XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
_COMPLAINT = re.compile(r"Element '[^']*'(?:, attribute '([^']*)')?: (.*)", re.DOTALL)
_MISSING_FIELD = re.compile(r"The attribute '([^']*)' is required")
_BAD_VALUE = re.compile(r"SCHEMAV_CVC_(DATATYPE_VALID.*|.*_VALID|AU)")
_NAMESPACE = re.compile(r"\{http[^}]*\}")


@dataclass(slots=True, eq=False)
class _Held:
    node: Node
    # None once it is known not to belong, so that nothing is built below it.
    element: etree._Element | None
    is_open: bool = True
    reported: set[tuple[str, str]] | None = None


def weight(fields: int) -> int:
    """How much of a batch an element with that many fields fills."""
    return 1 + fields // 100


class SchemaCheck:
    def __init__(self, schema: Schema, judgement: Judgement, other_version: str = "") -> None:
        self._schema, self._wording = schema, SchemaFindings(judgement, schema.official, other_version)
        self._open: list[_Held] = []
        # By number. The number stands in place of the element's line, which is how libxml2 says whom it means.
        self._held: list[_Held] = []
        self._fresh = 0
        judgement.schemas.append(schema.label)

    def open(self, node: Node) -> None:
        held = _Held(node, None)
        parent = self._open[-1].element if self._open else None
        if parent is not None or not self._held:
            # Its prefix has no meaning in the new tree, and the schema already gives the type.
            node.fields.pop(_XSI_TYPE, None)
            try:
                held.element = (
                    etree.Element(node.tag, node.fields)
                    if parent is None
                    else etree.SubElement(parent, node.tag, node.fields)
                )
            except ValueError as error:
                raise NotXml(f"the XML is not well formed: {error}", node.line) from error
            self._held.append(held)
            held.element.sourceline = len(self._held)  # type: ignore[assignment]
            self._fresh += weight(len(node.fields))
        self._open.append(held)

    def close(self) -> None:
        held = self._open.pop()
        held.is_open = False
        if held.node.text and held.element is not None:
            held.element.text = held.node.text
        if not self._open:
            self.validate()
        else:
            self.pass_over(0, len(self._open) + 1)

    def would_prune(self, tag: str) -> bool:
        """Whether a next child of that name only continues a run. If it is valid, the tree can do without it."""
        parent = self._open[-1].element
        last = None if parent is None else next(reversed(parent), None)
        return last is not None and last.tag == tag

    def pass_over(self, opened: int, depth: int) -> None:
        """At an end tag. Elements that the tree does without still count, so findings keep their order."""
        if self._open[-1].element is not None:
            self._fresh += opened
        if self._fresh >= _BATCH and (depth <= _RECORD_DEPTH or self._fresh >= _LONGEST_BATCH):
            self.validate()
            self._prune()

    def pass_over_at_once(self, opened: int) -> bool:
        """The same for many end tags, unless a batch might end at one of them."""
        fits = self._fresh + opened < _BATCH
        if fits:
            self.pass_over(opened, _RECORD_DEPTH)
        return fits

    def validate(self) -> None:
        """Judges what has come so far."""
        root = self._held[0].element if self._held else None
        # libxml2 skips all that follows an element that it did not expect, so that one goes, and we try again.
        again = True
        while again and root is not None:
            again = False
            for number, kind, text in self._schema.complaints(root):
                held = self._held[max(number, 1) - 1]
                if self._explain(held, kind, text) and held.element is not root:
                    self._detach(held)
                    again = True

    def _detach(self, held: _Held) -> None:
        parent = None if held.element is None else held.element.getparent()
        assert held.element is not None and parent is not None
        parent.remove(held.element)
        for each in self._open[self._open.index(held) :] if held.is_open else [held]:
            each.element = None

    def _prune(self) -> None:
        """Of a run of finished siblings with one name, the first stays: the schema may need it."""
        for held in self._open:
            previous = None
            for child in [] if held.element is None else list(held.element):
                if child.tag == previous and not self._holder(child).is_open:
                    held.element.remove(child)  # type: ignore[union-attr]
                previous = child.tag
        self._held, self._fresh = list(self._renumbered()), 0
        if len(self._held) > MAX_HELD:
            raise Refusal(f"a record has more than the limit of {MAX_HELD:,} elements of changing names")

    def _renumbered(self) -> Iterator[_Held]:
        root = self._held[0].element
        assert root is not None
        for number, element in enumerate(root.iter(), 1):
            yield self._holder(element)
            element.sourceline = number  # type: ignore[assignment]

    def _holder(self, element: etree._Element) -> _Held:
        return self._held[element.sourceline - 1]  # type: ignore[operator]

    def _explain(self, held: _Held, kind: str, complaint: str) -> bool:
        """Turns a complaint into a finding, once. Says whether it was of an element that does not belong."""
        parts = _COMPLAINT.fullmatch(complaint)
        field, detail = (parts[1] or "", parts[2]) if parts else ("", complaint)
        problem: Problem
        if missing := _MISSING_FIELD.match(detail):
            problem, field = "missing", missing[1]
        elif field and detail.endswith("is not allowed."):
            problem = "unknown"
        elif detail.startswith("This element is not expected"):
            problem = "unexpected"
        else:
            problem = "value" if _BAD_VALUE.fullmatch(kind) else "content"
        # The content of an open element has not all come yet, and Version has a rule of its own.
        premature = held.is_open and not field and problem != "unexpected"
        if not premature and not (field == "Version" and held.node.parent is None):
            held.reported = held.reported or set()
            if (problem, field) not in held.reported:
                held.reported.add((problem, field))
                self._wording.report(held.node, problem, field, _NAMESPACE.sub("", detail))
        return problem == "unexpected"
