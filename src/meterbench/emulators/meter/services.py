"""Serves GET, SET and ACTION within an association."""

from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.objects import Denied
from meterbench.emulators.meter.session import Incoming, Session
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.services import (
    AccessResult,
    ActionOutcome,
    Block,
    Reference,
    ServiceError,
    StateError,
)
from meterbench.specs.obis import Method
from meterbench.user_input import MEBIBYTE

NOT_SUPPORTED = xdlms.ExceptionResponse(StateError.SERVICE_NOT_ALLOWED, ServiceError.SERVICE_NOT_SUPPORTED)
NOT_POSSIBLE = xdlms.ExceptionResponse(StateError.SERVICE_NOT_ALLOWED, ServiceError.OPERATION_NOT_POSSIBLE)
_BLOCK_HEADER = 12
# The response's tag, choice and invoke id, which a block transfer does not carry as data.
_RESPONSE_HEADER = 3
_NEEDED: dict[type[Apdu], Conformance] = {
    xdlms.GetRequest: Conformance.GET,
    xdlms.GetRequestNext: Conformance.BLOCK_TRANSFER_WITH_GET,
    xdlms.GetRequestWithList: Conformance.GET | Conformance.MULTIPLE_REFERENCES,
    xdlms.SetRequest: Conformance.SET,
    xdlms.SetRequestWithList: Conformance.SET | Conformance.MULTIPLE_REFERENCES,
    xdlms.SetRequestFirstBlock: Conformance.BLOCK_TRANSFER_WITH_SET,
    xdlms.SetRequestBlock: Conformance.BLOCK_TRANSFER_WITH_SET,
    xdlms.ActionRequest: Conformance.ACTION,
    xdlms.ActionRequestWithList: Conformance.ACTION | Conformance.MULTIPLE_REFERENCES,
    xdlms.ActionRequestFirstBlock: Conformance.BLOCK_TRANSFER_WITH_ACTION,
    xdlms.ActionRequestBlock: Conformance.BLOCK_TRANSFER_WITH_ACTION,
    xdlms.ActionRequestNext: Conformance.BLOCK_TRANSFER_WITH_ACTION,
    xdlms.SetRequestWithListFirstBlock: Conformance.BLOCK_TRANSFER_WITH_SET | Conformance.MULTIPLE_REFERENCES,
    xdlms.ActionRequestWithListFirstBlock: Conformance.BLOCK_TRANSFER_WITH_ACTION | Conformance.MULTIPLE_REFERENCES,
}


def _listing(targets: tuple[Reference | Method, ...]) -> Incoming:
    # The blocks hold a count and the values, which is an array without its tag.
    return Incoming(targets[0], targets, content=bytearray([DataType.ARRAY]))


class Services:
    def __init__(self, access: ObjectAccess) -> None:
        self.access = access

    def serve(self, session: Session, request: Apdu) -> Apdu:
        if type(request) not in _NEEDED or _NEEDED[type(request)] not in session.conformance:
            return self.not_negotiated(request)
        match request:
            case xdlms.GetRequest(invoke, reference):
                response = xdlms.GetResponse(invoke, self.get(session, reference))
                return self.fitted(session, response, _RESPONSE_HEADER + 1)
            case xdlms.GetRequestWithList(invoke, references):
                results = tuple(self.get(session, reference) for reference in references)
                return self.fitted(session, xdlms.GetResponseWithList(invoke, results), _RESPONSE_HEADER)
            case xdlms.GetRequestNext(invoke, received):
                return self.next_block(session, invoke, received)
            case xdlms.SetRequest(invoke, reference, value):
                return xdlms.SetResponse(invoke, self.set(session, reference, value))
            case xdlms.SetRequestWithList(invoke, references, values) if len(references) == len(values):
                pairs = zip(references, values, strict=True)
                return xdlms.SetResponseWithList(invoke, tuple(self.set(session, *pair) for pair in pairs))
            case xdlms.ActionRequest(invoke, method, parameter):
                return self._action_response(session, invoke, self.invoke(session, method, parameter))
            case xdlms.ActionRequestWithList(invoke, methods, values) if len(methods) == len(values):
                calls = zip(methods, values, strict=True)
                return xdlms.ActionResponseWithList(invoke, tuple(self.invoke(session, *call) for call in calls))
            case xdlms.SetRequestFirstBlock(invoke, reference, block):
                session.incoming = Incoming(reference)
                return self._set_block(session, invoke, block)
            case xdlms.SetRequestBlock(invoke, block):
                return self._set_block(session, invoke, block)
            case xdlms.ActionRequestFirstBlock(invoke, method, block):
                session.incoming = Incoming(method)
                return self._action_block(session, invoke, block)
            case xdlms.ActionRequestBlock(invoke, block):
                return self._action_block(session, invoke, block)
            case xdlms.SetRequestWithListFirstBlock(invoke, references, block) if references:
                session.incoming = _listing(references)
                return self._set_block(session, invoke, block)
            case xdlms.ActionRequestWithListFirstBlock(invoke, methods, block) if methods:
                session.incoming = _listing(methods)
                return self._action_block(session, invoke, block)
            case xdlms.ActionRequestNext(invoke, received):
                return self._next_result_block(session, invoke, received)
        return NOT_SUPPORTED

    def not_negotiated(self, request: Apdu) -> Apdu:
        if isinstance(request, xdlms.GetRequest):
            return xdlms.GetResponse(request.invoke, AccessResult.SCOPE_OF_ACCESS_VIOLATED)
        if isinstance(request, xdlms.SetRequest | xdlms.SetRequestFirstBlock):
            return xdlms.SetResponse(request.invoke, AccessResult.SCOPE_OF_ACCESS_VIOLATED)
        return NOT_SUPPORTED

    def get(self, session: Session, reference: Reference) -> Data | AccessResult:
        if reference.selection and Conformance.SELECTIVE_ACCESS not in session.conformance:
            return AccessResult.SCOPE_OF_ACCESS_VIOLATED
        try:
            return self.access.get(session, reference)
        except Denied as denial:
            return denial.result

    def set(self, session: Session, reference: Reference, value: Data) -> AccessResult:
        try:
            self.access.set(session, reference, value)
        except Denied as denial:
            return denial.result
        return AccessResult.SUCCESS

    def invoke(self, session: Session, method: Method, value: Data | None) -> ActionOutcome:
        try:
            return ActionOutcome(AccessResult.SUCCESS, self.access.invoke(session, method, value))
        except Denied as denial:
            return ActionOutcome(denial.result)

    def fitted(self, session: Session, response: xdlms.Invocation, header: int) -> Apdu:
        session.outgoing, session.last_outgoing = [], None
        encoded = response.encode()
        if len(encoded) <= session.room or session.uses_general_blocks:
            return response
        if Conformance.BLOCK_TRANSFER_WITH_GET not in session.conformance or session.room <= _BLOCK_HEADER:
            return xdlms.GetResponse(response.invoke, AccessResult.SCOPE_OF_ACCESS_VIOLATED)
        session.outgoing = xdlms.split_into_blocks(encoded[header:], session.room - _BLOCK_HEADER)
        return self.next_block(session, response.invoke, 0)

    def next_block(self, session: Session, invoke: int, received: int) -> Apdu:
        if session.last_outgoing and self.repeats(session.last_outgoing.number, received + 1):
            return xdlms.GetResponseBlock(invoke, *session.last_outgoing)
        session.last_outgoing = None
        if not session.outgoing:
            return xdlms.GetResponseBlock(invoke, True, received, AccessResult.NO_LONG_GET_IN_PROGRESS)
        if session.outgoing[0].number != received + 1:
            session.outgoing = []
            return xdlms.GetResponseBlock(invoke, True, received, AccessResult.LONG_GET_ABORTED)
        session.last_outgoing = session.outgoing.pop(0)
        return xdlms.GetResponseBlock(invoke, *session.last_outgoing)

    def repeats(self, last: int, number: int) -> bool:
        """The last block may pass again, since its answer may have been lost."""
        return number == last > 0

    def gather(self, session: Session, incoming: Incoming, block: Block) -> Data | AccessResult | None:
        """The value once it is whole, None while more is due, or why the transfer ends."""
        if self.repeats(incoming.blocks, block.number):
            return None
        session.incoming = None
        if block.number != incoming.blocks + 1 or len(incoming.content) > MEBIBYTE:
            return AccessResult.LONG_SET_ABORTED
        incoming.blocks = block.number
        incoming.content += block.content
        if not block.last:
            session.incoming = incoming
            return None
        value, findings = axdr.decode(bytes(incoming.content))
        if findings or value is None or (incoming.listed and len(value.items) != len(incoming.listed)):
            return AccessResult.TYPE_UNMATCHED
        return value

    def _set_block(self, session: Session, invoke: int, block: Block) -> Apdu:
        incoming = session.incoming
        if incoming is None or not isinstance(incoming.target, Reference):
            return xdlms.SetResponseLastBlock(invoke, AccessResult.NO_LONG_SET_IN_PROGRESS, block.number)
        value = self.gather(session, incoming, block)
        if value is None:
            return xdlms.SetResponseBlock(invoke, block.number)
        if incoming.listed and isinstance(value, Data):
            pairs = zip(incoming.listed, value.items, strict=True)
            results = (self.set(session, target, item) for target, item in pairs if isinstance(target, Reference))
            return xdlms.SetResponseLastBlockWithList(invoke, tuple(results), block.number)
        result = self.set(session, incoming.target, value) if isinstance(value, Data) else value
        return xdlms.SetResponseLastBlock(invoke, result, block.number)

    def _action_block(self, session: Session, invoke: int, block: Block) -> Apdu:
        incoming = session.incoming
        if incoming is None or not isinstance(incoming.target, Method):
            return xdlms.ActionResponse(invoke, ActionOutcome(AccessResult.NO_LONG_GET_IN_PROGRESS))
        value = self.gather(session, incoming, block)
        if value is None:
            return xdlms.ActionResponseNext(invoke, block.number)
        if incoming.listed and isinstance(value, Data):
            pairs = zip(incoming.listed, value.items, strict=True)
            outcomes = (self.invoke(session, target, item) for target, item in pairs if isinstance(target, Method))
            return xdlms.ActionResponseWithList(invoke, tuple(outcomes))
        if isinstance(value, Data):
            return self._action_response(session, invoke, self.invoke(session, incoming.target, value))
        aborted = value is AccessResult.LONG_SET_ABORTED
        return xdlms.ActionResponse(invoke, ActionOutcome(AccessResult.LONG_GET_ABORTED if aborted else value))

    def _action_response(self, session: Session, invoke: int, outcome: ActionOutcome) -> Apdu:
        response = xdlms.ActionResponse(invoke, outcome)
        too_long = len(response.encode()) > session.room > _BLOCK_HEADER and not session.uses_general_blocks
        in_blocks = Conformance.BLOCK_TRANSFER_WITH_ACTION in session.conformance
        if not (too_long and in_blocks and isinstance(outcome.returned, Data)):
            return response
        session.outgoing_result = xdlms.split_into_blocks(axdr.encode(outcome.returned), session.room - _BLOCK_HEADER)
        return self._next_result_block(session, invoke, 0)

    def _next_result_block(self, session: Session, invoke: int, received: int) -> Apdu:
        blocks = session.outgoing_result
        if blocks and blocks[0].number == received + 1:
            return xdlms.ActionResponseBlock(invoke, blocks.pop(0))
        session.outgoing_result = []
        result = AccessResult.LONG_GET_ABORTED if blocks else AccessResult.NO_LONG_GET_IN_PROGRESS
        return xdlms.ActionResponse(invoke, ActionOutcome(result))
