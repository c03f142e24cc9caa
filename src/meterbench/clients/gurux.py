"""gurux-dlms as a client. It is GPL-2.0-only, so the package imports it here alone, and only when a case needs it."""

import contextlib
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, TypeVar

from meterbench.clients.association import CLIENT_TITLE, Association
from meterbench.clients.dlms import Reading
from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.foreign_stack import ForeignChannel, StackLimit
from meterbench.protocols.dlms.acse import AssociationResponse, Mechanism
from meterbench.protocols.dlms.data import Data, WrongType
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import SCALER_UNIT
from meterbench.protocols.dlms.services import AccessResult, ActionResponse, Selection
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import ObjectSpec
from meterbench.transports.errors import LinkError
from meterbench.transports.trace import Exchange

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Seen(Generic[_Value]):
    """`reading` is what the meter sent, by our codec. `outcome` is what Gurux made of it."""

    reading: Reading
    outcome: _Value | StackLimit
    selection: Selection | None = None

    @property
    def understood(self) -> _Value:
        if isinstance(self.outcome, StackLimit):
            raise self.outcome
        return self.outcome


@dataclass(frozen=True)
class Opening:
    """`authentication` is the meter's result for the answer to its challenge, if there was one."""

    response: AssociationResponse
    exchange: Exchange
    authentication: AccessResult | None = None


@contextlib.contextmanager
def _in_gurux(doing: str) -> Iterator[None]:
    """Gurux raises exceptions of any type, and prints its remarks."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            yield
    except Exception as error:
        raise StackLimit(f"Gurux could not {doing}: {type(error).__name__}: {str(error)[:200]}") from error


class GuruxClient:
    """Gurux makes and reads the application messages. The link's framing is ours, so any link will do."""

    def __init__(self, association: Association) -> None:
        self._channel = ForeignChannel(association, "Gurux")
        self._credentials = credentials = association.credentials
        with _in_gurux("be loaded"):
            import gurux_dlms
            from gurux_dlms import enums
            from gurux_dlms._GXObjectFactory import _GXObjectFactory
            from gurux_dlms.secure import GXDLMSSecureClient

            self._gurux, self._types, self._factory = gurux_dlms, enums.DataType, _GXObjectFactory
            authentication = enums.Authentication(int(credentials.mechanism))
            client = self._client = GXDLMSSecureClient(
                True, credentials.address, 1, authentication, credentials.password, enums.InterfaceType.PDU
            )
            if credentials.keys:
                client.ciphering.security = enums.Security(int(credentials.protection))
                client.ciphering.systemTitle = bytearray(CLIENT_TITLE)
                client.ciphering.blockCipherKey = bytearray(credentials.keys.encryption)
                client.ciphering.authenticationKey = bytearray(credentials.keys.authentication or b"")
                client.useProtectedRelease = bool(credentials.protection)

    def associate(self) -> Opening:
        """A refusal is returned, not raised."""
        association = self._channel.association
        content = self._send(self._client.aarqRequest, f"AARQ as client {self._credentials.address}")
        response, exchange = association.response, self._channel.last_reply.exchange
        assert response is not None
        if not association.accepted:
            return Opening(response, exchange)
        with _in_gurux("read the AARE"):
            self._client.parseAareResponse(self._take(content).data)
        if self._credentials.mechanism is not Mechanism.HLS_GMAC:
            return Opening(response, exchange)
        # The answer to the challenge and the message around it take a counter each.
        content = self._send(self._client.getApplicationAssociationRequest, "the answer to the challenge", counters=2)
        reply = self._channel.last_reply
        result = reply.expecting(ActionResponse).outcome.result
        if result is AccessResult.SUCCESS:
            with _in_gurux("accept the meter's answer to its challenge"):
                self._client.parseApplicationAssociationResponse(self._take(content).data)
        return Opening(response, reply.exchange, result)

    def open(self) -> None:
        opening = self.associate()
        if not self._channel.association.accepted or opening.authentication:
            reason = (opening.authentication or opening.response.diagnostic).words
            raise Refused(f"the meter refused Gurux as client {self._credentials.address}: {reason}", opening.exchange)

    def release(self) -> None:
        """Whatever comes of it, closing the association afterwards ends the link."""
        if self._channel.association.accepted:
            with contextlib.suppress(LinkError, DeviceError):
                # Gurux skips a counter before a protected release.
                self._send(self._client.releaseRequest, "RLRQ", counters=2)

    def object_list(self) -> Seen[list[tuple[int, int, Obis]]]:
        """The class, version and logical name of each object."""

        def listed(reply: Any) -> list[tuple[int, int, Obis]]:
            objects = self._client.parseObjects(reply.data, onlyKnownObjects=False, ignoreInactiveObjects=False)
            return [(int(each.objectType), int(each.version), Obis.parse(each.logicalName)) for each in objects]

        return self._get(lambda: [self._client.getObjectsRequest()], "the object list", listed)

    def touch(self, attribute: Attribute) -> None:
        """Read an attribute, whatever comes of it."""
        self._attribute(self._object(attribute), attribute.number, lambda: None)

    def time(self, clock: Attribute) -> Seen[datetime]:
        target = self._object(clock)
        return self._attribute(target, clock.number, lambda: _wall(target.time))

    def register(self, value: Attribute) -> tuple[Seen[int], Seen[float]]:
        """The unit, and the scaled value."""
        target = self._object(value)
        unit = self._attribute(target, SCALER_UNIT, lambda: int(target.unit))
        return unit, self._attribute(target, value.number, lambda: float(target.value))

    def profile(
        self, profile: ObjectSpec, span: tuple[DateTime, DateTime] | None
    ) -> tuple[Seen[int], Seen[list[list[object]]]]:
        """The number of columns, and the entries within the span or all. A time is a datetime without a zone."""
        target = self._object(profile.value)
        number = {name: profile.attribute(name).number for name in ("capture_objects", "capture_period")}
        columns = self._attribute(target, number["capture_objects"], lambda: len(target.captureObjects))
        self._attribute(target, number["capture_period"], lambda: None)

        def request() -> Any:
            if span is None:
                return self._client.read(target, profile.value.number)
            bounds = (self._client.changeType(bytearray(each.to_bytes()), self._types.DATETIME) for each in span)
            return self._client.readRowsByRange(target, *bounds)

        def entries(reply: Any) -> list[list[object]]:
            self._client.updateValue(target, profile.value.number, reply.value)
            return [[self._plain(cell) for cell in row] for row in target.buffer]

        return columns, self._get(request, str(profile.value), entries)

    def _object(self, attribute: Attribute) -> Any:
        with _in_gurux(f"make an object of class {attribute.class_id}"):
            target = self._factory.createObject(attribute.class_id)
            target.logicalName = str(attribute.obis)
        return target

    def _attribute(self, target: Any, number: int, result: Callable[[], _Value]) -> Seen[_Value]:
        def understand(reply: Any) -> _Value:
            self._client.updateValue(target, number, reply.value)
            return result()

        return self._get(
            lambda: self._client.read(target, number), f"{target.logicalName} attribute {number}", understand
        )

    def _get(self, request: Callable[[], Any], what: str, understand: Callable[[Any], _Value]) -> Seen[_Value]:
        channel, reply = self._channel, self._gurux.GXReplyData()
        content = self._send(request, f"GET {what}")
        while channel.reading is None:
            with _in_gurux(f"read a block of {what}"):
                self._take(content, reply)
            content = self._send(lambda: [self._client.receiverReady(reply)], "GET the next block")
        outcome: _Value | StackLimit
        try:
            with _in_gurux(f"read {what}"):
                outcome = understand(self._take(content, reply))
        except StackLimit as limit:
            outcome = limit
        return Seen(channel.reading, outcome, channel.asked.selection if channel.asked else None)

    def _send(self, request: Callable[[], Any], note: str, counters: int = 1) -> bytes:
        if self._credentials.keys:
            self._client.ciphering.invocationCounter = self._channel.reserve_counters(counters)
        with _in_gurux(f"make its request ({note})"):
            (message,) = request()
        return self._channel.exchange(bytes(message), note)

    def _take(self, content: bytes, reply: Any = None) -> Any:
        reply = self._gurux.GXReplyData() if reply is None else reply
        self._client.getData(bytearray(content), reply)
        return reply

    def _plain(self, cell: Any) -> object:
        if isinstance(cell, self._gurux.GXDateTime):
            # An empty octet-string becomes a time with no value.
            return b"" if cell.value is None else _wall(cell)
        if isinstance(cell, list):
            return [self._plain(each) for each in cell]
        return bytes(cell) if isinstance(cell, bytearray) else cell


def _wall(time: Any) -> datetime:
    wall: datetime = time.value.replace(tzinfo=None, microsecond=0)
    return wall


def same_value(gurux: object, ours: Data) -> bool:
    """Whether a value from Gurux is this one. It keeps no type tags, and turns what it takes for a time into one."""
    if isinstance(ours.value, tuple):
        return isinstance(gurux, list) and len(gurux) == len(ours.value) and all(map(same_value, gurux, ours.value))
    if isinstance(gurux, datetime):
        with contextlib.suppress(WrongType):
            return DateTime.from_data(ours).wall == gurux
        return False
    if isinstance(ours.value, str):
        return str(gurux) == ours.value
    return bool(gurux == ours.value)
