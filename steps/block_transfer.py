"""Long replies in the blocks of GET, and general block transfer in both directions."""

from dataclasses import replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients.carrier import BlockPlan
from meterbench.clients.conversation import Conversation
from meterbench.clients.errors import Refused
from meterbench.clients.object_list import object_list_in
from meterbench.clients.probing import Outcome, probe
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.services import (
    AccessResult,
    GetRequest,
    GetRequestNext,
    GetResponse,
    GetResponseBlock,
    Reference,
)
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.object_model import object_model
from steps.get_service import Results
from steps.refusals import Served, require_granted

_OBJECT_LIST = object_model("cosem")["association"].value
# A meter may refuse a size as too small, so larger ones are tried in turn.
_SMALL_PDU_SIZES = (128, 256, 512)
_FEWEST_BLOCKS = 4
_ANY_BLOCKS = Conformance.BLOCK_TRANSFER_WITH_GET | Conformance.GENERAL_BLOCK_TRANSFER
_ONE_BLOCK = 0xFFFF


def _ask_for_object_list(conversation: Conversation) -> Outcome:
    request = GetRequest(conversation.client.next_invoke(), Reference(_OBJECT_LIST))
    return probe(conversation.association, request, f"GET {_OBJECT_LIST}")


@given("it knows the object list", target_fixture="long_value")
def object_list_is_known(conversation: Conversation) -> Data:
    try:
        return object_list_in(conversation).value
    except Refused as refusal:
        raise NotApplicable(f"there is no long value to read: {refusal}") from refusal


@given(parsers.parse("it has associated anew with a small PDU size and {blocks}"))
def associate_with_small_pdu(conversation: Conversation, long_value: Data, blocks: str) -> None:
    usual = conversation.association.proposal
    service = Conformance.named([] if blocks == "no block transfer" else [blocks])
    for size in _SMALL_PDU_SIZES:
        if len(axdr.encode(long_value)) <= (_FEWEST_BLOCKS - 1) * size:
            raise NotApplicable(f"the object list does not fill {_FEWEST_BLOCKS} blocks of {size} bytes")
        proposal = replace(usual, services=usual.services & ~_ANY_BLOCKS | service, max_pdu_size=size)
        try:
            conversation.client = conversation.meter.associate(conversation.name, proposal)
        except Refused:
            continue
        require_granted(conversation, service)
        return
    raise NotApplicable(f"the meter takes no such proposal with a PDU size up to {_SMALL_PDU_SIZES[-1]}")


@given("it has the first block of the object list", target_fixture="first_block")
def first_block_has_come(conversation: Conversation) -> GetResponseBlock:
    outcome = _ask_for_object_list(conversation)
    if outcome.refused or not isinstance(outcome.message, GetResponseBlock) or outcome.message.last:
        raise Inconclusive(f"the meter began no long GET: it answered with {outcome.text}")
    return outcome.message


@when("it reads the object list again", target_fixture="transferred")
def read_again(conversation: Conversation) -> Served[Data]:
    return Served(lambda: conversation.client.get(_OBJECT_LIST))


@when("it reads the object list and a known attribute in one list", target_fixture="listed")
def read_long_list(conversation: Conversation) -> Served[Results]:
    return Served(lambda: conversation.client.read_list([_OBJECT_LIST, conversation.attribute]))


@when("it asks for the object list", target_fixture="outcome")
def ask_for_object_list(conversation: Conversation) -> Outcome:
    return _ask_for_object_list(conversation)


@when(parsers.parse("it asks for the block after block {number:d}"), target_fixture="outcome")
def ask_for_wrong_block(conversation: Conversation, first_block: GetResponseBlock, number: int) -> Outcome:
    return probe(conversation.association, GetRequestNext(first_block.invoke, number), f"GET the block after {number}")


@when("it asks for a next block with no long GET under way", target_fixture="outcome")
def ask_for_stray_block(conversation: Conversation) -> Outcome:
    return probe(
        conversation.association, GetRequestNext(conversation.client.next_invoke(), 1), "GET the block after 1"
    )


@when(
    parsers.parse("it reads the object list in general blocks, with a window of {window:d}"),
    target_fixture="transferred",
)
def read_with_window(conversation: Conversation, window: int) -> Served[Data]:
    conversation.association.carrier.plan = BlockPlan(window, _ONE_BLOCK)
    return read_again(conversation)


@when(
    parsers.parse("it reads the object list in general blocks, and loses block {number:d} once"),
    target_fixture="transferred",
)
def read_with_loss(conversation: Conversation, number: int) -> Served[Data]:
    conversation.association.carrier.plan = BlockPlan(request_block_size=_ONE_BLOCK, lose_reply_block=number)
    return read_again(conversation)


@when("it asks for the object list in an ordinary request", target_fixture="outcome")
def ask_without_general_blocks(conversation: Conversation) -> Outcome:
    outcome = _ask_for_object_list(conversation)
    if outcome.refused:
        conversation.read_afresh()
        raise NotApplicable(f"the meter does not begin general block transfer by itself: {outcome.text}")
    return outcome


@when(parsers.parse("it sends its valid request in general blocks of {size:d} bytes"), target_fixture="transferred")
def send_in_blocks(conversation: Conversation, size: int) -> Served[Data]:
    conversation.association.carrier.plan.request_block_size = size
    return Served(lambda: conversation.client.get(conversation.attribute))


@when(
    parsers.parse("it sends its valid request in general blocks of {size:d} bytes, of which one is lost"),
    target_fixture="transferred",
)
def send_with_loss(conversation: Conversation, size: int) -> Served[Data]:
    carrier = conversation.association.carrier
    carrier.plan.lose_request_block = True
    transferred = send_in_blocks(conversation, size)
    if carrier.withheld is None:
        raise NotApplicable("the meter announces no window above 1, so no block can be lost within one")
    return transferred


def _expect_same(conversation: Conversation, got: Data | AccessResult, known: Data) -> None:
    text = "the same" if got == known else f"another value: {got.shape}" if isinstance(got, Data) else str(got)
    expect(text, "the value, beside the one read before").to_be("the same", conversation.client.last_exchange)


@then("it gets the same object list")
def same_object_list(conversation: Conversation, transferred: Served[Data], long_value: Data) -> None:
    _expect_same(conversation, transferred.value, long_value)


@then("the reply holds the same object list")
def reply_holds_object_list(outcome: Outcome, long_value: Data) -> None:
    same = isinstance(outcome.message, GetResponse) and outcome.message.result == long_value
    expect("the same" if same else outcome.text, "the value, beside the one read before").to_be(
        "the same", outcome.exchange
    )


@then("it gets the known value")
def same_known_value(conversation: Conversation, transferred: Served[Data]) -> None:
    _expect_same(conversation, transferred.value, conversation.value)


@then("it gets the same object list and the known value")
def same_list(conversation: Conversation, listed: Served[Results], long_value: Data) -> None:
    for got, known in zip(listed.value, (long_value, conversation.value), strict=True):
        _expect_same(conversation, got, known)


@then("no message of the meter was longer than that PDU size")
def pdu_size_is_obeyed(conversation: Conversation) -> None:
    (longest, evidence), size = conversation.association.carrier.longest, conversation.association.proposal.max_pdu_size
    expect(f"{longest} bytes", "the longest message", rule="DLMS-pdu-size").to_meet(
        longest <= size, f"at most {size} bytes", evidence
    )


@then("the meter never sent more blocks in a row than the window allows")
def window_is_obeyed(conversation: Conversation) -> None:
    streams = conversation.association.carrier.streams
    expect(len(streams), "the streams of general blocks").to_meet(bool(streams), "at least 1")
    over = [each for each in streams if each.prompt and len(each.blocks) > each.prompt.window]
    found = [f"{len(each.blocks)} blocks from {each.blocks[0].block_number}" for each in over]
    expect(found, "streams longer than the window").to_be([], over[0].exchange if over else None)


@then(parsers.parse("the meter sent block {number:d} again"))
def block_was_resent(conversation: Conversation, transferred: Served[Data], number: int) -> None:
    streams = conversation.association.carrier.streams
    if not streams or streams[-1].blocks[-1].aborts:
        raise Inconclusive("the meter gave the transfer up")
    sent = sum(block.block_number == number for stream in streams for block in stream.blocks)
    expect(sent, f"the times that block {number} came").to_meet(sent > 1, "at least 2", streams[-1].exchange)
