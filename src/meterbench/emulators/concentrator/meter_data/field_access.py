"""Reads the fields of a message from a meter."""

from collections.abc import Iterable

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.meter_data.conversions import Conversions, Scale
from meterbench.emulators.concentrator.parts import Part
from meterbench.protocols.dlms.data import Data, DataType, WrongType
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_fields import MeterField, fields_of, place
from meterbench.specs.dtc_schemas import outline
from meterbench.specs.obis import Attribute

_REGISTERS, _DEMAND_REGISTER = (3, 4), 5


class FieldAccess(Part):
    def start(self) -> None:
        self._polyphase: dict[str, bool] = {}
        self._scales: dict[str, dict[Attribute, Scale]] = {}

    def meter_removed(self, meter_id: str) -> None:
        self._polyphase.pop(meter_id, None)
        self._scales.pop(meter_id, None)

    def is_polyphase(self, meter: Meter) -> bool:
        if meter.id not in self._polyphase:
            self._polyphase[meter.id] = meter.read(place("second-phase")).result is not AccessResult.OBJECT_UNDEFINED
        return self._polyphase[meter.id]

    def optional(self, meter: Meter, attribute: Attribute) -> Data | None:
        """None if the meter refuses it."""
        reading = meter.read(attribute)
        return None if isinstance(reading.result, AccessResult) else reading.value

    def scale(self, meter: Meter, attribute: Attribute) -> Scale:
        if attribute.class_id == _DEMAND_REGISTER and attribute.number in (2, 3):
            holder = attribute._replace(number=4)
        elif attribute.class_id in _REGISTERS and attribute.number == 2:
            holder = attribute._replace(number=3)
        else:
            return Scale()
        known = self._scales.setdefault(meter.id, {})
        if holder not in known:
            known[holder] = Scale(*(each.integer for each in meter.get(holder).members(2)))
        return known[holder]

    def attribute(self, meter: Meter, field: MeterField) -> Attribute:
        return field.single_phase if field.single_phase and not self.is_polyphase(meter) else field.attribute

    def applies(self, meter: Meter, field: MeterField) -> bool:
        return not field.polyphase or self.is_polyphase(meter)

    def members(self, value: Data) -> tuple[Data, ...]:
        """Those of a structure, which may stand alone in an array."""
        wrapped = value.type is DataType.ARRAY and value.items and value.items[0].type is DataType.STRUCTURE
        return value.items[0].items if wrapped else value.items

    def text(self, meter: Meter, field: MeterField) -> str:
        """Empty if the meter refuses it, or gives what the field cannot hold."""
        attribute = self.attribute(meter, field)
        if not self.applies(meter, field) or (value := self.optional(meter, attribute)) is None:
            return ""
        try:
            if field.member is not None:
                value = self.members(value)[field.member]
            return self.dtc.part(Conversions).text(field, value, self.scale(meter, attribute))
        except (WrongType, IndexError):
            return self.unreadable(field, value)

    def unreadable(self, field: MeterField, value: Data) -> str:
        return ""

    def meter_time(self, meter: Meter) -> str:
        return self.dtc.part(Conversions).timestamp(meter.get(place("clock")))

    def record(self, meter: Meter, report: str, fields: Iterable[MeterField] | None = None) -> Record:
        """A field that the meter does not give is empty where its schema allows that, and absent elsewhere."""
        record = Record(report)
        (root,) = outline(report).roots.values()
        shapes = {path[-1].name: path[-1] for path in root.walk()}
        for field in fields_of(report).values() if fields is None else fields:
            text, declared = self.text(meter, field), shapes[field.within or report].fields[field.name]
            if text or declared.required or declared.type.includes("Empty"):
                if field.within and not record.all(field.within):
                    record.children.append(Record(field.within))
                (record.all(field.within)[0] if field.within else record).fields[field.name] = text
        record.fields["Fh"] = self.meter_time(meter)
        return record
