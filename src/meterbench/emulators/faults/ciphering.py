"""Faults of security suite 0."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from meterbench.clients.association import Credentials
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.application import ApplicationLayer, Sessions
from meterbench.emulators.meter.objects import Denied
from meterbench.emulators.meter.security import SecurityContext
from meterbench.emulators.meter.security_setup import ReceiveCounter, SecuritySetup
from meterbench.emulators.meter.session import DedicatedKey, Session
from meterbench.protocols.dlms import security
from meterbench.protocols.dlms.acse import AssociationRequest, Context
from meterbench.protocols.dlms.data import Data, WrongType, double_long_unsigned, enum, octet_string
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import Ciphered, Keys, Protection, SecurityError
from meterbench.protocols.dlms.security_setup import KeyId, policy_value, unwrap_key_with_wrong_check
from meterbench.protocols.dlms.services import GetResponse


@fault("get-response-in-the-clear")
class ClearResponse(ApplicationLayer):
    """Sends the response to a protected GET with no protection."""

    def protected(self, session: Session, response: Apdu, request: Apdu | None) -> bytes:
        return response.encode() if isinstance(response, GetResponse) else super().protected(session, response, request)


@fault("plain-request-served")
class ServesPlain(ApplicationLayer):
    """Serves a request with no protection in a ciphered association."""

    def opened(self, session: Session, message: Apdu | None) -> Apdu | None:
        return super().opened(session, message) if isinstance(message, Ciphered) else message


@fault("policy-follows-context")
class PolicyFollowsContext(ApplicationLayer):
    """Drops its security policy when a client proposes a context without ciphering."""

    def associate(self, sessions: Sessions, name: str, content: bytes) -> Apdu:
        request = self.read(content)
        if isinstance(request, AssociationRequest) and request.context is Context.LOGICAL_NAMES:
            self.meter.clients[name] = replace(self.meter.clients[name], protection=Protection.NONE)
        return super().associate(sessions, name, content)


@fault("security-header-trusted")
class TrustsHeader(SecurityContext):
    """Does what a request's security header says, and does not hold it against the policy."""

    def suffices(self, message: Ciphered, client: Credentials) -> bool:
        return True


@fault("tag-unchecked")
class TagUnchecked(SecurityContext):
    """Deciphers a request, and does not check its tag."""

    def open(self, message: Ciphered, keys: Keys, title: bytes) -> bytes:
        return security.decipher_unverified(message, keys.encryption, title)


@fault("failed-deciphering-leaves-old-request")
class ServesStaleBuffer(SecurityContext):
    """Serves what is left in its buffer when a request does not decipher."""

    buffer = b""

    def open(self, message: Ciphered, keys: Keys, title: bytes) -> bytes:
        with suppress(SecurityError):
            self.buffer = super().open(message, keys, title)
        return self.buffer


@fault("same-counter-accepted")
class SameCounter(SecurityContext):
    """Refuses a lower counter than the last one, and takes the same one again."""

    def check_counter(self, counter: int, last: int) -> None:
        super().check_counter(counter + 1, last)


@fault("lower-counter-accepted")
class LowerCounter(SecurityContext):
    """Refuses only the very counter that it saw last."""

    def check_counter(self, counter: int, last: int) -> None:
        if counter == last:
            super().check_counter(counter, last)


@fault("receive-counter-forgotten")
class ForgetsReceiveCounter(ApplicationLayer):
    """Starts each association with a receive counter of 0."""

    def associate(self, sessions: Sessions, name: str, content: bytes) -> Apdu:
        self.meter.security.received[self.meter.clients[name].counter] = 0
        return super().associate(sessions, name, content)


@fault("receive-counter-shows-0")
class CounterShowsZero(ReceiveCounter):
    """Never updates the object that shows its receive counter."""

    def read_value(self) -> Data:
        return double_long_unsigned(0)


@fault("transmit-counter-stuck")
class StuckTransmitCounter(ApplicationLayer):
    """Does not advance its own counter after a GET response."""

    def protected(self, session: Session, response: Apdu, request: Apdu | None) -> bytes:
        before = self.meter.security.transmit_counter
        protected = super().protected(session, response, request)
        if isinstance(response, GetResponse):
            self.meter.security.transmit_counter = before
        return protected


@fault("transmit-counter-restarts")
class RestartsTransmitCounter(ApplicationLayer):
    """Counts its own messages from 1 in each association, under the same key."""

    def associate(self, sessions: Sessions, name: str, content: bytes) -> Apdu:
        self.meter.security.transmit_counter = 0
        return super().associate(sessions, name, content)


@fault("general-ciphering-unknown")
class NoGeneralCiphering(SecurityContext):
    """Grants general protection, and refuses a request that uses it."""

    def suffices(self, message: Ciphered, client: Credentials) -> bool:
        return not message.general and super().suffices(message, client)


@fault("dedicated-key-dropped")
class DropsDedicatedKey(ApplicationLayer):
    """Accepts an AARQ with a dedicated key, and does not keep the key."""

    def opened(self, session: Session, message: Apdu | None) -> Apdu | None:
        session.dedicated = None
        return super().opened(session, message)


@fault("dedicated-key-outlives-association")
class KeepsDedicatedKey(ApplicationLayer):
    """Keeps a dedicated key for later associations."""

    kept: DedicatedKey | None = None

    def opened(self, session: Session, message: Apdu | None) -> Apdu | None:
        self.kept = session.dedicated = session.dedicated or self.kept
        return super().opened(session, message)


@fault("policy-in-other-versions-coding")
class OtherCoding(SecuritySetup):
    """Shows its security policy in the coding of the class's other version."""

    def read_security_policy(self) -> Data:
        return enum(policy_value(self.protection, 1 - self.spec.interface.version))


@fault("system-titles-swapped")
class TitlesSwapped(SecuritySetup):
    """Shows the client's system title as its own."""

    def read_server_system_title(self) -> Data:
        return octet_string(self.meter.security.client_title)


@fault("new-key-not-installed")
class KeyNotInstalled(SecuritySetup):
    """Reports a key transfer as done, and keeps the old key."""

    def install(self, key_id: KeyId, key: bytes) -> None:
        pass


@fault("old-key-kept-as-fallback")
class FallsBackToOldKey(ApplicationLayer):
    """Goes back to its first keys when an AARQ does not open under the present ones."""

    @cached_property
    def first(self) -> dict[str, Credentials]:
        return dict(self.meter.clients)

    def associate(self, sessions: Sessions, name: str, content: bytes) -> Apdu:
        first, response = self.first[name], super().associate(sessions, name, content)
        if first.address in sessions:
            return response
        self.meter.clients[name] = replace(self.meter.clients[name], keys=first.keys)
        return super().associate(sessions, name, content)


@fault("new-key-keeps-counter")
class KeepsCounter(SecuritySetup):
    """Does not reset its receive counter for a new encryption key."""

    def install(self, key_id: KeyId, key: bytes) -> None:
        before = self.meter.security.received.copy()
        super().install(key_id, key)
        self.meter.security.received = before


@fault("key-wrap-check-skipped")
class SkipsWrapCheck(SecuritySetup):
    """Installs a wrapped key whose check value is not that of AES key wrap."""

    def unwrap(self, wrapped: bytes, master_key: bytes) -> bytes:
        with suppress(SecurityError):
            return unwrap_key_with_wrong_check(wrapped, master_key)
        return super().unwrap(wrapped, master_key)


@fault("key-transfer-errors-hidden")
class HidesTransferErrors(SecuritySetup):
    """Reports success for a key transfer that it could not carry out."""

    def do_key_transfer(self, value: Data | None) -> None:
        with suppress(Denied, WrongType):
            super().do_key_transfer(value)


@fault("new-policy-not-enforced")
class PolicyNotEnforced(SecuritySetup):
    """Shows a strengthened policy, and goes on enforcing the old one."""

    def activate(self, protection: Protection) -> None:
        self.stored["security_policy"] = enum(policy_value(protection, self.spec.interface.version))


@fault("policy-can-be-weakened")
class PolicyWeakens(SecuritySetup):
    """Lets security_activate weaken the policy."""

    def may_become(self, wanted: Protection) -> bool:
        return True
