"""The keys, system titles and frame counters of IDIS section 9."""

from dataclasses import dataclass, replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients.consumer_message import TEXT, ConsumerMessage
from meterbench.clients.conversation import Conversation
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.pre_established import (
    RECEIVE_COUNTERS,
    KeyName,
    PreEstablishedClient,
    action_request,
    set_request,
)
from meterbench.clients.probing import Outcome, outcome_of, probe_as_is
from meterbench.clients.security_setup import CLIENT, SecuritySetup
from meterbench.protocols.dlms.security_setup import KeyId
from meterbench.protocols.dlms.services import AccessResult, ActionResponse
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Obis
from meterbench.transports.trace import Exchange
from steps.association import Attempt
from steps.idis.clients import associate_with_title
from steps.refusals import Served, expect_service, note_failed_attempt, unopened

_KEY = "(?P<key>unicast|broadcast)"
_INVOKE_BYTE = 2


@dataclass(frozen=True)
class CounterChange:
    before: dict[KeyName, int]
    after: dict[KeyName, int]
    evidence: Exchange


def _counters(client: PreEstablishedClient) -> dict[KeyName, int]:
    return {key: client.receive_counter(key) for key in RECEIVE_COUNTERS}


def _preserve_broadcast_key(security_setup: SecuritySetup) -> bytes:
    """Returns the spare key."""
    declared = security_setup.original
    assert declared.spare_key is not None
    if declared.broadcast_key is None:
        raise Inconclusive("the lab has no broadcast_key of the management client")
    security_setup.preserve_other_key(KeyId.BROADCAST, declared.broadcast_key)
    return declared.spare_key


@given(parsers.parse('the last remote association had the system title "{title}"'))
def title_was_used(meter: Meter, title: str) -> None:
    if (outcome := associate_with_title(Conversation.start(meter, CLIENT), title)).refused:
        raise Inconclusive(f"that association got {outcome.text}")
    meter.close()


@when(
    parsers.re(f"the pre-established client sends that message under the {_KEY} key"), target_fixture="counter_change"
)
def send_under_key(
    pre_established: PreEstablishedClient, consumer_message: ConsumerMessage, key: KeyName
) -> CounterChange:
    pre_established.meter.close()
    before, request = _counters(pre_established), set_request(TEXT, consumer_message.another())
    consumer_message.sent = pre_established.send([pre_established.seal(request, key)], f"SET {TEXT}, {key} key")
    return CounterChange(before, _counters(pre_established), consumer_message.evidence)


@when("the management client reads under the broadcast key", target_fixture="outcome")
def read_under_broadcast_key(conversation: Conversation, pre_established: PreEstablishedClient) -> Outcome:
    note_failed_attempt(conversation.meter)
    # Above the unicast counter too, so that only the key can be the reason for a refusal.
    declared, meter = pre_established.declared, conversation.meter
    if declared.broadcast_key:
        meter.counter_under(declared.broadcast_key).catch_up(conversation.association.counter.last + 100)
    plain = conversation.valid_request().encode()
    request = pre_established.seal(plain, "broadcast")
    conversation.read_afresh()
    return probe_as_is(conversation.association, request, "GET under the broadcast key", plain)


@when("the pre-established client transfers the spare key as the broadcast key")
def transfer_as_pre_established(pre_established: PreEstablishedClient, security_setup: SecuritySetup) -> None:
    parameter, _ = security_setup.wrapped_key(KeyId.BROADCAST, _preserve_broadcast_key(security_setup))
    request = pre_established.protect(action_request(security_setup.spec.method("key_transfer"), parameter))
    pre_established.send([request], "ACTION: key_transfer")


@when("it asks for an association with a dedicated key", target_fixture="attempt")
def ask_with_dedicated_key(conversation: Conversation) -> Attempt:
    conversation.reconnect(replace(conversation.association.proposal, dedicated_key=True))
    conversation.association.request()
    if not conversation.association.accepted:
        raise Inconclusive("the meter refused the dedicated key")
    return Attempt(conversation.name, conversation.client)


@given("the management client has a link and no association", target_fixture="conversation")
def has_link(meter: Meter) -> Conversation:
    return unopened(meter, CLIENT)


@when("it associates without a dedicated key, and asks for the release", target_fixture="outcome")
def associate_and_release(meter: Meter, conversation: Conversation) -> Outcome:
    entered = conversation.try_to_enter()
    if not entered.refused:
        return outcome_of(conversation.association.ask_for_release)
    # If it gets in with a dedicated key, the lab's secrets are right.
    meter.associate(CLIENT, replace(conversation.association.proposal, dedicated_key=True))
    return entered


@when("the public client reads the unicast counter on the remote port", target_fixture="counters")
def read_counter_remotely(conversation: Conversation, meter: Meter) -> tuple[int, int]:
    return conversation.association.counter.last, meter.receive_counter(CLIENT)


@when(
    parsers.parse("it transfers the spare key as its {key} key, and keeps the association"), target_fixture="transfer"
)
def transfer_and_stay(conversation: Conversation, security_setup: SecuritySetup, key: str) -> Served[Outcome]:
    conversation.client = conversation.meter.client_named(CLIENT)
    return Served(lambda: security_setup.transfer_spare(KeyId.named(key), stay=True))


@when(
    parsers.re("the management client changes the (?P<key>encryption|broadcast|authentication) key"),
    target_fixture="counter_change",
)
def change_key(pre_established: PreEstablishedClient, security_setup: SecuritySetup, key: str) -> CounterChange:
    key_id, before = KeyId.named(key), _counters(pre_established)
    if key_id is KeyId.BROADCAST:
        outcome = security_setup.transfer(key_id, _preserve_broadcast_key(security_setup))
    else:
        outcome = security_setup.transfer_spare(key_id)
    if outcome.refused:
        raise Inconclusive(f"the key transfer got {outcome.text}; is the lab's master key right?")
    return CounterChange(before, _counters(pre_established), outcome.exchange)


@when("it transfers the master key", target_fixture="outcome")
def transfer_master_key(security_setup: SecuritySetup) -> Outcome:
    assert security_setup.original.master_key is not None
    return security_setup.transfer(KeyId.MASTER, security_setup.original.master_key)


@then(parsers.re(rf"the public client reads that frame counter in the {_KEY} counter (?P<obis>\S+)"))
def counter_follows(
    pre_established: PreEstablishedClient, counter_change: CounterChange, key: KeyName, obis: str
) -> None:
    assert RECEIVE_COUNTERS[key].obis == Obis.parse(obis)
    # Some meters show the last counter that they took, and some the next that they will take.
    used = pre_established.last_counter
    expect(counter_change.after[key], f"the {key} counter").to_be_one_of([used, used + 1], counter_change.evidence)


@then(parsers.re(f"the {_KEY} counter has not moved"))
def counter_stays(counter_change: CounterChange, key: KeyName) -> None:
    expect(counter_change.after[key], f"the {key} counter").to_be(counter_change.before[key], counter_change.evidence)


@then(parsers.re("the unicast counter is (?P<unicast>0|kept), and the broadcast counter is (?P<broadcast>0|kept)"))
def counters_are(counter_change: CounterChange, unicast: str, broadcast: str) -> None:
    fates: dict[KeyName, str] = {"unicast": unicast, "broadcast": broadcast}
    for key, fate in fates.items():
        before, after = counter_change.before[key], counter_change.after[key]
        held, expected = (after >= before > 0, f"at least {before}") if fate == "kept" else (after == 0, "0")
        expect(after, f"the {key} counter").to_meet(held, expected, counter_change.evidence)


@then(parsers.parse('in that association the security setup shows the client system title "{title}"'))
def stored_title_is(conversation: Conversation, security_setup: SecuritySetup, title: str) -> None:
    reading = conversation.client.read(security_setup.spec.attribute("client_system_title"))
    expect(reading.value.octets, "the client system title").to_be(bytes.fromhex(title), reading.exchange)


@then(parsers.parse("it can read none of {names} of the security setup"))
def security_setup_is_closed(conversation: Conversation, security_setup: SecuritySetup, names: str) -> None:
    for name in names.split(", "):
        try:
            reading = conversation.client.read(security_setup.spec.attribute(name))
        except Refused as refusal:
            expect(str(refusal), name).to_meet(True, "a refusal")
            continue
        refused = isinstance(reading.result, AccessResult)
        expect(reading.result if refused else "a value", name).to_meet(refused, "a refusal", reading.exchange)


@then("the management client is served remotely with the next counter")
def served_remotely(meter: Meter) -> None:
    expect_service(unopened(meter, CLIENT).try_to_enter())


@then("the response is a success with the request's invoke id and priority, under the old keys")
def transfer_is_confirmed(transfer: Served[Outcome]) -> None:
    outcome = transfer.value
    if outcome.refused:
        raise Inconclusive(f"the key transfer got {outcome.text}; is the lab's master key right?")
    request, response = outcome.exchange.sent, outcome.message
    assert request is not None
    expect(outcome.envelope and "ciphered", "the response").to_be("ciphered", outcome.exchange)
    returned = response.invoke if isinstance(response, ActionResponse) else None
    expect(returned, "its invoke id and priority").to_be(request.plain[_INVOKE_BYTE], outcome.exchange)


@then("its next request is served under the new key")
def new_key_holds_at_once(conversation: Conversation) -> None:
    conversation.association.rekey(conversation.meter.clients[CLIENT])
    expect_service(conversation.ask("under the new key"))
