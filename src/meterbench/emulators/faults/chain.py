"""Faults that show only over several days, or between two ways out of a meter."""

from dataclasses import replace

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.downlink import MeterFailure, Retries
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.emulators.concentrator.requests import Requests
from meterbench.emulators.concentrator.work import Query
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.billing_profiles import BillingProfile
from meterbench.emulators.meter.han_content import HanRegisterMap
from meterbench.emulators.meter.profiles import Entry
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.specs.han import HanRegister

_DAY = 86400


@fault("collection-cut-to-a-day")
class OneDayAtMost(ReportMaker):
    """Reads the last day of a longer timeframe, and reports success."""

    def stored_values(self, meter: Meter, query: Query) -> list[Record]:
        start, end = query.timeframe
        return super().stored_values(meter, replace(query, timeframe=(max(start, end - _DAY), end)))


@fault("silent-meter-reported-as-empty")
class SilenceIsNoData(Requests):
    """Reports a meter that does not answer as one with no entries."""

    def collect(self, meter_id: str, query: Query, retries: Retries | None = None) -> Job[Collected]:
        try:
            return (yield from super().collect(meter_id, query, retries))
        except MeterFailure as failure:
            if failure.error != statuses.TEMPORARY_FAILURE:
                raise
            return Collected(meter_id)


@fault("billing-total-holds-rate-1")
class TotalIsRate1(BillingProfile):
    """Captures the import of rate 1 in the column of the total import."""

    def store(self, entry: Entry) -> None:
        first_rate = self.meter.objects["active-import-t1"].get("value")
        cells = zip(self.sources, entry.values, strict=True)
        values = tuple(first_rate if source.spec.name == "active-import" else value for (source, _), value in cells)
        super().store(entry._replace(values=values))


@fault("han-calendar-name-stale")
class FactoryCalendarName(HanRegisterMap):
    """Still shows the name of the factory's calendar after another has been activated."""

    def content(self, register: HanRegister) -> bytes:
        calendar = self.meter.objects["calendar-1"]
        if register.source == calendar.spec.attribute("calendar_name_active"):
            return str(calendar.facts["calendar_name"]).encode()
        return super().content(register)
