"""Associations on the local and the remote port of an IDIS meter, and how they end."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.association import Association
from meterbench.clients.conversation import Conversation
from meterbench.clients.dlms import DlmsClient
from meterbench.clients.meter import Meter
from meterbench.clients.presence import answers, cut_power
from meterbench.clients.probing import Outcome
from meterbench.clock import Clock
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import long_unsigned
from meterbench.results.checks import Inconclusive, expect
from meterbench.transports.errors import LinkError
from meterbench.transports.link import Link
from steps.idis.model import OBJECTS
from steps.refusals import expect_answer, unopened

_PORT = "(?P<port>remote|local|UDP)"
_FIXTURES = {"remote": "meter", "local": "local_meter", "UDP": "udp_meter"}
_LONGEST_TIMEOUT, _SHORT_TIMEOUT = 300, 120
# A meter may look at its timers only now and then.
TIMEOUT_MARGIN = 30


def _public_on(conversation: Conversation, link: Link) -> Conversation:
    client = DlmsClient(Association(link, conversation.meter.clients["public"]))
    return replace(conversation, name="public", client=client)


def _entered(second: Conversation) -> Outcome | None:
    with suppress(LinkError):
        return second.try_to_enter()
    return None


@given("the local port works")
def local_port_works(local_meter: Meter) -> None:
    if not answers(local_meter):
        raise Inconclusive(f"nothing answers on {local_meter.link_url}")


@given(
    parsers.re(f"the (?P<name>public|management) client is at work on the {_PORT} port"), target_fixture="conversation"
)
def at_work_on(request: pytest.FixtureRequest, meter: Meter, name: str, port: str) -> Conversation:
    meter.close()
    return Conversation.start(request.getfixturevalue(_FIXTURES[port]), name)


@given(
    parsers.re(f"the inactivity timeout of the {_PORT} port is a few minutes at most"),
    target_fixture="inactivity_timeout",
)
def short_timeout(meter: Meter, port: str) -> int:
    attribute = OBJECTS["optical-port-setup" if port == "local" else "tcp-udp-setup"].attribute("inactivity_time_out")
    seconds = meter.get(attribute).integer
    if 0 < seconds <= _LONGEST_TIMEOUT:
        return seconds
    meter.change(attribute, long_unsigned(_SHORT_TIMEOUT))
    return _SHORT_TIMEOUT


@given("the head end has halved the inactivity timeout of the remote port", target_fixture="inactivity_timeout")
def halve_timeout(meter: Meter) -> int:
    attribute = OBJECTS["tcp-udp-setup"].attribute("inactivity_time_out")
    seconds = min(meter.get(attribute).integer // 2 or _SHORT_TIMEOUT, _SHORT_TIMEOUT)
    meter.change(attribute, long_unsigned(seconds))
    return seconds


@when(
    parsers.re("the (?P<name>public|management) client associates and reads on the local port"),
    target_fixture="outcome",
)
def enter_locally(meter: Meter, local_meter: Meter, name: str) -> Outcome:
    """The secrets are known to be right, and the counter is read remotely, so that a refusal is the port's."""
    meter.associate(name)
    meter.close()
    local_meter.clients[name] = replace(local_meter.clients[name], counter=None)
    return unopened(local_meter, name).try_to_enter()


@when("the public client associates on the same line", target_fixture="both_answers")
def associate_on_same_line(conversation: Conversation) -> list[Outcome | None]:
    with closing(conversation.association.carrier.link.beside(conversation.meter.clients["public"].address)) as link:
        second = _public_on(conversation, link)
        entered, first = _entered(second), conversation.ask()
        return [first, second.ask() if entered and not entered.refused else entered]


@when("the public client associates beside it", target_fixture="both_answers")
def associate_beside(conversation: Conversation, meter_on_second_link: Meter) -> list[Outcome | None]:
    """On the same link, or else on a second one."""
    link = conversation.association.carrier.link.beside(conversation.meter.clients["public"].address)
    second = _public_on(conversation, link)
    answers = [_entered(second), conversation.ask()]
    second.association.release()
    if any(each is None or each.refused for each in answers):
        conversation.read_afresh()
        with suppress(LinkError):
            answers = [unopened(meter_on_second_link, "public").try_to_enter(), conversation.ask()]
    return answers


@when(
    parsers.re("the (?P<name>public|management) client also associates on the local port"),
    target_fixture="both_answers",
)
def associate_locally_too(conversation: Conversation, local_meter: Meter, name: str) -> list[Outcome | None]:
    local_meter.clients[name] = replace(local_meter.clients[name], counter=None)
    second = unopened(local_meter, name)
    entered, first = second.try_to_enter(), conversation.ask()
    return [first, entered if entered.refused else second.ask()]


@when("its valid request comes on the local port, with no AARQ there", target_fixture="outcome")
def borrow_locally(conversation: Conversation, local_meter: Meter) -> Outcome:
    return unopened(local_meter, conversation.name).ask("with no association on this port")


@when("it is silent for two thirds of that timeout, and repeats its valid request", target_fixture="outcome")
def ask_in_time(conversation: Conversation, clock: Clock, inactivity_timeout: int) -> Outcome:
    clock.sleep(inactivity_timeout * 2 / 3)
    return conversation.ask()


@when("it is silent for longer than that timeout, and repeats its valid request", target_fixture="outcome")
def ask_too_late(conversation: Conversation, clock: Clock, inactivity_timeout: int) -> Outcome:
    clock.sleep(inactivity_timeout + TIMEOUT_MARGIN)
    return conversation.ask()


@when("the meter loses its power with that association open, and comes back")
def cut_power_while_open(
    meter: Meter, stimuli: Stimuli, clock: Clock, await_meter: Callable[[], None], conversation: Conversation
) -> None:
    start = clock.now()
    cut_power(stimuli.apply, clock)
    await_meter()
    if clock.now() - start >= _SHORT_TIMEOUT:
        raise Inconclusive("the meter was away for so long that a timeout may have ended the association")


@then("that request is still served")
def still_served(conversation: Conversation, outcome: Outcome) -> None:
    expect_answer(conversation, outcome, not outcome.refused, "the service")


@then("at most one of the two is served")
def one_is_served(both_answers: list[Outcome | None]) -> None:
    served = [each for each in both_answers if each and not each.refused]
    if not served:
        raise Inconclusive("neither client was served")
    expect(len(served), "the clients that are served").to_be(1, served[-1].exchange)


@then("both are served")
def both_are_served(conversation: Conversation, both_answers: list[Outcome | None]) -> None:
    for outcome in both_answers:
        if outcome is None:
            raise Inconclusive("the second link could not be opened")
        still_served(conversation, outcome)
