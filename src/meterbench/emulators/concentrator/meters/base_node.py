"""The nodes of the PRIME network (S11, 8.12), and those that may not join it (B10 and S10, 9.7 and 8.11)."""

from meterbench.emulators.concentrator.parts import Part, own_order, own_report
from meterbench.emulators.concentrator.work import Query, Rejected, Work
from meterbench.emulators.meter.eredes.identity import mac_address
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

_RESET, _INCLUDE = "0", "1"
_TERMINAL = "1"


class BaseNode(Part):
    def start(self) -> None:
        self.intruders: list[str] = []

    def address_of(self, meter_id: str) -> str:
        """What the node says of itself on the power line."""
        return mac_address(meter_id).hex(":")

    def admits_meter(self, meter_id: str) -> bool:
        return self.address_of(meter_id) not in self.intruders

    def nodes_at(self, address: str) -> list[str]:
        return [each for each in self.dtc.power_line if self.address_of(each) == address]

    def connected(self) -> list[str]:
        return [meter.id for meter in self.dtc.meters if self.dtc.meters.on_line(meter.id)]

    @own_order("B10", report="S10")
    def manage(self, work: Work, order: Message) -> RequestStatus:
        operations = [(each.fields["Operation"], each.fields["Mac"].lower()) for each in order.content]
        if any(address == "0" and operation != _RESET for operation, address in operations):
            raise Rejected
        for operation, address in operations:
            if operation == _RESET:
                self.reset()
            elif operation == _INCLUDE:
                self.include(address)
            else:
                self.exclude(address)
        return RequestStatus.SUCCESS

    def include(self, address: str) -> None:
        if address not in self.intruders:
            self.intruders.append(address)
        self.expel(address)

    def expel(self, address: str) -> None:
        for meter_id in self.nodes_at(address):
            self.dtc.meters.remove(meter_id)

    def exclude(self, address: str) -> None:
        self.intruders = [each for each in self.intruders if each != address]
        for meter_id in self.nodes_at(address):
            self.dtc.meters.discover_later(meter_id)

    def reset(self) -> None:
        for address in self.intruders:
            self.exclude(address)

    @own_report("S10")
    def intruder_list(self, query: Query) -> list[Record]:
        return [Record("S10", {"Fh": self.dtc.timestamp(), "Mac": address}) for address in self.intruders]

    @own_report("S11")
    def network(self, query: Query) -> list[Record]:
        """All nodes hear the base node directly, so none is a switch."""
        fields = {
            "Fh": self.dtc.timestamp(),
            "macSNA": self.dtc.settings.text("Macplc"),
            "macState": "BaseNode" if self.dtc.meters.base_node_works() else "Disconnected",
            "macNodeHierarchyLevel": "0",
        }
        place = {"regEntryState": _TERMINAL, "regEntrySID": "0", "regEntryLevel": "0"}
        nodes = [
            Record("macListRegDevices", {"regEntryID": self.address_of(meter_id), "regEntryLNID": str(number), **place})
            for number, meter_id in enumerate(self.connected(), 1)
        ]
        return [Record("S11", fields, nodes)]
