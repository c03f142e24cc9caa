"""Calls a failing meter that came by B38 again and again, since no base node tells when it is back (8.14)."""

import contextlib

from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part
from meterbench.protocols.stg.statuses import ComStatus


class Reconnection(Part):
    def meter_status_changed(self, meter_id: str, old: ComStatus, new: ComStatus) -> None:
        if old is ComStatus.ACTIVE:
            self.dtc.jobs.start(self._call_until_back(meter_id))

    def booted(self) -> None:
        for meter in self.dtc.meters:
            self.dtc.jobs.start(self._call_until_back(meter.id))

    def pause(self, status: ComStatus) -> float:
        settings = self.dtc.settings
        lasting = status is ComStatus.PERMANENT_FAILURE
        return max(settings["TimePFRetryTCP"] * 60 if lasting else settings["TimeTFRetryTCP"], 1)

    def _is_failing(self, meter_id: str) -> bool:
        meters = self.dtc.meters
        return meter_id in meters and meters[meter_id].inserted and meters.status(meter_id) is not ComStatus.ACTIVE

    def _call_until_back(self, meter_id: str) -> Job[None]:
        while self._is_failing(meter_id):
            yield self.pause(self.dtc.meters.status(meter_id))
            if self._is_failing(meter_id):
                with contextlib.suppress(MeterFailure):
                    self.dtc.downlink.attempt(meter_id, lambda _: None)
