"""Runs against devices in other processes, which the bench must treat as hardware."""

import contextlib
import json
import os
import random
import signal
import socket
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from conftest import DECLARATIONS, background, emulated_device, free_port, meter_at, pydlms_simulator

from meterbench.clock import WallClock
from meterbench.specs.object_model import object_model

EREDES = object_model("eredes")
PASSWORDS = 'secrets = { management.password = "env:METER_PASSWORD", reading.password = "env:METER_PASSWORD" }'
KEYS = (
    'secrets.management = { encryption_key = "text:000102030405060708090A0B0C0D0E0F", '
    'authentication_key = "text:D0D1D2D3D4D5D6D7D8D9DADBDCDDDEDF" }'
)
ACCEPTED_BAD_AARQS = {"dlms-aarq-refused[an-unknown-protocol-version]", "dlms-aarq-refused[no-context]"}
ALLOW_ALL = 'allow = ["settings", "supply", "data"]'


def declared(name):
    return f'declaration = "{DECLARATIONS.as_posix()}/{name}.toml"'


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.setenv("METER_PASSWORD", "12345678")

    def write(*lines, timeouts="reply = 20, event = 30, quiet = 0.5"):
        (tmp_path / "lab.toml").write_text("\n".join(["format = 1", f"timeouts = {{ {timeouts} }}", *lines]))
        return "--lab", "lab.toml"

    return write


def state_of(link):
    with contextlib.closing(meter_at(link, emulated_device("bte-direct"), WallClock())) as meter:
        breaker = EREDES["breaker"]
        attributes = [
            breaker.attribute("control_state"),
            breaker.attribute("control_mode"),
            EREDES["han-access-profile"].value,
        ]
        return [meter.get(each) for each in attributes], len(meter.get(EREDES["breaker-log"].value).items)


def not_passed(done):
    return {name for name, verdict in done.verdicts.items() if verdict not in ("pass", "not-applicable")}


def test_the_pydlms_simulator_passes_but_for_its_known_deviations(bench):
    """docs/links.md and docs/dlms.md explain each deviation."""
    with pydlms_simulator() as port:
        done = bench("run", "--profile", "dlms", "--link", f"tcp://127.0.0.1:{port}")
    passed = {name for name, verdict in done.verdicts.items() if verdict == "pass"}
    # It serves a request whatever its wrapper ports are.
    deviations = ["an-unused-destination-port", "destination-port-0", "an-unused-source-port"]
    wrapper = {f"dlms-wrapper-bad-header[{row}]" for row in deviations}
    blocks = {"dlms-get-blocks-not-negotiated", "dlms-get-block-out-of-sequence"}
    assert not_passed(done) == wrapper | blocks | ACCEPTED_BAD_AARQS, done.out
    assert done.record["suite"] == "readonly"
    assert passed >= {"dlms-association-accepted[public]", "dlms-object-list", "dlms-clock", "dlms-profile-entries"}


def test_the_pydlms_simulator_over_hdlc(bench):
    """The cases that need no waiting. docs/links.md explains each deviation."""
    rules = ["connect", "negotiation", "sequence", "recovery", "segmentation", "window", "llc", "release"]
    chosen = [f"DLMS-hdlc-{rule}" for rule in rules] + ["DLMS-association", "DLMS-clock", "DLMS-profile-range"]
    with pydlms_simulator("--hdlc", "--hdlc-window", 7) as port:
        link = f"hdlc+tcp://127.0.0.1:{port}?physical=17&window=7&length=64"
        done = bench("run", "--profile", "dlms", "--link", link, *(f"--only={each}" for each in chosen))
    assert not_passed(done) == {
        "dlms-hdlc-negotiation[64,128,1,1]",
        "dlms-hdlc-negotiation[128,64,1,1]",
        "dlms-hdlc-unknown-parameter",
        "dlms-hdlc-frame-skipped",
        "dlms-hdlc-frame-repeated",
        "dlms-hdlc-retransmission",
        *ACCEPTED_BAD_AARQS,
    }, done.out
    for name in ("dlms-clock", "dlms-profile-range", "dlms-hdlc-segmented-reply", "dlms-hdlc-request-window"):
        assert done.verdicts[name] == "pass"


def test_the_pydlms_simulator_over_hdlc_with_hls_gmac():
    device = emulated_device("hdlc-meter")
    # With keys the simulator has no public client, from which to learn its counter.
    client = replace(device.credentials()["management"], counter=None)
    keys = ["--key", client.keys.encryption.hex(), "--auth-key", client.keys.authentication.hex()]
    with pydlms_simulator("--hdlc", "--hdlc-window", 3, "--client", "1:5", *keys) as port:
        link = f"hdlc+tcp://127.0.0.1:{port}?window=3&length=32"
        with contextlib.closing(meter_at(link, device, WallClock(), clients={"management": client})) as meter:
            assert meter.get(EREDES["device-name"].value).octets.startswith(b"PYD")
            assert meter.last_exchange.received.plain


@pytest.mark.parametrize(
    ("name", "theirs", "options"),
    [
        ("hdlc-tcp-meter", "tcp+hdlc", ["--physical", 17, "--hdlc-window", 3]),
        ("udp-meter", "udp", []),
    ],
)
def test_the_pydlms_client_reads_our_other_links(bench, emulate, name, theirs, options):
    place = emulate(name)["link"].partition("://")[2].partition("?")[0]
    program = [Path(sys.executable).with_name("pydlms")]
    done = bench("profile", f"{theirs}://{place}", "--obis", "1.0.99.1.0.255", *options, program=program)
    assert (done.status, len(done.out.splitlines())) == (0, 192), done.err


@pytest.mark.parametrize(
    ("name", "case"), [("optical-meter", "dlms-hdlc-segmented-reply"), ("dial-in-meter", "dlms-wrapper-split")]
)
def test_an_emulated_link_in_another_process(bench, emulate, name, case):
    done = bench("run", "--profile", "dlms", "--link", emulate(name)["link"], "--only", "dlms-clock", "--only", case)
    assert (done.status, set(done.verdicts.values())) == (0, {"pass"}), done.out


@pytest.mark.parametrize("kind", ["silent", "noise", "echo"])
def test_no_hdlc_case_passes_on_a_port_with_no_device(bench, lab, kind):
    with bad_port(kind) as port:
        device = ["[devices.meter]", declared("dlms"), f'link = "hdlc+tcp://127.0.0.1:{port}"']
        done = bench("run", *lab(*device, timeouts="reply = 0.3"), "--only", "DLMS-hdlc")
    assert (done.status, set(done.verdicts.values())) == (3, {"inconclusive", "not-applicable"}), done.out


def test_the_pydlms_client_reads_our_emulator(bench, emulate):
    program = [Path(sys.executable).with_name("pydlms")]
    done = bench("profile", emulate("dlms")["link"], "--obis", "1.0.99.1.0.255", program=program)
    assert (done.status, len(done.out.splitlines())) == (0, 192), done.err


def test_a_fault_in_another_process_is_caught(bench, emulate):
    done = bench("run", "--profile", "dlms", "--link", emulate("dlms", "--fault", "range-excludes-its-end")["link"])
    assert (done.status, [name for name, verdict in done.verdicts.items() if verdict == "fail"]) == (
        1,
        ["dlms-profile-range"],
    )


def test_without_permission_nothing_changes(bench, emulate, lab):
    served = emulate("eredes")
    before = state_of(served["link"])
    device = [
        "[devices.meter]",
        declared("eredes-direct"),
        f'link = "{served["link"]}"',
        f'han.link = "{served["han"]}"',
    ]
    only = ("han-rearm-success", "han-clock", "eredes-twin-same-rows", "EREDES-R082", "dlms-clock")
    done = bench("run", *lab(*device, PASSWORDS, 'allow = ["settings"]'), *(f"--only={each}" for each in only))
    traces = "".join(path.read_text() for path in done.folder.glob("traces/*/*"))
    assert done.status == 3
    assert [done.verdicts[name] for name in ("han-rearm-success", "han-clock", "eredes-twin-same-rows")] == [
        "not-run",
        "pass",
        "pass",
    ]
    assert set(done.verdicts.values()) == {"pass", "not-run"}
    assert not any(word in traces for word in ("SET ", "ACTION ", "0x00D2", "31 32 33 34 35 36 37 38"))
    assert state_of(served["link"]) == before


def test_with_permission_the_meter_is_changed_and_put_back(bench, emulate, lab):
    served = emulate("eredes")
    settings, events = state_of(served["link"])
    device = [
        "[devices.meter]",
        declared("eredes-direct"),
        f'link = "{served["link"]}"',
        f'han.link = "{served["han"]}"',
    ]
    only = ["--only", "han-rearm-access-denied", "--only", "han-rearm-internal-error"]
    done = bench("run", *lab(*device, PASSWORDS, ALLOW_ALL), *only)
    assert done.verdicts == {"han-rearm-access-denied": "pass", "han-rearm-internal-error": "not-run"}
    assert state_of(served["link"])[0] == settings
    assert state_of(served["link"])[1] > events


def test_ctrl_c_puts_the_meter_back_and_leaves_a_record(emulate, lab, tmp_path):
    served = emulate("eredes")
    settings = state_of(served["link"])[0]
    device = [
        "[devices.meter]",
        declared("eredes-direct"),
        f'link = "{served["link"]}"',
        f'han.link = "{served["han"]}"',
    ]
    lab(*device, PASSWORDS, ALLOW_ALL)
    arguments = ["--lab", tmp_path / "lab.toml", "--only", "han-rearm-locked", "--out", tmp_path / "run"]
    with background(sys.executable, "-m", "meterbench", "run", *arguments) as run:
        # After the first rearm the case leaves the breaker open for 13 s.
        assert WallClock().wait_for(lambda: state_of(served["link"])[1] >= 5, 120)
        run.send_signal(signal.SIGINT)
        assert run.wait(60) == 3, run.stdout.read()
    assert state_of(served["link"])[0] == settings
    assert json.loads((tmp_path / "run" / "results.json").read_text())["verdict"] == "not-run"


def test_a_wrong_password_is_not_the_meters_fail(bench, emulate, lab, monkeypatch):
    arguments = lab("[devices.meter]", declared("eredes-direct"), f'link = "{emulate("eredes")["link"]}"', PASSWORDS)
    monkeypatch.setenv("METER_PASSWORD", "87654321")
    done = bench("run", *arguments, "--suite", "readonly")
    assert (done.status, done.record["verdict"]) == (3, "inconclusive")


def test_a_stimulus_command_gets_each_state_as_an_argument(bench, emulate, lab, tmp_path):
    (tmp_path / "relay.py").write_text("import sys\nprint(sys.argv[1:], file=open('relay.log', 'a'))")
    command = f'stimuli.terminal-cover.command = ["{Path(sys.executable).as_posix()}", "relay.py", "{{state}}; $HOME"]'
    device = [
        "[devices.meter]",
        declared("idis"),
        f'link = "{emulate("idis")["link"]}"',
        KEYS,
        ALLOW_ALL,
        "push = {}",
        command,
    ]
    done = bench("run", *lab(*device, timeouts="event = 1"), "--only", "idis-push-addresses")
    # This relay moves no cover, so no push comes.
    assert done.verdicts == {"idis-push-addresses": "inconclusive"}
    assert (tmp_path / "relay.log").read_text().splitlines() == ["['open; $HOME']", "['closed; $HOME']"]


def test_a_concentrator_in_another_process(bench, emulate, lab):
    soap, ftp = free_port(), free_port()
    served = emulate(
        "dtc", "--head-end", f"http://127.0.0.1:{soap}/1", "--ftp", f"ftp://meterbench:meterbench@127.0.0.1:{ftp}"
    )
    meter_id, meter_link = served["meter"].split()
    arguments = lab(
        *["[devices.dtc]", declared("concentrator"), f'link = "{served["link"]}"', f'id = "{served["id"]}"', ALLOW_ALL],
        f"head_end = {{ soap_port = {soap}, ftp_ports = [{ftp}] }}",
        *[
            "[[devices.dtc.meters]]",
            declared("eredes-direct"),
            f'link = "{meter_link}"',
            f'id = "{meter_id}"',
            PASSWORDS,
            ALLOW_ALL,
        ],
    )
    before = state_of(meter_link)[0]
    done = bench("run", *arguments, "--only", "dtc-b03-reconnect", "--only", "dtc-b03-billing-first")
    assert done.verdicts == {"dtc-b03-reconnect": "pass", "dtc-b03-billing-first": "not-run"}, done.out
    assert f"left changed: the billing period of {meter_id}" in done.out
    assert state_of(meter_link)[0] == before


@contextlib.contextmanager
def bad_port(kind):
    """A loopback port that is closed, silent, or answers with something that is no protocol of ours."""
    noise = random.Random(1)
    answers = {
        "silent": lambda request: b"",
        "noise": lambda request: noise.randbytes(64),
        "echo": lambda request: request,
        "framed noise": lambda request: b"\x00\x01" + request[4:6] + request[2:4] + b"\x00\x20" + noise.randbytes(32),
    }

    def converse(connection):
        with connection, contextlib.suppress(OSError):
            while request := connection.recv(65536):
                connection.sendall(answers[kind](request))

    def serve():
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=converse, args=(listener.accept()[0],), daemon=True).start()

    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        if kind != "closed":
            listener.listen()
            threading.Thread(target=serve, daemon=True).start()
        yield listener.getsockname()[1]


@pytest.mark.parametrize("kind", ["closed", "silent", "noise", "echo", "framed noise"])
def test_no_case_passes_on_a_port_with_no_device(bench, lab, kind):
    ours, theirs = os.openpty()
    with bad_port(kind) as port:
        link = f'link = "tcp://127.0.0.1:{port}"'
        arguments = lab(
            *["[devices.bte]", declared("eredes-direct"), link, PASSWORDS, ALLOW_ALL],
            f'han.link = "modbus+serial://{os.ttyname(theirs)}"',
            *["[devices.idis]", declared("idis"), link, KEYS, ALLOW_ALL, "push = {}"],
            *[
                "[devices.dtc]",
                declared("concentrator"),
                f'link = "http://127.0.0.1:{port}/"',
                'id = "ABC0000000001"',
                ALLOW_ALL,
            ],
            *["[[devices.dtc.meters]]", declared("eredes-direct"), link, 'id = "ABC0000000002"', PASSWORDS, ALLOW_ALL],
            timeouts="reply = 0.5",
        )
        done = bench("run", *arguments, "--suite", "smoke")
    os.close(ours)
    os.close(theirs)
    verdicts = [case["verdict"] for case in done.record["cases"]]
    assert "pass" not in verdicts and "error" not in verdicts, done.out
    assert verdicts.count("inconclusive") > 50
    if kind in ("closed", "silent", "noise"):
        assert done.status == 3
        # Two tries for each of the three links, and no more.
        assert (
            sum(
                case["verdict"] == "inconclusive" and "not tried" not in case["reason"] for case in done.record["cases"]
            )
            <= 6
        )
