"""The checks that an AARQ must pass, with the diagnostics of IDIS tables 37 and 40."""

import hmac
from typing import TYPE_CHECKING

from meterbench.clients.association import Credentials
from meterbench.protocols.dlms import acse, apdu
from meterbench.protocols.dlms.acse import AssociationRequest, Context, Mechanism, ProviderDiagnostic, UserDiagnostic
from meterbench.protocols.dlms.initiate import DLMS_VERSION, MIN_PDU_SIZE, InitiateError, InitiateRequest
from meterbench.protocols.dlms.security import CHALLENGE_SIZES, KEY_SIZE, TITLE_SIZE, Ciphered, SecurityError

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter


class Rejected(Exception):
    def __init__(
        self,
        diagnostic: UserDiagnostic | ProviderDiagnostic = UserDiagnostic.NO_REASON_GIVEN,
        error: InitiateError | None = None,
    ) -> None:
        self.diagnostic, self.error = diagnostic, error


def context_of(client: Credentials) -> Context:
    return Context.LOGICAL_NAMES_CIPHERED if client.protection else Context.LOGICAL_NAMES


class Admission:
    def __init__(self, meter: "EmulatedMeter") -> None:
        self.meter = meter

    def admit(self, client: Credentials, request: AssociationRequest) -> InitiateRequest:
        """What the client proposes. Raises Rejected."""
        self.check_protocol_version(request.protocol_version)
        if request.context not in self.contexts(client):
            raise Rejected(UserDiagnostic.APPLICATION_CONTEXT_NAME_NOT_SUPPORTED)
        self.check_title(client, request)
        self.authenticate(client, request)
        proposed = self.proposal(client, request)
        self.check_proposal(client, proposed)
        return proposed

    def contexts(self, client: Credentials) -> set[Context]:
        """A client with keys may cipher, even if its policy does not ask for that."""
        return {context_of(client), *[Context.LOGICAL_NAMES_CIPHERED] * bool(client.keys)}

    def check_title(self, client: Credentials, request: AssociationRequest) -> None:
        needed = client.uses_keys or request.context is Context.LOGICAL_NAMES_CIPHERED
        if needed and len(request.title or b"") != TITLE_SIZE:
            raise Rejected(UserDiagnostic.AUTHENTICATION_REQUIRED)

    def check_protocol_version(self, version: bytes | None) -> None:
        # A bit string: the count of unused bits, and then version 1 as the first bit.
        if version is not None and not (len(version) > 1 and version[1] & 0x80):
            raise Rejected(ProviderDiagnostic.NO_COMMON_ACSE_VERSION)

    def authenticate(self, client: Credentials, request: AssociationRequest) -> None:
        if client.mechanism and request.requirements != acse.AUTHENTICATION_UNIT:
            raise Rejected(UserDiagnostic.AUTHENTICATION_REQUIRED)
        if client.mechanism and request.mechanism is None:
            raise Rejected(UserDiagnostic.AUTHENTICATION_MECHANISM_NAME_REQUIRED)
        if (request.mechanism or Mechanism.NONE) != client.mechanism:
            raise Rejected(UserDiagnostic.AUTHENTICATION_MECHANISM_NAME_NOT_RECOGNISED)
        value = request.authentication_value or b""
        if client.mechanism is Mechanism.LOW and not self.is_password(value, client.password or b""):
            raise Rejected(UserDiagnostic.AUTHENTICATION_FAILURE)
        if client.mechanism is Mechanism.HLS_GMAC and not self.is_challenge(value):
            raise Rejected(UserDiagnostic.AUTHENTICATION_FAILURE)

    def is_password(self, given: bytes, password: bytes) -> bool:
        return hmac.compare_digest(given, password)

    def is_challenge(self, value: bytes) -> bool:
        return len(value) in CHALLENGE_SIZES

    def proposal(self, client: Credentials, request: AssociationRequest) -> InitiateRequest:
        proposed, findings = apdu.decode(request.user_information or b"")
        if (client.protection or isinstance(proposed, Ciphered)) and not findings:
            try:
                proposed, findings = apdu.decode(self.meter.security.unprotect(proposed, client, request.title or b""))
            except SecurityError as error:
                self.meter.application.report(error)
                raise Rejected from error
        if findings or not isinstance(proposed, InitiateRequest):
            raise Rejected
        return proposed

    def check_proposal(self, client: Credentials, proposed: InitiateRequest) -> None:
        key = proposed.dedicated_key
        if key is not None and not (client.protection and self.meter.options.get("dedicated-key")):
            raise Rejected(error=InitiateError.OTHER)
        if key is not None and len(key) != KEY_SIZE:
            raise Rejected(error=InitiateError.OTHER)
        if proposed.version < DLMS_VERSION:
            raise Rejected(error=InitiateError.DLMS_VERSION_TOO_LOW)
        if 0 < proposed.max_pdu_size < MIN_PDU_SIZE:
            raise Rejected(error=InitiateError.PDU_SIZE_TOO_SHORT)
