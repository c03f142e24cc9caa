"""The one answer that IDIS tables 37 to 41 give to each wrong request."""

from dataclasses import replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients.association import Reply
from meterbench.clients.consumer_message import TEXT, ConsumerMessage
from meterbench.clients.conversation import Conversation
from meterbench.clients.defects import PROTECTION_DEFECTS, request_association
from meterbench.clients.link_traffic import AARQ
from meterbench.clients.object_list import object_list_in
from meterbench.clients.probing import Outcome, outcome_of, probe
from meterbench.clients.wrapper_probe import Aftermath, WrapperProbe
from meterbench.clients.wrong_requests import EXECUTE, WRITTEN_IN_VAIN, WRONG_REQUESTS
from meterbench.protocols.dlms import apdu, axdr
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.acse import (
    NORMAL_RELEASE,
    NOT_FINISHED,
    AssociationResponse,
    AssociationResult,
    ProviderDiagnostic,
    ReleaseRequest,
    ReleaseResponse,
    UserDiagnostic,
)
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.hdlc_defects import unused_address
from meterbench.protocols.dlms.initiate import ConfirmedServiceError, InitiateError, InitiateResponse
from meterbench.protocols.dlms.profile import Column, by_range
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.services import AccessResult, ExceptionResponse, Reference, ServiceError, StateError
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import Change
from steps.refusals import expect_answer, note_failed_attempt
from steps.set_and_action import Setting

_REASONS = {"normal": NORMAL_RELEASE, "not finished": NOT_FINISHED}
_EXCEPTION = r'the exception "(?P<state>[^"]+)", "(?P<service>[^"]+)"'
_UNKNOWN_CLIENT = 0x7D
_LOAD_PROFILE = object_model("idis")["load-profile"]


def _exception(state: str, service: str) -> ExceptionResponse:
    return ExceptionResponse(StateError.named(state), ServiceError.named(service))


def _information(conversation: Conversation, outcome: Outcome) -> Reply:
    """The user information of an AARE or RLRE, deciphered if it was ciphered."""
    acse = outcome.message if isinstance(outcome.message, AssociationResponse | ReleaseResponse) else None
    if acse is None or acse.user_information is None:
        return Reply(None, [], outcome.exchange)
    return conversation.association.deciphered(Reply(*apdu.decode(acse.user_information), outcome.exchange))


def _release(conversation: Conversation, information: bytes | None, note: str) -> Outcome:
    association, request = conversation.association, ReleaseRequest(reason=NORMAL_RELEASE, user_information=information)
    outcome = outcome_of(lambda: association.exchange(request.encode(), f"RLRQ {note}"))
    if isinstance(outcome.message, ReleaseResponse):
        reason = next((words for words, code in _REASONS.items() if code == outcome.message.reason), "another or none")
        return replace(outcome, text=f"an RLRE with the reason: {reason}")
    return outcome


def _usable_script_table(conversation: Conversation) -> Obis:
    """IDIS does not say here which scripts the client may run, so the object list does."""
    listed = object_list_in(conversation).objects
    for each in listed:
        if each.class_id == EXECUTE.class_id and each.method_modes.get(EXECUTE.number):
            return each.obis
    raise Inconclusive("the object list lets the client run no script table")


@given("the consumer message serves as a setting", target_fixture="setting")
def message_as_setting(consumer_message: ConsumerMessage) -> Setting:
    return Setting(TEXT, consumer_message.original, consumer_message.another())


@when(
    parsers.re("an AARQ comes (?P<stranger>for another logical device|from an unknown client)"),
    target_fixture="aftermath",
)
def send_stray_aarq(wrapper_probe: WrapperProbe, stranger: str) -> Aftermath:
    frame = wrapper_probe.frame(AARQ)
    if stranger == "from an unknown client":
        frame = replace(frame, source=_UNKNOWN_CLIENT)
    else:
        frame = replace(frame, destination=unused_address(frame.destination))
    wrapper_probe.send(frame.encode(), f"AARQ {stranger}")
    return wrapper_probe.aftermath(reply_due=False)


@when("it sends another AARQ on the same link", target_fixture="outcome")
def send_second_aarq(conversation: Conversation) -> Outcome:
    association = conversation.association
    return outcome_of(lambda: association.exchange(association.sent_request, "the AARQ again"))


@when(parsers.parse("its next AARQ has {defect}"), target_fixture="outcome")
def send_wrong_aarq(conversation: Conversation, defect: str) -> Outcome:
    note_failed_attempt(conversation.meter)
    earlier = conversation.association.sent_request
    conversation.reconnect()
    if defect == "an old frame counter":
        return outcome_of(lambda: conversation.association.offer(earlier, "(replayed)"))
    return request_association(conversation.association, defect)


@when(parsers.parse("it sends an RLRQ with {defect}"), target_fixture="outcome")
def send_rlrq(conversation: Conversation, defect: str) -> Outcome:
    association = conversation.association
    plain = association.initiate_request().encode()
    if association.credentials.protection and defect != "its InitiateRequest":
        note_failed_attempt(conversation.meter)
    if defect in PROTECTION_DEFECTS:
        return _release(conversation, PROTECTION_DEFECTS[defect](association, plain), f"with {defect}")
    information = None if defect == "no user information" else association.protect(plain)
    # The request is held back while another overtakes it, so that no counter is used twice.
    if defect == "an old frame counter" and conversation.ask().refused:
        raise Inconclusive("the meter refused a valid request")
    return _release(conversation, information, f"with {defect}")


@when("on a new link it sends an RLRQ", target_fixture="outcome")
def send_stray_rlrq(conversation: Conversation) -> Outcome:
    conversation.reconnect()
    return _release(conversation, conversation.association.initiate_request().encode(), "with no association")


@when("it associates and reads on that link", target_fixture="outcome")
def associate_on_same_link(conversation: Conversation) -> Outcome:
    return conversation.try_to_enter()


@when(
    parsers.parse("it asks for the block after block {number:d}, and then for that block again"),
    target_fixture="block_answers",
)
def ask_for_block_twice(conversation: Conversation, first_block: xdlms.GetResponseBlock, number: int) -> list[Outcome]:
    request = xdlms.GetRequestNext(first_block.invoke, number)
    return [probe(conversation.association, request, f"GET the block after {number}") for _ in range(2)]


@when("it writes the test value in the blocks 1, 2, 2 and 3", target_fixture="outcome")
def repeat_set_block(conversation: Conversation, setting: Setting) -> Outcome:
    content, invoke = axdr.encode(setting.new), conversation.client.next_invoke()
    first, second, last = xdlms.split_into_blocks(content, (len(content) + 2) // 3)
    opening = xdlms.SetRequestFirstBlock(invoke, Reference(setting.attribute), first)
    outcome = probe(conversation.association, opening, f"SET {setting.attribute}, block 1")
    for block in (second, second, last):
        if not outcome.refused:
            request = xdlms.SetRequestBlock(invoke, block)
            outcome = probe(conversation.association, request, f"SET, block {block.number}")
    return outcome


@when("it sends the first block of the test value", target_fixture="outcome")
def send_first_block(conversation: Conversation, setting: Setting) -> Outcome:
    reference, block = Reference(setting.attribute), setting.halves[0]
    request = xdlms.SetRequestFirstBlock(conversation.client.next_invoke(), reference, block)
    return probe(conversation.association, request, f"SET {setting.attribute}, block 1")


@when("it asks for the load profile with a valid range", target_fixture="outcome")
def ask_with_range(conversation: Conversation) -> Outcome:
    client, clock = conversation.client, object_model("cosem")["clock"].value
    now = DateTime.from_data(client.get(clock))
    reference = Reference(_LOAD_PROFILE.value, by_range(Column(clock), now.shifted(-3600), now))
    return probe(conversation.association, xdlms.GetRequest(client.next_invoke(), reference), "GET a range")


@when(parsers.parse('it makes the wrong request "{request_name}"'), target_fixture="outcome")
def make_wrong_request(conversation: Conversation, request_name: str) -> Outcome:
    request = WRONG_REQUESTS[request_name](conversation.client.next_invoke())
    if isinstance(request, xdlms.SetRequest) and request.reference.attribute in WRITTEN_IN_VAIN:
        conversation.meter.preserve(request.reference.attribute, Change.SETTINGS)
        conversation.client = conversation.meter.client
    if isinstance(request, xdlms.ActionRequest) and request.method == EXECUTE:
        request = replace(request, method=EXECUTE._replace(obis=_usable_script_table(conversation)))
    return probe(conversation.association, request, request_name)


@then("nothing answers that AARQ")
def nothing_answers(aftermath: Aftermath) -> None:
    expect([content for content, _ in aftermath.replies], "the answers").to_be([], aftermath.exchange)


@then(parsers.re(f"the answer is {_EXCEPTION}"))
def answer_is_exception(conversation: Conversation, outcome: Outcome, state: str, service: str) -> None:
    expected = _exception(state, service)
    expect_answer(conversation, outcome, outcome.message == expected, str(expected))


@then(parsers.re(f'the answer is an AARE with the initiate error "(?P<error>[^"]+)", or {_EXCEPTION}'))
def second_aarq_is_refused(conversation: Conversation, outcome: Outcome, error: str, state: str, service: str) -> None:
    if isinstance(outcome.message, AssociationResponse) and outcome.refused:
        holds_initiate_error(conversation, outcome, error)
    else:
        answer_is_exception(conversation, outcome, state, service)


@then(parsers.parse('the AARE rejects permanently, with the {source} diagnostic "{diagnostic}"'))
def aare_rejects(conversation: Conversation, outcome: Outcome, source: str, diagnostic: str) -> None:
    response = outcome.message
    expect_answer(conversation, outcome, isinstance(response, AssociationResponse), "an AARE")
    assert isinstance(response, AssociationResponse)
    expect(response.result, "the result").to_be(AssociationResult.REJECTED_PERMANENT, outcome.exchange)
    expected = {"user": UserDiagnostic, "provider": ProviderDiagnostic}[source].named(diagnostic)
    expect(response.diagnostic, f"the diagnostic of the service {source}").to_be(expected, outcome.exchange)


@then(parsers.parse('it holds the initiate error "{error}"'))
def holds_initiate_error(conversation: Conversation, outcome: Outcome, error: str) -> None:
    expected = ConfirmedServiceError.initiate(InitiateError.named(error))
    expect(_information(conversation, outcome).message, "the user information").to_be(expected, outcome.exchange)


@then(parsers.re('the RLRE has the reason "(?P<reason>[^"]+)"'))
def rlre_has_reason(conversation: Conversation, outcome: Outcome, reason: str) -> None:
    held = isinstance(outcome.message, ReleaseResponse) and outcome.message.reason == _REASONS[reason]
    expect_answer(conversation, outcome, held, f"an RLRE with the reason: {reason}")


@then(parsers.re(f'the RLRE has the reason "(?P<reason>[^"]+)", or the answer is {_EXCEPTION}'))
def stray_rlrq_is_answered(conversation: Conversation, outcome: Outcome, reason: str, state: str, service: str) -> None:
    if isinstance(outcome.message, ExceptionResponse):
        answer_is_exception(conversation, outcome, state, service)
    else:
        rlre_has_reason(conversation, outcome, reason)


@then("the RLRE has an InitiateResponse, protected as the request was")
def rlre_has_information(conversation: Conversation, outcome: Outcome) -> None:
    held, agreed = _information(conversation, outcome), conversation.association.credentials.protection
    expect(held.message and held.message.service, "the user information").to_be(
        InitiateResponse.service, outcome.exchange
    )
    got = held.envelope.protection if held.envelope else Protection.NONE
    expect(got, "its protection").to_meet(agreed in got, str(agreed), outcome.exchange)


@then("the RLRE has no user information")
def rlre_lacks_information(conversation: Conversation, outcome: Outcome) -> None:
    expect_answer(conversation, outcome, isinstance(outcome.message, ReleaseResponse), "an RLRE")
    assert isinstance(outcome.message, ReleaseResponse)
    expect(outcome.message.user_information, "its user information").to_be(None, outcome.exchange)


@then(parsers.parse('the response has the result "{result}"'))
def response_has_result(conversation: Conversation, outcome: Outcome, result: str) -> None:
    expected = AccessResult.named(result)
    expect_answer(conversation, outcome, outcome.result is expected, f"a response with result {expected}")


@then(parsers.parse("it gets block {number:d} both times"))
def block_comes_twice(conversation: Conversation, block_answers: list[Outcome], number: int) -> None:
    for outcome in block_answers:
        block = outcome.message if isinstance(outcome.message, xdlms.GetResponseBlock) else None
        same = block is not None and block.block_number == number and block == block_answers[0].message
        expect_answer(conversation, outcome, same and not outcome.refused, f"block {number}, the same each time")
