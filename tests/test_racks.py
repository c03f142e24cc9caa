import itertools
import json
import shutil
import socket
import sys
import threading
import time
from contextlib import ExitStack, closing

import pytest
from conftest import DECLARATIONS, background, emulated_device, free_port
from relay import PASS, Relay

from meterbench.clock import WallClock
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.ports import serve_dlms
from meterbench.emulators.meter.wrapper_layer import WrapperLayer
from meterbench.lab.hosts import Host
from meterbench.lab.lab_file import read_lab
from meterbench.lab.wiring import sharing_groups
from meterbench.runner.custody import Custody
from meterbench.runner.host_calls import call_on
from meterbench.runner.hosts import check_hosts, describe
from meterbench.runner.plan import make_plan
from meterbench.runner.racks import shares
from meterbench.runner.run_options import RunOptions
from meterbench.user_input import UsageError

SOURCE = 'stimuli.mains = { scpi = "tcp://192.0.2.40", states = { on = "OUTP ON", off = "OUTP OFF" } }'


def write_lab(folder, *devices, head=""):
    """Each device is its link, and then any other keys."""
    folder.mkdir(exist_ok=True)
    shutil.copy(DECLARATIONS / "dlms.toml", folder)
    lines = ["format = 1", "timeouts.reply = 30", head]
    for number, (link, *keys) in enumerate(devices):
        lines += [f"[devices.m{number}]", 'declaration = "dlms.toml"', f'link = "{link}"', *keys]
    (folder / "lab.toml").write_text("\n".join(lines))
    return folder / "lab.toml"


@pytest.mark.parametrize(
    ("first", "second", "shared"),
    [
        (["hdlc+serial://COM3?physical=17"], ["HDLC+Serial:///com3?physical=18"], True),
        (["hdlc+serial://COM3"], ["hdlc+serial://COM4"], False),
        (["hdlc+tcp://192.0.2.30:4001?physical=17"], ["hdlc+rfc2217://192.0.2.30:4001?physical=18"], True),
        (["tcp://192.0.2.10"], ["udp://192.0.2.10:4059"], True),
        (["tcp://192.0.2.10"], ["tcp://192.0.2.11"], False),
        (["tcp://192.0.2.10", 'han.link = "modbus+serial://COM3"'], ["optical://COM3"], True),
        (["tcp://192.0.2.10", 'equipment.local-link.link = "optical://COM3"'], ["optical://COM3"], True),
        (["tcp://192.0.2.10", "push.port = 4059"], ["tcp://192.0.2.11", "push.port = 4059"], True),
        (["tcp://192.0.2.10", "push = {}"], ["tcp://192.0.2.11", "push = {}"], False),
        (["tcp://192.0.2.10", SOURCE], ["tcp://192.0.2.11", SOURCE], True),
        (["tcp://192.0.2.10", 'bus = "Left"'], ["tcp://192.0.2.11", 'bus = "left"'], True),
    ],
)
def test_devices_that_share_anything_take_turns(tmp_path, first, second, shared):
    groups = sharing_groups(read_lab(write_lab(tmp_path, first, second)).devices)
    assert groups == ([["m0", "m1"]] if shared else [["m0"], ["m1"]])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("hdlc+serial://COM3", "optical:///com3"),
        ("hdlc+serial:///dev/tty-absent", "optical://dev/tty-absent"),
        ("hdlc+serial:///dev/tty-absent", "hdlc+serial:///dev/tty%2Dabsent"),
    ],
)
def test_a_second_run_cannot_hold_a_serial_port_under_another_spelling(tmp_path, first, second):
    labs = [read_lab(write_lab(tmp_path, [link])) for link in (first, second)]
    with Custody(labs[0]), pytest.raises(UsageError, match="another run holds"), Custody(labs[1]):
        pass


def test_a_bus_goes_to_one_worker_also_under_two_names_and_through_a_third_device(tmp_path):
    (tmp_path / "by-id").symlink_to(tmp_path / "ttyUSB0")
    devices = [
        [f"hdlc+serial://{tmp_path}/ttyUSB0?physical=17"],
        ["tcp://192.0.2.11", SOURCE],
        ["tcp://192.0.2.12"],
        [f"hdlc+serial://{tmp_path}/by-id?physical=18", SOURCE],
    ]
    plan = make_plan(RunOptions(write_lab(tmp_path, *devices), only=("dlms-clock",)))
    dealt = [sorted(trial.device_name for trial in share.trials) for share in shares(plan, 8)]
    assert dealt == [["m0", "m1", "m3"], ["m2"]]


@pytest.mark.parametrize(
    ("host", "keys", "message"),
    [
        ('socket = "192.0.2.31:8888"', 'host = "rak"', "did you mean 'rack'?"),
        (
            'socket = "192.0.2.31:8888"',
            'host = "rack"',
            "m0, m1 share a bus, link or instrument, and so need one `host`",
        ),
        ('ssh = "-oProxyCommand=x"', "", "is not a destination"),
        ('ssh = "rack.example.org"\npython = "python; ls"', "", "is not a path"),
        ("workers = 2", "", "give either `ssh` or `socket`"),
    ],
)
def test_a_rack_that_cannot_work_is_refused_with_the_lab_file(tmp_path, host, keys, message):
    path = write_lab(tmp_path, ["tcp://192.0.2.10"], ["tcp://192.0.2.10", keys], head=f"[hosts.rack]\n{host}")
    with pytest.raises(UsageError) as raised:
        read_lab(path)
    assert message in str(raised.value)


@pytest.fixture
def start_host():
    with ExitStack() as stack:

        def start(servers=None):
            address = f"127.0.0.1:{free_port()}"
            server = stack.enter_context(background(sys.executable, "-um", "execnet.script.socketserver", address))
            assert any("Accept" in line for line in server.stdout)
            if servers is not None:
                servers.append(server)
            return address

        yield start


def test_a_host_that_is_absent_or_has_other_files_stops_the_run(tmp_path, start_host):
    def plan_with(address):
        head = f'[hosts.rack]\nsocket = "{address}"\nfolder = "{(tmp_path / "there").as_posix()}"'
        write_lab(tmp_path / "there", ["tcp://127.0.0.1:1", 'host = "rack"', 'allow = ["keys"]'], head=head)
        path = write_lab(tmp_path / "here", ["tcp://127.0.0.1:1", 'host = "rack"'], head=head)
        return make_plan(RunOptions(path, only=("dlms-clock",)))

    with pytest.raises(UsageError, match="host rack cannot be reached"):
        check_hosts(plan_with(f"127.0.0.1:{free_port()}"))
    with pytest.raises(UsageError, match=r"there.lab\.toml differs from the file here"):
        check_hosts(plan_with(start_host()))


def test_a_host_that_stays_silent_is_given_up():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        host = Host(socket=f"127.0.0.1:{busy.getsockname()[1]}")
        with pytest.raises(UsageError, match=r"host rack did not answer in 0\.1 s"):
            call_on("rack", host, describe, {}, seconds=0.1)


def test_a_host_that_is_lost_costs_only_its_own_cases(bench, rig, tmp_path, start_host):
    servers = []
    head = f'[hosts.rack]\nsocket = "{start_host(servers)}"'
    links = [serve_dlms(EmulatedMeter(emulated_device("dlms-meter"), WallClock()), rig.reactor) for _ in range(2)]
    lost = threading.Event()
    with closing(Relay(links[0])) as relay, closing(Relay(links[1])) as other:
        relay.reset(lambda *_: servers[0].kill() or threading.Timer(1, lost.set).start() or PASS)
        # The other meter's case is still running when the loss is noticed.
        other.reset(lambda *_: lost.wait(30) and PASS)
        path = write_lab(tmp_path, [relay.url, 'host = "rack"'], [other.url], head=head)
        done = bench("run", "--lab", path, "--only", "dlms-clock")
    assert {case["device"]: case["verdict"] for case in done.record["cases"]} == {"m0": "not-run", "m1": "pass"}, (
        done.out
    )
    assert (done.status, "connection to host rack was lost" in done.out, done.err) == (3, True, ""), done.out


def test_a_rack_of_eight_meters_runs_on_two_socket_workers(bench, rig, tmp_path, start_host):
    connections = []

    def serve(number):
        meter = EmulatedMeter(
            emulated_device("dlms-meter").model_copy(update={"id": f"MBH000000000{number}"}), WallClock()
        )

        def open_session(connection):
            answer, times = WrapperLayer(meter).open_stream(), []
            connections.append((number // 2, times))

            def receive(content):
                times.extend([time.monotonic()] * bool(content))
                if reply := answer(content):
                    connection.send(reply)

            return receive

        return f"tcp://127.0.0.1:{rig.reactor.listen(open_session)}"

    head = "".join(
        f'[hosts.{name}]\nsocket = "{start_host()}"\nfolder = "{(tmp_path / name).as_posix()}"\nworkers = {workers}\n'
        for name, workers in (("a", 2), ("b", 1))
    )
    devices = [[serve(number), f'host = "{"ab"[number // 4]}"', f'bus = "{number // 2}"'] for number in range(8)]
    for folder in ("here", "a", "b"):
        write_lab(tmp_path / folder, *devices, head=head)
    cases = ("dlms-clock", "dlms-declared-services[public]")
    done = bench("run", "--lab", "here/lab.toml", *(f"--only={case}" for case in cases))

    expected = {(f"m{number}", case) for number in range(8) for case in cases}
    assert done.status == 0, done.out + done.err
    assert {(case["device"], case["id"]) for case in done.record["cases"] if case["verdict"] == "pass"} == expected
    assert all("AARQ" in (done.folder / case["trace"]).read_text() for case in done.record["cases"])
    names = [device["identity"]["logical device name"] for device in done.record["devices"]]
    assert names == [f"MBH000000000000{number}" for number in range(8)]
    allure = done.folder / "allure-results"
    results = [json.loads(path.read_text()) for path in allure.glob("*-result.json")]
    assert {tuple(result["fullName"].split("#")) for result in results} == expected
    for result in results:
        attached = [each["source"] for step in result["steps"] for each in step.get("attachments", ())]
        assert attached and all((allure / source).stat().st_size for source in attached)
    for bus in range(4):
        spans = sorted((times[0], times[-1]) for number, times in connections if number == bus and times)
        assert len(spans) > 4
        assert all(earlier[1] <= later[0] for earlier, later in itertools.pairwise(spans))
