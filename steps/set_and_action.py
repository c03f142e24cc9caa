"""SET and ACTION, on the setting and the method that the declaration offers."""

from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.conversation import UNDEFINED_OBJECT, Conversation
from meterbench.clients.declared_method import will_invoke
from meterbench.clients.meter import Meter
from meterbench.clients.probing import Outcome, probe
from meterbench.lab.declaration import Declaration
from meterbench.lab.samples import SampleMethod
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.data import Data, DataType, boolean, octet_string, structure
from meterbench.protocols.dlms.services import AccessResult, Reference
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change
from steps.get_service import described
from steps.refusals import Served, expect_service

_UNDEFINED_METHOD = 99


@dataclass(frozen=True)
class Setting:
    attribute: Attribute
    old: Data
    new: Data

    @property
    def logical_name(self) -> tuple[Reference, Data]:
        """An attribute that no client may write, with the value that it has."""
        return Reference(self.attribute._replace(number=1)), octet_string(self.attribute.obis)

    @property
    def halves(self) -> list[xdlms.Block]:
        return xdlms.split_into_blocks(axdr.encode(self.new), _half(self.new))


def _half(value: Data) -> int:
    return (len(axdr.encode(value)) + 1) // 2


@given("the declared setting does not have its test value", target_fixture="setting")
def setting_is_preserved(meter: Meter, declaration: Declaration) -> Setting:
    sample = declaration.samples.setting
    assert sample is not None
    old = meter.preserve(sample.target, Change.SETTINGS)
    if old == sample.data:
        raise Inconclusive(f"{sample.target} already has the declared test value, so a write would not show")
    return Setting(sample.target, old, sample.data)


@given("a harmless method is declared", target_fixture="sample_method")
def method_is_declared(meter: Meter, declaration: Declaration) -> SampleMethod:
    assert declaration.samples.method is not None
    will_invoke(meter, declaration.samples.method.target, declaration.samples.method.data)
    return declaration.samples.method


@when("it writes the test value", target_fixture="access_result")
def write_whole(conversation: Conversation, setting: Setting) -> Served[AccessResult]:
    return Served(lambda: conversation.client.write(setting.attribute, setting.new))


@when("it writes the test value in two blocks", target_fixture="access_result")
def write_in_blocks(conversation: Conversation, setting: Setting) -> Served[AccessResult]:
    return Served(lambda: conversation.client.write(setting.attribute, setting.new, _half(setting.new)))


@when(parsers.parse("it writes the test value in general blocks of {size:d} bytes"), target_fixture="access_result")
def write_in_general_blocks(conversation: Conversation, setting: Setting, size: int) -> Served[AccessResult]:
    conversation.association.carrier.plan.request_block_size = size
    return write_whole(conversation, setting)


def _probe_list(conversation: Conversation, request: xdlms.Invocation, note: str) -> Outcome:
    outcome = probe(conversation.association, request, note)
    if outcome.refused:
        conversation.read_afresh()
        raise NotApplicable(f"the meter need not take two items in such a list, and answers with {outcome.text}")
    return outcome


@when("it writes in one list the test value and the object's logical name", target_fixture="outcome")
def write_list(conversation: Conversation, setting: Setting) -> Outcome:
    name, value = setting.logical_name
    references = (Reference(setting.attribute), name)
    request = xdlms.SetRequestWithList(conversation.client.next_invoke(), references, (setting.new, value))
    return _probe_list(conversation, request, "SET a list of 2")


@when(parsers.parse("it sends a SET of {what}"), target_fixture="outcome")
def send_bad_set(conversation: Conversation, setting: Setting, what: str) -> Outcome:
    wrong_type = boolean(True) if setting.new.type is DataType.STRUCTURE else structure(setting.new, setting.new)
    reference, value = {
        "a value of the wrong type": (Reference(setting.attribute), wrong_type),
        "a logical name": setting.logical_name,
        "an object that does not exist": (Reference(setting.attribute._replace(obis=UNDEFINED_OBJECT)), setting.new),
    }[what]
    request = xdlms.SetRequest(conversation.client.next_invoke(), reference, value)
    return probe(conversation.association, request, f"SET {what}")


@when(parsers.parse("it sends the test value in blocks numbered 1 and {number:d}"), target_fixture="outcome")
def skip_block_number(conversation: Conversation, setting: Setting, number: int) -> Outcome:
    invoke, (first, *rest) = conversation.client.next_invoke(), setting.halves
    opening = xdlms.SetRequestFirstBlock(invoke, Reference(setting.attribute), first)
    if not rest or probe(conversation.association, opening, f"SET {setting.attribute}, block 1").refused:
        raise Inconclusive("the meter began no long SET")
    request = xdlms.SetRequestBlock(invoke, rest[0]._replace(number=number))
    return probe(conversation.association, request, f"SET, block {number}")


@when("it sends a last block with no long SET under way", target_fixture="outcome")
def send_stray_block(conversation: Conversation, setting: Setting) -> Outcome:
    request = xdlms.SetRequestBlock(conversation.client.next_invoke(), setting.halves[-1])
    return probe(conversation.association, request, "SET, a block with no first one")


@when("it writes the test value unconfirmed, and sends its valid request at once", target_fixture="outcome")
def write_unconfirmed(conversation: Conversation, setting: Setting) -> Outcome:
    invoke = conversation.client.next_invoke() & ~xdlms.CONFIRMED
    request = xdlms.SetRequest(invoke, Reference(setting.attribute), setting.new)
    conversation.association.send_unconfirmed(request, f"SET {setting.attribute}, unconfirmed")
    return conversation.ask()


@when("it invokes that method", target_fixture="access_result")
def invoke_whole(conversation: Conversation, sample_method: SampleMethod) -> Served[AccessResult]:
    return Served(lambda: conversation.client.invoke(sample_method.target, sample_method.data).result)


@when("it invokes that method with the parameter in two blocks", target_fixture="access_result")
def invoke_in_blocks(conversation: Conversation, sample_method: SampleMethod) -> Served[AccessResult]:
    parameter = sample_method.data
    return Served(lambda: conversation.client.invoke(sample_method.target, parameter, _half(parameter)).result)


@when("it invokes in one list that method and one of an object that does not exist", target_fixture="outcome")
def invoke_list(conversation: Conversation, sample_method: SampleMethod) -> Outcome:
    methods = (sample_method.target, sample_method.target._replace(obis=UNDEFINED_OBJECT))
    request = xdlms.ActionRequestWithList(conversation.client.next_invoke(), methods, (sample_method.data,) * 2)
    return _probe_list(conversation, request, "ACTION with a list of 2")


@when(parsers.parse("it sends an ACTION for {what}"), target_fixture="outcome")
def send_bad_action(conversation: Conversation, sample_method: SampleMethod, what: str) -> Outcome:
    method = {
        "an object that does not exist": sample_method.target._replace(obis=UNDEFINED_OBJECT),
        "a method that the class lacks": sample_method.target._replace(number=_UNDEFINED_METHOD),
    }[what]
    request = xdlms.ActionRequest(conversation.client.next_invoke(), method, sample_method.data)
    return probe(conversation.association, request, f"ACTION {method}")


@then("the meter reports success")
def result_is_success(conversation: Conversation, access_result: Served[AccessResult]) -> None:
    if access_result.value is AccessResult.TEMPORARY_FAILURE:
        raise Inconclusive("the meter reports a temporary failure")
    expect(access_result.value, "the result").to_be(AccessResult.SUCCESS, conversation.client.last_exchange)


@then("it gets success and an error, in that order")
def success_then_error(outcome: Outcome) -> None:
    expect([described(each) for each in results_in(outcome)], "the results").to_be(
        ["success", "an error"], outcome.exchange
    )


def results_in(outcome: Outcome) -> list[AccessResult]:
    if isinstance(outcome.message, xdlms.ActionResponseWithList):
        return [each.result for each in outcome.message.outcomes]
    return list(outcome.message.results) if isinstance(outcome.message, xdlms.SetResponseWithList) else []


@then("the first answer is the one to the valid request")
def only_confirmed_is_answered(outcome: Outcome) -> None:
    expect_service(outcome)
    expect(outcome.message and outcome.message.service, "the first answer").to_be(
        xdlms.GetResponse.service, outcome.exchange
    )


@then(parsers.parse("in a new association the setting has its {which} value"))
def setting_has_value(meter: Meter, setting: Setting, which: str) -> None:
    meter.close()
    expected = {"test": setting.new, "old": setting.old}[which]
    expect(meter.get(setting.attribute).tagged(), f"{setting.attribute}").to_be(expected.tagged(), meter.last_exchange)
