"""An emulated concentrator and one meter, which a bench with a journal takes for hardware."""

from contextlib import ExitStack, closing, contextmanager
from types import SimpleNamespace

from conftest import free_port
from hardware_bench import SECRETS, declared

import meterbench
from meterbench.clients.changes import Changes
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.safety.journal import Content, Journal
from meterbench.clock import VirtualClock
from meterbench.lab.lab_file import Timeouts, read_lab
from meterbench.protocols import sample_image
from meterbench.results.checks import CaseLog, logging_to
from meterbench.runner.concentrator_rig import start_concentrator
from meterbench.runner.restoring import Restorer, meter_of
from meterbench.runner.rig import Rig
from meterbench.specs.vocabulary import Change
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import Trace

OWN_ID, METER_ID = "MBH0000009000", "MBH0000000101"
PLAIN, SECURE, LIGHTING = "eredes-direct", "eredes-secure-optical", "eredes-lighting"
PASSWORDS = [f'secrets.{client}.password = "env:PASSWORD"' for client in ("management", "reading", "firmware")]
TIMEOUTS = Timeouts()


class SharedClock(VirtualClock):
    def stop(self):
        """The emulators' timers outlive each bench."""


def clients_of(stack, device, clock, changes):
    trace = Trace(clock)
    rig, link = Rig(stack, trace, TIMEOUTS), LinkSettings(device.link, "dtc", trace, TIMEOUTS.reply)
    held = Concentrator(OWN_ID, link, rig.start_head_end("dtc", device), changes, device.zone, TIMEOUTS.event)
    meter = stack.enter_context(closing(meter_of("meter", device.meters[0], TIMEOUTS, trace, changes)))
    return SimpleNamespace(dtc=held, meter=meter, rig=rig, device=device)


class Substation:
    """An emulated concentrator with one meter. `device` is from a lab file that takes both for hardware."""

    def __init__(self, stack, folder, kind=PLAIN, faults=(), attached=False):
        self.clock, self.folder, self.journal = SharedClock(), folder, folder / "journal.json"
        soap, ftp, rig = free_port(), free_port(), Rig(stack, Trace(self.clock, keep=False), TIMEOUTS)
        own = [
            declared("concentrator"),
            f'id = "{OWN_ID}"',
            f"head_end = {{ soap_port = {soap}, ftp_ports = [{ftp}] }}",
        ]
        meter = ["[[devices.dtc.meters]]", declared(kind), f'id = "{METER_ID}"', *PASSWORDS]
        meter += [SECRETS["eredes-secure"]] * (kind == SECURE) + ['attach = "tcp"'] * attached
        emulated = self._lab(*own, "emulated = true", *meter, "emulated = true")
        self.station = rig.meter_below("dtc", emulated.meters[0])
        head_end = [(f"http://127.0.0.1:{soap}/1", f"ftp://meterbench:meterbench@127.0.0.1:{ftp}")]
        link = start_concentrator(rig, emulated, [self.station], head_end, faults).link
        self.device = self._lab(
            *[*own, f'link = "{link}"', self._images("concentrator-image", "V0207", meterbench.__version__)],
            *[*meter, f'link = "{self.station.link}"', *[f"tap.port = {free_port()}"] * attached],
            *[self._images("firmware-image", "V0207", "V0200"), self._images("prime-image", "V2107", "V2020")],
        )

    @contextmanager
    def bench(self, journal=None):
        """What a case holds. Leaving it drops its servers and links, and undoes nothing."""
        with ExitStack() as stack, logging_to(CaseLog()):
            bench = clients_of(stack, self.device, self.clock, Changes(Change, journal, "a-case"))
            bench.station = self.station
            yield bench

    def do(self, deed):
        with self.bench() as bench:
            return deed(bench)

    def crash_after(self, deed):
        with self.bench(Journal(self.journal, Content(address="here"))) as bench:
            deed(bench)

    def restore(self):
        restorer = Restorer("dtc", self.device, TIMEOUTS, Trace(self.clock))
        return restorer.restore(Journal.read(self.journal), lambda _: None)

    def _lab(self, *lines):
        (self.folder / "lab.toml").write_text("\n".join(["format = 1", "[devices.dtc]", *lines]))
        return read_lab(self.folder / "lab.toml").devices["dtc"]

    def _images(self, name, update, original):
        def named(version):
            path = self.folder / f"MBH_01_{'PRIME' if 'prime' in name else 'DLMS'}_{version}.bin"
            path.write_bytes(sample_image.build(version))
            return f'image = "{path.name}", version = "{version}"'

        return f"equipment.{name} = {{ {named(update)}, original = {{ {named(original)} }} }}"
