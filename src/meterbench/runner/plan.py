"""What a run will do: each chosen case, on each device that declares its profile."""

import random
import shlex
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from meterbench.emulators.faults import FAULTS
from meterbench.lab.lab_file import Device, Lab, lab_of_one_meter
from meterbench.lab.meter_choice import arranged
from meterbench.lab.own_profiles import FOLDERS
from meterbench.lab.stand_ins import stand_ins
from meterbench.lab.toml_files import read_model, spelled
from meterbench.lab.waivers import Waiver, Waivers
from meterbench.results.seal import private_key
from meterbench.results.verdicts import Verdict
from meterbench.runner import pairs
from meterbench.runner.catalog import Case, catalog
from meterbench.runner.own_code import open_lab
from meterbench.runner.rig import part_kinds
from meterbench.runner.run_options import RunOptions
from meterbench.runner.selection import DEFAULT_SUITE, FULL_SUITE, is_sealed, select
from meterbench.runner.trial import Trial
from meterbench.specs.vocabulary import Change
from meterbench.user_input import UsageError, unknown


@dataclass(frozen=True)
class Plan:
    options: RunOptions
    lab: Lab
    trials: tuple[Trial, ...]
    waivers: tuple[Waiver, ...] = ()
    signing_key: Ed25519PrivateKey | None = None
    today: date = field(default_factory=date.today)

    @cached_property
    def applicable(self) -> list[Trial]:
        """The others are only recorded: most pairs of case and device are such.

        Those that need the operator come first, so that the person can then leave.
        """
        applicable = [trial for trial in self.trials if (trial.gate() or [None])[0] is not Verdict.NOT_APPLICABLE]
        if self.options.shuffle is not None:
            random.Random(self.options.shuffle).shuffle(applicable)
        return sorted(applicable, key=lambda trial: not (trial.attended and trial.needs_operator))

    @cached_property
    def runnable(self) -> list[Trial]:
        return [trial for trial in self.applicable if not trial.gate()]

    @cached_property
    def by_scenario(self) -> dict[str, list[Trial]]:
        trials = defaultdict(list)
        for trial in self.applicable:
            trials[trial.case.scenario_id].append(trial)
        return trials

    def rerun_command(self, trial: Trial) -> str:
        faults = [part for name in trial.faults for part in ("--fault", name)]
        # Without a lab file the suite would be readonly.
        suite = ["--suite", DEFAULT_SUITE] * bool(self.options.link and trial.case.changes)
        if trial.case.nightly:
            suite = ["--suite", FULL_SUITE, *["--seed", str(self.options.seed)] * (self.options.seed is not None)]
        return shlex.join(
            ["meterbench", "run", *self.options.lab_arguments(), *suite, *faults, "--only", trial.case.id]
        )


def make_plan(options: RunOptions) -> Plan:
    sealed = is_sealed(options.suite_name)
    if sealed and (options.only or options.waivers):
        raise UsageError(f"the suite {options.suite_name} runs every case and waives none: drop --only and --waivers")
    if options.sign and not sealed:
        raise UsageError("--sign is for --suite acceptance, which seals its folder")
    lab = _allowing(lab_of(options), options.allow)
    cases = select(options.suite_name, [pairs.listed_id(word) for word in options.only])
    pairs.require_pairs(lab, options.only)
    for name in options.faults:
        if name not in FAULTS:
            raise unknown("fault", name, FAULTS)
    kinds = {name: part_kinds(device) for name, device in lab.devices.items() if options.faults}
    faults_of = {name: tuple(each for each in options.faults if FAULTS[each].fits(kinds[name])) for name in lab.devices}
    arrangements: dict[object, Device] = {}
    trials = [
        Trial(
            case,
            name,
            _for_case(device, case, arrangements),
            faults_of[name] + pairs.meter_faults(device, case, options.faults),
            options.attended,
        )
        for name, device in lab.devices.items()
        for case in pairs.cases_for(device, cases, options.only)
    ]
    if unused := set(options.faults).difference(*faults_of.values(), *(trial.faults for trial in trials)):
        raise UsageError(f"no emulated device in this lab can have the fault {min(unused)}")
    if options.rehearse:
        return _rehearsal(options, lab, trials)
    chosen = _proofs(cases, trials, options.lab is None) if options.prove else trials
    if options.faulty_only:
        chosen = [trial for trial in chosen if trial.faults]
    waivers = _waivers(options.waivers, lab) if options.waivers else ()
    return Plan(options, lab, tuple(chosen), waivers, private_key(options.sign) if options.sign else None)


def _rehearsal(options: RunOptions, lab: Lab, trials: list[Trial]) -> Plan:
    """Each case that would run on hardware, once on each kind of stand-in."""
    standing_in = stand_ins(lab)
    rehearsed = {}
    for trial in trials:
        if trial.device_name in standing_in and not trial.gate():
            name, twin = standing_in[trial.device_name]
            rehearsed[trial.case.id, name] = Trial(trial.case, name, _for_case(twin, trial.case, {}), ())
    emulated = lab.model_copy(update={"devices": dict(standing_in.values()), "hosts": {}})
    return Plan(options, emulated, tuple(rehearsed.values()))


def _waivers(path: Path, lab: Lab) -> tuple[Waiver, ...]:
    waivers = read_model(path, Waivers).waivers
    known = {name.lower() for case in catalog() for name in (case.id, case.scenario_id)}
    for waiver in waivers:
        if pairs.listed_id(waiver.case).lower() not in known:
            raise UsageError(f"{path}: {unknown('case', waiver.case, known)}")
        if waiver.device and waiver.device not in lab.devices:
            raise UsageError(f"{path}: {unknown('device', waiver.device, lab.devices)}")
    return tuple(waivers)


def _for_case(device: Device, case: Case, known: dict[object, Device]) -> Device:
    """A concentrator with its meters in the order in which the case uses them. `known` has those made so far."""
    if not device.meters:
        return device
    if meter_id := pairs.meter_in(case.id):
        return pairs.with_meter_first(device, meter_id)
    key = id(device), case.needs
    if key not in known:
        known[key] = arranged(device, ((need.name, need.value) for need in case.needs), case.meters_used)
    return known[key]


def _allowing(lab: Lab, given: tuple[str, ...]) -> Lab:
    """With these kinds of change added to the `allow` of each device."""
    names = [spelled(name) for each in given for name in each.split(",")]
    for name in names:
        if name not in list(Change):
            raise unknown("kind of change", name, Change)

    def widened(device: Device) -> Device:
        allow, meters = [*device.allow, *map(Change, names)], list(map(widened, device.meters))
        return device.model_copy(update={"allow": allow, "meters": meters})

    devices = {name: widened(device) for name, device in lab.devices.items()} if names else lab.devices
    return lab.model_copy(update={"devices": devices})


def lab_of(options: RunOptions) -> Lab:
    if bool(options.profile) != bool(options.link):
        raise UsageError("--profile and --link go together; to run one profile of a lab, use --only")
    if options.profile and options.link:
        if options.lab:
            raise UsageError("give either --lab, or --profile with --link")
        return lab_of_one_meter(options.profile, options.link)
    return open_lab(options.lab)


def _proofs(cases: list[Case], trials: list[Trial], whole: bool) -> list[Trial]:
    """For each case and fault: the first emulator that can show it, once sound and once with the fault.

    The bench's own lab is `whole`: it has an emulator for each. A user's has to for the user's profiles alone.
    """
    runnable = defaultdict(list)
    for trial in trials:
        if not trial.gate():
            runnable[pairs.listed_id(trial.case.id)].append(trial)
    devices = {trial.device_name: trial.device for each in runnable.values() for trial in each}
    kinds = {name: part_kinds(device) for name, device in devices.items()}

    def shows(trial: Trial, fault: str) -> bool:
        in_device = FAULTS[fault].fits(kinds[trial.device_name])
        return in_device or bool(pairs.meter_faults(trial.device, trial.case, [fault]))

    proofs = {}
    for case in cases:
        for name in case.faults:
            sound = next((trial for trial in runnable[case.id] if shows(trial, name)), None)
            if sound is None and not whole and case.profile not in FOLDERS:
                continue
            if sound is None:
                raise UsageError(f"{case.id} applies to no emulator that can have the fault {name}")
            for trial in (sound, Trial(sound.case, sound.device_name, sound.device, (name,))):
                proofs[trial.key] = trial
    return list(proofs.values())
