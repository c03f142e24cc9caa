"""Faults in the clients, their ports and their security."""

from dataclasses import replace

from meterbench.clients.association import Credentials
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.admission import Admission, Rejected
from meterbench.emulators.meter.application import ApplicationLayer
from meterbench.emulators.meter.associations import ClientAssociation
from meterbench.emulators.meter.holley.security import CurrentSetup, DirectedSetup, RollingContext
from meterbench.emulators.meter.security_setup import SecuritySetup
from meterbench.emulators.meter.services import Services
from meterbench.emulators.meter.session import LOCAL, REMOTE, Session
from meterbench.protocols.dlms.acse import AssociationRequest
from meterbench.protocols.dlms.data import Data, array, structure
from meterbench.protocols.dlms.initiate import Conformance, InitiateRequest, InitiateResponse
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import Ciphered, Protection
from meterbench.protocols.dlms.security_setup import KeyId, policy_protection
from meterbench.protocols.dlms.services import ActionRequest, SetRequest


@fault("selective-access-withheld")
class SelectiveAccessWithheld(ApplicationLayer):
    """Grants no client selective access."""

    def initiate_response(self, name: str, proposed: InitiateRequest) -> InitiateResponse:
        granted = super().initiate_response(name, proposed)
        return replace(granted, conformance=granted.conformance & ~Conformance.SELECTIVE_ACCESS)


@fault("clients-need-no-authentication")
class ClientsNeedNoAuthentication(Admission):
    """Lets any client in with an AARQ that names no mechanism."""

    def authenticate(self, client: Credentials, request: AssociationRequest) -> None:
        if request.mechanism:
            super().authenticate(client, request)


@fault("reading-client-may-change")
class ReadingClientMayChange(Services):
    """Carries out the read client's SET and ACTION with the management client's rights."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        if session.name == "reading" and not session.challenges and isinstance(request, SetRequest | ActionRequest):
            session = replace(session, name="management", conformance=Conformance.SET | Conformance.ACTION)
        return super().serve(session, request)


@fault("association-objects-all-current")
class AssociationObjectsAllCurrent(ClientAssociation):
    """Shows the current association in the object of each client."""

    @property
    def session(self) -> Session:
        return self.meter.session or super().session


@fault("current-association-is-managements")
class CurrentAssociationIsManagements(ClientAssociation):
    """Shows the management client as the partner of every association."""

    def read_associated_partners_id(self) -> Data:
        client, server = super().read_associated_partners_id().items
        return structure(replace(client, value=self.meter.clients["management"].address), server)


@fault("association-objects-empty")
class AssociationObjectsEmpty(ClientAssociation):
    """Has an object list in the current association alone."""

    def read_object_list(self) -> Data:
        return array([])


@fault("secure-clients-over-tcp-only")
class SecureClientsOverTcpOnly(Admission):
    """Admits a client that authenticates over TCP alone."""

    def authenticate(self, client: Credentials, request: AssociationRequest) -> None:
        if client.mechanism and self.meter.application.port != REMOTE:
            raise Rejected
        super().authenticate(client, request)


@fault("secure-clients-local-only")
class SecureClientsLocalOnly(Admission):
    """Admits a client that authenticates at the optical port alone."""

    def authenticate(self, client: Credentials, request: AssociationRequest) -> None:
        if client.mechanism and self.meter.application.port != LOCAL:
            raise Rejected
        super().authenticate(client, request)


@fault("current-setup-is-managements")
class CurrentSetupIsManagements(CurrentSetup):
    """Shows every client the management client's security setup as the current one."""

    @property
    def actual(self) -> SecuritySetup:
        return self.meter.find("security-setup", SecuritySetup)


@fault("any-protection-suffices")
class AnyProtectionSuffices(RollingContext):
    """Serves a request that is authenticated or encrypted, where the policy asks for both."""

    def suffices(self, message: Ciphered, client: Credentials) -> bool:
        return bool(message.protection)


@fault("policy-same-in-both-directions")
class PolicySameInBothDirections(DirectedSetup):
    """Refuses a policy whose requests and responses differ."""

    def takes_policy(self, wanted: int) -> bool:
        return policy_protection(wanted, 1) is not None and super().takes_policy(wanted)


@fault("response-bits-ignored")
class ResponseBitsIgnored(DirectedSetup):
    """Protects a response as its request was, whatever the policy."""

    def protect_responses(self, protection: Protection) -> None:
        pass


@fault("clients-share-their-keys")
class ClientsShareTheirKeys(DirectedSetup):
    """Keeps one set of keys for all clients."""

    def install(self, key_id: KeyId, key: bytes) -> None:
        for each in self.meter.every(DirectedSetup):
            DirectedSetup.install(each, key_id, key)


@fault("two-keys-replaceable-only")
class TwoKeysReplaceableOnly(DirectedSetup):
    """Takes new encryption and authentication keys, and no others."""

    def is_replaceable(self, key_id: KeyId) -> bool:
        return key_id in (KeyId.ENCRYPTION, KeyId.AUTHENTICATION)


@fault("counter-stops-at-its-highest")
class CounterStopsAtItsHighest(RollingContext):
    """Keeps a frame counter in a signed number, and takes none above its highest."""

    def check_counter(self, counter: int, last: int) -> None:
        super().check_counter(counter - (counter >> 31 << 32), last)
