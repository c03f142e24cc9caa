"""The quick way to see that an S29 has a meter's rows. It defines no step.

It knows one way to write each value. Any other is left to `ReportedValues`, which alone can fail a report.
"""

from collections.abc import Callable, Sequence
from datetime import tzinfo

from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.profile import Layout, Row
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.timestamps import format_timestamp
from meterbench.specs.dtc_fields import MeterField, column_fields
from steps.dtc.field_values import MeterValues

_Writer = Callable[[Data], str | None]


def are_exact(meter: Meter, layout: Layout, rows: Sequence[Row], parts: Sequence[Record], zone: tzinfo) -> bool:
    """Whether the parts hold just these rows, in their order. `zone` is the concentrator's."""
    records = [record for part in parts for record in part.children]
    if len(records) != len(rows) or any(part.fields.get("Magn", "1") != "1" for part in parts):
        return False
    fields, values = column_fields("S29"), MeterValues(meter)
    columns = {"Fh": [format_timestamp(row.time.instant(meter.zone), zone) for row in rows]}
    if len(set(columns["Fh"])) < len(rows):
        return False
    for position, column in enumerate(layout.columns if rows else ()):
        if (field := fields.get(column.attribute)) and not column.is_time:
            write = _writer(field, values.scaled(column.attribute, rows[0].values[position]).scaler)
            texts = [write(row.values[position]) for row in rows]
            if field.name in columns or None in texts:
                return False
            columns[field.name] = texts  # type: ignore[assignment]
    wanted = (dict(zip(columns, texts, strict=True)) for texts in zip(*columns.values(), strict=True))
    return all(record.fields == each and not record.children for record, each in zip(records, wanted, strict=True))


def _writer(field: MeterField, scaler: int) -> _Writer:
    if field.form == "hex":
        return lambda value: f"{value.value:02X}" if value.type is DataType.UNSIGNED else None
    if field.form != "number" or field.minutes or scaler < field.exponent:
        return lambda _: None
    factor = 10 ** (scaler - field.exponent)
    return lambda value: str(value.value * factor) if type(value.value) is int else None
