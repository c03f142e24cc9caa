"""A meter on another host, which is reached through a real sshd and has a lab folder and journals of its own."""

import os
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest
from conftest import PROJECT, meter_at
from hardware_bench import ENVIRONMENT, EVERY_CHANGE, SECRETS, declared, serving
from relay import CUT, PASS, Relay
from ssh_server import ssh_server

from meterbench.clock import WallClock
from meterbench.lab.lab_file import read_lab
from meterbench.runner.hosts import check_hosts
from meterbench.runner.plan import make_plan
from meterbench.runner.run_options import RunOptions
from meterbench.user_input import UsageError

KEY_CHANGE = "dlms-key-transfer[encryption]"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sshd")
    environment = ENVIRONMENT | {"PYTHONPATH": PROJECT / "src", "METERBENCH_STATE": folder / "state"}
    with pytest.MonkeyPatch.context() as patch, ssh_server(folder, environment) as started:
        for name, value in ENVIRONMENT.items():
            patch.setenv(name, value)
        yield started


@pytest.fixture(scope="module")
def meter_link(server, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("served"), [declared("idis"), SECRETS["idis"]]) as printed:
        yield printed["link"]


@dataclass
class Rack:
    lab: Path
    relay: Relay
    host_state: Path
    meter_link: str

    def journals(self):
        return list(self.host_state.glob("journals/*.json"))

    def once_a_key_is_changed(self, then):
        """`then` decides on each message from the one that follows the meter's answer to a key transfer."""
        exchanged = []

        def fate(_, is_request, __):
            if len(exchanged) == 2:
                return then()
            # The new key is in the journal just before the request that carries it.
            if exchanged or (is_request and any(ENVIRONMENT["SPARE_KEY"] in j.read_text() for j in self.journals())):
                exchanged.append(is_request)
            return PASS

        self.relay.reset(fate)

    def has_the_labs_key(self):
        with closing(meter_at(self.meter_link, read_lab(self.lab).devices["meter"], WallClock())) as meter:
            return bool(meter.associate("management"))


@pytest.fixture
def rack(server, meter_link, tmp_path):
    here, there = tmp_path / "here", tmp_path / "the host"
    with closing(Relay(meter_link)) as relay:
        lines = ["format = 1", "timeouts = { reply = 20, event = 120 }", "[hosts.rack]", f'ssh = "{server.login}"']
        lines += ['ssh_config = "ssh config"', f'python = "{sys.executable}"', f'folder = "{there}"']
        lines += ["[devices.meter]", declared("idis"), f'link = "{relay.url}"', 'host = "rack"']
        for folder in (here, there):
            folder.mkdir()
            (folder / "lab.toml").write_text("\n".join([*lines, SECRETS["idis"], EVERY_CHANGE]))
        shutil.copy(server.config, here)
        yield Rack(here / "lab.toml", relay, server.config.parent / "state", meter_link)


def test_the_evidence_comes_back_through_ssh(bench, rack):
    done = bench("run", "--lab", rack.lab, "--only", "dlms-set-blocks")
    assert (done.status, done.verdicts) == (0, {"dlms-set-blocks": "pass"}), done.out + done.err
    assert "AARQ" in (done.folder / done.record["cases"][0]["trace"]).read_text()
    assert len(list(done.folder.glob("allure-results/*-result.json"))) == 1
    assert list(rack.host_state.glob("counters/*")) and not rack.journals()


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("ssh config", "known_hosts", "no_hosts", "cannot be reached at .*Host key verification failed"),
        ("ssh config", '/client"', '/host"', "cannot be reached at .*Permission denied"),
        ("lab.toml", '"ssh config"', '"absent"', "cannot be reached at .*absent"),
        ("lab.toml", sys.executable, "/absent/python", "cannot run /absent/python; set `python`"),
        ("lab.toml", sys.executable, "echo", "its shell prints '-c pass'"),
        ("lab.toml", "the host", "no folder", "cannot read .*no folder"),
    ],
    ids=["host key", "own key", "config", "python", "talking shell", "folder"],
)
def test_a_login_that_does_not_work_is_explained(rack, file, old, new, message):
    path = rack.lab.with_name(file)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(UsageError, match=f"host rack.*{message}"):
        check_hosts(make_plan(RunOptions(rack.lab, only=("dlms-clock",))))


def test_a_meter_that_is_left_changed_on_its_host_is_named_and_restored_from_here(bench, rack, state_folder):
    rack.once_a_key_is_changed(lambda: CUT)
    done = bench("run", "--lab", rack.lab, "--only", KEY_CHANGE)
    assert (done.status, "NOT RESTORED: meter" in done.out) == (3, True), done.out + done.err
    assert rack.journals() and not list(state_folder.glob("journals/*"))
    rack.relay.reset()

    config = rack.lab.with_name("ssh config").rename(rack.lab.with_name("away"))
    done = bench("restore", "--lab", rack.lab)
    assert (done.status, "run this there, with --host rack" in done.out) == (3, True), done.out + done.err
    config.rename(config.with_name("ssh config"))

    done = bench("restore", "--lab", rack.lab)
    assert (done.status, "on rack, meter: put back: the encryption key" in done.out) == (0, True), done.out + done.err
    assert not rack.journals() and rack.has_the_labs_key()


def test_ctrl_c_at_the_terminal_lets_the_host_undo_its_changes(rack, tmp_path):
    command = [sys.executable, "-m", "meterbench", "run", "--lab", rack.lab, "--out", tmp_path / "run"]
    command += ["--only", KEY_CHANGE, "--only", "idis-calendar-size"]
    changed, pressed = threading.Event(), threading.Event()
    rack.once_a_key_is_changed(lambda: changed.set() or (pressed.wait(60) and PASS))
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, start_new_session=True) as run:
        assert changed.wait(300)
        # A terminal signals each process of the job, and so ssh too.
        os.killpg(run.pid, signal.SIGINT)
        pressed.set()
        said = run.communicate(timeout=300)[0].decode()
    assert not rack.journals() and rack.has_the_labs_key(), said
    assert (run.returncode, "Traceback" in said, "left changed" in said) == (3, False, False), said
