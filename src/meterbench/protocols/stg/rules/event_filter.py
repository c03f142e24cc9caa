"""The filter of a ReportQuery, which a task's TpAttr has too (7.3.2)."""

import re

from meterbench.protocols.stg.judgement import Judgement, Node, quoted

FILTER_RULE = "DTC-7.3.2-filter"
QUERIED_REPORTS = ("S09", "S17")
# Atomic groups, because a possessive repeat of a group matches too much in early releases of Python 3.11.
_NUMBERS = r"(?:[0-9]+(?>(?:,[0-9]+)*))?"
_TERM = rf"EvGroup:{_NUMBERS};EvCode:{_NUMBERS}"
_FILTER = re.compile(rf"{_TERM}(?>(?:[+-]{_TERM})*)")
# The examples put spaces beside the separators.
_SPACED_SEPARATOR = re.compile(r" ?([:;,+-]) ?")


def check_query_part(judgement: Judgement, node: Node, name: str) -> None:
    text = " ".join(node.text.split())
    if name == "QueryID" and text != "Q1":
        judgement.add("error", FILTER_RULE, node, f"QueryID is {quoted(text)}, and Q1 is the only query", name)
    elif name == "Parameters" and not _FILTER.fullmatch(_SPACED_SEPARATOR.sub(r"\1", text)):
        expected = "terms such as EvGroup:1,2;EvCode:3 with + or - between them"
        judgement.add("error", FILTER_RULE, node, f"Parameters is {quoted(text)}, not {expected}", name)
