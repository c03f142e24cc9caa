"""The security setup object: what it shows, key transfer and policy change."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.association import Credentials
from meterbench.clients.conversation import Conversation
from meterbench.clients.meter import Meter
from meterbench.clients.object_list import object_list
from meterbench.clients.probing import Outcome
from meterbench.clients.security_setup import CLIENT, SecuritySetup
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.security_setup import KeyId, policy_value
from meterbench.results.checks import Inconclusive, NotApplicable, expect, observe
from steps.refusals import expect_refusal, expect_service, note_failed_attempt


@pytest.fixture
def security_setup(meter: Meter, declaration: Declaration) -> SecuritySetup:
    return SecuritySetup(meter, declaration.security_setup, declaration.security_setup_version)


def _enter_as(conversation: Conversation, credentials: Credentials) -> Outcome:
    clients = conversation.meter.clients
    believed, clients[CLIENT] = clients[CLIENT], credentials
    try:
        conversation.reconnect()
        return conversation.try_to_enter()
    finally:
        clients[CLIENT] = believed


@given("the management client's security policy can be strengthened")
def policy_is_not_strongest(security_setup: SecuritySetup) -> None:
    if security_setup.original.protection is Protection.AUTHENTICATED_ENCRYPTED:
        raise NotApplicable("the management client already has the strongest policy of suite 0")


@when("it reads its security setup", target_fixture="policy")
def read_policy(security_setup: SecuritySetup) -> int:
    return security_setup.policy()


@when(parsers.parse("it transfers the spare key as its {key} key"))
def transfer_key(security_setup: SecuritySetup, key: str) -> None:
    outcome = security_setup.transfer_spare(KeyId.named(key))
    if outcome.refused:
        raise Inconclusive(f"the key transfer got {outcome.text}; is the lab's master key right?")


@when(parsers.parse("it sends a key transfer with {defect}"), target_fixture="outcome")
def transfer_badly(meter: Meter, security_setup: SecuritySetup, defect: str) -> Outcome:
    note_failed_attempt(meter)
    return security_setup.transfer_spare(KeyId.ENCRYPTION, defect)


@when(parsers.parse('it activates the policy "{policy}"'), target_fixture="outcome")
def strengthen_policy(security_setup: SecuritySetup, policy: str) -> Outcome:
    return security_setup.strengthen(Protection.named(policy))


@when("it tries to activate a policy that asks for nothing", target_fixture="outcome")
def weaken_policy(security_setup: SecuritySetup) -> Outcome:
    return security_setup.weaken()


@then(parsers.parse("the object list shows that object with version {version:d}"))
def listed_with_version(meter: Meter, security_setup: SecuritySetup, version: int) -> None:
    listed, spec = object_list(meter, CLIENT), security_setup.spec
    versions = [each.version for each in listed.objects if (each.class_id, each.obis) == (spec.interface.id, spec.obis)]
    if versions:
        observe("security-setup", str(versions[0]))
    expect(versions, f"the version of {spec.obis}").to_be([version], listed.exchange)


@then("the policy is the declared one, in the coding of that version")
def policy_is_declared(meter: Meter, security_setup: SecuritySetup, policy: int) -> None:
    declared, evidence = security_setup.original.protection, meter.last_exchange
    expected = policy_value(declared, security_setup.version)
    # In version 1 the access rights may ask for what the policy does not.
    weaker_may_do = security_setup.version == 1 and not policy & ~expected
    expect(f"0x{policy:02X}", "the security policy", inferred=weaker_may_do).to_meet(
        policy == expected, f"0x{expected:02X} ({declared})", evidence
    )


@then("the server's system title is the one in the AARE")
def title_matches(meter: Meter, conversation: Conversation, security_setup: SecuritySetup) -> None:
    title = security_setup.read("server_system_title").octets
    expect(title, "the server's system title").to_be(conversation.association.server_title, meter.last_exchange)


@then("the meter serves the client under the new key")
def new_key_works(conversation: Conversation) -> None:
    expect_service(_enter_as(conversation, conversation.meter.clients[CLIENT]), "the answer under the new key")
    observe("key-transfer", True)


@then("the meter serves the client under its old keys")
def old_keys_work(conversation: Conversation, security_setup: SecuritySetup) -> None:
    expect_service(_enter_as(conversation, security_setup.original), "the answer under the old keys")


@then(parsers.re("the meter refuses the client (?P<how>under the old key|with its old protection)"))
def old_credentials_are_refused(conversation: Conversation, security_setup: SecuritySetup, how: str) -> None:
    note_failed_attempt(conversation.meter)
    expect_refusal(_enter_as(conversation, security_setup.original), f"the answer {how}")


@then("the meter's receive counter has started again")
def counter_was_reset(meter: Meter) -> None:
    # Some meters show the last counter that they took, and some the next that they will take.
    expect(meter.receive_counter(CLIENT), "the receive counter").to_be_one_of([0, 1], meter.last_exchange)


@then(parsers.parse('its security setup shows the policy "{policy_name}"'))
def policy_shows(meter: Meter, security_setup: SecuritySetup, policy_name: str) -> None:
    expected = policy_value(Protection.named(policy_name), security_setup.version)
    expect(security_setup.policy(), "the security policy").to_be(expected, meter.last_exchange)
    observe("policy-change", True)
