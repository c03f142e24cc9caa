"""Rearming the breaker from the HAN port."""

import re

from pytest_bdd import given, parsers, then, when

from meterbench.clients.breaker import Breaker
from meterbench.clients.han import HanClient, HanReply
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.modbus.rtu import ExceptionCode, RearmResult
from meterbench.results.checks import Inconclusive, expect, observe
from meterbench.specs.han import REARM_LOCK_SECONDS

# A meter that counts whole seconds may hold its lock up to one longer.
_MARGIN_SECONDS = 1


@given(parsers.parse("no rearm has succeeded in the last {seconds:d} s"))
def wait_out_lock(han: HanClient, clock: Clock, seconds: int) -> None:
    clock.sleep_until(max(han.history.last_success_received + seconds + _MARGIN_SECONDS, clock.now()))


@given("the breaker was rearmed from the HAN port")
def rearm_once(han: HanClient, breaker: Breaker) -> None:
    breaker.bring_to(ControlState.READY_FOR_RECONNECTION)
    answer_is(han.rearm(), '"success"')
    breaker.state_after_moving_to(ControlState.CONNECTED)


@given(parsers.parse("a rearm was refused {seconds:d} s after the last success"))
def rearm_refused(han: HanClient, clock: Clock, seconds: int) -> None:
    answer_is(rearm_later(han, clock, seconds), '"operation unavailable"')


@given(parsers.parse("a rearm was answered with {result}"), target_fixture="earlier_reply")
def rearm_answered(han: HanClient, result: str) -> HanReply:
    reply = han.rearm()
    answer_is(reply, result)
    return reply


@when("the HAN client asks for a rearm", target_fixture="reply")
def rearm(han: HanClient) -> HanReply:
    return han.rearm()


@when(
    parsers.parse("the HAN client asks for a rearm {seconds:d} s after the last success"),
    target_fixture="reply",
)
def rearm_later(han: HanClient, clock: Clock, seconds: int) -> HanReply:
    """The meter rearmed between request and reply, so each side of the lock counts from the safer of the two."""
    inside = seconds < REARM_LOCK_SECONDS
    start = han.history.last_success_sent if inside else han.history.last_success_received
    clock.sleep_until(start + seconds)
    reply = han.rearm(f"{clock.now() - start:.1f} s after the last success")
    if inside:
        _require_inside_lock(reply, start)
    elif reply.sent_at - start > seconds + 2 * _MARGIN_SECONDS:
        raise Inconclusive(f"the bench was late: it asked {reply.sent_at - start:.1f} s after the last success")
    return reply


@when("the HAN client asks for a rearm within 15 s of that answer", target_fixture="reply")
def rearm_soon(han: HanClient, earlier_reply: HanReply) -> HanReply:
    reply = han.rearm()
    _require_inside_lock(reply, earlier_reply.sent_at)
    return reply


def _require_inside_lock(reply: HanReply, start: float) -> None:
    if reply.received_at - start >= REARM_LOCK_SECONDS:
        raise Inconclusive(f"the bench was late: the answer came after {reply.received_at - start:.1f} s")


def _observe_connection(reply: HanReply) -> None:
    if reply.content is ExceptionCode.ILLEGAL_DATA_ADDRESS:
        observe("connection", "transformer")
    elif isinstance(reply.content, bytes):
        observe("connection", "direct")


@then(parsers.re(r'the answer is (?P<results>"[a-z ]+"(?: or "[a-z ]+")*)'))
def answer_is(reply: HanReply, results: str) -> None:
    _observe_connection(reply)
    allowed = [RearmResult.named(words) for words in re.findall(r'"([a-z ]+)"', results)]
    expect(reply.rearm_result, "the answer").to_be_one_of(allowed, reply.exchange)


@then(parsers.parse("the answer is exception 0x{code:x}"))
def answer_is_exception(reply: HanReply, declaration: Declaration, code: int) -> None:
    if reply.is_rearm and declaration.meets("segment!=btn"):
        _observe_connection(reply)
    got = reply.rearm_result if reply.is_rearm else reply.content
    expect(got, "the answer").to_be(ExceptionCode(code), reply.exchange)
