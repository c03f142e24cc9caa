"""Orders whose fields are attributes of the meter."""

from collections.abc import Iterable

from pytest_bdd import given, parsers, then

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import Values
from meterbench.clients.transaction import Transaction
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import MeterStatus, RequestStatus
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc_fields import MeterField, fields_of
from meterbench.specs.dtc_schemas import outline
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change
from steps.concentrator import tapped
from steps.dtc.field_values import MeterValues, expect_agreement, mismatch
from steps.dtc.prepared_orders import OrderedChange, PreparedOrder, Share

# A field, and the values to choose from: the first that the meter does not hold is sent.
Choices = Iterable[list[str]]
_ORDER = r"(?P<name>B09|B9B|B34|B35|B43|D12)"
_MASK_DIGITS = 64


def preserve_attributes(meter: Meter, attributes: Iterable[Attribute], what: str) -> dict[Attribute, Data]:
    """Those that the meter has. Each is put back when the case ends, whoever changed it."""
    meter.changes.require(Change.SETTINGS, what)
    values = MeterValues(meter)
    kept = {each: value for each in dict.fromkeys(attributes) if (value := values.optional(each))}
    meter.will_put_back(f"{what} of {meter.id}", Values.of(meter.id, kept))
    return kept


def field_change(values: MeterValues, field: MeterField, text: str) -> OrderedChange:
    return OrderedChange(
        frozenset([field.attribute.obis]), lambda: [mismatch(field, text, [values.require(field)], values.meter.zone)]
    )


def choose(values: MeterValues, field: MeterField, texts: list[str]) -> str:
    held = values.require(field)
    if field.name.startswith(("EventLogMask", "SponEventMask")):
        # The table gives the last byte, whose codes are not in use.
        texts = [held.value.octets.hex().upper()[: _MASK_DIGITS - 2] + each for each in texts]
    if field.form == "time":
        return texts[0]
    for text in texts:
        if text and mismatch(field, text, [held], values.meter.zone):
            return text
    raise Inconclusive(f"the meter already has that {field.name}")


def prepare_settings(meter: Meter, name: str, choices: Choices) -> Share:
    (root,) = outline(name).roots.values()
    settable = next(path[-1].fields for path in root.walk() if path[-1].name == name)
    fields = {each: field for each, field in fields_of(name).items() if each in settable}
    values = MeterValues(meter)
    preserve_attributes(meter, map(values.attribute, fields.values()), f"the settings of {name}")
    before = values.read(fields.values())
    texts = {each: choose(values, fields[each], options) for each, *options in choices}
    if "Per" in texts:
        meter.changes.require(Change.DATA, "a new capture period")
        meter.changes.cannot_undo(f"the load profile of {meter.id} was cleared")

    def untouched() -> list[str | None]:
        now = values.read(fields.values())
        return [
            None if now.get(each) == old else f"{each} has changed" for each, old in before.items() if each not in texts
        ]

    changes = [field_change(values, fields[each], text) for each, text in texts.items()]
    return Share(meter, [Record(name, texts)], changes, untouched)


@given(parsers.re(rf"a {_ORDER} with these fields(?: for meter (?P<number>\d))?"))
def prepare(
    prepared: PreparedOrder, meters: list[MeterBelow], name: str, number: str | None, datatable: list[list[str]]
) -> None:
    prepared.shares.append(prepare_settings(meters[int(number or 1) - 1].meter, name, datatable[1:]))


@given("a B35 with these fields, for all meters by an empty id")
def prepare_for_all(
    prepared: PreparedOrder, concentrator: Concentrator, meters: list[MeterBelow], datatable: list[list[str]]
) -> None:
    listed = (detail.text.strip() for record in concentrator.ask("S20").content("S20") for detail in record.all("D1"))
    known = {meter_id for meter_id in listed if meter_id[3:4] != "S"}
    if known != {each.meter.id for each in meters}:
        raise Inconclusive("the concentrator's S20 lists other meters than these, which the bench could not put back")
    prepared.shares += [prepare_settings(each.meter, "B35", datatable[1:]) for each in meters]
    prepared.to_all_meters = True


@given("a B09 with these fields, which would lock the bench out")
def prepare_held_back(prepared: PreparedOrder, meter: Meter, datatable: list[list[str]]) -> None:
    """The scenario has the tap refuse it, so nothing is to be put back."""
    texts = {row[0]: row[1] for row in datatable[1:]}
    objects = frozenset(fields_of("B09")[name].attribute.obis for name in texts)
    prepared.shares.append(Share(meter, [Record("B09", texts)], [OrderedChange(objects, list)]))


@then("the concentrator tried to write each of those values to its attribute")
def tried_to_write(prepared: PreparedOrder, order: Transaction, meters: list[MeterBelow]) -> None:
    written = {each.target: each.value for each in tapped(meters[0], order.exchange) if each.kind == "set"}
    values, differences = MeterValues(meters[0].meter), []
    for name, text in prepared.first.records[0].fields.items():
        field = fields_of("B09")[name]
        value = written.get(field.attribute)
        held = [values.scaled(field.attribute, value)] if value else []
        differences.append(
            mismatch(field, text, held, values.meter.zone) if held else f"{field.attribute} was not written for {name}"
        )
    expect_agreement(differences, "the order's values", order.evidence(order.closing))


@given("a B34 with ICPctrThresh and ICPtcQ")
def prepare_phase_limit(prepared: PreparedOrder, meter: Meter) -> None:
    share = prepare_settings(meter, "B34", [["ICPtcQ", "51", "52"]])
    share.records[0].fields["ICPctrThresh"] = "23000"
    prepared.shares.append(share)


@then("the order is rejected, and none of it is applied")
def is_rejected(prepared: PreparedOrder, order: Transaction) -> None:
    outcomes = [each.status for each in order.outcomes(prepared.first.meter.id)]
    failed = order.status not in (None, RequestStatus.SUCCESS) and MeterStatus.SUCCESS not in outcomes
    expect(order.status, "the final status").to_meet(failed, "an error", order.evidence(order.closing))
    applied = sum(not any(change.differences()) for change in prepared.first.changes)
    expect(applied, "changes in the meter").to_be(0, order.evidence(order.closing))
