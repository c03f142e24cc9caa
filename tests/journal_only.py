"""Runs meters' cases on emulators, drops each case's own undo, and restores from the journal's file alone.

    python tests/journal_only.py [--cut N] [--own-undo] [CASE ...]

It takes each row of a case that is named, and the first row of the others that change something. `--cut N` ends each
case after its Nth SET or ACTION, and `--own-undo` lets it undo its changes itself. It prints a line of JSON for each
case, with what then differs from the state before.
"""

import argparse
import json
import sys
import tempfile
from contextlib import ExitStack, closing, redirect_stdout, suppress
from functools import cached_property, partial
from pathlib import Path

import pytest
import serial

from meterbench.clients.changes import Changes
from meterbench.clients.safety import permissions
from meterbench.clients.safety.journal import Content, Journal
from meterbench.clients.submeter_bus import SubmeterBus
from meterbench.emulators.meter.objects import Denied
from meterbench.runner import rig
from meterbench.runner.bench_files import ROOT, SUITES
from meterbench.runner.restoring import Restorer, meter_of
from meterbench.specs.vocabulary import STIMULI
from meterbench.transports.trace import Trace

sys.path.insert(0, str(ROOT))
from fixtures.case_run import CASE
from fixtures.planning import TRIAL

# Calendar, security setup, disconnect controls, limiter and message queue.
WHOLE_CLASSES = (20, 64, 70, 71, 75, 8449)
FOLLOWERS = ("firmware-version", "prime-version", "power-limit-1", "billing-scheduler", "end-of-month-1")
# Where the meter keeps what has happened to it.
RECORDS = ("previous-breaker", "error-register", "alarm-register", "alarm-descriptor")
# What any client leaves behind, or the meter counts by itself.
MOVING = ("time", "client_system_title", "object_list", "buffer", "entries_in_use", "capture_time")


def is_setting(held, attribute):
    rights = held.spec.rights.get(attribute, {}).values()
    writable = any("w" in letters for letters in rights) or attribute in held.spec.writable
    return writable or attribute in (*held.spec.interface.settings, "primary_address")


def state_of(meter):
    """From inside the emulator: all that a client may write, what follows from it, and the secrets."""
    with meter.awake():
        state = {"clock": round((meter.time - meter.elapsed) / 5), "han": meter.han_port and meter.han_port.address}
        state |= {f"{name} client": each for name, each in meter.clients.items()}
        state |= {f"stimulus {name}": meter.state_of(name) for name in STIMULI}
        for name, each in meter.objects.items():
            if name.startswith(RECORDS):
                continue
            whole = each.spec.interface.id in WHOLE_CLASSES or name in FOLLOWERS
            for attribute in each.spec.interface.attributes:
                if (whole or is_setting(each, attribute)) and attribute not in MOVING:
                    with suppress(Denied):
                        state[f"{name}.{attribute}"] = each.get(attribute)
        return state


class EmulatorRestorer(Restorer):
    def __init__(self, run, station):
        han = station.device.han.model_copy(update={"link": station.han_link})
        device = station.device.model_copy(update={"link": station.link, "han": han})
        super().__init__(station.name, device, run.plan.lab.timeouts, Trace(run.clock))
        self.station = station

    def confirm(self, link):
        device = self._device.model_copy(update={"link": link or self._device.link})
        if device.link and "public" in device.credentials():
            with closing(meter_of("", device, self._timeouts, self._trace, Changes(()))) as meter:
                meter.associate("public")

    def _release(self, key, stimulus):
        self.station.provider(stimulus, STIMULI[stimulus].states[0])

    @cached_property
    def _submeter_bus(self):
        port, bus = self.station.places["mbus"], SubmeterBus(self._trace, self._name, [])
        # A pseudo-terminal has no parity, and refuses settings that differ from its own in nothing else.
        serial.Serial(port, 9600).close()
        self._stack.enter_context(bus.serving(port))
        return bus


class Cut(Exception):
    pass


class JournalOnly:
    def __init__(self, folder, given):
        self.folder, self.cut, self.own_undo, self.out = Path(folder), given.cut, given.own_undo, sys.stdout
        self.named = given.cases

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        chosen = {}
        for item in items:
            trial = item.stash[TRIAL]
            changing = trial.case.changes or any("stimulus" in need.name for need in trial.case.needs)
            if changing and not trial.device.declaration.is_concentrator and not trial.gate():
                outline = trial.case.id.partition("[")[0]
                chosen.setdefault(trial.case.id if {outline, trial.case.id} & {*self.named} else outline, item)
        items[:] = chosen.values()

    @pytest.hookimpl(wrapper=True)
    def pytest_pyfunc_call(self, pyfuncitem):
        run, self.meter, self.found = pyfuncitem.stash[CASE], None, {}
        path = self.folder / "journal.json"
        path.unlink(missing_ok=True)
        run.changes.journal = Journal(path, Content(address=""))
        run.undo = partial(self.undo, run, run.undo) if self.own_undo else partial(self.crash_and_restore, run, path)
        with ExitStack() as outliving, pytest.MonkeyPatch.context() as patch:
            self.keep_emulator_apart(patch, rig.Rig(outliving, run.trace, run.plan.lab.timeouts))
            if self.cut:
                self.cut_short(patch, run.changes)
            try:
                return (yield)
            finally:
                record = run.record
                line = {"case": record.id, "verdict": record.verdict, "reason": record.reason, **self.found}
                print(json.dumps(line), file=self.out, flush=True)

    def keep_emulator_apart(self, patch, own_rig):
        """It outlives the case's links and servers, as hardware does."""
        build, start = rig.new_meter, rig.Rig.meter

        def new_meter(*arguments):
            self.meter = build(*arguments)
            return self.meter

        def station(_, *arguments):
            self.station = start(own_rig, *arguments)
            self.before = state_of(self.meter)
            return self.station

        patch.setattr(rig, "new_meter", new_meter)
        patch.setattr(rig.Rig, "meter", station)

    def cut_short(self, patch, changes):
        vet, sent = permissions.vet, []

        def vet_or_cut(plain, own, *others):
            # The reply to an HLS challenge is an ACTION of class 15, and changes nothing.
            changing = own is changes and plain[:1] in (b"\xc1", b"\xc3") and plain[3:5] != b"\x00\x0f"
            if changing and len(sent) >= self.cut:
                raise Cut
            begun = vet(plain, own, *others)
            sent.extend([plain] * changing)
            return begun

        patch.setattr(permissions, "vet", vet_or_cut)

    def undo(self, run, own):
        changed = self.differences()
        own()
        lasting, left = run.changes.irreversible, [each.what for each in run.changes.journal.entries]
        self.found = {"changed": changed, "left": left, "differs": self.differences(), "lasting": lasting}

    def crash_and_restore(self, run, path):
        self.found = {"left": ["the restoring did not end"]} if path.exists() else {}
        with pytest.MonkeyPatch.context() as patch:
            # The emulator's timers go on.
            patch.setattr(run.clock, "_timers", [])
            run.stack.close()
        if self.meter and (journal := Journal.read(path)):
            changed, kinds = self.differences(), sorted({each.remedy.kind for each in journal.entries})
            restorer = EmulatorRestorer(run, self.station)
            outcome = restorer.restore(journal, restorer.confirm)
            self.found = {
                "kinds": kinds,
                "changed": changed,
                "left": outcome.left,
                "differs": self.differences(),
                "lasting": outcome.lasting,
            }

    def differences(self):
        state = state_of(self.meter)
        return [name for name, value in self.before.items() if state.get(name) != value]


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--cut", type=int, default=0)
    parser.add_argument("--own-undo", action="store_true")
    parser.add_argument("cases", nargs="*")
    given = parser.parse_args()
    options = [str(SUITES), "-c", str(SUITES / "pytest.ini"), "-p", "no:cacheprovider", "--assert=plain", "--tb=no"]
    options += ["--capture=no", *(f"--only={each}" for each in given.cases)]
    with tempfile.TemporaryDirectory() as folder:
        plugin = JournalOnly(folder, given)
        with redirect_stdout(sys.stderr):
            pytest.main(options, plugins=[plugin])
