"""When an order may be executed (8.20.1)."""

from meterbench.emulators.concentrator.parts import Part
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.timestamps import parse_timestamp


class OrderWindow(Part):
    start_dates: tuple[str, ...] = ("Fini", "ActDate")

    def tolerance(self) -> int:
        return self.dtc.settings["MaxOrderOutdate"]

    def seconds_until(self, order: Record, date: str) -> float:
        """0 for a date that is absent, or that names no one moment."""
        try:
            return parse_timestamp(order.fields.get(date, ""), self.dtc.zone) - self.dtc.clock.now()
        except ValueError:
            return 0

    def is_open(self, order: Record) -> bool:
        early = max(self.seconds_until(order, date) for date in self.start_dates)
        return max(early, -self.seconds_until(order, "Ffin")) <= self.tolerance()

    def is_open_at_retry(self, order: Record) -> bool:
        return self.is_open(order)
