"""Ports beside the one that the lab file asks for."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component
from meterbench.emulators.meter.ports import LinkServer
from meterbench.lab.lab_file import HdlcTimeouts
from meterbench.transports.reactor import Reactor

_USUAL_INACTIVITY_SECONDS = 120


@behaviour("further-port")
class FurtherPort(Component):
    """Its facts: `name`, by which the bench finds it, `link`, a URL with no port, and `port`, as sessions name it.

    `clients` are those that may use that port; without it, all may. `setup` names the port's HDLC setup object.
    """

    def start(self) -> None:
        if "clients" in self.facts:
            self.meter.application.clients_by_port[self.facts["port"]] = self.facts["clients"]

    def is_exclusive(self) -> bool:
        """Whether an HDLC port takes one client at a time."""
        return True

    def inactivity_timeout(self) -> float | None:
        if "setup" not in self.facts:
            return _USUAL_INACTIVITY_SECONDS
        return self.meter.objects[self.facts["setup"]].get("inactivity_time_out").integer or None

    def serve(self, reactor: Reactor) -> dict[str, str]:
        timeouts = HdlcTimeouts(inactivity=self.inactivity_timeout())
        server = LinkServer(
            self.meter, self.facts["link"], timeouts, port_name=self.facts["port"], one_client=self.is_exclusive()
        )
        return {self.facts["name"]: server.serve(reactor)}
