"""Opens, keeps and ends the associations of a meter."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from meterbench.clients.association import Credentials
from meterbench.emulators.meter.admission import Admission, Rejected, context_of
from meterbench.emulators.meter.security import Replayed, Unprotected
from meterbench.emulators.meter.services import NOT_POSSIBLE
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

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter

MAX_PDU_SIZE = 1224

# The open associations of one connection, by client address.
Sessions = dict[int, Session]


class AssociationControl:
    def __init__(self, meter: "EmulatedMeter") -> None:
        self.meter = meter
        self.admission = Admission(meter)
        # The port on which the present message came.
        self.port = REMOTE
        # Writes to the link on which it came, if the meter may do so unasked.
        self.line: Callable[[bytes], None] | None = None
        # How often the meter's connections were lost.
        self.power_cuts, self.network_losses = 0, 0
        self._open: list[tuple[Sessions, Session]] = []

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

    def opened(self, session: Session, message: Apdu | None) -> Apdu | None:
        if not session.client.protection and not (session.client.keys and isinstance(message, Ciphered)):
            return message
        security = self.meter.security
        return self.read(security.unprotect(message, session.client, session.client_title, session.dedicated))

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
