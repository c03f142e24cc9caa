"""Refusals that DLMS allows and IDIS tables 37 to 41 do not."""

from dataclasses import replace

from meterbench.clients.association import CLIENT_TITLE, Credentials
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.admission import Admission, Rejected
from meterbench.emulators.meter.application import MAX_PDU_SIZE, ApplicationLayer, Sessions
from meterbench.emulators.meter.services import Services
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.acse import (
    NOT_FINISHED,
    AssociationRequest,
    AssociationResponse,
    AssociationResult,
    ReleaseRequest,
    ReleaseResponse,
    UserDiagnostic,
)
from meterbench.protocols.dlms.initiate import InitiateRequest, InitiateResponse
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.services import AccessResult, ActionOutcome, ExceptionResponse, ServiceError, StateError

_ANY_EXCEPTION = ExceptionResponse(StateError.SERVICE_UNKNOWN, ServiceError.OTHER_REASON)


def _is_exception(reply: bytes) -> bool:
    return reply[:1] == ExceptionResponse.tag


@fault("stranger-gets-a-rejection")
class RejectsStrangers(ApplicationLayer):
    """Answers the AARQ of an unknown client with a rejection."""

    def answer(self, sessions: Sessions, address: int, content: bytes) -> list[bytes]:
        if self.client_at(address) is None and content[:1] == AssociationRequest.tag:
            return [self.rejecting(Credentials(address), Rejected()).encode()]
        return super().answer(sessions, address, content)


@fault("second-aarq-replaces-association")
class ReplacesAssociation(ApplicationLayer):
    """Ends an open association when another AARQ comes, and opens a new one."""

    def associate(self, sessions: Sessions, name: str, content: bytes) -> Apdu:
        self.end(sessions, self.meter.clients[name].address)
        return super().associate(sessions, name, content)


@fault("aare-gives-no-reason")
class NoReason(ApplicationLayer):
    """Rejects every wrong AARQ with "no reason given"."""

    def rejecting(self, client: Credentials, rejection: Rejected) -> Apdu:
        return super().rejecting(client, Rejected(error=rejection.error))


@fault("aare-diagnostic-null")
class NullDiagnostic(ApplicationLayer):
    """Leaves the diagnostic of a rejecting AARE at null where it has no reason to give."""

    def rejecting(self, client: Credentials, rejection: Rejected) -> Apdu:
        if rejection.diagnostic is UserDiagnostic.NO_REASON_GIVEN:
            rejection.diagnostic = UserDiagnostic.NULL
        return super().rejecting(client, rejection)


@fault("aare-rejects-transiently")
class Transient(ApplicationLayer):
    """Calls every rejection of an AARQ transient."""

    def rejecting(self, client: Credentials, rejection: Rejected) -> Apdu:
        response = super().rejecting(client, rejection)
        assert isinstance(response, AssociationResponse)
        return replace(response, result=AssociationResult.REJECTED_TRANSIENT)


@fault("aare-lacks-initiate-error")
class NoInitiateError(ApplicationLayer):
    """Rejects a wrong InitiateRequest with an AARE that has no user information."""

    def rejecting(self, client: Credentials, rejection: Rejected) -> Apdu:
        return super().rejecting(client, Rejected(rejection.diagnostic))


@fault("aare-names-security-failure")
class NamesSecurityFailure(Admission):
    """Rejects an InitiateRequest that it cannot trust with "authentication failure"."""

    def proposal(self, client: Credentials, request: AssociationRequest) -> InitiateRequest:
        try:
            return super().proposal(client, request)
        except Rejected as rejection:
            raise Rejected(UserDiagnostic.AUTHENTICATION_FAILURE) from rejection


@fault("client-title-checked")
class ChecksTitle(Admission):
    """Rejects a calling AP title that does not start with three letters."""

    def check_title(self, client: Credentials, request: AssociationRequest) -> None:
        super().check_title(client, request)
        if not (request.title or CLIENT_TITLE)[:3].isalpha():
            raise Rejected(UserDiagnostic.CALLING_AP_TITLE_NOT_RECOGNIZED)


@fault("release-needs-no-protection")
class AnyRelease(ApplicationLayer):
    """Releases a secured association at any RLRQ."""

    def is_trusted(self, session: Session, request: ReleaseRequest) -> bool:
        super().is_trusted(session, request)
        return True


@fault("stray-release-not-finished")
class StrayNotFinished(ApplicationLayer):
    """Answers an RLRQ outside an association with "not finished"."""

    def release(self, sessions: Sessions, address: int, request: ReleaseRequest) -> Apdu:
        return (
            super().release(sessions, address, request) if address in sessions else ReleaseResponse(reason=NOT_FINISHED)
        )


@fault("rlre-never-has-user-information")
class NeverInformation(ApplicationLayer):
    """Leaves the user information out of every RLRE."""

    def release(self, sessions: Sessions, address: int, request: ReleaseRequest) -> Apdu:
        response = super().release(sessions, address, request)
        return replace(response, user_information=None) if isinstance(response, ReleaseResponse) else response


@fault("rlre-always-has-user-information")
class AlwaysInformation(ApplicationLayer):
    """Puts an InitiateResponse into every RLRE."""

    def release(self, sessions: Sessions, address: int, request: ReleaseRequest) -> Apdu:
        response = super().release(sessions, address, request)
        if not isinstance(response, ReleaseResponse) or response.user_information:
            return response
        usual = InitiateResponse(conformance=self.meter.services["public"], max_pdu_size=MAX_PDU_SIZE)
        return replace(response, user_information=usual.encode())


@fault("exceptions-all-alike")
class OneException(ApplicationLayer):
    """Has one exception response for every request that it cannot serve."""

    def answer(self, sessions: Sessions, address: int, content: bytes) -> list[bytes]:
        replies = super().answer(sessions, address, content)
        return [_ANY_EXCEPTION.encode() if _is_exception(reply) else reply for reply in replies]


@fault("bad-request-met-with-closed-link")
class ClosesLink(ApplicationLayer):
    """Closes the TCP connection where an exception response is due."""

    def answer(self, sessions: Sessions, address: int, content: bytes) -> list[bytes]:
        replies = super().answer(sessions, address, content)
        if any(map(_is_exception, replies)):
            raise ConnectionAbortedError("the request was wrong")
        return replies


@fault("exception-blocks-the-link")
class BlocksLink(ApplicationLayer):
    """Rejects every AARQ on a link on which a request came without an association."""

    blocked: Sessions | None = None

    def session_of(self, sessions: Sessions, name: str) -> Session | None:
        session = super().session_of(sessions, name)
        self.blocked = sessions if session is None else self.blocked
        return session

    def associate(self, sessions: Sessions, name: str, content: bytes) -> Apdu:
        if sessions is self.blocked:
            return self.rejecting(self.meter.clients[name], Rejected())
        return super().associate(sessions, name, content)


@fault("last-block-never-repeated")
class NeverRepeats(Services):
    """Aborts a block transfer when the last block is asked for, or comes, a second time."""

    def repeats(self, last: int, number: int) -> bool:
        return False


@fault("access-errors-all-alike")
class OneError(Services):
    """Answers every GET, SET and ACTION that fails with "object unavailable"."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        response, alike = super().serve(session, request), AccessResult.OBJECT_UNAVAILABLE
        if isinstance(response, xdlms.ActionResponse) and response.outcome.result:
            return replace(response, outcome=ActionOutcome(alike))
        with_result = xdlms.GetResponse | xdlms.GetResponseBlock | xdlms.SetResponse | xdlms.SetResponseLastBlock
        if isinstance(response, with_result) and isinstance(response.result, AccessResult) and response.result:
            return replace(response, result=alike)
        return response
