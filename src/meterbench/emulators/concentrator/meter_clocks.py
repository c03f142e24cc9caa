"""Keeps the meters' clocks with the concentrator's: T03, T07 and SyncMeter (8.14, 11.5)."""

import contextlib
from collections.abc import Callable
from functools import partial

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import CLOCK
from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part, command
from meterbench.emulators.concentrator.rounds import Rounds
from meterbench.emulators.concentrator.task_runs import TaskRuns
from meterbench.emulators.concentrator.work import Work
from meterbench.protocols.dlms.data import WrongType
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.specs.vocabulary import Change

_TOO_FAR_OFF = (5, 9)


class MeterClocks(Part):
    def start(self) -> None:
        # The meters whose clock the present association is about to look at anyway.
        self._in_hand: set[str] = set()

    @command("T03")
    def correct_all(self, work: Work) -> Job[RequestStatus]:
        return self._for_all(work, self.correct)

    @command("T07")
    def force_all(self, work: Work) -> Job[RequestStatus]:
        return self._for_all(work, self.force)

    def _for_all(self, work: Work, action: Callable[[Meter], None]) -> Job[RequestStatus]:
        dtc, results = self.dtc, list[Collected]()
        task = dtc.tasks.by_name.get(work.task)
        meter_ids = dtc.part(TaskRuns).meters_of(task, work.name) if task else dtc.meters.in_service()

        def visit(meter_id: str) -> Job[Collected]:
            self._in_hand.add(meter_id)
            try:
                yield from dtc.downlink.visit(meter_id, action, dtc.requests.retries())
            finally:
                self._in_hand.discard(meter_id)
            return Collected(meter_id)

        yield from dtc.part(Rounds).run(work, meter_ids, visit, results.append)
        return dtc.part(Delivery).final_status(work, results)

    def force(self, meter: Meter) -> None:
        self.set_clock(meter)

    def correct(self, meter: Meter) -> None:
        deviation = round(meter.time().instant(meter.zone) - self.dtc.clock.now())
        if self.is_too_far(deviation):
            self.log_deviation(meter.id, deviation)
        elif self.is_worth_setting(deviation):
            self.set_clock(meter)

    def is_too_far(self, deviation: int) -> bool:
        return abs(deviation) > self.dtc.settings["TimeDevOver"] > 0

    def is_worth_setting(self, deviation: int) -> bool:
        return abs(deviation) > self.dtc.settings["TimeDev"]

    def log_deviation(self, meter_id: str, deviation: int) -> None:
        self.dtc.log(*_TOO_FAR_OFF, meter_id, str(deviation))

    def set_clock(self, meter: Meter) -> None:
        meter.set(CLOCK.value, DateTime.at(self.dtc.clock.now(), meter.zone).to_data(), Change.CLOCK)

    def at_each_access(self) -> bool:
        return self.dtc.settings.text("SyncMeter") == "Y"

    def meter_visited(self, meter: Meter) -> None:
        if self.at_each_access() and meter.id not in self._in_hand:
            # The work that the association was opened for goes on all the same.
            with contextlib.suppress(Refused, WrongType):
                self.correct(meter)

    def meter_registered(self, meter_id: str) -> None:
        self.dtc.jobs.soon(partial(self._correct_new, meter_id))

    def _correct_new(self, meter_id: str) -> None:
        if not self.dtc.downlink.obstacle(meter_id):
            with contextlib.suppress(MeterFailure):
                self.dtc.downlink.attempt(meter_id, self.correct)
