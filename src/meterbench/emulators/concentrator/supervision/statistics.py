"""How many meters were active in each hour (G01, 11.8), and how long each was in each day (G02, 11.9)."""

import math
from datetime import datetime, time, timedelta
from itertools import pairwise

from meterbench.emulators.concentrator.parts import Part, own_report
from meterbench.emulators.concentrator.supervision.timeline import Timeline
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.statuses import ComStatus

_HOUR, _DAYS_KEPT = 3600, 7


class Statistics(Part):
    """Before the emulator started, it ran without a break and all its meters were active."""

    def start(self) -> None:
        self.active = {meter.id: Timeline(True) for meter in self.dtc.meters}
        # The meters that are active, and those in the database.
        self.counts = Timeline((len(self.active), len(self.active)))
        self.running = Timeline(True)

    def meter_registered(self, meter_id: str) -> None:
        self.active[meter_id] = Timeline(False)
        self._note(meter_id, True)

    def meter_removed(self, meter_id: str) -> None:
        self.active.pop(meter_id, None)
        self._count()

    def meter_status_changed(self, meter_id: str, old: ComStatus, new: ComStatus) -> None:
        self._note(meter_id, self.counts_as_active(new))

    def powered_down(self) -> None:
        self.running.set(self.dtc.clock.now(), False)

    def booted(self) -> None:
        self.running.set(self.dtc.clock.now(), True)

    def counts_as_active(self, status: ComStatus) -> bool:
        return status is ComStatus.ACTIVE

    def _note(self, meter_id: str, active: bool) -> None:
        self.active[meter_id].set(self.dtc.clock.now(), active)
        self._count()

    def _count(self) -> None:
        active = sum(each.before(math.inf) for each in self.active.values())
        self.counts.set(self.dtc.clock.now(), (active, len(self.active)))

    def _closures(self, query: Query) -> tuple[float, float]:
        now = self.dtc.clock.now()
        return max(query.timeframe[0], now - _DAYS_KEPT * 24 * _HOUR), min(query.timeframe[1], now)

    def hour(self, end: float) -> dict[str, str]:
        spans, (active, total) = self.counts.spans(end - _HOUR, end), self.counts.before(end)
        return {
            "Amed": str(round(sum(seconds * count for seconds, (count, _) in spans) / _HOUR)),
            "Amax": str(max(count for _, (count, _) in spans)),
            "Tot": str(total),
            "Aperc": f"{100 * active / total if total else 0:.2f}",
        }

    @own_report("G01")
    def hourly(self, query: Query) -> list[Record]:
        first, last = self._closures(query)
        ends = range(math.ceil(first / _HOUR) * _HOUR, int(last) + 1, _HOUR)
        return [Record("G01", {"Fh": self.dtc.timestamp(end), **self.hour(end)}) for end in ends]

    def day(self, meter_id: str, start: float, end: float) -> dict[str, str]:
        meter = self.active[meter_id]
        edges = sorted({start, *meter.changes(start, end), *self.running.changes(start, end), end})
        up = [(last - first, meter.before(last)) for first, last in pairwise(edges) if self.running.before(last)]
        running, active = round(sum(s for s, _ in up) / 60), round(sum(s for s, is_active in up if is_active) / 60)
        return {
            "Atime": str(active),
            "Nchanges": str(len(meter.changes(start, end))),
            "Aconc": str(running),
            "Atimeperc": f"{100 * active / running if running else 0:.2f}",
        }

    @own_report("G02")
    def daily(self, query: Query) -> list[Record]:
        zone, (first, last) = self.dtc.zone, self._closures(query)
        today = datetime.fromtimestamp(last, zone).date()
        midnights = [
            datetime.combine(today - timedelta(back), time(), zone).timestamp()
            for back in range(_DAYS_KEPT + 1, -1, -1)
        ]
        days = [(start, end) for start, end in pairwise(midnights) if end >= first]
        return [
            meter_part(
                meter_id,
                [
                    Record("G02", {"Fh": self.dtc.timestamp(end), **self.day(meter_id, start, end)})
                    for start, end in days
                ],
            )
            for meter_id in self.active
            if meter_id in (query.meter_ids or [meter_id])
        ]
