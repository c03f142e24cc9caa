"""Reads runs of meters and of records by their layouts, into the nodes that the strict path would make."""

import re
from typing import Protocol, Self

from meterbench.protocols.stg.criteria import Schema
from meterbench.protocols.stg.judgement import METER_FIELDS, Node, Table
from meterbench.protocols.stg.quick.layouts import SPACE, Layout, Layouts
from meterbench.specs.dtc_schemas import Shape

# An element at its end tag, the weight of what was opened since the end tag before, and its depth.
Ending = tuple[Node, int, int]
_METER_END = re.compile(f"{SPACE}*</Cnt>")
_METER_DEPTH = 3
_RECORD_NAME = re.compile("[A-Z][0-9][0-9A-Z]")


class Receiver(Protocol):
    """What it is given is well formed, and valid by the schema."""

    @property
    def takes_tables(self) -> bool: ...

    def take(self, endings: list[Ending], opened: int = 0) -> None:
        """`opened` is the weight of start tags that came before the first of these."""

    def take_table(self, table: Table, layout: Layout, records: int, opened: int) -> bool:
        """All the records of a meter at once. If it declines, they come as nodes."""


class QuickReader:
    def __init__(self, receiver: Receiver, name: str, meters: Layouts | None, records: Layouts) -> None:
        self._receiver, self._name, self._meters, self._records = receiver, name, meters, records
        self._tables = receiver.takes_tables

    @classmethod
    def of(cls, receiver: Receiver, root: Node, name: str, schema: Schema | None) -> Self | None:
        """None unless the message is a list of records, or of meters that each have such a list."""
        if not _RECORD_NAME.fullmatch(name) or root.tag not in ("Report", "Order"):
            return None
        path, meter, record = [root.tag, "Cnc"], None, None
        if schema:
            # The forms of values come from the bundled schemas.
            holder = None if schema.official or not root.shape else root.shape.children["Cnc"]
            if record := _listed(holder, name):
                return cls(receiver, name, None, Layouts([*path, name], record, schema))
            meter = _listed(holder, "Cnt")
            if not (record := _listed(meter, name)):
                return None
        meters = Layouts([*path, "Cnt"], meter, schema, start_only=True)
        return cls(receiver, name, meters, Layouts([*path, "Cnt", name], record, schema))

    def listed_in(self, parent: Node) -> str | None:
        """The tag of the children that can be read there."""
        above, tags = parent.parent, [parent.tag]
        while above and above.parent:
            tags.append(above.tag)
            above = above.parent
        if tags == ["Cnc"]:
            return "Cnt" if self._meters else self._name
        return self._name if self._meters and tags == ["Cnt", "Cnc"] else None

    def read(self, text: str, position: int, line: int, parent: Node) -> int:
        """Hands over as many whole children of the parent as it can, and says where they end."""
        if not self._meters or parent.tag == "Cnt":
            endings, position = self._read_records(text, position, line, parent)
            self._receiver.take(endings)
            return position
        while start := self._meters.match(text, position):
            found, layout = start
            (_, meter), line_after = _nodes(found, layout, line, parent)
            if layout.endings:
                self._receiver.take([(meter, 1, _METER_DEPTH)])
                end: int | None = found.end()
            else:
                end = self._read_table(text, found.end(), meter) if self._tables else None
                end = end or self._read_meter(text, found.end(), line_after, meter)
            if end is None:
                break
            line += text.count("\n", position, end)
            position = end
        return position

    def _read_table(self, text: str, position: int, meter: Node) -> int | None:
        stop = text.find("</Cnt>", position)
        if stop < 0 or not (first := self._records.match(text, position)):
            return None
        layout = first[1]
        table, records = layout.table(text, position, stop)
        if not records or not self._receiver.take_table(table, layout, records, opened=1):
            return None
        self._receiver.take([(meter, 0, _METER_DEPTH)])
        return stop + len("</Cnt>")

    def _read_meter(self, text: str, position: int, line: int, meter: Node) -> int | None:
        endings, position = self._read_records(text, position, line, meter)
        if not (end_tag := _METER_END.match(text, position)):
            return None
        self._receiver.take([*endings, (meter, 0, _METER_DEPTH)], opened=1)
        return end_tag.end()

    def _read_records(self, text: str, position: int, line: int, parent: Node) -> tuple[list[Ending], int]:
        endings: list[Ending] = []
        while record := self._records.match(text, position):
            found, layout = record
            nodes, line = _nodes(found, layout, line, parent)
            for number, opened, depth in layout.endings:
                endings.append((nodes[number], opened, depth))
            position = found.end()
        return endings, position


def _listed(holder: Shape | None, tag: str) -> Shape | None:
    """The child of that name, if there may be any number of it and nothing else."""
    child = holder.children.get(tag) if holder and len(holder.children) == 1 else None
    return child if child and child.most is None else None


def _nodes(found: re.Match[str], layout: Layout, line: int, parent: Node) -> tuple[list[Node], int]:
    """The parent and then each element, and the line on which they end."""
    values, nodes = iter(found.groups()), [parent]
    line += next(values).count("\n")
    for tag, shape, names, above, offset, has_text in layout.elements:
        parent = nodes[above]
        # Any keyword makes zip half as fast.
        node = Node(tag, dict(zip(names, values)), line + offset, parent, shape, parent.meter)  # noqa: B905
        if has_text:
            node.text = next(values)
        if tag in METER_FIELDS:
            node.name_meter()
        nodes.append(node)
    return nodes, line + layout.lines
