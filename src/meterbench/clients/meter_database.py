"""The meters that a concentrator knows, as S24 shows them."""

from collections.abc import Callable

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.errors import Refused
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg.messages import Record
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange

Fields = dict[str, str]
# 8.13 numbers an active meter 2, and 8.20.2.5 an active secure one 3.
ACTIVE = ("2", "3")
REMOVAL = Record("B06", {"Operation": "1"})
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 5, 60


class ActiveMeter(Remedy):
    """A meter that a case has made the concentrator lose comes back by itself, in time."""

    kind: str = "active-meter"

    def put_back(self, site: Site) -> None:
        MeterDatabase(site.concentrator).await_active(self.device)


class InsertedMeter(Remedy):
    """Only a removal makes a concentrator forget a meter, or a way to one, that a B38 gave it."""

    kind: str = "inserted-meter"
    meter_id: str

    def put_back(self, site: Site) -> None:
        database = MeterDatabase(site.concentrator)
        if database.entry(self.meter_id):
            succeeded(database.concentrator.order_meters("B06", {self.meter_id: REMOVAL}))
            if (entry := database.entry(self.meter_id)) and not on_power_line(entry):
                raise Refused(f"S24 still lists {self.meter_id}", database.evidence)


def on_power_line(entry: Fields) -> bool:
    """Such a meter registers again by itself, however soon after its removal."""
    return bool(entry.get("ComStatusPRIME")) or entry.get("MeterComTech", "") in ("", "0")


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

    def table(self) -> dict[str, Fields]:
        return self.shown_by(self.concentrator.ask("S24"))

    def entry(self, meter_id: str) -> Fields:
        """Empty for a meter that the concentrator does not know."""
        return self.table().get(meter_id, {})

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

    def will_insert(self, meter_id: str) -> None:
        """Call before a B38 for a meter that the lab does not attach."""
        concentrator = self.concentrator
        concentrator.changes.require(Change.DATA, "inserting a meter by B38")
        if self.entry(meter_id):
            self.will_forget(meter_id)
        concentrator.will_put_back(f"the way of {concentrator.id} to {meter_id}", InsertedMeter(meter_id=meter_id))

    def remove(self, meter_id: str) -> Transaction:
        self.will_forget(meter_id)
        return self.concentrator.order_meters("B06", {meter_id: REMOVAL})
