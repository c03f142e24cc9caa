"""The reports that are one reading of a meter's attributes: instant values, parameters and counters."""

from dataclasses import replace

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.meter_data.field_access import FieldAccess
from meterbench.emulators.concentrator.parts import Part, meter_report
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_fields import MeterField, fields_of, place
from meterbench.transports.errors import Silence

_PHASE_UNKNOWN = "5"
_HAN_SPEED_SECONDS = 4
# The text of 8.1.4 has other names for some values than its table.
_OTHER_NAMES = {"P": "Pimp", "FP": "PF", "Pf": "PP"}


class Readings(Part):
    @property
    def access(self) -> FieldAccess:
        return self.dtc.part(FieldAccess)

    @meter_report("S07", "S08", "S9B", "S34", "S35", "S44", "P12", "P13")
    def plain(self, meter: Meter, query: Query) -> list[Record]:
        return [self.access.record(meter, query.report)]

    @meter_report("S01", "S21")
    def instant_values(self, meter: Meter, query: Query) -> list[Record]:
        record = self.access.record(meter, query.report, self.instant_fields(meter, query.report))
        record.fields["Fc"] = self.phase()
        return [record]

    def instant_fields(self, meter: Meter, report: str) -> list[MeterField]:
        return [each for each in fields_of(report).values() if not each.optional and self.access.applies(meter, each)]

    def phase(self) -> str:
        """Only a power line tells which phase a meter is on."""
        return _PHASE_UNKNOWN

    @meter_report("S26")
    def chosen_values(self, meter: Meter, query: Query) -> list[Record]:
        fields, pairs = fields_of("S26"), []
        for name in self.chosen_names():
            if name in fields or name == "Fc":
                text = self.phase() if name == "Fc" else self.access.text(meter, fields[name])
                pairs += [Record("DataId", text=name), Record("DataValue", text=text)]
        return [Record("S26", {"Fh": self.access.meter_time(meter)}, pairs)]

    def chosen_names(self) -> list[str]:
        names = (name.strip() for name in self.dtc.settings.text("S26Content").split(":"))
        return [_OTHER_NAMES.get(name, name) for name in names]

    @meter_report("S06")
    def parameters(self, meter: Meter, query: Query) -> list[Record]:
        fields = dict(fields_of("S06"))
        han_speed = fields.pop("HanSpd")
        record = self.access.record(meter, "S06", fields.values())
        billing_days = self.access.optional(meter, place("billing-day"))
        record.fields["AutMothBill"] = "" if billing_days is None else "Y" if billing_days.items else "N"
        record.fields["HanSpd"] = self.han_speed(meter, han_speed)
        return [record]

    def han_speed(self, meter: Meter, field: MeterField) -> str:
        """It is read last, because a meter may answer it with silence (8.2)."""
        link = meter.client.association.carrier.link
        link.settings = replace(link.settings, timeout=min(link.settings.timeout, _HAN_SPEED_SECONDS))
        try:
            return self.access.text(meter, field)
        except Silence as silence:
            return self.unanswered(silence)

    def unanswered(self, silence: Silence) -> str:
        return ""
