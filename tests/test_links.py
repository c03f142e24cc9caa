"""Each link's client against its emulator, over real sockets and pseudo-terminals."""

import socket
import sys
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest
from conftest import DECLARATIONS, emulated_device, free_port, meter_at

from meterbench.clients.alarms import AlarmClient
from meterbench.clients.changes import Changes
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.clients.push import PushListener
from meterbench.emulators.meter.hdlc_station import HdlcStation
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.optical_port import OpticalPort
from meterbench.emulators.meter.ports import DlmsPort
from meterbench.lab.lab_file import Device
from meterbench.lab.needs import Need
from meterbench.protocols.dlms import hdlc, mode_e
from meterbench.protocols.dlms.hdlc import Address, HdlcFrame
from meterbench.specs.alarms import ALARMS
from meterbench.specs.object_model import object_model
from meterbench.transports.dial_in import Switchboard
from meterbench.transports.errors import LinkClosed, Noise, Silence, Unreachable
from meterbench.transports.link import LinkSettings
from meterbench.transports.pseudo_terminal import PseudoTerminal
from meterbench.transports.schemes import open_link
from meterbench.transports.streams import SerialStream
from meterbench.transports.trace import BENCH, Trace

# pyserial's RFC 2217 client uses old names of the threading module.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:serial.rfc2217")
PROFILE = object_model("dlms")["load-profile"].value
NAME = object_model("dlms")["device-name"].value


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


IPV6 = pytest.mark.skipif(not has_ipv6(), reason="this machine has no IPv6 loopback")
LINKS = [
    "tcp://127.0.0.1",
    "udp://127.0.0.1",
    pytest.param("tcp://[::1]", marks=IPV6),
    pytest.param("udp://[::1]", marks=IPV6),
    "tcp+listen://127.0.0.1",
    "hdlc+listen://127.0.0.1",
    "hdlc+tcp://127.0.0.1?physical=17&address_size=2&window=7&length=2030",
    "hdlc+serial://",
    "hdlc+serial://?physical=9000&window=3&length=32&echo=1",
    "hdlc+rfc2217://127.0.0.1?physical=17&window=2",
    "optical://?baud=2400",
    "optical://?echo=1",
    "optical+rfc2217://127.0.0.1",
]


def device_on(link, declaration="dlms-secured", **keys):
    table = {"declaration": f"{declaration}.toml", "emulated": True, "emulated_link": link, **keys}
    return Device.model_validate(table, context={"folder": DECLARATIONS})


@contextmanager
def traced_meter(rig, device, link=None):
    trace = Trace(rig.clock)
    settings = LinkSettings(link or rig.meter("meter", device).link, "meter", trace, 10)
    with closing(Meter(MeterAccess(settings, device.credentials(), device.zone), Changes(()))) as meter:
        yield meter, trace


class Repeater:
    """An application layer that answers a message as many times as its first byte says."""

    def answer(self, sessions, address, content):
        sessions[len(sessions)] = content
        return [bytes([len(sessions), number]) + content for number in range(content[0])]


def served(rig, link, prepare=lambda port: None, application=None):
    device = device_on(link)
    emulator = EmulatedMeter(device, rig.clock)
    emulator.application.answer = (application or emulator.application).answer
    port = DlmsPort(emulator, device)
    prepare(port)
    return port.serve(rig.reactor, Switchboard(port.host, 0).port if port.dials else 0)


def part(port, kind):
    return next(each for each in port.parts() if isinstance(each, kind))


def link_to(rig, url, timeout=10):
    return closing(open_link(LinkSettings(url, "meter", Trace(rig.clock), timeout, client_address=16)))


@pytest.mark.parametrize("link", LINKS)
def test_a_secured_client_reads_the_same_profile_on_every_link(rig, link):
    with traced_meter(rig, device_on("tcp://127.0.0.1")) as (meter, _):
        expected = meter.get(PROFILE)
    with traced_meter(rig, device_on(link)) as (meter, _):
        assert meter.get(PROFILE) == expected
    assert len(expected.items) == 192


@pytest.mark.parametrize("link", LINKS)
def test_messages_need_not_alternate_and_sessions_end_with_the_link(rig, link):
    url, long = served(rig, link, application=Repeater()), bytes(range(256)) * 5
    with link_to(rig, url) as first:
        for message in (b"\x00" + long, b"\x00", b"\x03" + long, b"\x01"):
            first.send(message, "")
        replies = [first.receive()[0] for _ in range(4)]
    assert replies == [bytes([3, number, 3]) + long for number in range(3)] + [b"\x04\x00\x01"]
    with link_to(rig, url) as second:
        second.send(b"\x01", "")
        assert second.receive()[0] == b"\x01\x00\x01"


@pytest.mark.parametrize(
    ("options", "address"), [("", "03"), ("physical=17&address_size=2", "02 23"), ("physical=17", "00 02 00 23")]
)
def test_the_address_has_the_size_that_the_link_names(rig, options, address):
    with traced_meter(rig, device_on(f"hdlc+serial://?{options}", "dlms")) as (meter, trace):
        meter.get(NAME)
    assert trace.entries[0].content[3:-3] == bytes.fromhex(f"{address} 21 93")


def test_windows_and_segments_are_used_in_both_directions(rig):
    with traced_meter(rig, device_on("hdlc+serial://?window=3&length=32")) as (meter, trace):
        meter.get(PROFILE)
    for side in (BENCH, "meter"):
        frames = [hdlc.fields_of(entry.content) for entry in trace.entries if entry.source == side]
        turns = "".join("F" if frame.last else "." for frame in frames)
        assert max(len(frame.information) for frame in frames) == 32
        assert "..F" in turns and "..." not in turns


def test_a_password_in_two_segments_stays_out_of_the_trace(rig):
    with link_to(rig, served(rig, "hdlc+serial://?length=32", application=Repeater())) as link:
        link.send(bytes(25) + b"12345678", "", secret=b"12345678")
        link.send(b"\x01", "")
        link.receive()
    sent = [hdlc.fields_of(entry.content) for entry in link.settings.trace.entries if entry.source == BENCH]
    assert [frame.information[-4:] for frame in sent[1:3]] == [b"****", b"****"]


def test_a_frame_that_the_meter_lost_is_sent_again(rig):
    def lose_the_second(port):
        station, seen = part(port, HdlcStation), []
        station.in_sequence = lambda transfer, frame: (
            seen.append(frame) or (len(seen) != 2 and frame.sent == transfer.expected)
        )

    with link_to(rig, served(rig, "hdlc+serial://?window=3&length=32", lose_the_second, Repeater())) as link:
        link.send(b"\x01" + bytes(range(80)), "")
        assert link.receive()[0] == b"\x01\x00\x01" + bytes(range(80))


def test_a_meter_that_is_slow_to_reply_is_polled(rig):
    def not_ready_at_first(port):
        station, polls = part(port, HdlcStation), []
        respond = station.respond
        station.respond = lambda each: polls.append(0) or (respond(each) if polls[2:] else [each.transfer.ready()])

    with link_to(rig, served(rig, "hdlc+serial://", not_ready_at_first, Repeater())) as link:
        link.send(b"\x01", "")
        assert link.receive()[0] == b"\x01\x00\x01"


def test_polling_for_a_reply_has_a_limit(rig):
    with link_to(rig, served(rig, "hdlc+tcp://127.0.0.1", application=Repeater()), timeout=1) as link:
        link.send(b"\x00", "")
        with pytest.raises(Silence):
            link.receive()


def response(kind, information=b"", **fields):
    return HdlcFrame(Address(16), Address(1), hdlc.control(kind, **fields), information).encode()


REPLY = hdlc.LLC_RESPONSE + b"reply"


@pytest.mark.parametrize(
    ("script", "error", "text"),
    [
        ([response("dm")], Unreachable, "answered SNRM with DM"),
        ([response("ua", b"\x81\x80\x09\x05")], Noise, "declares 9 bytes"),
        ([response("ua")[:-3] + b"\x00\x00\x7e"], Noise, "the FCS is 00 00"),
        ([response("snrm")], Noise, "echo=1"),
        ([bytes(3000)], Noise, "no HDLC frame"),
        ([response("ua"), response("frmr")], LinkClosed, "FRMR"),
        ([response("ua"), response("i", REPLY, sent=1, received=1)], Noise, "out of sequence"),
        ([response("ua"), response("rr", received=5)], Noise, "out of sequence"),
        ([response("ua"), response("i", b"reply", received=1)], Noise, "LLC header"),
        ([response("ua"), response("rr", last=False) * 100], Noise, "none ended"),
    ],
    ids=range(10),
)
def test_what_is_not_hdlc_is_named_and_gives_no_message(rig, script, error, text):
    answers = iter(script)
    port = rig.reactor.listen(lambda connection: lambda _: connection.send(next(answers, response("dm"))))
    with link_to(rig, f"hdlc+tcp://127.0.0.1:{port}") as link, pytest.raises(error, match=text):
        link.send(b"request", "")
        link.receive()


def test_frames_may_share_a_flag(rig):
    first = HdlcFrame(Address(16), Address(1), hdlc.control("i", received=1, last=False), REPLY, segmented=True)
    answers = iter([response("ua"), first.encode() + response("i", b"\x7e!", sent=1, received=1)[1:]])
    port = rig.reactor.listen(lambda connection: lambda _: connection.send(next(answers, response("dm"))))
    with link_to(rig, f"hdlc+tcp://127.0.0.1:{port}") as link:
        link.send(b"request", "")
        assert link.receive()[0] == b"reply\x7e!"


@pytest.mark.parametrize("echo", [0, 1])
def test_mode_e_signs_on_with_even_parity_whether_or_not_the_probe_echoes(rig, echo):
    device = device_on(f"optical://?echo={echo}", "dlms")
    with traced_meter(rig, device, rig.meter("meter", device).link.partition("?")[0]) as (meter, trace):
        assert meter.get(NAME).octets.startswith(b"MBH")
    sent = [entry.content.hex(" ") for entry in trace.entries if entry.source == BENCH]
    assert sent[:2] == ["af 3f 21 8d 0a", "06 b2 35 b2 8d 0a"]
    assert [entry.note for entry in trace.entries].count("the probe's echo") == echo


def test_an_optical_port_hears_frames_only_at_the_agreed_speed(rig):
    device = device_on("optical://", "dlms")
    optical = part(DlmsPort(EmulatedMeter(device, rig.clock), device), OpticalPort)
    snrm = HdlcFrame(Address(1), Address(16), hdlc.control("snrm")).encode()

    def answer(content, baud):
        return optical.receive(content, lambda wanted: wanted == baud)

    assert answer(b"/?!\r\n", 9600) == b""
    assert mode_e.decode(answer(b"/?!\r\n", 300)).startswith("/MBH5\\2")
    assert mode_e.decode(answer(b"\x06242\r\n", 300)) == "\x06242\r\n"
    assert answer(snrm, 300) == answer(snrm, 9600) == b""
    assert hdlc.fields_of(answer(snrm, 4800)).kind == "ua"


def test_a_meter_without_mode_e_is_unreachable(rig):
    path = rig.reactor.pseudo_terminal(lambda _: b"/ABC5mode-c-only\r\n")
    with link_to(rig, f"optical://{path}") as link, pytest.raises(Unreachable, match="does not offer mode E"):
        link.send(b"request", "")


def test_the_wait_for_a_call_has_a_limit(rig):
    with pytest.raises(Unreachable, match="no meter called in 1 s"):
        link_to(rig, f"tcp+listen://127.0.0.1:{free_port()}?wait=1")


@pytest.mark.parametrize(
    ("name", "parallel"),
    [
        ("udp-meter", True),
        ("hdlc-tcp-meter", True),
        ("hdlc-meter", False),
        ("optical-meter", False),
        ("dial-in-meter", False),
    ],
)
def test_two_links_at_once_apply_only_where_the_medium_has_them(name, parallel):
    assert (Need.parse("link=parallel").undeclared(emulated_device(name)) is None) == parallel


@pytest.mark.parametrize("transport", ["tcp", "udp", "serial"])
def test_a_push_reaches_the_listener_before_virtual_time_moves(rig, transport):
    device = device_on("tcp://127.0.0.1", "idis", push={"transport": transport})
    station = rig.meter("meter", device)
    listener = PushListener(rig.reactor, Trace(rig.clock), "meter", station.push_transit)
    with ExitStack() as stack:
        if transport == "serial":
            stack.enter_context(listener.listening_on_serial(station.push_port, 2400, "even"))
        else:
            getattr(listener, f"listen_on_{transport}")("127.0.0.1", 0)
        meter = stack.enter_context(closing(meter_at(station.link, device, rig.clock)))
        alarms, alarm = AlarmClient(meter, listener), ALARMS["fraud-attempt"]
        alarms.watch_only([alarm])
        station.provider("terminal-cover", "open")
        start = rig.clock.now()
        push = listener.take(300)
        assert rig.clock.now() == start
        assert (push.frame.source, push.frame.destination) == (1, 102)
        assert alarms.descriptor_in(push, alarm.register) == alarm.mask
        assert push.entry.content[0] == (hdlc.FLAG if transport == "serial" else 0)


def test_other_lawful_link_layers_pass(bench, tmp_path):
    device = f'declaration = "{DECLARATIONS.as_posix()}/dlms.toml"\nemulated = true'
    hdlc_link = 'emulated_link = "hdlc+serial://?physical=17"'
    (tmp_path / "lab.toml").write_text(f"format = 1\n[devices.a]\n{device}\n[devices.b]\n{device}\n{hdlc_link}")
    flags = ["--only=DLMS-hdlc", "--only=DLMS-wrapper", "--fault=small-slow-station", "--fault=patient-wrapper"]
    program = [sys.executable, Path(__file__).with_name("variants_of_links.py")]
    done = bench("run", "--lab", "lab.toml", *flags, program=program)
    assert done.status == 0, done.out
    assert sum(case["verdict"] == "pass" for case in done.record["cases"]) > 65
    assert [case["id"] for case in done.record["cases"] if case["warnings"]] == ["dlms-hdlc-oversize"]


def test_a_pseudo_terminal_opens_again_with_even_parity():
    with closing(PseudoTerminal()) as terminal:
        for content in (b"first", b"second"):
            with closing(SerialStream(terminal.path, 2400, 1, 5, "E")) as stream:
                terminal.write(content)
                assert stream.read(5) == content
