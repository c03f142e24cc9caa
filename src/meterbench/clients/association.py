"""One DLMS association, from the client's side: opening, protecting messages, releasing."""

import contextlib
import secrets
from dataclasses import replace

from meterbench.clients.carrier import Carrier
from meterbench.clients.counters import InvocationCounter
from meterbench.clients.credentials import MAX_RECEIVE_SIZE, PROPOSED_SERVICES, Credentials, Proposal
from meterbench.clients.errors import DeviceError, Violation, require_sound
from meterbench.clients.reply import REFUSALS, Reply
from meterbench.protocols.dlms import apdu, security
from meterbench.protocols.dlms.acse import (
    AUTHENTICATION_UNIT,
    NORMAL_RELEASE,
    AssociationRequest,
    AssociationResponse,
    AssociationResult,
    Context,
    Mechanism,
    ReleaseRequest,
)
from meterbench.protocols.dlms.general_blocks import BLOCK_HEADER
from meterbench.protocols.dlms.initiate import (
    ConfirmedServiceError,
    Conformance,
    InitiateError,
    InitiateRequest,
    InitiateResponse,
)
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import SECURITY_RULE, Ciphered, Keys, Protection, SecurityError
from meterbench.protocols.dlms.services import ExceptionResponse, ServiceError, StateError
from meterbench.transports.errors import LinkError
from meterbench.transports.link import Link
from meterbench.transports.schemes import traits_of
from meterbench.transports.trace import Entry, Exchange, masked

__all__ = [
    "CLIENT_TITLE",
    "MAX_RECEIVE_SIZE",
    "PROPOSED_SERVICES",
    "Association",
    "Credentials",
    "Proposal",
    "Reply",
    "require_sound",
]

CLIENT_TITLE = b"MBHBENCH"


def _says_already_open(message: Apdu | None) -> bool:
    if isinstance(message, AssociationResponse):
        refusal = ConfirmedServiceError.initiate(InitiateError.REFUSED_BY_THE_VDE_HANDLER)
        return message.user_information == refusal.encode()
    return message == ExceptionResponse(StateError.SERVICE_NOT_ALLOWED, ServiceError.OPERATION_NOT_POSSIBLE)


class Association:
    def __init__(
        self,
        link: Link,
        credentials: Credentials,
        counter: InvocationCounter | None = None,
        proposal: Proposal | None = None,
    ) -> None:
        self.credentials = credentials
        self.proposal = proposal or credentials.proposal
        self.counter = counter or InvocationCounter()
        self.carrier = Carrier(link)
        self.title = CLIENT_TITLE
        self.challenge = secrets.token_bytes(16)
        self.dedicated_key = secrets.token_bytes(security.KEY_SIZE) if self.proposal.dedicated_key else None
        # The dedicated key takes over once the client is authenticated.
        self.uses_dedicated_key = False
        self.sent_request = b""
        self.response: AssociationResponse | None = None
        self.granted: InitiateResponse | None = None
        self.opening = Exchange()
        self.server_title = b""
        # The meter's last counter under the global key (False) and the dedicated key (True).
        self._server_counters: dict[bool, int] = {}

    @property
    def context(self) -> Context:
        return Context.LOGICAL_NAMES_CIPHERED if self.credentials.protection else Context.LOGICAL_NAMES

    @property
    def accepted(self) -> bool:
        return self.response is not None and self.response.result is AssociationResult.ACCEPTED

    @property
    def server_counter(self) -> int | None:
        return self._server_counters.get(False)

    @property
    def keys(self) -> Keys:
        assert self.credentials.keys is not None
        return self.credentials.keys

    @property
    def server_pdu_size(self) -> int:
        # A size of 0 means that the meter sets no limit.
        return (self.granted and self.granted.max_pdu_size) or 0xFFFF

    def grants(self, service: Conformance) -> bool:
        return self.granted is not None and service in self.granted.conformance and service in self.proposal.services

    def next_counter(self) -> int:
        return self.counter.next()

    def rekey(self, credentials: Credentials) -> None:
        """Go on under new keys, with which the meter may count anew."""
        self.credentials = credentials
        self._server_counters.clear()

    def initiate_request(self) -> InitiateRequest:
        return InitiateRequest(conformance=self.proposal.services, max_pdu_size=self.proposal.max_pdu_size)

    def protected_initiate(self) -> bytes:
        if self.dedicated_key is None:
            return self.protect(self.initiate_request().encode())
        plain = replace(self.initiate_request(), dedicated_key=self.dedicated_key).encode()
        # Whatever the policy, a key does not travel in the clear.
        return self.seal(plain, self.credentials.protection | Protection.ENCRYPTED).encode()

    def association_request(self, user_information: bytes) -> AssociationRequest:
        mechanism, password = self.credentials.mechanism, self.credentials.password
        return AssociationRequest(
            context=self.context,
            title=self.title if self.credentials.keys else None,
            requirements=AUTHENTICATION_UNIT if mechanism else None,
            mechanism=mechanism or None,
            authentication_value={Mechanism.NONE: None, Mechanism.LOW: password}.get(mechanism, self.challenge),
            user_information=user_information,
        )

    def request(self) -> AssociationResponse:
        """Send the AARQ. A refusal is returned, not raised."""
        reply = self.offer_valid()
        response = reply.expecting(AssociationResponse)
        reply.require_sound()
        if self.accepted:
            message, findings = apdu.decode(response.user_information or b"")
            initiated = self._open_protection(Reply(message, findings, reply.exchange))
            self.granted = initiated.expecting(InitiateResponse)
            initiated.require_sound()
        return response

    def offer_valid(self) -> Reply:
        """Over UDP an earlier association may have outlived its socket. It is then released first."""
        reply = self.offer(self.association_request(self.protected_initiate()).encode())
        if "udp-wrapper" not in traits_of(self.carrier.link.settings.url) or not _says_already_open(reply.message):
            return reply
        self.ask_for_release()
        return self.offer(self.association_request(self.protected_initiate()).encode())

    def offer(self, request: bytes, note: str = "", secret: bytes | None = None) -> Reply:
        """Send these bytes as the AARQ, and judge nothing."""
        self.sent_request = request
        note = f"AARQ as client {self.credentials.address} {note}".strip()
        reply = self.exchange(request, note, secret or self.credentials.password)
        self.opening = reply.exchange
        if isinstance(reply.message, AssociationResponse):
            self.response, self.server_title = reply.message, reply.message.title or self.server_title
        return reply

    def call(self, request: Apdu, note: str) -> Reply:
        return self.call_raw(request.encode(), note)

    def call_raw(self, plain: bytes, note: str) -> Reply:
        """Send any bytes as a request, with the association's protection."""
        return self._open_protection(self.exchange(self.protect(plain), note, plain=plain))

    def send_unconfirmed(self, request: Apdu, note: str) -> Entry:
        plain = request.encode()
        sent = self.carrier.link.send(self.protect(plain), note)
        sent.plain = plain if self.credentials.protection else b""
        return sent

    def ask_for_release(self, protected: bool = True) -> Reply:
        """Send the RLRQ, and keep the link."""
        ciphered = protected and self.credentials.protection
        initiate = self.protect(self.initiate_request().encode()) if ciphered else None
        self.response = None
        return self.exchange(ReleaseRequest(reason=NORMAL_RELEASE, user_information=initiate).encode(), "RLRQ")

    def release(self, protected: bool = True) -> None:
        with contextlib.suppress(LinkError, DeviceError):
            if self.accepted:
                self.ask_for_release(protected)
        self.abort()

    def abort(self) -> None:
        """Close the link with no release."""
        self.response = None
        self.carrier.link.close()

    def protect(self, plain: bytes) -> bytes:
        return self.seal(plain).encode() if self.credentials.protection else plain

    def seal(self, plain: bytes, protection: Protection | None = None, keys: Keys | None = None) -> Ciphered:
        """Each call spends a counter. An InitiateRequest always takes the global key and its own tag."""
        service = plain[:1] != InitiateRequest.tag
        dedicated, general = service and self.uses_dedicated_key, service and self.proposal.general_ciphering
        protection, keys = protection or self.credentials.protection, keys or self._keys_for(dedicated)
        return security.protect(plain, protection, keys, self.title, self.next_counter(), general, dedicated)

    def exchange(self, request: bytes, note: str, secret: bytes | None = None, plain: bytes = b"") -> Reply:
        """Send exactly these bytes, and leave the reply's protection unopened. The trace never shows `secret`."""
        in_blocks = len(request) > self.server_pdu_size and self.grants(Conformance.GENERAL_BLOCK_TRANSFER)
        block_size = max(self.server_pdu_size - BLOCK_HEADER, 1) if in_blocks else None
        try:
            content, exchange = self.carrier.carry(request, note, secret, block_size)
        except BaseException:
            # After a lost or interrupted exchange the link is out of step, so the association is given up.
            self.response = None
            raise
        assert exchange.sent is not None and exchange.received is not None
        message, findings = apdu.decode(content)
        exchange.sent.plain = self._hidden(plain, secret) if plain != request else b""
        exchange.received.content = self._hidden(exchange.received.content, secret)
        exchange.received.findings = findings
        exchange.received.note = message.service if message else "unreadable"
        return Reply(message, findings, exchange)

    def deciphered(self, reply: Reply) -> Reply:
        """What a protected reply holds, whichever protection and counter it has."""
        message = reply.message
        if not isinstance(message, Ciphered) or self.credentials.keys is None:
            return reply
        reply.require_sound()
        try:
            plain = security.unprotect(message, self._keys_for(message.dedicated), self.server_title)
        except SecurityError as error:
            raise Violation(SECURITY_RULE, "a message that the keys open", str(error), reply.exchange) from error
        opened = Reply(*apdu.decode(plain), reply.exchange, message)
        if received := reply.exchange.received:
            received.plain = self._hidden(plain)
            if opened.message and not isinstance(opened.message, InitiateResponse):
                received.note = opened.message.service
        return opened

    def _keys_for(self, dedicated: bool) -> Keys:
        return Keys(self.dedicated_key, self.keys.authentication) if dedicated and self.dedicated_key else self.keys

    def _hidden(self, content: bytes, secret: bytes | None = None) -> bytes:
        """A device may echo a secret, or give one away."""
        for each in (secret, self.dedicated_key, *self.credentials.secrets):
            if each and each in content:
                content = masked(content, each)
        return content

    def _open_protection(self, reply: Reply) -> Reply:
        agreed, message = self.credentials.protection, reply.message
        if not agreed or message is None or isinstance(message, REFUSALS):
            return reply
        reply.require_sound()
        if not isinstance(message, Ciphered) or agreed not in message.protection:
            got = message.protection if isinstance(message, Ciphered) else f"a plain {message.service}"
            raise Violation(SECURITY_RULE, f"a message that is {agreed}", str(got), reply.exchange)
        opened = self.deciphered(reply)
        last = self._server_counters.get(message.dedicated)
        if last is not None and message.counter <= last:
            expected = f"an invocation counter above {last}"
            raise Violation(SECURITY_RULE, expected, str(message.counter), reply.exchange)
        self._server_counters[message.dedicated] = message.counter
        return opened
