"""B43 and S43: the settings and state of a public lighting meter (9.15)."""

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.conversions import Conversions, Scale
from meterbench.emulators.concentrator.meter_data.execution import Execution, Step, writing
from meterbench.emulators.concentrator.meter_data.field_access import FieldAccess
from meterbench.emulators.concentrator.meter_data.setting_orders import SettingOrders
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_order, meter_report
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.dlms.data import Data, DataType, array, structure
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_fields import LIGHTING_OUTPUTS, LIGHTING_ROWS, MeterField, place
from meterbench.specs.obis import Attribute

_TABLES = ("TimeSwitch", "Offset")


class Lighting(Part):
    @meter_order("B43")
    def configure(self, turn: Turn, record: Record) -> Job[None]:
        steps = self.dtc.part(SettingOrders).steps(record)
        steps += [step for control in record.children for step in self.table_steps(control)]
        return self.dtc.part(Execution).run(turn, steps, "S43")

    def output(self, control: Record) -> dict[str, Attribute]:
        return LIGHTING_OUTPUTS[int(control.fields["OutputId"])]

    def table_steps(self, control: Record) -> list[Step]:
        output = self.output(control)
        return [
            writing(output[table], array(self.row_value(output[table], row) for row in control.all(table)))
            for table in _TABLES
            if control.all(table)
        ]

    def row_value(self, attribute: Attribute, row: Record) -> Data:
        members = []
        for name, form in LIGHTING_ROWS[row.tag].items():
            like = Data(DataType.LONG if form == "number" else DataType.OCTET_STRING)
            field = MeterField(name, attribute, form)
            members.append(self.dtc.part(Conversions).value(field, row.fields[name], like, Scale()))
        return structure(*members)

    @meter_report("S43")
    def report(self, meter: Meter, query: Query) -> list[Record]:
        record = self.dtc.part(FieldAccess).record(meter, "S43")
        record.children = self.rows(meter, "Aclockinfo", place("astronomical-clock"))
        for number, output in LIGHTING_OUTPUTS.items():
            tables = (self.rows(meter, tag, attribute) for tag, attribute in output.items() if tag in LIGHTING_ROWS)
            if rows := [row for table in tables for row in table]:
                record.children.append(Record("PublicLightinginfo", {"OutputId": str(number)}, rows))
        return [record]

    def rows(self, meter: Meter, tag: str, attribute: Attribute) -> list[Record]:
        value = self.dtc.part(FieldAccess).optional(meter, attribute) or array([])
        forms, convert = LIGHTING_ROWS[tag], self.dtc.part(Conversions).text
        records = []
        for row in [value] if value.type is DataType.STRUCTURE else value.items:
            members = zip(forms.items(), row.members(len(forms)), strict=True)
            texts = {name: convert(MeterField(name, attribute, form), each, Scale()) for (name, form), each in members}
            records.append(Record(tag, texts))
        return records
