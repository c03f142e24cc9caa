"""xDLMS over SMS."""

from dataclasses import dataclass

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.consumer_message import TEXT, ConsumerMessage
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.modem import Modem
from meterbench.clients.pre_established import ADDRESS, UNCONFIRMED, PreEstablishedClient, set_request
from meterbench.clients.push_setup import PushClient
from meterbench.clients.sms_listener import SmsListener
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms import short_wrapper
from meterbench.protocols.dlms.general_blocks import unconfirmed_blocks
from meterbench.protocols.dlms.hdlc_defects import unused_address
from meterbench.protocols.dlms.security import Ciphered
from meterbench.protocols.dlms.services import CONFIRMED
from meterbench.protocols.dlms.wrapper import WrapperFrame
from meterbench.results.checks import Inconclusive, expect
from meterbench.transports.trace import Entry
from steps.idis.alarms import CountedMessages
from steps.idis.connectivity import require_mobile_path
from steps.idis.model import OBJECTS
from steps.idis.pre_established import Invocation, invoke_harmlessly, request_of_size, require_message_right
from steps.idis.push_content import Destinations
from steps.idis.pushing import SETUP, Pushing, expect_own
from steps.refusals import note_failed_attempt

_LOGICAL_DEVICE = 1
_ORDER = "the order of the addresses in the short wrapper"


@dataclass
class SmsSender:
    """Implementations differ on which address comes first, so the bench finds out which order the meter takes."""

    modem: Modem
    client: PreEstablishedClient
    message: ConsumerMessage
    source_first: bool = False

    def protect(self, plain: bytes) -> bytes:
        return self.client.protect(plain, "broadcast")

    def send(self, request: bytes, note: str, source: int = ADDRESS, destination: int = _LOGICAL_DEVICE) -> Entry:
        frame = WrapperFrame(*((destination, source) if self.source_first else (source, destination)), request)
        self.message.sent = self.modem.send(short_wrapper.encode(frame), note)
        return self.message.sent

    def write_message(self) -> None:
        self.send(self.protect(set_request(TEXT, self.message.another())), f"SET {TEXT}")

    def was_carried_out(self, timeout: float) -> bool:
        if self.message.shown(timeout) != self.message.newest:
            self.source_first = True
            self.write_message()
        return self.message.shown(timeout) == self.message.newest


@pytest.fixture
def sms_sender(modem: Modem, pre_established: PreEstablishedClient, consumer_message: ConsumerMessage) -> SmsSender:
    return SmsSender(modem, pre_established, consumer_message)


@given("a message by SMS reaches the meter")
def sms_reaches_meter(sms_sender: SmsSender, timeouts: Timeouts) -> None:
    sms_sender.write_message()
    if not sms_sender.was_carried_out(timeouts.event):
        raise Inconclusive("the meter did not carry out a valid SMS")


@given(parsers.re(f"the {SETUP} push is aimed at the bench's modem"), target_fixture="push_client")
def aim_at_modem(pushing: Pushing, sms_listener: SmsListener, setup: str) -> PushClient:
    return pushing.aimed(setup, sms_listener)


@when(parsers.re("the bench sends (?:that|another) message by SMS"))
def send_message(sms_sender: SmsSender) -> None:
    sms_sender.write_message()


@when(parsers.parse("the bench sends another message by SMS, in a request of {size:d} bytes"))
def send_longest(sms_sender: SmsSender, meter: Meter, size: int) -> None:
    request = request_of_size(size, meter, sms_sender.message, sms_sender.protect)
    sms_sender.send(request, f"SET {TEXT}")


@when(parsers.parse("the bench sends another message by SMS, with {defect}"))
def send_defective(sms_sender: SmsSender, meter: Meter, defect: str) -> None:
    note_failed_attempt(meter)
    text, protect = sms_sender.message.another(), sms_sender.protect
    plain = set_request(TEXT, text)
    requests = {
        "a confirmed request": lambda: protect(set_request(TEXT, text, UNCONFIRMED | CONFIRMED)),
        "a request that is cut short": lambda: protect(plain[:-1]),
        "a general block": lambda: unconfirmed_blocks(protect(plain), short_wrapper.MAX_PDU_SIZE)[0].encode(),
        "the unicast key": lambda: sms_sender.client.seal(plain, "unicast"),
        "no protection": lambda: plain,
    }
    addresses = {
        "the management client's address": (meter.clients["management"].address, _LOGICAL_DEVICE),
        "the address of another device": (ADDRESS, unused_address(_LOGICAL_DEVICE)),
    }
    note = f"SET {TEXT} with {defect}"
    if defect in addresses:
        sms_sender.send(protect(plain), note, *addresses[defect])
    else:
        sms_sender.send(requests[defect](), note)


@when("the bench invokes by SMS a method of the special days table, or else of the clock", target_fixture="invocation")
def invoke_by_sms(
    sms_sender: SmsSender, meter: Meter, meter_time: MeterTime, clock: Clock, timeouts: Timeouts
) -> Invocation:
    def send(plain: bytes, note: str) -> Entry:
        return sms_sender.send(sms_sender.protect(plain), note)

    return invoke_harmlessly(meter, meter_time, clock, timeouts.event, send)


@when("the interval 1 push is given the bench's number as its SMS destination", target_fixture="destinations")
def sms_destination(pushing: Pushing, sms_listener: SmsListener) -> Destinations:
    return pushing.client("interval 1", sms_listener), [sms_listener.route]


@when(
    parsers.parse("the meter answers a read and then sends that push, {count:d} times over"), target_fixture="counted"
)
def alternate_reads_and_pushes(pushing: Pushing, push_client: PushClient, meter: Meter, count: int) -> CountedMessages:
    counted: CountedMessages = []
    for _ in range(count):
        meter.get(OBJECTS["device-name"].value)
        counted.append((meter.client.association.server_counter or 0, meter.last_exchange))
        push_client.trigger()
        push = pushing.awaited(push_client)
        if not isinstance(push.message, Ciphered):
            raise Inconclusive("the push is not ciphered, so it has no counter")
        counted.append((push.message.counter, push.evidence))
    return counted


@then("the meter has carried out that SMS")
def sms_is_carried_out(
    sms_sender: SmsSender, pushing: Pushing, sms_listener: SmsListener, declaration: Declaration
) -> None:
    done, evidence = sms_sender.was_carried_out(pushing.timeouts.event), sms_sender.message.evidence
    if not done:
        require_mobile_path(pushing, sms_listener)
        require_message_right(sms_sender.client, sms_sender.message, declaration, pushing.timeouts)
    expect("the new one" if done else "the old one", "the consumer message").to_be("the new one", evidence)
    order = "source first" if sms_sender.source_first else "destination first"
    expect(order, _ORDER, inferred=True).to_be("destination first")


@then("the meter has sent no SMS")
def no_sms(modem: Modem) -> None:
    expect(modem.receive(), "the short messages from the meter").to_be([])


@then(parsers.parse("the SMS has a short wrapper with the addresses {client:d} and {device:d}, and that push"))
def sms_has_short_wrapper(pushing: Pushing, push_client: PushClient, client: int, device: int) -> None:
    push = pushing.awaited(push_client)
    header = list(push.wire[: short_wrapper.HEADER_SIZE])
    expect(header, "its first two bytes").to_meet(
        sorted(header) == sorted([client, device]), f"{client} and {device}", push.evidence
    )
    expect(header, _ORDER, inferred=True).to_be([client, device], push.evidence)
    expect_own(push_client, push)


@then("no general block comes by SMS")
def no_blocks_by_sms(push_client: PushClient, timeouts: Timeouts) -> None:
    """The meter may send the push as one long message, or not at all."""
    push = push_client.listener.take(timeouts.event)
    numbers = [block.block_number for block in push.blocks] if push else push_client.listener.stray_blocks
    expect(numbers, "the general blocks").to_be([], push.evidence if push else None)
