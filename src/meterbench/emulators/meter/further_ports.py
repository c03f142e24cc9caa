"""Ports beside the one that the lab file asks for."""

from functools import cached_property

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component
from meterbench.emulators.meter.ports import LinkServer
from meterbench.transports.reactor import Reactor


@behaviour("further-port")
class FurtherPort(Component):
    """Its facts: `name`, by which the bench finds it, `link`, a URL with no port, and `port`, as sessions name it.

    `clients` are those that may use that port; without it, all may.
    """

    def start(self) -> None:
        if "clients" in self.facts:
            self.meter.application.clients_by_port[self.facts["port"]] = self.allowed_clients

    def allowed_clients(self) -> list[str]:
        return list(self.facts["clients"])

    @cached_property
    def server(self) -> LinkServer:
        return LinkServer(self.meter, self.facts["link"], port_name=self.facts["port"], one_client=self.is_exclusive)

    def is_exclusive(self) -> bool:
        return True

    def serve(self, reactor: Reactor) -> dict[str, str]:
        return {self.facts["name"]: self.server.serve(reactor)}
