import json
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from meterbench.clients.changes import Changes
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.clock import VirtualClock
from meterbench.lab.lab_file import Timeouts, read_lab
from meterbench.runner.bench_files import EMULATED_LAB
from meterbench.runner.rig import Rig
from meterbench.specs.vocabulary import Change
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import Trace

settings.register_profile("seeded", derandomize=True, max_examples=200, deadline=None, database=None)
settings.load_profile("seeded")

PROJECT = Path(__file__).parents[1]
CORPUS = PROJECT.parent / "shared" / "corpus"
DECLARATIONS = PROJECT / "lab_config" / "declarations"


@pytest.fixture(scope="session")
def corpus():
    if not CORPUS.is_dir():
        pytest.skip("the public test data is not at ../shared/corpus")
    return CORPUS


@pytest.fixture(autouse=True)
def state_folder(tmp_path, monkeypatch):
    """Journals, locks and counters stay out of the home folder."""
    monkeypatch.setenv("METERBENCH_STATE", str(tmp_path / "state"))
    return tmp_path / "state"


@dataclass
class Finished:
    status: int
    out: str
    err: str
    folder: Path

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def record(self):
        return json.loads((self.folder / "results.json").read_text())

    @property
    def verdicts(self):
        return {case["id"]: case["verdict"] for case in self.record["cases"]}


@pytest.fixture
def bench(tmp_path):
    """Runs the command line as a user would, in a folder of its own."""

    def run(*arguments, program=(sys.executable, "-m", "meterbench"), **options):
        folder = tmp_path / "run"
        out = ["--out", folder] if arguments[0] == "run" else []
        command = [str(part) for part in (*program, *arguments, *out)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=900, **options)
        return Finished(done.returncode, done.stdout, done.stderr, folder)

    return run


def lab_with(tmp_path, *names, change=("", "")):
    """The emulated lab, with these devices alone."""
    text = (PROJECT / "lab_config" / "emulated.toml").read_text().replace(*change)
    head, *devices = text.replace('"declarations/', f'"{PROJECT.as_posix()}/lab_config/declarations/').split(
        "[devices."
    )
    chosen = (device for device in devices if device.partition("]")[0] in names)
    (tmp_path / "lab.toml").write_text("[devices.".join([head, *chosen]))
    return "--lab", "lab.toml"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def background(*command):
    with subprocess.Popen(
        [str(part) for part in command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def pydlms_simulator(*options):
    """Gives its port. It is GPL-3.0, and so runs only as a separate process."""
    port, program = free_port(), Path(sys.executable).with_name("pydlms")
    with background(program, "simulate", "--host", "127.0.0.1", "--port", port, *options) as simulator:
        assert "listening" in simulator.stdout.readline()
        threading.Thread(target=simulator.stdout.read, daemon=True).start()
        yield port


@pytest.fixture
def emulate():
    """Starts `meterbench emulate` in another process, and gives the lines it prints by their first word."""
    with ExitStack() as stack:

        def start(*arguments):
            process = stack.enter_context(background(sys.executable, "-m", "meterbench", "emulate", *arguments))
            lines = {}
            for line in process.stdout:
                word, _, rest = line.partition(" ")
                if word == "Serving":
                    return lines
                lines.setdefault(word, rest.strip())
            raise AssertionError(f"the emulator did not start: {lines}")

        yield start


@pytest.fixture
def rig():
    with ExitStack() as stack:
        started = Rig(stack, Trace(VirtualClock()), Timeouts())
        yield started
        assert started.crashes() == []


def emulated_device(name):
    return read_lab(EMULATED_LAB).devices[name]


def meter_at(link, device, clock, changes=tuple(Change), clients=None):
    access = MeterAccess(LinkSettings(link, "meter", Trace(clock), 10), clients or device.credentials(), device.zone)
    return Meter(access, Changes(changes))
