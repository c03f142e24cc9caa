"""Lowering and raising the security policy of an IDIS meter (9.4.7)."""

from dataclasses import replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients.association import Credentials
from meterbench.clients.meter import Meter
from meterbench.clients.pre_established import PreEstablishedClient, action_request, set_request
from meterbench.clients.probing import Outcome
from meterbench.clients.security_setup import CLIENT, SecuritySetup, Way
from meterbench.protocols.dlms.data import enum
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.security_setup import policy_value
from meterbench.results.checks import Inconclusive, expect
from steps.refusals import expect_refusal, expect_service, note_failed_attempt, unopened

_WAYS: tuple[Way, ...] = ("attribute", "method")


def _enter_with(meter: Meter, declared: Credentials, protection: Protection) -> Outcome:
    believed, meter.clients[CLIENT] = meter.clients[CLIENT], replace(declared, protection=protection)
    try:
        return unopened(meter, CLIENT).try_to_enter()
    finally:
        meter.close()
        meter.clients[CLIENT] = believed


@given("the security policy has been lowered to 0")
def policy_is_lowered(security_setup: SecuritySetup, pre_established: PreEstablishedClient) -> None:
    if (outcome := lower_policy(security_setup)).refused:
        raise Inconclusive(f"lowering the policy got {outcome.text}")


@when("it lowers the security policy to 0, by the attribute or else by the method", target_fixture="outcome")
def lower_policy(security_setup: SecuritySetup) -> Outcome:
    """In DLMS the method can only strengthen a policy, so one of the two ways is enough."""
    outcome = security_setup.change_policy(Protection.NONE, "attribute")
    return security_setup.change_policy(Protection.NONE, "method") if outcome.refused else outcome


@when("it asks for the security policy 0 with no protection, by the attribute and by the method")
def lower_in_the_clear(meter: Meter, security_setup: SecuritySetup) -> None:
    note_failed_attempt(meter)
    for way in _WAYS:
        if not security_setup.change_policy(Protection.NONE, way, protected=False).refused:
            return


@when("the pre-established client asks for the security policy 0, by the attribute and by the method")
def lower_as_pre_established(pre_established: PreEstablishedClient, security_setup: SecuritySetup) -> None:
    security_setup.preserve_policy()
    spec = security_setup.spec
    requests = (
        set_request(spec.attribute("security_policy"), enum(0)),
        action_request(spec.method("security_activate"), enum(0)),
    )
    pre_established.send([pre_established.protect(each) for each in requests], "security policy 0")


@when(
    parsers.re(
        "the management client asks for its declared policy by the (?P<way>method|attribute), with no ciphering"
    ),
    target_fixture="outcome",
)
def raise_policy(security_setup: SecuritySetup, way: Way) -> Outcome:
    return security_setup.change_policy(security_setup.original.protection, way)


@when("the management client associates and reads in the context with ciphering", target_fixture="outcome")
def enter_ciphered(meter: Meter, security_setup: SecuritySetup) -> Outcome:
    return _enter_with(meter, security_setup.original, security_setup.original.protection)


@then("the management client is served with no ciphering")
def served_unciphered(meter: Meter, security_setup: SecuritySetup) -> None:
    expect_service(_enter_with(meter, security_setup.original, Protection.NONE), "the answer with no ciphering")


@then("the meter keeps its security policy")
def policy_is_kept(meter: Meter, security_setup: SecuritySetup) -> None:
    declared = policy_value(security_setup.original.protection, security_setup.version)
    expect(security_setup.policy(), "the security policy").to_be(declared, meter.last_exchange)


@then("the meter serves the management client with that protection, and not without")
def policy_is_enforced(meter: Meter, security_setup: SecuritySetup) -> None:
    declared = security_setup.original
    expect_service(_enter_with(meter, declared, declared.protection), "the answer with ciphering")
    note_failed_attempt(meter)
    expect_refusal(_enter_with(meter, declared, Protection.NONE), "the answer with no ciphering")
