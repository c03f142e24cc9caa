"""The tables of a public lighting meter, in B43 and S43."""

from pytest_bdd import given, parsers, then

from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive
from meterbench.specs.dtc_fields import LIGHTING_OUTPUTS, LIGHTING_ROWS, MeterField, place
from meterbench.specs.obis import Attribute
from steps.dtc.field_values import Held, MeterValues, expect_agreement, mismatch
from steps.dtc.meter_reports import MeterReport
from steps.dtc.prepared_orders import OrderedChange, PreparedOrder
from steps.dtc.setting_orders import prepare_settings, preserve_attributes

_TABLES = ("TimeSwitch", "Offset")


def _differences(meter: Meter, tag: str, attribute: Attribute, records: list[Record]) -> list[str | None]:
    value = MeterValues(meter).optional(attribute)
    rows: tuple[Data, ...] = () if value is None else (value,) if value.type is DataType.STRUCTURE else value.items
    if len(rows) != len(records):
        return [f"there are {len(records)} {tag} elements, and {attribute.obis} has {len(rows)}"]
    forms = LIGHTING_ROWS[tag]
    return [
        mismatch(
            MeterField(f"{name} of {tag} {number}", attribute, form),
            record.fields.get(name),
            [Held(member)],
            meter.zone,
        )
        for number, (row, record) in enumerate(zip(rows, records, strict=True), 1)
        for (name, form), member in zip(forms.items(), row.members(len(forms)), strict=True)
    ]


@given(parsers.re(r"a B43 with these (?P<tag>TimeSwitch|Offset) rows for output (?P<number>[12])"))
def prepare_table(prepared: PreparedOrder, meter: Meter, tag: str, number: str, datatable: list[list[str]]) -> None:
    tables = [output[each] for output in LIGHTING_OUTPUTS.values() for each in _TABLES]
    before = preserve_attributes(meter, tables, "the lighting tables")
    if not prepared.shares:
        share = prepare_settings(meter, "B43", [])
        settings = share.untouched
        share.untouched = lambda: [
            *settings(),
            *(
                None if meter.get(at) == old else f"{at} has changed"
                for at, old in before.items()
                if at.obis not in share.objects
            ),
        ]
        prepared.shares.append(share)
    prepared.doubtful = "whether dates and times are decimal or hexadecimal"
    order, attribute = prepared.first.records[0], LIGHTING_OUTPUTS[int(number)][tag]
    rows = [Record(tag, dict(zip(datatable[0], row, strict=True))) for row in datatable[1:]]
    if not any(_differences(meter, tag, attribute, rows)):
        raise Inconclusive(f"{attribute.obis} already has those rows")
    if not order.children or order.children[-1].fields["OutputId"] != number:
        order.children.append(Record("PublicLightingControl", {"OutputId": number}))
    order.children[-1].children += rows
    change = OrderedChange(frozenset([attribute.obis]), lambda: _differences(meter, tag, attribute, rows))
    prepared.first.changes.append(change)


@then("the S43 has the meter's astronomical times, and the tables, status and last transitions of each output")
def has_tables(meter_report: MeterReport, meter: Meter) -> None:
    record = meter_report.record
    differences = _differences(meter, "Aclockinfo", place("astronomical-clock"), record.all("Aclockinfo"))
    for number, output in LIGHTING_OUTPUTS.items():
        infos = [each for each in record.all("PublicLightinginfo") if each.fields.get("OutputId") == str(number)]
        for tag in output.keys() & LIGHTING_ROWS.keys():
            rows = [row for info in infos for row in info.all(tag) if any(row.fields.values())]
            differences += _differences(meter, tag, output[tag], rows)
    expect_agreement(differences, "the lighting tables", meter_report.evidence)
