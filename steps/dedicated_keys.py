"""The dedicated key of an association: its use, its counter, and its end."""

import secrets
from dataclasses import replace

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.conversation import Conversation
from meterbench.clients.counters import InvocationCounter
from meterbench.clients.meter import Meter
from meterbench.clients.probing import Outcome
from meterbench.clients.security_setup import CLIENT
from meterbench.protocols.dlms.security import KEY_SIZE
from meterbench.results.checks import expect
from steps.refusals import Served, expect_service, note_failed_attempt


@pytest.fixture
def dedicated_reads() -> dict[str, Outcome]:
    return {}


@when("it reads under a dedicated key that it never sent", target_fixture="outcome")
def read_under_unknown_key(conversation: Conversation) -> Outcome:
    note_failed_attempt(conversation.meter)
    association = conversation.association
    association.dedicated_key, association.uses_dedicated_key = secrets.token_bytes(KEY_SIZE), True
    return conversation.ask("under a dedicated key that the meter does not have")


@when(parsers.parse("in a new association it reads under a dedicated key with the frame counters {counters}"))
def read_with_own_counters(conversation: Conversation, dedicated_reads: dict[str, Outcome], counters: str) -> None:
    proposal = replace(conversation.association.proposal, dedicated_key=True)
    conversation.client = conversation.meter.associate(conversation.name, proposal)
    association, shared = conversation.association, conversation.association.counter
    for counter in map(int, counters.split(", ")):
        association.counter = InvocationCounter(counter - 1)
        dedicated_reads[f"request {len(dedicated_reads) + 1}"] = conversation.ask(f"with frame counter {counter}")
    association.counter = shared


@then("each of these requests is served")
def dedicated_reads_are_served(dedicated_reads: dict[str, Outcome]) -> None:
    for name, outcome in dedicated_reads.items():
        expect_service(outcome, f"the answer to {name}")


@then("the unicast counter has not followed the dedicated key")
def global_counter_is_apart(conversation: Conversation, meter: Meter) -> None:
    meter.close()
    used, shown = conversation.association.counter.last, meter.receive_counter(CLIENT)
    expect(shown, "the unicast counter").to_meet(shown <= used + 1, f"at most {used + 1}", meter.last_exchange)


@given("it has read under a dedicated key, in an association that has ended", target_fixture="old_dedicated_key")
def dedicated_key_was_used(conversation: Conversation) -> bytes | None:
    proposal = replace(conversation.association.proposal, dedicated_key=True)
    return Conversation.start(conversation.meter, conversation.name, proposal).association.dedicated_key


@when("it associates anew with a dedicated key", target_fixture="opening")
def associate_with_dedicated_key(conversation: Conversation) -> Served[None]:
    def associate() -> None:
        proposal = replace(conversation.association.proposal, dedicated_key=True)
        conversation.client = conversation.meter.associate(conversation.name, proposal)

    return Served(associate)


@when("in a new association with no dedicated key it reads under the old one", target_fixture="outcome")
def read_under_old_dedicated_key(conversation: Conversation, old_dedicated_key: bytes) -> Outcome:
    note_failed_attempt(conversation.meter)
    conversation.read_afresh()
    conversation.association.dedicated_key, conversation.association.uses_dedicated_key = old_dedicated_key, True
    return conversation.ask("under the dedicated key of an earlier association")
