"""Faults that show in an answer for many meters."""

from dataclasses import replace

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.delivery import Delivery, Outbox
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.emulators.concentrator.requests import Requests
from meterbench.emulators.concentrator.work import Query
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.messages import Message, Record

_TABLE_SIZE = 16
_TIME_OF_DAY = slice(8, 14)


def _is_split(outbox: Outbox, batch: list[Collected]) -> bool:
    """Whether this is a file of a report, and more are to follow."""
    return bool(outbox.report and batch) and not outbox.work.ended


@fault("meter-lost-at-split")
class MeterLostAtSplit(Delivery):
    """Closes a full file before it has written the meter that filled it."""

    def messages(self, outbox: Outbox, batch: list[Collected]) -> list[Message]:
        return super().messages(outbox, batch[:-1] if _is_split(outbox, batch) and batch[1:] else batch)


@fault("meter-repeated-at-split")
class MeterRepeatedAtSplit(Delivery):
    """Starts each further file with the last meter of the one before."""

    def messages(self, outbox: Outbox, batch: list[Collected]) -> list[Message]:
        if _is_split(outbox, batch) and batch[1:]:
            outbox.waiting.insert(0, batch[-1])
        return super().messages(outbox, batch)


@fault("row-lost-at-split")
class RowLostAtSplit(Delivery):
    """Closes a full file without flushing its last row."""

    def messages(self, outbox: Outbox, batch: list[Collected]) -> list[Message]:
        if _is_split(outbox, batch):
            batch = [*batch[:-1], replace(batch[-1], records=batch[-1].records[:-1])]
        return super().messages(outbox, batch)


@fault("row-repeated-at-split")
class RowRepeatedAtSplit(Delivery):
    """Flushes the last row of a full file twice."""

    def messages(self, outbox: Outbox, batch: list[Collected]) -> list[Message]:
        if _is_split(outbox, batch):
            batch = [*batch[:-1], replace(batch[-1], records=batch[-1].records + batch[-1].records[-1:])]
        return super().messages(outbox, batch)


@fault("long-request-cut-short")
class LongRequestCutShort(Requests):
    """Has room for 16 meters in a request, and leaves out the others without a word."""

    def meters_of(self, query: Query) -> list[str]:
        return super().meters_of(query)[:_TABLE_SIZE]


@fault("rows-of-the-meter-before")
class RowsOfTheMeterBefore(Requests):
    """Gives the last meter of a file the rows of the one before it, whose buffer it has not cleared."""

    def message(self, report: str, request_id: int, parts: list[Collected]) -> Message:
        if len(parts) > 1:
            parts = [*parts[:-1], replace(parts[-1], records=parts[-2].records)]
        return super().message(report, request_id, parts)


@fault("profile-loses-row-at-midnight")
class LosesRowAtMidnight(ReportMaker):
    """Reads a load profile day by day, and gives the entry of midnight to neither day."""

    def stored_values(self, meter: Meter, query: Query) -> list[Record]:
        records = super().stored_values(meter, query)
        return [each for each in records if each.tag != "S29" or each.fields["Fh"][_TIME_OF_DAY] != "000000"]
