"""Applies to each element of a message the rules that concern it."""

from datetime import tzinfo

from meterbench.protocols.stg.judgement import Judgement, Node, Table
from meterbench.protocols.stg.rules.dates import DateRules
from meterbench.protocols.stg.rules.error_codes import check_error_pair
from meterbench.protocols.stg.rules.event_filter import check_query_part
from meterbench.protocols.stg.rules.events import EventRules
from meterbench.protocols.stg.rules.profiles import ProfileRules
from meterbench.specs.dtc import MessageSpec
from meterbench.specs.dtc_events import EVENT_REPORTS

_ERROR_FIELDS = ("ErrCat", "ErrCode")
_QUERY_PARTS = ("QueryID", "Parameters")


class ElementRules:
    def __init__(
        self, judgement: Judgement, message: MessageSpec, requested: bool, zone: tzinfo | None, official: bool
    ) -> None:
        self._judgement, self._message = judgement, message
        self._dates = DateRules(judgement, zone, official)
        self._series: EventRules | ProfileRules | None = None
        if message.name in EVENT_REPORTS:
            self._series = EventRules(judgement, message.name, requested)
        elif message.spacing or message.profiles:
            self._series = ProfileRules(judgement, message)

    @property
    def screens_tables(self) -> bool:
        return not isinstance(self._series, EventRules)

    def close(self, node: Node) -> None:
        if node.shape is None:
            return
        if node.shape.dates:
            self._dates.check_fields(node, node.shape)
        if not node.fields.keys().isdisjoint(_ERROR_FIELDS):
            check_error_pair(self._judgement, node)
        if self._series:
            self._series.close(node)
        if node.text and node.tag in _QUERY_PARTS:
            check_query_part(self._judgement, node, node.tag)
        elif node.tag == "Cnt" and self._message.supervision and node.meter[3:4].isdigit():
            text = f"{self._message.name} is about the supervision meter, whose Id has S in fourth place"
            # A concentrator that was asked about another meter may rightly answer with an error for it.
            self._judgement.add("warning", "DTC-8.17-meter", node, text, "Id")

    def find_nothing_in(self, table: Table) -> bool:
        """Whether it is certain that `close` would say nothing of these, which are all the records of a meter."""
        for shape, columns in table:
            has_own_rule = shape.name in (*_QUERY_PARTS, "Cnt") or not columns.keys().isdisjoint(_ERROR_FIELDS)
            if has_own_rule or not self._dates.find_nothing_in(shape, columns):
                return False
        return self._series is None or (isinstance(self._series, ProfileRules) and self._series.find_nothing_in(table))
