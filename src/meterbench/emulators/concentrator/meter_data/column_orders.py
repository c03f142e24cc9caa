"""The orders that choose what a meter captures or shows: B29, B30 and B33, and the report S33."""

from collections.abc import Iterable

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collector import Collector
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.execution import Execution, Step, writing
from meterbench.emulators.concentrator.meter_data.field_access import FieldAccess
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_order, meter_report, own_order
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.emulators.concentrator.work import Query, Work
from meterbench.protocols.dlms.data import array
from meterbench.protocols.dlms.profile import Column, read_columns
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message, Record
from meterbench.specs.dtc_fields import (
    CONTRACTS,
    DISPLAY_POSITIONS,
    FLEXIBLE_PROFILES,
    FlexibleProfile,
    column_fields,
    fields_of,
    place,
)
from meterbench.specs.obis import Attribute

_LOAD_PROFILE = FLEXIBLE_PROFILES["load-profile"]
_SCROLL_MODES = (1, 2)


class ColumnOrders(Part):
    def columns(self, order: str, names: Iterable[str], contract: int = 1) -> list[Attribute]:
        """The others are for the supervision meter alone, and have no object."""
        fields = fields_of(order, contract)
        if any(name not in fields for name in names):
            raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)
        return [fields[name].attribute for name in names]

    def capturing(self, capture_objects: Attribute, columns: list[Attribute]) -> Step:
        return writing(capture_objects, array(Column(attribute).to_data() for attribute in columns))

    def in_table_order(self, order: str, record: Record) -> list[str]:
        """The clock comes first, whatever the order of the XML attributes."""
        position = {name: number for number, name in enumerate(fields_of(order))}
        chosen = (name for name, text in record.fields.items() if text == "Y")
        return sorted(chosen, key=lambda name: position.get(name, 0))

    @meter_order("B29")
    def configure_load_profile(self, turn: Turn, record: Record) -> Job[None]:
        step = self.capturing(_LOAD_PROFILE.capture_objects, self.columns("B29", self.in_table_order("B29", record)))
        yield from self.reconfigure(turn, [step], [_LOAD_PROFILE])
        yield from self.billing_after(turn)

    def billing_after(self, turn: Turn) -> Job[None]:
        return self.dtc.part(Execution).follow_with(turn, "S27", self.dtc.part(ReportMaker).current_billing)

    @own_order("B30")
    def configure_billing(self, work: Work, order: Message) -> Job[None]:
        """A meter may have a B30 element for each kind of billing, so each turn gets the whole Cnt."""
        parts = {part.fields["Id"]: part for part in order.content}
        return self.dtc.orders.for_each_meter(work, parts, self.configure_billing_of)

    def configure_billing_of(self, turn: Turn, part: Record) -> Job[None]:
        steps, profiles = [], []
        for record in part.children:
            for contract in record.children:
                profiles.append(profile := self.billing_profile(record.fields["Bt"], contract.fields["c"]))
                columns = self.columns("B30", self.in_table_order("B30", contract), profile.contract)
                steps.append(self.capturing(profile.capture_objects, columns))
        yield from self.billing_before(turn)
        yield from self.reconfigure(turn, steps, profiles)

    def billing_profile(self, kind: str, contract: str) -> FlexibleProfile:
        return FLEXIBLE_PROFILES[f"{'monthly' if int(kind) == 1 else 'daily'}-billing-{int(contract)}"]

    def billing_before(self, turn: Turn) -> Job[None]:
        if not (yield from turn.send("S27", (yield from self.dtc.part(ReportMaker).billing_before(turn)))):
            raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)

    def reconfigure(self, turn: Turn, steps: list[Step], profiles: list[FlexibleProfile]) -> Job[None]:
        execution = self.dtc.part(Execution)
        outcome = yield from execution.attempt(turn, steps)
        if outcome.confirmed or outcome.unconfirmed:
            self.configuration_changed(turn.meter_id, {profile.kind for profile in profiles})
        execution.conclude(turn, outcome)

    def configuration_changed(self, meter_id: str, kinds: set[str]) -> None:
        self.dtc.part(Collector).invalidate(meter_id, kinds)

    @meter_order("B33")
    def configure_display(self, turn: Turn, record: Record) -> Job[None]:
        steps = [
            self.capturing(place("display", int(mode.fields["ScrollMode"])), self.columns("B33", self.sequence(mode)))
            for mode in record.children
        ]
        return self.dtc.part(Execution).run(turn, steps, "S33")

    def sequence(self, mode: Record) -> list[str]:
        return sorted(mode.fields.keys() - {"ScrollMode"}, key=lambda name: (int(mode.fields[name]), name))

    @meter_report("S33")
    def display(self, meter: Meter, query: Query) -> list[Record]:
        names = {attribute: field.name for attribute, field in column_fields("S33").items()}
        names |= {place("calendar", contract): "CalendarName" for contract in CONTRACTS}
        modes = []
        for mode in _SCROLL_MODES:
            columns = [column.attribute for column in read_columns(meter.get(place("display", mode)))]
            modes.append(Record("ScrollMode", {"ScrollMode": str(mode), **self.positions(columns, names)}))
        return [Record("S33", {"Fh": self.dtc.part(FieldAccess).meter_time(meter)}, modes)]

    def positions(self, columns: list[Attribute], names: dict[Attribute, str]) -> dict[str, str]:
        return {
            names[each]: str(position) for position, each in enumerate(columns[:DISPLAY_POSITIONS], 1) if each in names
        }
