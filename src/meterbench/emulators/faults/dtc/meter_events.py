"""Faults in S09."""

from dataclasses import replace

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.meter_data.meter_events import MeterEvents
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.stg.event_query import EventQuery
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_fields import EventLogSpec
from meterbench.specs.obis import Attribute


@fault("s09-reads-first-subgroups-only")
class FirstSubgroups(MeterEvents):
    """Reads one log of each event group."""

    def logs(self, meter: Meter) -> list[EventLogSpec]:
        return list({log.group: log for log in reversed(super().logs(meter))}.values())


@fault("s09-gives-subgroup-as-group")
class SubgroupAsGroup(MeterEvents):
    """Numbers the logs of group 1 as groups of their own."""

    def group(self, log: EventLogSpec) -> int:
        return log.number % 10 + 1 if log.group == 1 else log.group


@fault("s09-ordered-by-date")
class ByDate(MeterEvents):
    """Lists events by their time alone."""

    def ordered(self, records: list[Record]) -> list[Record]:
        return sorted(records, key=lambda record: record.fields["Fh"])


@fault("s09-details-reversed")
class DetailsReversed(MeterEvents):
    """Puts the breaker's new state before its previous one."""

    def details(self, log: EventLogSpec, extra: dict[Attribute, Data]) -> list[Record]:
        return [replace(each, text=",".join(reversed(each.text.split(",")))) for each in super().details(log, extra)]


@fault("s09-without-details")
class NoDetails(MeterEvents):
    """Leaves out D1 and D2."""

    def details(self, log: EventLogSpec, extra: dict[Attribute, Data]) -> list[Record]:
        return []


@fault("s09-ignores-filter")
class IgnoresFilter(MeterEvents):
    """Answers a query with all events."""

    def wanted(self, text: str) -> EventQuery:
        return super().wanted("")


@fault("s09-filter-adds-exclusions")
class AddsExclusions(MeterEvents):
    """Reads a minus in a filter as a plus."""

    def wanted(self, text: str) -> EventQuery:
        return super().wanted(text.replace("-", "+"))
