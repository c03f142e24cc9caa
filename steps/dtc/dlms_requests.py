"""B12 and S42."""

import re

from pytest_bdd import given, parsers, then

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.transaction import Transaction
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.acse import AssociationRequest
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.stg.dlms_text import Term, read_terms
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import expect
from meterbench.specs.dtc_fields import fields_of
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change
from steps.concentrator import tapped
from steps.dtc.field_values import expect_agreement
from steps.dtc.misbehaving_meter import Interference
from steps.dtc.prepared_orders import PreparedOrder, Share
from steps.flow import outcome_of

_COLUMNS = ("class", "obis", "element", "data")
# The names that the examples of 9.6 show.
_NAMED_TYPES = (
    DataType.ARRAY,
    DataType.STRUCTURE,
    DataType.UNSIGNED,
    DataType.DOUBLE_LONG_UNSIGNED,
    DataType.OCTET_STRING,
)
_ANY_VALUE = fields_of("S06")["Utilitydef5"].attribute
_DATE_TIME_SIZE = 12
_BOOLEANS = {True: ("Y", "TRUE", "1"), False: ("N", "FALSE", "0")}


def _attribute(operation: Record) -> Attribute:
    fields = operation.fields
    return Attribute(int(fields["class"]), Obis.parse(fields["obis"]), int(fields["element"]))


def _described(operation: str, record: Record) -> str:
    try:
        return f"{operation} {'/'.join(map(str, _attribute(record)))}"
    except (KeyError, ValueError):
        return f"{operation} of no readable object"


def _share(concentrator: Concentrator, meter: Meter, operations: list[Record]) -> Share:
    for operation in operations:
        if operation.tag == "set":
            meter.preserve(_attribute(operation), Change.SETTINGS)
        elif operation.tag == "action":
            meter.changes.require(Change.DATA, "an action by B12")
            meter.changes.cannot_undo(f"{_described('action', operation)} was sent to {meter.id}")
    return Share(meter, [Record("B12", concentrator.window(), operations)], [])


@given(parsers.re(r"a B12 with these operations(?P<for_each> for each meter)?"))
def prepare_b12(
    prepared: PreparedOrder,
    concentrator: Concentrator,
    meters: list[MeterBelow],
    for_each: str | None,
    datatable: list[list[str]],
) -> None:
    operations = [
        Record(operation, {name: text for name, text in zip(_COLUMNS, texts, strict=False) if text})
        for operation, *texts in datatable[1:]
    ]
    if any("data" in each.fields for each in operations):
        prepared.doubtful = "how data is written"
    prepared.shares += [_share(concentrator, each.meter, operations) for each in (meters if for_each else meters[:1])]


@given(parsers.parse("a B12 that gets an attribute for which the meter shows the A-XDR bytes {digits}"))
def prepare_typed_get(
    prepared: PreparedOrder, concentrator: Concentrator, meter: Meter, interference: Interference, digits: str
) -> None:
    value, _ = axdr.decode(bytes.fromhex(digits))
    assert value is not None
    interference.rules.shown[_ANY_VALUE] = value
    fields = dict(zip(_COLUMNS, map(str, _ANY_VALUE), strict=False))
    prepared.shares.append(_share(concentrator, meter, [Record("get", fields)]))


def _term(text: str) -> Term:
    try:
        return read_terms(text)
    except ValueError:
        return Term("unreadable", text)


def _agrees(term: Term, value: Data) -> bool:
    if value.type in _NAMED_TYPES and term.name != value.type.label.replace("-", "_"):
        return False
    if isinstance(value.value, tuple):
        return len(term.members) == len(value.items) and all(map(_agrees, term.members, value.items))
    text = term.text.strip()
    if isinstance(value.value, bool):
        return text.upper() in _BOOLEANS[value.value]
    if not isinstance(value.value, bytes):
        return text == str(value.value)
    octets = value.value
    if len(octets) == _DATE_TIME_SIZE and re.sub(r"\D", "", text)[:14] == f"{int.from_bytes(octets[:2]):04}" + "".join(
        f"{octets[at]:02}" for at in (2, 3, 5, 6, 7)
    ):
        return True
    return text.upper() == octets.hex().upper() or text == octets.decode("latin-1").strip()


@then("the S42 has a record for each operation, in order, and the meter's value for each get")
def has_answers(prepared: PreparedOrder, order: Transaction) -> None:
    evidence = order.report_evidence("S42")
    for share in prepared.shares:
        operations, answers = share.records[0].children, order.records("S42", share.meter.id)
        listed = [_described(each.fields.get("Operation", "no operation"), each) for each in answers]
        expect(listed, f"the records for {share.meter.id}").to_be([_described(e.tag, e) for e in operations], evidence)
        differences = []
        for operation, answer in zip(operations, answers, strict=True):
            if operation.tag == "get":
                value, result = share.meter.get(_attribute(operation)), answer.fields.get("result", "")
                text = f"{_described('get', operation)} gave {result[:80]}, and the meter has {str(value.plain())[:80]}"
                differences.append(None if _agrees(_term(result), value) else text)
        expect_agreement(differences, "the results", evidence)


@then(parsers.parse("the S42's result reads {allowed}"))
def result_reads(order: Transaction, meter: Meter, allowed: str) -> None:
    """Whatever name it gives the type. The examples of S42 depart from annex B, so its other spellings only warn."""
    results, evidence = (
        [each.fields.get("result", "") for each in order.records("S42", meter.id)],
        order.report_evidence("S42"),
    )
    spellings = [each.replace("NOTHING", "") for each in allowed.upper().split(" OR ")]
    contents = [re.sub(r"(\.\d*[1-9])0+$", r"\1", _term(each).text.strip().upper()) for each in results]
    held = len(contents) == 1 and contents[0] in spellings and _term(results[0]).name != "unreadable"
    expect(results, "the result").to_meet(held, f"a type's name and {{{allowed}}}", evidence)
    expect(contents[0], "its spelling", inferred=True).to_be(spellings[0], evidence)


@then(parsers.parse("attribute {number:d} of {obis} in class {class_id:d} of the meter is {value:d}"))
def attribute_is(meter: Meter, number: int, obis: str, class_id: int, value: int) -> None:
    held = meter.get(Attribute(class_id, Obis.parse(obis), number))
    expect(held.value, f"{obis} attribute {number}").to_be(value, meter.last_exchange)


@then("each meter saw those operations in that order, within one association")
def saw_operations(prepared: PreparedOrder, order: Transaction, meters: list[MeterBelow]) -> None:
    for share, meter in zip(prepared.shares, meters, strict=False):
        wanted = [(each.tag, tuple(_attribute(each))) for each in share.records[0].children]
        associations: list[list[tuple[str, tuple[object, ...]]]] = [[]]
        for request in tapped(meter, order.exchange):
            if isinstance(request.message, AssociationRequest):
                associations.append([])
            elif request.target and (request.kind, tuple(request.target)) in wanted:
                associations[-1].append((request.kind, tuple(request.target)))
        shown = [" ".join(kind for kind, _ in each) for each in associations if each]
        remaining = [iter(each) for each in associations]
        held = any(all(operation in seen for operation in wanted) for seen in remaining)
        expected = " ".join(kind for kind, _ in wanted)
        expect(shown, f"what each association of {share.meter.id} had").to_meet(held, expected, order.evidence())


@then("each file was announced once, with status 1, before the statuses of its meters")
def announced_before_statuses(order: Transaction) -> None:
    files = order.reports("S42")
    expect(len(files), "S42 files").to_meet(bool(files), "at least 1", order.evidence(order.closing))
    for file in files:
        naming = [each for each in order.arrivals if each.reference and each.reference in (file.file_name or "")]
        statuses = expect([each.status for each in naming], f"the statuses that name {file.file_name}")
        statuses.to_be([RequestStatus.IN_PROGRESS], order.evidence(file))
        meter_ids = [each for each in order.meter_ids if file.message and file.message.parts(each)]
        early = [each for each in meter_ids if outcome_of(order, each).arrival.entry.sequence < file.entry.sequence]
        expect(early, "meters whose status came before their S42").to_be([], order.evidence(file))
