"""A meter in another process with secrets of its own, behind a relay, and a bench that takes it for hardware."""

import hashlib
import json
import os
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

from conftest import DECLARATIONS, Finished, background, meter_at
from relay import CUT, PASS, Relay

from meterbench.clock import WallClock
from meterbench.lab.lab_file import read_lab

KEY_NAMES = ("encryption_key", "authentication_key", "broadcast_key", "master_key", "spare_key")
KEYS = {name: hashlib.sha256(name.encode()).digest()[:16] for name in KEY_NAMES}
PASSWORD, FTP_PASSWORD = b"Wq7xRZk4", b"Upl0adKq91"
ENVIRONMENT = {name.upper(): key.hex() for name, key in KEYS.items()}
ENVIRONMENT |= {"PASSWORD": PASSWORD.decode(), "FTP_PASSWORD": FTP_PASSWORD.decode()}
EVERY_CHANGE = 'allow = ["settings", "clock", "data", "supply", "keys"]'
_KEYS = ", ".join(f'{name} = "env:{name.upper()}"' for name in KEY_NAMES)
SECRETS = {
    "idis": f"secrets.management = {{ {_KEYS} }}",
    "eredes-secure": "\n".join(
        f'secrets.secure-{client} = {{ password = "env:PASSWORD", {_KEYS} }}' for client in ("general", "broadcast")
    ),
    "energa": 'secrets.management.password = "env:PASSWORD"',
    "eredes-direct": 'secrets = { management.password = "env:PASSWORD", reading.password = "env:PASSWORD" }',
}


def declared(name):
    return f'declaration = "{DECLARATIONS.as_posix()}/{name}.toml"'


@contextmanager
def serving(folder, lines, *options):
    """Gives what `meterbench emulate` prints, by the first word of each line."""
    path = folder / "served.toml"
    path.write_text("\n".join(["format = 1", "[devices.served]", "emulated = true", *lines]))
    with background(sys.executable, "-m", "meterbench", "emulate", "served", "--lab", path, *options) as process:
        printed = {}
        for line in process.stdout:
            word, _, rest = line.partition(" ")
            if word == "Serving":
                break
            printed.setdefault(word, rest.strip())
        assert "link" in printed, printed
        yield printed


@contextmanager
def launcher():
    command = [sys.executable, str(Path(__file__).with_name("forking.py"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        yield process


class HardwareBench:
    def __init__(self, launching, folder, declaration, link):
        self.folder, self.link, self.relay = folder, link, Relay(link)
        self._launcher, self._declaration, self._child = launching, declaration, None
        self.write_lab(EVERY_CHANGE)

    def write_lab(self, *lines, reply=20):
        device = [declared(self._declaration), f'link = "{self.relay.url}"', SECRETS[self._declaration], *lines]
        self.write_devices("[devices.meter]", *device, reply=reply)

    def write_devices(self, *lines, reply=20):
        heading = ["format = 1", f"timeouts = {{ reply = {reply}, event = 30, quiet = 0.1 }}"]
        (self.folder / "lab.toml").write_text("\n".join([*heading, *lines]))

    def __call__(self, *arguments):
        environment = {"METERBENCH_STATE": os.environ["METERBENCH_STATE"]}
        request = {"arguments": list(map(str, arguments)), "folder": str(self.folder), "environment": environment}
        print(json.dumps(request), file=self._launcher.stdin, flush=True)
        self._child = int(self._launcher.stdout.readline())
        status = int(self._launcher.stdout.readline())
        self._child = None
        return Finished(status, (self.folder / "output.txt").read_text(), "", self.folder / "run")

    def run(self, *cases, options=()):
        return self("run", "--lab", "lab.toml", "--out", "run", *(f"--only={each}" for each in cases), *options)

    def restore(self, *options):
        return self("restore", "--lab", "lab.toml", *options)

    def kill_when(self, due, number=signal.SIGKILL):
        """The first message for which `due` holds does not arrive, since the bench is killed."""

        def fate(*message):
            if not due(*message):
                return PASS
            self.relay.fate = lambda *_: PASS
            os.kill(self._child, number)
            return CUT if number == signal.SIGKILL else PASS

        self.relay.reset(fate)

    def meter(self):
        """The test's own way to the meter, with the lab's secrets and past the relay."""
        return closing(meter_at(self.link, read_lab(self.folder / "lab.toml").devices["meter"], WallClock()))

    def tidy_up(self):
        """The next test gets the same meter, also after one that failed halfway."""
        if self.journals():
            self.relay.aim(self.link)
            self.relay.reset()
            self.restore()

    def journals(self):
        return sorted(Path(os.environ["METERBENCH_STATE"]).glob("journals/*.json"))
