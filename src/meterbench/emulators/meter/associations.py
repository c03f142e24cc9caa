"""The association objects, and the clients that a profile fixes."""

from dataclasses import replace

from meterbench.clients.association import Credentials
from meterbench.emulators.meter.access import AssociationObject
from meterbench.emulators.meter.application import MAX_PDU_SIZE
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, Denied, Event
from meterbench.emulators.meter.session import Session
from meterbench.lab.client_secrets import TEST_CIP_KEYS
from meterbench.protocols.dlms.acse import Context
from meterbench.protocols.dlms.data import Data, DataType, array, enum, octet_string
from meterbench.protocols.dlms.initiate import DLMS_VERSION, Conformance
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.dlms.typed_values import typed

_LOGICAL_DEVICE = 1
_DLMS_UA_ARCS = (2, 16, 756, 5, 8)
_CONTEXT_ARC, _MECHANISM_ARC = 1, 2
_NOT_ASSOCIATED, _ASSOCIATED = 0, 2


@behaviour("client-association")
class ClientAssociation(AssociationObject):
    """That of the client in its fact `client`, or else the current one. Its secret is that client's password."""

    @property
    def session(self) -> Session:
        current, meter = self.meter.session, self.meter
        name = self.facts.get("client", current.name if current else "management")
        if current and current.name == name:
            return current
        if name not in meter.clients:
            raise Denied(AccessResult.OBJECT_UNAVAILABLE)
        client = meter.clients[name]
        return Session(name, client, meter.services[name], MAX_PDU_SIZE, ciphered=bool(client.protection))

    def read_object_list(self) -> Data:
        return array(self.meter.application.services.access.object_list(self.session))

    def read_associated_partners_id(self) -> Data:
        return typed(self.spec.types["associated_partners_id"], [self.session.client.address, _LOGICAL_DEVICE])

    def read_application_context_name(self) -> Data:
        context = Context.LOGICAL_NAMES_CIPHERED if self.session.ciphered else Context.LOGICAL_NAMES
        return typed("identifier_arcs", [*_DLMS_UA_ARCS, _CONTEXT_ARC, context.value])

    def read_xdlms_context_info(self) -> Data:
        session = self.session
        conformance = Data(DataType.BIT_STRING, f"{session.conformance.value:024b}")
        rest = typed(self.spec.types["xdlms_context_info"][1:], [MAX_PDU_SIZE, session.pdu_size, DLMS_VERSION, 0, ""])
        return Data(DataType.STRUCTURE, (conformance, *rest.items))

    def read_authentication_mechanism_name(self) -> Data:
        return typed("identifier_arcs", [*_DLMS_UA_ARCS, _MECHANISM_ARC, self.session.client.mechanism.value])

    def read_secret(self) -> Data:
        return octet_string(b"")

    def write_secret(self, value: Data) -> None:
        name = self.session.name
        self.meter.clients[name] = replace(self.meter.clients[name], password=value.octets)
        self.meter.emit("password-changed", client=name)

    def read_association_status(self) -> Data:
        name = self.session.name
        return enum(_ASSOCIATED if self.meter.application.is_associated(name) else _NOT_ASSOCIATED)

    def read_security_setup_reference(self) -> Data:
        return octet_string(self.session.client.security_setup or b"")


@behaviour("pre-established-client")
class PreEstablishedClient(Component):
    """A client that needs no declaration. Its facts: `name`, `address`, `services`, and perhaps `shares`, the
    client whose security it has, with `broadcast_counter`."""

    rank = 5

    def start(self) -> None:
        meter, name = self.meter, self.facts["name"]
        if shared := meter.clients.get(self.facts.get("shares", "")):
            client = shared.as_pre_established(self.facts["address"])
            client = replace(client, broadcast_counter=meter.objects[self.facts["broadcast_counter"]].spec.value)
        else:
            client = meter.clients.get(name) or Credentials(self.facts["address"], keys=TEST_CIP_KEYS)
        meter.clients[name] = replace(client, pre_established=True)
        meter.services[name] = Conformance.named(self.facts["services"])


@behaviour("power-loss")
class PowerLoss(Component):
    """Ends connections and associations. Its fact `survivors` names the clients whose remote associations stay."""

    def hear(self, event: Event) -> None:
        if event.name == "power-down":
            self.meter.application.lose_power(self.survives)

    def survives(self, session: Session) -> bool:
        return session.remote and session.name in self.facts.get("survivors", ())
