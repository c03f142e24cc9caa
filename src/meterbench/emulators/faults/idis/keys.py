"""Faults in the use and the change of keys, titles, counters and the policy (IDIS section 9)."""

from dataclasses import replace

from meterbench.clients.association import Credentials
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.admission import Admission, Rejected, context_of
from meterbench.emulators.meter.application import ApplicationLayer, Sessions
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.emulators.meter.security import SecurityContext, Unprotected
from meterbench.emulators.meter.security_setup import SecuritySetup
from meterbench.emulators.meter.session import LOCAL, DedicatedKey, Session
from meterbench.protocols.dlms.acse import Context
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.initiate import InitiateError, InitiateRequest
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import Ciphered, Keys, Protection
from meterbench.protocols.dlms.security_setup import KeyId
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.obis import Attribute

_PRE_ESTABLISHED = "pre-established"


@fault("pre-established-needs-broadcast-key")
class BroadcastOnly(SecurityContext):
    """Takes only the broadcast key from the pre-established client."""

    def global_keys(self, message: Ciphered, client: Credentials) -> tuple[Keys, Attribute | None]:
        if client.pre_established and not message.broadcast:
            raise Unprotected("the pre-established client has used the unicast key")
        return super().global_keys(message, client)


@fault("one-receive-counter-for-both-keys")
class OneCounter(SecurityContext):
    """Notes the frame counter of a broadcast in the counter of the unicast key too."""

    def unprotect(
        self, message: object, client: Credentials, title: bytes, dedicated: DedicatedKey | None = None
    ) -> bytes:
        plain = super().unprotect(message, client, title, dedicated)
        if isinstance(message, Ciphered) and message.broadcast:
            self.received[client.counter] += 1
        return plain


@fault("pre-established-ignores-policy")
class NoPolicy(ApplicationLayer):
    """Serves the pre-established client with no protection, whatever the policy."""

    def opened(self, session: Session, message: Apdu | None) -> Apdu | None:
        trusted = session.name == _PRE_ESTABLISHED and not isinstance(message, Ciphered)
        return message if trusted else super().opened(session, message)


@fault("management-takes-broadcast-key")
class ManagementBroadcast(ApplicationLayer):
    """Deciphers a request of any client with the key that it names."""

    def opened(self, session: Session, message: Apdu | None) -> Apdu | None:
        shared = self.meter.clients.get(_PRE_ESTABLISHED)
        if shared and session.name == "management":
            key, counter = shared.broadcast_key, shared.broadcast_counter
            session.client = replace(session.client, broadcast_key=key, broadcast_counter=counter)
        return super().opened(session, message)


@fault("first-client-title-stays")
class FirstTitle(SecurityContext):
    """Stores the first client system title that it hears, and no later one."""

    def remember_title(self, client: Credentials, title: bytes) -> None:
        if not self.client_title:
            super().remember_title(client, title)


@fault("local-client-title-stored")
class LocalTitle(ApplicationLayer):
    """Stores the system title of a local client too."""

    def keeps_title(self, session: Session) -> bool:
        return True


@fault("client-title-cleared-at-release")
class ClearsTitle(ApplicationLayer):
    """Forgets the client system title when its association ends."""

    def end(self, sessions: Sessions, address: int) -> None:
        if session := sessions.get(address):
            self.meter.security.client_titles.pop(session.client.security_setup, None)
        super().end(sessions, address)


@fault("security-setup-is-public")
class PublicSetup(ObjectAccess):
    """Lets the public client read the security setup."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        public = isinstance(target, SecuritySetup) and session.name == "public"
        return "r" if public else super().rights(session, target, member)


@fault("pre-established-client-manages-security")
class PreEstablishedManages(ObjectAccess):
    """Gives the pre-established client all the rights of the management client."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        acting = replace(session, name="management") if session.name == _PRE_ESTABLISHED else session
        return super().rights(acting, target, member)


@fault("hls-proof-under-dedicated-key")
class DedicatedProof(ObjectAccess):
    """Answers the HLS challenge with the dedicated key, if the client brought one."""

    def proof(self, session: Session, challenge: bytes) -> bytes:
        client = session.client
        if session.dedicated and client.keys:
            client = replace(client, keys=replace(client.keys, encryption=session.dedicated.key))
        return super().proof(replace(session, client=client), challenge)


@fault("dedicated-key-demanded")
class DemandsDedicatedKey(Admission):
    """Rejects a secured AARQ that brings no dedicated key."""

    def check_proposal(self, client: Credentials, proposed: InitiateRequest) -> None:
        if client.protection and proposed.dedicated_key is None:
            raise Rejected(error=InitiateError.OTHER)
        super().check_proposal(client, proposed)


@fault("dedicated-key-shares-counter")
class SharedCounter(SecurityContext):
    """Moves the counter of the global key with each request under a dedicated key."""

    def unprotect(
        self, message: object, client: Credentials, title: bytes, dedicated: DedicatedKey | None = None
    ) -> bytes:
        plain = super().unprotect(message, client, title, dedicated)
        if isinstance(message, Ciphered) and message.dedicated:
            self.received[client.counter] = max(self.received[client.counter], message.counter)
        return plain


@fault("dedicated-counter-carried-over")
class KeepsDedicatedCounter(ApplicationLayer):
    """Goes on with the frame counter of the last dedicated key under a new one."""

    last_key: DedicatedKey | None = None

    def begin(self, sessions: Sessions, session: Session) -> None:
        if session.dedicated:
            session.dedicated.received = self.last_key.received if self.last_key else -1
            self.last_key = session.dedicated
        super().begin(sessions, session)


@fault("local-access-has-own-counter")
class LocalCounter(ApplicationLayer):
    """Does not show the frame counters of local requests in the unicast counter."""

    def answer(self, sessions: Sessions, address: int, content: bytes) -> list[bytes]:
        before, replies = self.meter.security.received.copy(), super().answer(sessions, address, content)
        if self.port == LOCAL:
            self.meter.security.received = before
        return replies


@fault("key-change-answered-under-new-key")
class AnswersUnderNewKey(ApplicationLayer):
    """Protects the response to a key transfer with the new key."""

    def protected(self, session: Session, response: Apdu, request: Apdu | None) -> bytes:
        session.client = self.meter.clients[session.name]
        return super().protected(session, response, request)


@fault("new-key-from-next-association")
class KeysOfAssociation(ApplicationLayer):
    """Keeps the old keys until the association ends."""

    def current_client(self, session: Session) -> Credentials:
        return session.client


@fault("any-new-key-resets-both-counters")
class ResetsBoth(SecuritySetup):
    """Resets the counters of the unicast and the broadcast key at every key transfer."""

    def restart_counters(self, key_id: KeyId) -> None:
        for each in (KeyId.ENCRYPTION, KeyId.BROADCAST):
            super().restart_counters(each)


@fault("master-key-replaceable")
class ReplaceableMaster(SecuritySetup):
    """Takes a new master key."""

    def is_replaceable(self, key_id: KeyId) -> bool:
        return key_id.defined


@fault("policy-only-rises")
class OnlyRises(SecuritySetup):
    """Refuses a lower security policy by the attribute as by the method."""

    def write_security_policy(self, value: Data) -> None:
        if value.integer < self.read_security_policy().integer:
            raise Denied(AccessResult.OTHER_REASON)
        super().write_security_policy(value)


@fault("raised-policy-not-enforced")
class RaiseNotEnforced(SecuritySetup):
    """Confirms a higher security policy, and goes on with the lower one."""

    def activate(self, protection: Protection) -> None:
        if protection in self.protection:
            super().activate(protection)


@fault("policy-0-refuses-ciphered-context")
class PlainContextOnly(Admission):
    """Takes only the context without ciphering under policy 0."""

    def contexts(self, client: Credentials) -> set[Context]:
        return {context_of(client)}


@fault("policy-0-refuses-ciphering")
class PlainRequestsOnly(SecurityContext):
    """Takes no ciphered request of the pre-established client under policy 0."""

    def suffices(self, message: Ciphered, client: Credentials) -> bool:
        return bool(client.protection or not client.pre_established) and super().suffices(message, client)


@fault("pre-established-keeps-old-policy")
class SeparatePolicy(SecuritySetup):
    """Applies a new security policy to the management client alone."""

    def activate(self, protection: Protection) -> None:
        self.meter.clients["management"] = replace(self.meter.clients["management"], protection=protection)
