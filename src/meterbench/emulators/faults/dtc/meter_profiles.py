"""Faults in the reports of profiles, in the orders for columns, and in the configuration database."""

import contextlib
from collections.abc import Collection, Iterable
from dataclasses import replace

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collector import ALL_KINDS, Collector, Configuration
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.column_orders import ColumnOrders
from meterbench.emulators.concentrator.meter_data.meter_actions import MeterActions
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.emulators.concentrator.work import Query
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.dlms.profile import Row
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_fields import (
    FLEXIBLE_PROFILES,
    FlexibleProfile,
    MeterField,
)
from meterbench.specs.obis import Attribute


@fault("reports-leave-out-contract-2")
class NoContract2(ReportMaker):
    """Reports contract 1 alone in S04 and S05."""

    def profiles(self, report: str) -> tuple[FlexibleProfile, ...]:
        return super().profiles(report)[:1]


@fault("short-billing-reads-contract-2")
class ReadsContract2(ReportMaker):
    """Collects both contracts for S4B and S5B, and drops the second."""

    def stored_values(self, meter: Meter, query: Query) -> list[Record]:
        if whole := {"S4B": "S04", "S5B": "S05"}.get(query.report):
            super().stored_values(meter, replace(query, report=whole))
        return super().stored_values(meter, query)


@fault("reports-ignore-timeframe")
class IgnoresTimeframe(ReportMaker):
    """Starts each collection two days before its timeframe."""

    def stored_values(self, meter: Meter, query: Query) -> list[Record]:
        start, end = query.timeframe
        return super().stored_values(meter, replace(query, timeframe=(start - 2 * 86400, end)))


@fault("billing-fills-absent-fields")
class FillsFields(ReportMaker):
    """Reports 0 for reactive energy that the profile does not capture."""

    def billing_record(self, report: str, head: dict[str, str], values: dict[str, str]) -> Record:
        return super().billing_record(report, head, {"R2a": "0", "R3a": "0"} | values)


@fault("tariff-periods-off-by-one")
class PeriodsShifted(ReportMaker):
    """Reports each tariff period as the next."""

    def fields(self, report: str, contract: int) -> dict[Attribute, MeterField]:
        fields = super().fields(report, contract)
        return {at: replace(field, period=field.period and field.period % 6 + 1) for at, field in fields.items()}


@fault("billing-total-is-first-period")
class TotalIsFirstPeriod(ReportMaker):
    """Reports the energy of tariff period 1 as the contract's total too."""

    def records(self, report: str, profile: FlexibleProfile, configuration: Configuration, row: Row) -> list[Record]:
        records = super().records(report, profile, configuration, row)
        if report == "S04" and len(records) > 1 and "AIa" in records[1].children[0].fields:
            records[0].children[0].fields["AIa"] = records[1].children[0].fields["AIa"]
        return records


@fault("billing-window-of-a-minute")
class NarrowWindow(ReportMaker):
    """Looks for the billing entry just made only within a minute of its own clock."""

    window_seconds = 60


@fault("column-order-drops-last-tag")
class DropsLastTag(ColumnOrders):
    """Loses the last column of a B29 or B30."""

    def in_table_order(self, order: str, record: Record) -> list[str]:
        return super().in_table_order(order, record)[:-1]


@fault("b30-takes-contract-1-registers")
class Contract1Registers(ColumnOrders):
    """Has contract 2 capture the registers of contract 1."""

    def columns(self, order: str, names: Iterable[str], contract: int = 1) -> list[Attribute]:
        return super().columns(order, names)


@fault("column-orders-without-s27")
class NoBilling(ColumnOrders):
    """Sends no S27 with a B29 or B30."""

    def billing_before(self, turn: Turn) -> Job[None]:
        yield from ()

    billing_after = billing_before


@fault("b30-goes-on-without-billing")
class GoesOnWithoutBilling(ColumnOrders):
    """Changes the billing columns even when the S27 failed."""

    def billing_before(self, turn: Turn) -> Job[None]:
        with contextlib.suppress(MeterFailure):
            yield from super().billing_before(turn)


@fault("b33-ignores-positions")
class IgnoresPositions(ColumnOrders):
    """Sets a display list in the order of the XML attributes."""

    def sequence(self, mode: Record) -> list[str]:
        return [name for name in mode.fields if name != "ScrollMode"]


@fault("b33-sets-both-lists")
class BothLists(ColumnOrders):
    """Gives both display modes the list of an order that has one."""

    def configure_display(self, turn: Turn, record: Record) -> Job[None]:
        modes = [replace(record.children[0], fields=record.children[0].fields | {"ScrollMode": n}) for n in "12"]
        return super().configure_display(turn, replace(record, children=modes) if len(record.children) == 1 else record)


@fault("s33-positions-in-table-order")
class PositionsInTableOrder(ColumnOrders):
    """Numbers the entries of a display list in the order of the S33 table."""

    def positions(self, columns: list[Attribute], names: dict[Attribute, str]) -> dict[str, str]:
        return super().positions([each for each in names if each in columns], names)


@fault("configuration-kept-after-order")
class KeptAfterOrder(ColumnOrders):
    """Keeps a profile's old configuration after a B29 or B30."""

    def configuration_changed(self, meter_id: str, kinds: set[str]) -> None:
        self.dtc.part(Collector).forget_data(meter_id, kinds)


@fault("configuration-shared-by-meters")
class SharedConfiguration(Collector):
    """Takes the configuration of one meter for that of all."""

    def key(self, meter_id: str, profile: FlexibleProfile) -> tuple[str, str]:
        return "", profile.name


@fault("all-configurations-read-at-once")
class ReadsAllAtOnce(Collector):
    """Reads the configuration of every profile when it needs one."""

    def read_configuration(self, meter: Meter, profile: FlexibleProfile) -> Configuration:
        for each in FLEXIBLE_PROFILES.values():
            self.known[self.key(meter.id, each)] = super().read_configuration(meter, each)
        return self.known[self.key(meter.id, profile)]


@fault("any-change-forgets-all-configurations")
class ForgetsAll(Collector):
    """Keeps one entry for all of a meter's profiles."""

    def forget_configurations(self, meter_id: str, kinds: Collection[str]) -> None:
        super().forget_configurations(meter_id, ALL_KINDS if kinds else ())


@fault("data-kept-after-invalidation")
class KeepsData(Collector):
    """Deletes a configuration, and keeps the data that was stored under it."""

    def forget_data(self, meter_id: str, kinds: Collection[str]) -> None:
        pass


@fault("configuration-outlives-meter")
class OutlivesMeter(Collector):
    """Keeps the configurations of a meter that was removed, and uses them when it registers again."""

    def meter_removed(self, meter_id: str) -> None:
        pass


@fault("configuration-events-ignored")
class IgnoresEvents(Collector):
    """Passes on the events that tell of new columns, and does not act on them."""

    def meter_event(self, meter_id: str, group: int, code: int) -> None:
        pass


@fault("configuration-kept-when-incoherent")
class KeptWhenIncoherent(Collector):
    """Reports a data error each time, and never reads the configuration again."""

    def found_incoherent(self, meter_id: str, profile: FlexibleProfile) -> None:
        self.forget_data(meter_id, [profile.kind])


@fault("cfgdbrst-does-nothing")
class NoDatabaseReset(MeterActions):
    """Confirms CfgDBRst, and keeps what it knows."""

    def reset_database(self, meter_id: str) -> None:
        pass


@fault("cfgdbrst-resets-all-meters")
class ResetsAllMeters(MeterActions):
    """Empties the whole configuration database for a CfgDBRst of one meter."""

    def reset_database(self, meter_id: str) -> None:
        for each in self.dtc.meters.in_service():
            super().reset_database(each)
