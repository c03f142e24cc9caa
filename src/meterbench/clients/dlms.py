"""GET, SET and ACTION over an association, with block transfer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from meterbench.clients.association import Association, Reply
from meterbench.clients.carrier import MAX_TRANSFER
from meterbench.clients.errors import Refused, Violation, require_sound
from meterbench.protocols.dlms import apdu, axdr, security
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.dlms.data import Data, octet_string
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.services import AccessResult, ActionOutcome, Invocation, Reference, Selection
from meterbench.protocols.findings import Finding
from meterbench.specs.obis import Attribute, Method
from meterbench.specs.object_model import object_model
from meterbench.transports.trace import Exchange

MAX_BLOCKS = 65536
BLOCK_RULE = "DLMS-block-transfer"
LIST_RULE = "DLMS-with-list"
# The longest header of a request that carries a block.
_BLOCK_HEADER = 24
_REPLY_TO_HLS = object_model("cosem")["association"].method("reply_to_hls_authentication")
_Response = TypeVar("_Response", bound=Invocation)


@dataclass(frozen=True)
class Reading:
    """The outcome of a GET, not yet judged: the best value that could be read, or why the meter gave none."""

    attribute: Attribute
    result: Data | AccessResult | None
    findings: list[Finding]
    exchange: Exchange

    @property
    def best_value(self) -> Data:
        if isinstance(self.result, AccessResult):
            raise Refused(f"the meter refused to read {self.attribute}: {self.result}", self.exchange, self.result)
        if self.result is None:
            require_sound(self.findings, self.exchange)
        assert self.result is not None
        return self.result

    @property
    def value(self) -> Data:
        require_sound(self.findings, self.exchange)
        return self.best_value


@dataclass(frozen=True)
class Authentication:
    """Passes 3 and 4 of HLS-GMAC."""

    result: AccessResult
    meter_proved_keys: bool
    exchange: Exchange


class DlmsClient:
    def __init__(self, association: Association) -> None:
        self.association = association
        self.last_exchange = Exchange()
        self._invocations = 0

    def open(self) -> None:
        response = self.association.request()
        client = self.association.credentials
        if not self.association.accepted:
            text = f"the meter refused client {client.address}: {response.diagnostic.words}"
            raise Refused(text, self.association.opening)
        if client.mechanism is Mechanism.HLS_GMAC:
            outcome = self.authenticate()
            if outcome.result is not AccessResult.SUCCESS:
                raise Refused(f"the meter refused the keys of client {client.address}", outcome.exchange)
            if not outcome.meter_proved_keys:
                raise Violation("DLMS-hls-gmac", "the GMAC of our challenge", "another value", outcome.exchange)
        self.association.uses_dedicated_key = self.association.dedicated_key is not None

    def challenge_answer(self, keys: security.Keys | None = None) -> xdlms.ActionRequest:
        """Pass 3 of HLS-GMAC."""
        association = self.association
        challenge = association.response and association.response.authentication_value
        if not challenge or len(association.server_title) != security.TITLE_SIZE:
            expected = "an AARE with a challenge and a system title of 8 bytes"
            raise Violation("DLMS-hls-gmac", expected, "one without", association.opening)
        answer = security.answer_challenge(
            challenge, keys or association.keys, association.title, association.next_counter()
        )
        return xdlms.ActionRequest(self.next_invoke(), _REPLY_TO_HLS, octet_string(answer))

    def authenticate(self) -> Authentication:
        association = self.association
        result, returned = self.invoke(_REPLY_TO_HLS, self.challenge_answer().value)
        proof = returned.value if isinstance(returned, Data) and isinstance(returned.value, bytes) else b""
        proved = security.challenge_answered(proof, association.challenge, association.keys, association.server_title)
        return Authentication(result, proved, self.last_exchange)

    def close(self) -> None:
        self.association.release()

    def read(self, attribute: Attribute, selection: Selection | None = None) -> Reading:
        request = xdlms.GetRequest(self.next_invoke(), Reference(attribute, selection))
        note = f"GET {attribute}" + (f" with selector {selection.selector}" if selection else "")
        reply = self.association.call(request, note)
        response = self._matched(request, reply, xdlms.GetResponse, xdlms.GetResponseBlock)
        first = reply.exchange
        if isinstance(response, xdlms.GetResponse):
            return Reading(attribute, response.result, reply.findings, first)
        assert isinstance(response, xdlms.GetResponseBlock)
        reply.require_sound()
        content = self._joined_blocks(response)
        if isinstance(content, AccessResult):
            return Reading(attribute, content, [], self.last_exchange)
        self.last_exchange = first
        return Reading(attribute, *axdr.decode(content), first)

    def read_list(self, attributes: Sequence[Attribute]) -> list[Data | AccessResult]:
        """One GET with a list: a value or a refusal for each attribute. `Refused` if the meter refuses it whole."""
        request = xdlms.GetRequestWithList(self.next_invoke(), tuple(map(Reference, attributes)))
        kinds = (xdlms.GetResponseWithList, xdlms.GetResponseBlock, xdlms.GetResponse)
        response: Apdu | None = self._call(request, f"GET a list of {len(attributes)}", *kinds)
        first = self.last_exchange
        if isinstance(response, xdlms.GetResponseBlock):
            content = self._joined_blocks(response)
            if isinstance(content, AccessResult):
                raise Refused(f"the meter refused to read the list: {content}", self.last_exchange, content)
            response, findings = apdu.decode(xdlms.GetResponseWithList.tag + bytes([request.invoke]) + content)
            require_sound(findings, first)
        self.last_exchange = first
        if isinstance(response, xdlms.GetResponse) and isinstance(response.result, AccessResult):
            raise Refused(f"the meter refused to read the list: {response.result}", first, response.result)
        results = response.results if isinstance(response, xdlms.GetResponseWithList) else None
        if results is None or len(results) != len(attributes):
            got = "a single value" if results is None else f"a list of {len(results)}"
            raise Violation(LIST_RULE, f"a list of {len(attributes)} results", got, first)
        return list(results)

    def _joined_blocks(self, response: xdlms.GetResponseBlock) -> bytes | AccessResult:
        content = bytearray()
        for number in range(1, MAX_BLOCKS + 1):
            if isinstance(response.result, AccessResult):
                return response.result
            self._append(content, xdlms.Block(response.last, response.block_number, response.result), number)
            if response.last:
                break
            following = xdlms.GetRequestNext(response.invoke, number)
            response = self._call(following, f"GET the block after {number}", xdlms.GetResponseBlock)
        return bytes(content)

    def get(self, attribute: Attribute, selection: Selection | None = None) -> Data:
        return self.read(attribute, selection).value

    def write(self, attribute: Attribute, value: Data, block_size: int | None = None) -> AccessResult:
        """A `block_size` sends even a short value in blocks."""
        invoke, reference, note = self.next_invoke(), Reference(attribute), f"SET {attribute}"
        request = xdlms.SetRequest(invoke, reference, value)
        if not block_size and self._goes_whole(request, Conformance.BLOCK_TRANSFER_WITH_SET):
            return self._call(request, note, xdlms.SetResponse).result
        for block in self._blocks(value, Conformance.BLOCK_TRANSFER_WITH_SET, block_size):
            first = xdlms.SetRequestFirstBlock(invoke, reference, block)
            response: Invocation = self._call(
                first if block.number == 1 else xdlms.SetRequestBlock(invoke, block),
                f"{note}, block {block.number}",
                xdlms.SetResponseLastBlock,
                xdlms.SetResponse,
                *([] if block.last else [xdlms.SetResponseBlock]),
            )
            if not isinstance(response, xdlms.SetResponseBlock):
                break
            self._require_block(response.block_number, block.number)
        assert isinstance(response, xdlms.SetResponse | xdlms.SetResponseLastBlock)
        return response.result

    def invoke(self, method: Method, value: Data | None = None, block_size: int | None = None) -> ActionOutcome:
        invoke, note = self.next_invoke(), f"ACTION {method}"
        request = xdlms.ActionRequest(invoke, method, value)
        final: tuple[type[Invocation], ...] = (xdlms.ActionResponse, xdlms.ActionResponseBlock)
        if value is None or (not block_size and self._goes_whole(request, Conformance.BLOCK_TRANSFER_WITH_ACTION)):
            return self._action_outcome(self._call(request, note, *final))
        for block in self._blocks(value, Conformance.BLOCK_TRANSFER_WITH_ACTION, block_size):
            first = xdlms.ActionRequestFirstBlock(invoke, method, block)
            response = self._call(
                first if block.number == 1 else xdlms.ActionRequestBlock(invoke, block),
                f"{note}, block {block.number}",
                *final,
                *([] if block.last else [xdlms.ActionResponseNext]),
            )
            if not isinstance(response, xdlms.ActionResponseNext):
                break
            self._require_block(response.block_number, block.number)
        return self._action_outcome(response)

    def _action_outcome(self, response: Invocation) -> ActionOutcome:
        if isinstance(response, xdlms.ActionResponse):
            return response.outcome
        assert isinstance(response, xdlms.ActionResponseBlock)
        content = bytearray()
        for number in range(1, MAX_BLOCKS + 1):
            self._append(content, response.block, number)
            if response.block.last:
                break
            following = xdlms.ActionRequestNext(response.invoke, number)
            response = self._call(following, f"ACTION, the block after {number}", xdlms.ActionResponseBlock)
        returned, findings = axdr.decode(bytes(content))
        require_sound(findings, self.last_exchange)
        return ActionOutcome(AccessResult.SUCCESS, returned)

    def next_invoke(self) -> int:
        self._invocations += 1
        return xdlms.HIGH_PRIORITY | xdlms.CONFIRMED | self._invocations & xdlms.INVOKE_ID_MASK

    def _call(self, request: Invocation, note: str, *kinds: type[_Response]) -> _Response:
        reply = self.association.call(request, note)
        reply.require_sound()
        return self._matched(request, reply, *kinds)

    def _matched(self, request: Invocation, reply: Reply, *kinds: type[_Response]) -> _Response:
        self.last_exchange = reply.exchange
        response = reply.expecting(*kinds)
        sent, received = request.invoke & xdlms.INVOKE_ID_MASK, response.invoke & xdlms.INVOKE_ID_MASK
        if sent != received:
            raise Violation("DLMS-invoke-id", f"invoke id {sent}", f"invoke id {received}", reply.exchange)
        return response

    def _require_block(self, number: int, expected: int) -> None:
        if number != expected:
            raise Violation(BLOCK_RULE, f"block {expected}", f"block {number}", self.last_exchange)

    def _append(self, content: bytearray, block: xdlms.Block, expected: int) -> None:
        self._require_block(block.number, expected)
        content += block.content
        if len(content) > MAX_TRANSFER or (expected == MAX_BLOCKS and not block.last):
            raise Refused("the meter's answer is longer than the bench's limit", self.last_exchange)

    @property
    def _room(self) -> int:
        overhead = security.OVERHEAD if self.association.credentials.protection else 0
        return self.association.server_pdu_size - overhead

    def _goes_whole(self, request: Invocation, own_blocks: Conformance) -> bool:
        """Without the service's own blocks, the association may still carry it in general ones."""
        grants = self.association.grants
        general = grants(Conformance.GENERAL_BLOCK_TRANSFER) and not grants(own_blocks)
        return general or len(request.encode()) <= self._room

    def _blocks(self, value: Data, service: Conformance, size: int | None) -> list[xdlms.Block]:
        if not self.association.grants(service) or self._room <= _BLOCK_HEADER:
            raise Refused(
                f"the value needs {service.names[0]}, which the meter did not grant", self.association.opening
            )
        room = self._room - _BLOCK_HEADER
        return xdlms.split_into_blocks(axdr.encode(value), min(size or room, room))
