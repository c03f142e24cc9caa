"""Turns a meter's profile entries into the records of S04, S05, S27 and S29."""

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collector import Collector, Configuration
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.parts import Part, meter_report
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.dlms.data import Data, WrongType, long_unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import scaled
from meterbench.protocols.dlms.profile import Row
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.timestamps import UNSET, format_timestamp
from meterbench.specs.dtc import (
    MESSAGES,
    METER_OBJECTS,
    RESET_ALL_CONTRACTS,
    ReportField,
    billing_field,
    load_profile_field,
)
from meterbench.specs.vocabulary import Change

# 16.1.10: the entry just made is looked for this far on each side of now, in case the clocks differ.
_BILLING_WINDOW_SECONDS = 3600


class ReportMaker(Part):
    reset_script = RESET_ALL_CONTRACTS

    def start(self) -> None:
        self.collector, self.clock, self.zone = Collector(self.dtc.settings), self.dtc.clock, self.dtc.zone

    def components(self) -> list[object]:
        return [self.collector]

    def powered_down(self) -> None:
        self.collector.known.clear()

    @meter_report("S04", "S05", "S29", kept=True)
    def stored_values(self, meter: Meter, query: Query) -> list[Record]:
        records = []
        for contract, profile in enumerate(MESSAGES[query.report].profiles, 1):
            configuration, rows = self.collector.collect(meter, METER_OBJECTS[profile], query.timeframe)
            for row in rows:
                records += self.records(query.report, contract, configuration, row)
        return records

    @meter_report("S27")
    def requested_billing(self, meter: Meter, query: Query) -> list[Record]:
        return self.current_billing(meter)

    def current_billing(self, meter: Meter) -> list[Record]:
        self.end_billing_period(meter)
        return self.newest_billing(meter)

    def end_billing_period(self, meter: Meter) -> None:
        meter.invoke(METER_OBJECTS["billing-scripts"].method("execute"), long_unsigned(self.reset_script), Change.DATA)

    def billing_profiles(self) -> tuple[str, ...]:
        return MESSAGES["S27"].profiles

    def newest_billing(self, meter: Meter) -> list[Record]:
        records, now = [], self.clock.now()
        for contract, profile in enumerate(self.billing_profiles(), 1):
            window = (now - _BILLING_WINDOW_SECONDS, now + _BILLING_WINDOW_SECONDS)
            configuration, rows = self.collector.collect(meter, METER_OBJECTS[profile], window)
            if not rows:
                raise MeterFailure(statuses.NO_DATA)
            records += self.records("S27", contract, configuration, self.current_entry(rows))
        return records

    def current_entry(self, rows: list[Row]) -> Row:
        return rows[-1]

    def records(self, report: str, contract: int, configuration: Configuration, row: Row) -> list[Record]:
        time = {MESSAGES[report].time_field: format_timestamp(row.time.instant(self.zone), self.zone)}
        periods: dict[int, dict[str, str]] = {}
        for column, scaler, value in zip(configuration.layout.columns, configuration.scalers, row.values, strict=True):
            place = (
                load_profile_field(column.attribute) if report == "S29" else billing_field(column.attribute, contract)
            )
            if place:
                periods.setdefault(place.tariff_period, {})[place.name] = self.text(place, value, scaler)
        if report == "S29":
            return [Record(report, time | periods.get(0, {}))]
        return [
            Record(report, time | {"Ctr": str(contract), "Pt": str(period)}, [Record("Value", values)])
            for period, values in sorted(periods.items())
        ]

    def text(self, place: ReportField, value: Data, scaler: int) -> str:
        if place.kind == "status":
            return f"{value.integer:02X}"
        if place.kind == "number":
            return str(int(scaled(value, scaler - place.exponent)))
        try:
            return format_timestamp(DateTime.from_data(value).instant(self.zone), self.zone)
        except WrongType:
            return UNSET
