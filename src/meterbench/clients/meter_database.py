"""The meters that a concentrator knows, as S24 shows them."""

from collections.abc import Callable

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import Refused
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg.messages import Record
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange

Fields = dict[str, str]
# 8.13 numbers an active meter 2, and 8.20.2.5 an active secure one 3.
ACTIVE = ("2", "3")
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 5, 60


class MeterDatabase:
    def __init__(self, concentrator: Concentrator) -> None:
        self.concentrator = concentrator
        self.evidence = Exchange()

    def shown_by(self, transaction: Transaction) -> dict[str, Fields]:
        self.evidence = transaction.report_evidence("S24")
        if not transaction.reports("S24"):
            raise Refused("the concentrator sent no S24", self.evidence)
        meters = (each.fields for table in transaction.content("S24") for each in table.all("Meter"))
        return {each.get("MeterId", ""): each for each in meters}

    def entry(self, meter_id: str) -> Fields:
        """Empty for a meter that the concentrator does not know."""
        return self.shown_by(self.concentrator.ask("S24")).get(meter_id, {})

    def entry_once(self, meter_id: str, reached: Callable[[Fields], object], extra: float = 0) -> Fields:
        """The entry as soon as it is as wanted, or else the last one."""
        clock, pause = self.concentrator.clock, _FIRST_PAUSE_SECONDS
        deadline = clock.now() + self.concentrator.patience + extra
        while not reached(entry := self.entry(meter_id)) and clock.now() < deadline:
            clock.sleep(pause)
            pause = min(pause * 2, _LONGEST_PAUSE_SECONDS)
        return entry

    def await_active(self, meter_id: str) -> Fields:
        entry = self.entry_once(meter_id, lambda each: each.get("ComStatus") in ACTIVE)
        if entry.get("ComStatus") not in ACTIVE:
            raise Refused(f"S24 does not show {meter_id} as active", self.evidence)
        return entry

    def will_forget(self, meter_id: str) -> None:
        changes = self.concentrator.changes
        changes.require(Change.DATA, "removing a meter")
        changes.cannot_undo(f"{self.concentrator.id} has lost what it had stored of {meter_id}")

    def remove(self, meter_id: str) -> Transaction:
        self.will_forget(meter_id)
        return self.concentrator.order_meters("B06", {meter_id: Record("B06", {"Operation": "1"})}, change=Change.DATA)
