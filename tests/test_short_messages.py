"""The SMS codec, and the modem client against scripted and emulated modems."""

import contextlib

import pytest
from conftest import emulated_device
from hypothesis import given
from hypothesis import strategies as st

from meterbench.clients.modem import Modem
from meterbench.clock import VirtualClock
from meterbench.protocols import sms
from meterbench.protocols.sms import ShortMessage
from meterbench.transports.errors import Silence, Unreachable
from meterbench.transports.streams import SerialStream
from meterbench.transports.trace import Trace

BENCH, METER, STRANGER = "+447700900001", "+447700900002", "+447700900003"


def test_a_submitted_message_has_the_fields_of_ts_23_040():
    # No service centre, SMS-SUBMIT, reference 0, 12 international digits, protocol 0, 8-bit data, 2 bytes.
    pdu = sms.encode_submit(ShortMessage(METER, b"\x01\x66"))
    assert pdu == bytes.fromhex("00 01 00 0C 91 447700090020 00 04 02 0166")
    assert sms.tpdu_size(pdu) == 15


def test_a_delivered_part_with_a_service_centre_and_an_odd_number():
    pdu = bytes.fromhex("07 91 447700090099 44 0B 81 7007900000F2 00 F5 62104101300000 08 0500032A0201 ABCD")
    message = sms.decode(pdu)
    assert (message.number, message.content, message.part) == ("07700900002", b"\xab\xcd", (42, 2, 1))


@given(st.binary(max_size=60))
def test_any_bytes_are_a_message_or_a_value_error(pdu):
    with contextlib.suppress(ValueError):
        assert sms.decode(pdu).part is None or len(sms.decode(pdu).part) == 3


def test_a_message_has_140_bytes_at_most():
    assert sms.decode(sms.encode_deliver(ShortMessage(METER, bytes(140)))).content == bytes(140)
    with pytest.raises(ValueError, match="at most 140"):
        sms.encode_submit(ShortMessage(METER, bytes(141)))


class Script:
    """A modem that gives these answers in turn, one byte at a time."""

    def __init__(self, *answers):
        self.answers, self.written, self.waiting = list(answers), [], b""

    def write(self, content):
        self.written.append(content.decode().strip())
        self.waiting += self.answers.pop(0).encode() if self.answers else b""

    def read(self, timeout):
        first, self.waiting = self.waiting[:1], self.waiting[1:]
        return first


def scripted(*answers):
    script = Script(*answers)
    return script, Modem(script, "modem", (BENCH, METER), Trace(VirtualClock()), "meter", 0.2)


def listed(index, number, content, header=b""):
    return f"\r\n+CMGL: {index},0,,20\r\n{sms.encode_deliver(ShortMessage(number, content, header=header)).hex()}"


def test_parts_are_joined_and_the_messages_of_others_stay():
    listing = listed(1, METER, b"two", b"\x00\x03\x07\x02\x02") + listed(2, STRANGER, b"private")
    listing += "\r\nRING\r\n" + listed(3, METER, b"one", b"\x00\x03\x07\x02\x01")
    script, modem = scripted(listing + "\r\nOK\r\n", "\r\nOK\r\n", "\r\nOK\r\n")
    assert modem.receive() == [b"onetwo"]
    assert script.written == ["AT+CMGL=4", "AT+CMGD=1", "AT+CMGD=3"]


def test_a_refusal_or_silence_of_the_modem_is_a_link_error():
    with pytest.raises(Unreachable, match="CMS ERROR: 331"):
        scripted("\r\n> ", "\r\n+CMS ERROR: 331\r\n")[1].send(b"", "empty")
    with pytest.raises(Silence, match="did not answer ATE0"):
        scripted()[1].prepare()


@pytest.mark.parametrize(
    ("sent", "answer"),
    [(b"AT+NOSUCH\r", b"\r\nERROR\r\n"), (b"AT+CMGS=9\rZZ\x1a", b"+CMS ERROR: 304\r\n"), (b"ATD123\r", b"CARRIER\r\n")],
)
def test_the_emulated_modem_refuses_what_is_wrong(rig, sent, answer):
    place = rig.meter("meter", emulated_device("idis-meter")).places["modem"]
    with contextlib.closing(SerialStream(place, 115200, 1, 5)) as port:
        port.write(sent)
        heard = b""
        while not heard.endswith(answer) and (more := port.read(5)):
            heard += more
    assert heard.endswith(answer)
