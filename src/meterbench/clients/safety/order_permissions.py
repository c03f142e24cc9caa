"""Judges each call to a concentrator by its text, so that no step gets past the permissions.

A concentrator may carry out a message that is wrong on purpose. So the text is read as loosely as any device might:
in any letter case, with any prefixes, well formed or not, packed or not whatever Format says.
"""

import base64
from collections.abc import Collection, Iterator
from contextlib import suppress
from html.parser import HTMLParser

from meterbench.clients.changes import Changes
from meterbench.clients.safety.permissions import kinds_for
from meterbench.clients.safety.remedies import Lasting
from meterbench.protocols.stg.messages import Record, whole_number
from meterbench.protocols.stg.unpacking import Unpacker
from meterbench.protocols.stg.xml_reading import MAX_DOCUMENT
from meterbench.specs.dtc_changes import ATTACHING, DLMS_OPERATIONS, FIELDS, ORDERS, OTHER_COMMAND, WORK, Effect
from meterbench.specs.vocabulary import Change

_ANYTHING = Effect("a message that the bench cannot read", tuple(Change))


class _Elements(HTMLParser):
    """A flat list, with names in capitals. A field that is given twice makes a second element."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.found: list[Record] = []
        # HTML has no such sections, and their content is to be seen as markup.
        self.feed(text.replace("<![CDATA[", "").replace("]]>", ""))
        # Ends a tag that was cut short.
        self.feed('">')
        self.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.found.append(Record(_plain(tag)))
        for name, value in attrs:
            if _plain(name) in self.found[-1].fields:
                self.found.append(Record(_plain(tag), dict(self.found[-1].fields)))
            self.found[-1].fields[_plain(name)] = (value or "").strip().upper()

    def handle_endtag(self, tag: str) -> None:
        self.found.append(Record(""))

    def handle_data(self, data: str) -> None:
        if self.found:
            self.found[-1].text += data


def vet_call(body: bytes, changes: Changes, concentrator: str, attached: Collection[str] = ()) -> None:
    """Call before the body is sent. `attached` are the meters that the lab file lets the bench insert and remove."""
    effects = effects_of(body, attached)
    require(effects, changes)
    if changes.undoing:
        return
    for effect in effects:
        if effect.lasting:
            changes.cannot_undo(f"{concentrator} {effect.lasting}")
    if (cause := next((each.cause for each in effects if each.changes), None)) and not changes.pending:
        changes.in_case_of_crash(f"{concentrator} may have carried out {cause}", Lasting())


def require(effects: list[Effect], changes: Changes, undoing: bool = False) -> None:
    for effect in effects:
        if not (effect.free_when_undoing and (undoing or changes.undoing)):
            for kind in effect.changes:
                changes.require(kind, effect.cause)


def effects_of(content: bytes, attached: Collection[str] = ()) -> list[Effect]:
    """Of a SOAP call, or of an order alone."""
    elements = _elements_in(content)
    if not elements:
        return [_ANYTHING]
    for carrier in [each for each in elements if each.tag == "ORDER" and each.text.strip()]:
        elements += _elements_in(carrier.text.encode()) or _elements_in(_from_base64(carrier.text))
    names = dict.fromkeys(name for each in elements for name in (each.tag, each.fields.get("IDREQ")) if name in ORDERS)
    if not names and any(each.tag == "ORDER" for each in elements):
        return [_ANYTHING]
    meters = {each.fields.get("ID", "") for each in elements if each.tag == "CNT"}
    own = bool(meters) and meters <= {each.upper() for each in attached}
    effects = [ORDERS[name] for name in names if name and not (own and name in ATTACHING)]
    return [*effects, *(effect for each in elements for effect in _effects_within(each))]


def _effects_within(element: Record) -> Iterator[Effect]:
    tag, fields = element.tag, element.fields
    for name, value in fields.items():
        yield from (each for each in FIELDS.get((tag, name), ()) if value not in each.unless)
    if tag == "B11":
        command = fields.get("ORDER", "")
        yield WORK.get(command, Effect(f"the command {command}", OTHER_COMMAND))
    elif (work := element.text.strip().upper() if tag == "IDRPT" else fields.get("TPREQ", "")) in WORK:
        yield WORK[work]
    elif tag in DLMS_OPERATIONS:
        class_id, number = (whole_number(fields.get(name)) for name in ("CLASS", "ELEMENT"))
        if class_id is None or number is None:
            yield _ANYTHING
        else:
            kinds = kinds_for(class_id, number, action=tag == "ACTION") or DLMS_OPERATIONS[tag]
            yield Effect(f"the {tag.lower()} of element {number} in class {class_id}", kinds)


def _elements_in(content: bytes) -> list[Record]:
    unpacker = Unpacker(MAX_DOCUMENT)
    try:
        text = "".join((*unpacker.feed(content), *unpacker.close()))
    except ValueError:
        return []
    return [each for each in _Elements(text).found if each.tag]


def _from_base64(text: str) -> bytes:
    with suppress(ValueError):
        return base64.b64decode(text)
    return b""


def _plain(name: str) -> str:
    return name.rpartition(":")[2].upper()
