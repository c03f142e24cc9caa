"""The reference pointers of 7.2.3.4: up to when head end 1 has each report of each meter."""

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.parts import Part


class Pointers(Part):
    """They are kept in memory that a reboot does not clear."""

    def start(self) -> None:
        self.sent_until: dict[tuple[str, str], float] = {}

    def key(self, report: str, meter_id: str) -> tuple[str, str]:
        return report, meter_id

    def pending_since(self, report: str, meter_id: str, period_start: float) -> float:
        """Where a complementing task starts. The first time, that is the start of its period."""
        return self.sent_until.setdefault(self.key(report, meter_id), period_start)

    def give_up_before(self, report: str, meter_id: str, moment: float) -> None:
        key = self.key(report, meter_id)
        if key in self.sent_until:
            self.sent_until[key] = max(self.sent_until[key], moment)

    def delivered(self, report: str, collected: Collected, start: float) -> None:
        key = self.key(report, collected.meter_id)
        if key in self.sent_until and collected.newest and self.leaves_no_gap(start, self.sent_until[key]):
            self.sent_until[key] = max(self.sent_until[key], collected.newest)

    def leaves_no_gap(self, start: float, pointer: float) -> bool:
        return start <= pointer

    def forget(self, report: str) -> None:
        self.sent_until = {key: moment for key, moment in self.sent_until.items() if key[0] != report}

    def meter_removed(self, meter_id: str) -> None:
        for report in {report for report, _ in self.sent_until}:
            self.sent_until.pop((report, meter_id), None)
