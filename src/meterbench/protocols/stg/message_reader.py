"""Judges a report or an order, element by element."""

from collections import defaultdict
from functools import cached_property

from meterbench.protocols.stg.criteria import Criteria
from meterbench.protocols.stg.judgement import METER_FIELDS, SCHEMA_RULE, Judgement, Node, Table, quoted
from meterbench.protocols.stg.messages import NAME_FIELDS, Message, Record, whole_number
from meterbench.protocols.stg.quick.layouts import Layout
from meterbench.protocols.stg.quick.reader import Ending, QuickReader
from meterbench.protocols.stg.rules.elements import ElementRules
from meterbench.protocols.stg.schema_check import SchemaCheck
from meterbench.protocols.stg.xml_reading import NotXml, local_name
from meterbench.specs.dtc import MESSAGES, VERSION
from meterbench.specs.dtc_schemas import outline


class MessageReader:
    """`heading` is the message without its content, which is only there if it is to be kept."""

    def __init__(self, root: Node, declared: bool, judgement: Judgement, criteria: Criteria, keep: bool) -> None:
        kind = local_name(root.tag)
        if kind not in NAME_FIELDS:
            raise NotXml(f"the root element is {root.tag}, not Report, Order or a SOAP envelope", root.line)
        name, version = root.fields.get(NAME_FIELDS[kind], ""), root.fields.get("Version", "")
        self.heading = Message(name, whole_number(root.fields.get("IdPet")), "", [], version)
        self._root, self._judgement, self._criteria, self._keep = root, judgement, criteria, keep
        self._records: list[Record] = []
        self._schema: SchemaCheck | None = None
        judgement.message_name = name[:20]
        self._check_heading(root, kind, declared)
        if name not in MESSAGES:
            return
        schema = criteria.schema(name)
        root.shape = outline(name).roots.get(kind)
        self._schema = SchemaCheck(schema, judgement, "" if version == VERSION else version)
        requested = bool(self.heading.request_id)
        self._rules = ElementRules(judgement, MESSAGES[name], requested, criteria.zone, schema.official)

    def _check_heading(self, root: Node, kind: str, declared: bool) -> None:
        add, heading = self._judgement.add, self.heading
        if not declared:
            add("warning", "DTC-6.4", root, "there is no XML declaration")
        if heading.version != VERSION:
            add("error", "DTC-6.4", root, f"Version is {quoted(heading.version)}, not {VERSION!r}", "Version")
        if not heading.name:
            add("error", SCHEMA_RULE, root, f"{kind} has no {NAME_FIELDS[kind]}", NAME_FIELDS[kind])
        elif heading.name not in MESSAGES:
            self._judgement.judged = False
            text = f"EDP does not define {quoted(heading.name)}: it has no schema, so its content was not checked"
            add("warning", SCHEMA_RULE, root, text, NAME_FIELDS[kind])
        elif MESSAGES[heading.name].spontaneous and heading.request_id:
            add("error", "DTC-16.4.3", root, f"IdPet of a spontaneous event is {heading.request_id}, not 0", "IdPet")

    def open(self, node: Node) -> None:
        if node.tag in METER_FIELDS:
            node.name_meter()
        elif node.tag == "Cnc" and not self.heading.concentrator:
            self.heading.concentrator = node.fields.get("Id", "")
        if self._keep:
            record = Record(node.tag, node.fields)
            if self._records:
                self._records[-1].children.append(record)
            self._records.append(record)
        if self._schema:
            self._schema.open(node)

    def close(self, node: Node) -> None:
        if self._schema:
            self._schema.close()
            self._rules.close(node)
        if self._keep:
            record = self._records.pop()
            record.text = node.text
            if not self._records:
                self._judgement.message = Message.read(record)

    def read_quickly(self, text: str, position: int, line: int, parent: Node) -> int:
        """Judges the children of `parent` that start at `position`, while they are plain. Says where they end."""
        tag = self._quick.listed_in(parent) if self._quick else None
        if not self._quick or not tag or (self._schema and not self._schema.would_prune(tag)):
            return position
        return self._quick.read(text, position, line, parent)

    @cached_property
    def _quick(self) -> QuickReader | None:
        name = self.heading.name
        return QuickReader.of(self, self._root, name, self._criteria.schema(name) if self._schema else None)

    @property
    def takes_tables(self) -> bool:
        return not self._keep and (not self._schema or self._rules.screens_tables)

    def take_table(self, table: Table, layout: Layout, records: int, opened: int) -> bool:
        if not self._schema:
            return True
        if not self._rules.find_nothing_in(table):
            return False
        if not self._schema.pass_over_at_once(opened + records * layout.weight):
            for _, weight, depth in layout.endings * records:
                self._schema.pass_over(opened + weight, depth)
                opened = 0
        return True

    def take(self, endings: list[Ending], opened: int = 0) -> None:
        if self._schema:
            pass_over, check = self._schema.pass_over, self._rules.close
            for node, weight, depth in endings:
                pass_over(opened + weight, depth)
                check(node)
                opened = 0
        if self._keep and endings:
            by_depth: defaultdict[int, list[Record]] = defaultdict(list)
            for node, _, depth in endings:
                by_depth[depth].append(Record(node.tag, node.fields, by_depth.pop(depth + 1, []), node.text))
            self._records[-1].children += by_depth[depth]

    def abandon(self) -> None:
        """The document breaks off; what came before is still judged."""
        self._judgement.message = None
        if self._schema:
            self._schema.validate()
