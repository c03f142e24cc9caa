"""Protected messages: their forms, their counters, and those that must be refused."""

from dataclasses import replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients.conversation import CONSTANTS, Conversation
from meterbench.clients.defects import PROTECTION_DEFECTS
from meterbench.clients.meter import Meter
from meterbench.clients.probing import Outcome, probe, probe_as_is
from meterbench.protocols.dlms.security import Ciphered, Protection
from meterbench.protocols.dlms.services import GetRequest, GetResponse, Reference
from meterbench.results.checks import Inconclusive, NotApplicable, expect, observe
from steps.refusals import Served, expect_service, note_failed_attempt


def _use_form(conversation: Conversation, form: str) -> None:
    association = conversation.association
    association.proposal = replace(association.proposal, general_ciphering=form == "general")


def _form_of(message: Ciphered | None) -> str:
    if message is None:
        return "no ciphering"
    form = "general" if message.general else "service-specific"
    return f"{form} ciphering, {'dedicated' if message.dedicated else 'global'} key"


def _served(outcome: Outcome) -> Outcome:
    if outcome.refused:
        raise Inconclusive(f"a valid request got {outcome.text}")
    return outcome


@given("the management client is not declared with general ciphering alone")
def offers_service_specific(meter: Meter) -> None:
    if meter.clients["management"].proposal.general_ciphering:
        raise NotApplicable("the management client is declared with general ciphering")


@when(parsers.parse("the {name} client associates and reads a logical name"), target_fixture="outcome")
def associate_and_read(meter: Meter, name: str) -> Outcome:
    client = meter.associate(name)
    outcome = probe(
        client.association, GetRequest(client.next_invoke(), Reference(CONSTANTS[0])), f"GET {CONSTANTS[0]}"
    )
    if not isinstance(outcome.message, GetResponse):
        raise Inconclusive(f"a valid request got {outcome.text}")
    return outcome


@when(parsers.parse("it reads with {form} ciphering under the global key"), target_fixture="outcome")
def read_under_global_key(conversation: Conversation, form: str) -> Outcome:
    _use_form(conversation, form)
    return conversation.ask(f"with {form} ciphering")


@when(parsers.parse("it sends its valid request with {defect}"), target_fixture="outcome")
def send_badly_protected(conversation: Conversation, defect: str) -> Outcome:
    note_failed_attempt(conversation.meter)
    association, plain = conversation.association, conversation.valid_request().encode()
    return probe_as_is(association, PROTECTION_DEFECTS[defect](association, plain), f"GET with {defect}", plain)


@when("it sends the bytes of a request that was just answered", target_fixture="outcome")
def replay_request(conversation: Conversation) -> Outcome:
    note_failed_attempt(conversation.meter)
    association, plain = conversation.association, conversation.valid_request().encode()
    request = association.protect(plain)
    _served(probe_as_is(association, request, f"GET {conversation.attribute}", plain))
    return probe_as_is(association, request, "the same bytes again", plain)


@when("it sends a request whose counter is below that of the last one", target_fixture="outcome")
def send_overtaken_request(conversation: Conversation) -> Outcome:
    note_failed_attempt(conversation.meter)
    association, plain = conversation.association, conversation.valid_request().encode()
    # It is held back and not made again, so that no counter is used twice.
    overtaken = association.protect(plain)
    _served(conversation.ask())
    return probe_as_is(association, overtaken, "GET with a counter that was overtaken", plain)


@when("it reads twice, and once more in a new association", target_fixture="replies")
def read_in_two_associations(conversation: Conversation) -> list[Outcome]:
    replies = [_served(conversation.ask()), _served(conversation.ask())]
    conversation.client = conversation.meter.associate(conversation.name)
    return [*replies, _served(conversation.ask())]


@when("the public client reads the meter's receive counter for it", target_fixture="counters")
def read_receive_counter(conversation: Conversation) -> tuple[int, int]:
    last_served = conversation.association.counter.last
    return last_served, conversation.meter.receive_counter(conversation.name)


@then(parsers.parse("the reply has the protection that is declared for the {name} client"))
def reply_is_protected(meter: Meter, outcome: Outcome, name: str) -> None:
    declared, got = meter.clients[name].protection, outcome.envelope.protection if outcome.envelope else Protection.NONE
    expect(got, "the reply's protection").to_meet(declared in got, str(declared), outcome.exchange)
    observe(f"clients.{name}.security", str(declared))


@then(parsers.parse("the reply should use {form} ciphering under the {key} key"))
def reply_should_have_form(outcome: Outcome, form: str, key: str) -> None:
    expect(_form_of(outcome.envelope), "the reply", inferred=True).to_be(
        f"{form} ciphering, {key} key", outcome.exchange
    )


@then(parsers.parse("the meter serves a request with {form} ciphering under that key"), target_fixture="outcome")
def dedicated_key_is_served(conversation: Conversation, opening: Served[None], form: str) -> Outcome:
    _ = opening.value
    _use_form(conversation, form)
    outcome = conversation.ask(f"with {form} ciphering under the dedicated key")
    expect_service(outcome)
    observe("dedicated-key", True)
    return outcome


@then("each reply has a higher counter than the one before")
def counters_rise(replies: list[Outcome]) -> None:
    last = -1
    for reply in replies:
        counter = reply.envelope.counter if reply.envelope else None
        expected = f"above {last}" if last >= 0 else "one"
        expect(counter, "the meter's counter").to_meet(counter is not None and counter > last, expected, reply.exchange)
        last = counter or 0


@then("it is at least the counter of the last request that the meter served")
def receive_counter_follows(meter: Meter, counters: tuple[int, int]) -> None:
    last_served, shown = counters
    expect(shown, "the receive counter").to_meet(shown >= last_served, f"at least {last_served}", meter.last_exchange)
