"""Event codes (annex E), their details (annex G), and the order of a meter's events (8.7)."""

from meterbench.protocols.stg.judgement import Judgement, Node, Severity, quoted
from meterbench.protocols.stg.messages import whole_number
from meterbench.protocols.stg.timestamps import standard_seconds
from meterbench.specs.dtc_events import CONCENTRATOR_EVENTS, EVENT_REPORTS, details

_DETAIL_RULE = "DTC-20"
_ORDER_RULE = "DTC-8.7-order"


class EventRules:
    def __init__(self, judgement: Judgement, report: str, requested: bool) -> None:
        self._judgement, self._report, self._source = judgement, report, EVENT_REPORTS[report]
        # 8.7 speaks only of a list that the head end asked for.
        self._disorder: Severity = "error" if requested else "warning"
        self._details_given: set[str] = set()
        self._previous: tuple[tuple[int, int], int | None] | None = None
        self._newest_first: bool | None = None

    def close(self, node: Node) -> None:
        if node.tag in ("D1", "D2") and node.parent:
            self._check_detail(node, node.parent)
        elif node.tag == self._report:
            if event := _group_and_code(node):
                self._check_event(node, event)
            self._details_given.clear()
        elif node.tag == "Cnt":
            self._previous = self._newest_first = None

    def _check_detail(self, node: Node, record: Node) -> None:
        # The examples of annex G pad their details with spaces.
        text, event = node.text.strip(), _group_and_code(record)
        for detail in details(self._source, *event) if text and event else ():
            if detail.tag == node.tag:
                self._details_given.add(node.tag)
                if not detail.pattern.fullmatch(text):
                    words = f"{node.tag} of {_name(record)} is {quoted(text)}, not {detail.meaning}"
                    severity: Severity = "warning" if detail.inferred else "error"
                    self._judgement.add(severity, _DETAIL_RULE, node, words, node.tag, detail.meaning)

    def _check_event(self, node: Node, event: tuple[int, int]) -> None:
        if self._source == "concentrator" and event not in CONCENTRATOR_EVENTS:
            self._judgement.add("error", "DTC-18", node, f"annex E does not assign {_name(node)}", "C", str(event))
        for detail in details(self._source, *event):
            # The tables say only that a detail is there "if needed".
            if not detail.optional and detail.tag not in self._details_given:
                text = f"{_name(node)} lacks {detail.tag}, {detail.meaning}"
                self._judgement.add("warning", _DETAIL_RULE, node, text, detail.tag, detail.meaning)
        if self._report == "S09":
            self._check_order(node, event)

    def _check_order(self, node: Node, event: tuple[int, int]) -> None:
        moment = standard_seconds(node.fields.get("Fh", ""))
        previous, self._previous = self._previous, (event, moment)
        if previous is None:
            return
        before, then = previous
        if event < before:
            text = f"{_name(node)} follows event {before[0]}/{before[1]}; the order is by group, then code"
            self._judgement.add(self._disorder, _ORDER_RULE, node, text, "Et" if event[0] < before[0] else "C")
        elif event == before and moment is not None and then is not None and moment != then:
            # The text asks for both ascending dates and the latest first, so only a change of direction is wrong.
            if self._newest_first is None:
                self._newest_first = moment < then
            elif self._newest_first != (moment < then):
                self._judgement.add("warning", _ORDER_RULE, node, f"the dates of {_name(node)} are not in order", "Fh")


def _group_and_code(record: Node) -> tuple[int, int] | None:
    group, code = whole_number(record.fields.get("Et")), whole_number(record.fields.get("C"))
    return None if group is None or code is None else (group, code)


def _name(record: Node) -> str:
    return f"event {record.fields['Et'].strip()}/{record.fields['C'].strip()}"
