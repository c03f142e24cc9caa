"""Reads profiles from meters, with the configuration database of 8.20.3 and the fallback of R068."""

from collections.abc import Collection
from dataclasses import dataclass

from meterbench.clients.dlms import Reading
from meterbench.clients.errors import Violation
from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.meter_data.conversions import Scale
from meterbench.emulators.concentrator.meter_data.field_access import FieldAccess
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.work import Timeframe as Timeframe
from meterbench.protocols.dlms.data import DataType, WrongType
from meterbench.protocols.dlms.profile import Layout, Row, expanded
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_fields import FLEXIBLE_PROFILES, PROFILES_OF_REPORT, FlexibleProfile, column_fields
from meterbench.specs.object_model import ObjectSpec

ALL_KINDS = frozenset(profile.kind for profile in FLEXIBLE_PROFILES.values())
_CONFIGURATION_EVENTS = 1


@dataclass(frozen=True)
class Configuration:
    layout: Layout
    scales: tuple[Scale, ...]


class Collector(Part):
    def start(self) -> None:
        self.known: dict[tuple[str, str], Configuration] = {}

    def meter_removed(self, meter_id: str) -> None:
        self.forget_configurations(meter_id, ALL_KINDS)

    def meter_event(self, meter_id: str, group: int, code: int) -> None:
        if group == _CONFIGURATION_EVENTS:
            self.invalidate(meter_id, {each.kind for each in FLEXIBLE_PROFILES.values() if each.event == code})

    def invalidate(self, meter_id: str, kinds: Collection[str]) -> None:
        self.forget_configurations(meter_id, kinds)
        self.forget_data(meter_id, kinds)

    def forget_configurations(self, meter_id: str, kinds: Collection[str]) -> None:
        for profile in FLEXIBLE_PROFILES.values():
            if profile.kind in kinds:
                self.known.pop(self.key(meter_id, profile), None)

    def forget_data(self, meter_id: str, kinds: Collection[str]) -> None:
        self.dtc.store.forget(
            meter_id, [name for name, (first, *_) in PROFILES_OF_REPORT.items() if first.kind in kinds]
        )

    def key(self, meter_id: str, profile: FlexibleProfile) -> tuple[str, str]:
        return meter_id, profile.name

    def collect(self, meter: Meter, profile: FlexibleProfile, timeframe: Timeframe) -> tuple[Configuration, list[Row]]:
        key = self.key(meter.id, profile)
        if key not in self.known or self.rereads_configuration():
            self.known[key] = self.read_configuration(meter, profile)
        configuration = self.known[key]
        try:
            rows = expanded(self.rows(meter, METER_OBJECTS[profile.name], configuration.layout, timeframe))
            self.check_types(profile, configuration.layout, rows)
        except (Violation, WrongType):
            self.found_incoherent(meter.id, profile)
            raise
        return configuration, rows

    def rereads_configuration(self) -> bool:
        return self.dtc.settings["DataCollectMode"] == 1

    def read_configuration(self, meter: Meter, profile: FlexibleProfile) -> Configuration:
        layout, access = meter.layout(METER_OBJECTS[profile.name]), self.dtc.part(FieldAccess)
        return Configuration(layout, tuple(access.scale(meter, column.attribute) for column in layout.columns))

    def check_types(self, profile: FlexibleProfile, layout: Layout, rows: list[Row]) -> None:
        fields = column_fields("S29" if profile.name == "load-profile" else "S04", profile.contract)
        for position, column in enumerate(layout.columns):
            form = fields[column.attribute].form if column.attribute in fields else None
            for value in (row.values[position] for row in rows) if form in ("time", "number") else ():
                if isinstance(value.value, bytes) != (form == "time"):
                    raise WrongType(f"{value.shape} stands in the column of {column.attribute}")

    def found_incoherent(self, meter_id: str, profile: FlexibleProfile) -> None:
        self.invalidate(meter_id, [profile.kind])

    def rows(self, meter: Meter, profile: ObjectSpec, layout: Layout, timeframe: Timeframe) -> list[Row]:
        reading = meter.read_range(profile, layout, *timeframe)
        if profile.name != "load-profile" or reading.best_value.type is not DataType.COMPACT_ARRAY:
            return layout.rows(reading.value)
        try:
            return self.rebuild(reading, layout)
        except (Violation, WrongType):
            return self.fall_back(meter, layout, timeframe)

    def rebuild(self, compact: Reading, layout: Layout) -> list[Row]:
        return layout.rows(compact.value)

    def fall_back(self, meter: Meter, layout: Layout, timeframe: Timeframe) -> list[Row]:
        return meter.rows(METER_OBJECTS["load-profile-twin"], layout, *timeframe)
