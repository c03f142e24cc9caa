"""The pre-established client. The consumer message shows whether its unconfirmed request was carried out."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.association import CLIENT_TITLE, Association, Reply
from meterbench.clients.consumer_message import TEXT, ConsumerMessage
from meterbench.clients.conversation import Conversation
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import CLOCK, MeterTime
from meterbench.clients.pre_established import ADDRESS, PreEstablishedClient, action_request, set_request
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms import apdu, security
from meterbench.protocols.dlms.calendar import SpecialDay, read_special_days
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.general_blocks import BLOCK_HEADER, unconfirmed_blocks
from meterbench.protocols.dlms.recurrence import DatePattern
from meterbench.protocols.dlms.services import GetResponse
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError
from meterbench.transports.schemes import open_link
from meterbench.transports.trace import Entry, Exchange
from steps.idis.clock import Step
from steps.idis.model import OBJECTS
from steps.refusals import note_failed_attempt

_SPECIAL_DAYS = OBJECTS["special-days"]
# Long past, so that it changes no tariff.
_HARMLESS_DAY = DatePattern.on(date(2001, 2, 3))
_SHIFT_SECONDS = 30
_SMALL_BLOCK = BLOCK_HEADER + 24
_LAST_LOOK_SECONDS = 0.05
# Takes a plain request and a note, and protects and sends the request.
Sender = Callable[[bytes, str], Entry]


@dataclass(frozen=True)
class Invocation:
    carried_out: bool
    evidence: Exchange


@pytest.fixture
def pre_established(meter: Meter) -> PreEstablishedClient:
    return PreEstablishedClient(meter)


@pytest.fixture
def consumer_message(meter: Meter, clock: Clock) -> ConsumerMessage:
    return ConsumerMessage(meter, clock)


def request_of_size(size: int, meter: Meter, message: ConsumerMessage, protect: Callable[[bytes], bytes]) -> bytes:
    """A SET of a new message, as long as it has to be for the protected request to have this size."""
    length = size
    for _ in range(2):
        length += size - len(protect(set_request(TEXT, message.another(length))))
    try:
        meter.set(TEXT, message.another(length), Change.SETTINGS)
    except Refused as refusal:
        raise NotApplicable(f"the meter need not have room for a message of {length} bytes: {refusal}") from refusal
    return protect(set_request(TEXT, message.another(length)))


def invoke_harmlessly(meter: Meter, meter_time: MeterTime, clock: Clock, wait: float, send: Sender) -> Invocation:
    """The rights of client 102 are not published, so one of the two is enough."""
    meter.changes.require(Change.CLOCK, "shifting the clock")
    days = read_special_days(meter.preserve(_SPECIAL_DAYS.value, Change.SETTINGS))
    number = min(set(range(1, len(days) + 2)) - {each.number for each in days})
    day = SpecialDay(number, _HARMLESS_DAY, days[0].day_id if days else 1)
    sent = send(action_request(_SPECIAL_DAYS.method("insert"), day.to_data()), "ACTION: insert a special day")
    if poll(clock, lambda: day in read_special_days(meter.get(_SPECIAL_DAYS.value)), bool, wait):
        return Invocation(True, Exchange(sent, meter.last_exchange.received))

    def lead() -> float:
        return meter.time().instant(meter.zone) - clock.now()

    meter_time.preserve()
    before = lead()
    sent = send(action_request(CLOCK.method("shift_time"), Data(DataType.LONG, _SHIFT_SECONDS)), "ACTION: shift_time")
    shifted = poll(clock, lambda: lead() - before > _SHIFT_SECONDS / 2, bool, wait)
    return Invocation(shifted, Exchange(sent, meter.last_exchange.received))


def _send(client: PreEstablishedClient, message: ConsumerMessage, protect: Callable[[bytes], bytes]) -> None:
    message.sent = client.send([protect(set_request(TEXT, message.another()))], f"SET {TEXT}")


@given("the bench has a consumer message to write")
def message_is_preserved(consumer_message: ConsumerMessage) -> None:
    """The fixture has read the present one, to put it back."""


@given("a message of the pre-established client reaches the meter")
def message_reaches_meter(
    pre_established: PreEstablishedClient, consumer_message: ConsumerMessage, timeouts: Timeouts
) -> None:
    send_message(pre_established, consumer_message)
    _require_message(consumer_message, timeouts)


@given("a message under the broadcast key reaches the meter")
def broadcast_reaches_meter(
    pre_established: PreEstablishedClient, consumer_message: ConsumerMessage, timeouts: Timeouts
) -> None:
    _send(pre_established, consumer_message, lambda plain: pre_established.seal(plain, "broadcast"))
    _require_message(consumer_message, timeouts)


@when("the pre-established client sends that message")
def send_message(pre_established: PreEstablishedClient, consumer_message: ConsumerMessage) -> None:
    _send(pre_established, consumer_message, pre_established.protect)


@when("the pre-established client sends that message with no ciphering")
def send_plain(pre_established: PreEstablishedClient, consumer_message: ConsumerMessage) -> None:
    _send(pre_established, consumer_message, bytes)


@when("the pre-established client sends that message with general ciphering")
def send_general(pre_established: PreEstablishedClient, consumer_message: ConsumerMessage) -> None:
    _send(pre_established, consumer_message, lambda plain: pre_established.seal(plain, "unicast", general=True))


@when("the pre-established client sends that message in general blocks")
def send_in_blocks(pre_established: PreEstablishedClient, consumer_message: ConsumerMessage) -> None:
    request = pre_established.protect(set_request(TEXT, consumer_message.another()))
    blocks = [block.encode() for block in unconfirmed_blocks(request, _SMALL_BLOCK)]
    consumer_message.sent = pre_established.send(blocks, f"SET {TEXT}, in general blocks")


@when(parsers.parse('the pre-established client sends that message with the system title "{title}"'))
def send_with_title(pre_established: PreEstablishedClient, consumer_message: ConsumerMessage, title: str) -> None:
    pre_established.title = bytes.fromhex(title)
    send_message(pre_established, consumer_message)


@when(parsers.parse("the pre-established client sends that message in a request of {size:d} bytes"))
def send_longest(
    pre_established: PreEstablishedClient, consumer_message: ConsumerMessage, meter: Meter, size: int
) -> None:
    request = request_of_size(size, meter, consumer_message, pre_established.protect)
    consumer_message.sent = pre_established.send([request], f"SET {TEXT}")


@when("the pre-established client sends that message on the local port")
def send_locally(pre_established: PreEstablishedClient, consumer_message: ConsumerMessage, local_meter: Meter) -> None:
    request = pre_established.protect(set_request(TEXT, consumer_message.another()))
    with suppress(LinkError):
        consumer_message.sent = pre_established.send([request], f"SET {TEXT}", local_meter)


@when(parsers.re("the pre-established client sends another message under the (?P<age>old|new) broadcast key"))
def send_under_broadcast_key(
    pre_established: PreEstablishedClient, consumer_message: ConsumerMessage, age: str
) -> None:
    declared = pre_established.declared
    pre_established.broadcast_key = declared.broadcast_key if age == "old" else declared.spare_key
    _send(pre_established, consumer_message, lambda plain: pre_established.seal(plain, "broadcast"))


@when(parsers.parse("the pre-established client sends another, with {defect}"))
def send_defective(
    pre_established: PreEstablishedClient, consumer_message: ConsumerMessage, timeouts: Timeouts, defect: str
) -> None:
    note_failed_attempt(pre_established.meter)
    text, key = consumer_message.another(), "broadcast" if "broadcast" in defect else "unicast"
    request = set_request(TEXT, text)
    if defect != "no protection":
        request = pre_established.seal(request, "broadcast" if key == "broadcast" else "unicast")
    if defect == "a wrong tag":
        request = request[:-1] + bytes([request[-1] ^ 1])
    elif defect.startswith("an old counter"):
        # It is held back while another overtakes it, so that no counter is used twice.
        (broadcast_reaches_meter if key == "broadcast" else message_reaches_meter)(
            pre_established, consumer_message, timeouts
        )
        consumer_message.newest = text
    consumer_message.sent = pre_established.send([request], f"SET {TEXT} with {defect}")


@given("over IP the pre-established client can invoke a method of the special days table, or else of the clock")
def invoke_unconfirmed(
    pre_established: PreEstablishedClient, meter_time: MeterTime, clock: Clock, timeouts: Timeouts
) -> None:
    def send(plain: bytes, note: str) -> Entry:
        return pre_established.send([pre_established.protect(plain)], note)

    if not invoke_harmlessly(pre_established.meter, meter_time, clock, timeouts.quiet, send).carried_out:
        raise Inconclusive(f"client {ADDRESS} can invoke neither method, and the text gives it no right to")


@when(parsers.parse("the pre-established client sets the clock {seconds:d} s ahead"), target_fixture="clock_step")
def send_time(
    pre_established: PreEstablishedClient, meter_time: MeterTime, clock: Clock, timeouts: Timeouts, seconds: int
) -> Step:
    meter_time.preserve()
    old = meter_time.now()
    new = old + timedelta(seconds=seconds)
    request = pre_established.protect(set_request(CLOCK.value, DateTime.local(new).to_data()))
    sent = pre_established.send([request], f"SET {CLOCK.value}")
    poll(clock, meter_time.now, lambda shown: shown >= new, timeouts.quiet)
    return Step(old, new, sent.time)


@when(parsers.parse("a GET comes from client {address:d}"), target_fixture="stray_answers")
def get_as(
    conversation: Conversation, pre_established: PreEstablishedClient, timeouts: Timeouts, address: int
) -> list[Reply]:
    meter, plain = conversation.meter, conversation.valid_request().encode()
    title = meter.client_named("management").association.server_title
    client = meter.clients["management"] if address == ADDRESS else meter.pre_established.get("cip")
    requests = [pre_established.protect(plain) if address == ADDRESS else plain]
    if address != ADDRESS and client and client.keys:
        counter = meter.counter_under(client.keys.encryption).next()
        requests.append(security.protect(plain, client.protection, client.keys, CLIENT_TITLE, counter).encode())
    meter.close()
    replies = []
    with closing(open_link(replace(meter.link_settings, client_address=address))) as link, suppress(LinkError):
        opener = Association(link, client or meter.clients["public"])
        opener.server_title = title
        sent = [link.send(request, f"GET as client {address}") for request in requests]
        link.pause(timeouts.quiet)
        for _ in requests:
            content, received = link.receive_with(link.cut, _LAST_LOOK_SECONDS)
            replies.append(opener.deciphered(Reply(*apdu.decode(content), Exchange(sent[0], received))))
    return replies


@then("the clock has made that step")
def step_is_made(meter: Meter, clock: Clock, clock_step: Step) -> None:
    """The network may delay the request, so half of the step is enough to tell."""
    step = (clock_step.new - clock_step.old).total_seconds()
    moved = (meter.time().wall - clock_step.old).total_seconds() - (clock.now() - clock_step.made)
    expect(round(moved), "the step of the clock").to_lie_between(step / 2, step * 3 / 2, "s", meter.last_exchange)


@then("it gets no value")
def no_value(stray_answers: list[Reply]) -> None:
    served = [each for each in stray_answers if isinstance(each.message, GetResponse)]
    served = [each for each in served if isinstance(getattr(each.message, "result", None), Data)]
    expect(len(served), "the values that it got").to_be(0, served[0].exchange if served else None)


@then("the meter has that message")
def meter_has_message(
    pre_established: PreEstablishedClient,
    consumer_message: ConsumerMessage,
    declaration: Declaration,
    timeouts: Timeouts,
) -> None:
    text, shown = consumer_message.newest, consumer_message.shown(timeouts.event)
    evidence = consumer_message.evidence
    if shown != text:
        require_message_right(pre_established, consumer_message, declaration, timeouts)
    expect(shown.plain()[:40], "the consumer message").to_meet(shown == text, text.plain()[:40], evidence)


def require_message_right(
    client: PreEstablishedClient, message: ConsumerMessage, declaration: Declaration, timeouts: Timeouts
) -> None:
    """Only table 5 gives client 102 this right. A meter without CIP has to show that it grants it."""
    if not declaration.meets("cip"):
        send_message(client, message)
        if message.shown(timeouts.event) != message.newest:
            raise Inconclusive(
                f"client {ADDRESS} did not write the consumer message, and without CIP may lack that right"
            )


def _require_message(consumer_message: ConsumerMessage, timeouts: Timeouts) -> None:
    if consumer_message.shown(timeouts.event) != consumer_message.newest:
        raise Inconclusive(f"the meter did not carry out a valid SET of the consumer message from client {ADDRESS}")


@then("the meter does not have that message")
def meter_lacks_message(consumer_message: ConsumerMessage, timeouts: Timeouts) -> None:
    shown = consumer_message.shown(timeouts.quiet + 2 * consumer_message.longest_wait)
    expect(shown.plain(), "the consumer message").to_meet(
        shown != consumer_message.newest, "the one before", consumer_message.evidence
    )


@then("the meter has carried out that method")
def method_was_carried_out(invocation: Invocation) -> None:
    expect("one" if invocation.carried_out else "neither", "of the two methods, the meter carried out").to_be(
        "one", invocation.evidence
    )
