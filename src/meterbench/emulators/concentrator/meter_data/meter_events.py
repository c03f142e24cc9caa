"""S09: the entries of a meter's event logs (8.7, annex G)."""

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.meter_data.conversions import Conversions, Scale
from meterbench.emulators.concentrator.meter_data.field_access import FieldAccess
from meterbench.emulators.concentrator.parts import Part, meter_report
from meterbench.emulators.concentrator.work import Query, Timeframe
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Layout, by_range, read_columns
from meterbench.protocols.stg.event_query import EventQuery
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_fields import EVENT_LOGS, EventLogSpec, MeterField
from meterbench.specs.obis import Attribute

_CAPTURE_OBJECTS = 3
_DATE_TIME_SIZE = 12


class MeterEvents(Part):
    def logs(self, meter: Meter) -> list[EventLogSpec]:
        secured = meter.clients[meter.best_client].keys is not None
        return [log for log in EVENT_LOGS if secured or not log.secure]

    @meter_report("S09", kept=True)
    def events(self, meter: Meter, query: Query) -> list[Record]:
        wanted = self.wanted(query.filter)
        records = [record for log in self.logs(meter) for record in self.entries(meter, log, query.timeframe)]
        return self.ordered([each for each in records if wanted.selects(int(each.fields["Et"]), int(each.fields["C"]))])

    def wanted(self, text: str) -> EventQuery:
        return EventQuery.parse(text)

    def ordered(self, records: list[Record]) -> list[Record]:
        return sorted(records, key=lambda record: (int(record.fields["Et"]), int(record.fields["C"])))

    def entries(self, meter: Meter, log: EventLogSpec, timeframe: Timeframe) -> list[Record]:
        captured = self.dtc.part(FieldAccess).optional(meter, log.buffer._replace(number=_CAPTURE_OBJECTS))
        if captured is None:
            return []
        layout, zone = Layout(read_columns(captured), 0), self.dtc.zone
        selection = by_range(layout.clock, *(DateTime.at(moment, zone) for moment in timeframe))
        records = []
        for row in layout.rows(meter.get(log.buffer, selection)):
            _, code, *rest = row.values
            head = {
                "Fh": self.dtc.timestamp(row.time.instant(zone)),
                "Et": str(self.group(log)),
                "C": str(code.integer),
            }
            extra = {column.attribute: value for column, value in zip(layout.columns[2:], rest, strict=True)}
            records.append(Record("S09", head, self.details(log, extra)))
        return records

    def group(self, log: EventLogSpec) -> int:
        return log.group

    def details(self, log: EventLogSpec, extra: dict[Attribute, Data]) -> list[Record]:
        """A log for which annex G names no columns gives its first one as D1, and the rest as D2."""
        named = {column for columns in log.details.values() for column in columns}
        others = [value for column, value in extra.items() if column not in named]
        values = {
            tag: [
                each for column in columns for each in (others[:1] if column is None else [extra.get(column)]) if each
            ]
            for tag, columns in log.details.items()
        } or {"D1": others[:1], "D2": others[1:]}
        return [Record(tag, text=",".join(map(self.detail, each))) for tag, each in values.items() if each]

    def detail(self, value: Data) -> str:
        conversions = self.dtc.part(Conversions)
        if isinstance(value.value, bytes | str):
            return conversions.timestamp(value) if len(value.value) == _DATE_TIME_SIZE else conversions.words(value)
        return conversions.number(MeterField("D1", EVENT_LOGS[0].buffer), value, Scale())
