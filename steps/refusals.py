"""What the scenarios of the application layer share: a working association, and the judging of its answers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

from pytest_bdd import given, parsers, then

from meterbench.clients.association import Proposal
from meterbench.clients.conversation import CONSTANTS, Conversation
from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.meter import Meter
from meterbench.clients.probing import Outcome
from meterbench.protocols.dlms.data import octet_string
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.vocabulary import Change

_Value = TypeVar("_Value")


class Served(Generic[_Value]):
    """What came of a valid request. A refusal or a broken rule is kept for the Then step to judge."""

    def __init__(self, ask: Callable[[], _Value]) -> None:
        self._error: DeviceError | None = None
        try:
            self._value = ask()
        except DeviceError as error:
            self._error = error

    @property
    def value(self) -> _Value:
        if isinstance(self._error, Refused):
            if self._error.result is AccessResult.TEMPORARY_FAILURE:
                raise Inconclusive(str(self._error))
            expect(str(self._error), "the answer").to_meet(False, "the service", self._error.evidence)
        if self._error:
            raise self._error
        return self._value


def served(ask: Callable[[], _Value]) -> _Value:
    """In a Then step: a refusal is a fail."""
    return Served(ask).value


def note_failed_attempt(meter: Meter) -> None:
    """Call before a wrong password, key or counter: a meter counts these, logs them, and may raise an alarm."""
    meter.changes.require(Change.DATA, "failing a security check on purpose")
    meter.will_fail_authentication()
    meter.changes.cannot_undo(f"{meter.id} may have logged a failed security check, or raised a fraud alarm")


def propose(conversation: Conversation, proposal: Proposal) -> None:
    try:
        conversation.client = conversation.meter.associate(conversation.name, proposal)
    except Refused as refusal:
        raise NotApplicable(f"the meter need not take this proposal: {refusal}") from refusal


def require_granted(conversation: Conversation, service: Conformance) -> None:
    if not conversation.association.grants(service):
        raise NotApplicable(f"the meter does not grant the {conversation.name} client {', '.join(service.names)}")


def expect_service(outcome: Outcome, subject: str = "the answer") -> None:
    if outcome.silent or outcome.result is AccessResult.TEMPORARY_FAILURE:
        raise Inconclusive(f"a valid request got {outcome.text}")
    expect(outcome.text, subject).to_meet(not outcome.refused, "the service", outcome.exchange)


def expect_refusal(outcome: Outcome, subject: str = "the answer") -> None:
    expect(outcome.text, subject).to_meet(outcome.refused, "a refusal", outcome.exchange)


@given("the client holds a working association", target_fixture="conversation")
def best_client_converses(meter: Meter) -> Conversation:
    return Conversation.start(meter, meter.best_client)


@given(parsers.parse("the {name} client holds a working association"), target_fixture="conversation")
def client_converses(meter: Meter, name: str) -> Conversation:
    return Conversation.start(meter, name)


@given(parsers.parse("that association includes {service}"))
def association_includes(conversation: Conversation, service: str) -> None:
    wanted, proposal = Conformance.named([service]), conversation.association.proposal
    if wanted not in proposal.services:
        propose(conversation, replace(proposal, services=proposal.services | wanted))
    require_granted(conversation, wanted)


@then("the meter refuses in a lawful way")
def meter_refuses(outcome: Outcome) -> None:
    expect_refusal(outcome)


@then("the meter serves that request")
def meter_serves(outcome: Outcome) -> None:
    expect_service(outcome)


@then(parsers.parse('its result, if it gives one, should be "{results}"'))
def result_should_be(outcome: Outcome, results: str) -> None:
    usual = [AccessResult.named(words) for words in results.split('" or "')]
    expect(outcome.text, "the refusal", inferred=True).to_meet(
        outcome.result is None or outcome.result in usual, " or ".join(map(str, usual)), outcome.exchange
    )


@then("a valid request in a new association gets its answer")
def meter_is_alive(conversation: Conversation) -> None:
    reading = conversation.read_afresh()
    expect(reading.value.plain(), f"the value of {conversation.attribute}").to_be(
        conversation.value.plain(), reading.exchange
    )


def expect_answer(conversation: Conversation, outcome: Outcome, held: bool, expected: str) -> None:
    """Silence is the meter's fault only if the link is alive."""
    if outcome.silent:
        conversation.read_afresh()
    expect(outcome.text, "the answer").to_meet(held, expected, outcome.exchange)


def unopened(meter: Meter, name: str) -> Conversation:
    """On a new link, with no association yet."""
    attribute = CONSTANTS[0]
    return Conversation(meter, name, meter.connect(name), attribute, octet_string(attribute.obis))
