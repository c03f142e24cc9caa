"""The orders whose fields are attributes of the meter: B09, B9B, B34, B35, D12 and D13."""

import struct
from dataclasses import replace
from functools import partial

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.conversions import Conversions
from meterbench.emulators.concentrator.meter_data.execution import Check, Execution, Step, write
from meterbench.emulators.concentrator.meter_data.field_access import FieldAccess
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_order, own_order
from meterbench.emulators.concentrator.work import Work
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data, DataType, array, integer, octet_string
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message, Record
from meterbench.specs.dtc_fields import MeterField, fields_of
from meterbench.specs.obis import Attribute, Method
from meterbench.specs.vocabulary import Change

_REPORT_OF = {"B09": "S06", "B9B": "S9B", "B34": "S34", "B35": "S35", "D12": "P12"}
_CLIENT_OF = {"Clec": "reading", "Cges": "management", "Cact": "firmware"}
_RESET = 1


class SettingOrders(Part):
    def start(self) -> None:
        self._passwords: dict[str, dict[str, bytes]] = {}

    def meter_removed(self, meter_id: str) -> None:
        self._passwords.pop(meter_id, None)

    def access_to(self, meter_id: str, access: MeterAccess) -> MeterAccess:
        changed = {
            name: replace(access.clients[name], password=password)
            for name, password in self._passwords.get(meter_id, {}).items()
            if name in access.clients
        }
        return replace(access, clients=access.clients | changed) if changed else access

    @property
    def access(self) -> FieldAccess:
        return self.dtc.part(FieldAccess)

    @meter_order("B09", "B9B", "D12")
    def change_settings(self, turn: Turn, record: Record) -> Job[None]:
        return self.dtc.part(Execution).run(turn, self.steps(record), _REPORT_OF[record.tag])

    @meter_order("B34")
    def configure_breaker(self, turn: Turn, record: Record) -> Job[None]:
        if "ICPctrThresh" in record.fields and not (yield from turn.visit(self.takes_phase_limit)):
            raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)
        yield from self.change_settings(turn, record)

    def takes_phase_limit(self, meter: Meter) -> bool:
        return self.access.is_polyphase(meter)

    @own_order("B35")
    def manage_demand(self, work: Work, order: Message) -> Job[None]:
        """There is no broadcast medium here, so an order for all meters goes to each in turn."""
        records = {
            meter_id: record
            for part in order.content
            for record in part.children
            for meter_id in ([part.fields["Id"]] if part.fields["Id"] else self.all_meters())
        }
        return self.dtc.orders.for_each_meter(work, records, self.change_settings)

    def all_meters(self) -> list[str]:
        return self.dtc.meters.in_service()

    @meter_order("D13")
    def reset_counters(self, turn: Turn, record: Record) -> Job[None]:
        steps: list[Step] = [partial(self.reset_counter, field) for field in self.counters(record)]
        return self.dtc.part(Execution).run(turn, steps, "P13")

    def counters(self, record: Record) -> list[MeterField]:
        return [self.field(record.tag, name) for name in record.fields]

    def reset_counter(self, field: MeterField, meter: Meter) -> Check:
        meter.invoke(Method(field.attribute.class_id, field.attribute.obis, _RESET), integer(0), Change.DATA)
        # The association that reads it back counts too.
        return lambda later: later.get(field.attribute).integer <= (field.name != "HAN")

    def field(self, order: str, name: str) -> MeterField:
        return fields_of(order)[name]

    def steps(self, record: Record) -> list[Step]:
        """One for each attribute, since several fields may be members of one."""
        steps: list[Step] = []
        texts: dict[Attribute, dict[MeterField, str]] = {}
        for name, text in record.fields.items():
            if name in _CLIENT_OF:
                steps.append(partial(self.set_password, self.field(record.tag, name), text.encode()))
            elif name in fields_of(record.tag):
                field = self.field(record.tag, name)
                texts.setdefault(field.attribute, {})[field] = text
            else:
                steps.append(partial(self.unknown_setting, name))
        return [*(partial(self.set_attribute, *item) for item in texts.items()), *steps]

    def set_attribute(self, attribute: Attribute, texts: dict[MeterField, str], meter: Meter) -> Check:
        value, scale = meter.get(attribute), self.access.scale(meter, attribute)
        convert = self.dtc.part(Conversions).value
        try:
            if all(field.member is None for field in texts):
                ((field, text),) = texts.items()
                value = convert(field, text, value, scale)
            else:
                present = self.access.members(value)
                new = {
                    each.member: convert(each, text, present[each.member or 0], scale) for each, text in texts.items()
                }
                value = self.with_members(value, [new.get(at, self.kept(old)) for at, old in enumerate(present)])
            axdr.encode(value)
        except (ValueError, IndexError, TypeError, struct.error) as error:
            raise Refused(f"{attribute} cannot hold the order's value") from error
        return write(meter, attribute, value)

    def kept(self, member: Data) -> Data:
        """What is written for a member that the order does not name."""
        return member

    def with_members(self, value: Data, members: list[Data]) -> Data:
        if value.type is DataType.ARRAY and value.items[0].type is DataType.STRUCTURE:
            return array([Data(DataType.STRUCTURE, tuple(members))])
        return Data(value.type, tuple(members))

    def set_password(self, field: MeterField, password: bytes, meter: Meter) -> Check:
        meter.set(field.attribute, octet_string(password), Change.KEYS)
        self._passwords.setdefault(meter.id, {})[_CLIENT_OF[field.name]] = password
        # A secret cannot be read back.
        return lambda later: True

    def unknown_setting(self, name: str, meter: Meter) -> Check:
        raise Refused(f"the protocol names no attribute for {name}")
