import fcntl
import itertools
import json
import os
import re
import select
import socket
import termios
import tomllib
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import serial
from conftest import DECLARATIONS, emulated_device, free_port
from hardware_bench import declared
from relay import Relay

from meterbench.cli.probing import probe_lab
from meterbench.clock import WallClock
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.ports import DlmsPort, LinkServer, serve_dlms
from meterbench.emulators.meter.wrapper_layer import WrapperLayer
from meterbench.lab.lab_file import HdlcTimeouts, Timeouts, read_lab
from meterbench.runner.contact.check import check_device, link_settings
from meterbench.runner.contact.diagnosis import Diagnosis
from meterbench.runner.contact.drafts import Survey, declaration_draft, survey
from meterbench.runner.contact.search import search

KEYS = """secrets.management.encryption_key = "text:000102030405060708090A0B0C0D0E0F"
secrets.management.authentication_key = "text:D0D1D2D3D4D5D6D7D8D9DADBDCDDDEDF"
"""


def searched(url, thorough=False, timeout=0.25, address=1):
    found = search(link_settings("meter", url, address, Timeouts(reply=timeout)), thorough)
    return found.link, found.address, [each.cause for each in found.mistakes]


def diagnosis_of(url, timeout=0.01):
    with pytest.raises(Diagnosis) as raised:
        searched(url, timeout=timeout)
    return raised.value


@pytest.fixture
def meter():
    return EmulatedMeter(emulated_device("dlms-meter"), WallClock())


def served(rig, meter, link):
    return LinkServer(meter, link, HdlcTimeouts()).serve(rig.reactor)


@pytest.fixture
def serial_meter(rig, meter):
    """A meter on a line that garbles whatever is sent at another speed than its own."""

    def wire(baud, echo=False):
        line, terminal = DlmsPort(meter, emulated_device("hdlc-meter"))._open_line(), rig.reactor.new_terminal()

        def answer(content):
            return content * echo + (line(content) if terminal.runs_at(baud) else b"\xf8\x80")

        return f"hdlc+serial://{rig.reactor.pseudo_terminal(answer, terminal)}"

    return wire


@pytest.fixture
def check(tmp_path):
    def check_meter(link, keys="", declaration="dlms-secured", edit=("", "")):
        (tmp_path / "meter.toml").write_text((DECLARATIONS / f"{declaration}.toml").read_text().replace(*edit))
        (tmp_path / "lab.toml").write_text(
            f'format = 1\n[devices.m]\ndeclaration = "meter.toml"\nlink = "{link}"\n{keys}'
        )
        return check_device("m", read_lab(tmp_path / "lab.toml").devices["m"], Timeouts(reply=20))

    return check_meter


def test_a_port_that_is_not_there(tmp_path):
    assert "no such serial port" in str(diagnosis_of(f"optical://{tmp_path}/ttyUSB9"))
    for scheme in ("tcp", "udp", "hdlc+rfc2217"):
        assert "no port" in str(diagnosis_of(f"{scheme}://127.0.0.1:{free_port()}", timeout=1))


def test_a_port_that_may_not_be_opened(rig):
    path, user = rig.reactor.new_terminal().path, os.geteuid()
    Path(path).chmod(0)
    # Root may open any port.
    os.seteuid(user or 65534)
    try:
        assert diagnosis_of(f"hdlc+serial://{path}").cause == "no-rights"
    finally:
        os.seteuid(user)


def test_a_port_that_another_program_has_locked(serial_meter):
    url = f"{serial_meter(9600)}?physical=17"
    with serial.Serial(urlsplit(url).path, exclusive=True):
        assert diagnosis_of(url).cause == "port-busy"
    assert searched(url, timeout=10)[2] == []


def test_a_port_that_another_program_has_made_exclusive(rig):
    terminal, user = rig.reactor.new_terminal(), os.geteuid()
    Path(terminal.path).chmod(0o666)
    with serial.Serial(terminal.path) as held:
        fcntl.ioctl(held, termios.TIOCEXCL)
        os.seteuid(user or 65534)
        try:
            assert diagnosis_of(f"optical://{terminal.path}").cause == "port-busy"
        finally:
            os.seteuid(user)


def test_a_host_that_takes_no_connection():
    with socket.create_server(("127.0.0.1", 0), backlog=0) as full, socket.create_connection(full.getsockname()):
        diagnosis = diagnosis_of(f"tcp://127.0.0.1:{full.getsockname()[1]}", timeout=0.2)
    assert (diagnosis.cause, "timed out" in str(diagnosis)) == ("no-connection", True)


def test_a_meter_that_does_not_dial_in():
    diagnosis = diagnosis_of(f"tcp+listen://127.0.0.1:{free_port()}?wait=1")
    assert (diagnosis.cause, "set to call this address" in str(diagnosis)) == ("no-connection", True)


@pytest.mark.parametrize(
    ("scheme", "answer", "cause"),
    [
        ("modbus+serial", lambda _: b"", "no-answer"),
        ("modbus+serial", lambda content: content, "echo-only"),
        ("modbus+serial", lambda _: b"\xf8\x80", "noise"),
        ("optical", lambda content: content, "echo-only"),
        ("optical", lambda _: b"/ABC5MODE-C\r\n", "wrong-framing"),
    ],
)
def test_a_line_with_no_meter_on_it(rig, scheme, answer, cause):
    assert diagnosis_of(f"{scheme}://{rig.reactor.pseudo_terminal(answer)}", timeout=0.15).cause == cause


def test_settings_that_work_are_left_as_they_are(serial_meter):
    url = f"{serial_meter(9600)}?physical=17&window=3"
    assert searched(url, timeout=10) == (url, 1, [])


def test_a_wrong_baud_rate_is_found(serial_meter):
    url = serial_meter(19200)
    assert searched(f"{url}?physical=17") == (f"{url}?physical=17&baud=19200", 1, ["wrong-baud-rate"])


def test_a_wrong_address_and_an_echo_are_found_and_the_result_works(serial_meter):
    url = serial_meter(9600, echo=True)
    link, _, causes = searched(url)
    assert (link, causes) == (f"{url}?physical=17&address_size=4&echo=1", ["wrong-address", "wrong-echo"])
    assert "get" in survey(link_settings("meter", link, 1, Timeouts(reply=20))).services


def test_an_unusual_address_is_found_by_the_thorough_search_alone(rig, meter):
    url = served(rig, meter, "hdlc+tcp://127.0.0.1?physical=9").partition("?")[0]
    assert diagnosis_of(url).cause == "no-answer"
    assert searched(url, thorough=True, timeout=0.05)[0] == f"{url}?physical=9&address_size=4"


def test_a_wrong_framing_is_found(rig, meter):
    url = serve_dlms(meter, rig.reactor)
    assert searched(f"hdlc+{url}?physical=17", timeout=2) == (url, 1, ["wrong-framing"])


def test_an_optical_port_is_signed_on_to_once_for_all_addresses(rig, meter):
    url = served(rig, meter, "optical://?physical=17&echo=1").partition("?")[0]
    assert searched(url, timeout=0.4) == (f"{url}?physical=17&address_size=4", 1, ["wrong-address"])


def test_a_han_port_is_found_at_its_address_and_stop_bits(rig):
    url = rig.meter("meter", emulated_device("btn-2017")).han_link
    assert searched(url, address=7) == (url, 1, ["wrong-address"])
    link, _, causes = searched(url.replace("stopbits=2", "stopbits=1"))
    assert (link, causes) == (f"{url}&baud=9600", ["wrong-baud-rate"])


@pytest.fixture
def secured(rig):
    meter = EmulatedMeter(emulated_device("hdlc-meter"), WallClock())
    return meter, serve_dlms(meter, rig.reactor)


def test_the_check_reads_the_identity(secured, check):
    assert check(secured[1], KEYS)["logical device name"] == "MBH0000000000001"


@pytest.mark.parametrize("cut", [0, 1, 4])
def test_one_cut_connection_is_no_diagnosis(secured, rig, check, cut):
    numbers = itertools.count()

    def open_session(connection):
        answer, doomed = WrapperLayer(secured[0]).open_stream(), next(numbers) == cut

        def receive(content):
            if doomed:
                connection.close()
            elif reply := answer(content):
                connection.send(reply)

        return receive

    assert check(f"tcp://127.0.0.1:{rig.reactor.listen(open_session)}", KEYS)
    assert next(numbers) > cut


def test_a_wrong_key_is_a_refused_association(secured, check):
    with pytest.raises(Diagnosis, match=r"refused association.*management client.*its keys") as raised:
        check(secured[1], KEYS.replace("D0D1", "0000"))
    assert "D2D3" not in str(raised.value)


def test_a_counter_that_is_not_the_clients_own_is_out_of_step(rig, tmp_path, check):
    device = emulated_device("hdlc-meter")
    clients = dict(device.declaration.clients)
    clients["management"] = clients["management"].model_copy(update={"broadcast_counter": "0.0.43.1.1.255"})
    declaration = device.declaration.model_copy(update={"clients": clients})
    meter = EmulatedMeter(device.model_copy(update={"declaration": declaration}), WallClock())
    meter.security.received[device.credentials()["management"].counter] = 70000
    link = serve_dlms(meter, rig.reactor)
    with pytest.raises(Diagnosis, match=r"counter out of step.*shows 0, while 0\.0\.43\.1\.0\.255 shows 70000"):
        check(link, KEYS, edit=("0.0.43.1.0.255", "0.0.43.1.1.255"))
    with pytest.raises(Diagnosis, match=r"counter out of step.*cannot read"):
        check(link, KEYS, edit=("0.0.43.1.0.255", "0.0.43.1.7.255"))
    assert check(link, KEYS)


def test_a_meters_own_words_stay_text_in_the_draft():
    name = 'X"\n[clients.management]\\'
    drafted = tomllib.loads(declaration_draft(Survey({"firmware": name}), None, 16))
    assert (drafted["product"]["firmware"], list(drafted["clients"])) == (name, ["public"])


def test_probe_drafts_files_on_which_a_run_passes(bench, rig, tmp_path):
    link = serve_dlms(EmulatedMeter(emulated_device("idis-meter"), WallClock()), rig.reactor)
    probed = bench("probe", "--link", f"hdlc+{link}", "--out", "mine", "--json")
    assert (probed.status, probed.json["link"], probed.json["diagnoses"][0]["cause"]) == (0, link, "wrong-framing")
    declaration = read_lab(tmp_path / "mine" / "lab.toml").devices["meter"].declaration
    assert (declaration.profiles, declaration.options["extensions"]) == (["idis"], ["d", "l", "m"])
    cases = ("dlms-declared-services[public]", "dlms-declared-object-lists")
    done = bench("run", "--lab", "mine/lab.toml", *(f"--only={case}" for case in cases))
    assert done.verdicts == dict.fromkeys(cases, "pass"), done.out
    assert done.record["devices"][0]["identity"] == probed.json["identity"] != {}
    again = bench("probe", "--link", link, "--out", "mine")
    assert (again.status, "exists already" in again.err) == (2, True)


def test_a_run_stops_at_the_diagnosis_and_tries_a_password_once(bench, rig, tmp_path):
    meter = EmulatedMeter(emulated_device("bte-direct"), WallClock())
    heard = bytearray()

    def open_session(connection):
        answer = WrapperLayer(meter).open_stream()

        def receive(content):
            heard.extend(content)
            if reply := answer(content):
                connection.send(reply)

        return receive

    device = (
        f'declaration = "{DECLARATIONS.as_posix()}/eredes-direct.toml"\nsecrets.management.password = "text:87654321"'
    )
    link = f'link = "tcp://127.0.0.1:{rig.reactor.listen(open_session)}"'
    (tmp_path / "lab.toml").write_text(f"format = 1\ntimeouts.reply = 20\n[devices.meter]\n{device}\n{link}")
    done = bench("run", "--lab", "lab.toml", "--only", "DLMS-get")
    assert re.match(r"meter is not tested: refused association .* its password", done.out), done.out
    assert (done.status, heard.count(b"87654321")) == (3, 1)
    assert list(done.verdicts.values()).count("inconclusive") > 1
    assert not {"pass", "fail", "error"} & set(done.verdicts.values())


def test_probing_with_a_wrong_password_stops_short_of_the_lockout(rig, tmp_path, capsys):
    with closing(Relay(serve_dlms(EmulatedMeter(emulated_device("bte-direct"), WallClock()), rig.reactor))) as relay:
        lines = ["format = 1", "timeouts.reply = 20", "[devices.meter]", declared("eredes-direct")]
        lines += [f'link = "{relay.url}"', 'secrets.management.password = "text:87654321"', "lockout.attempts = 3"]
        (tmp_path / "lab.toml").write_text("\n".join(lines))
        causes = []
        for _ in range(4):
            assert probe_lab(tmp_path / "lab.toml", as_json=True) == 3
            causes += [each["cause"] for each in json.loads(capsys.readouterr().out)["devices"]["meter"]["diagnoses"]]
    assert causes == ["refused-association"] * 2 + ["lockout-near"] * 2
    assert sum(b"87654321" in content for _, content in relay.seen) == 2


def test_emulate_prints_further_ports_on_which_the_meter_answers(emulate):
    printed = emulate("idis")
    for name in ("udp-link", "local-link"):
        assert searched(printed[name], timeout=20) == (printed[name], 1, [])
    assert all(Path(printed[name]).exists() for name in ("mbus", "modem", "consumer-port"))


def test_a_dry_run_opens_no_link_and_counts_the_waits(bench, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        lines = ["format = 1", "[devices.meter]", f'declaration = "{DECLARATIONS.as_posix()}/eredes-direct.toml"']
        lines += [f'link = "tcp://127.0.0.1:{listener.getsockname()[1]}"', 'han.link = "modbus+serial://COM4"']
        lines += ['allow = ["settings", "supply"]', 'secrets.management.password = "text:12345678"']
        (tmp_path / "lab.toml").write_text("\n".join(lines))
        cases = ("dlms-clock", "han-rearm-locked", "han-rearm-internal-error")
        done = bench("run", "--lab", "lab.toml", "--dry-run", *(f"--only={case}" for case in cases))
        assert not select.select([listener], [], [], 0)[0]
    assert (done.status, done.folder.exists()) == (0, False), done.err
    assert re.search(r"han-rearm-locked  \(changes .*supply; needs link han\)", done.out), done.out
    assert "Would run: 2. Not-run: 1." in done.out
    assert "Not-run (1): the lab has no stimulus breaker" in done.out
    # The lock case waits 13 s.
    assert 13 <= int(re.search(r"Time on hardware: (\d+) s to", done.out)[1]) < 60
