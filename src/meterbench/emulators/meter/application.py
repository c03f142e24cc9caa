"""The meter's application layer: takes each message to its client's association, and protects the reply."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.association_control import MAX_PDU_SIZE, AssociationControl, Sessions
from meterbench.emulators.meter.general_blocks import GeneralBlocks
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.services import NOT_POSSIBLE, NOT_SUPPORTED, Services
from meterbench.emulators.meter.session import REMOTE, Session
from meterbench.protocols.dlms import acse
from meterbench.protocols.dlms.acse import AssociationRequest
from meterbench.protocols.dlms.initiate import (
    Conformance,
)
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import Ciphered, SecurityError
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

__all__ = ["MAX_PDU_SIZE", "ApplicationLayer", "Sessions"]

_TCP_UDP_SETUP = 41
_PUSHES_ONLY = Conformance.DATA_NOTIFICATION
_UNKNOWN = ExceptionResponse(StateError.SERVICE_UNKNOWN, ServiceError.OPERATION_NOT_POSSIBLE)


class ApplicationLayer(AssociationControl):
    def __init__(self, meter: "EmulatedMeter") -> None:
        super().__init__(meter)
        self.blocks = GeneralBlocks()
        self.services = Services(ObjectAccess(meter))
        # The clients of each port that is not open to all.
        self.clients_by_port: dict[str, list[str]] = {}
        # The bytes on their way to any of the meter's ports.
        self.transit = Transit()
        # Whether the meter is on its IP network.
        self.online = True
        self.last_remote_traffic = float("-inf")
        self.notifications = 0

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

    def protected(self, session: Session, response: Apdu, request: Apdu | None) -> bytes:
        """A response is protected in the way that its request was."""
        if not isinstance(request, Ciphered):
            return self.meter.security.protect(response.encode(), session.client)
        client = session.client
        if request.protection not in client.protection:
            client = replace(client, protection=client.protection | request.protection)
        dedicated = session.dedicated if request.dedicated else None
        return self.meter.security.protect(response.encode(), client, request.general, dedicated)
