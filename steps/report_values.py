"""Compares a concentrator's report with what the meter itself holds. It defines no step."""

from collections.abc import Sequence

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.profile import Layout, Row
from meterbench.protocols.stg.messages import Message, Record
from meterbench.results.checks import expect
from meterbench.specs.dtc_fields import FlexibleProfile, column_fields
from meterbench.transports.trace import Exchange
from steps.dtc.field_values import Held, MeterValues, expect_agreement, mismatch

_TIME_FIELDS = ("Fh", "Fhf")
# These are no column of the profile. Fhi can also be taken from the entry before.
_HEAD_FIELDS = {*_TIME_FIELDS, "Fhi", "Ctr", "Pt", "Magn"}
_WITHOUT_START = ("S27", "S5B")
_KILO = 3


class ReportedValues:
    """One meter's records in some reports, beside a profile of that meter: by default, one of contract 1."""

    def __init__(
        self,
        concentrator: Concentrator,
        meter: Meter,
        layout: Layout,
        reports: Sequence[Message],
        evidence: Exchange,
        profile: FlexibleProfile | None = None,
    ) -> None:
        self._concentrator, self._meter, self._layout, self._evidence = concentrator, meter, layout, evidence
        self._values, contract = MeterValues(meter), profile.contract if profile else 1
        self._report = reports[0].name if reports else "S04"
        self._fields = column_fields(self._report, contract)
        # The fields of each record, by its time and tariff period.
        self.records: dict[float, dict[int, dict[str, str]]] = {}
        for part in (part for report in reports for part in report.parts(meter.id)):
            for record in part.children:
                if record.fields.get("Ctr", "1") == str(contract):
                    self._add(record, part.fields.get("Magn", "1"))

    def _add(self, record: Record, magnitude: str) -> None:
        fields = {"Magn": magnitude} | record.fields
        for value in record.all("Value"):
            fields |= value.fields
        timestamp = next((fields[name] for name in _TIME_FIELDS if name in fields), "")
        period = fields.get("Pt", "0")
        periods = self.records.setdefault(int(self._concentrator.instant(timestamp, self._evidence)), {})
        periods[int(period) if period.isdecimal() else -1] = fields

    def expect_times(self, rows: Sequence[Row], subject: str) -> None:
        def shown(times: list[float]) -> list[str]:
            return [self._concentrator.timestamp(moment) for moment in sorted(times)]

        times = [row.time.instant(self._meter.zone) for row in rows]
        expect(shown(list(self.records)), subject).to_be(shown(times), self._evidence)

    def expect_values(self, rows: Sequence[Row]) -> None:
        differences = [each for row in rows for each in self._differences(row)]
        expect_agreement(differences, "the reported values", self._evidence)

    def _differences(self, row: Row) -> list[str | None]:
        moment = row.time.instant(self._meter.zone)
        periods, found = self.records.get(moment, {}), []
        unexplained = {(period, name) for period, fields in periods.items() for name in fields.keys() - _HEAD_FIELDS}
        for column, value in zip(self._layout.columns, row.values, strict=True):
            field = self._fields.get(column.attribute)
            if field is None or column.is_time or (field.name == "Fhi" and self._report in _WITHOUT_START):
                continue
            fields, held = periods.get(field.period, {}), self._values.scaled(column.attribute, value)
            if fields.get("Magn") == "1000" and field.form == "number" and not field.decimals:
                held = Held(value, held.scaler - _KILO)
            unexplained.discard((field.period, field.name))
            found.append((field.period, mismatch(field, fields.get(field.name), [held], self._meter.zone)))
        found += [
            (period, f"{name} is there, and the meter does not capture it") for period, name in sorted(unexplained)
        ]
        where = self._concentrator.timestamp(moment)
        return [text and f"at {where}{f' Pt {period}' * (self._report != 'S29')}, {text}" for period, text in found]
