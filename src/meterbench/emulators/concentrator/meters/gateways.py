"""The configuration of PRIME gateways (D10 and P10, 11.18). The emulator keeps it, and calls none of them."""

from meterbench.emulators.concentrator.parts import Part, own_order, own_report
from meterbench.emulators.concentrator.work import Query, Work
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

_USUAL_PORT = "7919"
# By mode: the events of a gateway that is configured and of one that is removed.
_EVENTS = {"SN": ((5, 28), (5, 29)), "BN": ((5, 30), (5, 31))}


class Gateways(Part):
    capacity = 10

    def start(self) -> None:
        self.gateways: dict[str, dict[str, str]] = {}
        self.listening_port = _USUAL_PORT

    @own_order("D10", report="P10")
    def configure(self, work: Work, order: Message) -> RequestStatus:
        self.listening_port = order.settings.get("ListenUDPPort", self.listening_port)
        if order.settings.get("GWClear") == "1":
            self.clear()
        applied = [self.apply(each.fields) for each in order.content]
        return RequestStatus.SUCCESS if all(applied) else RequestStatus.PARTIALLY_APPLIED

    def is_removal(self, fields: dict[str, str]) -> bool:
        return fields.get("IPGW") in ("", "0.0.0.0") or fields.get("Port") in ("", "0")

    def apply(self, fields: dict[str, str]) -> bool:
        name = fields.get("GWId", "")
        if self.is_removal(fields):
            self.remove(name)
            return True
        gateway = self.gateways.get(name, {}) | fields
        if not name or {"IPGW", "Port", "Mode"} - gateway.keys() or len(self.gateways.keys() | {name}) > self.capacity:
            return False
        self.gateways[name] = gateway
        self.dtc.log(*_EVENTS[gateway["Mode"]][0], gateway["IPGW"])
        return True

    def remove(self, name: str) -> None:
        if gateway := self.gateways.pop(name, None):
            self.dtc.log(*_EVENTS[gateway["Mode"]][1], gateway["IPGW"])

    def clear(self) -> None:
        for name in list(self.gateways):
            self.remove(name)

    @own_report("P10")
    def report(self, query: Query) -> Message:
        records = [Record("P10", {"Fh": self.dtc.timestamp(), **each}) for each in self.gateways.values()]
        return Message("P10", 0, self.dtc.id, records, settings={"ListenUDPPort": self.listening_port})
