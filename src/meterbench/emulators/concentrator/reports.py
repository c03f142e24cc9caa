"""Turns a meter's profile entries into the records of S04, S4B, S05, S5B, S27 and S29."""

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collector import Collector, Configuration
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.conversions import Conversions
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_report
from meterbench.emulators.concentrator.work import Query, Timeframe
from meterbench.protocols.dlms.data import long_unsigned
from meterbench.protocols.dlms.profile import Row
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc import MESSAGES, RESET_ALL_CONTRACTS
from meterbench.specs.dtc_fields import ACTIONS, PROFILES_OF_REPORT, FlexibleProfile, MeterField, column_fields
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change

_MAXIMUMS = ("Mx", "Fx", "MxAE", "FxAE")


class ReportMaker(Part):
    reset_script = RESET_ALL_CONTRACTS
    # 16.1.10: the entry just made is looked for this far on each side of now, in case the clocks differ.
    window_seconds = 3600

    @meter_report("S04", "S4B", "S05", "S5B", "S29", kept=True)
    def stored_values(self, meter: Meter, query: Query) -> list[Record]:
        records = []
        for profile in self.profiles(query.report):
            configuration, rows = self.dtc.part(Collector).collect(meter, profile, query.timeframe)
            records += [each for row in rows for each in self.records(query.report, profile, configuration, row)]
        return records

    def profiles(self, report: str) -> tuple[FlexibleProfile, ...]:
        return PROFILES_OF_REPORT[report]

    @meter_report("S27")
    def billing_on_request(self, meter: Meter, query: Query) -> list[Record]:
        return self.current_billing(meter)

    def current_billing(self, meter: Meter) -> list[Record]:
        self.end_billing_period(meter)
        return self.newest_billing(meter, "S27", self.profiles("S27"))

    def end_billing_period(self, meter: Meter) -> None:
        meter.invoke(ACTIONS["MBRst"].method, long_unsigned(self.reset_script), Change.DATA)

    def around_now(self) -> Timeframe:
        now = self.dtc.clock.now()
        return now - self.window_seconds, now + self.window_seconds

    def newest_billing(self, meter: Meter, report: str, profiles: tuple[FlexibleProfile, ...]) -> list[Record]:
        records = []
        for profile in profiles:
            configuration, rows = self.dtc.part(Collector).collect(meter, profile, self.around_now())
            if not rows:
                raise MeterFailure(statuses.NO_DATA)
            records += self.records(report, profile, configuration, self.current_entry(rows))
        return records

    def current_entry(self, rows: list[Row]) -> Row:
        return rows[-1]

    def billing_before(self, turn: Turn) -> Job[list[Record]]:
        """The S27 without which an order is not executed."""
        try:
            return (yield from turn.visit(self.current_billing))
        except MeterFailure as failure:
            if failure.error and failure.error.category == statuses.COSEM_ERROR.category:
                raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR) from failure
            raise

    def fields(self, report: str, contract: int) -> dict[Attribute, MeterField]:
        return column_fields(report, contract)

    def records(self, report: str, profile: FlexibleProfile, configuration: Configuration, row: Row) -> list[Record]:
        fields, conversions = self.fields(report, profile.contract), self.dtc.part(Conversions)
        periods: dict[int, dict[str, str]] = {}
        for column, scale, value in zip(configuration.layout.columns, configuration.scales, row.values, strict=True):
            # The time of an S29's row is written below.
            if (field := fields.get(column.attribute)) and (report, field.name) != ("S29", "Fh"):
                periods.setdefault(field.period, {})[field.name] = conversions.text(field, value, scale)
        head = {MESSAGES[report].time_field: self.dtc.timestamp(row.time.instant(self.dtc.zone))}
        if report == "S29":
            return [Record(report, head | periods.get(0, {}))]
        if (start := periods.get(0, {}).pop("Fhi", None)) and report not in ("S27", "S5B"):
            head["Fhi"] = start
        return [
            self.billing_record(report, head | {"Ctr": str(profile.contract), "Pt": str(period)}, values)
            for period, values in sorted(periods.items())
        ]

    def billing_record(self, report: str, head: dict[str, str], values: dict[str, str]) -> Record:
        if "dtc-maximum-on-record" in self.dtc.variants:
            head |= {name: values.pop(name) for name in _MAXIMUMS if name in values}
        return Record(report, head, [Record("Value", values)])
