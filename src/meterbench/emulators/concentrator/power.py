"""Rebooting, losing power, and stopping all work (T01 and T02 of 11.5)."""

import math

from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part, command
from meterbench.emulators.concentrator.work import Work
from meterbench.protocols.stg.statuses import RequestStatus

_BOOT_SECONDS = 3
# A reboot waits no longer than this for what is still to be sent.
_DRAIN_SECONDS = 120
_POWER_UP, _POWER_DOWN = (1, 1), (1, 5)


class Power(Part):
    def start(self) -> None:
        self.up_since = self.dtc.clock.now()

    @property
    def is_up(self) -> bool:
        return self.dtc.clock.now() >= self.up_since

    def is_stopped(self, work: Work) -> bool:
        """T01 and T02 stop reports. An order goes on."""
        return work.kind != "order"

    @command("T02")
    def stop_reports(self, work: Work) -> Job[RequestStatus]:
        queue = self.dtc.queue
        stopped = [each for each in queue.works if each is not work and self.is_stopped(each)]
        for each in stopped:
            queue.cancel(each)
        yield from self.dtc.jobs.until(lambda: not set(stopped) & set(queue.works), _DRAIN_SECONDS)
        return RequestStatus.SUCCESS

    @command("T01")
    def reboot_on_order(self, work: Work) -> Job[RequestStatus]:
        yield from self.drain(work)
        if work.kind == "order":
            yield from self.dtc.orders.conclude(work, RequestStatus.SUCCESS)
        work.ended = True
        self.reboot()
        return RequestStatus.SUCCESS

    def drain(self, work: Work) -> Job[object]:
        return self.stop_reports(work)

    def reboot(self) -> None:
        """All jobs end, the caller's too at its next wait."""
        self.switch_off()
        self.switch_on()

    def switch_off(self) -> None:
        self.up_since = math.inf
        self.dtc.jobs.cancel_all()
        for part in self.dtc.all_parts:
            part.powered_down()
        # Whatever that started dies as well.
        self.dtc.jobs.cancel_all()

    def switch_on(self) -> None:
        self.dtc.jobs.soon(self.boot, _BOOT_SECONDS)

    def boot(self) -> None:
        self.up_since = self.dtc.clock.now()
        self.log_power(_POWER_UP)
        for part in self.dtc.all_parts:
            part.booted()

    def log_power(self, event: tuple[int, int]) -> None:
        self.dtc.log(*event)

    def stimulated(self, stimulus: str, state: str) -> None:
        if stimulus == "mains" and state == "off":
            if self.is_up:
                self.log_power(_POWER_DOWN)
            self.switch_off()
        elif stimulus == "mains" and state == "on" and not self.is_up:
            self.switch_on()
