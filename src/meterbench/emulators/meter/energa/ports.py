"""Which client may use which port, and the count of the logins on each."""

from meterbench.clients.association import Credentials
from meterbench.emulators.meter.admission import Admission, Rejected
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, Event
from meterbench.emulators.meter.session import LOCAL, REMOTE
from meterbench.emulators.meter.supervised_values import amount_of, count_up
from meterbench.protocols.dlms.acse import AssociationRequest
from meterbench.protocols.dlms.initiate import InitiateRequest


class PortAdmission(Admission):
    def admit(self, client: Credentials, request: AssociationRequest) -> InitiateRequest:
        application = self.meter.application
        if not self.meter.every(PortMatrix)[0].admits(application.client_at(client.address) or "", application.port):
            raise Rejected
        return super().admit(client, request)


@behaviour("energa-ports")
class PortMatrix(Component):
    """Its facts: the `clients` of each port, and the `usb_modes` in which a port exists."""

    def start(self) -> None:
        self.meter.application.admission = PortAdmission(self.meter)

    def is_open(self, port: str) -> bool:
        mode = self.meter.objects["usb-mode"].get("value").integer
        return bool(self.facts["usb_modes"].get(port, mode) == mode)

    def admits(self, client: str, port: str) -> bool:
        return self.is_open(port) and client in self.facts["clients"][port]


@behaviour("energa-logins")
class LoginCounters(Component):
    """It also tells the logs of each association, by the name of the physical port."""

    def physical(self, port: str) -> str:
        return {REMOTE: str(self.meter.options.get("remote-port")), LOCAL: "optical", "modem": "3gpp"}.get(port, port)

    def hear(self, event: Event) -> None:
        port, _, edge = event.name.partition("-communication-")
        if edge in ("start", "end"):
            self.meter.emit(f"{self.physical(port)}-port-{'entered' if edge == 'start' else 'left'}")
            if edge == "start" and self.meter.clients[event["client"]].mechanism:
                self.count_success(self.physical(port))
        elif event.name == "authentication-failure":
            self.count_failure(self.physical(event["port"]))

    def count_success(self, port: str) -> None:
        count_up(self.meter.objects.get(f"logins-{port}"))

    def count_failure(self, port: str) -> None:
        if counter := self.meter.objects.get(f"failed-logins-{port}"):
            count_up(counter)
            if self.is_at_limit(amount_of(counter), amount_of(self.meter.objects[f"login-threshold-{port}"])):
                self.meter.emit(f"login-limit-{port}")

    def is_at_limit(self, failures: float, threshold: float) -> bool:
        return failures == threshold
