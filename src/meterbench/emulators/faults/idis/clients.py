"""Faults in what the three clients may do, and on which port."""

from collections.abc import Callable
from dataclasses import replace

from meterbench.clients.association import Credentials
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.admission import Admission, Rejected
from meterbench.emulators.meter.application import ApplicationLayer, Sessions
from meterbench.emulators.meter.associations import ClientAssociation, PowerLoss
from meterbench.emulators.meter.further_ports import FurtherPort
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.services import NOT_SUPPORTED, Services
from meterbench.emulators.meter.session import LOCAL, Session
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.acse import AssociationRequest, UserDiagnostic
from meterbench.protocols.dlms.data import Data, octet_string, structure
from meterbench.protocols.dlms.initiate import Conformance, InitiateRequest, InitiateResponse
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.services import Reference
from meterbench.specs.obis import Obis

_PRE_ESTABLISHED = "pre-established"
_GENERAL = Conformance.GENERAL_PROTECTION | Conformance.GENERAL_BLOCK_TRANSFER


@fault("general-services-withheld")
class Withholds(ApplicationLayer):
    """Grants the services of Package 1 alone to the management client, and only GET to the public client."""

    def initiate_response(self, name: str, proposed: InitiateRequest) -> InitiateResponse:
        response = super().initiate_response(name, proposed)
        withheld = Conformance.BLOCK_TRANSFER_WITH_GET if name == "public" else _GENERAL
        return replace(response, conformance=response.conformance & ~withheld)


@fault("public-client-follows-policy")
class PublicFollowsPolicy(Admission):
    """Once it has been used with ciphering, asks that of the public client too."""

    def admit(self, client: Credentials, request: AssociationRequest) -> InitiateRequest:
        if not client.keys and self.meter.security.client_title and self.meter.clients["management"].protection:
            raise Rejected(UserDiagnostic.APPLICATION_CONTEXT_NAME_NOT_SUPPORTED)
        return super().admit(client, request)


@fault("public-client-may-write")
class PublicWrites(Services):
    """Carries out a SET of the public client with the management client's rights."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        if session.name == "public" and isinstance(request, xdlms.SetRequest):
            session = replace(session, name="management", conformance=Conformance.SET)
        return super().serve(session, request)


@fault("management-needs-no-authentication")
class NoAuthentication(Admission):
    """Lets the management client in with an AARQ that names no mechanism."""

    def authenticate(self, client: Credentials, request: AssociationRequest) -> None:
        if request.mechanism:
            super().authenticate(client, request)


@fault("current-association-is-fixed")
class FixedPartners(ClientAssociation):
    """Shows the pre-established client as the partner of every association."""

    def read_associated_partners_id(self) -> Data:
        client, server = super().read_associated_partners_id().items
        return structure(replace(client, value=self.meter.clients[_PRE_ESTABLISHED].address), server)


@fault("association-object-for-each-client")
class ListsMoreAssociations(ObjectAccess):
    """Lists an association object of the management client beside the current one."""

    def object_list(self, session: Session) -> list[Data]:
        elements = super().object_list(session)
        class_id, version, _, rights = next(each.items for each in elements if each.items[0].integer == 15)
        return [*elements, structure(class_id, version, octet_string(Obis.parse("0.0.40.0.1.255")), rights)]


@fault("set-answered-in-the-clear")
class ClearSetResponse(ApplicationLayer):
    """Sends the response to a protected SET with no protection."""

    def protected(self, session: Session, response: Apdu, request: Apdu | None) -> bytes:
        in_the_clear = isinstance(response, xdlms.SetResponse)
        return response.encode() if in_the_clear else super().protected(session, response, request)


@fault("list-of-8-references-at-most")
class ShortLists(Services):
    """Refuses a GET with more than 8 references."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        too_long = isinstance(request, xdlms.GetRequestWithList) and len(request.references) > 8
        return NOT_SUPPORTED if too_long else super().serve(session, request)


@fault("priority-bit-dropped")
class DropsPriority(Services):
    """Clears the priority bit in each response."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        response = super().serve(session, request)
        if isinstance(response, xdlms.Invocation):
            return replace(response, invoke=response.invoke & ~xdlms.HIGH_PRIORITY)
        return response


@fault("pre-established-client-needs-aarq")
class NeedsAarq(ApplicationLayer):
    """Has no association for client 102, since that never sent an AARQ."""

    def session_of(self, sessions: Sessions, name: str) -> Session | None:
        return None if name == _PRE_ESTABLISHED else super().session_of(sessions, name)


@fault("pre-established-client-cannot-invoke")
class NoAction(Services):
    """Offers the pre-established client SET, and no ACTION."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        if session.name == _PRE_ESTABLISHED:
            session.conformance &= ~Conformance.ACTION
        return super().serve(session, request)


@fault("pre-established-client-has-no-blocks")
class NoBlocks(ApplicationLayer):
    """Offers general block transfer only where an AARQ has negotiated it."""

    def session_of(self, sessions: Sessions, name: str) -> Session | None:
        session = super().session_of(sessions, name)
        if session and name == _PRE_ESTABLISHED:
            session.conformance &= ~Conformance.GENERAL_BLOCK_TRANSFER
        return session


@fault("pre-established-client-may-read")
class MayRead(Services):
    """Offers the pre-established client GET."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        session.conformance |= Conformance.GET
        return super().serve(session, request)


@fault("pre-established-pdu-size-512")
class SmallPdu(ApplicationLayer):
    """Drops a request of the pre-established client that has more than 512 bytes."""

    def answer(self, sessions: Sessions, address: int, content: bytes) -> list[bytes]:
        too_long = self.client_at(address) == _PRE_ESTABLISHED and len(content) > 512
        return [] if too_long else super().answer(sessions, address, content)


@fault("pre-established-context-lost-at-power-down")
class ContextLost(ApplicationLayer):
    """Sets up the pre-established association once, and not at each power-up."""

    def session_of(self, sessions: Sessions, name: str) -> Session | None:
        return None if name == _PRE_ESTABLISHED and self.power_cuts else super().session_of(sessions, name)


@fault("local-port-is-public-only")
class LocalPublicOnly(Admission):
    """Rejects the management client on the local port."""

    def admit(self, client: Credentials, request: AssociationRequest) -> InitiateRequest:
        if self.meter.application.port == LOCAL and client.mechanism:
            raise Rejected
        return super().admit(client, request)


@fault("local-port-is-for-management-only")
class LocalManagementOnly(Admission):
    """Rejects the public client on the local port."""

    def admit(self, client: Credentials, request: AssociationRequest) -> InitiateRequest:
        if self.meter.application.port == LOCAL and not client.mechanism:
            raise Rejected
        return super().admit(client, request)


@fault("pre-established-client-on-local-port")
class LocalPreEstablished(ApplicationLayer):
    """Serves every client on every port."""

    def may_use_port(self, name: str) -> bool:
        return True


@fault("local-port-takes-two-clients")
class SharedLocalPort(FurtherPort):
    """Holds associations of several clients on the local port."""

    def is_exclusive(self) -> bool:
        return False


@fault("local-port-never-times-out")
class NoLocalTimeout(FurtherPort):
    """Keeps a local association, however long the line is silent."""

    def inactivity_timeout(self) -> float | None:
        return None


@fault("one-remote-association-only")
class OneRemote(ApplicationLayer):
    """Rejects a remote AARQ while another client is associated."""

    def associate(self, sessions: Sessions, name: str, content: bytes) -> Apdu:
        if any(each.remote and each.name != name for each in self.open_sessions):
            return self.rejecting(self.meter.clients[name], Rejected())
        return super().associate(sessions, name, content)


@fault("one-association-for-all-ports")
class OneForAllPorts(ApplicationLayer):
    """Rejects an AARQ while an association is open on another port."""

    def associate(self, sessions: Sessions, name: str, content: bytes) -> Apdu:
        if any(each.port != self.port for each in self.open_sessions):
            return self.rejecting(self.meter.clients[name], Rejected())
        return super().associate(sessions, name, content)


@fault("inactivity-timeout-in-minutes")
class TimeoutInMinutes(ApplicationLayer):
    """Takes the inactivity timeout for minutes."""

    @property
    def inactivity_timeout(self) -> float | None:
        return 60 * (super().inactivity_timeout or 0) or None


@fault("inactivity-timeout-is-fixed")
class TimeoutFixed(ApplicationLayer):
    """Stores the inactivity timeout that is written, and always waits three minutes."""

    @property
    def inactivity_timeout(self) -> float | None:
        return 180


@fault("inactivity-timeout-halved")
class TimeoutHalved(ApplicationLayer):
    """Counts the inactivity timeout down twice a second."""

    @property
    def inactivity_timeout(self) -> float | None:
        return (super().inactivity_timeout or 0) / 2 or None


@fault("associations-outlive-power-down")
class KeepsAll(ApplicationLayer):
    """Keeps its connections and associations through a power cut."""

    def lose_power(self, survives: Callable[[Session], bool]) -> None:
        pass


@fault("g3-association-lost-at-power-down")
class KeepsNone(PowerLoss):
    """Ends the management client's association at a power cut, also on G3."""

    def survives(self, session: Session) -> bool:
        return False


@fault("ip-reference-names-mac-setup")
class WrongIpReference(ObjectAccess):
    """Shows the setup of the data link as the IP reference."""

    def get(self, session: Session, reference: Reference) -> Data:
        setup: CosemObject | None = self.meter.objects.get("tcp-udp-setup")
        if setup and reference.attribute == setup.spec.attribute("ip_reference"):
            return octet_string(Obis.parse("0.0.25.2.0.255"))
        return super().get(session, reference)
