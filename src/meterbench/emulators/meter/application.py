"""The meter's application layer: opens and releases associations, and protects what passes in them."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from meterbench.clients.association import Credentials
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.admission import Admission, Rejected, context_of
from meterbench.emulators.meter.general_blocks import GeneralBlocks
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.security import Replayed, Unprotected
from meterbench.emulators.meter.services import NOT_POSSIBLE, NOT_SUPPORTED, Services
from meterbench.emulators.meter.session import LOCAL, REMOTE, DedicatedKey, Session
from meterbench.protocols.dlms import acse, apdu
from meterbench.protocols.dlms.acse import AssociationRequest, AssociationResult, Context, Mechanism, UserDiagnostic
from meterbench.protocols.dlms.initiate import (
    ConfirmedServiceError,
    Conformance,
    InitiateError,
    InitiateRequest,
    InitiateResponse,
)
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import Ciphered, Protection, SecurityError
from meterbench.protocols.dlms.services import (
    CONFIRMED,
    ActionRequest,
    ExceptionResponse,
    GeneralBlock,
    Invocation,
    ServiceError,
    StateError,
)
from meterbench.transports.transit import Transit

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter

MAX_PDU_SIZE = 1224
_TCP_UDP_SETUP = 41
_PUSHES_ONLY = Conformance.DATA_NOTIFICATION
_UNKNOWN = ExceptionResponse(StateError.SERVICE_UNKNOWN, ServiceError.OPERATION_NOT_POSSIBLE)

# The open associations of one connection, by client address.
Sessions = dict[int, Session]


class ApplicationLayer:
    def __init__(self, meter: "EmulatedMeter") -> None:
        self.meter = meter
        self.admission = Admission(meter)
        self.blocks = GeneralBlocks()
        self.services = Services(ObjectAccess(meter))
        # The port on which the present message came, and the clients of each port that is not open to all.
        self.port = REMOTE
        self.clients_by_port: dict[str, list[str]] = {}
        # Writes to the link on which the present message came, if the meter may do so unasked.
        self.line: Callable[[bytes], None] | None = None
        # The bytes on their way to any of the meter's ports.
        self.transit = Transit()
        # Whether the meter is on its IP network, and how often its connections were lost.
        self.online, self.power_cuts, self.network_losses = True, 0, 0
        self.last_remote_traffic = float("-inf")
        self.notifications = 0
        self._open: list[tuple[Sessions, Session]] = []

    @contextmanager
    def on_port(self, port: str) -> Iterator[None]:
        with self.meter.awake():
            self.port = port
            try:
                yield
            finally:
                self.port = REMOTE

    def is_reachable(self) -> bool:
        return self.meter.powered and (self.online or self.port != REMOTE)

    @property
    def inactivity_timeout(self) -> float | None:
        """That of the TCP-UDP setup, if the meter has one."""
        return (self._transport_setup and self._transport_setup.get("inactivity_time_out").integer) or None

    @cached_property
    def _transport_setup(self) -> CosemObject | None:
        return next((each for each in self.meter.objects.values() if each.spec.interface.id == _TCP_UDP_SETUP), None)

    def answer(self, sessions: Sessions, address: int, content: bytes) -> list[bytes]:
        """The messages that are due in reply to one from this client address."""
        name = self.client_at(address)
        if name is None:
            return []
        if self.port == REMOTE:
            self.last_remote_traffic = self.meter.elapsed
        if content[:1] == AssociationRequest.tag:
            return [self.associate(sessions, name, content).encode()]
        message = self.read(content)
        if message is None:
            return [_UNKNOWN.encode()]
        if isinstance(message, acse.ReleaseRequest):
            return [self.release(sessions, address, message).encode()]
        session = self.session_of(sessions, name)
        if session is None:
            return [NOT_SUPPORTED.encode()]
        if isinstance(message, GeneralBlock):
            return self.blocks.receive(session, message, lambda request: self._serve(session, self.read(request)))
        session.transfer = None
        return self.blocks.send(session, self._serve(session, message))

    def client_at(self, address: int) -> str | None:
        """None for a stranger, for a client that only takes pushes, and for one that may not use this port."""
        for name, client in self.meter.clients.items():
            if client.address == address:
                return name if self.meter.services[name] != _PUSHES_ONLY and self.may_use_port(name) else None
        return None

    def may_use_port(self, name: str) -> bool:
        return self.port not in self.clients_by_port or name in self.clients_by_port[self.port]

    def read(self, content: bytes) -> Apdu | None:
        message, findings = apdu.decode(content)
        return None if findings else message

    def session_of(self, sessions: Sessions, name: str) -> Session | None:
        client = self.meter.clients[name]
        if client.pre_established:
            fixed = Session(name, client, self.meter.services[name], MAX_PDU_SIZE, port=self.port, ciphered=True)
            sessions.setdefault(client.address, fixed).client_title = self.stored_title(client)
        return sessions.get(client.address)

    def stored_title(self, client: Credentials) -> bytes:
        return self.meter.security.client_titles.get(client.security_setup, b"")

    @property
    def open_sessions(self) -> list[Session]:
        return [session for _, session in self._open]

    def is_associated(self, name: str) -> bool:
        return self.meter.clients[name].pre_established or any(each.name == name for each in self.open_sessions)

    def current_client(self, session: Session) -> Credentials:
        """A new key or policy holds from the next request on."""
        return self.meter.clients[session.name]

    def end(self, sessions: Sessions, address: int) -> None:
        session = sessions.pop(address, None)
        if session and any(each is session for _, each in self._open):
            self._open = [entry for entry in self._open if entry[1] is not session]
            self.meter.emit(f"{session.port}-communication-end", client=session.name)

    def end_all(self, sessions: Sessions) -> None:
        """The connection that held them is gone."""
        with self.meter.awake():
            for address in list(sessions):
                self.end(sessions, address)

    def lose_power(self, survives: Callable[[Session], bool]) -> None:
        self.power_cuts += 1
        self._end_those(lambda session: not survives(session))

    def lose_network(self) -> None:
        self.network_losses += 1
        self._end_those(lambda session: session.remote)

    def _end_those(self, ends: Callable[[Session], bool]) -> None:
        for sessions, session in list(self._open):
            if ends(session) and sessions.get(session.client.address) is session:
                self.end(sessions, session.client.address)

    def report(self, error: SecurityError) -> None:
        if not isinstance(error, Unprotected):
            self.meter.emit("replay-attack" if isinstance(error, Replayed) else "decryption-failure")

    def report_failed_authentication(self, name: str) -> None:
        self.meter.emit("authentication-failure", client=name, port=self.port)

    def initiate_response(self, name: str, proposed: InitiateRequest) -> InitiateResponse:
        return InitiateResponse(conformance=proposed.conformance & self.meter.services[name], max_pdu_size=MAX_PDU_SIZE)

    def new_challenge(self) -> bytes:
        return secrets.token_bytes(16)

    def _serve(self, session: Session, message: Apdu | None) -> bytes | None:
        # A request that changes the keys or the policy is still answered under the old ones.
        session.client = self.current_client(session)
        try:
            request = self.opened(session, message)
        except SecurityError as error:
            self.report(error)
            return NOT_POSSIBLE.encode()
        if request is None:
            return _UNKNOWN.encode()
        response = self.services.serve(session, request)
        if session.challenges and isinstance(request, ActionRequest):
            self.report_failed_authentication(session.name)
        if isinstance(response, ExceptionResponse):
            return response.encode()
        if isinstance(request, Invocation) and not self.wants_answer(request):
            return None
        return self.protected(session, response, message)

    def wants_answer(self, request: Invocation) -> bool:
        return bool(request.invoke & CONFIRMED)

    def opened(self, session: Session, message: Apdu | None) -> Apdu | None:
        if not session.client.protection and not (session.client.keys and isinstance(message, Ciphered)):
            return message
        security = self.meter.security
        return self.read(security.unprotect(message, session.client, session.client_title, session.dedicated))

    def protected(self, session: Session, response: Apdu, request: Apdu | None) -> bytes:
        """A response is protected in the way that its request was."""
        if not isinstance(request, Ciphered):
            return self.meter.security.protect(response.encode(), session.client)
        client = session.client
        if request.protection not in client.protection:
            client = replace(client, protection=client.protection | request.protection)
        dedicated = session.dedicated if request.dedicated else None
        return self.meter.security.protect(response.encode(), client, request.general, dedicated)

    def associate(self, sessions: Sessions, name: str, content: bytes) -> Apdu:
        client = self.meter.clients[name]
        title = self.meter.security.title if client.uses_keys else None
        try:
            if client.address in sessions or client.pre_established:
                return self.refuse_second_association(client)
            request, findings = apdu.decode(content)
            if not isinstance(request, AssociationRequest):
                raise Rejected(UserDiagnostic.APPLICATION_CONTEXT_NAME_NOT_SUPPORTED)
            # The checks come first, since they name an undefined context or mechanism more exactly.
            proposed = self.admission.admit(client, request)
            if findings:
                raise Rejected
            granted = self.initiate_response(name, proposed)
            if not granted.conformance:
                raise Rejected(error=InitiateError.INCOMPATIBLE_CONFORMANCE)
        except Rejected as rejection:
            if rejection.diagnostic is UserDiagnostic.AUTHENTICATION_FAILURE:
                self.report_failed_authentication(name)
            return self.rejecting(client, rejection)
        ciphered = request.context is Context.LOGICAL_NAMES_CIPHERED
        session = Session(
            name, client, granted.conformance, proposed.max_pdu_size, request.title or b"", self.port, ciphered
        )
        if proposed.dedicated_key:
            session.dedicated = DedicatedKey(proposed.dedicated_key)
        if client.mechanism is Mechanism.HLS_GMAC:
            session.challenges = (request.authentication_value or b"", self.new_challenge())
        self.begin(sessions, session)
        return acse.AssociationResponse(
            context=request.context,
            result=AssociationResult.ACCEPTED,
            diagnostic=UserDiagnostic.AUTHENTICATION_REQUIRED if session.challenges else UserDiagnostic.NULL,
            title=self.meter.security.title if ciphered else title,
            requirements=acse.AUTHENTICATION_UNIT if session.challenges else None,
            mechanism=client.mechanism if session.challenges else None,
            authentication_value=session.challenges[1] if session.challenges else None,
            user_information=self._initiated(session, granted),
        )

    def begin(self, sessions: Sessions, session: Session) -> None:
        sessions[session.client.address] = session
        session.line = self.line
        self._open.append((sessions, session))
        if session.client_title and self.keeps_title(session):
            self.meter.security.remember_title(session.client, session.client_title)
        self.meter.emit(f"{session.port}-communication-start", client=session.name)
        if session.port == LOCAL:
            self.meter.emit("local-communication-attempt")

    def keeps_title(self, session: Session) -> bool:
        return session.remote

    def refuse_second_association(self, client: Credentials) -> Apdu:
        if "exception-for-misplaced-acse" in self.meter.variants:
            return NOT_POSSIBLE
        return self.rejecting(client, Rejected(error=InitiateError.REFUSED_BY_THE_VDE_HANDLER))

    def rejecting(self, client: Credentials, rejection: Rejected) -> Apdu:
        error = rejection.error
        return acse.AssociationResponse(
            context=context_of(client),
            result=AssociationResult.REJECTED_PERMANENT,
            diagnostic=rejection.diagnostic,
            title=self.meter.security.title if client.uses_keys else None,
            user_information=None if error is None else ConfirmedServiceError.initiate(error).encode(),
        )

    def release(self, sessions: Sessions, address: int, request: acse.ReleaseRequest) -> Apdu:
        session, information = sessions.get(address), None
        if session is None and "exception-for-misplaced-acse" in self.meter.variants:
            return NOT_POSSIBLE
        if session:
            session.client = self.current_client(session)
            trusted = self.is_trusted(session, request)
            if not trusted and self.meter.declaration.meets("profile=idis"):
                return acse.ReleaseResponse(reason=acse.NOT_FINISHED)
            if trusted and request.user_information is not None:
                granted = InitiateResponse(conformance=Conformance(session.conformance), max_pdu_size=MAX_PDU_SIZE)
                information = self._initiated(session, granted)
            self.end(sessions, address)
        return acse.ReleaseResponse(reason=acse.NORMAL_RELEASE, user_information=information)

    def is_trusted(self, session: Session, request: acse.ReleaseRequest) -> bool:
        """Whether it has the protection that the policy asks for. This spends its counter."""
        try:
            self.opened(session, apdu.decode(request.user_information or b"")[0])
        except SecurityError as error:
            self.report(error)
            return False
        return True

    def _initiated(self, session: Session, granted: InitiateResponse) -> bytes:
        """In a context with ciphering it is ciphered, whatever the policy."""
        client = session.client
        if session.ciphered and not client.protection:
            client = replace(client, protection=Protection.AUTHENTICATED_ENCRYPTED)
        return self.meter.security.protect(granted.encode(), client)
