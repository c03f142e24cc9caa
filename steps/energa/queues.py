"""The four message queues (class 8449)."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.energa.message_queue import Message, MessageQueue
from meterbench.clients.meter import Meter
from meterbench.clients.probing import probe
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import Data, double_long_unsigned, integer
from meterbench.protocols.dlms.services import AccessResult, ActionOutcome, ActionRequest
from meterbench.results.checks import NotApplicable, expect
from steps.energa.ports import put_han_on_usb
from steps.energa.values import OBJECTS
from steps.refusals import expect_refusal
from steps.tables import numbers

_PIECE = 500
_ATTEMPTS = {
    "reset": integer(0),
    "enqueue_message": Message.sample(9, 8).to_data(),
    "remove_messages": double_long_unsigned(1),
}


@given(parsers.re(r"the (?P<name>request|response|WAN2HAN|HAN2WAN) queue is empty"), target_fixture="queue")
def empty_queue(request: pytest.FixtureRequest, meter: Meter, clock: Clock, name: str) -> MessageQueue:
    if "HAN" in name:
        put_han_on_usb(meter, request.getfixturevalue("ports"), clock)
    if name == "request":
        # Its table has the response queue reset first.
        MessageQueue(meter, OBJECTS["response-queue"]).borrow()
    queue = MessageQueue(meter, OBJECTS[f"{name.lower()}-queue"])
    queue.borrow()
    return queue


@given(parsers.parse("its sender has enqueued the messages {ids} of {size:d} bytes"))
@then(parsers.parse("its sender can enqueue the messages {ids} of {size:d} bytes"))
def enqueue_all(queue: MessageQueue, clock: Clock, timeouts: Timeouts, ids: str, size: int) -> None:
    for each in numbers(ids):
        result = queue.enqueue(Message.sample(each, size))
        expect(result, f"the result for message {each}").to_be(AccessResult.SUCCESS, queue.meter.last_exchange)
    if queue.spec.name == "request-queue":
        clock.sleep(timeouts.quiet)
        last = queue.read("last_enqueued_message_id").integer
        if last == numbers(ids)[-1] and not queue.messages():
            raise NotApplicable("the meter takes the requests out of this queue by itself")


@then(parsers.parse("its taker reads the messages {ids} of {size:d} bytes, in that order"))
def queue_holds(queue: MessageQueue, ids: str, size: int) -> None:
    held, evidence = queue.messages(), queue.meter.last_exchange
    expect([each.id for each in held], "the ids in the queue").to_be(numbers(ids), evidence)
    changed = [each.id for each in held if each != Message.sample(each.id, size)]
    expect(changed, "the messages whose payload changed").to_be([], evidence)


@then(parsers.parse("its last enqueued id is {last:d}"))
def last_id_is(queue: MessageQueue, last: int) -> None:
    expect(queue.read("last_enqueued_message_id").integer, "the last id").to_be(last, queue.meter.last_exchange)


@then(parsers.parse("at least {used:d} bytes of it are in use"))
def space_is_used(queue: MessageQueue, used: int) -> None:
    """A meter may also count the ids and lengths."""
    taken = queue.read("buffer_size").integer - queue.free_space()
    expect(taken, "the size less the free space").to_lie_between(used, None, "bytes", queue.meter.last_exchange)


@then("it holds no message, and all its space is free")
def queue_is_empty(queue: MessageQueue) -> None:
    expect([each.id for each in queue.messages()], "the ids in the queue").to_be([], queue.meter.last_exchange)
    size = queue.read("buffer_size").integer
    expect(queue.free_space(), "the free space").to_be(size, queue.meter.last_exchange)


@then(parsers.parse('a message with the id {number:d} gets "{result}"'))
def enqueuing_gets(queue: MessageQueue, number: int, result: str) -> None:
    got = queue.enqueue(Message.sample(number, 8))
    expect(got, f"the result for id {number}").to_be(AccessResult.named(result), queue.meter.last_exchange)


@then(parsers.parse('once it is nearly full, a message of one byte more than its free space gets "{result}"'))
def overflow_gets(queue: MessageQueue, result: str) -> None:
    evidence, count = queue.meter.last_exchange, 1
    while (free := queue.free_space()) > 2 * _PIECE and count <= queue.spec.facts["size"] // _PIECE:
        count += 1
        expect(queue.enqueue(Message.sample(count, _PIECE)), "the result while there is room").to_be(
            AccessResult.SUCCESS, queue.meter.last_exchange
        )
    expect(free, "the free space by then").to_lie_between(None, 2 * _PIECE, "bytes", evidence)
    got = queue.enqueue(Message.sample(count + 1, free + 1))
    expect(got, "the result for that message").to_be(AccessResult.named(result), queue.meter.last_exchange)
    last_id_is(queue, count)
    expect(queue.free_space(), "the free space afterwards").to_be(free, queue.meter.last_exchange)


@when(parsers.parse("its taker removes the messages up to {last:d}"), target_fixture="removal")
def remove(queue: MessageQueue, last: int) -> ActionOutcome:
    outcome = queue.remove(last)
    expect(outcome.result, "the result of the removal").to_be(AccessResult.SUCCESS, queue.meter.last_exchange)
    return outcome


@then("the removal has returned the free space")
def removal_returns_space(queue: MessageQueue, removal: ActionOutcome) -> None:
    evidence = queue.meter.last_exchange
    returned = removal.returned.value if isinstance(removal.returned, Data) else None
    expect(returned, "the value returned").to_be(queue.free_space(), evidence)


@when("its sender resets it")
def reset(queue: MessageQueue) -> None:
    queue.reset()


@then(parsers.parse("no client but {sender} can reset it or enqueue, and none but {taker} can remove"))
def others_are_refused(queue: MessageQueue, meter: Meter, sender: str, taker: str) -> None:
    for client in (each for each in meter.clients if each != "han" or meter.routes):
        for method, parameter in _ATTEMPTS.items():
            if client != (taker if method == "remove_messages" else sender):
                request = ActionRequest(0xC1, queue.spec.method(method), parameter)
                outcome = probe(meter.associate(client).association, request, f"ACTION {method}")
                expect_refusal(outcome, f"the answer to {method} by the {client} client")
    meter.close()
